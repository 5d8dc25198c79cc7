//! Where everything lives in RAM.
//!
//! Each [`Area`] has one [`Extent`] of its indexes, or several with gaps between their numbers. In
//! RAM there are no gaps: one extent follows the other.
//!
//! A bit takes a whole byte, 0 or 1, so that reading a contact is one load.

mod area;
mod bounds;
mod include;

use core::ops::Range;

pub use area::{Area, Element};
use arrayvec::ArrayVec;
pub use bounds::IndexBounds;

/// The special relays and registers that the scan itself uses, and so every layout has.
pub const SYSTEM_SPECIALS: u16 = 72;
/// The most gaps in a layout. Each costs every runtime six bytes of RAM, used or not.
pub const MOST_GAPS: usize = 24;

const AREAS: usize = Area::ALL.len();

/// Elements of an area with consecutive indexes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    offset: u32,
    first: u16,
    count: u16,
}

impl Extent {
    /// The indexes of its elements.
    #[inline]
    pub fn indexes(self) -> Range<u16> {
        self.first..self.first + self.count
    }

    /// Its bytes of RAM, given its area.
    #[inline]
    pub fn bytes(self, area: Area) -> Range<usize> {
        let start = self.offset as usize;
        start..start + usize::from(self.count) * area.unit()
    }
}

/// An extent that has a gap before it. Its offset follows from the extents below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct AfterGap {
    area: Area,
    first: u16,
    end: u16,
}

/// The elements that each area has, and from that every address.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// The lowest extent of each area, which is mostly its only one.
    lowest: [Extent; AREAS],
    /// Those of one area are in rising order.
    later: ArrayVec<AfterGap, MOST_GAPS>,
    size: u32,
}

impl Default for Layout {
    /// The smallest layout.
    fn default() -> Self {
        let mut layout = Self::empty();
        layout.include_system();
        layout
    }
}

impl Layout {
    /// No layout to run on, until [`include_system`](Self::include_system).
    #[inline(always)]
    pub(crate) fn empty() -> Self {
        Self { lowest: [Extent::default(); AREAS], later: ArrayVec::new(), size: 0 }
    }

    #[inline]
    fn lowest(&self, area: Area) -> Extent {
        self.lowest.get(area as usize).copied().unwrap_or_default()
    }

    /// Bytes of RAM in all.
    pub fn size(&self) -> usize {
        self.size as usize
    }

    /// Whether any area has more than one extent.
    pub fn has_gaps(&self) -> bool {
        !self.later.is_empty()
    }

    /// The indexes of an area from its lowest to its highest, with any gaps.
    #[inline]
    pub fn range(&self, area: Area) -> Range<u16> {
        let lowest = self.lowest(area).indexes();
        let highest = self.later.iter().rfind(|later| area.may_have_gaps() && later.area == area);
        lowest.start..highest.map_or(lowest.end, |highest| highest.end)
    }

    /// The bytes of a whole area.
    #[inline]
    pub fn bytes(&self, area: Area) -> Range<usize> {
        match area.may_have_gaps() {
            true => self.bytes_of(area, 0..u16::MAX),
            false => self.lowest(area).bytes(area),
        }
    }

    /// The bytes of those of some elements that it has.
    pub fn bytes_of(&self, area: Area, indexes: Range<u16>) -> Range<usize> {
        let start = self.extent_from(area.at(indexes.start)).offset as usize;
        let end = self.extent_from(area.at(indexes.end)).offset as usize;
        start..end.max(start)
    }

    /// The bytes from an element to the end of its extent.
    #[inline]
    pub fn bytes_from(&self, element: Element) -> Option<Range<usize>> {
        let (area, lowest) = (element.area, self.lowest(element.area));
        let skipped = element.index.wrapping_sub(lowest.first);
        if skipped < lowest.count {
            let all = lowest.bytes(area);
            return Some(all.start + usize::from(skipped) * area.unit()..all.end);
        }
        if area.may_have_gaps() { self.later_bytes_from(element) } else { None }
    }

    #[cold]
    fn later_bytes_from(&self, element: Element) -> Option<Range<usize>> {
        let later = self.extent_from(element);
        (later.first == element.index && later.count > 0).then(|| later.bytes(element.area))
    }

    /// The first elements that it has at or above one. If there are none, the extent is empty and
    /// lies at the end of the area.
    // A microcontroller keeps one copy.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn extent_from(&self, from: Element) -> Extent {
        let mut extent = self.lowest(from.area);
        let mut later = self.later.iter();
        while extent.indexes().end <= from.index {
            let offset = extent.bytes(from.area).end as u32;
            let Some(next) = later.find(|later| later.area == from.area) else {
                return Extent { offset, first: u16::MAX, count: 0 };
            };
            extent = Extent { offset, first: next.first, count: next.end - next.first };
        }
        let skipped = from.index.saturating_sub(extent.first);
        Extent {
            offset: extent.offset + u32::from(skipped) * from.area.unit() as u32,
            first: extent.first + skipped,
            count: extent.count - skipped,
        }
    }

    /// The parts of some indexes of an area that it has, lowest first.
    pub fn held(&self, area: Area, mut indexes: Range<u16>) -> impl Iterator<Item = Range<u16>> {
        core::iter::from_fn(move || {
            let extent = self.extent_from(area.at(indexes.start)).indexes();
            indexes.start = extent.end;
            Some(extent.start..extent.end.min(indexes.end)).filter(|part| !part.is_empty())
        })
    }

    /// The indexes of each extent of an area, lowest first.
    pub fn extents(&self, area: Area) -> impl Iterator<Item = Range<u16>> {
        self.held(area, 0..u16::MAX)
    }

    /// The element that holds the byte at `offset`.
    pub fn element_at(&self, offset: usize) -> Option<Element> {
        // Areas lie in the order of `ALL`, so it is the last that starts at or below the offset.
        let starts_below = |&&area: &&Area| self.lowest(area).offset as usize <= offset;
        let area = *Area::ALL.iter().rfind(starts_below)?;
        let mut skipped = (offset - self.lowest(area).offset as usize).checked_div(area.unit())?;
        for indexes in self.extents(area) {
            if skipped < indexes.len() {
                return Some(area.at(indexes.start + skipped as u16));
            }
            skipped -= indexes.len();
        }
        None
    }
}
