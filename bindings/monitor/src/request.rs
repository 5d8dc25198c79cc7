//! The requests, and what each does.

use rungvm::PanelEvent;
use rungvm::hal::Channel;
use rungvm_compiler::Outline;
use rungvm_sim::host::{Hardware, Host};
use rungvm_sim::{Address, Packet, Simulator, Time, Value, Wire};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::named::{self, Named};
use crate::op::Op;
use crate::{Refusal, Unchecked, View, report, running, uses};

const MAX_ADDRESSES: usize = 1000;
const MAX_PACKET_BYTES: usize = 4096;

/// One request, read from a JSON object whose `op` names it.
#[derive(Debug)]
pub struct Request(Op);

/// What a request needs of its host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// Only the program: [`View::describe`] answers it.
    Describe,
    /// It changes nothing.
    Look,
    /// It changes memory, forces or the mode.
    Change,
    /// It takes simulated time or simulated hardware.
    Simulate,
}

const CHANNELS: [(&str, Channel); 3] =
    [("uart", Channel::Uart), ("sms", Channel::Sms), ("gprs", Channel::Gprs)];

impl Request {
    /// Reads a request.
    pub fn parse(json: &[u8]) -> Result<Self, Refusal> {
        Op::parse(json).map(Self)
    }

    /// What it needs of its host.
    pub fn kind(&self) -> Kind {
        match self.0 {
            Op::Describe => Kind::Describe,
            Op::Status | Op::Flow { .. } | Op::Read { .. } => Kind::Look,
            Op::Identify { .. } | Op::Uses { .. } => Kind::Look,
            Op::LoadDeviceMemory => Kind::Change,
            Op::Write { .. } | Op::Force { .. } | Op::Release { .. } => Kind::Change,
            Op::Run | Op::Stop | Op::Pause | Op::SingleScan => Kind::Change,
            _ => Kind::Simulate,
        }
    }

    /// Whether it gives an address a value, once.
    pub fn is_write(&self) -> bool {
        matches!(self.0, Op::Write { .. })
    }

    /// Carries it out. `view` is of the PLC's program. Every answer is an object, and may gain fields.
    pub fn answer(&self, plc: &mut Simulator, view: &View) -> Result<Json, Refusal> {
        match &self.0 {
            Op::Scan { count, trace } => return running::scan(plc, *count as u64, trace),
            Op::Advance { ms, trace } => {
                return running::scan(plc, plc.scans_in(time(*ms)?), trace);
            }
            Op::SetBreakpoints { breakpoints } => {
                return running::set_breakpoints(plc, breakpoints);
            }
            Op::TakeSent => return Ok(take_sent(plc)),
            Op::Raise { event, subject } => plc.raise(panel_event(event, subject)?),
            Op::Step => running::step(plc)?,
            Op::PowerCycle => plc.power_cycle().map_err(|why| why.to_string())?,
            Op::SetPeriod { ms } => plc.set_period(time(*ms)?)?,
            Op::Receive { channel, data, number } => receive(plc, channel, data, number.clone())?,
            _ => return self.answer_live(&mut plc.host, view),
        }
        Ok(json!({}))
    }

    /// The same on any PLC, for every [`Kind`] but `Simulate`.
    pub fn answer_live(&self, plc: &mut Host<impl Hardware>, view: &View) -> Result<Json, Refusal> {
        match &self.0 {
            Op::Describe => return Ok(view.describe()),
            Op::Identify { addresses } => return identify(plc.program().outline(), addresses),
            Op::Uses { address } => return uses_of(plc.program().outline(), address),
            Op::Status => return Ok(report::status(plc, view.revision)),
            Op::Flow { first, count } => return view.flow(plc, *first, *count),
            Op::Read { addresses } => return read(plc, addresses),
            Op::Write { address, value } => plc.set(&address.parse()?, &value_of(value)?)?,
            Op::Force { address, value } => plc.force(&address.parse()?, &value_of(value)?)?,
            Op::Release { address: Some(address) } => plc.release(&address.parse()?)?,
            Op::Release { address: None } => plc.control(|_, debugger, _| debugger.release_all()),
            Op::LoadDeviceMemory => plc.load_device_memory()?,
            Op::Run => plc.start(),
            Op::Stop => plc.stop(),
            Op::Pause => running::pause(plc),
            Op::SingleScan => running::single_scan(plc),
            _ => return Err("only a simulated PLC can do that".into()),
        }
        Ok(json!({}))
    }

