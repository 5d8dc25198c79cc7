//! Devices and variables, by name.

use core::ffi::c_char;

use rungvm::{Value, Variable, Vm};

use crate::handle::{give, text};
use crate::plc::{Plc, with};
use crate::status::*;

/// # Safety
///
/// `name` is null or a C string.
unsafe fn find(vm: &Vm<'_>, name: *const c_char) -> Outcome<Variable> {
    // SAFETY: The caller has promised it.
    vm.find(unsafe { text(name) }?).map_err(of_access)
}

/// # Safety
///
/// The pointers are null or valid.
unsafe fn get<T>(
    plc: *mut Plc,
    name: *const c_char,
    to: *mut T,
    convert: fn(Value) -> Option<T>,
) -> Status {
    // SAFETY: The caller has promised it.
    unsafe {
        with(plc, |plc| {
            let value = plc.vm.get(find(&plc.vm, name)?).map_err(of_access)?;
            give(to, convert(value).ok_or(RUNGVM_ERROR_VALUE)?)
        })
    }
}

/// # Safety
///
/// The pointers are null or valid.
unsafe fn set(plc: *mut Plc, name: *const c_char, value: Value) -> Status {
    // SAFETY: The caller has promised it.
    unsafe { with(plc, |plc| plc.vm.set(find(&plc.vm, name)?, value).map_err(of_access)) }
}

/// Reads a bit or an integer: `"Y0"`, `"D10"`, `"D10:i32"`, `"T0:i16"`, `"count"` or `"buf[3]"`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_get(plc: *mut Plc, name: *const c_char, value: *mut i64) -> Status {
    let integer = |value| match value {
        Value::Bit(on) => Some(on.into()),
        Value::Integer(number) => Some(number),
        _ => None,
    };
    // SAFETY: The caller's pointers are null or valid.
    unsafe { get(plc, name, value, integer) }
}

/// Writes a bit or an integer. The value must fit.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_set(plc: *mut Plc, name: *const c_char, value: i64) -> Status {
    // SAFETY: The caller's pointers are null or valid.
    unsafe { set(plc, name, Value::Integer(value)) }
}

/// Reads a float: `"D10:f32"`, or a variable of that type.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_get_float(
    plc: *mut Plc,
    name: *const c_char,
    value: *mut f32,
) -> Status {
    let float = |value| if let Value::Float(number) = value { Some(number) } else { None };
    // SAFETY: The caller's pointers are null or valid.
    unsafe { get(plc, name, value, float) }
}

/// Writes a float.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_set_float(
    plc: *mut Plc,
    name: *const c_char,
    value: f32,
) -> Status {
    // SAFETY: The caller's pointers are null or valid.
    unsafe { set(plc, name, Value::Float(value)) }
}
