//! IST: the standard operating modes of a step ladder.

use rungvm_isa::layout::Area;

use crate::machine::flaw::Rule;
use crate::machine::memory::clear;
use crate::machine::special::*;
use crate::routines::{Call, Outcome};

// The switches, from the first operand up.
const MANUAL: usize = 0;
const HOMING: usize = 1;
const SINGLE_STEP: usize = 2;
const SINGLE_CYCLE: usize = 3;
const CONTINUOUS: usize = 4;
const HOME_BUTTON: usize = 5;
const START_BUTTON: usize = 6;
const STOP_BUTTON: usize = 7;

// The bits of the slot's phase.
const WAS_PRESSED: u8 = 1;
const HELD_BACK: u8 = 2;
const CYCLING: u8 = 4;

const HOMING_STATES: (u16, u16) = (10, 19);

pub(crate) fn initial_state(call: &mut Call<'_, '_>) -> Outcome {
    if !call.drive {
        return Ok(());
    }
    let (memory, switches) = (call.memory, call.values(0, 8)?);
    let automatic_states = (call.element(1)?.index, call.element(2)?.index);
    Rule::AutomaticStates.check(1, (20..=automatic_states.1).contains(&automatic_states.0))?;
    call.charge(memory.area(Area::State).len());
    memory.set_bit(WATCH_STATES, true);
    // Between two positions of the selector, nothing moves on.
    let Some(mode) = (MANUAL..=CONTINUOUS).find(|&mode| switches.is_on(mode)) else {
        memory.set_bit(TRANSFERS_BLOCKED, true);
        return Ok(());
    };

    // The three automatic modes are one group, whose first state is S2.
    let first_state = mode.min(SINGLE_STEP) as u16;
    let had_a_mode = call.slot.unit != 0;
    if had_a_mode && call.slot.unit != first_state as u8 + 1 {
        for (first, last) in [(0, 2), HOMING_STATES, automatic_states] {
            clear(memory.range(Area::State, first, last));
        }
        if !memory.bit(AT_HOME) && !memory.bit(KEEP_OUTPUTS_AT_MODE_CHANGE) {
            clear(memory.area(Area::Output));
        }
        call.slot.phase &= WAS_PRESSED;
    }
    call.slot.unit = first_state as u8 + 1;
    let is_idle = |(first, last)| memory.first_on(Area::State, first, last).is_none();
    let may_begin = match mode {
        MANUAL => true,
        HOMING => is_idle(HOMING_STATES),
        _ => memory.bit(HOMED) && is_idle(automatic_states),
    };
    if may_begin {
        memory.set_bit(Area::State.at(first_state), true);
    }

    let pressed =
        mode != MANUAL && switches.is_on(if mode == HOMING { HOME_BUTTON } else { START_BUTTON });
    let (was, stop) = (call.slot.phase, switches.is_on(STOP_BUTTON));
    let start = pressed && was & WAS_PRESSED == 0;
    let holds_back = if mode == CONTINUOUS { !had_a_mode } else { stop };
    let held_back = (was & HELD_BACK != 0 && !start) || (holds_back && (stop || !start));
    let cycling = mode == CONTINUOUS && (pressed || was & CYCLING != 0) && !stop;
    let flag = |on: bool, bit: u8| if on { bit } else { 0 };
    call.slot.phase =
        flag(pressed, WAS_PRESSED) | flag(held_back, HELD_BACK) | flag(cycling, CYCLING);

    let blocked = match mode {
        MANUAL => true,
        SINGLE_STEP => !start,
        _ => held_back,
    };
    memory.set_bit(TRANSFERS_BLOCKED, blocked);
    memory.set_bit(
        AUTOMATIC_MAY_START,
        cycling || (matches!(mode, SINGLE_STEP | SINGLE_CYCLE) && pressed),
    );
    memory.set_bit(START_PULSE, start);
    Ok(())
}
