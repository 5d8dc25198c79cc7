//! Checks an image once, so that the interpreter need not check it again.
//!
//! The interpreter relies on three things for memory safety:
//! - Every address field of every instruction lies inside the layout.
//! - The code is whole, known instructions, and the last is `End`.
//! - Every entry, label, return site and target is marked, and every mark is the start of an instruction.

use arrayvec::ArrayVec;
use zerocopy::FromBytes;
use zerocopy::little_endian::U32;

use super::format::{self, AreaRange, EntryKind, Format, Header, NO_LABEL, Section};
use super::{Entry, Image, Place, Symbol};
use crate::interrupt::Interrupt;
use crate::layout::{Area, Layout};
use crate::opcode::{Access, Argument, Class, Field, FieldKind, Instruction, Mode, Opcode};
use crate::routine::{Routine, Timing};
use crate::{Features, HAS_APPLIED, HAS_RETAIN, Services, linked};

const MAX_BLOCKS: usize = Area::SavedSum.capacity() as usize;

/// Why bytes are no image that this release can run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ImageError {
    /// The bytes do not start as an image does.
    #[error("this is not a rungvm image")]
    NotAnImage,
    /// The format's version is unknown.
    #[error("the image has format version {0}, which this release of rungvm does not know")]
    Version(u16),
    /// The image is longer than the bytes given.
    #[error("the image is cut short")]
    Truncated,
    /// The bytes changed after the image was built.
    #[error("the image is damaged: its checksum is wrong")]
    Checksum,
    /// A table is malformed, or unknown to this release.
    #[error("a table of the image is malformed, or comes from a later release")]
    Table,
    /// The instruction at this code offset is unknown to this release.
    #[error("the instruction at code offset {0} is unknown, and may come from a later release")]
    UnknownInstruction(u32),
    /// The instruction at this code offset has a bad length or operand.
    #[error("the instruction at code offset {0} is malformed")]
    BadInstruction(u32),
    /// Something leads to this code offset, which is not a marked instruction.
    #[error("a jump leads to code offset {0}, where no marked instruction starts")]
    BadTarget(u32),
    /// It needs the Cargo feature `applied`, without which it cannot even be checked.
    #[error(
        "the image needs Cargo features that this build of rungvm lacks, starting with applied"
    )]
    NeedsApplied,
    /// The instruction at or after this step or line needs a routine or opcode that
    /// `RUNGVM_ROUTINES` or `RUNGVM_OPCODES` has left out of this build.
    #[error("this build of rungvm leaves out what the instruction at step or line {0} needs")]
    LeftOut(u32),
}

impl<'a> Image<'a> {
    /// Checks `bytes` completely, without allocating. Padding may follow the image.
    pub fn verify(bytes: &'a [u8]) -> Result<Self, ImageError> {
        let mut image = Self::empty();
        image.verify_in_place(bytes)?;
        Ok(image)
    }

    /// An image without code or memory.
    #[doc(hidden)]
    #[inline(always)]
    pub fn empty() -> Self {
        Self {
            header: &Header::NONE,
            layout: Layout::empty(),
            sections: Default::default(),
            programs: ArrayVec::new(),
            features: Features::empty(),
            services: Services::empty(),
        }
    }

    /// Turns an [empty](Self::empty) image into that of `bytes`, with no copy on the stack. After
    /// an error it has no code.
    #[doc(hidden)]
    #[inline(never)]
    pub fn verify_in_place(&mut self, bytes: &'a [u8]) -> Result<(), ImageError> {
        self.programs.clear();
        self.sections = Default::default();
        self.check_all(bytes).inspect_err(|_| self.sections = Default::default())
    }

    fn check_all(&mut self, bytes: &'a [u8]) -> Result<(), ImageError> {
        let (header, body) = split_header(bytes)?;
        self.header = header;
        split_sections(header, body, &mut self.sections).ok_or(ImageError::Table)?;
        read_layout(self.table(Section::Layout), &mut self.layout)?;
        if self.layout.size() != header.ram_size.get() as usize {
            return Err(ImageError::Table);
        }
        if (HAS_APPLIED || HAS_RETAIN) && !self.has_sound_tables() {
            return Err(ImageError::Table);
        }
        if HAS_APPLIED && !self.has_only_memory_of_its_format() {
            return Err(ImageError::Table);
        }
        self.check_code()?;
        for label in self.table::<U32>(Section::Labels) {
            if *label != NO_LABEL {
                self.check_target(label.get())?;
            }
        }
        for site in self.table::<U32>(Section::ReturnSites) {
            self.check_target(site.get())?;
        }
        for entry in self.entries() {
            self.check_entry(entry)?;
        }
        for kind in EntryKind::SCANNED {
            _ = self.entry(kind, 0).map(|offset| self.programs.try_push(offset));
        }
        Ok(())
    }

