//! The program memory of an FX2N: upload, download and lowering.

use rungvm_isa::fx::{self, BuildError, DecodeError, StructureError};
use rungvm_isa::image::{Assembler, Format, Section};
use rungvm_isa::layout::{Area, Layout};
use rungvm_isa::retained::Region;
use rungvm_isa::{Image, ImageError};

use crate::Vm;
use crate::machine::special::{ERROR_STEP, d};

/// The parameters, which come before step 0.
pub const PARAMETER_BYTES: usize = 0x5C;
/// The parameters and 8,000 steps.
pub const PROGRAM_MEMORY_BYTES: usize = PARAMETER_BYTES + 2 * 8000;

/// How many operations a download's lowering may reorder at a time, at 92 bytes of stack each. A
/// microcontroller has no branch predictor to please.
const WINDOW: usize = if usize::BITS == 64 { 256 } else { 4 };
/// The port address of the parameters.
const BASE: u16 = 0x8000;
const END: [u8; 2] = [0x0F, 0x00];

/// Those of an FX2N without steps: the capacity, the sum, a blank keyword and title, and the
/// latched ranges.
const DEFAULT_PARAMETERS: [u8; PARAMETER_BYTES] = {
    const BLANK: u16 = 0x2020;
    const SUM: u16 = 0u16.wrapping_sub(8000);
    #[rustfmt::skip]
    let words: [u16; PARAMETER_BYTES / 2] = [
        8, SUM, 0, 0,
        BLANK, BLANK, BLANK, BLANK, BLANK, BLANK, BLANK, BLANK, BLANK, BLANK,
        BLANK, BLANK, BLANK, BLANK, BLANK, BLANK, BLANK, BLANK, BLANK, BLANK,
        0x09F4, 0x0BFF, 0x01F4, 0x03E7, 0x0E64, 0x0EC7, 0x0EDC, 0x0EFF, 0x0190, 0x03FE,
        0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
    ];
    // The VM builds only for little-endian targets.
    zerocopy::transmute!(words)
};

/// The buffers that a host lends to an [`FxPort`](super::FxPort).
pub trait ProgramMemory {
    /// The parameters and steps of the program that runs, as [`fill_program_memory`] lays them
    /// out. Only the parameters, if its steps are not at hand.
    fn stored(&self) -> &[u8];

    /// Room for a download: [`PROGRAM_MEMORY_BYTES`], or less on a small device.
    fn draft(&mut self) -> &mut [u8];

    /// Stores the first [`PARAMETER_BYTES`] of the draft.
    fn commit_parameters(&mut self);

    /// Lowers the draft with [`lower_download`], and tells whether that worked. If so, the host
    /// stores the draft, and when the port returns it changes to the new image by a
    /// [`Handover`](super::super::Handover).
    fn commit_program(&mut self, running: &Image<'_>) -> bool;
}

/// The [`ProgramMemory`] of a host that takes no downloads. Tools find the default parameters.
#[derive(Clone, Copy, Debug, Default)]
pub struct NoDownloads;

impl ProgramMemory for NoDownloads {
    fn stored(&self) -> &[u8] {
        &DEFAULT_PARAMETERS
    }

    fn draft(&mut self) -> &mut [u8] {
        &mut []
    }

    fn commit_parameters(&mut self) {}

    fn commit_program(&mut self, _: &Image<'_>) -> bool {
        false
    }
}

/// Why a download is refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DownloadError {
    /// The words are no instructions.
    #[error(transparent)]
    #[non_exhaustive]
    Words(#[from] DecodeError),
    /// The instructions are no ladder.
    #[error(transparent)]
    #[non_exhaustive]
    Structure(#[from] StructureError),
    /// The image has this many bytes, which is more than there is room for.
    #[error("the image needs {0} bytes")]
    Room(usize),
    /// The image does not verify.
    #[error(transparent)]
    Image(#[from] ImageError),
    /// It needs features that this build lacks.
    #[error("the program needs Cargo features that this build of rungvm lacks")]
    Features,
    /// The program needs this many bytes of RAM, which is more than the host has for it.
    #[error("the program needs {0} bytes of RAM")]
    Ram(usize),
}

impl DownloadError {
    /// The nearest error code of an FX: 6506 for an instruction that this PLC lacks, 65xx or 66xx
    /// for a bad ladder, and 6402 for a program that does not fit.
    pub fn code(self) -> u16 {
        match self {
            Self::Structure(why) => why.problem.code(),
            Self::Words(_) | Self::Features | Self::Image(_) => 6506,
            Self::Room(_) | Self::Ram(_) => 6402,
        }
    }

    /// The step of the instruction that is refused, if that is known.
    pub fn step(self) -> Option<u32> {
        match self {
            Self::Words(why) => Some(why.step()),
            Self::Image(ImageError::LeftOut(step)) => Some(step),
            _ => None,
        }
    }

    /// Puts the code in D8065 and the step in D8069, since a tool is told no more than NAK.
    pub fn show_in(self, vm: &mut Vm<'_>) {
        vm.memory().set_word(d(8065), self.code() as i16);
        vm.memory().set_word(ERROR_STEP, self.step().unwrap_or(0) as i16);
    }
}

/// Lays out an FX2N's default parameters, then `steps`, then erased steps, as far as `memory` goes.
pub fn fill_program_memory(memory: &mut [u8], steps: &[u8]) {
    let bytes = DEFAULT_PARAMETERS.iter().chain(steps).copied();
    overwrite(memory, bytes);
    put_sum(memory);
}

pub(super) fn overwrite(memory: &mut [u8], bytes: impl Iterator<Item = u8>) {
    memory.iter_mut().zip(bytes.chain(core::iter::repeat(0xFF))).for_each(|(to, byte)| *to = byte);
}

fn steps_of(memory: &[u8]) -> &[[u8; 2]] {
    memory.get(PARAMETER_BYTES..).unwrap_or_default().as_chunks().0
}

fn put_sum(memory: &mut [u8]) {
    let words = steps_of(memory).iter().map(|&word| u16::from_le_bytes(word));
    let sum = words.chain(core::iter::repeat(0xFFFF)).take(8000).fold(0, u16::wrapping_add);
    overwrite(memory.get_mut(2..4).unwrap_or_default(), sum.to_le_bytes().into_iter());
}

/// Checks the steps in a program memory, and writes their image into `output`. It has the devices,
/// latched ranges and settings of the image that is `running`.
pub fn lower_download<'o>(
    memory: &[u8],
    running: &Image<'_>,
    output: &'o mut [u8],
) -> Result<Image<'o>, DownloadError> {
    check_image(write_image(memory, running, output)?)
}

#[inline(never)]
fn check_image(bytes: &[u8]) -> Result<Image<'_>, DownloadError> {
    let image = Image::verify(bytes)?;
    Vm::FEATURES.contains(image.features()).then_some(image).ok_or(DownloadError::Features)
}

