//! Waking to the microsecond. The time-out of a poll has only milliseconds.

use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::time::{Duration, Instant};

use mio::unix::SourceFd;
use mio::{Interest, Registry, Token};
use rustix::time::{self, Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec};

pub struct Timer {
    file: OwnedFd,
    set_for: Option<Instant>,
}

impl Timer {
    pub fn new(registry: &Registry, token: Token) -> io::Result<Self> {
        let file = time::timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::CLOEXEC)?;
        registry.register(&mut SourceFd(&file.as_raw_fd()), token, Interest::READABLE)?;
        Ok(Self { file, set_for: None })
    }

    /// Has a poll end at `until`, which is `left` from now, and gives the time-out for that poll.
    pub fn timeout(&mut self, until: Instant, left: Duration) -> io::Result<Option<Duration>> {
        if self.set_for.replace(until) != Some(until) {
            let it_value = Timespec::try_from(left).map_err(io::Error::other)?;
            let once = Itimerspec { it_interval: Timespec::default(), it_value };
            time::timerfd_settime(&self.file, TimerfdTimerFlags::empty(), &once)?;
        }
        Ok(None)
    }
}
