//! The address maps of the T100M+ and the FX3U, and reading and writing through them.

use rungvm_isa::Device;
use rungvm_isa::DeviceKind::{self, C, D, M, R, S, T, X, Y};

use super::config::after;
use super::{Access, Config, Map, note_write};
use crate::machine::special::OUTPUTS_OFF;
use crate::{AccessError, Hal, Mode, Vm};

/// Why a request is not carried out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Refusal {
    Address,
    Value,
    ReadOnly,
}

impl From<AccessError> for Refusal {
    fn from(error: AccessError) -> Self {
        if error == AccessError::Value { Self::Value } else { Self::Address }
    }
}

/// What is at a word address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Word {
    /// Sixteen bits, from this one up.
    Bits(Device),
    /// A register, or the low word of a value.
    Value(Device),
    /// The high word of a 32-bit counter.
    High(Device),
    /// Hour, minute, second, nothing, year, month, day or weekday.
    Clock(u16),
    /// It reads 0 and ignores writes, since masters poll whole blocks.
    Gap,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Packing {
    Bits,
    Values,
    Pairs,
}
use Packing::{Bits, Pairs, Values};

/// The first address, how many words, and the first device that they hold.
type Block = (u16, u16, Packing, DeviceKind, u16);

const T100M_CLOCK: u16 = 512;
/// The address of DM[1].
pub(super) const T100M_DATA: u16 = 1000;
const T100M_END: u16 = 5000;

const T100M_WORDS: &[Block] = &[
    (0, 8, Bits, X, 0),
    (16, 8, Bits, Y, 0),
    (32, 4, Bits, T, 0),
    (48, 4, Bits, C, 0),
    (64, 16, Bits, M, 0),
    (128, 64, Values, T, 0),
    (256, 64, Values, C, 0),
    (T100M_DATA, 4000, Values, D, 1),
];

/// The first address and the length of system word types 1 to 9.
pub(super) const SYSTEM_WORDS: [(u16, u16); 9] =
    [(0, 8), (16, 8), (64, 16), (32, 4), (48, 4), (128, 64), (256, 64), (512, 3), (516, 4)];

/// The FX3U's bits are in the same order as coils and as registers, which start here.
const FX_PACKED_BITS: u16 = 0xA478;

const FX_WORDS: &[Block] = &[
    (0x0000, 8512, Values, D, 0),
    (0x2140, 32768, Values, R, 0),
    (0xA140, 512, Values, T, 0),
    (0xA340, 200, Values, C, 0),
    (0xA408, 112, Pairs, C, 200),
    (FX_PACKED_BITS, 480, Bits, M, 0),
    (0xA658, 32, Bits, M, 8000),
    (0xA678, 256, Bits, S, 0),
    (0xA778, 32, Bits, T, 0),
    (0xA798, 16, Bits, C, 0),
    (0xA7A8, 16, Bits, Y, 0),
    (0xA7B8, 16, Bits, X, 0),
];

