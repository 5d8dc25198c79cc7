//! The simulated hardware, on simulated time.

mod generators;
mod inputs;
mod peripherals;

use std::io;
use std::process::{Child, ExitStatus};

pub(crate) use generators::FAST_OUTPUTS;
use generators::Generators;
pub(crate) use inputs::FAST_INPUTS;
use inputs::InputTerminals;
use peripherals::Peripherals;
pub(crate) use peripherals::{Point, Unit};
use rungvm::hal::{self, Hal, Inputs, Outputs, PulseOutputs};

use crate::Error;
use crate::board::TERMINALS;
use crate::host::{Hardware, Signal};

const SECOND_US: u64 = 1_000_000;
/// 2000-01-01 00:00:00, so that runs repeat.
const FIRST_CALENDAR_SECOND: i64 = 946_684_800;

/// The hardware of a [`Simulator`](crate::Simulator).
pub struct Simulated {
    now_us: u64,
    /// The time that a scan takes.
    pub(crate) period_us: u64,
    inputs: InputTerminals,
    generators: Generators,
    peripherals: Peripherals,
    /// What the calendar was set to, and when.
    calendar: (i64, u64),
}

impl Default for Simulated {
    fn default() -> Self {
        Self {
            now_us: 0,
            period_us: 1000,
            inputs: InputTerminals::default(),
            generators: Generators::default(),
            peripherals: Peripherals::default(),
            calendar: (FIRST_CALENDAR_SECOND, 0),
        }
    }
}

impl Hardware for Simulated {
    #[inline]
    fn advance(&mut self) {
        self.now_us = self.now_us.saturating_add(self.period_us);
        self.inputs.advance(self.period_us);
        self.generators.advance(self.period_us);
        self.peripherals.advance(self.period_us);
    }

    #[inline]
    fn scan_time_us(&self) -> u64 {
        self.now_us
    }

    fn lose_power(&mut self) {
        (0..FAST_OUTPUTS as u8).for_each(|output| self.generators.drive(output, hal::Signal::Off));
        self.peripherals.enable_all();
        self.inputs.restart_counts();
    }

    fn hold_input(&mut self, number: usize, is_on: bool) -> bool {
        self.inputs.hold(number, is_on);
        true
    }

    fn hold_analog_input(&mut self, number: u8, value: f32) -> bool {
        self.peripherals.measurements.insert(number, value);
        true
    }

    fn fast_output(&self, number: usize) -> Option<bool> {
        self.generators.level(number)
    }

    fn other_stations(&mut self) -> Option<&mut dyn hal::Stations> {
        Some(&mut self.peripherals)
    }

    fn signal(&self, signal: Signal) -> Result<u32, Error> {
        let word = |point| u32::from(self.peripherals.get(point) as u16);
        Ok(match signal {
            Signal::InputHertz(input) | Signal::EncoderHertz(input) => {
                self.inputs.hertz(input) as u32
            }
            Signal::OutputHertz(output) => self.generators.hertz(output),
            Signal::OutputPulses(output) => self.generators.sent(output),
            Signal::Peripheral(point) => word(point.next()) << 16 | word(point),
        })
    }

    fn set_signal(&mut self, signal: Signal, pattern: u32, words: &[i16]) -> Result<(), Error> {
        match signal {
            Signal::InputHertz(input) => self.inputs.oscillate(input, pattern.into(), false)?,
            Signal::EncoderHertz(input) => {
                self.inputs.oscillate(input, (pattern as i32).into(), true)?
            }
            Signal::OutputHertz(_) | Signal::OutputPulses(_) => {}
            Signal::Peripheral(first) => {
                for (point, &word) in [first, first.next()].into_iter().zip(words) {
                    self.peripherals.set(point, word);
                }
            }
        }
        Ok(())
    }

    /// Simulated time would race past a real program, so it stands still for one.
    fn wait_for(&self, program: &mut Child) -> io::Result<Option<ExitStatus>> {
        program.wait().map(Some)
    }
}

impl Hal for Simulated {
    #[inline]
    fn now_us(&mut self) -> u64 {
        self.now_us
    }

    #[inline]
    fn read_inputs(&mut self, inputs: &mut Inputs<'_>) {
        inputs.set_every(self.inputs.levels());
    }

    /// The board keeps the levels.
    #[inline]
    fn write_outputs(&mut self, _: &Outputs<'_>) {}

    #[inline]
    fn calendar(&mut self) -> Option<&mut dyn hal::Calendar> {
        Some(self)
    }

    fn pulse_inputs(&mut self) -> Option<&mut dyn hal::PulseInputs> {
        Some(&mut self.inputs)
    }

    fn pulse_outputs(&mut self) -> Option<&mut dyn PulseOutputs> {
        Some(&mut self.generators)
    }

    fn analog(&mut self) -> Option<&mut dyn hal::Analog> {
        Some(&mut self.peripherals)
    }

    fn modules(&mut self) -> Option<&mut dyn hal::Modules> {
        Some(&mut self.peripherals)
    }
}

impl hal::Calendar for Simulated {
    fn seconds(&mut self) -> i64 {
        let (seconds, set_at_us) = self.calendar;
        seconds.saturating_add_unsigned((self.now_us - set_at_us) / SECOND_US)
    }

    fn set_seconds(&mut self, seconds: i64) {
        self.calendar = (seconds, self.now_us);
    }
}
