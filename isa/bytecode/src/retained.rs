//! Which memory outlives a power cut.

use core::mem::offset_of;
use core::ops::Range;

use zerocopy::little_endian::{U16, U32};

use crate::DeviceKind;
use crate::layout::{Area, Layout};
use crate::record::{CounterRecord, LongCounterRecord, TimerRecord, plain_data};

/// Changes are looked for, and saved, in blocks of up to this many bytes.
pub const BLOCK_BYTES: usize = 64;

macro_rules! parts {
    ($(#[doc = $doc:literal] $name:ident = $id:literal, $area:ident, $bytes:expr;)*) => {
        /// The same bytes of each element of an area. Stored data names its parts by number, so it
        /// does not depend on any layout.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Part { $(#[doc = $doc] $name = $id,)* }

        impl Part {
            /// Every part.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The part with this number.
            pub const fn from_id(id: u8) -> Option<Self> {
                match id { $($id => Some(Self::$name),)* _ => None }
            }

            /// Its area.
            pub const fn area(self) -> Area {
                match self { $(Self::$name => Area::$area,)* }
            }

            /// Its bytes within an element.
            pub const fn bytes(self) -> Range<usize> {
                match self { $(Self::$name => $bytes,)* }
            }

            /// One line on what it holds.
            pub const fn summary(self) -> &'static str {
                match self { $(Self::$name => $doc.trim_ascii(),)* }
            }
        }
    };
}

const fn field(offset: usize, size: usize) -> Range<usize> {
    offset..offset + size
}

parts! {
    /// Y.
    Output = 0, Output, 0..1;
    /// The last drive of a PLS or PLF on Y.
    OutputPulse = 1, OutputPulse, 0..1;
    /// M.
    Relay = 2, Relay, 0..1;
    /// The last drive of a PLS or PLF on M.
    RelayPulse = 3, RelayPulse, 0..1;
    /// S.
    State = 4, State, 0..1;
    /// The contact of T.
    TimerContact = 5, TimerContact, 0..1;
    /// The value of T.
    TimerValue = 6, TimerValue, 0..2;
    /// The last drive of RST T.
    TimerReset = 7, TimerRecord, field(offset_of!(TimerRecord, reset), 1);
    /// The remainder and coil of T. They change all the time, and are not stored.
    TimerRun = 8, TimerRecord, 0..offset_of!(TimerRecord, reset);
    /// The contact of C.
    CounterContact = 9, CounterContact, 0..1;
    /// The value of C0 to C199.
    CounterValue = 10, CounterValue, 0..2;
    /// The last drives of the coil and of RST, for C0 to C199.
    CounterDrives = 11, CounterRecord, field(offset_of!(CounterRecord, coil), 2);
    /// The value of C200 to C255.
    LongCounterValue = 12, LongCounterValue, 0..4;
    /// The last drives of the coil and of RST, for C200 to C255.
    LongCounterDrives = 13, LongCounterRecord, field(offset_of!(LongCounterRecord, coil), 2);
    /// D.
    Data = 14, Data, 0..2;
    /// R.
    Extension = 15, Extension, 0..2;
    /// 0, or one more than the preset that overrides the program's, for T.
    TimerPreset = 16, TimerRecord, field(offset_of!(TimerRecord, preset_override), 2);
    /// The same for C0 to C199.
    CounterPreset = 17, CounterRecord, field(offset_of!(CounterRecord, preset_override), 2);
    /// 0, or one more than the station number that overrides the project's.
    Station = 18, Station, 0..2;
    /// The words of one retained variable, which is found by its name.
    Variable = 19, RetainedVariable, 0..2;
    /// `$N` of macros.
    MacroRetained = 20, MacroRetained, 0..2;
    /// `$R` of macros.
    MacroRecipe = 21, MacroRecipe, 0..2;
    /// ER, with every bit inverted.
    FlashRegister = 22, FlashRegister, 0..2;
}

impl Part {
    /// Whether it belongs to an FX device, which STOP, M8031 and M8032 may clear.
    pub const fn is_device(self) -> bool {
        self as u8 <= Self::Extension as u8
    }

    /// How many elements make a block.
    pub const fn per_block(self) -> usize {
        // Every part has 1, 2 or 4 bytes, except one that is not stored.
        BLOCK_BYTES >> (self.bytes().end - self.bytes().start).trailing_zeros()
    }
}

