//! Ladder logic as bit-stack opcodes, one for one.

use super::address::Addresses;
use super::logic::{Logic, Store};
use crate::fx::Join;
use crate::image::{Assembler, MarkKind, Place, Section};
use crate::layout::{Area, Layout};
use crate::opcode::{Bit, BitMut, Opcode, op};

pub(super) struct Plain<'a, 'o> {
    assembler: &'a mut Assembler<'o>,
    /// Scratch bit 0 carries each drive, and bit 1 is lent out.
    drive: BitMut,
}

impl<'a, 'o> Plain<'a, 'o> {
    pub fn new(layout: &Layout, assembler: &'a mut Assembler<'o>) -> Self {
        Self { assembler, drive: Addresses::of(layout).bit(Area::Scratch.at(0)) }
    }
}

impl<'o> Logic<'o> for Plain<'_, 'o> {
    fn contact(&mut self, join: Join, bit: Bit, negated: bool) {
        match (join, negated) {
            (Join::Load, false) => self.assembler.emit(op::Load { bit }),
            (Join::Load, true) => self.assembler.emit(op::LoadNot { bit }),
            (Join::And, false) => self.assembler.emit(op::And { bit }),
            (Join::And, true) => self.assembler.emit(op::AndNot { bit }),
            (Join::Or, false) => self.assembler.emit(op::Or { bit }),
            (Join::Or, true) => self.assembler.emit(op::OrNot { bit }),
        }
    }

    fn join(&mut self, join: Join) {
        match join {
            Join::Load => {}
            Join::And => self.assembler.emit(op::AndBlock {}),
            Join::Or => self.assembler.emit(op::OrBlock {}),
        }
    }

    fn invert(&mut self) {
        self.assembler.emit(op::Invert {});
    }

    fn edge(&mut self, memory: BitMut, rising: bool) {
        if rising {
            self.assembler.emit(op::Rise { memory });
        } else {
            self.assembler.emit(op::Fall { memory });
        }
    }

    fn push(&mut self) {
        self.assembler.emit(op::Push {});
    }

    fn peek(&mut self) {
        self.assembler.emit(op::Peek {});
    }

    fn pop(&mut self) {
        self.assembler.emit(op::Pop {});
    }

    fn store(&mut self, to: BitMut, how: Store) {
        match how {
            Store::Assign => self.assembler.emit(op::Out { to }),
            Store::Set => self.assembler.emit(op::Set { to }),
            Store::Reset => self.assembler.emit(op::Reset { to }),
        }
    }

    fn take(&mut self) -> Bit {
        self.store(self.drive, Store::Assign);
        self.drive.into()
    }

    fn scratch(&mut self) -> u16 {
        1
    }

    fn item(&mut self, opcode: Opcode, fields: &[u8]) {
        self.assembler.begin(opcode, 1);
        self.assembler.append(Section::Code, fields);
    }

    fn direct(&mut self) -> &mut Assembler<'o> {
        self.assembler
    }

    fn tables(&mut self) -> &mut Assembler<'o> {
        self.assembler
    }

    fn line(&mut self, kind: MarkKind, place: Place) {
        self.assembler.mark(kind, place);
    }
}
