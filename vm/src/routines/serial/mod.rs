//! Instructions that use a serial port.

pub(super) mod stations;
pub(super) mod transfer;