plain_data! {
    /// Elements of one part that are retained.
    pub struct Region {
        /// A [`Part`].
        pub part: U16,
        /// The first index.
        pub start: U16,
        /// One past the last index.
        pub end: U16,
        /// For a variable, a hash of its name and type; else 0.
        pub name: U32,
    }
}

/// The devices that an FX latches unless it is told otherwise.
pub const DEFAULT_LATCHED: [(DeviceKind, Range<u16>); 7] = [
    (DeviceKind::M, 500..7680),
    (DeviceKind::S, 500..4096),
    (DeviceKind::T, 246..256),
    (DeviceKind::C, 100..200),
    (DeviceKind::C, 220..256),
    (DeviceKind::D, 200..8000),
    (DeviceKind::R, 0..32768),
];

impl Region {
    /// Some elements of a part.
    pub fn new(part: Part, indexes: Range<u16>, name: u32) -> Self {
        let (start, end) = (indexes.start.into(), indexes.end.into());
        Self { part: U16::new(part as u16), start, end, name: name.into() }
    }

    /// What every image retains.
    pub fn always() -> impl Iterator<Item = Self> + Clone {
        use Part::*;
        let parts = [TimerPreset, CounterPreset, Station, MacroRetained, MacroRecipe];
        parts.into_iter().map(|part| Self::new(part, 0..part.area().capacity(), 0))
    }

    /// ER, if a layout has any. An image without it may be of a format that lacks the part.
    pub fn flash_registers(layout: &Layout) -> Option<Self> {
        let held = layout.range(Area::FlashRegister);
        (!held.is_empty()).then(|| Self::new(Part::FlashRegister, held, 0))
    }

    /// The regions that latch a range of devices.
    pub fn latching(kind: DeviceKind, numbers: Range<u16>) -> impl Iterator<Item = Self> + Clone {
        use Part::*;
        let parts: &[Part] = match kind {
            DeviceKind::M => &[Relay, RelayPulse],
            DeviceKind::S => &[State],
            DeviceKind::T => &[TimerContact, TimerValue, TimerReset, TimerRun],
            DeviceKind::C => {
                &[CounterContact, CounterValue, CounterDrives, LongCounterValue, LongCounterDrives]
            }
            DeviceKind::D => &[Data],
            DeviceKind::R => &[Extension],
            _ => &[],
        };
        parts.iter().filter_map(move |&part| {
            let is_long = matches!(part, LongCounterValue | LongCounterDrives);
            let first = if is_long { crate::device::FIRST_LONG_COUNTER } else { 0 };
            let index = |number: u16| number.saturating_sub(first).min(part.area().capacity());
            let indexes = index(numbers.start)..index(numbers.end);
            (!indexes.is_empty()).then(|| Self::new(part, indexes, 0))
        })
    }

    /// Its part, unless that is unknown to this release.
    pub fn part(&self) -> Option<Part> {
        Part::from_id(self.part.get().try_into().ok()?)
    }

    /// Its indexes, of which a layout may lack some.
    pub fn indexes(&self) -> Range<u16> {
        self.start.get()..self.end.get()
    }

    fn stored_part(&self) -> Option<Part> {
        self.part().filter(|&part| part != Part::TimerRun)
    }

    /// How many [blocks](Self::block_from) it has.
    pub fn block_count(&self, layout: &Layout) -> usize {
        let Some(part) = self.stored_part() else { return 0 };
        let held = layout.held(part.area(), self.indexes());
        held.map(|indexes| indexes.len().div_ceil(part.per_block().max(1))).sum()
    }

    /// Its part, and the indexes of the first stored block at or above one. No block spans a gap.
    pub fn block_from(&self, layout: &Layout, index: u16) -> Option<(Part, Range<u16>)> {
        let part = self.stored_part()?;
        let held = layout.held(part.area(), index.max(self.start.get())..self.end.get()).next()?;
        let end = held.end.min(held.start.saturating_add(part.per_block() as u16));
        Some((part, held.start..end))
    }
}

/// Makes room in a finished layout for finding out what has changed in these regions.
pub fn include_change_tracking(layout: &mut Layout, regions: impl Iterator<Item = Region>) {
    layout.include(Area::Station, 0..1);
    let blocks: usize = regions.map(|region| region.block_count(layout)).sum();
    layout.include(Area::SavedSum, 0..blocks.min(u16::MAX.into()) as u16);
    layout.include(Area::SavedVariable, layout.range(Area::RetainedVariable));
}
