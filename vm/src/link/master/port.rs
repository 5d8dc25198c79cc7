//! One master port: whose turn it is, time-outs, retries and the fallback channel.

use core::task::Poll;

use super::job::{Job, Progress, Values, Words};
use super::table::{Rows, Table, Turn};
use super::timing::Timing;
use super::wire::Inbox;
use super::{Line, PortSettings, Transmit};
use crate::hal::{Request, StationError};
use crate::link::Protocol;
use crate::link::modbus::{Message, framing};
use crate::link::text::sealed;
use crate::machine::special::OUTPUTS_OFF;
use crate::{Mode, SerialFormat, Vm};

/// How long the fallback channel is kept before the first is tried again.
const FALLBACK_US: u64 = 10_000_000;
/// In `statuses`. Other values are 0 for success, or the code of a refusal.
const NO_ANSWER: u8 = u8::MAX;
/// The exceptions with which a gateway says that it cannot reach a station.
const UNREACHED: [u8; 2] = [0x0A, 0x0B];

type Outcome = Result<(), StationError>;

/// Where the program's request stands.
#[derive(Clone, Copy, Debug)]
enum Asked {
    /// With the messages that have had no reply so far.
    Queued(Job, u16),
    Active,
    Over(Outcome),
}

/// A request that has the line.
#[derive(Clone, Copy, Debug)]
struct Exchange {
    job: Job,
    /// `None` for the program's.
    turn: Option<Turn>,
    /// The messages that have had no reply, on both channels.
    failures: u16,
    /// On each channel.
    tries: u16,
    /// `None` while a message is to be sent.
    deadline_us: Option<u64>,
    /// Whether it began before the outputs went off.
    is_outdated: bool,
}

/// What has become of an exchange.
enum Advance {
    Waiting,
    /// It has tries left, but others may use the line first.
    PutOff,
    OutOfTries,
    Answered(Outcome),
    /// It cannot be sent.
    Failed(StationError),
}

#[derive(Clone, Debug)]
pub(super) struct Port {
    pub settings: PortSettings,
    pub is_enabled: bool,
    pub table: Table,
    /// Messages without a reply on the first channel and on the fallback. The counts wrap.
    pub timeouts: [u16; 2],
    /// A bit for each station that is turned off.
    turned_off: [u8; 32],
    asked: Asked,
    words: Words,
    exchange: Option<Exchange>,
    inbox: Inbox,
    transaction: u16,
    first_timing: Timing,
    fallback_timing: Timing,
    quiet_until_us: u64,
    /// When the latest request has left the wire, with the silence after it.
    sent_by_us: u64,
    /// A station that may still send a reply which would pass for that to the next request, and
    /// until when.
    late_reply: (u8, u64),
    /// When the fallback channel was taken, while it is in use.
    fallback_since_us: Option<u64>,
    /// Time-outs in a row on the channel in use, whatever their stations.
    unanswered: u16,
    statuses: [u8; 256],
    were_outputs_off: bool,
    /// The program and the table take turns, so that neither starves the other.
    is_tables_turn: bool,
}

impl Port {
    pub fn new(settings: PortSettings) -> Self {
        Self {
            settings,
            is_enabled: true,
            table: Table::new(),
            timeouts: [0; _],
            turned_off: [0; _],
            asked: Asked::Over(Err(StationError::NoAnswer)),
            words: [0; _],
            exchange: None,
            inbox: Inbox::default(),
            transaction: 0,
            first_timing: Timing::default(),
            fallback_timing: Timing::default(),
            quiet_until_us: 0,
            sent_by_us: 0,
            late_reply: (0, 0),
            fallback_since_us: None,
            unanswered: 0,
            statuses: [0; _],
            were_outputs_off: false,
            is_tables_turn: false,
        }
    }

    pub fn set_format(&mut self, is_fallback: bool, format: SerialFormat) {
        let timing = if is_fallback { &mut self.fallback_timing } else { &mut self.first_timing };
        timing.format = Some(format);
    }

