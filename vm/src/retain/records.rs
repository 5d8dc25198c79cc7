//! Retained memory as records: a head that says which elements, and their bytes.

use core::cell::Cell;
use core::ops::Range;

use rungvm_isa::image::checksum;
use rungvm_isa::layout::Area;
use rungvm_isa::retained::{BLOCK_BYTES, Part, Region};

use crate::hal::StorageError;
use crate::machine::memory::{Cells, Memory, load, store};

/// The first byte of every save.
const FORMAT_VERSION: u8 = 1;
/// Part, count, first index (2 bytes) and name (4 bytes).
const HEAD_BYTES: usize = 8;
const RECORD_BYTES: usize = HEAD_BYTES + BLOCK_BYTES;

/// Some retained elements that are saved together.
#[derive(Clone)]
struct Block<'m> {
    memory: Memory<'m>,
    region: &'m Region,
    part: Part,
    indexes: Range<u16>,
    /// Its sum as last saved. Empty in a hand-made image with too little room for sums.
    saved_sum: &'m Cells,
}

/// A variable is stored from its own start, because a changed program may put it elsewhere.
fn origin(part: Part, region: &Region) -> u16 {
    if part == Part::Variable { region.start.get() } else { 0 }
}

fn cells_of(memory: Memory<'_>, part: Part, index: u16) -> &Cells {
    memory.from(part.area().at(index)).get(part.bytes()).unwrap_or_default()
}

/// Every block, in order. Written out, since chains of adapters take two kilobytes of flash.
struct Blocks<'m> {
    memory: Memory<'m>,
    regions: &'m [Region],
    /// Where the next block of the first region may start.
    from: u16,
    saved_sums: &'m Cells,
}

impl<'m> Iterator for Blocks<'m> {
    type Item = Block<'m>;

    #[inline(never)]
    fn next(&mut self) -> Option<Block<'m>> {
        loop {
            let (region, later) = self.regions.split_first()?;
            if let Some((part, indexes)) = region.block_from(self.memory.layout, self.from) {
                let saved_sum = self.saved_sums;
                self.saved_sums = saved_sum.get(size_of::<u32>()..).unwrap_or_default();
                self.from = indexes.end;
                return Some(Block { memory: self.memory, region, part, indexes, saved_sum });
            }
            self.regions = later;
            self.from = 0;
        }
    }
}

impl<'m> Block<'m> {
    fn all(memory: Memory<'m>, regions: &'m [Region]) -> Blocks<'m> {
        Blocks { memory, regions, from: 0, saved_sums: memory.area(Area::SavedSum) }
    }

    fn data_bytes(&self) -> usize {
        self.indexes.len() * self.part.bytes().len()
    }

    /// Its bytes, padded with zeros.
    fn data(&self) -> [u8; BLOCK_BYTES] {
        let (cells, within) =
            (self.memory.from(self.part.area().at(self.indexes.start)), self.part.bytes());
        let (mut data, unit) = ([0; BLOCK_BYTES], self.part.area().unit());
        let slots = data.iter_mut().take(self.data_bytes());
        if within.len() == unit {
            slots.zip(cells).for_each(|(byte, cell)| *byte = cell.get());
        } else {
            let mut slots = slots;
            for element in cells.chunks(unit.max(1)).take(self.indexes.len()) {
                let wanted = element.get(within.clone()).unwrap_or_default();
                wanted.iter().zip(&mut slots).for_each(|(cell, byte)| *byte = cell.get());
            }
        }
        data
    }

    fn sum(&self) -> u32 {
        // Most blocks are empty, and this spares them the CRC.
        Some(self.data())
            .filter(|data| *data != [0; BLOCK_BYTES])
            .map_or(0, |data| checksum(&data).max(1))
    }

    fn has_changed(&self) -> bool {
        self.saved_sum.is_empty() || load::<u32>(self.saved_sum) != self.sum()
    }

    /// A variable may start at a value other than zero, so its zeros are stored too.
    fn differs_from_power_on(&self) -> bool {
        self.part == Part::Variable || self.data() != [0; BLOCK_BYTES]
    }

    /// Fills in its record, and gives the length.
    fn record(&self, record: &mut [u8; RECORD_BYTES]) -> usize {
        let [low, high] =
            self.indexes.start.wrapping_sub(origin(self.part, self.region)).to_le_bytes();
        let place = [self.part as u8, self.indexes.len() as u8, low, high];
        let cells = Cell::from_mut(record.as_mut_slice()).as_slice_of_cells();
        store(cells, [place, self.region.name.to_bytes()]);
        store(cells.get(HEAD_BYTES..).unwrap_or_default(), self.data());
        HEAD_BYTES + self.data_bytes()
    }
}

