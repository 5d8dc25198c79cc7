//! What the scenarios of `tests/scenarios/link` cannot show.

mod master;
mod mc;
mod polling;
mod settings;
mod shared_line;
mod streams;

use rungvm::Vm;

use crate::support::{options, power_on, project};

/// A PLC with every device, and this `plc.toml`.
fn plc(toml: &str) -> Vm<'static> {
    power_on(project(&[("main.il", "END"), ("plc.toml", toml)], &options(false, true)).bytes())
}

/// A station, function and data, with their CRC.
fn rtu(message: &[u8]) -> Vec<u8> {
    let crc = crc::Crc::<u16>::new(&crc::CRC_16_MODBUS).checksum(message);
    [message, &crc.to_le_bytes()].concat()
}
