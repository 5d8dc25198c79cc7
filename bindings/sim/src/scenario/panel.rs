//! What scenarios do for macros: panel events, the printer's state, and files.

use std::fs::{self, File};
use std::io;
use std::path::Path;

use rungvm::PanelEvent;
use rungvm::hal::{Files, PanelError};
use rungvm_compiler::text::quoted;
use rungvm_compiler::{Diagnostic, Location};
use rungvm_isa::Services;
use rungvm_isa::macros::trigger;

use super::{Command, Scenario};
use crate::board::contents;
use crate::host::panel::Event;
use crate::{Error, Simulator};

/// Where a project keeps the files of its macros.
const FILES: &str = "files";
/// The line that gives what is expected is no longer than this.
const MAX_CHECKED_BYTES: usize = 64 << 10;

/// A command that starts with `panel`.
#[derive(Debug)]
pub(super) enum Action {
    /// With the trigger that must have a macro for it.
    Raise(Event, Option<String>),
    Printer(Option<PanelError>),
}

impl Action {
    pub fn parse(what: &str, subject: &str) -> Result<Self, String> {
        let screen = || {
            subject
                .parse()
                .map_err(|_| format!("{} is not the number of a screen", quoted(subject)))
        };
        let (event, kind) = match what.to_lowercase().as_str() {
            "open" => (PanelEvent::ScreenOpen(screen()?), None),
            "close" => (PanelEvent::ScreenClose(screen()?), None),
            "on" => (PanelEvent::ButtonOn(subject), Some(trigger::ON)),
            "off" => (PanelEvent::ButtonOff(subject), Some(trigger::OFF)),
            "object" => (PanelEvent::Object(subject), Some(trigger::OBJECT)),
            "key" => (PanelEvent::Key(subject), Some(trigger::KEY)),
            "printer" => {
                return Ok(Self::Printer(match subject.to_lowercase().as_str() {
                    "ready" => None,
                    "offline" => Some(PanelError::PrinterNotReady),
                    "busy" => Some(PanelError::PrinterBusy),
                    "none" => Some(PanelError::NoPrinter),
                    _ => return Err("a printer is ready, offline, busy or none".into()),
                }));
            }
            _ => {
                return Err(
                    "after `panel` comes open, close, on, off, object, key or printer".into()
                );
            }
        };
        Ok(Self::Raise(
            Event::of(event).ok_or("the simulator has no such event")?,
            kind.map(|kind| format!("{kind}{subject}")),
        ))
    }

    pub fn execute(&self, plc: &mut Simulator) -> Result<(), Error> {
        match self {
            Self::Printer(trouble) => plc.host.board.panel.printer_trouble = *trouble,
            Self::Raise(_, Some(trigger))
                if plc.vm().find(trigger).is_err() && !trigger.contains([':', '[']) =>
            {
                return Err(Error("no [[macro]] in plc.toml has this trigger".into()));
            }
            Self::Raise(event, _) => plc.raise(event.borrowed()),
        }
        Ok(())
    }
}

/// The bytes of a file that macros can reach, if it is there.
pub(super) fn read_file(plc: &mut Simulator, path: &str) -> Result<Option<Vec<u8>>, Error> {
    match plc.host.board.files.bytes_at(path.as_bytes(), MAX_CHECKED_BYTES + 1) {
        Some(bytes) if bytes.len() > MAX_CHECKED_BYTES => {
            Err(Error(format!("{} is too long to check: it has more than 64 KB", quoted(path))))
        }
        found => Ok(found),
    }
}

impl Scenario {
    /// Fills the macros' temporary folder: with the `files` folder of a program on disk, and then
    /// with the scenario's own files.
    pub(super) fn provide_files(&self, plc: &mut Simulator) -> Result<(), Diagnostic> {
        if !plc.vm().image().services().intersects(Services::FILES | Services::PANEL) {
            return Ok(());
        }
        let cannot = |name: &str| {
            Diagnostic::error(
                Location::file(&self.text.path),
                format!("cannot give the macros the file {}", quoted(name)),
            )
            .with_help("its name must be ASCII, and valid on Windows")
        };
        let programs = self.commands.iter().filter_map(|(command, _)| match command {
            Command::Program(path) if !self.holds_folder => {
                Some(self.folder.join(path.replace('\\', "/")))
            }
            _ => None,
        });
        for program in programs {
            let folder =
                if program.is_file() { program.with_file_name(FILES) } else { program.join(FILES) };
            for (path, about) in if folder.is_symlink() { Vec::new() } else { contents(&folder) } {
                let (name, files) = (path.to_string_lossy(), &mut plc.host.board.files);
                let copied = match about.is_dir() {
                    true => files.make_folder(name.as_bytes()).ok(),
                    false => files.find(name.as_bytes()).ok().and_then(|copy| {
                        fs::create_dir_all(copy.parent()?).ok()?;
                        io::copy(
                            &mut File::open(folder.join(&path)).ok()?,
                            &mut File::create(copy).ok()?,
                        )
                        .ok()
                        .map(drop)
                    }),
                };
                copied.ok_or_else(|| cannot(&name))?;
            }
        }
        for (name, file) in &self.files {
            let is_source = Path::new(name).extension().is_some_and(|extension| {
                ["mcr", "m", "c", "il", "toml"].iter().any(|known| extension == *known)
            });
            let within = name.strip_prefix(FILES).and_then(|rest| rest.strip_prefix('/'));
            if let Some(name) = within.or((!is_source).then_some(name)) {
                plc.host.board.files.put(name, file.bytes()).map_err(|_| cannot(name))?;
            }
        }
        Ok(())
    }
}
