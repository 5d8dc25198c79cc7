//! Time, as one scan sees it.

const MINUTE_US: u32 = 60_000_000;
/// Half the period of the fastest clock relay.
const BEAT_US: u32 = 5_000;
const BEATS: u32 = MINUTE_US / BEAT_US;
const SCAN_TIME_UNIT_US: u32 = 100;
/// Longer than any timer runs, and short enough that adding a remainder cannot overflow.
const LONGEST_STEP_US: u64 = 4_000_000_000;

/// The time that has passed since the scan before.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tick {
    pub elapsed_us: u32,
    /// 1 to 255, and different from that of the scan before. It keeps a timer whose coil runs twice
    /// in a scan from counting twice.
    pub stamp: u8,
}

/// Follows the host's clock by differences, so nothing drifts and nothing wraps.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clock {
    /// Whether there has been a scan since the PLC started.
    pub has_begun: bool,
    pub scan_began_us: u64,
    /// From the start of the scan before to the start of the latest.
    pub elapsed_us: u64,
    /// `elapsed_us` as D8010 shows it, rounded down to its unit.
    shown_us: u64,
    /// Where the clock relays are in their longest period.
    beats: u32,
    /// The time left of the present beat.
    until_beat_us: i64,
    pub stamp: u8,
    /// After a pause, the next scan counts as long as the last, however long it has been.
    pub is_frozen: bool,
}

impl Clock {
    /// Comes before a scan that may follow a start or a pause.
    pub fn wake(&mut self, now_us: u64) {
        if !self.has_begun {
            self.until_beat_us = BEAT_US.into();
        }
        if core::mem::take(&mut self.is_frozen) || !self.has_begun {
            self.scan_began_us = now_us.wrapping_sub(self.elapsed_us);
        }
    }

    #[inline(always)]
    pub fn begin_scan(&mut self, now_us: u64) {
        self.stamp = self.stamp.checked_add(1).unwrap_or(1);
        self.elapsed_us = now_us.wrapping_sub(self.scan_began_us);
        self.scan_began_us = now_us;
    }

    /// Whether the scan time is as it was. If not, [`retime`](Self::retime) must follow.
    #[inline(always)]
    pub fn is_steady(&self) -> bool {
        self.elapsed_us.wrapping_sub(self.shown_us) < SCAN_TIME_UNIT_US.into()
    }

    /// Gives the scan time, as D8010 shows it.
    pub fn retime(&mut self) -> i16 {
        self.elapsed_us = forward(self.elapsed_us);
        let longest_us = u64::from(SCAN_TIME_UNIT_US) * i16::MAX as u64;
        let units = self.elapsed_us.min(longest_us) as u32 / SCAN_TIME_UNIT_US;
        self.shown_us = (units * SCAN_TIME_UNIT_US).into();
        units as i16
    }

    /// Moves the clock relays on, and tells whether they may have changed.
    #[inline(always)]
    pub fn beats(&mut self) -> bool {
        self.until_beat_us -= self.elapsed_us as i64;
        if self.until_beat_us > 0 {
            return false;
        }
        let mut late_us = self.until_beat_us.unsigned_abs();
        if late_us >= BEAT_US.into() {
            late_us = self.skip_beats(late_us).into();
        }
        self.until_beat_us = i64::from(BEAT_US) - late_us as i64;
        self.beats = if self.beats + 1 < BEATS { self.beats + 1 } else { 0 };
        true
    }

    /// Counts the whole beats in a time, and gives the rest.
    #[inline(never)]
    fn skip_beats(&mut self, us: u64) -> u32 {
        let us = within_minute(us);
        self.beats = (self.beats + us / BEAT_US) % BEATS;
        us % BEAT_US
    }

    /// Follows the time in STOP.
    #[cfg(feature = "retain")]
    pub fn idle(&mut self, now_us: u64) {
        self.wake(now_us);
        self.has_begun = true;
        self.elapsed_us = forward(now_us.wrapping_sub(self.scan_began_us));
        self.scan_began_us = now_us;
    }

    #[inline]
    pub fn tick(&self) -> Tick {
        Tick { elapsed_us: self.elapsed_us.min(LONGEST_STEP_US) as u32, stamp: self.stamp }
    }

    /// M8011 to M8014. Each is off for the first half of its period.
    #[inline]
    pub fn square_waves(&self) -> [u8; 4] {
        let beats = self.beats;
        [beats, beats / 10, beats / 100, beats / 6000].map(|halves| halves as u8 & 1)
    }
}

/// A restored snapshot may put a time before the clock's zero, so differences wrap. A clock that
/// went back gives 0.
#[inline]
fn forward(difference_us: u64) -> u64 {
    (difference_us as i64).max(0) as u64
}

/// Without a 64-bit division, which costs a microcontroller a kilobyte of flash.
#[inline]
fn within_minute(mut us: u64) -> u32 {
    const WRAP_US: u64 = (1 << 32) % MINUTE_US as u64;
    while us >> 32 != 0 {
        us = (us >> 32) * WRAP_US + u64::from(us as u32);
    }
    us as u32 % MINUTE_US
}
