//! Modbus: the functions of a server, and the three framings.

mod diagnostics;
pub(super) mod framing;
mod identification;
mod memory;
mod tcp;

use arrayvec::ArrayVec;
pub(super) use diagnostics::Diagnostics;
pub use tcp::{ModbusTcp, NotModbus};

use super::map::{Plc, Refusal};
use super::text::Put;

/// A station, a function and its data.
pub(super) type Message = ArrayVec<u8, 254>;

pub(super) const EXCEPTION: u8 = 0x80;
pub(super) const COIL_ON: u16 = 0xFF00;

#[derive(Clone, Copy)]
enum Exception {
    Function = 1,
    Address = 2,
    Value = 3,
    NoSuchStation = 0x0B,
}

impl From<Refusal> for Exception {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Address => Self::Address,
            Refusal::Value => Self::Value,
            Refusal::ReadOnly => Self::Function,
        }
    }
}

/// The most coils or registers that one request of a function takes; 0 for an unknown function.
pub(super) fn max_count(function: u8) -> u16 {
    match function {
        1 | 2 => 2000,
        3 | 4 => 125,
        5 | 6 => 1,
        15 => 1968,
        16 => 123,
        _ => 0,
    }
}

pub(super) fn is_for_bits(function: u8) -> bool {
    matches!(function, 1 | 2 | 5 | 15)
}

/// The bytes that this many of a function's values take.
pub(super) fn data_length(function: u8, count: u16) -> usize {
    if is_for_bits(function) { count.div_ceil(8).into() } else { 2 * usize::from(count) }
}

/// The value with this index in the data of a request or reply.
pub(super) fn value_at(function: u8, data: &[u8], index: u16) -> u16 {
    let byte = |at: u16| data.get(usize::from(at)).copied().unwrap_or(0);
    match is_for_bits(function) {
        true => (byte(index / 8) >> (index % 8) & 1).into(),
        false => u16::from_be_bytes([byte(2 * index), byte(2 * index + 1)]),
    }
}

/// Appends a byte count and the values that `value` gives for each index.
pub(super) fn put_values(
    message: &mut Message,
    function: u8,
    count: u16,
    mut value: impl FnMut(u16) -> u16,
) {
    message.put([data_length(function, count) as u8]);
    if is_for_bits(function) {
        message.put((0..count).step_by(8).map(|first| {
            (first..count.min(first + 8)).rev().fold(0, |byte, bit| byte << 1 | value(bit) as u8)
        }));
    } else {
        message.put((0..count).flat_map(|index| value(index).to_be_bytes()));
    }
}

/// Serves a station, function and data from a serial line. There is no reply to a broadcast, to
/// another station's traffic, or to what is itself a reply.
pub(super) fn serve_serial(
    plc: &mut Plc<'_, '_>,
    diagnostics: &mut Diagnostics,
    message: &[u8],
    reply: &mut Message,
) -> bool {
    let [station, request @ ..] = message else { return false };
    let is_reply = match request {
        [1..=4, _, _, _, _] => false,
        [23, _, _, _, _, _, _, _, _, length, data @ ..] if data.len() == (*length).into() => false,
        [1..=4 | 23, length, data @ ..] => data.len() == usize::from(*length),
        [43, identification::READ, _, _, _, ..] => true,
        _ => matches!(request, [15 | 16, _, _, _, _] | [EXCEPTION..=u8::MAX, ..] | []),
    };
    if is_reply || (*station != 0 && *station != plc.config.station) {
        diagnostics.overhear();
        return false;
    }
    serve(plc, diagnostics, message, *station == 0, reply)
}

/// Tells whether the reply is to be sent.
fn serve(
    plc: &mut Plc<'_, '_>,
    diagnostics: &mut Diagnostics,
    message: &[u8],
    is_broadcast: bool,
    reply: &mut Message,
) -> bool {
    let &[station, function, ref data @ ..] = message else { return false };
    let was_listening = diagnostics.begin_request();
    reply.put([station, function]);
    let outcome = match function {
        _ if was_listening && !diagnostics::is_restart(function, data) => Ok(()),
        8 if is_broadcast => Err(Exception::Function),
        8 => diagnostics.execute(plc, data, reply),
        22 => memory::mask_write(plc, data, reply),
        23 => memory::write_and_read(plc, data, reply),
        43 => identification::read(data, reply),
        _ => memory::transfer(plc, function, data, reply),
    };
    if let Err(exception) = outcome {
        refuse(station, function, exception, reply);
    }
    diagnostics.end_request(outcome.is_err(), is_broadcast || was_listening)
}

fn refuse(station: u8, function: u8, exception: Exception, reply: &mut Message) {
    reply.clear();
    reply.put([station, function | EXCEPTION, exception as u8]);
}