    fn has_sound_tables(&self) -> bool {
        let (mut symbols, mut initial) =
            (self.section(Section::Symbols), self.section(Section::Initial));
        while Symbol::take(&mut symbols).is_some() {}
        while super::take_initial_value(&mut initial).is_some() {}
        // Saving takes time for each block, and regions that overlap could make very many.
        let mut blocks = 0;
        for region in self.retained() {
            blocks += region.block_count(&self.layout);
            if region.part().is_none() || blocks > MAX_BLOCKS {
                return false;
            }
        }
        symbols.is_empty() && initial.is_empty()
    }

    fn knows(&self, format: Format) -> bool {
        format as u16 <= self.version()
    }

    fn has_only_memory_of_its_format(&self) -> bool {
        if self.knows(Format::V2) {
            return true;
        }
        let is_later = |area: Area| area.format() > Format::V1;
        !self.layout.has_gaps()
            && self.section(Section::IndexBounds).is_empty()
            && !Area::ALL.iter().any(|&area| is_later(area) && !self.layout.bytes(area).is_empty())
            && !self.retained().iter().any(|it| it.part().is_some_and(|part| is_later(part.area())))
            && !self.initial_values().any(|(first, _)| is_later(first.area))
    }

    fn check_code(&mut self) -> Result<(), ImageError> {
        let (mut rest, mut marks) = (self.code(), self.marks());
        while !rest.is_empty() {
            let offset = (self.code().len() - rest.len()) as u32;
            while let [mark, later @ ..] = marks
                && mark.offset == offset
            {
                marks = later;
            }
            let opcode = rest.first().copied().and_then(Opcode::from_number);
            let opcode = opcode.filter(|opcode| opcode.format() as u16 <= self.version());
            let opcode = opcode.ok_or(ImageError::UnknownInstruction(offset))?;
            if !HAS_APPLIED && opcode.class() != Class::Basic {
                return Err(ImageError::NeedsApplied);
            }
            if !linked::has_opcode(opcode) {
                return Err(self.left_out(offset));
            }
            let instruction =
                Instruction::take(&mut rest).ok_or(ImageError::BadInstruction(offset))?;
            if HAS_APPLIED {
                self.features |= opcode.class().features();
            }
            if rest.is_empty() && opcode != Opcode::End {
                return Err(ImageError::BadInstruction(offset));
            }
            for item in instruction.items() {
                for (field, encoded) in opcode.split(item) {
                    self.check_field(&instruction, field, encoded, offset)?;
                }
            }
        }
        // A mark that is out of order, or inside an instruction, was never passed.
        marks.first().map_or(Ok(()), |mark| Err(ImageError::BadTarget(mark.offset.get())))
    }

    fn check_field(
        &mut self,
        instruction: &Instruction<'_>,
        field: Field,
        encoded: &[u8],
        offset: u32,
    ) -> Result<(), ImageError> {
        let bad = ImageError::BadInstruction(offset);
        let valid = match field.kind {
            FieldKind::Number | FieldKind::FaultStep => true,
            FieldKind::Bits { .. }
            | FieldKind::Words { .. }
            | FieldKind::Row { .. }
            | FieldKind::Block { .. }
            | FieldKind::Operand { .. } => {
                field.access(encoded).is_some()
                    && field.accesses(encoded).all(|access| self.allows(&access))
            }
            FieldKind::Target => {
                return self.check_target(U32::read_from_bytes(encoded).map_err(|_| bad)?.get());
            }
            FieldKind::Routine if !HAS_APPLIED => false,
            FieldKind::Routine => {
                let routine = encoded.first().and_then(|&number| Routine::from_number(number));
                let routine = routine.filter(|routine| self.knows(routine.format()));
                let routine = routine.ok_or(ImageError::UnknownInstruction(offset))?;
                if !linked::has_routine(routine) {
                    return Err(self.left_out(offset));
                }
                self.features |= Features::APPLIED | routine.feature();
                self.services |= routine.service();
                if !routine.service().is_empty() {
                    self.features |= Features::HARDWARE;
                }
                (routine.timing() == Timing::Driven) == (instruction.opcode == Opcode::Apply)
                    && routine.signature().accepts(instruction.arguments)
                    && instruction.arguments.iter().all(|argument| self.has_true_address(argument))
            }
        };
        if valid { Ok(()) } else { Err(bad) }
    }

