//! Pulse generators on the fast outputs.

use rungvm::hal::{PulseOutputs, Signal};

use super::SECOND_US;

pub(crate) const FAST_OUTPUTS: usize = 4;

#[derive(Clone, Copy, Debug, Default)]
struct Generator {
    signal: Option<Signal>,
    sent: u32,
    /// Millionths of the next pulse, or microseconds into a period of PWM.
    phase: u64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Generators {
    all: [Generator; FAST_OUTPUTS],
    any_runs: bool,
}

impl Generators {
    #[inline]
    pub fn advance(&mut self, us: u64) {
        if self.any_runs {
            self.advance_each(us);
        }
    }

    #[inline(never)]
    fn advance_each(&mut self, us: u64) {
        for generator in &mut self.all {
            match generator.signal {
                Some(Signal::Pulses { hertz, until }) => {
                    let millionths =
                        u128::from(generator.phase) + u128::from(us) * u128::from(hertz);
                    let allowed =
                        until.map_or(u128::MAX, |until| until.wrapping_sub(generator.sent).into());
                    let pulses = (millionths / u128::from(SECOND_US)).min(allowed);
                    generator.sent = generator.sent.wrapping_add(pulses as u32);
                    generator.phase = (millionths % u128::from(SECOND_US)) as u64;
                }
                Some(Signal::Pwm { period_us, .. }) => {
                    generator.phase = (generator.phase + us) % u64::from(period_us.max(1))
                }
                _ => {}
            }
        }
    }

    /// The level of an output that a generator is driving.
    pub fn level(&self, output: usize) -> Option<bool> {
        let generator = self.all.get(output)?;
        match generator.signal? {
            Signal::Pulses { until, .. } => {
                Some(until != Some(generator.sent) && generator.phase < SECOND_US / 2)
            }
            Signal::Pwm { on_us, .. } => Some(generator.phase < on_us.into()),
            _ => None,
        }
    }

    pub fn hertz(&self, output: usize) -> u32 {
        match self.all[output].signal {
            Some(Signal::Pulses { hertz, .. }) => hertz,
            Some(Signal::Pwm { period_us, .. }) => SECOND_US as u32 / period_us.max(1),
            _ => 0,
        }
    }

    pub fn sent(&self, output: usize) -> u32 {
        self.all[output].sent
    }
}

impl PulseOutputs for Generators {
    fn drive(&mut self, output: u8, signal: Signal) {
        if let Some(generator) = self.all.get_mut(usize::from(output)) {
            generator.signal = Some(signal).filter(|&signal| signal != Signal::Off);
            generator.phase *= u64::from(generator.signal.is_some());
        }
        self.any_runs = self.all.iter().any(|generator| generator.signal.is_some());
    }

    fn pulses_sent(&mut self, output: u8) -> u32 {
        self.all.get(usize::from(output)).map_or(0, |generator| generator.sent)
    }
}
