//! Turns operands into opcode fields. `None` means that an operand needs the general path.

use zerocopy::little_endian::{I16, I32, U16};

use crate::fx::{Base, Instruction, Mnemonic, Operand, Sense};
use crate::layout::{Area, Element, IndexBounds, Layout};
use crate::opcode::{
    self, Access, Argument, Bit, BitBlock, BitMut, Flags, Mode, Opcode, Value16, Value32, Word,
    WordBlock, WordMut,
};
use crate::{Device, DeviceKind};

const FIRST_FAST_COUNTER: u16 = 235;
/// What reporting an operation error reads or writes: the first special device, and how many.
const ERROR_DEVICES: [(Element, usize); 4] = [
    (Area::SpecialRelay.at(4), 1),
    (Area::SpecialRelay.at(60), 9),
    (Area::SpecialRegister.at(4), 1),
    (Area::SpecialRegister.at(67), 3),
];

/// Where PLS and PLF remember their drive for this target.
pub(super) fn pulse_memory(target: Operand) -> Option<Element> {
    let device = target.plain_device()?;
    let area = if device.kind() == DeviceKind::Y { Area::OutputPulse } else { Area::RelayPulse };
    Some(area.at(device.number()))
}

/// Where an edge contact on M2800 to M3071 remembers it. Only the first to look sees the edge.
pub(super) fn shared_edge(operand: Operand, sense: Sense) -> Option<Element> {
    let relay = operand.plain_device().filter(|device| device.kind() == DeviceKind::M)?;
    let position = relay.number().checked_sub(2800).filter(|&position| position < 272)?;
    Some(Area::SharedEdge.at(2 * position + u16::from(sense == Sense::Falling)))
}

/// The relay that makes a 32-bit counter count down: M8200 for C200, and so on.
pub(super) fn direction_relay(counter: Device) -> Option<Element> {
    counter.is_long_counter().then(|| Area::SpecialRelay.at(counter.number()))
}

/// Whether this is the coil of a high-speed counter.
pub(super) fn is_fast_counter(instruction: &Instruction) -> bool {
    let counter = instruction.operand(0).device().filter(|device| device.is_long_counter());
    instruction.mnemonic() == Mnemonic::OutPreset
        && counter.is_some_and(|counter| counter.number() >= FIRST_FAST_COUNTER)
}

/// The general form of an operand. With `contact`, T and C mean the contact.
pub(super) fn argument(operand: Operand, wide: bool, contact: bool) -> Argument {
    let mode = match operand.base {
        Base::Decimal(_) | Base::Hex(_) => operand.integer(wide).map(Mode::Integer),
        Base::Float(value) => Some(Mode::Float(value)),
        Base::Device(device) if contact => device.bit().map(Mode::Memory),
        Base::Device(device) => device.word().or(device.bit()).map(Mode::Memory),
        Base::Group(digits, first) => first.bit().map(|first| Mode::Group(first, 4 * digits)),
        Base::WordBit(word, bit) => word.word().map(|word| Mode::WordBit(word, bit)),
        Base::Label(number) | Base::Interrupt(number) => Some(Mode::Integer(number.into())),
        Base::Nesting(level) => Some(Mode::Integer(level.into())),
        // This only tells one from another. A routine gets a window in its place.
        Base::Buffer { module, address } => {
            Some(Mode::Integer(i32::from(module) << 16 | i32::from(address)))
        }
        Base::Text => None,
    };
    let argument = Argument::new(mode.unwrap_or(Mode::Integer(0)));
    operand.index.and_then(Device::word).map_or(argument, |register| argument.indexed_by(register))
}

/// Resolved addresses in one layout.
#[derive(Clone, Copy)]
pub(super) struct Addresses<'l> {
    pub layout: &'l Layout,
    pub bounds: &'l IndexBounds<'l>,
}

impl<'l> Addresses<'l> {
    /// For operands without an index.
    pub fn of(layout: &'l Layout) -> Self {
        Self { layout, bounds: &IndexBounds(&[]) }
    }

    /// The offset of `len` bytes from an element, if its extent holds them all.
    pub fn offset(self, first: Element, len: usize) -> Option<usize> {
        self.layout.bytes_from(first).filter(|bytes| bytes.len() >= len).map(|bytes| bytes.start)
    }

    /// A bit that the survey put in the layout. Were it missing, the image would fail to verify.
    pub fn bit(self, element: Element) -> BitMut {
        let address = self.offset(element, 1).and_then(|offset| u16::try_from(offset).ok());
        BitMut(U16::new(address.unwrap_or(0)))
    }

    pub fn coil(self, operand: Operand) -> Option<BitMut> {
        Some(self.bit(operand.plain_device()?.bit()?))
    }

    pub fn contact(self, operand: Operand) -> Option<Bit> {
        // A program runs only while M8000 is on and M8001 off.
        Some(match operand.plain_device()?.bit()? {
            Element { area: Area::SpecialRelay, index: 0 } => Bit::ON,
            Element { area: Area::SpecialRelay, index: 1 } => Bit::OFF,
            element => self.bit(element).into(),
        })
    }

    pub fn flags(self, first: Element) -> Option<Flags> {
        Some(Flags(u16::try_from(self.offset(first, 3)?).ok()?.into()))
    }

    pub fn word_at<T>(self, first: Element) -> Option<WordMut<T>> {
        u16::try_from(self.offset(first, size_of::<T>())? / 2).ok().map(WordMut::new)
    }

    pub fn word<T>(self, operand: Operand) -> Option<WordMut<T>> {
        self.word_at(operand.plain_device()?.word()?)
    }

