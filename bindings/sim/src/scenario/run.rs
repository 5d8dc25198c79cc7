//! Carries a scenario out.

use std::ops::Range;

use rungvm::FaultKind;
use rungvm::hal::Calendar;
use rungvm_compiler::{Diagnostic, Options, compile};

use super::command::Data;
use super::{Command, Failure, Scenario};
use crate::{Error, Packet, Simulator, Value};

/// Under a failed expectation. `rungvm check` shows them all.
const MAX_WARNINGS_SHOWN: usize = 5;

/// Why a command did not go through.
enum Stop {
    Mismatch { expected: String, found: String },
    Invalid(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Invalid(error)
    }
}

impl Scenario {
    /// Runs it up to its first failure.
    pub fn run(&self) -> Result<(), Failure> {
        self.run_watched(&mut |_| {})
    }

    /// As [`run`](Self::run), and calls `after_scan` after each scan.
    #[doc(hidden)]
    pub fn run_watched(&self, after_scan: &mut dyn FnMut(&Simulator)) -> Result<(), Failure> {
        self.run_on(&Simulator::options(), after_scan)
    }

    /// As [`run`](Self::run), with programs compiled by these options.
    #[doc(hidden)]
    pub fn run_with(&self, options: &Options) -> Result<(), Failure> {
        self.run_on(options, &mut |_| {})
    }

    fn run_on(
        &self,
        options: &Options,
        after_scan: &mut dyn FnMut(&Simulator),
    ) -> Result<(), Failure> {
        let mut plc = Simulator::new(compile(&self.sources()?, options)?)?;
        self.provide_files(&mut plc)?;
        for (command, span) in &self.commands {
            if let Command::Load(path) = command {
                plc.load(compile(&self.sources_at(path, span)?, options)?)?;
            }
            execute(command, &mut plc, after_scan)
                .map_err(|stop| self.failure(stop, command, span, &plc))?;
        }
        Ok(())
    }

    fn failure(
        &self,
        stop: Stop,
        command: &Command,
        span: &Range<usize>,
        plc: &Simulator,
    ) -> Failure {
        let location = self.text.locate(span.clone());
        match stop {
            Stop::Invalid(why) => Diagnostic::error(location, why).into(),
            Stop::Mismatch { expected, found } => {
                let (now, notes) = (plc.now(), notes(command, plc));
                let message = format!("at {now}, expected {expected} but found {found}{notes}");
                Failure::Expectation { location: location.into(), message }
            }
        }
    }
}

/// What may explain a failed expectation: its device's names, the latest fault, and the compiler's
/// warnings.
fn notes(command: &Command, plc: &Simulator) -> String {
    let mut notes = String::new();
    if let Command::Expect(address, _) = command
        && let Some(operand) = plc.host.operand_of(address)
        && let Some(names) = plc.program().outline().names().describe_all(&[operand])
    {
        notes += &format!("\n  note: {names}");
    }
    if let Some(fault) = plc.vm().fault() {
        let Diagnostic { location, message, help, .. } = plc.describe(fault);
        notes += &format!("\n  note: {location}: {message}");
        notes.extend(help.map(|help| format!("\n  help: {help}")));
    }
    for warning in plc.program().warnings().iter().take(MAX_WARNINGS_SHOWN) {
        notes += &format!("\n  note: {}: warning: {}", warning.location, warning.message);
    }
    notes
}

