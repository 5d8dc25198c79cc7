//! What differs between a simulated PLC and a soft PLC.

use std::io;
use std::process::{Child, ExitStatus};

use rungvm::Hal;
use rungvm::hal::Stations;

use crate::Error;
use crate::hardware::Point;

/// Something of the simulated hardware that an address can name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// The frequency of a square wave on a fast input.
    InputHertz(usize),
    /// The signed frequency of an encoder on a fast input and the next.
    EncoderHertz(usize),
    OutputHertz(usize),
    OutputPulses(usize),
    Peripheral(Point),
}

/// The clock, calendar and terminals of a [`Host`](super::Host), with any pulse, analogue and module
/// services. The defaults are those of a computer that has none of them.
pub trait Hardware: Hal {
    /// Comes before each scan.
    fn advance(&mut self);

    /// The time at the latest [`advance`](Self::advance).
    fn scan_time_us(&self) -> u64;

    /// What is outside the PLC stays as it is.
    fn lose_power(&mut self) {}

    /// Holds an input terminal at a level, and tells whether there is one.
    fn hold_input(&mut self, _number: usize, _is_on: bool) -> bool {
        false
    }

    /// The same of an analogue input.
    fn hold_analog_input(&mut self, _number: u8, _value: f32) -> bool {
        false
    }

    /// The level of an output terminal, while a fast signal drives it.
    fn fast_output(&self, _number: usize) -> Option<bool> {
        None
    }

    /// Who answers on a port that the project does not set up.
    fn other_stations(&mut self) -> Option<&mut dyn Stations> {
        None
    }

    fn signal(&self, _signal: Signal) -> Result<u32, Error> {
        Err(no_signals())
    }

    /// `words` are the low word of `pattern`, or both.
    fn set_signal(&mut self, _signal: Signal, _pattern: u32, _words: &[i16]) -> Result<(), Error> {
        Err(no_signals())
    }

    /// How a program that a macro has started has ended, if it has.
    fn wait_for(&self, program: &mut Child) -> io::Result<Option<ExitStatus>> {
        program.try_wait()
    }
}

fn no_signals() -> Error {
    Error("only a simulated PLC has pulse signals and peripherals".into())
}
