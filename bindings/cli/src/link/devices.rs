//! Reading and writing a remote PLC's devices by name.

use std::fmt;
use std::str::FromStr;

use rungvm::Device;
use rungvm::link::Map;
use rungvm_serve::Client;
use rungvm_sim::Address;

use crate::outcome::{Failure, Outcome};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum View {
    Bit,
    Integer { words: u16, is_signed: bool },
}

/// A device, and how it is seen.
#[derive(Clone, Debug)]
pub struct Point {
    text: String,
    device: Device,
    view: View,
}

impl FromStr for Point {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let named = text.parse().and_then(|address: Address| address.as_device());
        let (device, bits, is_signed) = named.map_err(|why| why.to_string())?.ok_or(
            "a link reaches one device at a time, and its views are :i16, :u16, :i32 and :u32",
        )?;
        let view = match bits {
            1 => View::Bit,
            _ => View::Integer { words: (bits / 16) as u16, is_signed },
        };
        Ok(Self { text: text.into(), device, view })
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// `ADDR=VALUE`.
#[derive(Clone, Debug)]
pub struct Setting(Point, i64);

impl FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (point, value) = text.split_once('=').ok_or("write ADDR=VALUE, as in D100=5")?;
        let (point, digits) = (point.parse::<Point>()?, value.strip_prefix("0x"));
        let range = match point.view {
            View::Bit => 0..=1,
            View::Integer { words, is_signed: true } if digits.is_none() => {
                -(1 << (16 * words - 1))..=(1 << (16 * words - 1)) - 1
            }
            View::Integer { words, .. } => 0..=(1 << (16 * words)) - 1,
        };
        let value = digits.map_or(value.parse(), |digits| i64::from_str_radix(digits, 16));
        let why = format!("{point} takes {} to {}", range.start(), range.end());
        value.ok().filter(|value| range.contains(value)).map(|value| Self(point, value)).ok_or(why)
    }
}

/// A PLC at the other end of a link.
pub struct Remote {
    pub client: Client,
    pub map: Map,
}

impl Remote {
    fn address(&self, device: Device, view: View) -> Outcome<u16> {
        let address =
            if view == View::Bit { self.map.coil(device) } else { self.map.register(device) };
        address.ok_or_else(|| {
            Failure::input(match self.map {
                Map::T100m => format!(
                    "the t100m map lacks {device}: it has X0-X177, Y0-Y177, M0-M255, T0-T63, C0-C63 and \
                     D1-D4000; over Modbus, a PLC with map = \"fx\" takes --map fx"
                ),
                _ => format!("the fx map lacks {device}"),
            })
        })
    }

    pub fn read_bits(&mut self, first: Device, count: u16) -> Outcome<Vec<bool>> {
        let words = self.client.transfer(2, self.address(first, View::Bit)?, count, &[])?;
        Ok((0..usize::from(count)).map(|bit| words[bit / 16] >> (bit % 16) & 1 != 0).collect())
    }

    pub fn read(&mut self, point: &Point) -> Outcome<i64> {
        let View::Integer { words, is_signed } = point.view else {
            return Ok(self.read_bits(point.device, 1)?[0].into());
        };
        let read = self.client.transfer(3, self.address(point.device, point.view)?, words, &[])?;
        let pattern =
            read[..words.into()].iter().rev().fold(0, |all, &word| all << 16 | i64::from(word));
        let spare = if is_signed { 64 - 16 * words } else { 0 };
        Ok(pattern << spare >> spare)
    }

    pub fn write(&mut self, Setting(point, value): &Setting) -> Outcome {
        let (function, count) = match point.view {
            View::Bit => (5, 1),
            View::Integer { words: 1, .. } => (6, 1),
            View::Integer { words, .. } => (16, words),
        };
        let words = &[*value as u16, (value >> 16) as u16][..count.into()];
        self.client.transfer(function, self.address(point.device, point.view)?, count, words)?;
        Ok(())
    }
}
