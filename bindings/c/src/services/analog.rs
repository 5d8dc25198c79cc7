//! Analogue channels, and the buffer memory of special modules.

use core::ffi::c_void;

use rungvm::hal::{Analog, Modules, Unavailable};

use super::call;
use crate::host::Host;

/// Analogue channels. Each callback tells whether there is such a one, and may be null.
#[repr(C)]
pub struct AnalogCallbacks {
    /// Reads an input channel of a module, in its converter's counts.
    pub read: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            module: u8,
            channel: u8,
            value: *mut i16,
        ) -> bool,
    >,
    /// Writes an output channel of a module.
    pub write: Option<
        unsafe extern "C" fn(context: *mut c_void, module: u8, channel: u8, value: i16) -> bool,
    >,
    /// Reads one of the PLC's own eight inputs, in volts, milliamperes or degrees Celsius.
    pub measure:
        Option<unsafe extern "C" fn(context: *mut c_void, input: u8, value: *mut f32) -> bool>,
    /// Reads one of eight setting knobs.
    pub trimmer:
        Option<unsafe extern "C" fn(context: *mut c_void, number: u8, value: *mut u8) -> bool>,
}

/// The buffer memory of special modules 0 to 7. Each callback tells whether there is such a word.
#[repr(C)]
pub struct ModuleCallbacks {
    /// Reads one word.
    pub read: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            module: u8,
            address: u16,
            value: *mut i16,
        ) -> bool,
    >,
    /// Writes one word.
    pub write: Option<
        unsafe extern "C" fn(context: *mut c_void, module: u8, address: u16, value: i16) -> bool,
    >,
}

fn given<T>(has_worked: Option<bool>, value: T) -> Result<T, Unavailable> {
    if has_worked == Some(true) { Ok(value) } else { Err(Unavailable) }
}

impl Analog for Host {
    fn read(&mut self, module: u8, channel: u8) -> Result<i16, Unavailable> {
        let mut value = 0;
        given(call!(self.analog.read(module, channel, &mut value)), value)
    }

    fn write(&mut self, module: u8, channel: u8, value: i16) -> Result<(), Unavailable> {
        given(call!(self.analog.write(module, channel, value)), ())
    }

    fn measure(&mut self, input: u8) -> Result<f32, Unavailable> {
        let mut value = 0.0;
        given(call!(self.analog.measure(input, &mut value)), value)
    }

    fn trimmer(&mut self, number: u8) -> Result<u8, Unavailable> {
        let mut value = 0;
        given(call!(self.analog.trimmer(number, &mut value)), value)
    }
}

impl Modules for Host {
    fn read(&mut self, module: u8, address: u16) -> Result<i16, Unavailable> {
        let mut value = 0;
        given(call!(self.modules.read(module, address, &mut value)), value)
    }

    fn write(&mut self, module: u8, address: u16, value: i16) -> Result<(), Unavailable> {
        given(call!(self.modules.write(module, address, value)), ())
    }
}
