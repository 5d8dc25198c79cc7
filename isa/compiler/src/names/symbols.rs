//! Labels as symbols of an image, for hosts that have nothing else.

use rungvm_isa::image::{Assembler, Symbol};
use rungvm_isa::layout::{Area, Element, Layout};
use rungvm_isa::{Device, Type};

use super::{Item, Label, Names};

impl Label {
    /// Where it starts, and the type there.
    fn first_value(&self) -> Option<(Element, Type)> {
        let stated = match self.item {
            Some(Item::Value(ty)) => Some(ty),
            Some(Item::Text { .. }) => Some(Type::U8),
            None => None,
        };
        if let Some(word) = Area::macro_word(&self.address) {
            return Some((word, stated.unwrap_or(Type::U16)));
        }
        let device: Device = self.address.parse().ok()?;
        let usual = if device.is_long_counter() { Type::I32 } else { Type::I16 };
        match (device.bit(), stated) {
            (Some(bit), None | Some(Type::Bit)) => Some((bit, Type::Bit)),
            _ => Some((device.word()?, stated.unwrap_or(usual))),
        }
    }

    /// The values in its symbol: 0 for one, as for an array that does not count from 0.
    fn length(&self) -> u32 {
        let counts_from_zero = matches!(self.dimensions.as_slice(), [only] if *only.start() == 0);
        match self.item {
            Some(Item::Text { words }) => 2 * u32::from(words),
            _ if counts_from_zero && !self.is_open_ended() => self.items(),
            _ => 0,
        }
    }
}

impl Names {
    /// Writes the labels of whole devices that the image has.
    pub(crate) fn write_symbols(&self, layout: &Layout, assembler: &mut Assembler<'_>) {
        for label in self.labels.iter().filter(|label| label.name.len() <= u8::MAX.into()) {
            let Some((first, value_type)) = label.first_value() else { continue };
            if layout.bytes_from(first).is_some() {
                let length = label.length().try_into().unwrap_or(u16::MAX);
                assembler.symbol(Symbol { name: &label.name, value_type, first, length });
            }
        }
    }
}
