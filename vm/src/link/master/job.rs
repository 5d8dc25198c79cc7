//! One request: the messages that it takes, and what their replies mean.

use core::num::NonZeroU16;

use rungvm_isa::Device;

use crate::Vm;
use crate::hal::{Request, StationError};
use crate::link::Protocol;
use crate::link::config::{StoredPoll, after};
use crate::link::modbus::{
    COIL_ON, EXCEPTION, Message, data_length, is_for_bits, max_count, put_values, value_at,
};
use crate::link::text::Put;

/// Room for the longest raw reply and its length.
pub(super) type Words = [u16; 128];

/// Where a request's values come from and go to.
pub(super) enum Values<'v, 'a> {
    Program(&'v mut Words),
    /// From this device up.
    Devices(&'v mut Vm<'a>, Device),
    /// All zeros.
    Off,
}

impl Values<'_, '_> {
    /// The value with this index, where each has this many bits.
    pub fn get(&self, bits: u16, index: u16) -> u16 {
        match self {
            Self::Program(words) => {
                let (word, shift, mask) = place(bits, index);
                words.get(word).map_or(0, |word| word >> shift & mask)
            }
            Self::Devices(vm, first) => after(*first, index)
                .and_then(|at| if bits == 1 { vm.bit(at).map(i16::from) } else { vm.word(at) }.ok())
                .unwrap_or(0) as u16,
            Self::Off => 0,
        }
    }

    pub fn set(&mut self, bits: u16, index: u16, value: u16) {
        match self {
            Self::Program(words) => {
                let (word, shift, mask) = place(bits, index);
                if let Some(word) = words.get_mut(word) {
                    *word = *word & !(mask << shift) | value << shift;
                }
            }
            // The compiler has put every polled device into the image.
            Self::Devices(vm, first) => match after(*first, index) {
                Some(device) if bits == 1 => _ = vm.set_bit(device, value != 0),
                Some(device) => _ = vm.set_word(device, value as i16),
                None => {}
            },
            Self::Off => {}
        }
    }

    /// Zeroes what a read of this function would fill.
    pub fn clear(&mut self, function: u8, count: u16) {
        (0..count).for_each(|index| self.set(width(function), index, 0));
    }

    pub fn set_bytes(&mut self, bytes: impl Iterator<Item = u8>) {
        (0..).zip(bytes).for_each(|(index, byte)| self.set(8, index, byte.into()));
    }
}

/// How many values of 1, 8 or 16 bits a word holds.
pub(super) fn per_word(bits: u16) -> NonZeroU16 {
    16u16.checked_div(bits).and_then(NonZeroU16::new).unwrap_or(NonZeroU16::MIN)
}

/// The word, shift and mask of a value that is packed into words.
pub(super) fn place(bits: u16, index: u16) -> (usize, u16, u16) {
    let per_word = per_word(bits);
    ((index / per_word).into(), index % per_word * bits, u16::MAX >> (16 - bits))
}

/// What a reply has brought about.
pub(super) enum Progress {
    /// It is no reply to this request.
    Stray,
    /// Another message is needed.
    More,
    Done(Result<(), StationError>),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Job {
    pub station: u8,
    pub request: Request,
    /// The values that are done, where a request takes several messages.
    pub done: u16,
    /// Over a host link: a word that has been read so that some of its bits can be written.
    pub held: Option<u16>,
}

impl Job {
    pub fn new(station: u8, request: Request) -> Option<Self> {
        let is_possible = match request {
            Request::Modbus { function, address, count } => {
                (1..=max_count(function)).contains(&count)
                    && address.checked_add(count - 1).is_some()
            }
            Request::HostCommand(length) => (1..=250).contains(&length),
            Request::RawModbus(length) => (1..=253).contains(&length),
            _ => false,
        };
        is_possible.then_some(Self { station, request, done: 0, held: None })
    }

    /// Unlike a program's request, a poll may write many values with function 5 or 6, one a message.
    pub fn of_poll(poll: &StoredPoll) -> Self {
        let (function, address) = (poll.function(), poll.address.get());
        let most = max_count(if function == 5 || function == 6 { function + 10 } else { function });
        let count = poll.count.get().min(most).min((u16::MAX - address).saturating_add(1));
        let request = Request::Modbus { function, address, count };
        Self { station: poll.station, request, done: 0, held: None }
    }

