//! Fast inputs and outputs.

use core::ffi::c_void;

use rungvm::hal::{PulseInputs, PulseOutputs, Signal};

use super::call;
use crate::host::Host;

/// Nothing: the terminal is an ordinary output again.
pub const RUNGVM_SIGNAL_OFF: u32 = 0;
/// A square wave without end.
pub const RUNGVM_SIGNAL_PULSES: u32 = 1;
/// A square wave that stops exactly when `pulses_sent` gives `until`.
pub const RUNGVM_SIGNAL_PULSES_UNTIL: u32 = 2;
/// Pulse-width modulation.
pub const RUNGVM_SIGNAL_PWM: u32 = 3;

/// What a fast output should send.
#[derive(Default)]
#[repr(C)]
pub struct PulseSignal {
    /// A `RUNGVM_SIGNAL_*`.
    pub kind: u32,
    /// The frequency of a square wave, above 0.
    pub hertz: u32,
    /// Where it stops.
    pub until: u32,
    /// The time on in each period of PWM.
    pub on_us: u32,
    /// That period, above 0.
    pub period_us: u32,
}

/// Counters on X0 to X7. Their totals run free and wrap.
#[repr(C)]
pub struct PulseInputCallbacks {
    /// The rising or falling edges seen on an input.
    pub edges: Option<unsafe extern "C" fn(context: *mut c_void, input: u8, rising: bool) -> u32>,
    /// The position of an encoder with phase A on `input` and B on the next. While A is on, a rise
    /// of B counts up and a fall counts down.
    pub encoder: Option<unsafe extern "C" fn(context: *mut c_void, input: u8) -> i32>,
}

/// Generators on Y0 to Y3.
#[repr(C)]
pub struct PulseOutputCallbacks {
    /// Starts or changes a signal. It is repeated every scan, which must not disturb the phase.
    pub drive:
        Option<unsafe extern "C" fn(context: *mut c_void, output: u8, signal: *const PulseSignal)>,
    /// The pulses of square waves sent so far. The total runs free and wraps.
    pub pulses_sent: Option<unsafe extern "C" fn(context: *mut c_void, output: u8) -> u32>,
}

impl PulseInputs for Host {
    fn edges(&mut self, input: u8, rising: bool) -> u32 {
        call!(self.pulse_inputs.edges(input, rising)).unwrap_or(0)
    }

    fn encoder(&mut self, input: u8) -> i32 {
        call!(self.pulse_inputs.encoder(input)).unwrap_or(0)
    }
}

impl PulseOutputs for Host {
    fn drive(&mut self, output: u8, signal: Signal) {
        let off = PulseSignal { kind: RUNGVM_SIGNAL_OFF, ..PulseSignal::default() };
        let signal = match signal {
            Signal::Pulses { hertz, until: None } => {
                PulseSignal { kind: RUNGVM_SIGNAL_PULSES, hertz, ..off }
            }
            Signal::Pulses { hertz, until: Some(until) } => {
                PulseSignal { kind: RUNGVM_SIGNAL_PULSES_UNTIL, hertz, until, ..off }
            }
            Signal::Pwm { on_us, period_us } => {
                PulseSignal { kind: RUNGVM_SIGNAL_PWM, on_us, period_us, ..off }
            }
            _ => off,
        };
        call!(self.pulse_outputs.drive(output, &signal));
    }

    fn pulses_sent(&mut self, output: u8) -> u32 {
        call!(self.pulse_outputs.pulses_sent(output)).unwrap_or(0)
    }
}
