//! Drivers for the MPS2 AN385, which has no HAL crate.

#![no_std]

pub mod clock;
#[cfg(feature = "plc")]
pub mod flash;
pub mod pins;
mod register;
#[cfg(feature = "plc")]
pub mod uart;

use core::ops::Range;

/// The core's clock, which also drives SysTick and the UARTs.
const CORE_HERTZ: u32 = 25_000_000;

/// Where `rungvm build --format hex` puts the image.
pub const PROGRAM: Range<*const u8> = rungvm_embedded::flash_range!(_program_start.._program_end);

rungvm_cortex::fail_safe!(pins::turn_outputs_off);

/// cortex-m-rt wants a table even where no interrupt is used.
#[cfg(not(feature = "plc"))]
#[unsafe(link_section = ".vector_table.interrupts")]
#[unsafe(no_mangle)]
static __INTERRUPTS: [usize; 1] = [0];
