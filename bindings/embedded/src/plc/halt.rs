//! Why a PLC cannot run at all.

use rungvm::{ImageError, LoadError};

/// Why a [`Plc`](super::Plc) has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Halt {
    /// There is no program, or one that this firmware cannot run.
    #[error(transparent)]
    Program(#[from] LoadError),
    /// The program before a download could not be erased.
    #[error("the flash has failed")]
    Flash,
}

impl Halt {
    /// One line without figures, for a firmware that has no flash to spare for formatting.
    pub fn text(self) -> &'static str {
        let Self::Program(why) = self else { return "the flash has failed" };
        match why {
            LoadError::Image(ImageError::NotAnImage) => "there is no program",
            LoadError::Image(ImageError::Version(_) | ImageError::UnknownInstruction(_)) => {
                "the program is for a later rungvm"
            }
            LoadError::Image(ImageError::NeedsApplied | ImageError::LeftOut(_))
            | LoadError::Features(_) => "the program needs more instructions",
            LoadError::Ram { .. } => "the program needs more RAM",
            LoadError::Alignment => "the program is at an odd address",
            _ => "the program is damaged",
        }
    }
}
