//! Finding Modbus frames in what a port has heard.

use core::ops::Range;

use super::Heard;
use crate::link::map::Plc;
use crate::link::modbus::framing::{self, open_rtu, reply_length, request_length};
use crate::link::modbus::{Diagnostics, Message, serve_serial};
use crate::link::text::{CR, LF};
use crate::link::{Protocol, Transmit};

const LONGEST_RTU: usize = 256;
/// The station and function. What starts no later than this in a burst is not in a frame's data.
const RTU_HEAD: usize = 2;

/// Whether no text frame has these bytes. The string of `RV$` or `WV$` may hold anything.
fn is_binary(bytes: &[u8]) -> bool {
    let end = bytes.iter().position(|byte| !matches!(*byte, b' '..=b'~' | CR | LF));
    let has_string = |text: &[u8]| text.windows(3).any(|header| matches!(header, b"RV$" | b"WV$"));
    end.and_then(|end| bytes.get(..end)).is_some_and(|text| !has_string(text))
}

impl Heard {
    /// Where a frame is likely to start: after the last frame, and after the last silence.
    fn starts(&self) -> [&[u8]; 2] {
        [&self.bytes, self.burst()]
    }

    /// Whether an RTU frame of a known length, ours or not, seems to have begun and not ended.
    pub(super) fn is_inside_rtu(&self, plc: &Plc<'_, '_>) -> bool {
        let is_partial =
            |frame: &[u8]| request_length(frame).max(reply_length(frame)) > Some(frame.len());
        plc.config.speaks(Protocol::ModbusRtu) && self.starts().into_iter().any(is_partial)
    }

    /// Whether it is noise or an RTU frame of unknown length, which only silence can end.
    pub(super) fn awaits_silence(&self, plc: &Plc<'_, '_>) -> bool {
        plc.config.speaks(Protocol::ModbusRtu)
            && is_binary(self.burst())
            && !self.is_inside_rtu(plc)
    }

    /// Whether a text frame that ends here would be one, rather than data in an RTU frame.
    pub(super) fn may_end_in_text(&self, plc: &Plc<'_, '_>, is_silent: bool) -> bool {
        if !matches!(self.bytes.last(), Some(&(CR | LF))) {
            return false;
        }
        if self.is_inside_rtu(plc) {
            return is_silent && !is_binary(self.burst().get(RTU_HEAD..).unwrap_or_default());
        }
        let may_be_rtu = |frame: &[u8]| frame.len() < LONGEST_RTU && is_binary(frame);
        is_silent
            || !plc.config.speaks(Protocol::ModbusRtu)
            || !self.starts().into_iter().any(may_be_rtu)
    }

    /// Tells whether the bytes end in a Modbus frame, and serves it if it is for us.
    pub(super) fn serve_modbus(
        &self,
        plc: &mut Plc<'_, '_>,
        diagnostics: &mut Diagnostics,
        may_be_text: bool,
        is_silent: bool,
        send: &mut Transmit<'_>,
    ) -> bool {
        let mut reply = Message::new();
        if plc.config.speaks(Protocol::ModbusRtu)
            && let Some(message) = self.rtu_message(plc, is_silent)
        {
            if serve_serial(plc, diagnostics, message, &mut reply) {
                send(&mut framing::rtu(&reply));
            }
            return true;
        }
        let is_possible = may_be_text && plc.config.speaks(Protocol::ModbusAscii);
        let mut room = Message::new();
        let Some(message) = framing::open_ascii(&self.bytes, &mut room).filter(|_| is_possible)
        else {
            if self.has_bad_check(plc, is_possible, is_silent) {
                diagnostics.note_bad_check();
            }
            return false;
        };
        if serve_serial(plc, diagnostics, message, &mut reply) {
            send(&mut framing::ascii(&reply));
        }
        true
    }

    /// Whether what has just ended, and is no frame, has the shape of one.
    fn has_bad_check(&self, plc: &Plc<'_, '_>, may_be_ascii: bool, is_silent: bool) -> bool {
        let burst = self.burst();
        let has_rtu_length =
            [request_length(burst), reply_length(burst)].contains(&Some(burst.len()));
        let is_ascii = may_be_ascii && burst.starts_with(b":") && burst.ends_with(&[CR, LF]);
        is_silent && (is_ascii || (has_rtu_length && plc.config.speaks(Protocol::ModbusRtu)))
    }

    fn rtu_message(&self, plc: &Plc<'_, '_>, is_silent: bool) -> Option<&[u8]> {
        let is_request = |frame: &[u8]| request_length(frame) == Some(frame.len());
        let is_ours =
            |frame: &[u8]| frame.first().is_some_and(|&to| to == plc.config.station || to == 0);
        let is_whole = |frame: &&[u8]| match frame {
            _ if !is_ours(frame) => {
                is_silent || is_request(frame) || reply_length(frame) == Some(frame.len())
            }
            // A request whose CRC ends in 0 is a good frame one byte early too.
            _ if is_silent => request_length(frame) != Some(frame.len() + 1),
            // The silence before it may have been only a host's delay, inside a longer frame.
            _ => is_request(frame) && frame.len() == self.bytes.len(),
        };
        let after_noise = self
            .starts_after_noise(plc, is_silent)
            .filter_map(|start| self.bytes.get(start..))
            .filter(|frame| is_request(frame) && is_ours(frame));
        self.starts().into_iter().filter(is_whole).chain(after_noise).find_map(open_rtu)
    }

    /// Where else a request may start. Noise looks like the start of another station's frame, but
    /// that would go on to its own CRC, so silence tells them apart.
    fn starts_after_noise(&self, plc: &Plc<'_, '_>, is_silent: bool) -> Range<usize> {
        let is_never_silent = self.burst().len() == self.bytes.capacity();
        match is_silent {
            true if self.is_inside_rtu(plc) => self.fresh..self.fresh + RTU_HEAD + 1,
            false if !is_never_silent => 0..0,
            _ => 1..self.bytes.len(),
        }
    }
}
