//! Writes an image without an allocator, in two passes over the same program: one to measure each
//! section, and one to fill them.

use zerocopy::little_endian::{U16, U32};
use zerocopy::{Immutable, IntoBytes};

use super::format::{self, AreaRange, Entry, EntryKind, Format, Header, Mark, MarkKind, Section};
use super::{InitialHead, NO_LABEL, Place, Setting, SettingValue, Symbol};
use crate::layout::{Area, Element, IndexBounds, Layout};
use crate::opcode::{Argument, FieldKind, Op, Opcode, Target};
use crate::routine::Routine;

/// The measured sections of an image that is yet to be written.
#[derive(Clone, Debug)]
pub struct Plan {
    lengths: [usize; Section::COUNT],
    format: Format,
}

impl Plan {
    /// Measures what `generate` puts into an image.
    pub fn measure(layout: &Layout, generate: impl FnOnce(&mut Assembler<'_>)) -> Self {
        let mut assembler = Assembler::new(&mut [], [0; Section::COUNT], layout);
        generate(&mut assembler);
        Self { lengths: assembler.lengths, format: assembler.format }
    }

    /// The directory ends before a last section that is empty, as it does in format 1.
    fn directory(&self) -> &[usize] {
        self.lengths.strip_suffix(&[0]).unwrap_or(&self.lengths)
    }

    fn directory_end(&self) -> usize {
        size_of::<Header>() + self.directory().len() * size_of::<U32>()
    }

    /// Bytes in the image.
    pub fn size(&self) -> usize {
        self.directory_end() + self.lengths.iter().sum::<usize>()
    }

    /// Writes the image, given what was measured. Returns `None` if `output` is too short.
    pub fn write<'o>(
        &self,
        layout: &Layout,
        output: &'o mut [u8],
        generate: impl FnOnce(&mut Assembler<'_>),
    ) -> Option<&'o [u8]> {
        let output = output.get_mut(..self.size())?;
        let mut end = self.directory_end();
        let starts = self.lengths.map(|length| {
            end += length;
            end - length
        });
        generate(&mut Assembler::new(output, starts, layout));

        let mut header = Header {
            magic: format::MAGIC,
            checksum: U32::ZERO,
            version: U16::new(self.format as u16),
            sections: U16::new(self.directory().len() as u16),
            length: U32::new(self.size() as u32),
            ram_size: U32::new(layout.size() as u32),
        };
        let (directory, _) = output.get_mut(size_of::<Header>()..)?.as_chunks_mut();
        for (entry, &length) in directory.iter_mut().zip(self.directory()) {
            *entry = (length as u32).to_le_bytes();
        }
        header.write_to_prefix(output).ok()?;
        header.checksum.set(format::checksum(output.get(Header::CHECKED_FROM..)?));
        header.write_to_prefix(output).ok()?;
        Some(output)
    }
}

/// Appends to the sections of an image. While measuring, it has no room and only counts.
#[derive(Debug)]
pub struct Assembler<'o> {
    output: &'o mut [u8],
    starts: [usize; Section::COUNT],
    lengths: [usize; Section::COUNT],
    /// The oldest that has all that was appended.
    format: Format,
}

impl<'o> Assembler<'o> {
    fn new(output: &'o mut [u8], starts: [usize; Section::COUNT], layout: &Layout) -> Self {
        let mut assembler =
            Self { output, starts, lengths: [0; Section::COUNT], format: Format::V1 };
        for &area in Area::ALL {
            for indexes in layout.extents(area) {
                assembler.require(area.format());
                assembler.append(Section::Layout, &AreaRange::new(area, indexes));
            }
        }
        if layout.has_gaps() {
            assembler.require(Format::V2);
        }
        assembler
    }

    fn length(&self, section: Section) -> usize {
        self.lengths.get(section as usize).copied().unwrap_or(0)
    }

    fn overwrite(&mut self, section: Section, offset: usize, bytes: &[u8]) {
        let start = self.starts.get(section as usize).copied().unwrap_or(0) + offset;
        let room = self.output.get_mut(start..).unwrap_or_default();
        room.iter_mut().zip(bytes).for_each(|(byte, value)| *byte = *value);
    }

    /// Appends to a section.
    pub fn append(&mut self, section: Section, item: &(impl IntoBytes + Immutable + ?Sized)) {
        self.overwrite(section, self.length(section), item.as_bytes());
        if let Some(length) = self.lengths.get_mut(section as usize) {
            *length += size_of_val(item);
        }
    }

