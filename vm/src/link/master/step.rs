//! Cutting a request into whole words, for the host links.

use super::job::{Job, Progress, Values, per_word, place, width};
use crate::hal::Request;

/// The part of a Modbus request that lies in one word. To write only some of its bits, the word is
/// read first.
pub(super) struct Step {
    /// An address of the T100M+ map.
    pub word: u16,
    /// Whether the next message writes it.
    pub writes: bool,
    bits: u16,
    /// Which of the values in that word are concerned.
    first: u16,
    count: u16,
    is_for_writing: bool,
}

impl Job {
    pub fn step(&self) -> Option<Step> {
        let Request::Modbus { function, address, count: total } = self.request else { return None };
        let (bits, next) = (width(function), address + self.done);
        let per_word = per_word(bits);
        let (first, is_for_writing) = (next % per_word, function >= 5);
        let count = (per_word.get() - first).min(total - self.done);
        let writes = is_for_writing && (count == per_word.get() || self.held.is_some());
        Some(Step { word: next / per_word, writes, bits, first, count, is_for_writing })
    }

    pub fn word_to_write(&self, step: &Step, values: &Values<'_, '_>) -> u16 {
        (0..step.count).fold(self.held.unwrap_or(0), |word, index| {
            let (_, shift, mask) = place(step.bits, step.first + index);
            word & !(mask << shift) | values.get(step.bits, self.done + index) << shift
        })
    }

    /// `word` is what has been read, if anything.
    pub fn after_step(&mut self, step: &Step, values: &mut Values<'_, '_>, word: u16) -> Progress {
        match (step.is_for_writing, step.writes) {
            (true, false) => {
                self.held = Some(word);
                return Progress::More;
            }
            (true, true) => self.held = None,
            (false, _) => (0..step.count).for_each(|index| {
                let (_, shift, mask) = place(step.bits, step.first + index);
                values.set(step.bits, self.done + index, word >> shift & mask);
            }),
        }
        self.pass(step.count)
    }
}
