//! The operator panel of a PLC: its events, and what its macros may reach.

use std::path::PathBuf;

use rungvm::PanelEvent;

use super::{Hardware, Host, Wire};
use crate::board::{Folder, WriteFile};

/// A [`PanelEvent`] that owns its name.
#[derive(Clone, Debug)]
pub(crate) enum Event {
    Screen(fn(u16) -> PanelEvent<'static>, u16),
    Named(fn(&str) -> PanelEvent<'_>, String),
}

impl Event {
    pub fn of(event: PanelEvent<'_>) -> Option<Self> {
        Some(match event {
            PanelEvent::ScreenOpen(screen) => Self::Screen(PanelEvent::ScreenOpen, screen),
            PanelEvent::ScreenClose(screen) => Self::Screen(PanelEvent::ScreenClose, screen),
            PanelEvent::ButtonOn(name) => {
                Self::Named(|name| PanelEvent::ButtonOn(name), name.into())
            }
            PanelEvent::ButtonOff(name) => {
                Self::Named(|name| PanelEvent::ButtonOff(name), name.into())
            }
            PanelEvent::Object(name) => Self::Named(|name| PanelEvent::Object(name), name.into()),
            PanelEvent::Key(name) => Self::Named(|name| PanelEvent::Key(name), name.into()),
            _ => return None,
        })
    }

    pub fn borrowed(&self) -> PanelEvent<'_> {
        match self {
            Self::Screen(event, screen) => event(*screen),
            Self::Named(event, name) => event(name),
        }
    }

    fn has_subject_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Screen(_, own), Self::Screen(_, other)) => own == other,
            (Self::Named(_, own), Self::Named(_, other)) => own.eq_ignore_ascii_case(other),
            _ => false,
        }
    }
}

impl<H: Hardware> Host<H> {
    pub fn raise(&mut self, event: PanelEvent<'_>) {
        self.board.panel.events.extend(Event::of(event));
    }

    pub fn put_file(&mut self, path: &str, bytes: &[u8]) -> Result<(), rungvm::hal::FileError> {
        self.board.files.put(path, bytes)
    }

    pub fn use_file_folder(&mut self, folder: PathBuf) {
        self.board.files = Folder::at(folder);
        self.follow_code_page();
    }

    pub(super) fn follow_code_page(&mut self) {
        self.board.files.code_page = self.program().code_page().cloned();
    }

    pub fn use_recipe_folder(&mut self, folder: PathBuf, write: WriteFile) {
        self.board.panel.keep_recipes_in(folder, write);
    }

    pub fn allow_programs(&mut self) {
        self.board.panel.allows_programs = true;
    }

    /// The oldest request to the panel, or else to the printer, that has not been shown.
    pub fn take_request(&mut self) -> Option<String> {
        [("panel", Wire::Panel), ("printer", Wire::Printer)].into_iter().find_map(|(name, wire)| {
            let bytes = self.take_sent(wire)?.bytes;
            Some(format!("{name} \"{}\"", self.program().strings().decode(&bytes)))
        })
    }

    #[cold]
    pub(super) fn deliver_panel_events(&mut self) {
        for event in std::mem::take(&mut self.board.panel.events) {
            let must_wait =
                self.board.panel.events.iter().any(|earlier| earlier.has_subject_of(&event));
            if must_wait || self.with_vm(|vm, _| vm.raise(event.borrowed())).is_err() {
                self.board.panel.events.push(event);
            } else if let PanelEvent::ScreenClose(screen) = event.borrowed() {
                self.board.panel.windows.remove(&screen);
            }
        }
    }
}
