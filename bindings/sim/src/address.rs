//! What scenarios and the command line can name.

use std::fmt;
use std::str::FromStr;

use rungvm::{Device, DeviceKind, Variable};
use rungvm_compiler::text::quoted;

use crate::Error;
use crate::hardware::{FAST_INPUTS, FAST_OUTPUTS, Point, Unit};
use crate::host::Signal;
use crate::value::View;

/// A device, a variable or a point of the simulated hardware, and the view of it: `X10`, `D0:f32`,
/// `buf[3]`, `U0\G5`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    text: String,
    /// What it is unless the program has a variable of this name.
    pub(crate) fixed: Result<(Target, View), Error>,
    pub(crate) variable: VariableName,
}

/// An address read as `name[index].bit:view`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct VariableName {
    pub name: String,
    pub bit: Option<u8>,
    pub view: Option<View>,
}

impl VariableName {
    fn parse(name: &str, suffix: Option<&str>) -> Option<Self> {
        let view = suffix.map(|suffix| View::from_name(suffix).ok_or(())).transpose().ok()?;
        // Macro memory numbers its bits in hexadecimal, and Simple-C in decimal.
        let radix = if name.starts_with('$') { 16 } else { 10 };
        let with_bit = name
            .rsplit_once('.')
            .and_then(|(word, bit)| Some((word, u8::from_str_radix(bit, radix).ok()?)));
        let (name, bit) = with_bit.map_or((name, None), |(word, bit)| (word, Some(bit)));
        let is_name = name.starts_with(|first: char| first.is_alphabetic() || "_$".contains(first))
            && !name.contains('\\');
        is_name.then(|| Self { name: name.into(), bit, view })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Target {
    /// As many bits as the view has, from this one up.
    Bits(Device),
    /// As many words as the view needs, from this one up.
    Words(Device),
    WordBit(Device, u8),
    Signal(Signal),
    /// As many bytes as the view needs, from this variable on.
    Variable(Variable),
    VariableBit(Variable, u8),
    /// `S_AI`: written at the terminal, and read from memory.
    AnalogInput(u8, Variable),
}

impl Address {
    /// The device, its bits and whether they have a sign, if it names a whole number in one device.
    ///
    /// # Errors
    ///
    /// Why it is no address without a program.
    #[doc(hidden)]
    pub fn as_device(&self) -> Result<Option<(Device, u32, bool)>, Error> {
        Ok(match self.fixed.clone()? {
            (Target::Bits(device), View::BIT) => Some((device, 1, false)),
            (Target::Words(device), View::Integer { bits, signed }) => Some((device, bits, signed)),
            _ => None,
        })
    }
}

impl From<Device> for Address {
    /// The device's bit or contact, or else its word.
    fn from(device: Device) -> Self {
        Self {
            text: device.to_string(),
            fixed: Ok(device_target(device, None)),
            variable: VariableName::default(),
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl FromStr for Address {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let upper = text.to_uppercase();
        let (name, suffix) = upper
            .split_once(':')
            .map_or((upper.as_str(), None), |(name, suffix)| (name, Some(suffix)));
        let fixed = parse(name, suffix)
            .map_err(|why| Error(format!("{} is not an address: {why}", quoted(text))));
        let variable = VariableName::parse(text.split(':').next().unwrap_or(text), suffix);
        match (fixed, variable) {
            (Err(why), None) => Err(why),
            (fixed, variable) => {
                Ok(Self { text: text.to_owned(), fixed, variable: variable.unwrap_or_default() })
            }
        }
    }
}

fn parse(name: &str, suffix: Option<&str>) -> Result<(Target, View), String> {
    let device = |name: &str| name.parse::<Device>().map_err(|why| why.to_string());
    if let Some(signal @ ("HZ" | "ENCODER" | "PULSES")) = suffix {
        return signal_target(device(name)?, signal);
    }
    let view = suffix
        .map(|suffix| {
            View::from_name(suffix).ok_or("the views are :i16, :u16, :i32, :u32, :f32 and :str")
        })
        .transpose()?;
    let (target, view) = if let Some(point) = peripheral(name)? {
        (Target::Signal(Signal::Peripheral(point)), view.unwrap_or(View::I16))
    } else if let Some((word, bit)) = name.split_once('.') {
        let bit = u8::from_str_radix(bit, 16)
            .ok()
            .filter(|&bit| bit < 16)
            .ok_or("the bits of a word are 0 to F")?;
        (Target::WordBit(device(word)?, bit), view.unwrap_or(View::BIT))
    } else if let [b'K', digits @ b'1'..=b'8', ..] = name.as_bytes() {
        let bits = 4 * u32::from(digits - b'0');
        (
            Target::Bits(device(&name[2..])?),
            view.unwrap_or(View::Integer { bits, signed: bits % 16 == 0 }),
        )
    } else {
        device_target(device(name)?, view)
    };
    let suits = match target {
        Target::Bits(first) => {
            first.bit().is_some()
                && (suffix.is_none() || name.starts_with('K'))
                && view != View::Text
        }
        Target::WordBit(word, _) => word.word().is_some() && view == View::BIT,
        Target::Signal(Signal::Peripheral(_)) => view != View::Text,
        _ => true,
    };
    if suits { Ok((target, view)) } else { Err("this kind of device has no such view".into()) }
}

fn device_target(device: Device, view: Option<View>) -> (Target, View) {
    match (device.bit(), device.word(), view) {
        (Some(_), None, _) | (Some(_), _, None) => (Target::Bits(device), View::BIT),
        _ => (Target::Words(device), view.unwrap_or(View::I16)),
    }
}

fn signal_target(device: Device, signal: &str) -> Result<(Target, View), String> {
    let number = usize::from(device.number());
    Ok(match (device.kind(), signal) {
        (DeviceKind::X, "HZ") if number < FAST_INPUTS => {
            (Target::Signal(Signal::InputHertz(number)), View::U32)
        }
        (DeviceKind::X, "ENCODER") if number + 1 < FAST_INPUTS => {
            (Target::Signal(Signal::EncoderHertz(number)), View::I32)
        }
        (DeviceKind::Y, "HZ") if number < FAST_OUTPUTS => {
            (Target::Signal(Signal::OutputHertz(number)), View::U32)
        }
        (DeviceKind::Y, "PULSES") if number < FAST_OUTPUTS => {
            (Target::Signal(Signal::OutputPulses(number)), View::U32)
        }
        _ => return Err("X0 to X7 have :hz and :encoder, and Y0 to Y3 have :hz and :pulses".into()),
    })
}

/// `VR0`, or a unit and one of its points, as in `U0\G10`.
fn peripheral(name: &str) -> Result<Option<Point>, String> {
    let number_after = |text: &str, prefix: &str, radix| {
        u16::from_str_radix(text.strip_prefix(prefix)?, radix).ok()
    };
    if let Some(number) = number_after(name, "VR", 10) {
        return if number < 8 {
            Ok(Some(Point::trimmer(number)))
        } else {
            Err("the trimmers are VR0 to VR7".into())
        };
    }
    let Some((unit, point)) = name.split_once('\\') else { return Ok(None) };
    let found = Unit::ALL.iter().find_map(|kind| {
        let station = u8::try_from(number_after(unit, kind.prefix, 10)?)
            .ok()
            .filter(|&station| station <= kind.last)?;
        if point == Point::OFFLINE {
            return Some(kind.point(station, Point::OFFLINE, 0));
        }
        kind.tables.iter().find_map(|&table| {
            Some(kind.point(
                station,
                table,
                number_after(point, table, if table == "H" { 16 } else { 10 })?,
            ))
        })
    });
    found.map(Some).ok_or_else(|| "the peripherals are as in U0\\G10, U0\\AI1, U0\\AO1, INV0\\P4, INV0\\H6F, MB1\\HR0, MB1\\IR0, MB1\\CO0, MB1\\DI0 and MB1\\OFFLINE".into())
}
