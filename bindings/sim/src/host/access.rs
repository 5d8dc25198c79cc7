//! Reading and writing the PLC by address.

use rungvm::{Device, DeviceKind, Variable};
use rungvm_isa::layout::Element;

use super::{Hardware, Host, Signal};
use crate::address::Target;
use crate::value::View;
use crate::{Address, Error, Value};

/// The device this many places further on, within the same range.
fn after(first: Device, places: usize) -> Result<Device, Error> {
    let next = match (first.kind(), places) {
        (DeviceKind::Z, 1) => Device::new(DeviceKind::V, first.number()),
        (DeviceKind::Z | DeviceKind::V, 1..) => None,
        (kind, _) => u16::try_from(usize::from(first.number()) + places)
            .ok()
            .and_then(|number| Device::new(kind, number)),
    };
    let same_range = |next: &Device| {
        (next.is_special(), next.is_long_counter()) == (first.is_special(), first.is_long_counter())
    };
    next.filter(same_range)
        .ok_or_else(|| Error(format!("the value at {first} runs past the end of its range")))
}

impl<H: Hardware> Host<H> {
    pub fn get(&self, address: &Address) -> Result<Value, Error> {
        let ((target, view), board) = (self.resolve(address)?, &self.board);
        let pattern = match target {
            _ if view == View::Text => {
                return Ok(Value::Text(self.program().strings().decode(&self.text(target))));
            }
            Target::Variable(variable) | Target::AnalogInput(_, variable) => self.pattern(variable),
            Target::VariableBit(variable, bit) => self.pattern(variable) >> bit,
            Target::Words(counter) if counter.is_long_counter() => self.word(counter) as u32,
            Target::Words(first) if view.bits() > 16 => {
                (self.word(after(first, 1)?) << 16 | self.word(first) & 0xFFFF) as u32
            }
            Target::Words(word) => self.word(word) as u32,
            Target::WordBit(word, bit) => (self.word(word) >> bit) as u32,
            Target::Bits(first) => {
                (0..view.bits() as usize).rev().try_fold(0, |pattern, place| {
                    let bit = after(first, place)?;
                    let on = if bit.kind() == DeviceKind::Y {
                        board.output(bit.number().into())
                    } else {
                        self.bit(bit)
                    };
                    Ok(pattern << 1 | u32::from(on))
                })?
            }
            Target::Signal(signal) => board.hardware.signal(signal)?,
        };
        Ok(view.decode(pattern))
    }

    pub fn set(&mut self, address: &Address, value: &Value) -> Result<(), Error> {
        let (target, view) = self.resolve(address)?;
        if let (View::Text, Value::Text(text)) = (view, value) {
            return self.set_text(target, self.encode(text)?);
        }
        let pattern = view.encode(value)?;
        let words = &[pattern as i16, (pattern >> 16) as i16][..view.bits().div_ceil(16) as usize];
        match target {
            Target::AnalogInput(input, _)
                if self.board.hardware.hold_analog_input(input, f32::from_bits(pattern)) => {}
            Target::Variable(variable) | Target::AnalogInput(_, variable) => self
                .set_bytes(variable, &pattern.to_le_bytes()[..view.bits().div_ceil(8) as usize])?,
            Target::VariableBit(variable, bit) => {
                let changed = self.pattern(variable) & !(1 << bit) | pattern << bit;
                self.set_bytes(variable, &changed.to_le_bytes()[..variable.value_type().size()])?;
            }
            Target::Words(counter) if counter.is_long_counter() => {
                self.set_word(counter, pattern as i32)
            }
            Target::Words(first) => self.set_words(first, words)?,
            Target::WordBit(word, bit) => {
                self.set_word(word, self.word(word) & !(1 << bit) | (pattern as i32) << bit)
            }
            Target::Bits(first) => {
                after(first, view.bits() as usize - 1)?;
                for place in 0..view.bits() as usize {
                    let (bit, on) = (after(first, place)?, pattern >> place & 1 != 0);
                    let is_input = bit.kind() == DeviceKind::X;
                    if !(is_input && self.board.hardware.hold_input(bit.number().into(), on)) {
                        self.set_bit(bit, on);
                    }
                }
            }
            Target::Signal(Signal::OutputHertz(_) | Signal::OutputPulses(_)) => {
                return Err(Error(format!("{address} can only be read")));
            }
            Target::Signal(signal) => self.board.hardware.set_signal(signal, pattern, words)?,
        }
        Ok(())
    }

