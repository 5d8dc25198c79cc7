//! Input terminals, with edge counters and signal sources on the fast ones.

use rungvm::hal::PulseInputs;

use super::{SECOND_US, TERMINALS};
use crate::Error;

pub(crate) const FAST_INPUTS: usize = 8;
const MAX_HERTZ: u64 = 1_000_000;

#[derive(Clone, Copy, Debug, Default)]
struct Fast {
    rises: u32,
    falls: u32,
    /// Of an encoder with phase A here.
    position: i32,
    hertz: i64,
    is_encoder: bool,
    /// Millionths of the next change of level.
    progress: u64,
}

#[derive(Clone, Debug)]
pub(crate) struct InputTerminals {
    levels: [bool; TERMINALS],
    fast: [Fast; FAST_INPUTS],
    any_oscillates: bool,
}

impl Default for InputTerminals {
    fn default() -> Self {
        Self { levels: [false; TERMINALS], fast: Default::default(), any_oscillates: false }
    }
}

impl InputTerminals {
    pub fn levels(&self) -> &[bool; TERMINALS] {
        &self.levels
    }

    /// Holds a terminal at a level, which ends any signal on it.
    pub fn hold(&mut self, input: usize, on: bool) {
        if let Some(fast) = self.fast.get_mut(input) {
            fast.hertz = 0;
        }
        self.change(input, on);
    }

    pub fn restart_counts(&mut self) {
        self.fast.iter_mut().for_each(|fast| (fast.rises, fast.falls, fast.position) = (0, 0, 0));
    }

    pub fn hertz(&self, input: usize) -> i64 {
        self.fast[input].hertz
    }

    pub fn oscillate(&mut self, input: usize, hertz: i64, is_encoder: bool) -> Result<(), Error> {
        if hertz.unsigned_abs() > MAX_HERTZ {
            return Err(Error("a simulated signal has up to 1000000 hertz".into()));
        }
        self.fast[input] = Fast { hertz, is_encoder, progress: 0, ..self.fast[input] };
        self.any_oscillates = self.fast.iter().any(|fast| fast.hertz != 0);
        Ok(())
    }

    fn change(&mut self, input: usize, on: bool) {
        if std::mem::replace(&mut self.levels[input], on) == on || input >= FAST_INPUTS {
            return;
        }
        let count = if on { &mut self.fast[input].rises } else { &mut self.fast[input].falls };
        *count = count.wrapping_add(1);
        if let Some(a) = input.checked_sub(1).filter(|&a| self.levels[a]) {
            self.fast[a].position = self.fast[a].position.wrapping_add(if on { 1 } else { -1 });
        }
    }

    #[inline]
    pub fn advance(&mut self, us: u64) {
        if self.any_oscillates {
            self.advance_signals(us);
        }
    }

    #[inline(never)]
    fn advance_signals(&mut self, us: u64) {
        (0..FAST_INPUTS).for_each(|input| self.advance_signal(input, us));
    }

    fn advance_signal(&mut self, input: usize, us: u64) {
        let Fast { hertz, is_encoder, progress, .. } = self.fast[input];
        let phases = if is_encoder { 2 } else { 1 };
        let per_cycle = 2 * phases as u128;
        let millionths =
            u128::from(progress) + u128::from(us) * u128::from(hertz.unsigned_abs()) * per_cycle;
        let changes = millionths / u128::from(SECOND_US);
        self.fast[input].progress = (millionths % u128::from(SECOND_US)) as u64;

        // Whole cycles leave the levels as they were, so only the rest is played out.
        let cycles = (changes / per_cycle) as u32;
        for fast in &mut self.fast[input..input + phases] {
            (fast.rises, fast.falls) =
                (fast.rises.wrapping_add(cycles), fast.falls.wrapping_add(cycles));
        }
        if is_encoder {
            self.fast[input].position = self.fast[input]
                .position
                .wrapping_add((cycles as i32).wrapping_mul(hertz.signum() as i32));
        }
        for _ in 0..changes % per_cycle {
            // Forward, A changes when the phases are alike, and B then follows it.
            let b_is_next =
                is_encoder && (self.levels[input] != self.levels[input + 1]) == (hertz > 0);
            let line = input + usize::from(b_is_next);
            self.change(line, !self.levels[line]);
        }
    }
}

impl PulseInputs for InputTerminals {
    fn edges(&mut self, input: u8, rising: bool) -> u32 {
        self.fast
            .get(usize::from(input))
            .map_or(0, |fast| if rising { fast.rises } else { fast.falls })
    }

    fn encoder(&mut self, input: u8) -> i32 {
        self.fast.get(usize::from(input)).map_or(0, |fast| fast.position)
    }
}