    /// That of the channel in use.
    fn timing(&self) -> Timing {
        if self.fallback_since_us.is_some() { self.fallback_timing } else { self.first_timing }
    }

    pub fn start(&mut self, station: u8, request: Request, data: &[u16]) -> Option<()> {
        let job = Job::new(station, request)?;
        // The reply to a request that is given up may still come, and must not collide with the next.
        if let Some(given_up) = self.exchange.take_if(|exchange| exchange.turn.is_none()) {
            self.quiet_until_us = given_up.deadline_us.unwrap_or(self.quiet_until_us);
        }
        self.words = [0; _];
        self.words.iter_mut().zip(data).for_each(|(word, &value)| *word = value);
        self.asked = Asked::Queued(job, 0);
        if !self.reaches(station) {
            self.finish(None, station, None, Err(StationError::NoAnswer));
        }
        Some(())
    }

    pub fn poll(&self, data: &mut [u16]) -> Poll<Outcome> {
        let Asked::Over(outcome) = self.asked else { return Poll::Pending };
        Poll::Ready(
            outcome.map(|()| data.iter_mut().zip(self.words).for_each(|(to, word)| *to = word)),
        )
    }

    pub fn enable_station(&mut self, station: u8, on: bool) {
        if let Some(bits) = self.turned_off.get_mut(usize::from(station / 8)) {
            *bits = *bits & !(1 << (station % 8)) | u8::from(!on) << (station % 8);
        }
    }

    /// Whether the port and a station are both turned on.
    pub fn reaches(&self, station: u8) -> bool {
        let bits = self.turned_off.get(usize::from(station / 8)).copied().unwrap_or(0);
        self.is_enabled && bits >> (station % 8) & 1 == 0
    }

    pub fn status(&self, station: u8) -> Outcome {
        match self.statuses.get(usize::from(station)).copied().unwrap_or(NO_ANSWER) {
            0 if self.reaches(station) => Ok(()),
            0 | NO_ANSWER => Err(StationError::NoAnswer),
            code => Err(StationError::Refused(code)),
        }
    }

