//! A request as commands of Omron Host Link. Each command and each reply is a single frame.

use super::job::{Job, Progress, Values};
use crate::hal::{Request, StationError};
use crate::link::map::T100M_DATA;
use crate::link::modbus::{Message, is_for_bits};
use crate::link::text::{Fields, Put, decimal, hex};

/// A frame holds 29, but the two words of a 32-bit value must not be parted.
const MOST_WORDS: u16 = 28;
/// The highest word that four digits name.
const LAST_WORD: u16 = 9999;

/// The next command of a request.
struct Command {
    header: [u8; 2],
    /// In the area that the header names.
    word: u16,
    words: u16,
}

impl Job {
    fn command(&self, values: &Values<'_, '_>) -> Option<Command> {
        let (Request::Modbus { function, count, .. }, step) = (self.request, self.step()?) else {
            return None;
        };
        let (area, word, room) = match step.word.checked_sub(T100M_DATA) {
            Some(offset) => (b'D', offset + 1, MOST_WORDS),
            None => (b'R', step.word, MOST_WORDS.min(T100M_DATA - step.word)),
        };
        let header = match function {
            5 if area == b'R' => [b'K', if values.get(1, self.done) == 0 { b'R' } else { b'S' }],
            _ => [if step.writes { b'W' } else { b'R' }, area],
        };
        let words = if is_for_bits(function) { 1 } else { room.min(count - self.done) };
        Some(Command { header, word, words })
    }

    pub fn omron_message(
        &self,
        values: &Values<'_, '_>,
        message: &mut Message,
    ) -> Result<(), StationError> {
        let (Request::Modbus { function, address, .. }, Some(step), Some(command)) =
            (self.request, self.step(), self.command(values))
        else {
            return Err(StationError::Refused(1));
        };
        if command.word > LAST_WORD {
            return Err(StationError::Refused(2));
        }
        message.put([b'@'].into_iter().chain(hex(self.station, 2)));
        message.put_slice(&command.header);
        message.put_slice(if command.header.starts_with(b"K") { b"CIO " } else { b"" });
        let mut put_decimal = |number, digits| message.put(decimal(number, digits));
        put_decimal(command.word, 4);
        match command.header {
            [b'K', _] => put_decimal((address + self.done) % 16, 2),
            [b'R', _] => put_decimal(command.words, 4),
            _ => (0..command.words).for_each(|index| {
                let word = match is_for_bits(function) {
                    true => self.word_to_write(&step, values),
                    false => values.get(16, self.done + index),
                };
                message.put(hex(word, 4));
            }),
        }
        Ok(())
    }

    pub fn omron_reply(&mut self, values: &mut Values<'_, '_>, frame: &[u8]) -> Progress {
        let mut fields = Fields(frame.get(1..).unwrap_or_default());
        let (Request::Modbus { function, .. }, Some(step), Some(command)) =
            (self.request, self.step(), self.command(values))
        else {
            return Progress::Stray;
        };
        if fields.hex_byte() != Some(self.station) {
            return Progress::Stray;
        } else if fields.0 == b"IC" {
            return Progress::Done(Err(StationError::Refused(1)));
        }
        // The bit may have changed since KS or KR went out.
        let is_for_command = match (fields.take(2), command.header) {
            (Some([b'K', _]), [b'K', _]) => true,
            (header, _) => header == Some(&command.header),
        };
        let words = if command.header.starts_with(b"R") { command.words } else { 0 };
        match fields.hex_byte().filter(|_| is_for_command) {
            Some(0) if fields.0.len() == 4 * usize::from(words) => {}
            // The line has damaged the request, so it goes again as if it were lost.
            None | Some(0 | 0x10..=0x13) => return Progress::Stray,
            Some(end_code) => return Progress::Done(Err(StationError::Refused(end_code))),
        }
        if !fields.0.iter().all(u8::is_ascii_hexdigit) {
            return Progress::Stray;
        } else if command.header.starts_with(b"K") {
            return self.pass(1);
        } else if is_for_bits(function) {
            return self.after_step(&step, values, fields.hex(4).unwrap_or(0));
        }
        (0..words).for_each(|index| values.set(16, self.done + index, fields.hex(4).unwrap_or(0)));
        self.pass(command.words)
    }
}
