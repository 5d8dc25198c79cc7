//! `--files` and `--allow-run`.

use std::path::{Path, PathBuf};

use rungvm_sim::Simulator;

use crate::arguments::Macros;
use crate::outcome::{Failure, Outcome};

impl Macros {
    pub fn folder(&self, program: &Path) -> Outcome<PathBuf> {
        let usual =
            if program.is_dir() { program.join("files") } else { program.with_file_name("files") };
        // A project from elsewhere must not choose what its macros reach.
        if self.files.is_none() && usual.is_symlink() {
            return Err(Failure::input(format!(
                "{} is a link; to let macros use the folder behind it, name that with --files",
                usual.display()
            )));
        }
        Ok(self.files.clone().unwrap_or(usual))
    }

    pub fn attach(&self, program: &Path, plc: &mut Simulator) -> Outcome {
        plc.use_file_folder(self.folder(program)?);
        if self.allow_run {
            plc.allow_programs();
        }
        Ok(())
    }
}
