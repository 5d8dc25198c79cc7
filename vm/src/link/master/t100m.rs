//! A request as commands of the T100M+ host link, which moves one word at a time.

use super::job::{Job, Progress, Values};
use super::step::Step;
use crate::hal::{Request, StationError};
use crate::link::map::{SYSTEM_WORDS, T100M_DATA};
use crate::link::modbus::Message;
use crate::link::text::{Fields, Put, hex};

/// What a station answers to an address that the host link does not reach.
const NO_SUCH_ADDRESS: StationError = StationError::Refused(2);

fn header(step: &Step) -> &'static [u8] {
    match (step.writes, step.word >= T100M_DATA) {
        (true, true) => b"WVD",
        (true, false) => b"WVS",
        (false, true) => b"RVD",
        (false, false) => b"RVS",
    }
}

impl Job {
    pub fn t100m_message(
        &self,
        values: &Values<'_, '_>,
        message: &mut Message,
    ) -> Result<(), StationError> {
        if !self.names_station(values) {
            message.put([b'@'].into_iter().chain(hex(self.station, 2)));
        }
        let Some(step) = self.step() else {
            let Request::HostCommand(length) = self.request else {
                return Err(StationError::Refused(1));
            };
            message.put((0..length).map(|at| values.get(8, at) as u8));
            return Ok(());
        };
        message.put_slice(header(&step));
        if let Some(offset) = step.word.checked_sub(T100M_DATA) {
            message.put(hex(offset + 1, 4));
        } else {
            let mut types = (1u8..).zip(SYSTEM_WORDS);
            let found =
                types.find(|(_, (first, count))| (*first..first + count).contains(&step.word));
            let (kind, (first, _)) = found.ok_or(NO_SUCH_ADDRESS)?;
            message.put(hex(kind, 2).chain(hex(step.word - first + 1, 2)));
        }
        if step.writes {
            message.put(hex(self.word_to_write(&step, values), 4));
        }
        Ok(())
    }

    pub fn t100m_reply(&mut self, values: &mut Values<'_, '_>, frame: &[u8]) -> Progress {
        let names_station = self.names_station(values);
        let character = |index| values.get(8, index) as u8;
        let named = Fields(&[character(1), character(2)]).hex_byte().filter(|_| names_station);
        let mut fields = Fields(frame.get(1..).unwrap_or_default());
        if fields.hex_byte() != Some(named.unwrap_or(self.station)) {
            return Progress::Stray;
        }
        match fields.0 {
            b"ER" | b"IC" => return Progress::Done(Err(StationError::Refused(1))),
            // The line has damaged the request, so it goes again as if it were lost.
            b"FE" => return Progress::Stray,
            _ => {}
        }
        let Some(step) = self.step() else {
            let header = [0, 1].map(|at| character(at + if names_station { 3 } else { 0 }));
            if !fields.0.starts_with(&header) {
                return Progress::Stray;
            }
            values
                .set_bytes(if names_station { frame } else { fields.0 }.iter().copied().chain([0]));
            return Progress::Done(Ok(()));
        };
        let is_reply = fields.take(3) == Some(header(&step));
        let word = if step.writes { Some(0) } else { fields.hex(4) };
        let Some(word) = word.filter(|_| is_reply && fields.0.is_empty()) else {
            return Progress::Stray;
        };
        self.after_step(&step, values, word)
    }

    fn names_station(&self, values: &Values<'_, '_>) -> bool {
        matches!(self.request, Request::HostCommand(_)) && values.get(8, 0) == b'@'.into()
    }
}
