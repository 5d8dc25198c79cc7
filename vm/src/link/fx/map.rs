//! The two address maps of the programming port.

use core::mem::offset_of;

use rungvm_isa::layout::{Area, Element};
use rungvm_isa::record::{CounterRecord, LongCounterRecord, TimerRecord};

use crate::machine::memory::{Cells, Memory, load, store};

/// Which map a command uses. The same address means different things in each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Space {
    Classic,
    Native,
}

#[derive(Clone, Copy)]
enum Bits {
    Of(Area),
    TimerCoils,
    TimerResets,
    CounterCoils,
    CounterResets,
}
use Bits::*;

/// The byte address in the classic map and in the native one, and how many bits each has there.
/// A bit's address is eight times that of its byte, and its place in it.
const BITS: [(Bits, [(u16, u16); 2]); 13] = [
    (Of(Area::State), [(0x000, 1000), (0x280, 1000)]),
    (Of(Area::Input), [(0x080, 256), (0x240, 256)]),
    (Of(Area::Output), [(0x0A0, 256), (0x180, 256)]),
    (Of(Area::TimerContact), [(0x0C0, 256), (0x200, 256)]),
    (Of(Area::Relay), [(0x100, 1536), (0x000, 3072)]),
    (Of(Area::CounterContact), [(0x1C0, 256), (0x1E0, 256)]),
    (Of(Area::SpecialRelay), [(0x1E0, 256), (0x1C0, 256)]),
    (Of(Area::OutputPulse), [(0x2A0, 256), (0x480, 256)]),
    (Of(Area::RelayPulse), [(0x300, 1536), (0x300, 3072)]),
    (TimerCoils, [(0x2C0, 256), (0x500, 256)]),
    (CounterCoils, [(0x3C0, 256), (0x4E0, 256)]),
    (TimerResets, [(0x4C0, 256), (0x4C0, 256)]),
    (CounterResets, [(0x5C0, 256), (0x4A0, 256)]),
];

/// The address in each map, and how many elements are there.
const WORDS: [(Area, [u16; 2], u16); 5] = [
    (Area::TimerValue, [0x0800, 0x1000], 256),
    (Area::CounterValue, [0x0A00, 0x0A00], 200),
    (Area::LongCounterValue, [0x0C00, 0x0C00], 56),
    (Area::SpecialRegister, [0x0E00, 0x0E00], 256),
    (Area::Data, [0x1000, 0x4000], 8000),
];

/// Bytes from here up hold no bits.
const END_OF_BITS: u16 = 0x0600;

impl Space {
    fn pick<T>(self, [classic, native]: [T; 2]) -> T {
        if self == Self::Classic { classic } else { native }
    }

    /// The element that holds a bit, and the offset of its byte there.
    fn locate_bit(self, address: u16) -> Option<(Element, usize)> {
        let (bits, index) = BITS.iter().find_map(|&(bits, places)| {
            let (first, count) = self.pick(places);
            address.checked_sub(8 * first).filter(|&index| index < count).map(|index| (bits, index))
        })?;
        let counter = |short: usize, long: usize| match index.checked_sub(200) {
            Some(index) => (Area::LongCounterRecord.at(index), long),
            None => (Area::CounterRecord.at(index), short),
        };
        Some(match bits {
            Of(area) => (area.at(index), 0),
            TimerCoils => (Area::TimerRecord.at(index), offset_of!(TimerRecord, coil)),
            TimerResets => (Area::TimerRecord.at(index), offset_of!(TimerRecord, reset)),
            CounterCoils => {
                counter(offset_of!(CounterRecord, coil), offset_of!(LongCounterRecord, coil))
            }
            CounterResets => {
                counter(offset_of!(CounterRecord, reset), offset_of!(LongCounterRecord, reset))
            }
        })
    }

    /// The element that holds a byte of a word device, and the offset of that byte there.
    pub fn locate_word(self, address: u16) -> Option<(Element, usize)> {
        WORDS.iter().find_map(|&(area, firsts, count)| {
            let (offset, unit) = (address.checked_sub(self.pick(firsts))?, area.unit() as u16);
            (offset / unit < count).then(|| (area.at(offset / unit), usize::from(offset % unit)))
        })
    }

    /// The element that holds a bit.
    pub fn bit_element(self, address: u16) -> Option<Element> {
        self.locate_bit(address).map(|(element, _)| element)
    }

    /// The elements that have a part in a byte.
    pub fn elements(self, address: u16) -> impl Iterator<Item = Option<Element>> {
        let bits = if address < END_OF_BITS { 8 * address..8 * address + 8 } else { 0..0 };
        let word = self.locate_word(address).map(|(element, _)| element);
        bits.map(move |bit| self.bit_element(bit)).chain([word])
    }

    pub fn bit(self, memory: Memory<'_>, address: u16) -> bool {
        load::<u8>(cells(memory, self.locate_bit(address))) != 0
    }

    /// Tells whether the address is a device's. The private state of instructions is left alone.
    pub fn set_bit(self, memory: Memory<'_>, address: u16, on: bool) -> bool {
        let place = self.locate_bit(address);
        let device = place.filter(|(at, _)| at.area.holds_bits() && at.area.is_device());
        store(cells(memory, device), u8::from(on));
        is_held(memory, device)
    }

    /// Tools read whole blocks, so what lies between the devices is 0.
    pub fn byte(self, memory: Memory<'_>, address: u16) -> u8 {
        if address >= END_OF_BITS {
            return load(cells(memory, self.locate_word(address)));
        }
        (0..8).fold(0, |byte, bit| byte | u8::from(self.bit(memory, 8 * address + bit)) << bit)
    }

    pub fn has_byte(self, address: u16) -> bool {
        address < END_OF_BITS || self.locate_word(address).is_some()
    }

    /// Bytes of bits are written as far as the image has them.
    pub fn takes_byte(self, memory: Memory<'_>, address: u16) -> bool {
        address < END_OF_BITS || is_held(memory, self.locate_word(address))
    }

    pub fn set_byte(self, memory: Memory<'_>, address: u16, byte: u8) {
        if address >= END_OF_BITS {
            return store(cells(memory, self.locate_word(address)), byte);
        }
        (0..8).for_each(|bit| _ = self.set_bit(memory, 8 * address + bit, byte >> bit & 1 != 0));
    }
}

/// Whether the image has it. Tools write special devices that a program never names.
fn is_held(memory: Memory<'_>, place: Option<(Element, usize)>) -> bool {
    place.is_some_and(|(at, _)| matches!(at.area, Area::SpecialRelay | Area::SpecialRegister))
        || !cells(memory, place).is_empty()
}

fn cells(memory: Memory<'_>, place: Option<(Element, usize)>) -> &Cells {
    place.and_then(|(element, offset)| memory.from(element).get(offset..)).unwrap_or_default()
}
