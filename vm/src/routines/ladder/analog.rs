//! Analogue channels and trimmers.

use crate::hal::{Analog, Unavailable};
use crate::routines::{Call, Outcome};

fn analog<'c>(call: &'c mut Call<'_, '_>) -> Result<&'c mut dyn Analog, Unavailable> {
    call.machine.hal.analog().ok_or(Unavailable)
}

/// RD3A.
pub(crate) fn read(call: &mut Call<'_, '_>) -> Outcome {
    let (module, channel, target) =
        (call.number(0, 0..=7)?, call.number(1, 0..=255)?, call.values(2, 1)?);
    target.set(0, analog(call)?.read(module as u8, channel as u8)?.into());
    Ok(())
}

/// WR3A.
pub(crate) fn write(call: &mut Call<'_, '_>) -> Outcome {
    let (module, channel, value) =
        (call.number(0, 0..=7)?, call.number(1, 0..=255)?, call.value(2)?);
    Ok(analog(call)?.write(module as u8, channel as u8, value as i16)?)
}

/// VRRD and VRSC, which differ in the value of a full turn.
pub(crate) fn read_trimmer(call: &mut Call<'_, '_>, full_turn: i32) -> Outcome {
    let (number, target) = (call.number(0, 0..=7)?, call.values(1, 1)?);
    let position = i32::from(analog(call)?.trimmer(number as u8)?);
    target.set(0, (position * full_turn + 127) / 255);
    Ok(())
}