    /// Answers it of a program that does not run.
    pub fn answer_unchecked(&self, program: &Unchecked) -> Result<Json, Refusal> {
        match &self.0 {
            Op::Describe => Ok(program.describe()),
            Op::Identify { addresses } => identify(&program.outline, addresses),
            Op::Uses { address } => uses_of(&program.outline, address),
            _ => Err("an outline does not run; it takes `describe`, `identify` and `uses`".into()),
        }
    }
}

fn identify(outline: &Outline, addresses: &[String]) -> Result<Json, Refusal> {
    if addresses.len() > MAX_ADDRESSES {
        return Err(format!("identify up to {MAX_ADDRESSES} addresses at a time").into());
    }
    let named: Vec<_> = addresses.iter().map(|at| Named::at(at, outline.names())).collect();
    Ok(json!({ "named": named }))
}

fn uses_of(outline: &Outline, address: &str) -> Result<Json, Refusal> {
    let names = outline.names();
    let wanted = named::resolve(address, names).map_err(|why| match names.suggest(address) {
        Some(hint) => format!("{why}; {hint}"),
        None => why,
    })?;
    Ok(uses::uses(outline, wanted))
}

fn time(ms: f64) -> Result<Time, Refusal> {
    if !(0.0..=1e12).contains(&ms) {
        return Err(format!("a time is 0 to 10^12 ms, not {ms}").into());
    }
    Ok(Time::from_micros((ms * 1000.0).round() as u64))
}

/// A string is read as a scenario reads it: `0x1F`, `1.5`, `on` or `"text"`.
fn value_of(json: &Json) -> Result<Value, Refusal> {
    Ok(json.as_str().map_or_else(|| json.to_string().parse(), |text| text.trim().parse())?)
}

/// One bad address does not spoil the others.
fn read(plc: &Host<impl Hardware>, addresses: &[String]) -> Result<Json, Refusal> {
    if addresses.len() > MAX_ADDRESSES {
        return Err(format!("read up to {MAX_ADDRESSES} addresses at a time").into());
    }
    let reading = |name: &String| match name.parse().and_then(|at: Address| plc.get(&at)) {
        Ok(value) => json!({ "value": report::value(&value) }),
        Err(why) => json!({ "error": why.to_string() }),
    };
    Ok(json!({ "readings": addresses.iter().map(reading).collect::<Json>() }))
}

fn receive(plc: &mut Simulator, name: &str, data: &Json, number: String) -> Result<(), Refusal> {
    let known = CHANNELS.iter().find(|(known, _)| *known == name);
    let &(_, channel) = known.ok_or("the channels are uart, sms and gprs")?;
    let bytes = match data.as_str() {
        Some(text) => plc.program().strings().encode(text)?,
        None => Vec::<u8>::deserialize(data).or(Err("data is text, or bytes from 0 to 255"))?,
    };
    if bytes.len() + number.len() > MAX_PACKET_BYTES {
        return Err(format!("a packet may have up to {MAX_PACKET_BYTES} bytes").into());
    }
    let mut packet = Packet::from(bytes);
    packet.number = number;
    plc.receive(channel, &packet);
    Ok(())
}

fn panel_event<'s>(event: &str, subject: &'s str) -> Result<PanelEvent<'s>, Refusal> {
    let screen = || subject.parse().or(Err("a screen is named by its number"));
    Ok(match event {
        "open" => PanelEvent::ScreenOpen(screen()?),
        "close" => PanelEvent::ScreenClose(screen()?),
        "on" => PanelEvent::ButtonOn(subject),
        "off" => PanelEvent::ButtonOff(subject),
        "object" => PanelEvent::Object(subject),
        "key" => PanelEvent::Key(subject),
        _ => return Err("the panel's events are open, close, on, off, object and key".into()),
    })
}

fn take_sent(plc: &mut Simulator) -> Json {
    let mut packets = Vec::new();
    let of_macros = [("panel", Wire::Panel), ("printer", Wire::Printer)];
    for (name, channel) in
        CHANNELS.map(|(name, own)| (name, own.into())).into_iter().chain(of_macros)
    {
        while let Some(Packet { bytes, number, .. }) = plc.take_sent(channel) {
            let text = plc.program().strings().decode(&bytes);
            let number = (name == "sms").then_some(number);
            packets
                .push(json!({ "channel": name, "bytes": bytes, "text": text, "number": number }));
        }
    }
    json!({ "packets": packets })
}
