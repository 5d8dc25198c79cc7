//! The devices that both frames reach, by bits and by words.

use core::mem::offset_of;

use rungvm_isa::record::{CounterRecord, LongCounterRecord, TimerRecord};
use rungvm_isa::{Device, DeviceKind};

use super::Error;
use super::coding::Reader;
use crate::Vm;
use crate::link::config::after;
use crate::link::map::{Plc, Word};

/// Which side of a device a code names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    /// A bit, or a contact.
    Bit,
    Value,
    /// Of a timer or counter. It can only be read.
    Coil,
}

/// A request is checked whole, and only then carried out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    Check,
    Write,
}

/// Runs `work` for each pass, unless the port is read-only.
pub(super) fn in_passes(
    plc: &mut Plc<'_, '_>,
    work: &mut dyn FnMut(&mut Plc<'_, '_>, Pass) -> Result<(), Error>,
) -> Result<(), Error> {
    work(plc, Pass::Check)?;
    plc.may_write()?;
    work(plc, Pass::Write)
}

/// The devices from one on.
#[derive(Clone, Copy)]
pub(super) struct Block {
    first: Device,
    side: Side,
}

impl Block {
    pub fn new(vm: &Vm<'_>, kind: DeviceKind, side: Side, number: u32) -> Result<Self, Error> {
        let first = u16::try_from(number).ok().and_then(|number| Device::new(kind, number));
        let block = Self { first: first.ok_or(Error::Start)?, side };
        // A trimmed image may begin in the middle of a word of bits.
        let is_held = side != Side::Value || vm.word(block.first).is_ok();
        if is_held { Ok(block) } else { Err(Error::Start) }
    }

    pub fn holds_bits(self) -> bool {
        self.side != Side::Value
    }

    pub fn holds_long_counters(self) -> bool {
        self.side == Side::Value && self.first.is_long_counter()
    }

    pub fn is_word_aligned(self) -> bool {
        !self.holds_bits() || self.first.number().is_multiple_of(16)
    }

    /// A block runs neither into the special devices nor into the 32-bit counters.
    fn device(self, offset: u16) -> Result<Device, Error> {
        let range = |device: Device| {
            (device.is_special(), self.side == Side::Value && device.is_long_counter())
        };
        after(self.first, offset).filter(|&at| range(at) == range(self.first)).ok_or(Error::End)
    }

    fn word_at(self, index: u16) -> Result<Word, Error> {
        Ok(match self.side {
            Side::Value if !self.holds_long_counters() => Word::Value(self.device(index)?),
            Side::Value if index.is_multiple_of(2) => Word::Value(self.device(index / 2)?),
            Side::Value => Word::High(self.device(index / 2)?),
            _ => {
                self.device(index.saturating_mul(16).saturating_add(15))?;
                Word::Bits(self.device(index.saturating_mul(16))?)
            }
        })
    }

    pub fn check_bits(self, vm: &Vm<'_>, count: u16) -> Result<(), Error> {
        if !self.holds_bits() {
            return Err(Error::Unit);
        }
        vm.bit(self.first).or(Err(Error::Start))?;
        (0..count).try_for_each(|index| vm.bit(self.device(index)?).map(drop).or(Err(Error::End)))
    }

    pub fn check_words(self, plc: &Plc<'_, '_>, count: u16) -> Result<(), Error> {
        if self.holds_long_counters() && !count.is_multiple_of(2) {
            return Err(Error::Count);
        }
        (0..count).try_for_each(|index| match self.word_at(index)? {
            Word::Value(device) => plc.vm.word(device).map(drop).or(Err(Error::End)),
            word => Ok(plc.holds(word, u16::MAX)?),
        })
    }

    pub fn bit(self, vm: &Vm<'_>, index: u16) -> bool {
        let Some(device) = after(self.first, index) else { return false };
        if self.side == Side::Bit {
            return vm.bit(device) == Ok(true);
        }
        let coil = match device.kind() {
            DeviceKind::T => offset_of!(TimerRecord, coil),
            _ if device.is_long_counter() => offset_of!(LongCounterRecord, coil),
            _ => offset_of!(CounterRecord, coil),
        };
        device.record().and_then(|at| vm.bytes_from(at).get(coil)).is_some_and(|&coil| coil != 0)
    }

    pub fn word(self, vm: &Vm<'_>, index: u16) -> u16 {
        match self.word_at(index) {
            Ok(Word::Value(device)) => vm.word(device).unwrap_or(0) as u16,
            Ok(Word::High(counter)) => (vm.double_word(counter).unwrap_or(0) >> 16) as u16,
            Ok(_) => {
                let bit = |place: u16| u16::from(self.bit(vm, 16 * index + place)) << place;
                (0..16).map(bit).fold(0, |word, bit| word | bit)
            }
            Err(_) => 0,
        }
    }

    /// Writes the points that `bit` gives for each index.
    pub fn write_bits(
        self,
        plc: &mut Plc<'_, '_>,
        pass: Pass,
        count: u16,
        bit: &dyn Fn(u16) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        self.may_be_written().and(self.check_bits(plc.vm, count))?;
        for index in 0..count {
            let is_on = bit(index)?;
            if pass == Pass::Write {
                plc.write_bits(Word::Bits(self.device(index)?), is_on.into(), 1)?;
            }
        }
        Ok(())
    }

    /// Writes the words that come next in a request, which has them in numbers of `bytes` each.
    pub fn write_words(
        self,
        plc: &mut Plc<'_, '_>,
        pass: Pass,
        count: u16,
        bytes: usize,
        reader: &mut Reader<'_>,
    ) -> Result<(), Error> {
        self.may_be_written().and(self.check_words(plc, count))?;
        let mut number = 0;
        for index in 0..count {
            let is_high_half = bytes == 4 && index % 2 == 1;
            number = if is_high_half { number >> 16 } else { reader.number(bytes)? };
            if pass == Pass::Write {
                plc.write(self.word_at(index)?, number as u16)?;
            }
        }
        Ok(())
    }

    fn may_be_written(self) -> Result<(), Error> {
        if self.side == Side::Coil { Err(Error::Device) } else { Ok(()) }
    }
}
