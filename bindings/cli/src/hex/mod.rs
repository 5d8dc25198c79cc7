//! `rungvm build --format hex`: a program merged into a prebuilt firmware.

mod flash;
mod runtime;

use std::path::Path;

use flash::Flash;
use rungvm_compiler::Program;
use runtime::Runtime;

use crate::outcome::{Failure, Outcome, tell};

/// A prebuilt firmware, as read from its file.
pub struct Firmware<'p> {
    path: &'p Path,
    flash: Flash,
    runtime: Runtime,
}

impl<'p> Firmware<'p> {
    pub fn read(path: &'p Path) -> Outcome<Self> {
        let flash = Flash::read(path).map_err(|why| refusal(path, &why))?;
        let runtime = Runtime::find(&flash).map_err(|why| refusal(path, &why))?;
        Ok(Self { path, flash, runtime })
    }

    /// The latest that it runs.
    pub fn image_format(&self) -> u16 {
        self.runtime.image_version.try_into().unwrap_or(u16::MAX)
    }
}

fn refusal(path: &Path, why: &str) -> Failure {
    Failure::input(format!("{}: {why}", path.display()))
}

/// The text of an Intel HEX file with the program's image, within the firmware if there is one.
pub fn write(program: &Program, firmware: Option<Firmware<'_>>) -> Outcome<String> {
    let Some(firmware) = firmware else {
        let mut flash = Flash::default();
        flash.put(0, program.bytes()).map_err(Failure::input)?;
        return flash.to_hex().map_err(Failure::input);
    };
    let path = firmware.path;
    merge(program, firmware).map_err(|why| refusal(path, &why))
}

fn merge(program: &Program, firmware: Firmware<'_>) -> Result<String, String> {
    let Firmware { path, mut flash, runtime } = firmware;
    runtime.check(program)?;
    let missing = program.image().services().difference(runtime.services);
    if !missing.is_empty() {
        tell(format_args!(
            "warning: {}: the program uses services that this runtime lacks, so instructions that \
             need them will fail: {missing}\n",
            path.display()
        ));
    }
    // A file that was merged before has an older program here.
    flash.clear(runtime.program.clone());
    flash.put(runtime.program.start, program.bytes())?;
    flash.to_hex()
}
