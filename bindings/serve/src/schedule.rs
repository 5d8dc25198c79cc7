//! When scans are due, and how late they have been.

use std::fmt;
use std::time::{Duration, Instant};

const STEP_US: usize = 10;
const STEPS: usize = 10_000;

/// Scans keep to a grid, so lateness does not add up. Those that are missed altogether are skipped.
pub struct Schedule {
    period: Duration,
    due: Instant,
    /// How many scans were late by each multiple of `STEP_US`.
    lateness: Vec<u64>,
    worst: Duration,
    skipped: u128,
}

impl Schedule {
    pub fn new(period: Duration) -> Self {
        Self {
            period,
            due: Instant::now(),
            lateness: vec![0; STEPS],
            worst: Duration::ZERO,
            skipped: 0,
        }
    }

    pub fn due(&self) -> Instant {
        self.due
    }

    pub fn begin_scan_if_due(&mut self, now: Instant) -> bool {
        let Some(late) = now.checked_duration_since(self.due) else { return false };
        self.lateness[(late.as_micros() as usize / STEP_US).min(STEPS - 1)] += 1;
        self.worst = self.worst.max(late);
        self.skipped += late.as_nanos() / self.period.as_nanos();
        let into_period = Duration::from_nanos((late.as_nanos() % self.period.as_nanos()) as u64);
        self.due = now - into_period + self.period;
        true
    }

    fn scans(&self) -> u64 {
        self.lateness.iter().sum()
    }

    /// The lateness that this many scans in a hundred stayed under.
    fn percentile_us(&self, percent: u64) -> usize {
        let (wanted, mut seen) = (percent * self.scans(), 0);
        let is_reached = |count: &u64| {
            seen += 100 * count;
            seen >= wanted
        };
        STEP_US * (1 + self.lateness.iter().position(is_reached).unwrap_or(0))
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [median, most] = [50, 99].map(|percent| self.percentile_us(percent));
        let (scans, skipped, worst) = (self.scans(), self.skipped, self.worst.as_micros());
        writeln!(
            f,
            "{scans} scans, {skipped} skipped; late by: median {median} us, 99% {most} us, worst {worst} us"
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn late_scans_do_not_move_the_grid() {
        let mut schedule = Schedule::new(Duration::from_millis(10));
        let start = schedule.due();
        let at = |ms| start + Duration::from_millis(ms);
        for (now, is_due, next) in [(0, true, 10), (9, false, 10), (13, true, 20), (47, true, 50)] {
            assert_eq!((schedule.begin_scan_if_due(at(now)), schedule.due()), (is_due, at(next)));
        }
        assert_eq!((schedule.scans(), schedule.skipped), (3, 2));
    }
}
