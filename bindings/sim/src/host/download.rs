//! The program memory of the FX port, and making a program of a download.

use rungvm::Image;
use rungvm::link::{
    DownloadError, PARAMETER_BYTES, PROGRAM_MEMORY_BYTES, ProgramMemory, fill_program_memory,
    lower_download,
};
use rungvm_compiler::{Options, Program, SourceFile, Sources, compile};

use super::{Hardware, Host};
use crate::Error;

/// Stores a program memory for good, or says why it cannot.
type Keep = Box<dyn FnMut(&[u8]) -> Result<(), String> + Send>;

/// The program that a program memory holds, with the devices and settings of `project`.
pub fn lower_program_memory(memory: &[u8], project: &Image<'_>) -> Result<Program, Error> {
    let mut bytes = Vec::new();
    let lower = |bytes: &mut [u8]| lower_download(memory, project, bytes).map(drop);
    // The first try finds out how much room it takes.
    if let Err(DownloadError::Room(size)) = lower(&mut bytes) {
        bytes.resize(size, 0);
    }
    lower(&mut bytes).map_err(|why| Error(why.to_string()))?;
    compile(&Sources::file(SourceFile::new("download.rvm", bytes)), &Options::default())
        .map_err(|all| Error(all.iter().map(|why| why.message.as_str()).collect()))
}

#[derive(Default)]
pub(super) struct Steps {
    /// Empty until a programming port is first used.
    stored: Vec<u8>,
    draft: Vec<u8>,
    is_downloaded: bool,
    keep: Option<Keep>,
    /// What the latest request has brought.
    pub download: Option<Result<Program, Error>>,
}

impl Steps {
    pub fn lay_out(&mut self, program: &Program) {
        self.draft.resize(PROGRAM_MEMORY_BYTES, 0);
        if self.stored.is_empty() {
            let fits = |steps: &Vec<u8>| PARAMETER_BYTES + steps.len() <= PROGRAM_MEMORY_BYTES;
            let steps = program.fx_steps().ok().filter(fits);
            let length = if steps.is_some() { PROGRAM_MEMORY_BYTES } else { PARAMETER_BYTES };
            self.stored.resize(length, 0);
            fill_program_memory(&mut self.stored, &steps.unwrap_or_default());
        }
    }

    /// Another program has come by another way.
    pub fn forget(&mut self) {
        self.stored.clear();
        self.draft.clear();
        self.is_downloaded = false;
    }
}

impl ProgramMemory for Steps {
    fn stored(&self) -> &[u8] {
        &self.stored
    }

    fn draft(&mut self) -> &mut [u8] {
        &mut self.draft
    }

    fn commit_parameters(&mut self) {
        self.stored[..PARAMETER_BYTES].copy_from_slice(&self.draft[..PARAMETER_BYTES]);
        if let Some(keep) = self.keep.as_mut().filter(|_| self.is_downloaded) {
            self.download = keep(&self.stored).err().map(|why| Err(Error(why)));
        }
    }

    fn commit_program(&mut self, running: &Image<'_>) -> bool {
        let lowered = lower_program_memory(&self.draft, running).and_then(|program| {
            self.keep.as_mut().map_or(Ok(()), |keep| keep(&self.draft)).map_err(Error)?;
            Ok(program)
        });
        let is_good = self.download.insert(lowered).is_ok();
        if is_good {
            self.stored.clone_from(&self.draft);
            self.is_downloaded = true;
        }
        is_good
    }
}

impl<H: Hardware> Host<H> {
    /// Has a download stored before it is acknowledged. One that cannot be stored is refused.
    pub fn keep_downloads(
        &mut self,
        keep: impl FnMut(&[u8]) -> Result<(), String> + Send + 'static,
    ) {
        self.links.steps.keep = Some(Box::new(keep));
    }

    /// Notes that the program has been lowered from this program memory, which tools can then upload.
    pub fn note_download(&mut self, mut memory: Vec<u8>) {
        memory.resize(PROGRAM_MEMORY_BYTES, 0xFF);
        self.links.steps.stored = memory;
        self.links.steps.is_downloaded = true;
    }

    /// The program memory, if the program has been downloaded.
    pub fn download(&self) -> Option<&[u8]> {
        self.links.steps.is_downloaded.then_some(&self.links.steps.stored)
    }
}
