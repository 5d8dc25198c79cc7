//! Reading and writing a program's variables and macro memory.

use rungvm::{Device, DeviceKind, Type, Variable};
use rungvm_isa::fx::{Base, Operand};
use rungvm_isa::layout::Area;

use super::{Hardware, Host};
use crate::address::Target;
use crate::value::View;
use crate::{Address, Error};

impl<H: Hardware> Host<H> {
    /// What an address stands for in this program, where a variable wins over a device.
    pub(crate) fn resolve(&self, address: &Address) -> Result<(Target, View), Error> {
        let name = &address.variable;
        let stem = name.name.split('[').next().unwrap_or_default();
        let is_variable = stem.starts_with('$')
            || self.vm().image().symbols().any(|symbol| symbol.name.eq_ignore_ascii_case(stem));
        if !is_variable {
            let by_label =
                |why| self.resolve_label(address).unwrap_or_else(|| Err(self.suggest(why, stem)));
            return address.fixed.clone().or_else(by_label);
        }
        let wrong = |why: &str| Error(format!("`{address}` {why}"));
        let variable = self
            .vm()
            .find(&name.name)
            .map_err(|_| wrong("is outside the program's memory, or its array"))?;
        let own_view = View::of(variable.value_type());
        if let Some(channel) = analog_input(&name.name) {
            return Ok((Target::AnalogInput(channel, variable), own_view));
        }
        let terminal = variable.bit_element().and_then(|element| match element.area {
            Area::Input => Device::new(DeviceKind::X, element.index),
            Area::Output => Device::new(DeviceKind::Y, element.index),
            Area::Relay => Device::new(DeviceKind::M, element.index),
            _ => None,
        });
        let has_bytes = |count: u32| {
            variable.viewed_as(Type::U8).and_then(|first| first.after(count as usize - 1)).is_some()
        };
        match (terminal, name.bit, name.view) {
            (Some(device), None, None) => Ok((Target::Bits(device), View::BIT)),
            (_, None, None) => Ok((Target::Variable(variable), own_view)),
            (_, Some(bit), None) if u32::from(bit) < own_view.bits() && has_bytes(1) => {
                Ok((Target::VariableBit(variable, bit), View::BIT))
            }
            (_, None, Some(view))
                if has_bytes(if view == View::Text { 1 } else { view.bits() / 8 }) =>
            {
                Ok((Target::Variable(variable), view))
            }
            _ => Err(wrong("has no such bit or view")),
        }
    }

    /// The plain address that a label or tag stands for, if the address is one.
    fn follow_label(&self, address: &Address) -> Option<Result<Address, Error>> {
        let text = address.to_string();
        let (name, own_view) = text.split_once(':').map_or((&*text, None), |(a, b)| (a, Some(b)));
        let found = self.program().outline().names().find(name)?;
        let found = found.map_err(|why| Error(format!("`{address}` is no address: {why}")));
        Some(found.and_then(|found| match own_view.or(found.view) {
            Some(view) => format!("{}:{view}", found.address).parse(),
            None => found.address.parse(),
        }))
    }

    fn resolve_label(&self, address: &Address) -> Option<Result<(Target, View), Error>> {
        Some(self.follow_label(address)?.and_then(|plain| {
            // Only macro memory is found as variables are. A variable must not hide the device.
            if plain.variable.name.starts_with('$') { self.resolve(&plain) } else { plain.fixed }
        }))
    }

    /// The device or bit of a word that an address starts at.
    pub(crate) fn operand_of(&self, address: &Address) -> Option<Operand> {
        match self.resolve(address).ok()?.0 {
            Target::Bits(device) | Target::Words(device) => Some(device.into()),
            Target::WordBit(word, bit) => Some(Base::WordBit(word, bit).into()),
            _ => None,
        }
    }

    fn suggest(&self, why: Error, name: &str) -> Error {
        if let Some(hint) = self.program().outline().names().suggest(name) {
            return Error(format!("the program has no label `{name}`; {hint}"));
        }
        let variables = self.vm().image().symbols().filter(|symbol| !symbol.is_row());
        let names: Vec<_> = variables.map(|symbol| symbol.name).collect();
        match rungvm_compiler::text::closest(name, names.iter().copied()) {
            Some(near) => {
                Error(format!("the program has no variable `{name}`; did you mean `{near}`?"))
            }
            None if names.is_empty() => why,
            None => Error(format!("{why}; nor is it a global variable of the program")),
        }
    }

    /// The bytes from a variable to the end of its array or area.
    pub(crate) fn bytes_of(&self, variable: Variable) -> impl Iterator<Item = u8> {
        byte_places(variable).map(|byte| match self.vm().get(byte) {
            Ok(rungvm::Value::Integer(value)) => value as u8,
            Ok(rungvm::Value::Bit(on)) => on.into(),
            _ => 0,
        })
    }

    pub(crate) fn set_bytes(&mut self, variable: Variable, bytes: &[u8]) -> Result<(), Error> {
        if byte_places(variable).take(bytes.len()).count() < bytes.len() {
            return Err(Error("the text and the zero that ends it do not fit".into()));
        }
        let set = |(place, &byte): (Variable, &u8)| {
            self.with_vm(|vm, _| vm.set(place, rungvm::Value::Integer(byte.into())))
        };
        byte_places(variable).zip(bytes).try_for_each(set).map_err(|why| Error(why.to_string()))
    }
}

fn byte_places(variable: Variable) -> impl Iterator<Item = Variable> {
    std::iter::successors(variable.viewed_as(Type::U8).or(Some(variable)), |byte| byte.after(1))
}

fn analog_input(name: &str) -> Option<u8> {
    name.to_uppercase().strip_prefix("S_AI[")?.strip_suffix(']')?.parse().ok()
}
