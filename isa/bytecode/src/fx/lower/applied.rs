//! Lowers instructions on words: to a fast form where the operands are plain,
//! and to a library routine otherwise.

use arrayvec::ArrayVec;
use zerocopy::little_endian::I16;

use super::address::argument;
use super::logic::Store;
use super::rung::{Lowerer, fingerprint};
use crate::HAS_FX3U;
use crate::fx::instruction::TEXT_ROOM;
use crate::fx::watched::Watched;
use crate::fx::{Base, Instruction, Join, MAX_OPERANDS, Mnemonic, Operand};
use crate::image::{Format, KeyKind, MarkKind};
use crate::layout::{Area, Element};
use crate::opcode::{Argument, Bit, Mode, RoutineId, Value16, WordMut, op, options};
use crate::routine::{Routine, Timing, variant};

pub(super) type Arguments = ArrayVec<Argument, { MAX_OPERANDS + TEXT_ROOM / 4 }>;

impl Lowerer<'_, '_> {
    pub fn applied(&mut self, instruction: &Instruction) {
        let Some(routine) = instruction.routine() else { return };
        if let (Mnemonic::Alt, Some(to)) =
            (instruction.mnemonic(), self.at.coil(instruction.operand(0)))
        {
            let drive = self.logic.take();
            for join in [Join::Load, Join::Or] {
                self.logic.contact(Join::Load, drive, join == Join::Or);
                self.logic.contact(Join::And, to.into(), join == Join::Load);
                self.logic.join(join);
            }
            return self.logic.store(to, Store::Assign);
        }
        if instruction.has_buffers() {
            let (drive, mut arguments) = (self.own_element(), arguments(instruction));
            let bit = self.at.bit(drive);
            self.logic.store(bit, Store::Assign);
            self.fetch_buffers(instruction, drive, &mut arguments);
            self.call_for(instruction, bit.into(), routine, arguments);
            return self.store_buffers(instruction, bit.into());
        }
        let drive = self.logic.take();
        if self.flagged(instruction).is_some() || self.fast_form(instruction, drive).is_none() {
            self.call_for(instruction, drive, routine, arguments(instruction));
        }
    }

    /// MUL and DIV keep M8304 and M8306 up to date only in a program that names them.
    fn flagged(&self, instruction: &Instruction) -> Option<u8> {
        match instruction.mnemonic() {
            _ if !HAS_FX3U || !self.watched.contains(Watched::ARITHMETIC_FLAGS) => None,
            Mnemonic::Mul => Some(variant::MULTIPLY),
            Mnemonic::Div => Some(variant::DIVIDE),
            _ => None,
        }
    }

    fn call_for(
        &mut self,
        instruction: &Instruction,
        drive: Bit,
        mut routine: Routine,
        mut arguments: Arguments,
    ) {
        if let Some(variant) = self.flagged(instruction) {
            routine = Routine::FlaggedArithmetic;
            _ = arguments.try_push(constant(variant.into()));
        }
        let hash = fingerprint(0, instruction);
        self.call_routine(drive, routine, instruction.is_wide(), &arguments, hash);
    }

    /// A compare contact on buffer memory, which is open if that cannot be read.
    fn test_buffers(&mut self, instruction: &Instruction, accept: u8, answer: Element) {
        let (drive, mut arguments) = (self.own_element(), arguments(instruction));
        let [answer, is_read] = [answer, drive].map(|bit| Argument::new(Mode::Memory(bit)));
        self.call_routine(Bit::ON, Routine::Move, false, &[constant(0), answer], 0);
        self.call_routine(Bit::ON, Routine::Move, false, &[constant(1), is_read], 0);
        self.fetch_buffers(instruction, drive, &mut arguments);
        _ = arguments.try_extend_from_slice(&[constant(accept.into()), answer]);
        let drive = self.at.bit(drive).into();
        self.call_routine(drive, Routine::Test, instruction.is_wide(), &arguments, 0);
    }

