//! The parts of an image, as they lie in its bytes.

use core::ops::Range;

use zerocopy::little_endian::{U16, U32};

use super::Place;
use crate::layout::Area;
use crate::record::plain_data;
use crate::retained::Region;

/// The first bytes of every image.
pub const MAGIC: [u8; 4] = *b"RGVM";
/// The offset of a label that the program does not have.
pub const NO_LABEL: u32 = u32::MAX;

/// A version of the format. Each has all of the one before, and an image states the oldest that
/// it fits, so that older runtimes take whatever they can run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    /// Opcodes 0 to 99, and routines 0 to 200.
    V1 = 1,
    /// Adds the later opcodes, routines and areas, arguments that are resolved, gaps in a layout
    /// and bounds for indexes.
    #[default]
    V2 = 2,
}

impl Format {
    /// The latest that this release knows.
    pub const LATEST: Self = Self::V2;

    /// The format with this version number.
    pub const fn from_version(version: u16) -> Option<Self> {
        match version {
            1 => Some(Self::V1),
            2 => Some(Self::V2),
            _ => None,
        }
    }
}

/// The CRC-32 of zip and Ethernet.
pub fn checksum(bytes: &[u8]) -> u32 {
    const HAS_TABLE: bool = cfg!(feature = "crc-table") && !crate::linked::IS_CUT;
    type Crc = crc::Crc<u32, crc::Table<{ HAS_TABLE as usize }>>;
    static CRC: Crc = Crc::new(&crc::CRC_32_ISO_HDLC);
    CRC.checksum(bytes)
}

/// The sections of an image, in the order that they come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    /// [`AreaRange`]s.
    Layout,
    /// [`Entry`]s.
    Entries,
    /// The code offset of each label from 0 up, or [`NO_LABEL`].
    Labels,
    /// [`Mark`]s, by rising offset.
    Marks,
    /// [`Key`]s.
    Keys,
    /// Instructions.
    Code,
    /// [`Region`]s.
    Retained,
    /// [`SettingValue`]s.
    Settings,
    /// [`Symbol`](super::Symbol)s.
    Symbols,
    /// How the program's link ports are set up.
    Links,
    /// The code offset of each place that `Leave` can go to.
    ReturnSites,
    /// Initial values: each an [`InitialHead`] and its bytes.
    Initial,
    /// Strings and tables that references can point into.
    Constants,
    /// The names of source files from 1 up, each ended by a line feed.
    Files,
    /// The [`AreaRange`]s of [`IndexBounds`](crate::layout::IndexBounds).
    IndexBounds,
}

/// A number that a project can set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    /// The time between saves of retained data; 0 for none.
    SaveIntervalMs = 0,
    /// The encoding of strings: 0 for GBK, 1 for UTF-8.
    Strings = 1,
    /// D8000 at power-on.
    WatchdogMs = 2,
    /// 1 if the watchdog restarts the PLC, rather than stopping it.
    WatchdogRestarts = 3,
    /// The backward jumps that a scan may take. A ladder's jump or call counts as four.
    JumpLimit = 4,
    /// The ranges of inputs 0 to 7, four bits each, lowest first.
    InputRanges = 5,
    /// The UART's bits a second.
    UartBaud = 6,
    /// The UART's parity: 0 none, 1 odd, 2 even.
    UartParity = 7,
    /// The UART's stop bits.
    UartStopBits = 8,
    /// A [`Model`](crate::model::Model).
    Model = 9,
}

impl Setting {
    /// Its value in an image that does not give one.
    pub const fn default(self) -> u32 {
        match self {
            Self::SaveIntervalMs => 60_000,
            Self::Strings | Self::WatchdogRestarts | Self::InputRanges | Self::UartParity => 0,
            Self::Model => 0,
            Self::WatchdogMs => 200,
            Self::JumpLimit => 8_000_000,
            Self::UartBaud => 115_200,
            Self::UartStopBits => 1,
        }
    }
}

impl Section {
    /// How many sections this release knows.
    pub const COUNT: usize = Self::IndexBounds as usize + 1;

    /// What the length of each is a multiple of.
    #[allow(clippy::indexing_slicing, reason = "a bad index here fails the build")]
    pub(super) const ROW_BYTES: [u8; Self::COUNT] = {
        let mut rows = [1; Self::COUNT];
        rows[Self::Layout as usize] = size_of::<AreaRange>() as u8;
        rows[Self::IndexBounds as usize] = size_of::<AreaRange>() as u8;
        rows[Self::Entries as usize] = size_of::<Entry>() as u8;
        rows[Self::Labels as usize] = size_of::<U32>() as u8;
        rows[Self::Marks as usize] = size_of::<Mark>() as u8;
        rows[Self::Keys as usize] = size_of::<Key>() as u8;
        rows[Self::Retained as usize] = size_of::<Region>() as u8;
        rows[Self::Settings as usize] = size_of::<SettingValue>() as u8;
        rows[Self::ReturnSites as usize] = size_of::<U32>() as u8;
        rows
    };
}