impl Map {
    fn blocks(self) -> &'static [Block] {
        if self == Self::Fx { FX_WORDS } else { T100M_WORDS }
    }

    /// The word that holds coil 0.
    pub(super) fn first_coil_word(self) -> u16 {
        if self == Self::Fx { FX_PACKED_BITS } else { 0 }
    }

    pub(super) fn word(self, address: u16) -> Option<Word> {
        let held = self.blocks().iter().find_map(|&(start, words, packing, kind, first)| {
            let offset = address.checked_sub(start).filter(|&offset| offset < words)?;
            match packing {
                Bits => Device::new(kind, first + 16 * offset).map(Word::Bits),
                Values => Device::new(kind, first + offset).map(Word::Value),
                Pairs if offset % 2 == 0 => Device::new(kind, first + offset / 2).map(Word::Value),
                Pairs => Device::new(kind, first + offset / 2).map(Word::High),
            }
        });
        held.or_else(|| match (self, address.wrapping_sub(T100M_CLOCK)) {
            (Self::T100m, field @ 0..8) => Some(Word::Clock(field)),
            (Self::T100m, _) => (address < T100M_END).then_some(Word::Gap),
            _ => None,
        })
    }

    /// The address of the register that holds a device's value, or its low word.
    pub fn register(self, device: Device) -> Option<u16> {
        self.address(device, Values, 1, 1).or_else(|| self.address(device, Pairs, 1, 2))
    }

    /// The address of the coil or discrete input that is a device's bit or contact.
    pub fn coil(self, device: Device) -> Option<u16> {
        let word = self.address(device, Bits, 16, 1)? - self.first_coil_word();
        Some(16 * word + device.number() % 16)
    }

    /// Each `step` words of a block of this packing hold this many `devices`.
    fn address(self, device: Device, wanted: Packing, devices: u16, step: u16) -> Option<u16> {
        self.blocks().iter().find_map(|&(start, words, packing, kind, first)| {
            let offset = (device.number().checked_sub(first)? / devices).checked_mul(step)?;
            (packing == wanted && kind == device.kind() && offset < words).then(|| start + offset)
        })
    }
}

/// The PLC as a slave sees it, for the length of one call.
pub(super) struct Plc<'p, 'a> {
    pub vm: &'p mut Vm<'a>,
    pub hal: &'p mut dyn Hal,
    pub config: Config<'a>,
    access: Access,
}

impl<'p, 'a> Plc<'p, 'a> {
    pub fn new(vm: &'p mut Vm<'a>, hal: &'p mut dyn Hal, access: Access) -> Option<Self> {
        let plc = Self { config: Config::in_force(vm)?, vm, hal, access };
        if plc.is_paused() {
            plc.vm.machine(plc.hal, 0).read_inputs();
        }
        Some(plc)
    }

    /// A pause stops the scan, but a T100M+ that is paused still refreshes its terminals.
    fn is_paused(&self) -> bool {
        self.vm.mode() == Mode::Pause && !self.vm.state.is_mid_scan
    }

    pub fn may_write(&self) -> Result<(), Refusal> {
        if self.access == Access::ReadWrite { Ok(()) } else { Err(Refusal::ReadOnly) }
    }

    /// A trimmed image may begin or end inside a word of bits, so one of those in `mask` is enough.
    pub fn holds(&self, word: Word, mask: u16) -> Result<(), Refusal> {
        let Word::Bits(first) = word else { return Ok(()) };
        let mut devices =
            (0..16u16).filter(|&bit| mask >> bit & 1 != 0).filter_map(|bit| after(first, bit));
        if devices.any(|at| self.vm.bit(at).is_ok()) { Ok(()) } else { Err(Refusal::Address) }
    }

    pub fn read(&mut self, word: Word) -> Result<u16, Refusal> {
        Ok(match word {
            Word::Bits(first) => {
                self.holds(word, u16::MAX)?;
                let is_on = |bit| after(first, bit).is_some_and(|at| self.vm.bit(at) == Ok(true));
                (0..16).fold(0, |bits, bit| bits | u16::from(is_on(bit)) << bit)
            }
            Word::Value(device) => self.vm.word(device)? as u16,
            Word::High(counter) => (self.vm.double_word(counter)? >> 16) as u16,
            Word::Clock(field) => self.clock().get(usize::from(field)).copied().unwrap_or(0),
            Word::Gap => 0,
        })
    }

    pub fn write(&mut self, word: Word, value: u16) -> Result<(), Refusal> {
        self.write_bits(word, value, u16::MAX)
    }