    /// A word and the mask of its bit, for an operand such as `D0.1`.
    pub fn word_bit(self, operand: Operand) -> Option<(WordMut<I16>, I16)> {
        let Base::WordBit(word, bit) = operand.base else { return None };
        Some((self.word(word.into())?, I16::new(1i16.wrapping_shl(bit.into()))))
    }

    /// The word and the constant whose sum is an operand's value.
    fn sum<T>(self, operand: Operand, wide: bool) -> Option<(Word<T>, i32)> {
        let constant = match operand.base {
            Base::Label(number) => Some(number.into()),
            _ => operand.integer(wide),
        };
        Some(match (constant, operand.index) {
            (Some(constant), None) => (Word::ZERO, constant),
            (Some(constant), Some(register)) => (self.word(register.into())?.into(), constant),
            (None, _) => (self.word(operand)?.into(), 0),
        })
    }

    pub fn value16(self, operand: Operand) -> Option<Value16> {
        self.sum(operand, false).map(|(word, plus)| Value16 { word, plus: I16::new(plus as i16) })
    }

    pub fn value32(self, operand: Operand) -> Option<Value32> {
        self.sum(operand, true).map(|(word, plus)| Value32 { word, plus: I32::new(plus) })
    }

    /// An operand of a float instruction, as its bits. An integer constant is converted.
    pub fn float(self, operand: Operand) -> Option<Value32> {
        let constant = match operand.base {
            Base::Float(value) => value,
            Base::Decimal(_) | Base::Hex(_) => operand.integer(true)? as f32,
            _ => return self.value32(operand),
        };
        let plus = I32::new(constant.to_bits() as i32);
        operand.index.is_none().then_some(Value32 { word: Word::ZERO, plus })
    }

    /// Three bit devices in a row.
    pub fn three_bits(self, operand: Operand) -> Option<Flags> {
        self.flags(operand.plain_device()?.bit()?)
    }

    /// Bit devices in a row, if their area has that many.
    pub fn bit_block(self, operand: Operand, count: u16) -> Option<BitBlock> {
        let first = operand.plain_device().filter(|device| device.word().is_none())?.bit()?;
        let start = u16::try_from(self.offset(first, count.into())?).ok()?;
        Some(BitBlock { start: start.into(), count: count.into() })
    }

    /// Words in a row, if their area has that many.
    pub fn word_block(self, operand: Operand, count: u16) -> Option<WordBlock> {
        let first = operand.plain_device()?.word().filter(|first| first.area.unit() == 2)?;
        let start = u16::try_from(self.offset(first, 2 * usize::from(count))? / 2).ok()?;
        Some(WordBlock { start: start.into(), count: count.into() })
    }

    /// A value of 32 or 16 bits, which may be a group of bits, or indexed.
    pub fn any_value(self, operand: Operand, wide: bool) -> Option<opcode::Operand> {
        let plain = match wide {
            true => self.sum::<I32>(operand, true).map(|(word, plus)| (word.0, plus)),
            false => self.sum::<I16>(operand, false).map(|(word, plus)| (word.0, plus)),
        };
        match (plain, operand.base) {
            (Some((word, plus)), _) => Some(opcode::Operand::word(word, plus)),
            (None, Base::Group(digits, first)) => {
                self.any_bits(first.bit()?, 4 * digits, operand.index, wide)
            }
            (None, Base::Device(device)) => self.indexed(device.word()?, 0, operand.index?, wide),
            (None, _) => None,
        }
    }

    /// A contact or coil, which may be indexed.
    pub fn any_bit(self, operand: Operand) -> Option<opcode::Operand> {
        let Base::Device(device) = operand.base else { return None };
        self.any_bits(device.bit()?, 1, operand.index, false)
    }

    fn any_bits(
        self,
        first: Element,
        bits: u8,
        index: Option<Device>,
        wide: bool,
    ) -> Option<opcode::Operand> {
        if let Some(register) = index {
            return self.indexed(first, bits, register, wide);
        }
        let start = u16::try_from(self.offset(first, bits.into())?).ok()?;
        Some(opcode::Operand::group(start.into(), bits))
    }

    /// Words, or groups if `bits` is not 0. An index may reach any that lies whole in its bounds.
    fn indexed(
        self,
        first: Element,
        bits: u8,
        register: Device,
        wide: bool,
    ) -> Option<opcode::Operand> {
        let (unit, elements) = match bits {
            0 => (2, 1 + u16::from(wide)),
            _ => (1, bits.into()),
        };
        let reach = Some(self.bounds.around(first)).filter(|_| first.area.unit() == unit)?;
        let held = self.layout.held(first.area, reach).next()?;
        let start = u16::try_from(self.offset(first.area.at(held.start), unit)? / unit).ok()?;
        let positions = (held.end - held.start).checked_sub(elements)? + 1;
        let position = first.index.checked_sub(held.start)?;
        let index = match wide {
            true => self.word::<I32>(register.into())?.0,
            false => self.word::<I16>(register.into())?.0,
        };
        Some(opcode::Operand::indexed(start.into(), bits, index, position, positions))
    }

    /// The RAM that an operation error touches.
    fn error_devices(self) -> impl Iterator<Item = Access> {
        ERROR_DEVICES.into_iter().filter_map(move |(first, count)| {
            let (unit, start) = (first.area.unit(), self.offset(first, 1)?);
            Some(Access { bytes: start..start + unit * count, unit, writes: true })
        })
    }

    /// All the RAM that one item of a run may touch.
    pub fn accesses(self, opcode: Opcode, fields: &[u8]) -> impl Iterator<Item = Access> {
        let errors = opcode.can_fail().then(|| self.error_devices());
        opcode.accesses(fields).chain(errors.into_iter().flatten())
    }
}
