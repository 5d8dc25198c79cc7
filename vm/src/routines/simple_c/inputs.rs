//! The PLC's own analogue and counting inputs.

use crate::hal::Unavailable;
use crate::machine::operators::float_bits;
use crate::routines::{Call, Outcome};

const INPUTS: u8 = 8;

/// `values`: eight floats. An input that the board lacks keeps its value.
pub(crate) fn measure(call: &mut Call<'_, '_>) -> Outcome {
    let (values, analog) =
        (call.values_of(0, INPUTS.into(), true)?, call.machine.hal.analog().ok_or(Unavailable)?);
    for input in 0..INPUTS {
        if let Ok(value) = analog.measure(input) {
            values.set(input.into(), float_bits(value) as i32);
        }
    }
    Ok(())
}

/// `counts`: eight counts of rising edges, then the HAL's eight totals as last seen.
pub(crate) fn count(call: &mut Call<'_, '_>) -> Outcome {
    let (words, inputs) = (
        call.values(0, 2 * usize::from(INPUTS))?,
        call.machine.hal.pulse_inputs().ok_or(Unavailable)?,
    );
    for input in 0..INPUTS {
        let (total, count, seen) =
            (inputs.edges(input, true) as i32, usize::from(input), usize::from(input + INPUTS));
        words.set(count, words.get(count).wrapping_add(total).wrapping_sub(words.get(seen)));
        words.set(seen, total);
    }
    Ok(())
}
