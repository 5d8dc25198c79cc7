//! Waking by the time-out of a poll alone, which may have only milliseconds.

use std::io;
use std::time::{Duration, Instant};

use mio::{Registry, Token};

pub struct Timer;

impl Timer {
    pub fn new(_: &Registry, _: Token) -> io::Result<Self> {
        #[cfg(windows)]
        super::system::ask_for_millisecond_ticks();
        Ok(Self)
    }

    /// Has a poll end at `until`, which is `left` from now, and gives the time-out for that poll.
    pub fn timeout(&mut self, _until: Instant, left: Duration) -> io::Result<Option<Duration>> {
        Ok(Some(left))
    }
}
