//! Gathers like operations into long runs.
//!
//! In program order, cells, timers and moves alternate, and each change of kind is a dispatch that
//! a processor cannot predict. So each operation joins the earliest run of its kind that comes after
//! everything it depends on. Memory ends up exactly as if program order had been kept.

use arrayvec::ArrayVec;
use zerocopy::FromBytes;
use zerocopy::little_endian::U16;

use super::address::Addresses;
use crate::image::{Assembler, Format, Section};
use crate::opcode::{Access, Bit, Opcode, op};

const LARGEST_ITEM: usize = size_of::<op::AddAny32>();
/// Entries in the table of uses, for each operation of the window.
const USES_PER_ITEM: usize = 16;
/// An access to more bytes than this, as by an index, counts as one to all bits or all words.
const WIDEST_ACCESS: usize = 256;
/// How many cells of two inputs in a row save more than a dispatch costs.
const CELLS_PER_DISPATCH: usize = 3;

#[derive(Debug)]
struct Item {
    fields: [u8; LARGEST_ITEM],
    /// The next item of the same run.
    next: u16,
}

#[derive(Debug)]
struct Run {
    opcode: Opcode,
    count: u8,
    first: u16,
    last: u16,
}

/// The latest runs to read and to write some address.
#[derive(Clone, Copy, Debug, Default)]
struct Uses {
    read: u16,
    written: u16,
}

impl Uses {
    /// The earliest run for another use.
    fn earliest(self, writes: bool) -> u16 {
        self.written.max(if writes { self.read } else { 0 })
    }

    fn note(&mut self, run: u16, writes: bool) {
        let latest = if writes { &mut self.written } else { &mut self.read };
        *latest = run.max(*latest);
    }
}

/// The uses of bits, or of words, taken together.
#[derive(Clone, Copy, Debug, Default)]
struct Totals {
    of_any: Uses,
    /// By accesses that are too wide to list.
    of_all: Uses,
}

/// Room to reorder up to `WINDOW` operations at a time, at about 110 bytes each.
#[derive(Debug)]
pub struct Workspace<const WINDOW: usize> {
    items: ArrayVec<Item, WINDOW>,
    runs: ArrayVec<Run, WINDOW>,
    /// Indexed by a hash of the address. A collision only keeps an order that could have changed.
    uses: [[Uses; USES_PER_ITEM]; WINDOW],
    bit_totals: Totals,
    word_totals: Totals,
    /// The number of `runs[0]`. Numbering on across flushes saves clearing `uses`.
    first_run: u16,
}

impl<const WINDOW: usize> Default for Workspace<WINDOW> {
    fn default() -> Self {
        const { assert!(0 < WINDOW && WINDOW <= 1 << 14) };
        let uses = [[Uses::default(); USES_PER_ITEM]; WINDOW];
        Self {
            items: ArrayVec::new(),
            runs: ArrayVec::new(),
            uses,
            bit_totals: Totals::default(),
            word_totals: Totals::default(),
            first_run: 0,
        }
    }
}

impl<const WINDOW: usize> Workspace<WINDOW> {
    pub(super) fn is_full(&self) -> bool {
        self.items.is_full()
    }

    /// Takes the next operation. There must be room for it.
    pub(super) fn add(&mut self, opcode: Opcode, fields: &[u8], at: Addresses<'_>) {
        let is_variable = |access: &Access| access.bytes.start > usize::from(Bit::ON.0);
        let accesses = || at.accesses(opcode, fields).filter(is_variable);
        let earliest = accesses().map(|access| self.earliest(&access)).max().unwrap_or(0);
        let position = self.join_run(opcode, earliest.saturating_sub(self.first_run).into());
        accesses().for_each(|access| self.note(&access, self.first_run + position));

        let mut item = Item { fields: [0; LARGEST_ITEM], next: 0 };
        item.fields.iter_mut().zip(fields).for_each(|(byte, value)| *byte = *value);
        _ = self.items.try_push(item);
    }

    /// The earliest run for an operation with this access.
    fn earliest(&mut self, access: &Access) -> u16 {
        let totals = *self.totals(access);
        let Some(entries) = Self::entries(access) else {
            return totals.of_any.earliest(access.writes);
        };
        let own = entries.filter_map(|entry| self.uses.as_flattened().get(entry));
        own.fold(totals.of_all.earliest(access.writes), |run, uses| {
            run.max(uses.earliest(access.writes))
        })
    }

