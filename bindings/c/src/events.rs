//! The events of an operator panel, which start macros.

use core::ffi::c_char;

use rungvm::PanelEvent;

use crate::handle::{give, text};
use crate::plc::{Loaded, Plc, with};
use crate::status::*;

/// The screen `screen` opens.
pub const RUNGVM_EVENT_SCREEN_OPEN: u32 = 1;
/// The screen `screen` closes.
pub const RUNGVM_EVENT_SCREEN_CLOSE: u32 = 2;
/// The button `name` turns its bit on.
pub const RUNGVM_EVENT_BUTTON_ON: u32 = 3;
/// The button `name` turns its bit off.
pub const RUNGVM_EVENT_BUTTON_OFF: u32 = 4;
/// The object `name` is operated.
pub const RUNGVM_EVENT_OBJECT: u32 = 5;
/// The key `name` of a keypad is pressed.
pub const RUNGVM_EVENT_KEY: u32 = 6;

/// # Safety
///
/// `name` is null, or a C string that lasts for `'a`.
unsafe fn event<'a>(kind: u32, screen: u16, name: *const c_char) -> Outcome<PanelEvent<'a>> {
    use PanelEvent::*;
    // SAFETY: The caller has promised it.
    let name = || unsafe { text(name) };
    Ok(match kind {
        RUNGVM_EVENT_SCREEN_OPEN => ScreenOpen(screen),
        RUNGVM_EVENT_SCREEN_CLOSE => ScreenClose(screen),
        RUNGVM_EVENT_BUTTON_ON => ButtonOn(name()?),
        RUNGVM_EVENT_BUTTON_OFF => ButtonOff(name()?),
        RUNGVM_EVENT_OBJECT => Object(name()?),
        RUNGVM_EVENT_KEY => Key(name()?),
        _ => return Err(RUNGVM_ERROR_ARGUMENT),
    })
}

/// Has the macros of a `RUNGVM_EVENT_*` run in the next scan. After `RUNGVM_ERROR_TOO_SOON`, raise
/// it again after a scan.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_raise(
    plc: *mut Plc,
    kind: u32,
    screen: u16,
    name: *const c_char,
) -> Status {
    let raise = |plc: &mut Loaded| {
        // SAFETY: The caller's pointer is null or valid.
        let event = unsafe { event(kind, screen, name) }?;
        plc.vm.raise(event).map(drop).or(Err(RUNGVM_ERROR_TOO_SOON))
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, raise) }
}

/// Tells whether the macro of an event has yet to end. A panel shows a screen, or sets a button's
/// bit, only after that.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_is_handling(
    plc: *mut Plc,
    kind: u32,
    screen: u16,
    name: *const c_char,
    is_handling: *mut bool,
) -> Status {
    // SAFETY: The caller's pointers are null or valid.
    unsafe { with(plc, |plc| give(is_handling, plc.vm.is_handling(event(kind, screen, name)?))) }
}
