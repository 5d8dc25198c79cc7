//! A 64-bit microsecond clock from SysTick, which also wakes the core every millisecond.

use core::cell::Cell;

use cortex_m::interrupt::{self, Mutex};
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m::peripheral::{SCB, SYST};
use cortex_m_rt::exception;

const TICK_US: u32 = 1000;
const CYCLES_PER_TICK: u32 = crate::CORE_HERTZ / (1_000_000 / TICK_US);

static LAST_TICK_US: Mutex<Cell<u64>> = Mutex::new(Cell::new(0));

/// Starts the clock at 0.
pub fn start(mut systick: SYST) {
    systick.set_clock_source(SystClkSource::Core);
    systick.set_reload(CYCLES_PER_TICK - 1);
    systick.clear_current();
    systick.enable_interrupt();
    systick.enable_counter();
}

/// Microseconds since [`start`].
pub fn now_us() -> u64 {
    interrupt::free(|section| {
        let (mut tick_us, mut left) = (LAST_TICK_US.borrow(section).get(), SYST::get_current());
        // A tick that has not been counted yet may have come before or after `left` was read.
        if SCB::is_pendst_pending() {
            (tick_us, left) = (tick_us + u64::from(TICK_US), SYST::get_current());
        }
        // The tick comes as the counter reaches 0, a cycle before it reloads.
        let cycles = (CYCLES_PER_TICK - left) % CYCLES_PER_TICK;
        tick_us + u64::from(cycles * TICK_US / CYCLES_PER_TICK)
    })
}

#[exception]
fn SysTick() {
    interrupt::free(|section| {
        LAST_TICK_US.borrow(section).update(|tick_us| tick_us + u64::from(TICK_US));
    });
}
