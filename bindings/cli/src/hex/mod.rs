//! `rungvm build --format hex`: a program merged into a prebuilt firmware.

mod flash;
mod runtime;

use std::collections::HashMap;
use std::path::Path;

use flash::Flash;
use rungvm_compiler::{Diagnostics, Program};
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

    /// Fails if it lacks what an instruction needs, and shows which. `for_debugging` is the same
    /// program with a mark on every instruction.
    pub fn check_instructions(
        &self,
        program: &Program,
        for_debugging: impl FnOnce() -> Option<Program>,
    ) -> Outcome {
        let errors = self.runtime.missing_instructions(program);
        if errors.is_empty() {
            return Ok(());
        }
        let exact = for_debugging().map(|program| self.runtime.missing_instructions(&program));
        // A debug image has some other opcodes, so it gives only the places.
        let mut exact: HashMap<_, _> = exact.into_iter().flatten().collect();
        for (missing, error) in errors {
            tell(Diagnostics::from(exact.remove(&missing).unwrap_or(error)));
        }
        let why = self.runtime.check(program).err().unwrap_or_else(|| {
            "the program needs instructions that this runtime leaves out; build the runtime with \
             the arguments that `rungvm needs` prints"
                .into()
        });
        Err(refusal(self.path, &why))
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
