//! One station: its operator's panel, two heads with a sequence each, a gauge and a conveyor.

use super::head::Head;
use super::writer::{SCRATCH_REGISTERS, Writer, off, on};
use super::{conveyor, gauge, sequence};
use crate::Condition::{Always, Compare};
use crate::Operator::{Add, Div, Mul, Sub};
use crate::Output::*;
use crate::Value::{D, Indexed, K};
use crate::*;

const INPUTS_EACH: usize = 8;
const RECIPES: i32 = 3;

pub struct Station {
    pub number: usize,
    pub running: Bit,
    pub manual: Bit,
    /// The register that counts finished parts.
    pub made: usize,
    pub heads: [Head; 2],
    /// The first of the heads' two state registers.
    pub states: usize,
    /// The first of two relays, each of which moves a head on to its next state.
    pub advances: usize,
    /// A position for each recipe.
    positions: usize,
    recipes: usize,
}

impl Station {
    /// Takes its devices, and writes what the first scan does.
    pub fn new(writer: &mut Writer, number: usize) -> Self {
        let positions = [(); RECIPES as usize].map(|()| writer.setting(Double, 1000..90_000));
        Self {
            number,
            running: writer.relay(),
            manual: writer.relay(),
            made: writer.registers(1),
            heads: [0, 1].map(|side| Head::new(writer, side)),
            states: writer.registers(2),
            advances: writer.relays(2),
            positions: positions[0],
            recipes: writer.setting(Single, 2..RECIPES + 1),
        }
    }

    /// Every other station has what published programs have once in two thousand steps.
    pub fn has_extras(&self) -> bool {
        self.number.is_multiple_of(2)
    }

    pub fn input(&self, number: usize) -> Bit {
        Bit::X(INPUTS_EACH * self.number + number)
    }

    pub fn any_input(&self, writer: &mut Writer) -> Bit {
        self.input(writer.random.usize(..INPUTS_EACH))
    }

    /// Writes its rungs. The sequences take whatever steps are left up to `end`.
    pub fn write(&self, writer: &mut Writer, end: usize) -> [Sequence; 2] {
        self.panel(writer);
        self.recipe(writer);
        writer.jump(off(self.manual), |writer| self.jog(writer));
        self.heads.iter().for_each(|head| head.write(writer, self));
        gauge::write(writer, self);
        conveyor::write(writer, self);
        sequence::write_both(writer, self, end)
    }

    fn panel(&self, writer: &mut Writer) {
        let [first, second] = &self.heads;
        writer.each(FIRST_SCAN, [Reset(self.running), Reset(first.valve), Reset(second.valve)]);
        let selector = on(self.input(6)).and(off(self.input(7))).and(off(self.running));
        writer.rung(selector, [Out(self.manual)]);

        let start = writer.pulse(on(self.input(0)).and(off(self.running)), true);
        let begin = [self.states, self.states + 1].map(|state| Move(Single, K(1), state));
        let at_rest = Compare(Single, D(self.states), "=", K(0));
        writer.block(at_rest.and(on(start)), [Set(self.running)].into_iter().chain(begin));

        let jammed = on(self.input(1)).and(on(self.input(2))).and(off(self.input(3)));
        let held = writer.debounce(jammed, K(3));
        let stop = writer.pulse(on(held), true);
        let halt = [Reset(self.running), ClearRegisters { first: self.states, count: 2 }];
        let release = self
            .heads
            .iter()
            .flat_map(|head| [Reset(head.valve), Reset(head.moving), Clear(head.message)]);
        writer.block(on(stop), halt.into_iter().chain(release));
    }

    /// Structured text works out an expression in every scan, and only its use is conditional.
    fn recipe(&self, writer: &mut Writer) {
        let [quotient, remainder, offset] = [0, 1, 2].map(|place| SCRATCH_REGISTERS + place);
        let batch_done = Compare(Single, D(self.made), ">=", writer.constant(50..500));
        writer.rung(batch_done, [Clear(self.made)]);
        writer.rung(Always, [Compute(Single, Div, D(self.made), D(self.recipes), quotient)]);
        let double = Compute(Single, Mul, D(remainder), K(2), offset);
        writer.rung(Always, [double, Move(Single, D(offset), INDEX_REGISTER)]);
        let part_seen = writer.pulse(on(self.input(4)), true);
        let head = &self.heads[0];
        writer.each(part_seen, [Move(Double, Indexed(self.positions), head.work_position)]);
    }

    fn jog(&self, writer: &mut Writer) {
        let head = &self.heads[self.number % 2];
        let distance = writer.constant(100..2000);
        let pressed = writer.pulse(on(self.input(5)), true);
        let operator = if self.has_extras() { Sub } else { Add };
        let moved = Compute(Double, operator, D(head.position), distance, SCRATCH_REGISTERS);
        writer.rung(Always, [moved]);
        let go = [Move(Double, D(SCRATCH_REGISTERS), head.target), Set(head.moving)];
        writer.block(on(pressed).and(on(head.settled)), go);
        writer.rung(on(self.input(4)).and(on(head.settled)), [Set(head.valve)]);
        writer.rung(off(self.input(4)), [Reset(head.valve)]);
    }
}