    fn left_out(&self, offset: u32) -> ImageError {
        ImageError::LeftOut(match self.place(offset) {
            Some(Place::Step(position) | Place::Line { line: position, .. }) => position,
            None => 0,
        })
    }

    fn allows(&self, access: &Access) -> bool {
        let constants = self.layout.bytes(Area::Constant);
        access.bytes.end <= self.layout.size()
            && !(access.writes && access.bytes.start < constants.end)
    }

    /// Whether an argument that is resolved has the address of the element that it names.
    fn has_true_address(&self, argument: &Argument) -> bool {
        let has_address = argument.format() > Format::V1 && argument.span().is_none();
        self.knows(argument.format())
            && argument.mode().and_then(Mode::element).is_none_or(|at| self.knows(at.area.format()))
            && (!has_address || argument.resolved_in(&self.layout) == Some(*argument))
    }

    fn check_target(&self, offset: u32) -> Result<(), ImageError> {
        let found = self.marks().binary_search_by_key(&offset, |mark| mark.offset.get());
        found.map(drop).map_err(|_| ImageError::BadTarget(offset))
    }

    fn check_entry(&mut self, entry: &Entry) -> Result<(), ImageError> {
        if entry.is(EntryKind::Interrupt) {
            if !HAS_APPLIED {
                return Err(ImageError::NeedsApplied);
            }
            self.features |= Features::APPLIED | Features::HARDWARE;
            let interrupt = Interrupt::from_number(entry.number.get()).ok_or(ImageError::Table)?;
            if !matches!(interrupt, Interrupt::Timer { .. }) {
                self.services |= Services::PULSE_INPUTS;
            }
        } else if !EntryKind::SCANNED.into_iter().any(|kind| entry.is(kind)) {
            return Err(ImageError::Table);
        }
        self.check_target(entry.offset.get())
    }
}

fn split_header(bytes: &[u8]) -> Result<(&Header, &[u8]), ImageError> {
    if bytes.first_chunk() != Some(&format::MAGIC) {
        return Err(ImageError::NotAnImage);
    }
    let (header, _) = Header::ref_from_prefix(bytes).map_err(|_| ImageError::Truncated)?;
    if Format::from_version(header.version.get()).is_none() {
        return Err(ImageError::Version(header.version.get()));
    }
    let image = bytes.get(..header.length.get() as usize).ok_or(ImageError::Truncated)?;
    let checked = image.get(Header::CHECKED_FROM..).unwrap_or_default();
    if header.checksum != format::checksum(checked) {
        return Err(ImageError::Checksum);
    }
    Ok((header, image.get(size_of::<Header>()..).ok_or(ImageError::Table)?))
}

/// Sections that an older image lacks are empty. One from a later release must be empty too.
fn split_sections<'a>(
    header: &Header,
    body: &'a [u8],
    sections: &mut [&'a [u8]; Section::COUNT],
) -> Option<()> {
    let (lengths, mut rest) =
        body.split_at_checked(size_of::<U32>() * usize::from(header.sections))?;
    for (number, &length) in lengths.as_chunks().0.iter().enumerate().take(Section::COUNT) {
        let section = rest.split_off(..u32::from_le_bytes(length) as usize)?;
        let row = *Section::ROW_BYTES.get(number)?;
        *sections.get_mut(number).filter(|_| section.len().checked_rem(row.into()) == Some(0))? =
            section;
    }
    rest.is_empty().then_some(())
}

fn read_layout(ranges: &[AreaRange], layout: &mut Layout) -> Result<(), ImageError> {
    layout.include_system();
    for range in ranges {
        let area = u8::try_from(range.area.get()).ok().and_then(Area::from_id);
        let area = area.ok_or(ImageError::Table)?;
        if !layout.read_row(area, range.start.get()..range.end.get()) {
            return Err(ImageError::Table);
        }
    }
    Ok(())
}

#[cfg(all(test, not(feature = "applied")))]
mod tests {
    use super::{Image, ImageError};

    #[test]
    fn without_applied_only_basic_ladder_verifies() {
        assert!(Image::verify(include_bytes!("../../../../examples/motor/motor.rvm")).is_ok());
        let all_languages = include_bytes!("../../../../tests/released/image-1/plant.rvm");
        assert_eq!(Image::verify(all_languages).err(), Some(ImageError::NeedsApplied));
    }
}
