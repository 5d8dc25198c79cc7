//! The thread that writes a state folder, so that no scan waits for the disk.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{io, thread};

use rungvm::hal::Storage;
use rungvm_sim::{JOURNAL_FILE, open_state_folder, replace_file};
use same_file::Handle;

use crate::log;

/// How often it looks whether the folder is still there, or back.
const INTERVAL: Duration = Duration::from_millis(500);
const FLUSH_PATIENCE: Duration = Duration::from_secs(30);

struct Save {
    bytes: Vec<u8>,
    is_whole: bool,
}

#[derive(Default)]
struct Work {
    /// All that has come since the last write, as one.
    save: Option<Save>,
    files: BTreeMap<PathBuf, Vec<u8>>,
    /// Why the folder cannot be written now.
    failure: Option<String>,
    /// Whether a save has been lost, so that only a whole one will do.
    is_behind: bool,
    /// Rounds of writing that have been asked for, and that are done.
    asked: u64,
    done: u64,
}

#[derive(Default)]
struct Shared {
    work: Mutex<Work>,
    changed: Condvar,
    is_failure_news: AtomicBool,
}

impl Shared {
    /// Nobody holds this while writing.
    fn work(&self) -> MutexGuard<'_, Work> {
        self.work.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn ask(&self, work: &mut Work) {
        work.asked += 1;
        self.changed.notify_all();
    }
}

#[derive(Clone)]
pub struct Keeper(Arc<Shared>);

impl Keeper {
    pub fn start(folder: &Path, journal: Box<dyn Storage + Send>) -> Result<Self, String> {
        let (shared, open) = (Arc::<Shared>::default(), Open::new(folder, journal)?);
        let writer = Writer { folder: folder.into(), open: Some(open), shared: shared.clone() };
        thread::spawn(|| writer.run());
        Ok(Self(shared))
    }

    /// Tells whether it will be written, as far as is known.
    pub fn put_save(&self, bytes: &[u8], is_whole: bool) -> bool {
        let mut work = self.0.work();
        if work.failure.is_some() || (work.is_behind && !is_whole) {
            return false;
        }
        match work.save.as_mut().filter(|_| !is_whole) {
            // A save is a version byte and then records, of which a later one wins.
            Some(earlier) => earlier.bytes.extend(bytes.iter().skip(earlier.bytes.len().min(1))),
            None => work.save = Some(Save { bytes: bytes.to_vec(), is_whole }),
        }
        work.is_behind = false;
        self.0.ask(&mut work);
        true
    }

    /// Even after an error, it is written as soon as it can be.
    pub fn put_file(&self, path: PathBuf, bytes: Vec<u8>) -> io::Result<()> {
        let mut work = self.0.work();
        work.files.insert(path, bytes);
        self.0.ask(&mut work);
        work.failure.clone().map_or(Ok(()), |why| Err(io::Error::other(why)))
    }

    /// Whether writing has begun to fail since this was last asked.
    pub fn take_news_of_failure(&self) -> bool {
        self.0.is_failure_news.swap(false, Ordering::Relaxed)
    }

    /// Whether a save has been lost, and no whole one has come since.
    pub fn is_behind(&self) -> bool {
        self.0.work().is_behind
    }

    /// Waits until everything is on the disk.
    pub fn flush(&self) -> Result<(), String> {
        let mut work = self.0.work();
        self.0.ask(&mut work);
        let is_busy = |work: &mut Work| work.done < work.asked;
        let waited = self.0.changed.wait_timeout_while(work, FLUSH_PATIENCE, is_busy);
        let (work, waited) = waited.unwrap_or_else(PoisonError::into_inner);
        match &work.failure {
            _ if waited.timed_out() => Err("the disk does not answer".into()),
            Some(why) => Err(why.clone()),
            None => Ok(()),
        }
    }
}

/// The journal, and which file it is.
struct Open {
    journal: Box<dyn Storage + Send>,
    file: Handle,
}

impl Open {
    fn new(folder: &Path, journal: Box<dyn Storage + Send>) -> Result<Self, String> {
        Ok(Self { journal, file: journal_file(folder)? })
    }

    /// It makes nothing anew: the folder may be on a disk that is no longer mounted.
    fn again(folder: &Path) -> Result<Self, String> {
        journal_file(folder)?;
        let mut journal = open_state_folder(folder).map_err(|why| why.to_string())?;
        journal.load(&mut |_| Ok(())).map_err(|why| format!("{}: {why}", folder.display()))?;
        Self::new(folder, journal)
    }
}

fn journal_file(folder: &Path) -> Result<Handle, String> {
    let path = folder.join(JOURNAL_FILE);
    Handle::from_path(&path).map_err(|why| format!("{} is gone: {why}", path.display()))
}

struct Writer {
    folder: PathBuf,
    /// `None` after a failure.
    open: Option<Open>,
    shared: Arc<Shared>,
}

impl Writer {
    fn run(mut self) {
        let shared = self.shared.clone();
        // The other two references are this thread's own.
        while Arc::strong_count(&shared) > 2 {
            let is_idle = |work: &mut Work| work.done == work.asked;
            let waited = shared.changed.wait_timeout_while(shared.work(), INTERVAL, is_idle);
            let (mut work, _) = waited.unwrap_or_else(PoisonError::into_inner);
            let (round, save) = (work.asked, work.save.take());
            let mut files = std::mem::take(&mut work.files);
            drop(work);
            let written = self.write(save, &mut files);
            self.report(round, written, files);
        }
    }

    /// It leaves in `files` those that it has not written.
    fn write(
        &mut self,
        save: Option<Save>,
        files: &mut BTreeMap<PathBuf, Vec<u8>>,
    ) -> Result<(), String> {
        let mut open = self.open.take().map_or_else(|| Open::again(&self.folder), Ok)?;
        if let Some(Save { bytes, is_whole }) = save {
            let (length, bytes) = (bytes.len(), &mut bytes.into_iter());
            let journal = &mut open.journal;
            let saved = if is_whole {
                journal.replace(length, bytes)
            } else {
                journal.append(length, bytes)
            };
            saved.map_err(|why| format!("{}: {why}", self.folder.display()))?;
        }
        // A file that has been removed can still be written, and then is lost in silence.
        if journal_file(&self.folder)? != open.file {
            return Err(format!("{} has been replaced", self.folder.join(JOURNAL_FILE).display()));
        }
        while let Some(file) = files.first_entry() {
            let written = replace_file(file.key(), file.get());
            written.map_err(|why| format!("cannot write {}: {why}", file.key().display()))?;
            file.remove();
        }
        self.open = Some(open);
        Ok(())
    }

    fn report(&self, round: u64, written: Result<(), String>, left: BTreeMap<PathBuf, Vec<u8>>) {
        let mut work = self.shared.work();
        let newer = std::mem::replace(&mut work.files, left);
        work.files.extend(newer);
        match (&written, work.failure.is_some()) {
            (Err(why), false) => {
                log::event(format_args!("error: the state folder has failed: {why}"));
                self.shared.is_failure_news.store(true, Ordering::Relaxed);
                work.is_behind = true;
                work.save = None;
            }
            (Ok(()), true) => log::event("the state folder can be written again"),
            _ => {}
        }
        work.failure = written.err();
        work.done = round;
        self.shared.changed.notify_all();
    }
}
