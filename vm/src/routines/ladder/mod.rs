//! The FX's applied instructions, but for those of motion and serial ports.

#[cfg(feature = "hardware")]
pub(super) mod analog;
pub(super) mod bits;
#[cfg(feature = "hardware")]
pub(super) mod calendar;
pub(super) mod coils;
pub(super) mod displays;
#[cfg(feature = "float")]
pub(super) mod float;
#[cfg(feature = "hardware")]
pub(super) mod interrupts;
pub(super) mod keys;
pub(super) mod modes;
#[cfg(feature = "hardware")]
pub(super) mod modules;
pub(super) mod moves;
pub(super) mod numbers;
pub(super) mod pid;
pub(super) mod refresh;
pub(super) mod sequences;
pub(super) mod tables;
pub(super) mod text;
pub(super) mod time_of_day;
pub(super) mod timing;
