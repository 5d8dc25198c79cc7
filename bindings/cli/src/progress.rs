//! Tells a waiting user how far a long run has come.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use crate::outcome::tell;

const FIRST_REPORT: Duration = Duration::from_secs(1);
/// A terminal's line is rewritten; a log gets a new line each time, and so fewer.
const TERMINAL_INTERVAL: Duration = Duration::from_millis(200);
const LOG_INTERVAL: Duration = Duration::from_secs(5);
/// Reading the clock costs about as much as a short scan.
const SCANS_PER_LOOK: u64 = 256;

pub struct Progress {
    next_report: Instant,
    scans_until_look: u64,
    is_terminal: bool,
    is_showing: bool,
}

impl Progress {
    pub fn new() -> Self {
        Self {
            next_report: Instant::now() + FIRST_REPORT,
            scans_until_look: SCANS_PER_LOOK,
            is_terminal: io::stderr().is_terminal(),
            is_showing: false,
        }
    }

    /// How many scans may run before it wants to look at the clock.
    pub fn scans_until_look(&self) -> u64 {
        self.scans_until_look
    }

    /// Counts some scans, and tells whether it is time for a report.
    pub fn is_due_after(&mut self, scans: u64) -> bool {
        self.scans_until_look = self.scans_until_look.saturating_sub(scans);
        if self.scans_until_look > 0 {
            return false;
        }
        self.scans_until_look = SCANS_PER_LOOK;
        Instant::now() >= self.next_report
    }

    pub fn show(&mut self, report: impl std::fmt::Display) {
        self.clear();
        tell(format_args!("{report}{}", if self.is_terminal { "" } else { "\n" }));
        self.is_showing = self.is_terminal;
        self.next_report =
            Instant::now() + if self.is_terminal { TERMINAL_INTERVAL } else { LOG_INTERVAL };
    }

    /// Makes room for other output.
    pub fn clear(&mut self) {
        if std::mem::take(&mut self.is_showing) {
            tell("\r\x1b[K");
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
