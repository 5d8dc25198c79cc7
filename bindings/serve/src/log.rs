//! Standard error, written by a thread of its own: a full pipe or a frozen terminal must not hold
//! up a scan.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Sender, SyncSender, channel, sync_channel};
use std::thread;
use std::time::Duration;

const MOST_WAITING: usize = 1000;
const FLUSH_PATIENCE: Duration = Duration::from_secs(1);

enum Entry {
    Text(String),
    Flush(Sender<()>),
}

static DROPPED: AtomicUsize = AtomicUsize::new(0);

static WRITER: LazyLock<SyncSender<Entry>> = LazyLock::new(|| {
    let (sender, entries) = sync_channel(MOST_WAITING);
    thread::spawn(move || entries.into_iter().for_each(write));
    sender
});

/// If standard error is closed, there is nobody left to tell.
fn write(entry: Entry) {
    match entry {
        Entry::Text(text) => _ = io::stderr().write_all(text.as_bytes()),
        Entry::Flush(done) => _ = done.send(()),
    }
    let dropped = DROPPED.swap(0, Ordering::Relaxed);
    if dropped > 0 {
        _ = writeln!(io::stderr(), "warning: {dropped} lines were dropped, as nobody read the log");
    }
}

/// Writes text as it is.
pub fn tell(text: impl Display) {
    if WRITER.try_send(Entry::Text(text.to_string())).is_err() {
        DROPPED.fetch_add(1, Ordering::Relaxed);
    }
}

/// Writes a line that starts with the local time.
pub fn event(what: impl Display) {
    let now = jiff::Zoned::now();
    tell(format_args!("{} {what}\n", now.strftime("%Y-%m-%dT%H:%M:%S%.3f%:z")));
}

/// Waits a short while for what has been written so far.
pub fn flush() {
    let (done, is_done) = channel();
    if WRITER.try_send(Entry::Flush(done)).is_ok() {
        _ = is_done.recv_timeout(FLUSH_PATIENCE);
    }
}
