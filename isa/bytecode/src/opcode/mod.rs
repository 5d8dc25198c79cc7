//! The bytecode.
//!
//! An instruction is an opcode byte, a count byte, and operands laid out as its [`Form`] says.

mod argument;
mod field;
mod operand;
mod operators;
mod shapes;
mod table;

pub use argument::{Argument, Mode};
pub use field::{
    Access, Bit, BitBlock, BitMut, Contact, FaultStep, Field, FieldKind, FieldType, Flags,
    RoutineId, Row, Target, Value16, Value32, Word, WordBlock, WordMut,
};
pub use operand::{Destination, Operand, OperandForm, Source};
pub use operators::{Digits, FloatOperator, Line, Operator};
pub use table::{Opcode, op};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

use crate::Features;
use crate::image::Format;

const OPCODES_OF_FORMAT_1: u8 = 100;

/// Bits of the `accept` field of a test: the orders of its two values that give "on".
pub mod order {
    /// The first is less than the second.
    pub const LESS: u8 = 1;
    /// They are equal.
    pub const EQUAL: u8 = 2;
    /// The first is greater than the second.
    pub const GREATER: u8 = 4;
}

/// Bits of the `options` field of a routine call.
pub mod options {
    /// Values have 32 bits.
    pub const WIDE: u8 = 1;
    /// Positioning uses the FX3U's special devices, not the FX1N's.
    pub const FX3_AXES: u8 = 2;
    /// An error goes to where the latest `Guard` said, and does not just skip the routine.
    pub const GUARDED: u8 = 4;
}

/// How deep `Loop`s may nest.
pub const LOOP_LEVELS: usize = 5;

/// The part of the runtime that has an opcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// Ladder that every build runs.
    Basic,
    /// Routine calls, and the fast forms of applied instructions.
    Applied,
    /// The fast forms of floating-point instructions.
    Float,
    /// The typed register opcodes of Simple-C and macros.
    Script,
}

impl Class {
    /// What an image with such an opcode needs.
    pub const fn features(self) -> Features {
        match self {
            Self::Basic => Features::empty(),
            Self::Applied => Features::APPLIED,
            Self::Float => Features::APPLIED.union(Features::FLOAT),
            Self::Script => Features::APPLIED.union(Features::SCRIPT),
        }
    }
}

/// What the count byte of an instruction counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The fields come once, and the count is 1.
    Single,
    /// The fields come `count` times, and are carried out in order with one dispatch.
    Run,
    /// The fields come once, followed by `count` [`Argument`]s.
    WithArguments,
}

/// The fields of one opcode, as they lie in the code.
pub trait Op: FromBytes + IntoBytes + Immutable + KnownLayout + Unaligned + Copy + 'static {
    /// The opcode that they follow.
    const OPCODE: Opcode;
}

impl Opcode {
    /// The first image format that has it.
    pub const fn format(self) -> Format {
        if (self as u8) < OPCODES_OF_FORMAT_1 { Format::V1 } else { Format::V2 }
    }

    /// Bytes that its fields take.
    pub fn size(self) -> usize {
        self.fields().map(|field| usize::from(field.size)).sum()
    }

    /// Splits one set of encoded fields.
    pub fn split(self, mut encoded: &[u8]) -> impl Iterator<Item = (Field, &[u8])> {
        self.fields()
            .map_while(move |field| Some((field, encoded.split_off(..usize::from(field.size))?)))
    }

    /// The RAM that one set of encoded fields reaches.
    pub fn accesses(self, encoded: &[u8]) -> impl Iterator<Item = Access> {
        self.split(encoded).flat_map(|(field, encoded)| field.accesses(encoded))
    }

    /// Whether an item of it can cause an operation error.
    pub fn can_fail(self) -> bool {
        self.fields().any(|field| field.kind == FieldKind::FaultStep)
    }
}

/// One instruction, cut out of the code.
#[derive(Clone, Copy, Debug)]
pub struct Instruction<'c> {
    /// Its opcode.
    pub opcode: Opcode,
    /// Its arguments, if it has that form.
    pub arguments: &'c [Argument],
    repeats: usize,
    fields: &'c [u8],
}

impl<'c> Instruction<'c> {
    /// The routine that it calls, if any.
    pub fn routine(&self) -> Option<crate::routine::Routine> {
        let mut fields = self.opcode.split(self.items().next()?);
        let (_, number) = fields.find(|(field, _)| matches!(field.kind, FieldKind::Routine))?;
        crate::routine::Routine::from_number(*number.first()?)
    }

    /// Cuts the first instruction off `code`, unless it is unknown, has a wrong count or ends too soon.
    pub fn take(code: &mut &'c [u8]) -> Option<Self> {
        let (&[number, count], rest) = code.split_first_chunk()?;
        let opcode = Opcode::from_number(number)?;
        let (repeats, arguments) = match (opcode.form(), usize::from(count)) {
            (Form::Single, 1) => (1, 0),
            (Form::Run, repeats @ 1..) => (repeats, 0),
            (Form::WithArguments, arguments) => (1, arguments),
            _ => return None,
        };
        let (fields, rest) = rest.split_at_checked(repeats * opcode.size())?;
        let (arguments, rest) = <[Argument]>::ref_from_prefix_with_elems(rest, arguments).ok()?;
        *code = rest;
        Some(Self { opcode, arguments, repeats, fields })
    }

    /// Each set of encoded fields: one, or as many as the run has.
    pub fn items(&self) -> impl Iterator<Item = &'c [u8]> + use<'c> {
        let (mut fields, size) = (self.fields, self.opcode.size());
        (0..self.repeats).map_while(move |_| fields.split_off(..size))
    }
}