/// The blocks of one save.
#[derive(Clone, Copy)]
pub(super) struct Save<'m> {
    memory: Memory<'m>,
    regions: &'m [Region],
    includes: fn(&Block<'m>) -> bool,
}

impl<'m> Save<'m> {
    pub fn changes(memory: Memory<'m>, regions: &'m [Region]) -> Self {
        Self { memory, regions, includes: Block::has_changed }
    }

    pub fn whole(memory: Memory<'m>, regions: &'m [Region]) -> Self {
        Self { memory, regions, includes: Block::differs_from_power_on }
    }

    fn blocks(self) -> impl Iterator<Item = Block<'m>> {
        Block::all(self.memory, self.regions).filter(self.includes)
    }

    /// Its bytes; 0 if it has no blocks.
    pub fn len(self) -> usize {
        let records: usize = self.blocks().map(|block| HEAD_BYTES + block.data_bytes()).sum();
        records + usize::from(records > 0)
    }

    /// Lends its bytes, given its [`len`](Self::len). Returning them would copy them up the stack.
    #[inline(never)]
    pub fn write(
        self,
        length: usize,
        to: &mut dyn FnMut(&mut dyn Iterator<Item = u8>) -> Result<(), StorageError>,
    ) -> Result<(), StorageError> {
        let (mut blocks, mut record) = (self.blocks(), [FORMAT_VERSION; RECORD_BYTES]);
        let mut unsent = 0..usize::from(length > 0);
        to(&mut core::iter::from_fn(|| {
            if unsent.is_empty() {
                unsent = 0..blocks.next()?.record(&mut record);
            }
            record.get(unsent.next()?).copied()
        }))
    }
}

pub(super) fn note_saved(memory: Memory<'_>, regions: &[Region]) {
    Block::all(memory, regions).for_each(|block| store(block.saved_sum, block.sum()));
}

/// Checks one save, and writes into memory what `regions` retain of it.
pub(super) fn apply(
    save: &mut dyn Iterator<Item = u8>,
    memory: Memory<'_>,
    regions: &[Region],
) -> Result<(), StorageError> {
    if let Some(version) = save.next().filter(|&version| version != FORMAT_VERSION) {
        return Err(StorageError::Version(version));
    }
    let mut last = 0;
    while let Some(part) = save.next() {
        let part = Part::from_id(part).ok_or(StorageError::Damaged)?;
        let [count, low, high, name @ ..] = take::<{ HEAD_BYTES - 1 }>(save, HEAD_BYTES - 1)?;
        let is_same =
            |region: &&Region| region.part() == Some(part) && region.name.to_bytes() == name;
        // There may be thousands of variables. Each has one region, mostly after that of the last.
        let mut regions = regions;
        if part == Part::Variable {
            let mut positions = (last..regions.len()).chain(0..last);
            let found = positions.find(|&at| regions.get(at).filter(is_same).is_some());
            last = found.unwrap_or(last);
            regions = found.and_then(|at| regions.get(at..=at)).unwrap_or_default();
        }
        for stored in (u32::from(u16::from_le_bytes([low, high]))..).take(count.into()) {
            let value = take::<4>(save, part.bytes().len())?;
            for region in regions.iter().filter(is_same) {
                let index = u16::try_from(stored + u32::from(origin(part, region))).ok();
                if let Some(index) = index.filter(|index| region.indexes().contains(index)) {
                    cells_of(memory, part, index)
                        .iter()
                        .zip(value)
                        .for_each(|(cell, byte)| cell.set(byte));
                }
            }
        }
    }
    Ok(())
}

fn take<const N: usize>(
    save: &mut dyn Iterator<Item = u8>,
    count: usize,
) -> Result<[u8; N], StorageError> {
    let mut bytes = [0; N];
    for byte in bytes.iter_mut().take(count) {
        *byte = save.next().ok_or(StorageError::Damaged)?;
    }
    Ok(bytes)
}
