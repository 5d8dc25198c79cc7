//! A program in flash that a download replaces, safe against a power cut at any moment.
//!
//! There are two slots. A download goes into the one that is not in use, and then the other's first
//! page is erased. So one of them always verifies.

mod slot;

use rungvm::link::{
    DownloadError, PARAMETER_BYTES, PROGRAM_MEMORY_BYTES, ProgramMemory, fill_program_memory,
    lower_download,
};
use rungvm::{Image, ImageError, LoadError};
pub use slot::Slot;
use slot::{CHUNK, Content, content, program_memory, readable, sizes, store, written};

/// Two slots for a program. `rungvm build --format hex` fills the first.
#[derive(Debug)]
pub struct Slots<F> {
    current: F,
    spare: F,
    /// What a tool is shown of a program that was not downloaded.
    parameters: [u8; PARAMETER_BYTES],
}

impl<F: Slot> Slots<F> {
    /// Finds the program. If both slots have one, the first wins and the second is retired, so that
    /// a newly flashed HEX file replaces an earlier download for good. Only a download that
    /// was cut off loses to the second.
    pub fn new(first: F, second: F) -> Self {
        const { assert!(CHUNK.is_multiple_of(F::WRITE_SIZE)) };
        const { assert!(CHUNK.is_multiple_of(F::READ_SIZE)) };
        let mut slots = Self { current: first, spare: second, parameters: [0; _] };
        fill_program_memory(&mut slots.parameters, &[]);
        let in_second = content(&mut slots.spare);
        if in_second != Content::NoImage {
            if in_second > content(&mut slots.current) {
                core::mem::swap(&mut slots.current, &mut slots.spare);
            }
            // If this fails, the same slot wins again next time.
            _ = slots.retire_spare();
        }
        slots
    }

    /// Lends the program, unless there is none or it needs more than `ram`.
    ///
    /// A download is put together in the RAM that the program leaves, at about seven bytes a step.
    /// One that does not fit there or in the slot, or that needs more than `ram`, is refused.
    pub fn open<'a>(&'a mut self, ram: &'a mut [u8]) -> Option<Opened<'a, F>> {
        self.try_open(ram).ok()
    }

    /// The same, with the reason for a failure.
    ///
    /// # Errors
    ///
    /// Neither slot has an image that verifies, or it needs more than `ram`.
    #[inline(never)]
    pub fn try_open<'a>(&'a mut self, ram: &'a mut [u8]) -> Result<Opened<'a, F>, LoadError> {
        let (slot, given) = (readable(&mut self.current), ram.len());
        let (image_bytes, needed) = sizes(slot)?;
        let image = slot.get(..image_bytes).ok_or(ImageError::Truncated)?;
        let (ram, scratch) =
            ram.split_at_mut_checked(needed).ok_or(LoadError::Ram { needed, given })?;
        let download = Download {
            image,
            steps: program_memory(slot, image_bytes),
            parameters: &mut self.parameters,
            spare: &mut self.spare,
            scratch,
            ram_bytes: given,
            is_stored: false,
            refusal: None,
        };
        Ok(Opened { image, ram, download })
    }

    /// Makes the download that [is stored](Download::is_stored) the program.
    ///
    /// # Errors
    ///
    /// The old program could not be erased, and may be back after the next reset.
    pub fn switch(&mut self) -> Result<(), F::Error> {
        core::mem::swap(&mut self.current, &mut self.spare);
        self.retire_spare()
    }

    fn retire_spare(&mut self) -> Result<(), F::Error> {
        self.spare.erase(0, F::ERASE_SIZE as u32)
    }
}

/// What a VM and its programming port need.
#[derive(Debug)]
#[non_exhaustive]
pub struct Opened<'a, F> {
    /// The bytes of the image.
    pub image: &'a [u8],
    /// The RAM that it needs.
    pub ram: &'a mut [u8],
    /// The memory of the programming port.
    pub download: Download<'a, F>,
}

/// The [`ProgramMemory`] of a programming port, over [`Slots`].
#[derive(Debug)]
pub struct Download<'a, F> {
    image: &'a [u8],
    /// The program memory in flash, if the program was downloaded.
    steps: Option<&'a [u8]>,
    parameters: &'a mut [u8; PARAMETER_BYTES],
    spare: &'a mut F,
    scratch: &'a mut [u8],
    ram_bytes: usize,
    is_stored: bool,
    refusal: Option<DownloadError>,
}

impl<F> Download<'_, F> {
    /// Whether a new program is whole in flash. Then drop the VM, and [switch](Slots::switch).
    pub fn is_stored(&self) -> bool {
        self.is_stored
    }

    /// Why a download has been refused since this was last asked, unless the flash failed.
    pub fn take_refusal(&mut self) -> Option<DownloadError> {
        self.refusal.take()
    }
}

impl<F: Slot> ProgramMemory for Download<'_, F> {
    fn stored(&self) -> &[u8] {
        self.steps.unwrap_or(self.parameters)
    }

    fn draft(&mut self) -> &mut [u8] {
        let longest = if cfg!(feature = "download") { PROGRAM_MEMORY_BYTES } else { 0 };
        let length = self.scratch.len().min(longest);
        self.scratch.get_mut(..length).unwrap_or_default()
    }

    fn commit_parameters(&mut self) {
        let Some(&parameters) = self.scratch.first_chunk() else { return };
        *self.parameters = parameters;
        if let Some(steps) = self.steps.and_then(|memory| memory.get(PARAMETER_BYTES..)) {
            self.is_stored = store(self.spare, self.image, &parameters, written(steps)).is_some();
        }
    }

    fn commit_program(&mut self, running: &Image<'_>) -> bool {
        if !cfg!(feature = "download") {
            return false;
        }
        // The image goes where the draft is still erased.
        let length = written(self.draft()).len().next_multiple_of(2);
        let Some((memory, output)) = self.scratch.split_at_mut_checked(length) else {
            return false;
        };
        let size = lower(memory, running, output, self.ram_bytes);
        self.refusal = size.err();
        let image = size.ok().and_then(|size| output.get(..size));
        self.is_stored = image.and_then(|image| store(self.spare, image, memory, &[])).is_some();
        self.is_stored
    }
}

/// Gives the size of the image.
#[inline(never)]
fn lower(
    memory: &[u8],
    running: &Image<'_>,
    output: &mut [u8],
    ram_bytes: usize,
) -> Result<usize, DownloadError> {
    match &lower_download(memory, running, output) {
        Ok(image) if image.ram_size() > ram_bytes => Err(DownloadError::Ram(image.ram_size())),
        Ok(image) => Ok(image.size()),
        Err(why) => Err(*why),
    }
}
