//! Pulse trains and PWM on ordinary pins, from a timer's interrupt.

use core::cell::RefCell;

use critical_section::Mutex;
use rungvm::hal::{PulseOutputs, Signal};

use crate::Peripheral;

/// Pulse outputs Y0 and up, for an interrupt that comes `HERTZ` times a second.
///
/// Counts are exact. Edges fall on ticks, so each may be a tick late, and **a rate above half of
/// `HERTZ` runs at half of `HERTZ`**. A reference to one is the [`Peripheral`].
#[derive(Debug)]
pub struct TimedPulses<const OUTPUTS: usize, const HERTZ: u32>(Mutex<RefCell<[Train; OUTPUTS]>>);

#[derive(Clone, Copy, Debug)]
struct Train {
    signal: Signal,
    /// For pulses, `HERTZ` is half a period. For PWM it is microseconds.
    phase: u32,
    is_high: bool,
    sent: u32,
}

impl Train {
    const OFF: Self = Self { signal: Signal::Off, phase: 0, is_high: false, sent: 0 };

    /// Gives the level for the pin, unless the terminal is an ordinary output.
    fn tick(&mut self, tick_hertz: u32) -> Option<bool> {
        match self.signal {
            Signal::Pulses { hertz, until } => {
                self.phase += hertz.saturating_mul(2).min(tick_hertz);
                if self.phase >= tick_hertz {
                    self.phase -= tick_hertz;
                    let has_more = until != Some(self.sent);
                    if !self.end_pulse() {
                        self.is_high = has_more;
                    }
                }
                Some(self.is_high)
            }
            Signal::Pwm { on_us, period_us } => {
                let level = self.phase < on_us;
                let later = self.phase.saturating_add(1_000_000u32.checked_div(tick_hertz)?);
                self.phase = later.checked_rem(period_us)?;
                Some(level)
            }
            _ => None,
        }
    }

    /// A pulse counts as it ends, so that the last is whole before the VM turns the signal off.
    fn end_pulse(&mut self) -> bool {
        let was_high = core::mem::take(&mut self.is_high);
        self.sent = self.sent.wrapping_add(was_high.into());
        was_high
    }
}

impl<const OUTPUTS: usize, const HERTZ: u32> Default for TimedPulses<OUTPUTS, HERTZ> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const OUTPUTS: usize, const HERTZ: u32> TimedPulses<OUTPUTS, HERTZ> {
    /// Outputs that send nothing.
    pub const fn new() -> Self {
        const { assert!(1_000_000u32.is_multiple_of(HERTZ), "a tick is whole microseconds") };
        Self(Mutex::new(RefCell::new([Train::OFF; OUTPUTS])))
    }

    /// Call it from the interrupt. `drive` gets the level of each output that has a signal.
    pub fn tick(&self, mut drive: impl FnMut(usize, bool)) {
        for output in 0..OUTPUTS {
            if let Some(level) = self.with(output, |train| train.tick(HERTZ)) {
                drive(output, level);
            }
        }
    }

    /// Whether an output has a signal. Then the scan must leave its pin alone.
    pub fn is_driving(&self, output: usize) -> bool {
        self.with(output, |train| train.signal != Signal::Off)
    }

    fn with<T: Default>(&self, output: usize, work: impl FnOnce(&mut Train) -> T) -> T {
        critical_section::with(|section| {
            let mut trains = self.0.borrow(section).try_borrow_mut().ok()?;
            trains.get_mut(output).map(work)
        })
        .unwrap_or_default()
    }
}

impl<const OUTPUTS: usize, const HERTZ: u32> PulseOutputs for &TimedPulses<OUTPUTS, HERTZ> {
    fn drive(&mut self, output: u8, signal: Signal) {
        self.with(output.into(), |train| {
            if core::mem::discriminant(&signal) != core::mem::discriminant(&train.signal) {
                train.end_pulse();
                train.phase = 0;
            }
            train.signal = signal;
        });
    }

    fn pulses_sent(&mut self, output: u8) -> u32 {
        self.with(output.into(), |train| train.sent)
    }
}

impl<const OUTPUTS: usize, const HERTZ: u32> Peripheral for &TimedPulses<OUTPUTS, HERTZ> {
    fn pulse_outputs(&mut self) -> Option<&mut dyn PulseOutputs> {
        Some(self)
    }
}
