//! `--state` and `--device-memory`.

use rungvm::hal::StorageError;
use rungvm_compiler::Program;
use rungvm_sim::{Simulator, open_state_folder};

use crate::arguments::State;
use crate::outcome::{Failure, Outcome, tell};

/// What to say of a project's device memory, if it has some.
pub fn saved_memory(program: &Program) -> Option<String> {
    let saved = program.outline().device_memory().iter().filter(|(_, value)| *value != 0).count();
    (saved > 0).then(|| format!("{saved} devices have saved values; --device-memory loads them"))
}

impl State {
    /// Powers the PLC on with the memory that was asked for.
    pub fn attach(&self, plc: &mut Simulator) -> Outcome {
        self.restore(plc)?;
        if self.device_memory {
            plc.load_device_memory()?;
        }
        self.mention_saved_memory(plc.program());
        Ok(())
    }

    pub fn mention_saved_memory(&self, program: &Program) {
        if let Some(saved) = saved_memory(program).filter(|_| !self.device_memory) {
            tell(format_args!("note: in this project, {saved}\n"));
        }
    }

    fn restore(&self, plc: &mut Simulator) -> Outcome {
        let Some(folder) = &self.folder else { return Ok(()) };
        let restored = plc.use_storage(open_state_folder(folder)?);
        plc.use_recipe_folder(folder);
        if self.discard_state {
            return plc.discard_retained().map_err(|why| self.failure(why, ""));
        }
        restored.map_err(|why| {
            self.failure(why, "; it has been left as it is, and --discard-state erases it")
        })
    }

    pub fn save(&self, plc: &mut Simulator) -> Outcome {
        self.folder
            .as_ref()
            .map_or(Ok(()), |_| plc.save_retained().map_err(|why| self.failure(why, "")))
    }

    fn failure(&self, why: StorageError, advice: &str) -> Failure {
        Failure::input(format!(
            "{}: {why}{advice}",
            self.folder.clone().unwrap_or_default().display()
        ))
    }
}