    /// Changes the bits of a word that are in `mask`.
    pub fn write_bits(&mut self, word: Word, value: u16, mask: u16) -> Result<(), Refusal> {
        self.may_write()?;
        self.holds(word, mask)?;
        let merged = |old: u16| old & !mask | value & mask;
        match word {
            Word::Bits(first) => {
                let bits = (0..16).filter(|bit| mask >> bit & 1 != 0);
                for (device, bit) in bits.filter_map(|bit| Some((after(first, bit)?, bit))) {
                    note_write(self.vm, self.hal, device.bit());
                    // A trimmed image may end in the middle of the word.
                    _ = self.vm.set_bit(device, value >> bit & 1 != 0);
                }
                self.show_outputs_if_paused();
            }
            Word::Value(counter) if counter.is_long_counter() => {
                let old = self.vm.double_word(counter)?;
                self.set_double_word(counter, old & !0xFFFF | i32::from(merged(old as u16)))?;
            }
            Word::Value(device) => {
                let old = self.vm.word(device)?;
                note_write(self.vm, self.hal, device.word());
                self.vm.set_word(device, merged(old as u16) as i16)?;
            }
            Word::High(counter) => {
                let old = self.vm.double_word(counter)?;
                let high = merged((old >> 16) as u16);
                self.set_double_word(counter, i32::from(high) << 16 | old & 0xFFFF)?;
            }
            Word::Clock(field) => {
                let old = self.read(word)?;
                self.set_clock(field, merged(old))?;
            }
            Word::Gap => {}
        }
        Ok(())
    }

    /// Sets a 32-bit counter, or a register and the next.
    pub fn set_double_word(&mut self, device: Device, value: i32) -> Result<(), Refusal> {
        note_write(self.vm, self.hal, device.word());
        if !device.is_long_counter() {
            note_write(self.vm, self.hal, after(device, 1).and_then(Device::word));
        }
        Ok(self.vm.set_double_word(device, value)?)
    }

    fn show_outputs_if_paused(&mut self) {
        if self.is_paused() && !self.vm.memory().bit(OUTPUTS_OFF) {
            self.vm.machine(self.hal, 0).write_outputs(rungvm_isa::layout::Area::Output);
        }
    }

    fn clock(&mut self) -> [u16; 8] {
        let Some(calendar) = self.hal.calendar() else { return [0; 8] };
        let (year, month, day, hour, minute, second) =
            crate::machine::civil::date_time(calendar.seconds());
        let weekday = datealgo::date_to_weekday((year, month, day));
        let [hour, minute, second, month, day, weekday] =
            [hour, minute, second, month, day, weekday].map(u16::from);
        [hour, minute, second, 0, year as u16, month, day, weekday]
    }

    /// Refuses a value that `write` would, so that a request can be checked before it is begun.
    pub fn accepts(&mut self, word: Word, value: u16) -> Result<(), Refusal> {
        let Word::Clock(field) = word else { return Ok(()) };
        let fits = clock_range(field).is_none_or(|allowed| allowed.contains(&value));
        if fits || self.hal.calendar().is_none() { Ok(()) } else { Err(Refusal::Value) }
    }

    /// Fields come one at a time, so a day that the new month lacks becomes its last.
    fn set_clock(&mut self, field: u16, value: u16) -> Result<(), Refusal> {
        let mut fields = self.clock();
        let Some(calendar) = self.hal.calendar() else { return Ok(()) };
        let Some(allowed) = clock_range(field) else { return Ok(()) };
        let slot = fields.get_mut(usize::from(field)).filter(|_| allowed.contains(&value));
        *slot.ok_or(Refusal::Value)? = value;
        let [hour, minute, second, _, _, month, day, _] = fields.map(|field| field as u8);
        let year = fields[4].into();
        let day = day.min(datealgo::days_in_month(year, month));
        calendar.set_seconds(datealgo::datetime_to_secs((year, month, day, hour, minute, second)));
        Ok(())
    }
}

/// `None` for a field that ignores writes.
fn clock_range(field: u16) -> Option<core::ops::RangeInclusive<u16>> {
    Some(match field {
        0 => 0..=23,
        1 | 2 => 0..=59,
        4 => 1970..=9999,
        5 => 1..=12,
        6 => 1..=31,
        _ => return None,
    })
}
