//! Function 8, and the counts of one port that it reports.

use super::{Exception, Message};
use crate::link::map::Plc;
use crate::link::text::Put;

const ECHO: u8 = 0x00;
const RESTART: u8 = 0x01;
const REGISTER: u8 = 0x02;
const LISTEN_ONLY: u8 = 0x04;
const CLEAR: u8 = 0x0A;
const BUS_MESSAGES: u8 = 0x0B;
const BAD_CHECKS: u8 = 0x0C;
const EXCEPTIONS: u8 = 0x0D;
const OWN_MESSAGES: u8 = 0x0E;
const UNANSWERED: u8 = 0x0F;
const NEGATIVE_ACKNOWLEDGEMENTS: u8 = 0x10;
const BUSY_REPLIES: u8 = 0x11;

/// The counts wrap.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::link) struct Diagnostics {
    bus_messages: u16,
    bad_checks: u16,
    exceptions: u16,
    own_messages: u16,
    unanswered: u16,
    /// It carries out nothing but a restart, and answers nothing.
    is_listening: bool,
}

pub(super) fn is_restart(function: u8, data: &[u8]) -> bool {
    function == 8 && data.starts_with(&[0, RESTART])
}

fn count(counter: &mut u16, happened: bool) {
    *counter = counter.wrapping_add(happened.into());
}

impl Diagnostics {
    /// A sound message that is no request to this station.
    pub fn overhear(&mut self) {
        count(&mut self.bus_messages, true);
    }

    pub fn note_bad_check(&mut self) {
        count(&mut self.bad_checks, true);
    }

    /// Tells whether the port only listens.
    pub(super) fn begin_request(&mut self) -> bool {
        count(&mut self.bus_messages, true);
        count(&mut self.own_messages, true);
        self.is_listening
    }

    /// Tells whether the request gets its reply.
    pub(super) fn end_request(&mut self, is_refused: bool, must_be_silent: bool) -> bool {
        let is_silent = must_be_silent || self.is_listening;
        // A request that has cleared the counts is not in them.
        let is_counted = self.own_messages != 0;
        count(&mut self.exceptions, is_refused);
        count(&mut self.unanswered, is_silent && is_counted);
        !is_silent
    }

    pub(super) fn execute(
        &mut self,
        plc: &Plc<'_, '_>,
        data: &[u8],
        reply: &mut Message,
    ) -> Result<(), Exception> {
        let &[high, subfunction, ref argument @ ..] = data else { return Err(Exception::Value) };
        let reported = match (high, subfunction) {
            (0, ECHO | RESTART | LISTEN_ONLY | CLEAR) => None,
            (0, BUS_MESSAGES) => Some(self.bus_messages),
            (0, BAD_CHECKS) => Some(self.bad_checks),
            (0, EXCEPTIONS) => Some(self.exceptions),
            (0, OWN_MESSAGES) => Some(self.own_messages),
            (0, UNANSWERED) => Some(self.unanswered),
            // It has no such bits, and sends neither reply.
            (0, REGISTER | NEGATIVE_ACKNOWLEDGEMENTS | BUSY_REPLIES) => Some(0),
            _ => return Err(Exception::Function),
        };
        match (subfunction, argument) {
            (RESTART, [0 | 0xFF, 0]) | (CLEAR, [0, 0]) => *self = Self::default(),
            (LISTEN_ONLY, [0, 0]) => self.is_listening = plc.may_write().map(|()| true)?,
            (ECHO, _) | (_, [0, 0]) => {}
            _ => return Err(Exception::Value),
        }
        match reported {
            Some(value) => reply.put([high, subfunction].into_iter().chain(value.to_be_bytes())),
            None => reply.put_slice(data),
        }
        Ok(())
    }
}
