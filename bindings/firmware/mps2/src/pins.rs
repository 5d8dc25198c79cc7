//! The terminals: X0 to X17 on GPIO 0, Y0 to Y7 on the eight LEDs, and Y10 to Y17 on GPIO 1.

use core::convert::Infallible;

use embedded_hal::digital::{ErrorType, InputPin, OutputPin};
use rungvm_embedded::Pins;

use crate::clock;
use crate::register::Register;

// SAFETY: This is in the AN385's memory map, and only shows pins.
const GPIO0_DATA: Register = unsafe { Register::at(0x4001_0000) };
// SAFETY: This is in the AN385's memory map, and only drives pins.
const GPIO1_DATA_OUT: Register = unsafe { Register::at(0x4001_1004) };
// SAFETY: This is in the AN385's memory map, and only drives pins.
const GPIO1_ENABLE_OUTPUTS: Register = unsafe { Register::at(0x4001_1010) };
// SAFETY: This is in the AN385's memory map, and only drives LEDs.
const LEDS: Register = unsafe { Register::at(0x4002_F004) };

/// The clock and all terminals.
pub type Terminals = Pins<Input, Output, 16, 16>;

/// Sets the pins up, with the outputs off.
pub fn terminals() -> Terminals {
    turn_outputs_off();
    GPIO1_ENABLE_OUTPUTS.write(0xFF);
    let inputs = core::array::from_fn(|number| Input(number as u8));
    let outputs = core::array::from_fn(|number| Output(number as u8));
    Pins::new(clock::now_us, inputs, outputs)
}

pub(crate) fn turn_outputs_off() {
    LEDS.write(0);
    GPIO1_DATA_OUT.write(0);
}

/// An input terminal.
#[derive(Debug)]
pub struct Input(u8);

impl ErrorType for Input {
    type Error = Infallible;
}

impl InputPin for Input {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(GPIO0_DATA.read() >> self.0 & 1 != 0)
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        self.is_high().map(|is_high| !is_high)
    }
}

/// An output terminal.
#[derive(Debug)]
pub struct Output(u8);

impl Output {
    fn drive(&self, on: bool) -> Result<(), Infallible> {
        let (port, bit) = (if self.0 < 8 { LEDS } else { GPIO1_DATA_OUT }, self.0 % 8);
        port.write(port.read() & !(1 << bit) | u32::from(on) << bit);
        Ok(())
    }
}

impl ErrorType for Output {
    type Error = Infallible;
}

impl OutputPin for Output {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.drive(false)
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.drive(true)
    }
}
