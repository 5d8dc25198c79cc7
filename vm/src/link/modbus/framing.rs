//! Modbus RTU and ASCII frames.

use super::{EXCEPTION, Message};
use crate::link::text::{CR, Fields, LF, hex, sum};

/// No table: a frame is short, and flash is scarce.
const CRC: crc::Crc<u16, crc::NoTable> = crc::Crc::<u16, crc::NoTable>::new(&crc::CRC_16_MODBUS);

pub(in crate::link) fn rtu(message: &[u8]) -> impl Iterator<Item = u8> {
    message.iter().copied().chain(CRC.checksum(message).to_le_bytes())
}

pub(in crate::link) fn ascii(message: &[u8]) -> impl Iterator<Item = u8> {
    let bytes = message.iter().copied().chain([sum(message).wrapping_neg()]);
    [b':'].into_iter().chain(bytes.flat_map(|byte| hex(byte, 2))).chain([CR, LF])
}

/// The station, function and data of an RTU frame whose CRC is right.
pub(in crate::link) fn open_rtu(frame: &[u8]) -> Option<&[u8]> {
    let (message, crc) = frame.split_last_chunk()?;
    ((2..=254).contains(&message.len()) && CRC.checksum(message).to_le_bytes() == *crc)
        .then_some(message)
}

/// The same of the ASCII frame that ends `heard`. The caller lends the room, to spare the stack.
pub(in crate::link) fn open_ascii<'m>(heard: &[u8], message: &'m mut Message) -> Option<&'m [u8]> {
    let line = heard.strip_suffix(&[CR, LF])?;
    let (digits, lrc) =
        line.get(line.iter().rposition(|&byte| byte == b':')? + 1..)?.split_last_chunk::<2>()?;
    message.clear();
    for pair in digits.chunks(2) {
        message.try_push(Fields(pair).hex_byte()?).ok()?;
    }
    (sum(message).wrapping_neg() == Fields(lrc).hex_byte()?).then_some(message.as_slice())
}

/// The length of the RTU request that starts so, as far as can be told yet. It knows the public
/// functions whose frames give their length, served or not, since other stations may use them.
pub(in crate::link) fn request_length(start: &[u8]) -> Option<usize> {
    let byte_count = |at: usize| start.get(at).map_or(0, |&count| usize::from(count));
    match start.get(1)? {
        // An echo of more than one word is longer, and silence ends it.
        1..=6 | 8 => Some(8),
        7 | 11 | 12 | 17 => Some(4),
        15 | 16 => Some(9 + byte_count(6)),
        20 | 21 => Some(5 + byte_count(2)),
        22 => Some(10),
        23 => Some(13 + byte_count(10)),
        24 => Some(6),
        43 if start.get(2) == Some(&super::identification::READ) => Some(7),
        _ => None,
    }
}

/// The same of a reply.
pub(in crate::link) fn reply_length(start: &[u8]) -> Option<usize> {
    match start {
        [_, 1..=4 | 12 | 17 | 20 | 21 | 23, length, ..] => Some(5 + usize::from(*length)),
        [_, 5 | 6 | 11 | 15 | 16, ..] => Some(8),
        [_, 7, ..] => Some(5),
        [_, 22, ..] => Some(10),
        [_, 24, 0, length, ..] => Some(6 + usize::from(*length)),
        [_, function, ..] if function & EXCEPTION != 0 && function & 0x7F <= 24 => Some(5),
        _ => None,
    }
}

/// The header of a Modbus TCP frame, which its station follows.
pub(in crate::link) fn tcp(transaction: u16, message: &[u8]) -> impl Iterator<Item = u8> {
    let header = [transaction, 0, message.len() as u16].into_iter().flat_map(u16::to_be_bytes);
    header.chain(message.iter().copied())
}

/// How far a Modbus TCP frame has come.
pub(in crate::link) enum Tcp<'f> {
    Partial,
    Invalid,
    Whole { transaction: u16, message: &'f [u8] },
}

pub(in crate::link) fn open_tcp(heard: &[u8]) -> Tcp<'_> {
    match *heard {
        [high, low, 0, 0, 0, length @ 2..=254, ref message @ ..]
            if message.len() == length.into() =>
        {
            Tcp::Whole { transaction: u16::from_be_bytes([high, low]), message }
        }
        [_, _, 0, 0, 0, 2..=254, ..] => Tcp::Partial,
        [_, _, _, _, _, _, ..] => Tcp::Invalid,
        _ => Tcp::Partial,
    }
}
