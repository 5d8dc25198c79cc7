//! The image: a program as it is stored and run. `spec/image.md` defines the format.

mod assembler;
mod format;
mod setup;
mod symbol;
mod verify;

use arrayvec::ArrayVec;
pub use assembler::{Assembler, Plan};
pub use format::{
    AreaRange, Entry, EntryKind, Format, Header, InitialHead, Key, KeyKind, MAGIC, Mark, MarkKind,
    NO_LABEL, Section, Setting, SettingValue, checksum,
};
pub use setup::{InputRange, Parity, SerialFormat};
pub use symbol::{Symbol, Type};
pub use verify::ImageError;
use zerocopy::{FromBytes, Immutable, Unaligned};

use crate::layout::{Area, Element, IndexBounds, Layout};
use crate::opcode::Instruction;
use crate::retained::Region;
use crate::{Features, Services};

/// A place in a program's source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Place {
    /// A step of the ladder program.
    Step(u32),
    /// A line of another language.
    Line {
        /// The file, from 1. [`Image::file_name`] gives its name.
        file: u16,
        /// The line, from 1.
        line: u32,
    },
}

impl core::fmt::Display for Place {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        match self {
            Self::Step(step) => write!(f, "step {step}"),
            Self::Line { file, line } => write!(f, "line {line} of file {file}"),
        }
    }
}

/// A verified program. It borrows its bytes, which may sit in flash at any alignment.
#[derive(Clone, Debug)]
pub struct Image<'a> {
    header: &'a Header,
    layout: Layout,
    sections: [&'a [u8]; Section::COUNT],
    programs: ArrayVec<u32, { EntryKind::SCANNED.len() }>,
    features: Features,
    services: Services,
}

impl Image<'_> {
    /// Bytes of RAM that a VM needs to run it.
    pub fn ram_size(&self) -> usize {
        self.layout.size()
    }

    /// Its length in bytes, without any padding that followed it.
    pub fn size(&self) -> usize {
        self.header.length.get() as usize
    }

    /// The version of its format.
    pub fn version(&self) -> u16 {
        self.header.version.get()
    }

    /// Its CRC-32, which tells one program from another.
    pub fn checksum(&self) -> u32 {
        self.header.checksum.get()
    }

    /// The name of a source file, by its number in a [`Place`].
    pub fn file_name(&self, file: u16) -> Option<&str> {
        str::from_utf8(self.section(Section::Files))
            .ok()?
            .lines()
            .nth(usize::from(file).checked_sub(1)?)
    }

    /// The parts of the runtime that it needs.
    pub fn features(&self) -> Features {
        self.features
    }

    /// The optional HAL services that it uses.
    pub fn services(&self) -> Services {
        self.services
    }
}

impl<'a> Image<'a> {
    #[inline]
    fn section(&self, section: Section) -> &'a [u8] {
        self.sections.get(section as usize).copied().unwrap_or_default()
    }

    #[inline]
    fn table<T: FromBytes + Immutable + Unaligned>(&self, section: Section) -> &'a [T] {
        <[T]>::ref_from_bytes(self.section(section)).unwrap_or_default()
    }

    #[inline]
    fn offset_in(&self, section: Section, number: usize) -> Option<u32> {
        self.section(section).as_chunks().0.get(number).copied().map(u32::from_le_bytes)
    }
}

