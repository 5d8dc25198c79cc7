//! An operator panel without a display. It notes each request as a line of text.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::task::Poll;
use std::{fs, io};

use rungvm::PanelEvent;
use rungvm::hal::{self, PanelError, PanelRequest};
use rungvm_isa::macros::RECIPES;

use super::Board;
use super::files::read_start;
use crate::Wire;
use crate::host::Hardware;
use crate::host::panel::Event;

/// How many programs may run at once, and how many ended ones are remembered.
const MOST_PROGRAMS: usize = 64;
const SCREENS: std::ops::RangeInclusive<u16> = 1..=7999;

pub(crate) type WriteFile = Box<dyn FnMut(&Path, &[u8]) -> io::Result<()> + Send>;

#[derive(Default)]
pub(crate) struct Panel {
    /// Those that the VM has yet to take, oldest first.
    pub events: Vec<Event>,
    pub windows: BTreeSet<u16>,
    pub printer_trouble: Option<PanelError>,
    recipes: BTreeMap<u16, Vec<u8>>,
    /// Where recipes outlast the process, and how a file gets there.
    recipe_folder: Option<(PathBuf, WriteFile)>,
    pub allows_programs: bool,
    programs: Vec<(u16, Child)>,
    last_program: u16,
}

fn recipe_file(folder: &Path, block: u16) -> PathBuf {
    folder.join(format!("recipe-{block}.bin"))
}

impl Panel {
    pub fn keep_recipes_in(&mut self, folder: PathBuf, write: WriteFile) {
        self.recipes.clear();
        self.recipe_folder = Some((folder, write));
    }

    pub fn discard_recipes(&mut self) -> io::Result<()> {
        self.recipes.clear();
        let files = self
            .recipe_folder
            .iter()
            .flat_map(|(folder, _)| (0..RECIPES).map(|block| recipe_file(folder, block)));
        files.filter(|file| file.exists()).try_for_each(fs::remove_file)
    }
}

impl<H> Board<H> {
    /// What belongs to a run of the macros. Recipes and files stay.
    pub fn forget_macros(&mut self) {
        (self.panel.events, self.panel.windows) = Default::default();
        self.files.close_all();
    }

    fn note(&mut self, what: &str, text: &[u8]) {
        self.lines.keep(Wire::Panel, [what.as_bytes(), text].concat().into());
    }

    /// Splits the line at spaces, and uses no shell. A file of that name in the folder wins over PATH.
    fn spawn(&mut self, line: &[u8]) -> Option<Child> {
        let mut words = str::from_utf8(line).ok()?.split_whitespace();
        let (name, folder) = (words.next()?, self.files.made_root().ok()?);
        let own = self.files.find(name.as_bytes()).ok().filter(|path| path.is_file());
        let program = own.map_or(Ok(name.into()), std::path::absolute).ok()?;
        // Standard output is for results.
        Command::new(program)
            .args(words)
            .current_dir(folder)
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .spawn()
            .ok()
    }
}

impl<H: Hardware> hal::Panel for Board<H> {
    fn request(&mut self, request: PanelRequest<'_>) -> Result<(), PanelError> {
        let (line, text): (_, &[u8]) = match request {
            PanelRequest::OpenWindow(screen) if !SCREENS.contains(&screen) => {
                return Err(PanelError::NoScreen);
            }
            PanelRequest::OpenWindow(screen) => {
                if self.panel.windows.insert(screen) {
                    self.panel.events.extend(Event::of(PanelEvent::ScreenOpen(screen)));
                }
                (format!("open {screen}"), b"")
            }
            PanelRequest::CloseWindow(screen) => {
                self.panel.events.extend(Event::of(PanelEvent::ScreenClose(screen)));
                (format!("close {screen}"), b"")
            }
            PanelRequest::AcceptKey(accepts) => {
                (if accepts { "key accepted" } else { "key ignored" }.into(), b"")
            }
            PanelRequest::KeypadText(text) => ("keypad ".into(), text),
            PanelRequest::RefreshRecipe(block) => (format!("refresh recipe {block}"), b""),
            PanelRequest::System([service, a, b]) => (format!("sys {service} {a} {b}"), b""),
            PanelRequest::PrintScreen(screen) => {
                self.panel.printer_trouble.map_or(Ok(()), Err)?;
                (format!("print screen {screen}"), b"")
            }
            PanelRequest::Sound { number, times, pause } => {
                (format!("sound {number} {times} {pause}"), b"")
            }
            PanelRequest::StopSound => ("stop sound".into(), b""),
            PanelRequest::Export { kind, source, path } => {
                self.files.can_make(path).then_some(()).ok_or(PanelError::Failed)?;
                (format!("export {kind} {source} "), path)
            }
            _ => return Err(PanelError::Failed),
        };
        self.note(&line, text);
        Ok(())
    }

    fn is_window_open(&mut self, screen: u16) -> bool {
        self.panel.windows.contains(&screen)
    }

    fn print(&mut self, bytes: &mut dyn Iterator<Item = u8>) -> Result<(), PanelError> {
        self.panel.printer_trouble.map_or(Ok(()), Err)?;
        self.lines.keep(Wire::Printer, bytes.collect::<Vec<_>>().into());
        Ok(())
    }

    fn save_recipe(
        &mut self,
        block: u16,
        bytes: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), PanelError> {
        let bytes: Vec<_> = bytes.collect();
        if let Some((folder, write)) = &mut self.panel.recipe_folder {
            write(&recipe_file(folder, block), &bytes).or(Err(PanelError::Failed))?;
        }
        self.panel.recipes.insert(block, bytes);
        Ok(())
    }

    fn load_recipe(
        &mut self,
        block: u16,
        length: usize,
        take: &mut dyn FnMut(&mut dyn Iterator<Item = u8>),
    ) -> Result<(), PanelError> {
        // The file may not have been written yet.
        let bytes = self.panel.recipes.get(&block).cloned().or_else(|| {
            let (folder, _) = self.panel.recipe_folder.as_ref()?;
            read_start(&recipe_file(folder, block), length + 1)
        });
        take(
            &mut bytes.filter(|bytes| bytes.len() == length).ok_or(PanelError::Failed)?.into_iter(),
        );
        Ok(())
    }

    fn start_program(&mut self, command: &[u8]) -> Result<u16, PanelError> {
        self.note(if self.panel.allows_programs { "run " } else { "refused to run " }, command);
        let programs = &mut self.panel.programs;
        if programs.len() >= MOST_PROGRAMS {
            let ended =
                programs.iter_mut().position(|(_, child)| !matches!(child.try_wait(), Ok(None)));
            drop(programs.remove(ended.ok_or(PanelError::Busy)?));
        }
        let child = self
            .panel
            .allows_programs
            .then(|| self.spawn(command))
            .flatten()
            .ok_or(PanelError::Failed)?;
        self.panel.last_program = self.panel.last_program.wrapping_add(1);
        self.panel.programs.push((self.panel.last_program, child));
        Ok(self.panel.last_program)
    }

    fn poll_program(&mut self, number: u16) -> Poll<u16> {
        let child = self.panel.programs.iter_mut().find(|(own, _)| *own == number);
        match child.map(|(_, child)| self.hardware.wait_for(child)) {
            Some(Ok(None)) => Poll::Pending,
            Some(Ok(Some(status))) => {
                Poll::Ready(status.code().and_then(|code| code.try_into().ok()).unwrap_or(u16::MAX))
            }
            _ => Poll::Ready(PanelError::Failed as u16),
        }
    }
}
