//! How your board is wired. This is the only file to change; the values here are an example.

use crate::gpio::{Pin, pa, pb, pc};
use crate::serial::{Port, Usart};

/// X0 and up. They are pulled to the level that is off.
pub const INPUTS: [Pin; 8] = [pb(12), pb(13), pb(14), pb(15), pa(4), pa(5), pa(6), pa(7)];
/// Whether an input that is on pulls its pin low, as an optocoupler does.
pub const INPUTS_ARE_ON_WHEN_LOW: bool = true;

/// Y0 and up. High is on.
pub const OUTPUTS: [Pin; 8] = [pb(0), pb(1), pb(5), pb(6), pb(7), pb(8), pb(9), pc(13)];
/// How many of them, from Y0, are transistors that can send pulses. Up to 4.
pub const PULSE_OUTPUTS: usize = 2;

/// The crystal. The core runs at nine times this, which must not exceed 72 MHz.
pub const CRYSTAL_HERTZ: u32 = 8_000_000;

/// Modbus, and on the RC also T100M+ and Omron.
pub const LINK: Port = Port { usart: Usart::OnPb10Pb11, baud: 19_200, rs485_driver: Some(pa(8)) };
/// For GX software. Eight bits without parity carry its 7E1 both ways.
#[cfg(feature = "rc")]
pub const PROGRAMMING: Port = Port { usart: Usart::OnPa2Pa3, baud: 9600, rs485_driver: None };
/// Master port 1.
#[cfg(feature = "rc")]
pub const MASTER: Port = Port { usart: Usart::OnPa9Pa10, baud: 19_200, rs485_driver: Some(pa(1)) };