#[doc(hidden)]
impl<'a> Image<'a> {
    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    #[inline]
    pub fn index_bounds(&self) -> IndexBounds<'a> {
        IndexBounds(self.table(Section::IndexBounds))
    }

    #[inline]
    pub fn has_index_bounds(&self) -> bool {
        !self.section(Section::IndexBounds).is_empty()
    }

    /// Each instruction of its code, after its code offset.
    pub fn instructions(&self) -> impl Iterator<Item = (u32, Instruction<'a>)> + use<'a> {
        let (code, mut rest) = (self.code(), self.code());
        core::iter::from_fn(move || {
            Some(((code.len() - rest.len()) as u32, Instruction::take(&mut rest)?))
        })
    }

    #[inline]
    pub fn code(&self) -> &'a [u8] {
        self.section(Section::Code)
    }

    pub fn entries(&self) -> &'a [Entry] {
        self.table(Section::Entries)
    }

    /// The code offsets of what every scan runs, in order.
    #[inline]
    pub fn programs(&self) -> &[u32] {
        &self.programs
    }

    pub fn marks(&self) -> &'a [Mark] {
        self.table(Section::Marks)
    }

    pub fn keys(&self) -> &'a [Key] {
        self.table(Section::Keys)
    }

    pub fn retained(&self) -> &'a [Region] {
        self.table(Section::Retained)
    }

    pub fn links(&self) -> &'a [u8] {
        self.section(Section::Links)
    }

    #[inline]
    pub fn constants(&self) -> &'a [u8] {
        self.section(Section::Constants)
    }

    #[inline]
    pub fn return_site(&self, number: u16) -> Option<u32> {
        self.offset_in(Section::ReturnSites, number.into())
    }

    /// Bytes to put into memory at power-on, and where.
    pub fn initial_values(&self) -> impl Iterator<Item = (Element, &'a [u8])> + use<'a> {
        let mut table = self.section(Section::Initial);
        core::iter::from_fn(move || take_initial_value(&mut table))
    }

    pub fn symbols(&self) -> impl Iterator<Item = Symbol<'a>> + use<'a> {
        let mut table = self.section(Section::Symbols);
        core::iter::from_fn(move || Symbol::take(&mut table)).map(|(symbol, name)| Symbol {
            name: str::from_utf8(name).unwrap_or_default(),
            ..symbol
        })
    }

    pub fn setting(&self, setting: Setting) -> u32 {
        self.given_setting(setting).unwrap_or(setting.default())
    }

    pub fn model(&self) -> crate::model::Model {
        crate::model::Model::from_number(self.setting(Setting::Model))
    }

    /// The settings that it has.
    pub fn settings(&self) -> &'a [SettingValue] {
        self.table(Section::Settings)
    }

    /// A setting, if the image has it.
    pub fn given_setting(&self, setting: Setting) -> Option<u32> {
        let given = self.settings().iter().find(|given| given.setting == setting as u16);
        given.map(|given| given.value.get())
    }

    /// The marks of the instruction at this code offset.
    pub fn marks_at(&self, offset: u32) -> impl Iterator<Item = &'a Mark> + use<'a> {
        let first = self.marks().partition_point(|mark| mark.offset < offset);
        self.marks().iter().skip(first).take_while(move |mark| mark.offset == offset)
    }

    /// The code offset of an entry point.
    pub fn entry(&self, kind: EntryKind, number: u16) -> Option<u32> {
        let found = self.entries().iter().find(|entry| entry.is(kind) && entry.number == number);
        found.map(|entry| entry.offset.get())
    }

    /// The code offset of a label.
    #[inline]
    pub fn label(&self, number: usize) -> Option<u32> {
        self.offset_in(Section::Labels, number).filter(|&offset| offset != NO_LABEL)
    }

    /// The source of the instruction at this code offset, or of the nearest marked one before it.
    pub fn place(&self, offset: u32) -> Option<Place> {
        let before = self.marks().partition_point(|mark| mark.offset <= offset);
        self.marks().get(before.checked_sub(1)?).map(Mark::place)
    }
}

fn take_initial_value<'a>(table: &mut &'a [u8]) -> Option<(Element, &'a [u8])> {
    let (head, mut rest) = InitialHead::read_from_prefix(table).ok()?;
    let area =
        Area::from_id(head.area.get().try_into().ok()?).filter(|&area| area != Area::Constant)?;
    let bytes = rest.split_off(..head.length.get() as usize)?;
    *table = rest;
    Some((area.at(head.index.get()), bytes))
}