    fn note(&mut self, access: &Access, run: u16) {
        self.totals(access).of_any.note(run, access.writes);
        let Some(entries) = Self::entries(access) else {
            return self.totals(access).of_all.note(run, access.writes);
        };
        for entry in entries {
            if let Some(uses) = self.uses.as_flattened_mut().get_mut(entry) {
                uses.note(run, access.writes);
            }
        }
    }

    fn totals(&mut self, access: &Access) -> &mut Totals {
        if access.unit == 2 { &mut self.word_totals } else { &mut self.bit_totals }
    }

    /// The entry of `uses` for each address, unless there are too many.
    fn entries(
        Access { bytes, unit, .. }: &Access,
    ) -> Option<impl Iterator<Item = usize> + use<WINDOW>> {
        let addresses =
            if *unit == 2 { bytes.start / 2..bytes.end.div_ceil(2) } else { bytes.clone() };
        let entries = addresses.map(|address| address % (WINDOW * USES_PER_ITEM));
        (bytes.len() <= WIDEST_ACCESS).then_some(entries)
    }

    /// Links the next item into a run at or after `earliest`, and gives that run's position.
    fn join_run(&mut self, opcode: Opcode, earliest: usize) -> u16 {
        let item = self.items.len() as u16;
        let mut candidates = (0..).zip(&mut self.runs).skip(earliest);
        if let Some((position, run)) =
            candidates.find(|(_, run)| run.opcode == opcode && run.count < u8::MAX)
        {
            if let Some(last) = self.items.get_mut(usize::from(run.last)) {
                last.next = item;
            }
            (run.last, run.count) = (item, run.count + 1);
            return position;
        }
        _ = self.runs.try_push(Run { opcode, count: 1, first: item, last: item });
        self.runs.len() as u16 - 1
    }

    pub(super) fn flush(&mut self, format: Format, assembler: &mut Assembler<'_>) {
        for run in &self.runs {
            let item = |index: u16| self.items.get(usize::from(index));
            let items = core::iter::successors(item(run.first), |before| item(before.next));
            let items = items.take(run.count.into());
            if run.opcode == Opcode::Cell && format >= Format::V2 {
                let cells = items.filter_map(|item| op::Cell::read_from_prefix(&item.fields).ok());
                write_cells(cells.map(|(cell, _)| cell), assembler);
                continue;
            }
            assembler.begin(run.opcode, run.count);
            for item in items {
                let fields = item.fields.get(..run.opcode.size()).unwrap_or_default();
                assembler.append(Section::Code, fields);
            }
        }
        self.first_run += self.runs.len() as u16;
        self.runs.clear();
        self.items.clear();
        if self.first_run > u16::MAX / 2 {
            self.uses.as_flattened_mut().fill(Uses::default());
            self.bit_totals = Totals::default();
            self.word_totals = Totals::default();
            self.first_run = 0;
        }
    }
}

/// Writes a run of cells in its order, with stretches of two inputs as runs of their own.
fn write_cells(mut cells: impl Iterator<Item = op::Cell> + Clone, assembler: &mut Assembler<'_>) {
    let mut left = cells.clone().count();
    while left > 0 {
        let (wide, narrow) = next_stretch(cells.clone(), left);
        left -= wide + narrow;
        if wide > 0 {
            assembler.begin(Opcode::Cell, wide as u8);
            cells.by_ref().take(wide).for_each(|cell| assembler.append(Section::Code, &cell));
        }
        if narrow > 0 {
            assembler.begin(Opcode::Cell2, narrow as u8);
            for op::Cell { a, b, table, to, .. } in cells.by_ref().take(narrow) {
                let table = table & U16::new(0xF);
                assembler.append(Section::Code, &op::Cell2 { a, b, table, to });
            }
        }
    }
}

/// Of `count` cells, how many come before the first stretch of two inputs that pays, and its length.
fn next_stretch(cells: impl Iterator<Item = op::Cell>, count: usize) -> (usize, usize) {
    let mut start = 0;
    let ends = cells.enumerate().filter(|(_, cell)| (cell.c, cell.d) != (Bit::OFF, Bit::OFF));
    for end in ends.map(|(position, _)| position).chain([count]) {
        // A whole run adds no dispatch, but counts as one: a tiny program then stays in format 1.
        let dispatches = (usize::from(start > 0) + usize::from(end < count)).max(1);
        if end - start >= CELLS_PER_DISPATCH * dispatches {
            return (start, end - start);
        }
        start = end + 1;
    }
    (count, 0)
}
