//! The input filter of an FX, which hides the bounce of contacts.

use embedded_hal::digital::{InputPin, OutputPin};
use rungvm::{Hal, Inputs, Outputs};

use crate::Pins;

/// [`Pins`] whose inputs must keep a new level for a time before it counts.
///
/// That time is D8020 for X0 to X17, and 10 ms for the others. Inputs are sampled once a scan, so a
/// bounce between two scans is not seen. The first scan takes them as they are.
#[derive(Debug)]
pub struct FilteredPins<I, O, const INPUTS: usize, const OUTPUTS: usize> {
    pins: Pins<I, O, INPUTS, OUTPUTS>,
    filters: [Filter; INPUTS],
    sampled_us: Option<u64>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Filter {
    level: bool,
    /// How long every sample has had the other level.
    differed_us: Option<u16>,
}

impl Filter {
    fn pass(&mut self, sample: bool, elapsed_us: u16, filter_ms: u8) -> bool {
        let differed_us = self.differed_us.map_or(0, |before| before.saturating_add(elapsed_us));
        if u32::from(differed_us) >= 1000 * u32::from(filter_ms) {
            self.level = sample;
        }
        self.differed_us = (sample != self.level).then_some(differed_us);
        self.level
    }
}

impl<I, O, const INPUTS: usize, const OUTPUTS: usize> FilteredPins<I, O, INPUTS, OUTPUTS> {
    pub(crate) fn new(pins: Pins<I, O, INPUTS, OUTPUTS>) -> Self {
        Self { pins, filters: [Filter::default(); INPUTS], sampled_us: None }
    }

    /// As [`Pins::failures`].
    pub fn failures(&self) -> u32 {
        self.pins.failures()
    }
}

impl<I: InputPin, O: OutputPin, const INPUTS: usize, const OUTPUTS: usize> Hal
    for FilteredPins<I, O, INPUTS, OUTPUTS>
{
    fn now_us(&mut self) -> u64 {
        self.pins.now_us()
    }

    fn read_inputs(&mut self, inputs: &mut Inputs<'_>) {
        let now_us = self.pins.now_us();
        let before_us = self.sampled_us.replace(now_us);
        let elapsed_us = now_us.saturating_sub(before_us.unwrap_or(now_us));
        let elapsed_us = u16::try_from(elapsed_us).unwrap_or(u16::MAX);
        for (number, filter) in self.filters.iter_mut().enumerate() {
            let filter_ms = if before_us.is_some() { inputs.filter_ms(number) } else { 0 };
            inputs.set(number, filter.pass(self.pins.is_on(number), elapsed_us, filter_ms));
        }
    }

    fn write_outputs(&mut self, outputs: &Outputs<'_>) {
        self.pins.write_outputs(outputs);
    }
}
