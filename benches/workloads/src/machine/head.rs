//! A working head: an axis and a cylinder.

use super::station::Station;
use super::writer::{Writer, off, on};
use crate::Condition::Compare;
use crate::Output::*;
use crate::Value::{D, K};
use crate::*;

const MOVE_DONE: Bit = Bit::Special(8029);
/// Nothing turns it on, so the axes are idle and a timer stands in for each move.
const SERVOS_ON: Bit = Bit::Y(3);

pub struct Head {
    side: usize,
    pub valve: Bit,
    pub extended: Bit,
    pub retracted: Bit,
    pub moving: Bit,
    pub settled: Bit,
    pub target: usize,
    pub position: usize,
    pub work_position: usize,
    pub speed: usize,
    pub top_speed: usize,
    /// A register that the operator's display shows.
    pub message: usize,
}

impl Head {
    pub fn new(writer: &mut Writer, side: usize) -> Self {
        Self {
            side,
            valve: writer.relay(),
            extended: writer.relay(),
            retracted: writer.relay(),
            moving: writer.relay(),
            settled: writer.relay(),
            target: writer.registers(2),
            position: writer.registers(2),
            work_position: writer.registers(2),
            speed: writer.registers(2),
            top_speed: writer.setting(Single, 2000..30_000),
            message: writer.registers(1),
        }
    }

    pub fn write(&self, writer: &mut Writer, station: &Station) {
        self.axis(writer, station);
        self.cylinder(writer, station);
        self.lamps(writer, station);
    }

    fn lamps(&self, writer: &mut Writer, station: &Station) {
        let [idle, attention] = [(); 2].map(|()| writer.relay());
        writer.rung(Compare(Single, D(station.states + self.side), "=", K(0)), [Out(idle)]);
        let is_urgent = Compare(Single, D(self.message), ">=", writer.constant(30..70));
        writer.rung(off(idle).and(is_urgent), [Out(attention)]);
    }

    fn axis(&self, writer: &mut Writer, station: &Station) {
        let &Self { target, speed, position, moving, settled, .. } = self;
        let width = if self.side == 1 && station.has_extras() { Single } else { Double };
        writer.rung(Compare(width, D(target), "=", D(position)).and(on(moving)), [Reset(moving)]);
        let travel = Position { width, target, speed, axis: self.side };
        writer.rung(on(moving).and(on(SERVOS_ON)), [travel]);
        writer.each(MOVE_DONE, [Reset(moving)]);
        let arrived = writer.delay(on(moving), K(1));
        writer.each(arrived, [Move(width, D(target), position)]);
        writer.rung(off(moving), [Out(settled)]);
    }

    fn cylinder(&self, writer: &mut Writer, station: &Station) {
        let solenoid = writer.output();
        writer.each(self.valve, [Out(solenoid)]);
        let bounce = writer.setting(Single, 1..4);
        let switch = station.input(2 + self.side);
        let out = writer.debounce(on(self.valve).and(on(switch)), D(bounce));
        writer.each(out, [Set(self.extended), Reset(self.retracted)]);
        let back = writer.delay(off(self.valve), K(1));
        writer.each(back, [Set(self.retracted), Reset(self.extended)]);
    }
}