    pub fn rows<'a>(&self, vm: Option<&Vm<'a>>) -> Rows<'a> {
        Rows::of(vm, self.settings.number)
    }

    /// Whether a station has stopped answering, and not just one poll of several.
    pub fn is_lost(&self, vm: &Vm<'_>, station: u8) -> bool {
        let is_unreached = |&code: &u8| code == NO_ANSWER || UNREACHED.contains(&code);
        self.statuses.get(usize::from(station)).is_some_and(is_unreached)
            && self.reaches(station)
            && self.table.has_given_up(self.rows(Some(vm)), station)
    }

    /// Has the writes of the table go out before all else.
    pub fn hurry_writes(&mut self) {
        let PortSettings { protocol, fallback, .. } = self.settings;
        self.table.hurry_writes(protocol == Protocol::ModbusTcp && fallback.is_none());
        let Some(mut exchange) = self.exchange.take() else { return };
        // On a serial line, a reply that is on its way would collide with the next request.
        let may_be_answered = exchange.failures == 0
            && self.status(exchange.job.station) != Err(StationError::NoAnswer)
            && (exchange.turn.is_none() || self.protocol(&exchange.job) != Protocol::ModbusTcp);
        exchange.is_outdated = true;
        if may_be_answered && exchange.deadline_us.is_some() {
            self.exchange = Some(exchange);
        } else {
            self.quiet_until_us = self.quiet_until_us.max(self.sent_by_us);
            self.put_off(exchange);
        }
    }

    /// The polling table is another one now.
    pub fn restart_table(&mut self) {
        self.exchange.take_if(|exchange| exchange.turn.is_some());
        self.table = Table::new();
    }

    /// Hurries the writes when the outputs go off.
    pub fn follow_outputs(&mut self, vm: &Vm<'_>) {
        let were_off = core::mem::replace(&mut self.were_outputs_off, outputs_are_off(vm));
        if self.were_outputs_off && !were_off {
            self.hurry_writes();
        }
    }

    pub fn receive(&mut self, is_fallback: bool, bytes: &[u8]) {
        if is_fallback == self.fallback_since_us.is_some() {
            self.inbox.push(bytes);
        }
    }

    pub fn run(&mut self, mut vm: Option<&mut Vm<'_>>, now_us: u64, send: &mut Transmit<'_>) {
        let rows = self.rows(vm.as_deref());
        // One request may end, and the next start, in the same call.
        for _ in 0..2 {
            let exchange = self.exchange.take().or_else(|| self.next_exchange(rows, now_us));
            let Some(mut exchange) = exchange else { break };
            let advance = self.advance(&mut exchange, vm.as_deref_mut(), now_us, send);
            let outcome = match advance {
                Advance::Waiting => {
                    self.exchange = Some(exchange);
                    break;
                }
                Advance::PutOff => {
                    self.put_off(exchange);
                    break;
                }
                Advance::OutOfTries => Err(StationError::NoAnswer),
                Advance::Answered(outcome) => outcome,
                Advance::Failed(error) => Err(error),
            };
            self.expect_late_reply(&exchange, &advance, now_us);
            if let Some(turn) = exchange.turn {
                self.update_table(rows, turn, &advance, now_us);
                if !exchange.is_outdated {
                    self.table.settle(turn.row, outcome.is_ok());
                }
            }
            self.finish(vm.as_deref_mut(), exchange.job.station, exchange.turn, outcome);
        }
        if let (Some(vm), Some(relay)) = (vm, self.settings.on_fallback) {
            _ = vm.set_bit(relay, self.fallback_since_us.is_some());
        }
    }

    /// After a time-out, a station that is just slow owes one reply more than has been taken. Only
    /// a real serial line, whose format is known, is left alone for that.
    fn expect_late_reply(&mut self, exchange: &Exchange, end: &Advance, now_us: u64) {
        let station = exchange.job.station;
        let may_be_slow = matches!(end, Advance::Answered(_)) || self.status(station).is_ok();
        let is_serial =
            self.timing().format.is_some() && self.protocol(&exchange.job) != Protocol::ModbusTcp;
        if exchange.failures > 0 && may_be_slow && is_serial {
            self.late_reply = (station, now_us.saturating_add(self.timeout_us()));
        }
    }

    fn update_table(&mut self, rows: Rows<'_>, turn: Turn, end: &Advance, now_us: u64) {
        match end {
            Advance::Answered(Err(StationError::Refused(code))) if UNREACHED.contains(code) => {
                self.table.note_timeout(rows, turn.poll.station, Some(turn.row));
                self.table.note_silence(turn.row, self.timeout_us(), now_us);
            }
            Advance::OutOfTries => self.table.note_silence(turn.row, self.timeout_us(), now_us),
            _ => self.table.note_reply(rows, turn),
        }
    }

    fn timeout_us(&self) -> u64 {
        1000 * u64::from(self.settings.timeout_ms)
    }

    fn next_exchange(&mut self, rows: Rows<'_>, now_us: u64) -> Option<Exchange> {
        self.fallback_since_us.take_if(|since_us| now_us.saturating_sub(*since_us) >= FALLBACK_US);
        let may_poll = self.is_tables_turn
            || !matches!(self.asked, Asked::Queued(..))
            || self.table.is_in_a_hurry(rows);
        let turn = may_poll.then(|| self.table.next(rows, now_us)).flatten();
        let mut tries = 1 + u16::from(self.settings.retries);
        let (job, failures) = match (turn, self.asked) {
            (Some(Turn { row, poll, misses, .. }), _) => {
                let is_hopeless = self.table.is_silent(row)
                    || self.status(poll.station) == Err(StationError::NoAnswer);
                let is_wanted = self.table.is_shared() || self.table.is_in_a_hurry(rows);
                if is_hopeless && misses == 0 && is_wanted {
                    tries = 1;
                }
                (Job::of_poll(&poll), misses.into())
            }
            (None, Asked::Queued(job, failures)) => {
                self.asked = Asked::Active;
                self.table.has_program_asked = true;
                (job, failures)
            }
            (None, _) => return None,
        };
        self.is_tables_turn = turn.is_none_or(|turn| turn.is_favoured);
        Some(Exchange { job, turn, failures, tries, deadline_us: None, is_outdated: false })
    }

    fn put_off(&mut self, exchange: Exchange) {
        match exchange.turn {
            Some(turn) if exchange.is_outdated => self.table.owe(turn.row),
            Some(turn) => self.table.put_off(turn.row, exchange.failures as u8),
            None => self.asked = Asked::Queued(exchange.job, exchange.failures),
        }
    }

    /// What the channel in use speaks for a request. A station that takes Modbus on a serial line
    /// may take host-link commands there too.
    fn protocol(&self, job: &Job) -> Protocol {
        let fallback = self.fallback_since_us.and(self.settings.fallback);
        match job.request {
            Request::HostCommand(_) => Protocol::T100m,
            _ => fallback.unwrap_or(self.settings.protocol),
        }
    }

    fn advance(
        &mut self,
        exchange: &mut Exchange,
        vm: Option<&mut Vm<'_>>,
        now_us: u64,
        send: &mut Transmit<'_>,
    ) -> Advance {
        let rows = self.rows(vm.as_deref());
        let (protocol, job) = (self.protocol(&exchange.job), &mut exchange.job);
        let is_broadcast =
            matches!(protocol, Protocol::ModbusRtu | Protocol::ModbusAscii) && job.station == 0;
        let poll = exchange.turn.map(|turn| turn.poll);
        let mut values = match poll.map(|poll| (poll, vm, poll.first.get())) {
            _ if !self.reaches(job.station) => return Advance::Failed(StationError::NoAnswer),
            None => Values::Program(&mut self.words),
            // Remote outputs go off with the PLC's own.
            Some((poll, Some(vm), _)) if poll.writes_terminals() && outputs_are_off(vm) => {
                Values::Off
            }
            Some((_, Some(vm), Some(first))) => Values::Devices(vm, first),
            Some(_) => return Advance::Failed(StationError::NoAnswer),
        };
        let mut message = Message::new();
        if let Some(deadline_us) = exchange.deadline_us {
            let mut progress = Progress::Stray;
            while let Progress::Stray = progress
                && self.inbox.next(protocol, job.station, self.transaction, &mut message)
            {
                progress = job.reply(protocol, &mut values, &message);
            }
            match progress {
                Progress::Stray if now_us < deadline_us => return Advance::Waiting,
                Progress::Stray if is_broadcast => progress = job.after_write(),
                Progress::Stray => return self.time_out(exchange, rows, now_us),
                _ if protocol == Protocol::ModbusRtu => {
                    let is_fallback = self.fallback_since_us.is_some();
                    let timing = if is_fallback { self.fallback_timing } else { self.first_timing };
                    self.quiet_until_us = now_us.saturating_add(timing.silence_us());
                }
                _ => {}
            }
            self.unanswered = 0;
            match progress {
                Progress::Done(outcome) => return Advance::Answered(outcome),
                _ if exchange.is_outdated && poll.is_some() => return Advance::PutOff,
                _ => {}
            }
        }
        exchange.deadline_us = None;
        let (slow_station, slow_until_us) = self.late_reply;
        let is_too_soon = job.station == slow_station && now_us < slow_until_us;
        if now_us < self.quiet_until_us || (is_too_soon && !self.table.is_in_a_hurry(rows)) {
            return Advance::Waiting;
        }
        message.clear();
        if is_broadcast && matches!(job.request, Request::Modbus { function: ..=4, .. }) {
            return Advance::Failed(StationError::NoAnswer);
        } else if let Err(error) = job.message(protocol, &values, &mut message) {
            return Advance::Failed(error);
        }
        let frame_bytes = self.transmit(protocol, &message, send);
        if protocol != Protocol::ModbusTcp {
            self.sent_by_us = now_us.saturating_add(self.timing().sending_us(frame_bytes));
        }
        let wait_us =
            if is_broadcast { self.timing().broadcast_us(frame_bytes) } else { self.timeout_us() };
        exchange.deadline_us = Some(now_us.saturating_add(wait_us));
        Advance::Waiting
    }

    /// Gives the length of the frame.
    fn transmit(&mut self, protocol: Protocol, message: &[u8], send: &mut Transmit<'_>) -> u16 {
        let line =
            Line { port: self.settings.number, is_fallback: self.fallback_since_us.is_some() };
        self.inbox.await_reply_to(message);
        self.transaction = self.transaction.wrapping_add(1);
        let frame: &mut dyn Iterator<Item = u8> = match protocol {
            Protocol::ModbusTcp => &mut framing::tcp(self.transaction, message),
            Protocol::ModbusRtu => &mut framing::rtu(message),
            Protocol::ModbusAscii => &mut framing::ascii(message),
            _ => &mut sealed(message, true),
        };
        let mut frame_bytes = 0;
        send(line, &mut frame.inspect(|_| frame_bytes += 1));
        if self.settings.echo && protocol != Protocol::ModbusTcp {
            self.inbox.echo_due = frame_bytes.into();
        }
        frame_bytes
    }

    /// Each channel gets the same number of tries, beginning with the one in use.
    fn time_out(&mut self, exchange: &mut Exchange, rows: Rows<'_>, now_us: u64) -> Advance {
        let (tries, has_fallback) = (exchange.tries, self.settings.fallback.is_some());
        let [first, fallback] = &mut self.timeouts;
        let count = if self.fallback_since_us.is_some() { fallback } else { first };
        *count = count.wrapping_add(1);
        self.table.note_timeout(rows, exchange.job.station, exchange.turn.map(|turn| turn.row));
        self.is_tables_turn = exchange.turn.is_none();
        self.unanswered = self.unanswered.saturating_add(1);
        exchange.deadline_us = None;
        exchange.failures += 1;
        // When nobody answers, it is the channel that has failed, and not each station in turn.
        if has_fallback && self.unanswered >= tries {
            exchange.failures = exchange.failures.max(tries);
        }
        if has_fallback && exchange.failures.is_multiple_of(tries) {
            self.fallback_since_us = self.fallback_since_us.xor(Some(now_us));
            self.unanswered = 0;
        }
        if exchange.failures >= tries << u16::from(has_fallback) {
            Advance::OutOfTries
        } else if exchange.is_outdated || (exchange.failures < tries && !exchange.job.has_begun()) {
            Advance::PutOff
        } else {
            Advance::Waiting
        }
    }

    fn finish(
        &mut self,
        vm: Option<&mut Vm<'_>>,
        station: u8,
        turn: Option<Turn>,
        outcome: Outcome,
    ) {
        let (code, shown) = match outcome {
            Ok(()) => (0, 0),
            Err(StationError::Refused(code)) => (code.clamp(1, NO_ANSWER - 1), code.max(1).into()),
            Err(_) => (NO_ANSWER, -1),
        };
        if let Some(status) = self.statuses.get_mut(usize::from(station)) {
            *status = code;
        }
        let Some(Turn { poll, .. }) = turn else {
            self.asked = Asked::Over(outcome);
            return;
        };
        let Some(vm) = vm else { return };
        if let Some(status) = poll.status.get() {
            _ = vm.set_word(status, shown).or_else(|_| vm.set_bit(status, outcome.is_err()));
        }
        if let Some(first) = poll.first.get().filter(|_| outcome.is_err() && poll.zeroes()) {
            Values::Devices(vm, first).clear(poll.function(), poll.count.get());
        }
    }
}

fn outputs_are_off(vm: &Vm<'_>) -> bool {
    vm.mode() == Mode::Stop || vm.peek(OUTPUTS_OFF) != Some([0])
}
