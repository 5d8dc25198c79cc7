//! Waking to the microsecond. The time-out of a poll has only milliseconds.

use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::time::{Duration, Instant};

use mio::unix::SourceFd;
use mio::{Interest, Registry, Token};
use rustix::time::{self, Itimerspec, TimerfdClockId, TimerfdFlags, TimerfdTimerFlags, Timespec};

/// A loop that has polled this often before one deadline is likely to see the next by itself.
const BUSY_POLLS: u32 = 3;
/// Then the timer is set this much later, so that its interrupt is not in the way of the scan.
const SLACK_WHEN_BUSY: Duration = Duration::from_micros(50);

pub struct Timer {
    file: OwnedFd,
    set_for: Option<Instant>,
    polls: u32,
}

impl Timer {
    pub fn new(registry: &Registry, token: Token) -> io::Result<Self> {
        let file = time::timerfd_create(TimerfdClockId::Monotonic, TimerfdFlags::CLOEXEC)?;
        registry.register(&mut SourceFd(&file.as_raw_fd()), token, Interest::READABLE)?;
        Ok(Self { file, set_for: None, polls: 0 })
    }

    /// Has a poll end at `until`, which is `left` from now, and gives the time-out for that poll.
    pub fn timeout(&mut self, until: Instant, left: Duration) -> io::Result<Option<Duration>> {
        self.polls = self.polls.saturating_add(1);
        if self.set_for.replace(until) != Some(until) {
            let is_busy = std::mem::take(&mut self.polls) >= BUSY_POLLS;
            let left = if is_busy { left + SLACK_WHEN_BUSY } else { left };
            let it_value = Timespec::try_from(left).map_err(io::Error::other)?;
            let once = Itimerspec { it_interval: Timespec::default(), it_value };
            time::timerfd_settime(&self.file, TimerfdTimerFlags::empty(), &once)?;
        }
        Ok(None)
    }
}
