//! A record of chosen values, in memory of a fixed size.

use core::cell::Cell;

use arrayvec::ArrayVec;

use super::DebugError;
use crate::machine::memory::Memory;
use crate::machine::memory::pattern;
use crate::{Value, Variable};

/// A row starts with its time, in two words.
const TIME_WORDS: usize = 2;

/// The values of some variables at the end of each scan that changed one of them. When the buffer
/// is full, the oldest samples make way.
#[derive(Debug)]
pub struct Trace<'b> {
    variables: ArrayVec<Variable, 16>,
    buffer: &'b mut [u32],
    /// The row for the next sample.
    next: usize,
    held: usize,
}

/// One row of a [`Trace`].
#[derive(Clone, Copy, Debug)]
pub struct Sample<'t> {
    variables: &'t [Variable],
    row: &'t [u32],
}

impl Sample<'_> {
    /// When its scan began.
    pub fn time_us(&self) -> u64 {
        self.row.iter().take(TIME_WORDS).fold(0, |time, &word| time << 32 | u64::from(word))
    }

    /// The values, in the order of the trace's variables.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.variables
            .iter()
            .zip(self.row.iter().skip(TIME_WORDS))
            .map(|(variable, &word)| variable.decode(word))
    }
}

impl<'b> Trace<'b> {
    /// Traces up to 16 variables. A sample takes two words of `buffer`, and one for each variable.
    pub fn new(variables: &[Variable], buffer: &'b mut [u32]) -> Result<Self, DebugError> {
        Ok(Self {
            variables: variables.try_into().or(Err(DebugError::Full))?,
            buffer,
            next: 0,
            held: 0,
        })
    }

    fn width(&self) -> usize {
        TIME_WORDS.saturating_add(self.variables.len())
    }

    fn rows(&self) -> usize {
        self.buffer.len() / self.width()
    }

    /// The samples, oldest first.
    pub fn samples(&self) -> impl DoubleEndedIterator<Item = Sample<'_>> {
        (1..=self.held).rev().filter_map(|age| {
            let start = (self.next + self.rows() - age).checked_rem(self.rows())? * self.width();
            Some(Sample {
                variables: &self.variables,
                row: self.buffer.get(start..start + self.width())?,
            })
        })
    }

    pub(super) fn record(&mut self, time_us: u64, memory: Memory<'_>) {
        let values = self.variables.iter().map(|variable| {
            let cells = variable
                .bytes(memory.cells, memory.layout)
                .and_then(|bytes| memory.cells.get(bytes));
            pattern(cells.unwrap_or_default().iter().map(Cell::get))
        });
        let is_same =
            |last: Sample<'_>| last.row.iter().skip(TIME_WORDS).copied().eq(values.clone());
        if self.samples().next_back().is_some_and(is_same) {
            return;
        }
        let (rows, start) = (self.rows(), self.next * self.width());
        let words = [(time_us >> 32) as u32, time_us as u32].into_iter().chain(values);
        self.buffer.iter_mut().skip(start).zip(words).for_each(|(slot, word)| *slot = word);
        (self.next, self.held) =
            ((self.next + 1).checked_rem(rows).unwrap_or(0), (self.held + 1).min(rows));
    }
}
