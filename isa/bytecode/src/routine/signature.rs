//! What a routine's operands must be.

use crate::opcode::{Argument, Mode};

/// Text of up to 32 bytes follows an instruction's operands, four bytes to a constant.
const TEXT_ARGUMENTS: u8 = (crate::fx::MAX_TEXT / 4) as u8;

/// The operands of a routine, as the verifier needs them.
///
/// It is written as names. A bare name is a constant or memory. `&name` is memory, and `*name` is
/// a span, or memory that holds a [`Reference`](crate::record::Reference). `name?` may be left out, and
/// `name...` is up to eight constants of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signature {
    fewest: u8,
    most: u8,
    /// A bit for each position that must be memory.
    memory: u8,
}

impl Signature {
    pub(super) const fn parse(operands: &str) -> Self {
        let mut signature = Self { fewest: 0, most: 0, memory: 0 };
        let mut rest = operands.as_bytes();
        while let [character, after @ ..] = rest {
            let ends_name = matches!(after, [] | [b' ', ..]);
            match (character, ends_name) {
                (b'&' | b'*', _) => signature.memory |= 1 << signature.most,
                (b'?', true) => signature.most += 1,
                (b'.', true) => signature.most += TEXT_ARGUMENTS,
                (_, true) => {
                    signature.fewest += 1;
                    signature.most += 1;
                }
                (_, false) => {}
            }
            rest = after;
        }
        signature
    }

    /// How many operands a call may have.
    pub fn counts(self) -> core::ops::RangeInclusive<usize> {
        self.fewest.into()..=self.most.into()
    }

    /// Whether the operand at a position must be memory.
    pub fn needs_memory(self, position: usize) -> bool {
        self.memory.unbounded_shr(position as u32) & 1 != 0
    }

    /// Whether a call may have these arguments.
    pub fn accepts(self, arguments: &[Argument]) -> bool {
        let suits = |(position, argument): (usize, &Argument)| match argument.mode() {
            Some(Mode::Integer(_) | Mode::Float(_)) => !self.needs_memory(position),
            Some(Mode::Memory(_) | Mode::Group(..) | Mode::WordBit(..) | Mode::Span(_)) => true,
            None => false,
        };
        self.counts().contains(&arguments.len()) && arguments.iter().enumerate().all(suits)
    }
}