fn execute(
    command: &Command,
    plc: &mut Simulator,
    after_scan: &mut dyn FnMut(&Simulator),
) -> Result<(), Stop> {
    let mut scan = |plc: &mut Simulator, times: u64| {
        for _ in 0..times {
            plc.scan();
            after_scan(plc);
        }
    };
    match command {
        Command::Program(_) | Command::Load(_) => {}
        Command::PowerCycle => plc.power_cycle().map_err(|why| Error(why.to_string()))?,
        Command::DeviceMemory => plc.load_device_memory()?,
        Command::Force(address, value) => plc.force(address, value)?,
        Command::Release(Some(address)) => plc.release(address)?,
        Command::Release(None) => plc.control(|_, debugger, _| debugger.release_all()),
        Command::Stop => plc.stop(),
        Command::Start => plc.start(),
        Command::Period(period) => plc.set_period(*period)?,
        Command::Set(address, value) => plc.set(address, value)?,
        Command::Scan(times) => scan(plc, Simulator::check_scans(*times)?),
        Command::Wait(time) => scan(plc, Simulator::check_scans(plc.scans_in(*time))?),
        Command::Pulse(address, times) => {
            Simulator::check_scans(times.saturating_mul(2))?;
            for level in (0..*times).flat_map(|_| [1, 0]) {
                plc.set(address, &Value::Integer(level))?;
                scan(plc, 1);
            }
        }
        Command::Clock(seconds) => plc.host.hardware().set_seconds(*seconds),
        Command::Receive(channel, data) => plc.receive(*channel, &data.packet(plc)?),
        Command::Expect(address, expected) if !plc.host.holds(address, expected)? => {
            let (found, (_, view)) = (plc.get(address)?, plc.host.resolve(address)?);
            let pattern =
                view.encode(&found).ok().filter(|_| matches!(expected, Value::Pattern(_)));
            let pattern = pattern.map(|bits| {
                format!(" ({})", Value::Pattern(bits & u32::MAX >> (32 - view.bits())))
            });
            let found = format!("{found}{}", pattern.unwrap_or_default());
            return Err(Stop::Mismatch { expected: format!("{address} = {expected}"), found });
        }
        Command::Expect(..) => {}
        Command::Panel(action) => action.execute(plc)?,
        Command::ExpectFile(path, data) => {
            let expected = data.as_ref().map(|data| data.packet(plc)).transpose()?;
            let found = super::panel::read_file(plc, path)?.map(Packet::from);
            compare(&expected, &found, |file| {
                file.as_ref().map_or("no file".into(), |file| show_packet(Some(file), plc))
            })?;
        }
        Command::ExpectFault(expected) => {
            let name = |kind: &Option<FaultKind>| {
                format!("fault {}", kind.map_or("none", FaultKind::name))
            };
            compare(expected, &plc.vm().fault().map(|fault| fault.kind()), name)?;
        }
        Command::Sent(channel, data) => {
            let (mut expected, found) =
                (data.as_ref().map(|data| data.packet(plc)).transpose()?, plc.take_sent(*channel));
            // Without `to`, any number will do.
            if let (Some(expected), Some(found), Some(Data { number: None, .. })) =
                (&mut expected, &found, data)
            {
                expected.number.clone_from(&found.number);
            }
            compare(&expected, &found, |sent| show_packet(sent.as_ref(), plc))?;
        }
    }
    Ok(())
}

fn compare<T: PartialEq>(expected: &T, found: &T, show: impl Fn(&T) -> String) -> Result<(), Stop> {
    if expected == found {
        Ok(())
    } else {
        Err(Stop::Mismatch { expected: show(expected), found: show(found) })
    }
}

impl Data {
    fn packet(&self, plc: &Simulator) -> Result<Packet, Error> {
        Ok(Packet {
            bytes: plc.host.encode(&self.escaped)?,
            number: self.number.clone().unwrap_or_default(),
        })
    }
}

fn show_packet(sent: Option<&Packet>, plc: &Simulator) -> String {
    let Some(Packet { bytes, number }) = sent else { return "nothing sent".into() };
    let data = match plc.program().strings().decode(bytes) {
        text if text.contains("\\x") => {
            bytes.iter().fold("hex".into(), |all, byte| format!("{all} {byte:02X}"))
        }
        text => Value::Text(text).to_string(),
    };
    if number.is_empty() { data } else { format!("{data} to {number}") }
}