/// What starts at an [`Entry`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryKind {
    /// The ladder program.
    Ladder = 0,
    /// What runs after the ladder program, whichever way that ends.
    AfterLadder = 1,
    /// The routine of the interrupt with this FX number, such as 101 for I101.
    Interrupt = 2,
    /// What runs before the ladder program: the events that are due.
    Events = 3,
    /// What runs last: the programs in other languages.
    Programs = 4,
}

impl EntryKind {
    /// The entries that every scan runs, in order.
    pub const SCANNED: [Self; 4] = [Self::Events, Self::Ladder, Self::AfterLadder, Self::Programs];
}

/// What starts at a [`Mark`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MarkKind {
    /// The target of a jump, or an instruction that can fail.
    Point = 0,
    /// A line of source, where a debugger may stop.
    Line = 1,
    /// A line that starts a rung.
    Rung = 2,
}

/// What a [`Key`] names, and so how it starts in a changed program that is new to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyKind {
    /// A bit that starts off: the memory of a falling edge, or a gate.
    BitOff = 0,
    /// A bit that starts on: the memory of a rising edge.
    BitOn = 1,
    /// A routine's slot. It starts clear.
    Slot = 2,
}

plain_data! {
    /// The start of an image. The length of each section follows, in 32 bits, and then the sections.
    pub struct Header {
        /// [`MAGIC`].
        pub magic: [u8; 4],
        /// The [`checksum`] of everything after this field.
        pub checksum: U32,
        /// The format's version.
        pub version: U16,
        /// How many sections there are.
        pub sections: U16,
        /// Bytes in the whole image.
        pub length: U32,
        /// Bytes of RAM that the layout takes.
        pub ram_size: U32,
    }

    /// Consecutive elements of one area.
    pub struct AreaRange {
        /// The area's id.
        pub area: U16,
        /// The first index.
        pub start: U16,
        /// One past the last index.
        pub end: U16,
    }

    /// The value of one [`Setting`].
    pub struct SettingValue {
        /// Which.
        pub setting: U16,
        /// Its value.
        pub value: U32,
    }

    /// Where some initial values go.
    pub struct InitialHead {
        /// The id of the area.
        pub area: U16,
        /// The index of the first element.
        pub index: U16,
        /// The bytes that follow.
        pub length: U32,
    }

    /// A place where running starts.
    pub struct Entry {
        /// An [`EntryKind`].
        pub kind: U16,
        /// Which one of that kind.
        pub number: U16,
        /// Its code offset.
        pub offset: U32,
    }

    /// The start of an instruction and its place in the source. Control goes only to marks.
    pub struct Mark {
        /// Its code offset.
        pub offset: U32,
        /// Its step or line.
        pub position: U32,
        /// 0 for the ladder program; else the number of the source file.
        pub source: U16,
        /// A [`MarkKind`].
        pub kind: U16,
    }

    /// A name for memory that belongs to one instruction, by which a changed program finds it.
    pub struct Key {
        /// A hash of the instruction and of the logic that drives it.
        pub hash: U32,
        /// The memory's byte offset.
        pub address: U32,
        /// A [`KeyKind`].
        pub kind: U16,
    }
}

impl Header {
    /// That of no image.
    pub(super) const NONE: Self = zerocopy::transmute!([0u8; size_of::<Header>()]);
    /// The checksum covers the image from this offset on.
    pub(super) const CHECKED_FROM: usize = core::mem::offset_of!(Self, version);
}

impl AreaRange {
    /// The row for these elements.
    pub fn new(area: Area, indexes: Range<u16>) -> Self {
        let area = u16::from(area.id()).into();
        Self { area, start: indexes.start.into(), end: indexes.end.into() }
    }
}

impl Entry {
    /// Whether it has this kind.
    pub fn is(&self, kind: EntryKind) -> bool {
        self.kind == kind as u16
    }
}

impl Mark {
    /// Its place in the source.
    pub fn place(&self) -> Place {
        match self.source.get() {
            0 => Place::Step(self.position.get()),
            file => Place::Line { file, line: self.position.get() },
        }
    }
}