    /// Whether one of its messages has been answered.
    pub fn has_begun(&self) -> bool {
        self.done > 0 || self.held.is_some()
    }

    /// The next message, without its framing and check.
    pub fn message(
        &self,
        protocol: Protocol,
        values: &Values<'_, '_>,
        message: &mut Message,
    ) -> Result<(), StationError> {
        match protocol {
            // Only an image that was made by hand has such a poll.
            _ if matches!(self.request, Request::Modbus { count: 0, .. }) => {
                return Err(StationError::Refused(1));
            }
            Protocol::Omron => self.omron_message(values, message)?,
            Protocol::T100m | Protocol::Auto => self.t100m_message(values, message)?,
            _ => self.modbus_message(values, message),
        }
        Ok(())
    }

    /// Takes a sound frame, without its framing and check.
    pub fn reply(
        &mut self,
        protocol: Protocol,
        values: &mut Values<'_, '_>,
        frame: &[u8],
    ) -> Progress {
        match protocol {
            Protocol::Omron => self.omron_reply(values, frame),
            Protocol::T100m | Protocol::Auto => self.t100m_reply(values, frame),
            _ => self.modbus_reply(values, frame),
        }
    }

    /// Moves on from a Modbus write that has been acknowledged, or broadcast.
    pub fn after_write(&mut self) -> Progress {
        let is_single = matches!(self.request, Request::Modbus { function: 5 | 6, .. });
        if is_single { self.pass(1) } else { Progress::Done(Ok(())) }
    }

    /// Counts this many more values as done.
    pub fn pass(&mut self, values: u16) -> Progress {
        self.done += values;
        match self.request {
            Request::Modbus { count, .. } if self.done < count => Progress::More,
            _ => Progress::Done(Ok(())),
        }
    }

    fn modbus_message(&self, values: &Values<'_, '_>, message: &mut Message) {
        message.put([self.station]);
        match self.request {
            Request::Modbus { function, address, count } => {
                let (bits, address) = (width(function), address + self.done);
                let second = match function {
                    5 => COIL_ON * values.get(bits, self.done),
                    6 => values.get(bits, self.done),
                    _ => count,
                };
                message.put(
                    [function].into_iter().chain(address.to_be_bytes()).chain(second.to_be_bytes()),
                );
                if function >= 15 {
                    put_values(message, function, count, |index| values.get(bits, index));
                }
            }
            Request::RawModbus(length) => {
                message.put((0..length).map(|at| values.get(8, at) as u8))
            }
            _ => {}
        }
    }

    fn modbus_reply(&mut self, values: &mut Values<'_, '_>, message: &[u8]) -> Progress {
        let asked = match self.request {
            Request::Modbus { function, .. } => function,
            _ => values.get(8, 0) as u8,
        };
        let reply = message.strip_prefix(&[self.station]).unwrap_or_default();
        match (self.request, reply) {
            (_, &[function, code]) if function == asked | EXCEPTION => {
                return Progress::Done(Err(StationError::Refused(code)));
            }
            _ if reply.first() != Some(&asked) => return Progress::Stray,
            (Request::Modbus { function: 1..=4, count, .. }, [_, length, data @ ..])
                if [usize::from(*length), data.len()] == [data_length(asked, count); 2] =>
            {
                (0..count).for_each(|at| values.set(width(asked), at, value_at(asked, data, at)));
            }
            (Request::Modbus { function: 5.., address, count }, &[_, a, b, c, d])
                if (address + self.done).to_be_bytes() == [a, b]
                    && (asked < 15 || count.to_be_bytes() == [c, d]) =>
            {
                return self.after_write();
            }
            (Request::RawModbus(_), _) => {
                values.set_bytes([reply.len() as u8, 0].into_iter().chain(reply.iter().copied()));
            }
            _ => return Progress::Stray,
        }
        Progress::Done(Ok(()))
    }
}

/// The bits in each of a function's values.
pub(super) fn width(function: u8) -> u16 {
    if is_for_bits(function) { 1 } else { 16 }
}