    /// A bit that holds the outcome of a compare contact.
    pub fn compare(&mut self, instruction: &Instruction, accept: u8) -> Bit {
        let scratch = self.logic.scratch_element();
        let (at, wide, to) = (self.at, instruction.is_wide(), self.at.bit(scratch));
        let [a, b] = [0, 1].map(|position| instruction.operand(position));
        let orders = u16::from(accept).into();
        if instruction.has_buffers() {
            self.test_buffers(instruction, accept, scratch);
        } else if let (false, Some(a), Some(b)) = (wide, at.value16(a), at.value16(b)) {
            self.logic.run(op::Test16 { a, b, accept: orders, to });
        } else if let (true, Some(a), Some(b)) = (wide, at.value32(a), at.value32(b)) {
            self.logic.run(op::Test32 { a, b, accept: orders, to });
        } else if self
            .test_any([a, b].map(|one| at.any_value(one, wide)), wide, accept, to)
            .is_none()
        {
            let [a, b] = [a, b].map(|operand| argument(operand, wide, false));
            self.ask(Routine::Test, wide, &[a, b, constant(accept.into())], scratch);
        }
        to.into()
    }

    /// A 16-bit operand of any kind, as a source for the next opcode.
    pub fn read_value16(&mut self, operand: Operand) -> Option<Value16> {
        self.at.value16(operand).or_else(|| {
            let scratch = Area::ScratchWord.at(0);
            self.ask(Routine::Move, false, &[argument(operand, false, false)], scratch);
            Some(Value16 { word: self.at.word_at(scratch)?.into(), plus: I16::ZERO })
        })
    }

    /// Has a routine put its answer in scratch memory, which holds 0 if the routine fails.
    pub fn ask(&mut self, routine: Routine, wide: bool, inputs: &[Argument], answer: Element) {
        let answer = Argument::new(Mode::Memory(answer));
        self.call_routine(Bit::ON, Routine::Move, false, &[constant(0), answer], 0);
        let mut arguments = Arguments::new();
        inputs.iter().chain([&answer]).for_each(|&argument| _ = arguments.try_push(argument));
        self.call_routine(Bit::ON, routine, wide, &arguments, 0);
    }

    /// Emits a call. `hash` names the routine's slot, if it has one.
    pub fn call_routine(
        &mut self,
        drive: Bit,
        which: Routine,
        wide: bool,
        arguments: &[Argument],
        hash: u32,
    ) {
        let (routine, place) = (RoutineId(which as u8), self.place());
        let options = self.options | if wide { options::WIDE } else { 0 };
        let resolved = |&argument: &Argument| {
            argument
                .resolved_in(self.at.layout)
                .filter(|_| self.format >= Format::V2)
                .unwrap_or(argument)
        };
        let mut all = Arguments::new();
        arguments.iter().map(resolved).for_each(|argument| _ = all.try_push(argument));
        let arguments = all.as_slice();
        self.logic.direct().mark(MarkKind::Point, place);
        if which.timing() == Timing::Driven {
            return self.logic.direct().emit_with(op::Apply { drive, routine, options }, arguments);
        }
        let slot = self.at.word_at(Area::Slot.at(self.slots_used)).unwrap_or(WordMut::new(0));
        self.slots_used += 1;
        self.key(hash, 2 * usize::from(slot.0), KeyKind::Slot);
        self.logic.direct().emit_with(op::Track { drive, routine, options, slot }, arguments);
    }
}

pub(super) fn constant(value: i32) -> Argument {
    Argument::new(Mode::Integer(value))
}

/// An instruction's operands, and its variant. A text is a constant of its length, and all text
/// follows in constants of four bytes each.
pub(super) fn arguments(instruction: &Instruction) -> Arguments {
    let mut arguments = Arguments::new();
    let operands = instruction.operands().iter().zip(instruction.row().roles);
    for (position, (&operand, role)) in operands.enumerate() {
        _ = arguments.try_push(match operand.base {
            Base::Text => constant(instruction.text_at(position).len() as i32),
            _ => argument(operand, role.is_wide(instruction.is_wide()), false),
        });
    }
    if let Some(variant) = instruction.row().variant {
        _ = arguments.try_push(constant(variant.into()));
    }
    let mut text = instruction.text_bytes();
    while let four @ [1..=u8::MAX, ..] = [(); 4].map(|()| text.next().unwrap_or(0)) {
        _ = arguments.try_push(constant(i32::from_le_bytes(four)));
    }
    arguments
}