/// Not inlined, so that lowering and verifying take turns on the stack.
#[inline(never)]
fn write_image<'o>(
    memory: &[u8],
    running: &Image<'_>,
    output: &'o mut [u8],
) -> Result<&'o [u8], DownloadError> {
    let program = fx::decode(steps_of(memory).as_flattened())?;
    let mut layout = Layout::default();
    for &area in Area::ALL.iter().filter(|&&area| area.is_device() || area == Area::FlashRegister) {
        running.layout().extents(area).for_each(|indexes| layout.include(area, indexes));
    }
    let is_kept =
        |region: &Region| region.part().is_some_and(|part| part.area() != Area::RetainedVariable);
    let retained = running.retained().iter().copied().filter(is_kept);
    let settings = |assembler: &mut Assembler<'_>| {
        assembler.append(Section::Settings, running.settings());
        assembler.append(Section::Links, running.links());
    };
    let (model, bounds) = (running.model(), running.index_bounds());
    let platform = fx::Platform { format: Format::LATEST, model, bounds };
    fx::build_image::<WINDOW>(program, platform, &mut layout, retained, settings, output).map_err(
        |why| match why {
            BuildError::Structure(why) => why.into(),
            BuildError::Room(size) => DownloadError::Room(size),
        },
    )
}

/// How far a download has come. Nothing of it counts until it is committed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Download {
    #[default]
    None,
    /// The draft is whole up to this offset.
    Written(usize),
    /// Some steps are missing.
    Broken,
    /// It was refused or abandoned. Another may start, but what is left of this one is refused.
    Dropped,
}

impl Download {
    pub fn abandon(&mut self) {
        if *self != Self::None {
            *self = Self::Dropped;
        }
    }

    /// What a tool sees from an address on. Some read a download back before they end it.
    pub fn view(self, memory: &mut dyn ProgramMemory, address: u16) -> Option<&[u8]> {
        let offset = usize::from(address.checked_sub(BASE)?);
        match self {
            Self::Written(end) if end > PARAMETER_BYTES || offset < end => {
                memory.draft().get(offset..)
            }
            _ => memory.stored().get(offset..),
        }
    }

    pub fn write(
        &mut self,
        memory: &mut dyn ProgramMemory,
        address: u16,
        bytes: &[u8],
    ) -> Option<()> {
        let offset = usize::from(address.checked_sub(BASE)?);
        if matches!(*self, Self::None | Self::Dropped) {
            // GX Works2 writes a word after END as it reads a program. That starts no download.
            let end = steps_of(memory.stored()).iter().position(|&word| word == END);
            let is_no_rest = *self == Self::None || (bytes.len() == 2 && bytes != END);
            if is_no_rest && end.is_some_and(|end| offset > PARAMETER_BYTES + 2 * end) {
                *self = Self::None;
                return Some(());
            }
            if *self == Self::Dropped && offset > PARAMETER_BYTES {
                return None;
            }
            let parameters = *memory.stored().first_chunk::<PARAMETER_BYTES>()?;
            overwrite(memory.draft(), parameters.into_iter());
            *self = Self::Written(PARAMETER_BYTES);
        }
        let end = offset + bytes.len();
        match (*self, memory.draft().get_mut(offset..end)) {
            (Self::Written(whole), Some(place)) if offset <= whole => {
                overwrite(place, bytes.iter().copied());
                *self = Self::Written(whole.max(end));
            }
            // A small device need not keep the padding after END.
            (Self::Written(_), None)
                if end <= PROGRAM_MEMORY_BYTES && bytes.iter().all(|&byte| byte == 0xFF) => {}
            _ => *self = Self::Broken,
        }
        (*self != Self::Broken).then_some(())
    }

    pub fn commit(&mut self, memory: &mut dyn ProgramMemory, running: &Image<'_>) -> bool {
        let is_done = match *self {
            Self::None => true,
            Self::Written(PARAMETER_BYTES) => {
                let sum = memory.stored().first_chunk::<4>().copied().unwrap_or_default();
                overwrite(
                    memory.draft().get_mut(2..4).unwrap_or_default(),
                    sum.into_iter().skip(2),
                );
                memory.commit_parameters();
                true
            }
            Self::Written(_) => {
                put_sum(memory.draft());
                steps_of(memory.draft()).contains(&END) && memory.commit_program(running)
            }
            Self::Broken | Self::Dropped => false,
        };
        *self = if is_done { Self::None } else { Self::Dropped };
        is_done
    }
}
