//! Ends a scan that runs for too long, by the host's clock or by counting jumps.
//!
//! The count makes it fire under a simulated clock too, which stands still within a scan.

use rungvm_isa::image::Setting;

use crate::machine::Machine;
use crate::machine::fault::Cause;
use crate::machine::special::{DEFAULT_WATCHDOG_MS, WATCHDOG_MS};

/// The clock is read after this many backward jumps.
pub(crate) const JUMPS_PER_LOOK: i32 = 256;
/// What a ladder's jump or call counts for. It usually repeats much more than a loop of Simple-C.
const LADDER_JUMP: i32 = 4;
/// The clock is also read after a ladder has repeated about this many bytes of code.
const BYTES_PER_LOOK: u32 = 16 * 1024;
/// Far more than any scan may have, and far enough from wrapping for millions of further calls.
#[cfg(feature = "applied")]
const MOST_OWED: i32 = i32::MIN / 2;
/// However often WDT runs, a scan gets only this many times its jumps.
const MOST_RESTARTS: u64 = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Watchdog {
    restarted_us: u64,
    pub jumps_until_look: i32,
    bytes_since_look: u32,
    jumps: u64,
    jumps_at_restart: u64,
}

impl Watchdog {
    #[inline]
    pub fn new(now_us: u64) -> Self {
        Self {
            restarted_us: now_us,
            jumps_until_look: JUMPS_PER_LOOK,
            bytes_since_look: 0,
            jumps: 0,
            jumps_at_restart: 0,
        }
    }

    /// Counts a routine's call, which the next jump will judge. Without one, the scan ends anyway.
    #[cfg(feature = "applied")]
    #[inline]
    pub fn charge_call(&mut self, jumps: u8) {
        self.jumps_until_look = self.jumps_until_look.wrapping_sub(jumps.into());
    }

    /// The same for its work.
    #[cfg(feature = "applied")]
    pub fn charge_work(&mut self, jumps: u32) {
        self.jumps_until_look = self.jumps_until_look.saturating_sub_unsigned(jumps).max(MOST_OWED);
    }
}

impl Machine<'_> {
    #[inline(always)]
    pub fn is_late(&self, now_us: u64) -> bool {
        let taken_us = now_us.wrapping_sub(self.watchdog.restarted_us) as i64;
        // No limit is shorter than a millisecond.
        taken_us > 1000 && taken_us > self.time_limit_us().into()
    }

    #[cold]
    fn time_limit_us(&self) -> i32 {
        let limit_ms = self.memory.word(WATCHDOG_MS);
        1000 * i32::from(if limit_ms > 0 { limit_ms } else { DEFAULT_WATCHDOG_MS })
    }

    /// Counts a ladder's jump or call, which repeats about `bytes` of code.
    #[cfg_attr(not(target_os = "none"), inline(always))]
    pub fn count_jump(&mut self, bytes: u32) -> Result<(), Cause> {
        let dog = &mut self.watchdog;
        dog.jumps_until_look = dog.jumps_until_look.wrapping_sub(LADDER_JUMP);
        dog.bytes_since_look += bytes.min(BYTES_PER_LOOK);
        if dog.jumps_until_look > 0 && dog.bytes_since_look < BYTES_PER_LOOK {
            return Ok(());
        }
        self.look_at_watchdog(self.watchdog.jumps_until_look).map(drop)
    }

    /// WDT. It comes too late for a scan that is already over its time.
    pub fn restart_watchdog(&mut self) -> Result<(), Cause> {
        self.watchdog.restarted_us = self.look_at_watchdog(self.watchdog.jumps_until_look)?;
        self.watchdog.jumps_at_restart = self.watchdog.jumps;
        Ok(())
    }

    /// Adds up the jumps since the last look, of which `left` were not used, and gives the time.
    #[cold]
    pub fn look_at_watchdog(&mut self, left: i32) -> Result<u64, Cause> {
        let (now_us, dog) = (self.hal.now_us(), &mut self.watchdog);
        dog.jumps += u64::from(JUMPS_PER_LOOK.abs_diff(left));
        (dog.jumps_until_look, dog.bytes_since_look) = (JUMPS_PER_LOOK, 0);
        let limit = u64::from(self.image.setting(Setting::JumpLimit));
        let spent = dog.jumps - dog.jumps_at_restart > limit || dog.jumps > MOST_RESTARTS * limit;
        if spent || self.is_late(now_us) { Err(Cause::WATCHDOG) } else { Ok(now_us) }
    }
}
