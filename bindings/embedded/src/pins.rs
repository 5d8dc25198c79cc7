//! Digital pins as the PLC's terminals.

use embedded_hal::digital::{InputPin, OutputPin};
use rungvm::{Hal, Inputs, Outputs};

use crate::{Clock, FilteredPins};

/// The smallest whole [`Hal`]: a clock, inputs from X0 up and outputs from Y0 up. High is on.
///
/// Pins of different ports fit one array as `&mut dyn InputPin` or as their HAL's erased type. A
/// board with more to offer implements `Hal` itself, and hands these three methods on.
#[derive(Debug)]
pub struct Pins<I, O, const INPUTS: usize, const OUTPUTS: usize> {
    clock: Clock,
    inputs: [I; INPUTS],
    outputs: [O; OUTPUTS],
    failures: u32,
}

impl<I, O, const INPUTS: usize, const OUTPUTS: usize> Pins<I, O, INPUTS, OUTPUTS> {
    /// Takes pins that are set up already.
    pub const fn new(clock: Clock, inputs: [I; INPUTS], outputs: [O; OUTPUTS]) -> Self {
        Self { clock, inputs, outputs, failures: 0 }
    }

    /// The same pins with an FX's input filter, which D8020 and REFF set.
    pub fn filtered(self) -> FilteredPins<I, O, INPUTS, OUTPUTS> {
        FilteredPins::new(self)
    }

    /// How often a pin has failed, as one on a port expander can. The total runs free and wraps.
    /// An input that fails reads as off.
    pub fn failures(&self) -> u32 {
        self.failures
    }
}

impl<I: InputPin, O, const INPUTS: usize, const OUTPUTS: usize> Pins<I, O, INPUTS, OUTPUTS> {
    pub(crate) fn is_on(&mut self, input: usize) -> bool {
        let level = self.inputs.get_mut(input).map_or(Ok(false), I::is_high);
        self.failures = self.failures.wrapping_add(level.is_err().into());
        level.unwrap_or(false)
    }
}

impl<I: InputPin, O: OutputPin, const INPUTS: usize, const OUTPUTS: usize> Hal
    for Pins<I, O, INPUTS, OUTPUTS>
{
    fn now_us(&mut self) -> u64 {
        (self.clock)()
    }

    fn read_inputs(&mut self, inputs: &mut Inputs<'_>) {
        for number in 0..INPUTS.min(inputs.count()) {
            inputs.set(number, self.is_on(number));
        }
    }

    fn write_outputs(&mut self, outputs: &Outputs<'_>) {
        for (number, pin) in self.outputs.iter_mut().enumerate() {
            let written = pin.set_state(outputs.get(number).into());
            self.failures = self.failures.wrapping_add(written.is_err().into());
        }
    }
}
