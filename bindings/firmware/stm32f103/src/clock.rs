//! The core's clock, and microseconds from SysTick.

use core::sync::atomic::{AtomicU32, Ordering};

use cortex_m::peripheral::SYST;
use cortex_m::peripheral::syst::SystClkSource;
use rungvm_embedded::Uptime;
use stm32f1xx_hal::flash::ACR;
use stm32f1xx_hal::pac::RCC;
use stm32f1xx_hal::prelude::*;
use stm32f1xx_hal::rcc::{Config, Rcc};

use crate::wiring::CRYSTAL_HERTZ;

const CORE_HERTZ: u32 = 9 * CRYSTAL_HERTZ;
/// Looks at the crystal before it is given up: some 100 ms.
const PATIENCE: u32 = 100_000;
const LAST_COUNT: u32 = (1 << 24) - 1;

static UPTIME: Uptime<24> = Uptime::new();
static COUNTS_A_MS: AtomicU32 = AtomicU32::new(0);

/// If the crystal does not start, the core runs on its own oscillator of 8 MHz, within about 2%.
pub fn start(rcc: RCC, acr: &mut ACR, mut systick: SYST) -> Rcc {
    rcc.cr().modify(|_, bits| bits.hseon().set_bit());
    let has_crystal = (0..PATIENCE).any(|_| rcc.cr().read().hserdy().bit_is_set());
    let rcc = match has_crystal {
        true => rcc.freeze(Config::hse(CRYSTAL_HERTZ.Hz()).sysclk(CORE_HERTZ.Hz()), acr),
        false => rcc.constrain(),
    };

    // At an eighth of the core's clock it goes round in 1.8 s, which outlasts any erase.
    COUNTS_A_MS.store(rcc.clocks.hclk().raw() / 8000, Ordering::Relaxed);
    systick.set_clock_source(SystClkSource::External);
    systick.set_reload(LAST_COUNT);
    systick.clear_current();
    systick.enable_counter();
    rcc
}

pub fn now_us() -> u64 {
    let counts = UPTIME.counts(|| SYST::get_current().wrapping_neg());
    (1000 * counts).checked_div(COUNTS_A_MS.load(Ordering::Relaxed).into()).unwrap_or(0)
}
