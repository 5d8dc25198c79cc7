//! Names for the special relays and registers that the VM uses.

#![allow(dead_code, reason = "which are used depends on the features")]

use rungvm_isa::layout::{Area, Element};

/// The special relay with this number.
pub const fn m(number: u16) -> Element {
    Area::SpecialRelay.at(number - 8000)
}

/// The special register with this number.
pub const fn d(number: u16) -> Element {
    Area::SpecialRegister.at(number - 8000)
}

pub const RUNNING: Element = m(8000);
pub const ANY_ERROR: Element = m(8004);
pub const RETENTION_FAILED: Element = m(8005);
pub const RETENTION_FAILED_LATCH: Element = m(8006);
pub const CLOCK_10_MS: Element = m(8011);
pub const CALENDAR_STOP: Element = m(8015);
pub const CALENDAR_FREEZE: Element = m(8016);
pub const CALENDAR_PRESENT: Element = m(8018);
pub const CALENDAR_ERROR: Element = m(8019);
pub const ZERO: Element = m(8020);
pub const INPUT_FILTER_MS: Element = d(8020);
pub const BORROW: Element = m(8021);
pub const CARRY: Element = m(8022);
pub const BLOCK_MOVE_REVERSED: Element = m(8024);
pub const RAMP_HOLDS: Element = m(8026);
pub const PRINT_16: Element = m(8027);
pub const DONE: Element = m(8029);
pub const CLEAR_UNLATCHED: Element = m(8031);
pub const CLEAR_LATCHED: Element = m(8032);
pub const KEEP_MEMORY_AT_STOP: Element = m(8033);
pub const OUTPUTS_OFF: Element = m(8034);
pub const FORCED_RUN_MODE: Element = m(8035);
pub const FORCE_RUN: Element = m(8036);
pub const FORCE_STOP: Element = m(8037);
pub const CONSTANT_SCAN: Element = m(8039);
pub const TRANSFERS_BLOCKED: Element = m(8040);
pub const AUTOMATIC_MAY_START: Element = m(8041);
pub const START_PULSE: Element = m(8042);
pub const HOMED: Element = m(8043);
pub const AT_HOME: Element = m(8044);
pub const KEEP_OUTPUTS_AT_MODE_CHANGE: Element = m(8045);
pub const ANY_STATE: Element = m(8046);
pub const WATCH_STATES: Element = m(8047);
pub const ANY_ANNUNCIATOR: Element = m(8048);
pub const WATCH_ANNUNCIATORS: Element = m(8049);
pub const HARDWARE_ERROR: Element = m(8061);
pub const SERIAL_ERROR: Element = m(8063);
pub const OPERATION_ERROR: Element = m(8067);
pub const OPERATION_ERROR_LATCH: Element = m(8068);
pub const ALL_COMPARES_HOLD: Element = m(8090);
pub const TEXT_HAS_NO_ZERO: Element = m(8091);
pub const SEND_REQUEST: Element = m(8122);
pub const RECEIVED: Element = m(8123);
pub const EXCHANGE_SWAPS_BYTES: Element = m(8160);
pub const BYTE_A_WORD: Element = m(8161);
pub const SORTS_DOWNWARD: Element = m(8165);
pub const HEX_KEYS_ARE_DIGITS: Element = m(8167);
pub const MOVE_NIBBLES: Element = m(8168);
pub const RESULT_IS_ZERO: Element = m(8304);
pub const QUOTIENT_OVERFLOW: Element = m(8306);
pub const WAITS_ITS_TURN: Element = m(8328);
pub const ENDED_EARLY: Element = m(8329);
pub const PLSV_HAS_RAMPS: Element = m(8338);

pub const WATCHDOG_MS: Element = d(8000);
pub const LOWEST_ERROR: Element = d(8004);
pub const LAST_SCAN_TIME: Element = d(8010);
pub const SECOND: Element = d(8013);
pub const YEAR: Element = d(8018);
pub const CONSTANT_SCAN_MS: Element = d(8039);
pub const ACTIVE_STATES: Element = d(8040);
pub const LOWEST_ANNUNCIATOR: Element = d(8049);
pub const HARDWARE_ERROR_CODE: Element = d(8061);
pub const SERIAL_ERROR_CODE: Element = d(8063);
pub const OPERATION_ERROR_CODE: Element = d(8067);
pub const FIRST_ERROR_STEP: Element = d(8068);
pub const ERROR_STEP: Element = d(8069);
pub const RANDOM_SEED: Element = d(8310);

/// The first and the last of each run of relays that choose how instructions work.
pub const MODE_RELAYS: [(Element, Element); 2] = [(m(8024), m(8027)), (m(8160), m(8168))];

/// The first and the last of the states that are annunciators.
pub const ANNUNCIATORS: (u16, u16) = (900, 999);
pub const DEFAULT_WATCHDOG_MS: i16 = 200;

/// Special registers that do not start at 0: type, capacity and memory kind, as an
/// FX2N gives them; the input filter; and "no annunciator".
pub const POWER_ON_REGISTERS: [(u16, i16); 7] =
    [(8001, 24310), (8002, 8), (8003, 0x10), (8020, 10), (8049, -1), (8101, 24310), (8102, 8)];
