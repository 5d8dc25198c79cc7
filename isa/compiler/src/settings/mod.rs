//! `plc.toml`.

mod hardware;
mod link;
pub(crate) mod macros;
mod memory;
pub(crate) mod model;
mod reader;
pub(crate) mod tags;

use std::ops::Range;

use rungvm_isa::image::{Assembler, Format, Section, Setting};
use rungvm_isa::layout::Layout;
use rungvm_isa::retained::{DEFAULT_LATCHED, Region};
use rungvm_isa::{Device, DeviceKind};
use serde::Deserialize;

use crate::code_page::CodePage;
use crate::text::{Text, fold, quoted};
use crate::{Diagnostic, SourceFile, Strings, Time};

const MAX_BYTES: usize = 1 << 20;
/// The parser takes a kilobyte for each table, which one character can open.
const MAX_TABLES: usize = 50_000;

/// A project's settings. Everything is optional.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    pub project: General,
    pub memory: memory::Memory,
    pub retain: Retain,
    pub link: link::Link,
    pub simple_c: hardware::SimpleC,
    pub macros: macros::Macros,
    #[serde(rename = "macro")]
    pub macro_uses: Vec<toml::Spanned<macros::Use>>,
    pub tags: std::collections::BTreeMap<String, toml::Spanned<tags::Tag>>,
    pub uart: hardware::Uart,
    pub positioning: crate::ladder::positioning::Table,
    inputs: hardware::Inputs,
    watchdog: hardware::Watchdog,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct General {
    pub strings: Strings,
    /// It wins over that of a GX project.
    pub model: Option<model::NamedModel>,
    /// The encoding of those source files that are neither UTF-8 nor UTF-16.
    pub source_encoding: Option<CodePage>,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Retain {
    /// These replace all of the FX's ranges.
    latched: Option<Vec<Latchable>>,
    save_every: Option<Milliseconds>,
}

/// A time that an image can hold.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "Time")]
pub(crate) struct Milliseconds(pub u32);

impl TryFrom<Time> for Milliseconds {
    type Error = &'static str;

    fn try_from(time: Time) -> Result<Self, Self::Error> {
        let whole = Some(time.micros()).filter(|micros| micros % 1000 == 0);
        whole
            .and_then(|micros| (micros / 1000).try_into().ok())
            .map(Self)
            .ok_or("this time is whole milliseconds, up to 49 days")
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "DeviceRange")]
struct Latchable(DeviceRange);

impl TryFrom<DeviceRange> for Latchable {
    type Error = &'static str;

    fn try_from(range: DeviceRange) -> Result<Self, Self::Error> {
        let can_latch = DEFAULT_LATCHED.iter().any(|(kind, _)| *kind == range.kind)
            && !range.devices().next_back().is_some_and(Device::is_special);
        if can_latch {
            Ok(Self(range))
        } else {
            Err("M, S, T, C, D and R can be latched, and no special relay or register")
        }
    }
}

impl Retain {
    /// The regions of the latched devices, which are the PLC's own unless others are given.
    pub fn latched(&self, own: model::Ranges) -> Vec<Region> {
        let given = self.latched.as_ref().map(|all| {
            all.iter().map(|Latchable(range)| (range.kind, range.numbers.clone())).collect()
        });
        let ranges = joined(given.unwrap_or(own));
        ranges.into_iter().flat_map(|(kind, numbers)| Region::latching(kind, numbers)).collect()
    }
}

/// The same devices, in order and each once.
fn joined(mut ranges: Vec<(DeviceKind, Range<u16>)>) -> Vec<(DeviceKind, Range<u16>)> {
    ranges.sort_by_key(|(kind, numbers)| (*kind, numbers.start));
    ranges.dedup_by(|(kind, next), (last_kind, last)| {
        let joins = kind == last_kind && next.start <= last.end;
        last.end = if joins { last.end.max(next.end) } else { last.end };
        joins
    });
    ranges
}

impl Settings {
    /// What they ask for that a runtime of image format 1 lacks, if anything.
    pub fn novelty(&self) -> Option<&'static str> {
        self.link.novelty().or(self.memory.novelty())
    }

    /// Whether the image may leave out devices between those in use. By default it may not if it
    /// is set up as a slave, since a panel reads whole blocks.
    pub fn allows_gaps(&self) -> bool {
        self.memory.gaps.unwrap_or(!self.link.is_slave())
    }

    /// Puts into an image what the VM and the host need of them.
    pub fn write(&self, has_simple_c: bool, assembler: &mut Assembler<'_>) {
        self.watchdog.write(has_simple_c, assembler);
        self.uart.write(assembler);
        self.inputs.write(assembler);
        assembler.setting(Setting::Strings, self.project.strings as u32);
        if let Some(Milliseconds(interval)) = self.retain.save_every {
            assembler.setting(Setting::SaveIntervalMs, interval);
        }
        assembler.append(Section::Links, self.link.section().as_slice());
        if self.link.novelty().is_some() {
            assembler.require(Format::V2);
        }
    }

    pub fn read(file: &SourceFile) -> Result<Self, Diagnostic> {
        let text = Text::decode(file)?;
        if text.content.len() > MAX_BYTES {
            return Err(file.error("plc.toml may have up to 1 MB"));
        }
        let mut openings =
            text.content.match_indices(|typed| matches!(fold(typed), '[' | '{' | '.'));
        if let Some((at, _)) = openings.nth(MAX_TABLES) {
            let message = "plc.toml may have up to 50,000 opening brackets and dots";
            return Err(Diagnostic::error(text.locate(at..at), message));
        }
        let as_meant = |error| {
            let plain: String = text.content.chars().map(fold).collect();
            reader::read(&plain).or(Err(error))
        };
        reader::read(&text.content).or_else(as_meant).map_err(|error: Box<reader::Mistake>| {
            Diagnostic::error(text.locate(error.span.unwrap_or_default()), error.message)
        })
    }
}

/// `D100` or `D100-D199`.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct DeviceRange {
    pub kind: DeviceKind,
    pub numbers: Range<u16>,
}

impl DeviceRange {
    pub fn devices(&self) -> impl DoubleEndedIterator<Item = Device> {
        self.numbers.clone().filter_map(|number| Device::new(self.kind, number))
    }

    pub fn include_in(&self, layout: &mut Layout) {
        for element in self
            .devices()
            .flat_map(|device| [device.bit(), device.word(), device.record()])
            .flatten()
        {
            layout.include(element.area, element.index..element.index + 1);
        }
    }
}

impl TryFrom<String> for DeviceRange {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let device = |name: &str| {
            let name = name.trim();
            name.parse::<Device>().map_err(|why| format!("{} is not a device: {why}", quoted(name)))
        };
        let (first, last) = text.split_once('-').unwrap_or((&text, &text));
        let (first, last) = (device(first)?, device(last)?);
        if first.kind() != last.kind() || first > last {
            return Err("a range runs upward within one kind of device, as in D100-D199".into());
        }
        Ok(Self { kind: first.kind(), numbers: first.number()..last.number() + 1 })
    }
}