    /// The offset of the next instruction.
    pub fn here(&self) -> Target {
        Target(U32::new(self.length(Section::Code) as u32))
    }

    /// Has the image state this format or a later one, so that older runtimes refuse it.
    pub fn require(&mut self, format: Format) {
        self.format = self.format.max(format);
    }

    /// Starts an instruction, whose operands the caller appends to [`Section::Code`].
    pub fn begin(&mut self, opcode: Opcode, count: u8) {
        self.format = self.format.max(opcode.format());
        self.append(Section::Code, &[opcode as u8, count]);
    }

    /// Appends a single instruction, or a run of one.
    pub fn emit<T: Op>(&mut self, op: T) {
        self.begin(T::OPCODE, 1);
        self.append(Section::Code, &op);
    }

    /// Appends an instruction with arguments.
    pub fn emit_with<T: Op>(&mut self, op: T, arguments: &[Argument]) {
        self.begin(T::OPCODE, arguments.len() as u8);
        self.append(Section::Code, &op);
        for (field, encoded) in T::OPCODE.split(op.as_bytes()) {
            if let (FieldKind::Routine, &[number]) = (field.kind, encoded) {
                self.format = self.format.max(Routine::format_of(number));
            }
        }
        arguments.iter().for_each(|argument| self.argument(argument));
    }

    /// Appends one argument of an instruction.
    pub fn argument(&mut self, argument: &Argument) {
        self.format = self.format.max(argument.format());
        self.append(Section::Code, argument);
    }

    /// Points an instruction here. It ended at `end`, with a target as its last field.
    pub fn resolve(&mut self, end: Target) {
        let field = (end.0.get() as usize).saturating_sub(size_of::<Target>());
        self.overwrite(Section::Code, field, self.here().as_bytes());
    }

    /// Gives a setting a value, unless that is its default.
    pub fn setting(&mut self, setting: Setting, value: u32) {
        // A host may have a save interval of its own, for projects that do not give one.
        if value != setting.default() || setting == Setting::SaveIntervalMs {
            self.append(
                Section::Settings,
                &SettingValue { setting: U16::new(setting as u16), value: value.into() },
            );
        }
    }

    /// States what indexes may reach, which the code must have been lowered for.
    pub fn index_bounds(&mut self, IndexBounds(rows): IndexBounds<'_>) {
        if !rows.is_empty() {
            self.require(Format::V2);
            self.append(Section::IndexBounds, rows);
        }
    }

    /// Gives memory its contents at power-on.
    pub fn initial_value(&mut self, first: Element, bytes: &[u8]) {
        let (area, length) = (u16::from(first.area.id()).into(), U32::new(bytes.len() as u32));
        self.append(Section::Initial, &InitialHead { area, index: first.index.into(), length });
        self.append(Section::Initial, bytes);
    }

    /// Names a variable. The name has at most 255 bytes.
    pub fn symbol(&mut self, symbol: Symbol<'_>) {
        self.append(Section::Symbols, &symbol.head());
        self.append(Section::Symbols, symbol.name);
    }

    /// Marks the next instruction.
    pub fn mark(&mut self, kind: MarkKind, place: Place) {
        let (source, position) = match place {
            Place::Step(step) => (0, step),
            Place::Line { file, line } => (file, line),
        };
        let (offset, kind) = (self.here().0, U16::new(kind as u16));
        self.append(
            Section::Marks,
            &Mark { offset, position: position.into(), source: source.into(), kind },
        );
    }

    /// Makes the next instruction an entry point.
    pub fn entry(&mut self, kind: EntryKind, number: u16, place: Place) {
        self.mark(MarkKind::Point, place);
        let (offset, kind) = (self.here().0, U16::new(kind as u16));
        self.append(Section::Entries, &Entry { kind, number: number.into(), offset });
    }

    /// Gives the next instruction a label.
    pub fn label(&mut self, number: u16, place: Place) {
        self.mark(MarkKind::Point, place);
        let offset = usize::from(number) * size_of::<U32>();
        while self.length(Section::Labels) <= offset {
            self.append(Section::Labels, &U32::new(NO_LABEL));
        }
        self.overwrite(Section::Labels, offset, self.here().as_bytes());
    }
}