    pub fn load_device_memory(&mut self) -> Result<(), Error> {
        let program = self.shared_program();
        let saved = program.outline().device_memory();
        if saved.is_empty() {
            return Err(Error("the program has no device memory saved with it".into()));
        }
        for &(device, value) in saved {
            match device.word() {
                Some(_) => self.set_word(device, value.into()),
                None => self.set_bit(device, value != 0),
            }
        }
        Ok(())
    }

    pub fn force(&mut self, address: &Address, value: &Value) -> Result<(), Error> {
        let (device, on) = (self.forceable(address)?, View::BIT.encode(value)? != 0);
        self.control(|_, debugger, _| debugger.force(device, on))
            .map_err(|why| Error(why.to_string()))?;
        self.set_bit(device, on);
        Ok(())
    }

    pub fn release(&mut self, address: &Address) -> Result<(), Error> {
        let device = self.forceable(address)?;
        self.control(|_, debugger, _| debugger.release(device));
        Ok(())
    }

    fn forceable(&self, address: &Address) -> Result<Device, Error> {
        match self.resolve(address)? {
            (Target::Bits(device), View::BIT) => Ok(device),
            _ => Err(Error(format!("only a bit device can be forced, not `{address}`"))),
        }
    }

    /// Whether an address holds a value.
    pub(crate) fn holds(&self, address: &Address, expected: &Value) -> Result<bool, Error> {
        match (self.resolve(address)?, expected) {
            ((target, View::Text), Value::Text(text)) => {
                Ok(self.text(target) == self.encode(text)?)
            }
            ((_, view), _) => view.agrees(&self.get(address)?, expected),
        }
    }

    /// Text in the program's encoding.
    pub(crate) fn encode(&self, escaped: &str) -> Result<Vec<u8>, Error> {
        self.program().strings().encode(escaped).map_err(Error)
    }

    fn pattern(&self, variable: Variable) -> u32 {
        self.bytes_of(variable)
            .zip([0, 8, 16, 24])
            .map(|(byte, shift)| u32::from(byte) << shift)
            .sum()
    }

    fn set_text(&mut self, target: Target, mut bytes: Vec<u8>) -> Result<(), Error> {
        bytes.push(0);
        match target {
            Target::Variable(variable) => self.set_bytes(variable, &bytes),
            Target::Words(first) => {
                let words = bytes
                    .chunks(2)
                    .map(|pair| i16::from_le_bytes([pair[0], pair.get(1).copied().unwrap_or(0)]));
                self.set_words(first, &words.collect::<Vec<_>>())
            }
            _ => Ok(()),
        }
    }

    fn set_words(&mut self, first: Device, words: &[i16]) -> Result<(), Error> {
        let devices =
            (0..words.len()).map(|place| after(first, place)).collect::<Result<Vec<_>, _>>()?;
        devices
            .into_iter()
            .zip(words)
            .for_each(|(device, &word)| self.set_word(device, word.into()));
        Ok(())
    }

    fn text(&self, target: Target) -> Vec<u8> {
        let is_text = |byte: &u8| *byte != 0;
        match target {
            Target::Variable(variable) => self.bytes_of(variable).take_while(is_text).collect(),
            Target::Words(first) => {
                let words = (0..)
                    .map_while(|place| after(first, place).ok())
                    .map(|word| self.word(word) as i16);
                words.flat_map(i16::to_le_bytes).take_while(is_text).collect()
            }
            _ => Vec::new(),
        }
    }

    fn note_write(&mut self, device: Option<Element>) {
        if let Some(device) = device {
            self.with_vm(|vm, board| board.hardware.note_write(device, vm.element(device)));
        }
    }

    // A trimmed image leaves devices out. The host keeps those itself, so it has them all.

    fn bit(&self, device: Device) -> bool {
        self.vm().bit(device).unwrap_or_else(|_| self.spare_bits.contains(&device))
    }

    fn set_bit(&mut self, device: Device, on: bool) {
        self.note_write(device.bit());
        if self.with_vm(|vm, _| vm.set_bit(device, on)).is_err() {
            if on {
                self.spare_bits.insert(device)
            } else {
                self.spare_bits.remove(&device)
            };
        }
    }

    /// A word, or all of a 32-bit counter.
    fn word(&self, device: Device) -> i32 {
        let value = if device.is_long_counter() {
            self.vm().double_word(device)
        } else {
            self.vm().word(device).map(i32::from)
        };
        value.unwrap_or_else(|_| self.spare_words.get(&device).copied().unwrap_or(0))
    }

    fn set_word(&mut self, device: Device, value: i32) {
        self.note_write(device.word());
        let set = self.with_vm(|vm, _| {
            if device.is_long_counter() {
                vm.set_double_word(device, value)
            } else {
                vm.set_word(device, value as i16)
            }
        });
        if set.is_err() {
            self.spare_words.insert(device, value);
        }
    }
}
