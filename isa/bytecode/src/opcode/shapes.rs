//! The fields of every opcode, packed at compile time into a table that suits a small flash.

use super::{Class, Field, FieldKind, Form, Opcode};

/// Room for the different fields that there are.
const KINDS: usize = if cfg!(feature = "applied") { 40 } else { 20 };
/// A build has no need of the shapes of opcodes that it refuses.
#[allow(clippy::indexing_slicing, reason = "a bad index here fails the build")]
const fn is_wanted(opcode: usize) -> bool {
    let is_basic = matches!(Opcode::DECLARED[opcode].0, Class::Basic);
    (cfg!(feature = "applied") || is_basic) && crate::linked::has_opcode(Opcode::ALL[opcode])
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

/// An opcode's head has its class and its form above where its fields start.
const FORM_SHIFT: u32 = 12;
const CLASS_SHIFT: u32 = 14;
const START_MASK: u16 = (1 << FORM_SHIFT) - 1;

struct Shapes {
    kinds: [Field; KINDS],
    /// The fields of one opcode after another, as indexes into `kinds`.
    fields: [u8; FIELDS],
    /// That of each opcode, and then where the fields of the last end.
    heads: [u16; OPCODES + 1],
}

#[allow(clippy::indexing_slicing, reason = "a bad index here fails the build")]
static SHAPES: Shapes = {
    let mut shapes = Shapes {
        kinds: [Field { kind: FieldKind::Number, size: 0 }; KINDS],
        fields: [0; FIELDS],
        heads: [0; OPCODES + 1],
    };
    let (mut opcode, mut next) = (0, 0);
    while opcode < OPCODES {
        assert!(Opcode::ALL[opcode] as usize == opcode, "opcodes are numbered without a gap");
        let (class, form, mut rest) = Opcode::DECLARED[opcode];
        shapes.heads[opcode] |= (class as u16) << CLASS_SHIFT | (form as u16) << FORM_SHIFT;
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
        shapes.heads[opcode] = next as u16;
    }
    assert!(next <= START_MASK as usize);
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
        match self.head().map(|head| head >> CLASS_SHIFT) {
            Some(0) => Class::Basic,
            Some(1) | None => Class::Applied,
            Some(2) => Class::Float,
            Some(_) => Class::Script,
        }
    }

    /// What its count byte counts.
    pub fn form(self) -> Form {
        match self.head().unwrap_or(0) >> FORM_SHIFT & 3 {
            0 => Form::Single,
            1 => Form::Run,
            _ => Form::WithArguments,
        }
    }

    fn head(self) -> Option<u16> {
        SHAPES.heads.get(..OPCODES)?.get(self as usize).copied()
    }

    /// Its fields, in order.
    pub fn fields(self) -> impl Iterator<Item = Field> {
        let start =
            |opcode| SHAPES.heads.get(opcode).map_or(0, |head: &u16| (head & START_MASK).into());
        let own = SHAPES.fields.get(start(self as usize)..start(self as usize + 1));
        own.unwrap_or_default()
            .iter()
            .map_while(|&kind| SHAPES.kinds.get(usize::from(kind)).copied())
    }
}

#[cfg(all(test, feature = "applied"))]
mod tests {
    use super::Opcode;

    #[test]
    fn each_opcode_unpacks_as_it_is_declared() {
        for (&opcode, &(class, form, fields)) in Opcode::ALL.iter().zip(Opcode::DECLARED) {
            assert_eq!((opcode.class(), opcode.form()), (class, form));
            assert!(opcode.fields().eq(fields.iter().copied()), "{opcode:?}");
        }
    }
}
