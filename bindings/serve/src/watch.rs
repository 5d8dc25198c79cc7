//! `--watch`: compiling on another thread, so that the scan only has to take over.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::Duration;

use rungvm_compiler::{Program, SourceFile, Sources, compile};
use rungvm_isa::image::checksum;
use rungvm_sim::Simulator;

use crate::{log, os};

const INTERVAL: Duration = Duration::from_millis(200);
/// How often a change must be seen again before it counts.
const LOOKS: u32 = 3;

/// A program, and the very bytes that it was compiled from.
#[derive(Clone)]
pub struct Project {
    sources: Sources,
    pub program: Arc<Program>,
    fingerprint: u32,
}

impl Project {
    pub fn new(sources: Sources, program: Program) -> Self {
        let files = sources.files().iter().filter(|file| !file.is_settings());
        let sums: Vec<_> = files.flat_map(|file| checksum(file.bytes()).to_le_bytes()).collect();
        Self { fingerprint: checksum(&sums), sources, program: program.into() }
    }

    /// It changes with any file but the settings, and not with the release of rungvm.
    pub fn fingerprint(&self) -> u32 {
        self.fingerprint
    }

    /// Why it looks like the first part of a change to `old`.
    fn unfinished(&self, old: &Self) -> Option<String> {
        let had_text = |path| contents(&old.sources).any(|it| it.0 == path && !it.1.is_empty());
        let emptied = contents(&self.sources).find(|(path, it)| it.is_empty() && had_text(*path));
        if let Some((path, _)) = emptied {
            return Some(format!("{path} is empty"));
        }
        let has_lost_end = self.program.outline().lacks_end() && !old.program.outline().lacks_end();
        has_lost_end.then(|| "the ladder has no END".into())
    }
}

fn contents(sources: &Sources) -> impl Iterator<Item = (&str, &[u8])> {
    sources.paths().zip(sources.files().iter().map(SourceFile::bytes))
}

fn are_same(one: &Sources, other: &Sources) -> bool {
    contents(one).eq(contents(other))
}

pub struct Watcher(Receiver<Project>);

impl Watcher {
    pub fn start(path: &Path, running: Project) -> Self {
        let (sender, receiver) = channel();
        let path = path.to_owned();
        thread::spawn(move || watch(&path, running, &sender));
        Self(receiver)
    }

    pub fn take_change(&self) -> Option<Project> {
        self.0.try_recv().ok()
    }
}

fn watch(path: &Path, mut running: Project, changes: &Sender<Project>) {
    let mut tried = running.sources.clone();
    loop {
        tried = next_change(path, &tried);
        let changed = match compile(&tried, &Simulator::options()) {
            Ok(program) => Project::new(tried.clone(), program),
            Err(why) => {
                log::event(format_args!("{why}the old program runs on"));
                continue;
            }
        };
        if let Some(why) = changed.unfinished(&running) {
            log::event(format_args!(
                "warning: {why}, as if it were half written; the old program runs on"
            ));
            continue;
        }
        log::tell(changed.program.warnings());
        running = changed;
        if changes.send(running.clone()).is_err() {
            return;
        }
    }
}

/// Waits until the files differ from `known`, have stood for a while, and nobody is writing them.
fn next_change(path: &Path, known: &Sources) -> Sources {
    let mut seen: Option<(Sources, u32)> = None;
    let mut has_said_why = false;
    loop {
        thread::sleep(INTERVAL);
        let now = Sources::read(path).ok().filter(|now| !are_same(now, known));
        seen = match (seen, now) {
            (Some((before, looks)), Some(now)) if are_same(&before, &now) => Some((now, looks + 1)),
            (_, now) => now.map(|now| (now, 0)),
        };
        let Some((sources, looks)) = seen.take_if(|(_, looks)| *looks >= LOOKS - 1) else {
            continue;
        };
        let paths: Vec<_> = sources.paths().map(PathBuf::from).collect();
        match os::being_written(&paths) {
            // The writer may have finished between the reading and this check, so it is read again.
            None if looks >= LOOKS => return sources,
            None => seen = Some((sources, looks)),
            Some(path) if !std::mem::replace(&mut has_said_why, true) => {
                log::event(format_args!("{} is open for writing; waiting", path.display()));
            }
            Some(_) => {}
        }
    }
}
