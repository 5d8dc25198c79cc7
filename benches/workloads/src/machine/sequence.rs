//! A head's state machine: a register decoded into relays, and rungs for each relay.

use super::head::Head;
use super::station::Station;
use super::writer::{Writer, off, on};
use crate::Condition::{Always, Compare};
use crate::Operator::Add;
use crate::Output::*;
use crate::Value::{D, K};
use crate::*;

/// The most steps that one task takes.
const LONGEST_TASK: usize = 49;
const PAUSE: usize = 13;
/// The steps of the last state, without the rungs that fill the station up.
const LAST_STATE: usize = 14;

/// Writes the sequences of both heads, in equal shares of the steps up to `end`.
pub fn write_both(writer: &mut Writer, station: &Station, end: usize) -> [Sequence; 2] {
    let machines = [0, 1].map(|side| Machine::new(writer, station, side));
    writer.rung(Always, [ClearRelays { first: station.advances, count: 2 }]);
    let [first, second] = machines;
    let middle = writer.steps().midpoint(end);
    [first.write(writer, middle), second.write(writer, end)]
}

struct Machine<'s> {
    station: &'s Station,
    head: &'s Head,
    register: usize,
    advance: Bit,
    relays: usize,
    /// A second set of relays that is cleared while the axis moves, or the same set.
    settled_relays: usize,
    /// The state that was written last.
    state: usize,
}

impl<'s> Machine<'s> {
    fn new(writer: &mut Writer, station: &'s Station, side: usize) -> Self {
        let head = &station.heads[side];
        let register = station.states + side;
        let advance = Bit::M(station.advances + side);
        let decode = |writer: &mut Writer| {
            let first_relay = writer.relays(DECODED);
            writer.rung(Always, [Decode { from: register, first_relay }]);
            first_relay
        };
        writer.each(advance, [Increment(register)]);
        let relays = decode(writer);
        let mut settled_relays = relays;
        if side == 0 && station.has_extras() {
            settled_relays = decode(writer);
            let clear = ClearRelays { first: settled_relays, count: DECODED };
            writer.rung(off(head.settled).or(off(station.running)), [clear]);
        }
        Self { station, head, register, advance, relays, settled_relays, state: 0 }
    }

    fn write(mut self, writer: &mut Writer, end: usize) -> Sequence {
        // Dealt from a pack, so that even one station has every kind of task.
        let mut pack = Vec::<fn(&mut Self, &mut Writer)>::new();
        while writer.steps() + LONGEST_TASK + LAST_STATE <= end {
            if pack.is_empty() {
                pack.extend([Self::travel, Self::stroke, Self::feed, Self::release]);
                pack.extend([Self::travel, Self::check, Self::release, Self::signal]);
                writer.random.shuffle(&mut pack);
            }
            pack.pop().expect("a task")(&mut self, writer);
        }
        while writer.steps() + PAUSE + LAST_STATE <= end {
            self.pause(writer);
        }
        self.finish(writer, end);
        Sequence { register: self.register, last_state: self.state as i16 }
    }

    fn next_state(&mut self) -> Condition {
        self.state += 1;
        on(Bit::M(self.relays + self.state))
    }

    fn next_settled_state(&mut self) -> Condition {
        self.state += 1;
        on(Bit::M(self.settled_relays + self.state))
    }

    /// A state ends by the advance relay, or by naming the next one.
    fn leave(&self, writer: &mut Writer) -> Output {
        match writer.random.u8(..4) {
            0 => Move(Single, K(self.state as i32 + 1), self.register),
            _ => Set(self.advance),
        }
    }

    fn travel(&mut self, writer: &mut Writer) {
        let &Head { target, speed, moving, settled, .. } = self.head;
        let place = writer.constant(-5000..80_000);
        let rate = writer.constant(500..20_000);
        let state = self.next_settled_state();
        let go = [Move(Double, place, target), Move(Double, rate, speed), Set(moving)];
        writer.block(state, go.into_iter().chain([Set(self.advance)]));
        let state = self.next_state();
        let leave = self.leave(writer);
        writer.block(state.and(on(settled)), [Clear(speed), Clear(speed + 1), leave]);
    }

    fn feed(&mut self, writer: &mut Writer) {
        let &Head { target, work_position, speed, top_speed, moving, .. } = self.head;
        let state = self.next_settled_state();
        let orders = [Move(Double, D(work_position), target), Move(Single, D(top_speed), speed)];
        let go = [Clear(speed + 1), Set(moving), Set(self.advance)];
        writer.block(state.and(on(self.station.running)), orders.into_iter().chain(go));
        let state = self.next_state();
        let leave = self.leave(writer);
        writer.rung(state.and(off(moving)), [leave]);
    }

    fn stroke(&mut self, writer: &mut Writer) {
        let &Head { valve, extended, retracted, settled, .. } = self.head;
        let state = self.next_settled_state();
        writer.block(state.and(on(settled)), [Set(valve), Reset(retracted), Set(self.advance)]);
        let state = self.next_state();
        let leave = self.leave(writer);
        writer.block(state.and(on(valve)).and(on(extended)), [Reset(valve), leave]);
    }

    fn release(&mut self, writer: &mut Writer) {
        let &Head { valve, extended, retracted, settled, message, .. } = self.head;
        let state = self.next_state();
        writer.block(state, [Reset(valve), Reset(extended), Clear(message), Set(self.advance)]);
        let state = self.next_state();
        let leave = self.leave(writer);
        writer.block(state.and(on(retracted)).and(on(settled)), [leave]);
    }

    /// Waits for a sensor, and says so on the display meanwhile.
    fn check(&mut self, writer: &mut Writer) {
        let message = self.head.message;
        let sensor = self.station.any_input(writer);
        let code = writer.constant(1..100);
        let state = self.next_state();
        writer.block(state.clone().and(off(sensor)), [Move(Single, code, message)]);
        writer.block(state.and(on(sensor)), [Clear(message), Set(self.advance)]);
    }

    /// Shows the number of the part, if the display is free.
    fn signal(&mut self, writer: &mut Writer) {
        let message = self.head.message;
        let number = writer.registers(1);
        let state = self.next_state();
        writer.rung(Always, [Compute(Single, Add, D(self.station.made), K(1), number)]);
        let is_free = Compare(Single, D(message), "=", K(0));
        writer.rung(is_free.and(state.clone()), [Move(Single, D(number), message)]);
        writer.rung(state, [Set(self.advance)]);
    }

    /// Lets a scan go by.
    fn pause(&mut self, writer: &mut Writer) {
        let code = writer.constant(1..100);
        let state = self.next_state().and(on(self.station.running));
        writer.block(state, [Move(Single, code, self.head.message), Set(self.advance)]);
    }

    /// The last state counts the part, and tidies up for as many steps as are left.
    fn finish(&mut self, writer: &mut Writer, end: usize) {
        let &Head { valve, moving, extended, .. } = self.head;
        let state = self.next_state();
        let again = [Increment(self.station.made), Move(Single, K(1), self.register)];
        let spare_rungs = (end - writer.steps() - LAST_STATE) / 2;
        let tidy = [valve, moving, extended].map(Reset).into_iter().cycle().take(spare_rungs);
        writer.block(state, tidy.chain(again));
    }
}
