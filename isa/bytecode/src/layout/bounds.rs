//! The devices that a project lets an index reach.

use core::ops::Range;

use super::{Area, Element};
use crate::device::FIRST_LONG_COUNTER;
use crate::image::AreaRange;

/// Ranges of devices, in rising order within each kind. A timer's or counter's row names the area
/// of its contact.
#[derive(Clone, Copy, Debug, Default)]
pub struct IndexBounds<'a>(pub &'a [AreaRange]);

impl IndexBounds<'_> {
    /// The indexes to which an index register may move an element: the range that holds it, or else
    /// the next above, or else the last. Where its kind has no range, that is the whole area.
    #[inline]
    pub fn around(self, element: Element) -> Range<u16> {
        if self.0.is_empty() { 0..element.area.capacity() } else { self.search(element) }
    }

    #[inline(never)]
    fn search(self, Element { area, index }: Element) -> Range<u16> {
        use Area::*;
        let (kind, number_of_first) = match area {
            TimerValue | TimerRecord => (TimerContact, 0),
            CounterValue | CounterRecord => (CounterContact, 0),
            LongCounterValue | LongCounterRecord => (CounterContact, FIRST_LONG_COUNTER),
            _ => (area, 0),
        };
        let mut numbers = 0..u16::MAX;
        for row in self.0.iter().filter(|row| row.area == u16::from(kind.id())) {
            numbers = row.start.get()..row.end.get();
            if index.saturating_add(number_of_first) < numbers.end {
                break;
            }
        }
        let index_of = |number: u16| number.saturating_sub(number_of_first).min(area.capacity());
        index_of(numbers.start)..index_of(numbers.end)
    }
}
