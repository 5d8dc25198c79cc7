//! The fields of every opcode, packed at compile time into a table that suits a small flash.

use super::{Class, Field, FieldKind, Form, Opcode};

/// Room for the different fields that there are.
const KINDS: usize = if cfg!(feature = "applied") { 40 } else { 20 };
/// A build without `applied` refuses all but the basic opcodes, and has no need of their shapes.
#[allow(clippy::indexing_slicing, reason = "a bad index here fails the build")]
const fn is_wanted(opcode: usize) -> bool {
    cfg!(feature = "applied") || matches!(Opcode::DECLARED[opcode].0, Class::Basic)
}

/// Up to the last that is wanted.
const OPCODES: usize = {
    let mut count = Opcode::ALL.len();
    while !is_wanted(count - 1) {
        count -= 1;
    }
    count
};
#[allow(clippy::indexing_slicing, reason = "a bad index here fails the build")]
const FIELDS: usize = {
    let (mut total, mut opcode) = (0, 0);
    while opcode < OPCODES {
        total += if is_wanted(opcode) { Opcode::DECLARED[opcode].2.len() } else { 0 };
        opcode += 1;
    }
    total
};

struct Shapes {
    classes: [Class; OPCODES],
    forms: [Form; OPCODES],
    kinds: [Field; KINDS],
    /// The fields of one opcode after another, as indexes into `kinds`.
    fields: [u8; FIELDS],
    /// Where those of each opcode start, and where the last end.
    starts: [u16; OPCODES + 1],
}

#[allow(clippy::indexing_slicing, reason = "a bad index here fails the build")]
static SHAPES: Shapes = {
    let mut shapes = Shapes {
        classes: [Class::Basic; OPCODES],
        forms: [Form::Single; OPCODES],
        kinds: [Field { kind: FieldKind::Number, size: 0 }; KINDS],
        fields: [0; FIELDS],
        starts: [0; OPCODES + 1],
    };
    let (mut opcode, mut next) = (0, 0);
    while opcode < OPCODES {
        assert!(Opcode::ALL[opcode] as usize == opcode, "opcodes are numbered without a gap");
        let (class, form, mut rest) = Opcode::DECLARED[opcode];
        shapes.classes[opcode] = class;
        shapes.forms[opcode] = form;
        while let [field, after @ ..] = rest
            && is_wanted(opcode)
        {
            let mut kind = 0;
            while shapes.kinds[kind].size != 0 && key(shapes.kinds[kind]) != key(*field) {
                kind += 1;
            }
            (shapes.kinds[kind], shapes.fields[next]) = (*field, kind as u8);
            (rest, next) = (after, next + 1);
        }
        opcode += 1;
        shapes.starts[opcode] = next as u16;
    }
    shapes
};

/// Stands in for `==`, which cannot run at compile time.
const fn key(Field { kind, size }: Field) -> u32 {
    u32::from_le_bytes(match kind {
        FieldKind::Bits { len, writes } => [0, len, writes as u8, size],
        FieldKind::Words { len, writes } => [1, len, writes as u8, size],
        FieldKind::Row { item } => [2, item, 0, size],
        FieldKind::Number => [3, 0, 0, size],
        FieldKind::Target => [4, 0, 0, size],
        FieldKind::Routine => [5, 0, 0, size],
        FieldKind::Block { unit } => [6, unit, 0, size],
        FieldKind::Operand { len, writes } => [7, len, writes as u8, size],
        FieldKind::FaultStep => [8, 0, 0, size],
    })
}

impl Opcode {
    /// The part of the runtime that has it.
    pub fn class(self) -> Class {
        SHAPES.classes.get(self as usize).copied().unwrap_or(Class::Applied)
    }

    /// What its count byte counts.
    pub fn form(self) -> Form {
        SHAPES.forms.get(self as usize).copied().unwrap_or(Form::Single)
    }

    /// Its fields, in order.
    pub fn fields(self) -> impl Iterator<Item = Field> {
        let start = |opcode: usize| SHAPES.starts.get(opcode).map_or(0, |&start| start.into());
        let own = SHAPES.fields.get(start(self as usize)..start(self as usize + 1));
        own.unwrap_or_default()
            .iter()
            .map_while(|&kind| SHAPES.kinds.get(usize::from(kind)).copied())
    }
}
