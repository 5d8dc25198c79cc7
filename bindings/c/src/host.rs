//! The callbacks as a [`Hal`].

use core::ffi::c_char;

use rungvm::hal::{
    Analog, Calendar, Channel, Channels, Files, Modules, Panel, PulseInputs, PulseOutputs,
    Received, Stations, Storage, Unavailable,
};
use rungvm::{Features, Hal, Inputs, Journal, Outputs, Vm};

use crate::callbacks::*;
use crate::flash::Flash;
use crate::master::MasterPorts;

const TERMINAL_BYTES: usize = RUNGVM_MAX_TERMINALS as usize / 8;
/// A packet is handed over this many bytes at a time.
pub(crate) const PIECE: usize = 64;
const LONGEST_NUMBER: usize = 31;
/// Only macros use a panel or files, so a build without them does not link those adapters.
const HAS_MACROS: bool = Vm::FEATURES.contains(Features::MACROS);

pub(crate) struct Host {
    pub callbacks: Callbacks,
    pub journal: Option<Journal<Flash>>,
    pub masters: Option<&'static mut dyn MasterPorts>,
}

impl Hal for Host {
    fn now_us(&mut self) -> u64 {
        // SAFETY: The callback gets its own context.
        self.callbacks.now_us.map_or(0, |now_us| unsafe { now_us(self.callbacks.context) })
    }

    fn read_inputs(&mut self, inputs: &mut Inputs<'_>) {
        let Some(read) = self.callbacks.read_inputs else { return };
        let mut bits = [0; TERMINAL_BYTES];
        // SAFETY: The callback gets its own context, and room for any number of inputs.
        unsafe { read(self.callbacks.context, bits.as_mut_ptr()) };
        for number in 0..inputs.count().min(self.callbacks.inputs.into()) {
            inputs.set(
                number,
                bits.get(number / 8).is_some_and(|byte| byte >> (number % 8) & 1 != 0),
            );
        }
    }

    fn write_outputs(&mut self, outputs: &Outputs<'_>) {
        let Some(write) = self.callbacks.write_outputs else { return };
        let mut bits = [0; TERMINAL_BYTES];
        for number in 0..self.callbacks.outputs.into() {
            if let Some(byte) = bits.get_mut(number / 8) {
                *byte |= u8::from(outputs.get(number)) << (number % 8);
            }
        }
        // SAFETY: The callback gets its own context, and bits for any number of outputs.
        unsafe { write(self.callbacks.context, bits.as_ptr()) };
    }

    fn storage(&mut self) -> Option<&mut dyn Storage> {
        Some(self.journal.as_mut()?)
    }

    fn calendar(&mut self) -> Option<&mut dyn Calendar> {
        self.callbacks.get_calendar.and(Some(self))
    }

    fn channels(&mut self) -> Option<&mut dyn Channels> {
        (self.callbacks.send.is_some() || self.callbacks.receive.is_some()).then_some(self)
    }

    fn stations(&mut self) -> Option<&mut dyn Stations> {
        Some(self.masters.as_deref_mut()?)
    }

    fn pulse_inputs(&mut self) -> Option<&mut dyn PulseInputs> {
        (!self.callbacks.pulse_inputs.is_null()).then_some(self)
    }

    fn pulse_outputs(&mut self) -> Option<&mut dyn PulseOutputs> {
        (!self.callbacks.pulse_outputs.is_null()).then_some(self)
    }

    fn analog(&mut self) -> Option<&mut dyn Analog> {
        (!self.callbacks.analog.is_null()).then_some(self)
    }

    fn modules(&mut self) -> Option<&mut dyn Modules> {
        (!self.callbacks.modules.is_null()).then_some(self)
    }

    fn panel(&mut self) -> Option<&mut dyn Panel> {
        (HAS_MACROS && !self.callbacks.panel.is_null()).then_some(self)
    }

    fn files(&mut self) -> Option<&mut dyn Files> {
        (HAS_MACROS && !self.callbacks.files.is_null()).then_some(self)
    }
}

impl Calendar for Host {
    fn seconds(&mut self) -> i64 {
        // SAFETY: The callback gets its own context.
        self.callbacks.get_calendar.map_or(0, |get| unsafe { get(self.callbacks.context) })
    }

    fn set_seconds(&mut self, seconds: i64) {
        if let Some(set) = self.callbacks.set_calendar {
            // SAFETY: The callback gets its own context.
            unsafe { set(self.callbacks.context, seconds) };
        }
    }
}

fn number_of(channel: Channel) -> Option<u32> {
    match channel {
        Channel::Uart => Some(RUNGVM_CHANNEL_UART),
        Channel::Uart2 => Some(RUNGVM_CHANNEL_UART2),
        Channel::Sms => Some(RUNGVM_CHANNEL_SMS),
        Channel::Gprs => Some(RUNGVM_CHANNEL_GPRS),
        Channel::Phone => Some(RUNGVM_CHANNEL_PHONE),
        _ => None,
    }
}

impl Host {
    fn send_pieces(
        &self,
        channel: Channel,
        number: Option<&[c_char; LONGEST_NUMBER + 1]>,
        packet: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), Unavailable> {
        let (send, channel) = self.callbacks.send.zip(number_of(channel)).ok_or(Unavailable)?;
        let number = number.map_or(core::ptr::null(), |number| number.as_ptr());
        loop {
            let mut piece = [0; PIECE];
            let count = piece.iter_mut().zip(&mut *packet).map(|(to, byte)| *to = byte).count();
            let (context, is_last) = (self.callbacks.context, count < PIECE);
            // SAFETY: The callback gets its own context, a C string or null, and `count` bytes.
            if !unsafe { send(context, channel, number, piece.as_ptr(), count, is_last) } {
                return Err(Unavailable);
            }
            if is_last {
                return Ok(());
            }
        }
    }
}

impl Channels for Host {
    fn send(
        &mut self,
        channel: Channel,
        packet: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), Unavailable> {
        self.send_pieces(channel, None, packet)
    }

    fn send_to(
        &mut self,
        channel: Channel,
        number: &[u8],
        packet: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), Unavailable> {
        if number.len() > LONGEST_NUMBER {
            return Err(Unavailable);
        }
        let text = core::array::from_fn(|at| number.get(at).map_or(0, |&byte| byte as c_char));
        self.send_pieces(channel, Some(&text), packet)
    }

    fn receive(&mut self, channel: Channel) -> Option<Received> {
        let (receive, channel) = self.callbacks.receive.zip(number_of(channel))?;
        // SAFETY: The callback gets its own context.
        match unsafe { receive(self.callbacks.context, channel) } {
            RUNGVM_RECEIVED_NOTHING => None,
            RUNGVM_RECEIVED_END => Some(Received::End),
            byte @ 0..RUNGVM_RECEIVED_SENDER => Some(Received::Byte(byte as u8)),
            other => {
                other.checked_sub(RUNGVM_RECEIVED_SENDER)?.try_into().ok().map(Received::Sender)
            }
        }
    }
}
