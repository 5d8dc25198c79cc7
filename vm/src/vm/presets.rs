//! What a link may override, and the PLC retains: presets and the station number.

use core::mem::offset_of;

use rungvm_isa::Device;
use rungvm_isa::layout::{Area, Element};
use rungvm_isa::opcode::{Instruction, Opcode, Value16, op};
use rungvm_isa::record::{CounterRecord, TimerRecord};
use zerocopy::FromBytes;

use crate::machine::memory::store;
use crate::{AccessError, Vm};

const STATION: Element = Area::Station.at(0);

impl Vm<'_> {
    /// The preset in force for a timer, or for one of C0 to C199: the override, or else what its
    /// first coil says. `None` if it has neither.
    pub fn preset(&self, device: Device) -> Result<Option<i16>, AccessError> {
        let (record, within) = self.override_of(device)?;
        let word =
            |offset: usize| self.ram.get(offset..)?.first_chunk().copied().map(i16::from_le_bytes);
        let overridden = word(record + within)
            .filter(|&stored| stored != 0)
            .map(|stored| stored.wrapping_sub(1));
        let programmed = || {
            let preset = self.first_coil_preset(record)?;
            Some(word(2 * usize::from(preset.word.0))?.wrapping_add(preset.plus.get()))
        };
        Ok(overridden.or_else(programmed))
    }

    /// Overrides the preset of every coil of a timer, or of one of C0 to C199. `None` goes back to
    /// the program's.
    pub fn set_preset(&mut self, device: Device, preset: Option<i16>) -> Result<(), AccessError> {
        let (record, within) = self.override_of(device)?;
        let stored = preset.map_or(Ok(0), |preset| u16::try_from(preset).map(|preset| preset + 1));
        store(
            self.memory().cells.get(record + within..).unwrap_or_default(),
            stored.or(Err(AccessError::Value))?,
        );
        Ok(())
    }

    /// The station number that overrides the project's, if one has been set.
    pub fn station(&self) -> Option<u8> {
        u16::from_le_bytes(self.peek(STATION)?).checked_sub(1).map(|station| station as u8)
    }

    /// Overrides the project's station number. `None` goes back to it.
    pub fn set_station(&mut self, station: Option<u8>) {
        self.memory().set_word(STATION, station.map_or(0, |station| i16::from(station) + 1));
    }

    /// The offset of a device's record, and that of the override within it.
    fn override_of(&self, device: Device) -> Result<(usize, usize), AccessError> {
        let (record, within) = match device.record() {
            Some(record @ Element { area: Area::TimerRecord, .. }) => {
                (record, offset_of!(TimerRecord, preset_override))
            }
            Some(record @ Element { area: Area::CounterRecord, .. }) => {
                (record, offset_of!(CounterRecord, preset_override))
            }
            _ => return Err(AccessError::Kind),
        };
        Ok((self.image.layout().bytes_from(record).ok_or(AccessError::Absent)?.start, within))
    }

    fn first_coil_preset(&self, record: usize) -> Option<Value16> {
        let mut code = self.image.code();
        core::iter::from_fn(|| Instruction::take(&mut code)).find_map(|instruction| {
            let mut coils = instruction.items().map_while(|item| match instruction.opcode {
                Opcode::Timer => {
                    op::Timer::read_from_bytes(item).ok().map(|coil| (coil.record.0, coil.preset))
                }
                Opcode::Count16 => {
                    op::Count16::read_from_bytes(item).ok().map(|coil| (coil.record.0, coil.preset))
                }
                _ => None,
            });
            coils.find(|(address, _)| 2 * usize::from(*address) == record).map(|(_, preset)| preset)
        })
    }
}
