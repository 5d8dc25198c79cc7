//! The functions that read and write coils and registers.

use rungvm_isa::DeviceKind;

use super::{
    COIL_ON, Exception, Message, data_length, is_for_bits, max_count, put_values, value_at,
};
use crate::link::Map;
use crate::link::map::{Plc, Word};
use crate::link::text::Put;

/// The most registers that function 23 writes.
const MOST_EXCHANGED: u16 = 121;

/// The plain reads and writes.
pub(super) fn transfer(
    plc: &mut Plc<'_, '_>,
    function: u8,
    data: &[u8],
    reply: &mut Message,
) -> Result<(), Exception> {
    if max_count(function) == 0 {
        return Err(Exception::Function);
    }
    let (&fixed, rest) = data.split_first_chunk::<4>().ok_or(Exception::Value)?;
    let [first, second] = [0, 1].map(|index| value_at(3, &fixed, index));
    let (count, values): (u16, &[u8]) = match (function, rest) {
        (1..=4, []) => (second, &[]),
        (5, []) if second == COIL_ON => (1, &[1]),
        (5, []) if second == 0 => (1, &[0]),
        (6, []) => (1, &second.to_be_bytes()),
        (15 | 16, [length, values @ ..])
            if [usize::from(*length), data_length(function, second)] == [values.len(); 2] =>
        {
            (second, values)
        }
        _ => return Err(Exception::Value),
    };
    let block = Block::check(plc, function, first, count)?;
    if function <= 4 {
        block.read(plc, reply);
    } else {
        block.write(plc, values)?;
        reply.put(fixed);
    }
    Ok(())
}

/// Function 22 keeps the bits of a register that one mask has, and takes the rest from another.
pub(super) fn mask_write(
    plc: &mut Plc<'_, '_>,
    data: &[u8],
    reply: &mut Message,
) -> Result<(), Exception> {
    if data.len() != 6 {
        return Err(Exception::Value);
    }
    let [address, kept, given] = [0, 1, 2].map(|index| value_at(3, data, index));
    let (word, _) = locate(plc.config.map, 6, address).ok_or(Exception::Address)?;
    if kept == u16::MAX {
        plc.read(word).and(plc.may_write())?;
    } else {
        plc.write_bits(word, given, !kept)?;
    }
    reply.put_slice(data);
    Ok(())
}

/// Function 23 writes first.
pub(super) fn write_and_read(
    plc: &mut Plc<'_, '_>,
    data: &[u8],
    reply: &mut Message,
) -> Result<(), Exception> {
    let (fixed @ &[.., length], values) = data.split_first_chunk::<9>().ok_or(Exception::Value)?;
    let [read_from, read_count, write_to, write_count] =
        [0, 1, 2, 3].map(|index| value_at(3, fixed, index));
    let is_whole = [usize::from(length), data_length(16, write_count)] == [values.len(); 2];
    if !is_whole || !(1..=MOST_EXCHANGED).contains(&write_count) {
        return Err(Exception::Value);
    }
    let read = Block::check(plc, 3, read_from, read_count)?;
    Block::check(plc, 16, write_to, write_count)?.write(plc, values)?;
    read.read(plc, reply);
    Ok(())
}

/// Coils or registers that are all there, so that a request is carried out whole or not at all.
#[derive(Clone, Copy)]
struct Block {
    map: Map,
    function: u8,
    first: u16,
    count: u16,
}

impl Block {
    fn check(
        plc: &mut Plc<'_, '_>,
        function: u8,
        first: u16,
        count: u16,
    ) -> Result<Self, Exception> {
        if !(1..=max_count(function)).contains(&count) {
            return Err(Exception::Value);
        }
        let block = Self { map: plc.config.map, function, first, count };
        for index in 0..count {
            let (word, bit) = block.place(index)?;
            if matches!(function, 5 | 15) {
                plc.holds(word, 1 << bit)?;
            }
            if index == 0 || bit == 0 {
                plc.read(word)?;
            }
        }
        Ok(block)
    }

    fn place(self, index: u16) -> Result<(Word, u16), Exception> {
        let address = self.first.checked_add(index);
        address.and_then(|at| locate(self.map, self.function, at)).ok_or(Exception::Address)
    }

    fn mask(self) -> u16 {
        if is_for_bits(self.function) { 1 } else { u16::MAX }
    }

    fn read(self, plc: &mut Plc<'_, '_>, reply: &mut Message) {
        let mut latest = (Word::Gap, 0);
        put_values(reply, self.function, self.count, |index| {
            let (word, bit) = self.place(index).unwrap_or((Word::Gap, 0));
            if latest.0 != word {
                latest = (word, plc.read(word).unwrap_or(0));
            }
            latest.1 >> bit & self.mask()
        });
    }

    fn write(self, plc: &mut Plc<'_, '_>, values: &[u8]) -> Result<(), Exception> {
        let value = |index| value_at(self.function, values, index);
        for index in (0..self.count).filter(|_| self.function == 16) {
            plc.accepts(self.place(index)?.0, value(index))?;
        }
        for index in 0..self.count {
            let (word, bit) = self.place(index)?;
            plc.write_bits(word, value(index) << bit, self.mask() << bit)?;
        }
        Ok(())
    }
}

/// The word, and the bit in it, that an address of a function stands for.
fn locate(map: Map, function: u8, address: u16) -> Option<(Word, u16)> {
    let (word, bit) = match is_for_bits(function) {
        true => (map.word(map.first_coil_word() + address / 16)?, address % 16),
        false => (map.word(address)?, 0),
    };
    let is_input = matches!(word, Word::Bits(first) if first.kind() == DeviceKind::X);
    (map != Map::Fx || !is_input || matches!(function, 2 | 4)).then_some((word, bit))
}
