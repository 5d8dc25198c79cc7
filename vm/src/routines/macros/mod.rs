//! The commands of HMI macros. Each checks all its room before it writes.
//!
//! Buffers are references that reach to the end of their area. An answer is the last operand.

pub(super) mod blocks;
pub(super) mod calendar;
mod decimal;
pub(super) mod export;
pub(super) mod files;
pub(super) mod links;
pub(super) mod numbers;
pub(super) mod panel;
pub(super) mod tables;
pub(super) mod text;
pub(super) mod timers;

use arrayvec::ArrayVec;
use rungvm_isa::Type;

use super::{Call, Outcome};
use crate::machine::fault::Cause;

/// A copy of a path, a command line or a number's text.
type ShortText = ArrayVec<u8, 255>;

impl Call<'_, '_> {
    fn word(&self, position: usize) -> Result<u16, Cause> {
        self.count(position).map(|count| count as u16)
    }

    /// The bits of a 32-bit operand.
    fn pair(&self, position: usize) -> Result<u32, Cause> {
        Ok(self.value_of(position, true)? as u32)
    }

    fn value_type(&self, position: usize) -> Result<Type, Cause> {
        Type::from_id(self.count(position)? as u8).ok_or(Cause::OUT_OF_RANGE)
    }

    fn answer(&self, value: impl Into<u32>) -> Outcome {
        self.put(self.arguments.len().saturating_sub(1), value.into() as i32)
    }

    /// The text that an operand refers to, unless it is too long.
    fn short_text(&self, position: usize) -> Result<Option<ShortText>, Cause> {
        let mut copy = ShortText::new();
        let fits = self.text(position)?.bytes().all(|byte| copy.try_push(byte).is_ok());
        Ok(fits.then_some(copy))
    }

    /// Writes some bytes and a zero to an operand.
    fn put_text(&self, position: usize, text: impl Iterator<Item = u8> + Clone) -> Outcome {
        let room = self.room(position, text.clone().count() + 1)?;
        room.iter().zip(text.chain([0])).for_each(|(cell, byte)| cell.set(byte));
        Ok(())
    }
}
