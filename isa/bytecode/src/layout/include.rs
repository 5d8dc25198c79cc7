//! Making a layout: from what a program names, or from the rows of an image.

use core::ops::Range;

use super::{AfterGap, Area, Layout, SYSTEM_SPECIALS};

/// A gap of fewer bytes is not worth one of the few that a layout can have.
const NARROWEST_GAP: usize = 32;
/// Gaps need image format 2, so they are kept only where together they save this many bytes.
const LEAST_SAVING: usize = 256;

impl Layout {
    /// Adds what every layout has.
    pub(crate) fn include_system(&mut self) {
        self.widen(Area::Constant, 0..Area::Constant.capacity());
        self.widen(Area::SpecialRelay, 0..SYSTEM_SPECIALS);
        self.widen(Area::SpecialRegister, 0..SYSTEM_SPECIALS);
    }

    /// Adds every device.
    pub fn include_all_devices(&mut self) {
        for &area in Area::ALL.iter().filter(|area| area.is_device()) {
            self.include(area, 0..area.capacity());
        }
    }

    /// Adds elements of an area, as far as its capacity goes. They will lie in one extent.
    pub fn include(&mut self, area: Area, indexes: Range<u16>) {
        if !area.may_have_gaps() {
            return self.widen(area, indexes);
        }
        let indexes = indexes.start..indexes.end.min(area.capacity());
        let held = self.extent_from(area.at(indexes.start)).indexes();
        if indexes.is_empty() || (held.start == indexes.start && indexes.end <= held.end) {
            return;
        }
        if self.later.is_full() {
            self.close_narrowest_gap();
        }
        self.join(area, indexes);
    }

    /// Gives each area one extent, from its lowest index to its highest.
    pub fn close_gaps(&mut self) {
        while self.has_gaps() {
            self.close_narrowest_gap();
        }
    }

    /// The same, unless the gaps save enough RAM to be worth a later image format.
    pub fn close_gaps_that_save_little(&mut self) {
        let saved: usize = self.later.iter().map(|&later| self.gap_bytes(later)).sum();
        if saved < LEAST_SAVING {
            self.close_gaps();
        }
    }

    /// Adds a row of an image's layout, and tells whether it is a valid one. A row for an area
    /// that has elements already must lie above them with a gap, or else hold its only extent.
    pub fn read_row(&mut self, area: Area, indexes: Range<u16>) -> bool {
        let held = self.range(area);
        if held.is_empty() || indexes.start <= held.end {
            let is_one_extent = held == self.lowest(area).indexes();
            self.widen(area, indexes.clone());
            return is_one_extent && self.lowest(area).indexes() == indexes;
        }
        let extent = AfterGap { area, first: indexes.start, end: indexes.end };
        let is_valid = area.may_have_gaps()
            && !indexes.is_empty()
            && indexes.end <= area.capacity()
            && self.later.try_push(extent).is_ok();
        self.place_areas();
        is_valid
    }

    /// Has the lowest extent of an area hold these indexes too.
    fn widen(&mut self, area: Area, indexes: Range<u16>) {
        // Hosts count terminals from 0.
        let from_zero = matches!(area, Area::Input | Area::Output | Area::Terminal);
        let start = if from_zero { 0 } else { indexes.start };
        let end = indexes.end.min(area.capacity());
        let held = self.lowest(area).indexes();
        if indexes.start >= end || (held.start <= start && end <= held.end) {
            return;
        }
        let first = if held.is_empty() { start } else { start.min(held.start) };
        self.set_lowest(area, first..end.max(held.end));
        // Writing some outputs early must not disturb any of the others.
        let terminals = self.lowest(Area::Terminal).count;
        if terminals > 0 {
            self.set_lowest(Area::Terminal, 0..terminals.max(self.lowest(Area::Output).count));
        }
        self.place_areas();
    }

    /// Makes one extent of these indexes and of all extents near them.
    fn join(&mut self, area: Area, mut joined: Range<u16>) {
        let near = NARROWEST_GAP.div_ceil(area.unit().max(1)) as u16;
        let mut absorb = |other: Range<u16>| {
            let is_near = other.start < joined.end + near && joined.start < other.end + near;
            if is_near {
                joined = joined.start.min(other.start)..joined.end.max(other.end);
            }
            is_near
        };
        let lowest = self.lowest(area).indexes();
        let is_apart = !lowest.is_empty() && !absorb(lowest.clone());
        self.later.retain(|later| later.area != area || !absorb(later.first..later.end));
        if !is_apart {
            self.set_lowest(area, joined);
        } else if lowest.start < joined.start {
            self.insert_later(area, joined);
        } else {
            self.set_lowest(area, joined);
            self.insert_later(area, lowest);
        }
        self.place_areas();
    }

    /// There must be room for it.
    fn insert_later(&mut self, area: Area, indexes: Range<u16>) {
        let mut carried = AfterGap { area, first: indexes.start, end: indexes.end };
        for later in &mut self.later {
            if later.area == area && later.first > carried.first {
                core::mem::swap(later, &mut carried);
            }
        }
        _ = self.later.try_push(carried);
    }

    fn gap_before(&self, later: AfterGap) -> Range<u16> {
        let below = self.held(later.area, 0..later.first).last();
        below.map_or(0, |below| below.end)..later.first
    }

    fn gap_bytes(&self, later: AfterGap) -> usize {
        self.gap_before(later).len() * later.area.unit()
    }

    fn close_narrowest_gap(&mut self) {
        if let Some(later) = self.later.iter().copied().min_by_key(|&later| self.gap_bytes(later)) {
            self.join(later.area, self.gap_before(later));
        }
    }

    fn set_lowest(&mut self, area: Area, indexes: Range<u16>) {
        if let Some(lowest) = self.lowest.get_mut(area as usize) {
            lowest.first = indexes.start;
            lowest.count = indexes.end - indexes.start;
        }
    }

    fn place_areas(&mut self) {
        let mut offset = 0;
        for (&area, lowest) in Area::ALL.iter().zip(&mut self.lowest) {
            offset += if area.holds_bits() { 0 } else { offset % 2 };
            lowest.offset = offset;
            let mut count = u32::from(lowest.count);
            for later in self.later.iter().filter(|later| later.area == area) {
                count += u32::from(later.end - later.first);
            }
            offset += count * area.unit() as u32;
        }
        self.size = offset;
    }
}
