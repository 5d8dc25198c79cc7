//! `--state`: what a soft PLC keeps from one run to the next.

mod keeper;
mod saves;
mod sealed;

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use keeper::Keeper;
use rungvm::hal::Storage;
use rungvm_sim::host::{Host, SaveInterval};
use rungvm_sim::replace_file;
use saves::Saves;

use crate::computer::Computer;
use crate::{StateSettings, log};

/// A PC gives no power-fail warning, and its disk does not wear as flash does.
const SAVE_INTERVAL_US: u64 = 5_000_000;
const DOWNLOAD: &str = "download";
const CALENDAR: &str = "calendar";

pub struct State {
    folder: PathBuf,
    discards: bool,
    keeper: Keeper,
}

fn refusal(path: &Path, why: impl Display) -> String {
    format!("{}: {why}; it has been left as it is, and --discard-state erases it", path.display())
}

/// A state folder that no other process can use, and that has not been read or changed yet.
pub struct Locked {
    settings: StateSettings,
    journal: Box<dyn Storage + Send>,
}

impl Locked {
    pub fn open(settings: &StateSettings) -> Result<Self, String> {
        let journal =
            rungvm_sim::open_state_folder(&settings.folder).map_err(|why| why.to_string())?;
        Ok(Self { settings: settings.clone(), journal })
    }
}

impl State {
    /// Reads the retained data, or discards it.
    pub fn open(Locked { settings, mut journal }: Locked) -> Result<(Self, Saves), String> {
        let StateSettings { folder, discards } = &settings;
        if *discards {
            journal.erase().map_err(|why| format!("{}: {why}", folder.display()))?;
            for path in [DOWNLOAD, CALENDAR].map(|kind| sealed::path(folder, kind)) {
                let removed = if path.exists() { fs::remove_file(&path) } else { Ok(()) };
                removed.map_err(|why| format!("cannot remove {}: {why}", path.display()))?;
            }
        }
        let mut stored = Vec::new();
        let loaded = journal.load(&mut |save| {
            stored.push(save.collect());
            Ok(())
        });
        loaded.map_err(|why| refusal(folder, why))?;
        let keeper = Keeper::start(folder, journal)?;
        let saves = Saves::new(stored, keeper.clone());
        Ok((Self { folder: folder.clone(), discards: *discards, keeper }, saves))
    }

    /// The program memory of the latest download, unless the project's program has changed since.
    pub fn download(&self, fingerprint: u32) -> Result<Option<Vec<u8>>, String> {
        let Some(stored) = self.read(DOWNLOAD)? else { return Ok(None) };
        let memory = stored.strip_prefix(&fingerprint.to_le_bytes());
        if memory.is_none() {
            self.set_download_aside();
        }
        Ok(memory.map(<[u8]>::to_vec))
    }

    fn read(&self, kind: &str) -> Result<Option<Vec<u8>>, String> {
        let path = sealed::path(&self.folder, kind);
        sealed::read(&path, kind).map_err(|why| refusal(&path, why))
    }

    fn set_download_aside(&self) {
        let path = sealed::path(&self.folder, DOWNLOAD);
        let aside = path.with_extension("old");
        if fs::rename(&path, &aside).is_ok() {
            log::event(format_args!(
                "warning: the changed project replaces a download, which is now {}",
                aside.display()
            ));
        }
    }

    /// Powers the PLC on with its retained data, recipes and calendar.
    pub fn attach(&self, host: &mut Host<Computer>, saves: Saves) -> Result<(), String> {
        let keeper = self.keeper.clone();
        let write = move |path: &Path, bytes: &[u8]| keeper.put_file(path.into(), bytes.into());
        host.use_recipe_folder(self.folder.clone(), Box::new(write));
        let mut restored =
            host.use_storage(Box::new(saves), SaveInterval::ProjectsOr(SAVE_INTERVAL_US));
        if self.discards {
            restored = host.discard_retained();
        }
        restored.map_err(|why| refusal(&self.folder, why))?;
        if let Some(stored) = self.read(CALENDAR)? {
            let damaged = |_| refusal(&sealed::path(&self.folder, CALENDAR), "it is damaged");
            host.hardware().calendar.offset_ms =
                i64::from_le_bytes(stored.try_into().map_err(damaged)?);
        }
        Ok(())
    }

    /// A download is on the disk before it is acknowledged. The PLC restarts then anyway.
    pub fn keep_downloads(&self, host: &mut Host<Computer>, fingerprint: u32) {
        let (path, keeper) = (sealed::path(&self.folder, DOWNLOAD), self.keeper.clone());
        host.keep_downloads(move |memory| {
            // The path may lead to an empty mount point.
            keeper.flush()?;
            let written = memory.iter().rposition(|&byte| byte != 0xFF).map_or(0, |last| last + 1);
            let memory = memory.get(..written.next_multiple_of(2)).unwrap_or(memory);
            let bytes = sealed::seal(DOWNLOAD, &[&fingerprint.to_le_bytes(), memory].concat());
            replace_file(&path, &bytes)
                .map_err(|why| format!("cannot write {}: {why}", path.display()))
        });
    }

    /// The project has replaced whatever ran.
    pub fn follow_project(&self, host: &mut Host<Computer>, fingerprint: u32) {
        self.set_download_aside();
        self.keep_downloads(host, fingerprint);
    }

    pub fn keep_calendar(&self, host: &mut Host<Computer>) {
        let calendar = &mut host.hardware().calendar;
        if std::mem::take(&mut calendar.has_changed) {
            let bytes = sealed::seal(CALENDAR, &calendar.offset_ms.to_le_bytes());
            // A failure has been logged, and the file is written when the folder is back.
            _ = self.keeper.put_file(sealed::path(&self.folder, CALENDAR), bytes);
        }
    }

    /// Saves, and waits for the disk.
    pub fn close(&self, host: &mut Host<Computer>) -> Result<(), String> {
        self.keep_calendar(host);
        // Only the keeper knows whether a save has reached the disk.
        let save = |host: &mut Host<Computer>| {
            _ = host.save_retained();
            self.keeper.flush()?;
            let why = "nothing has been saved since the folder failed";
            if self.keeper.is_behind() { Err(why.into()) } else { Ok(()) }
        };
        // The folder may have come back just now, and then needs everything.
        save(host).or_else(|_| save(host))
    }
}
