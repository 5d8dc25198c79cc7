//! A timer's coil. The usual cases are short cuts through [`Timer::drive`].

use rungvm_isa::opcode::op;
use rungvm_isa::record::TimerRecord;
use zerocopy::little_endian::I16;

use super::{Item, Outcome};
use crate::exec::verified::Ram;
use crate::machine::clock::Tick;
use crate::machine::coil::Timer;

/// The smallest build leaves out the short cut for a running timer.
const HAS_FLASH_TO_SPARE: bool = cfg!(feature = "applied");

impl Item for op::Timer {
    const MAKES_CALLS: bool = true;

    #[inline(always)]
    fn execute(&self, ram: Ram<'_>, tick: Tick) -> Outcome {
        let level = ram.level(self.drive);
        let [remainder_us, state] = ram.halves(self.record);
        // All ones if it is driven.
        let drive = level.wrapping_neg();
        if state & drive != 0 {
            // The state is just a stamp if there is no reset and no other preset.
            let is_plain = HAS_FLASH_TO_SPARE && state <= u8::MAX.into();
            let gained_us = if state == tick.stamp.into() { 0 } else { tick.elapsed_us };
            let total_us = remainder_us.wrapping_add(gained_us);
            if !is_plain || keep_time(self, ram, tick, total_us).is_none() {
                drive_in_full(self, ram, tick);
            }
            return Ok(());
        }
        let (value, contact) = (ram.get(self.value).get(), ram.level(self.contact));
        // Most timers of a real program are idle.
        if level | state | contact == 0 && value == 0 {
            return Ok(());
        }
        if self.keeps == 0 {
            // It starts from what it holds, or is cleared. The reset and the preset stay.
            let stamp = u32::from(tick.stamp) & drive;
            ram.put_halves(self.record, [remainder_us & drive, state & !0xFF | stamp]);
            ram.put(self.value, I16::new(value & drive as i16));
            ram.set_level(self.contact, contact & drive);
        } else if drive | state != 0 {
            drive_in_full(self, ram, tick);
        }
        Ok(())
    }
}

/// Runs a timer that was on already, unless it has gained more than one unit.
#[inline(always)]
fn keep_time(timer: &op::Timer, ram: Ram<'_>, tick: Tick, mut total_us: u32) -> Option<()> {
    let unit_us = u32::from(timer.unit_ms) * 1000;
    let preset = ram.value16(&timer.preset);
    let mut value = ram.get(timer.value).get();
    if total_us >= unit_us {
        total_us = Some(total_us - unit_us).filter(|&rest_us| rest_us < unit_us)?;
        if value < preset {
            value += 1;
            ram.put(timer.value, value.into());
        }
    }
    ram.put_halves(timer.record, [total_us, tick.stamp.into()]);
    if value >= preset {
        ram.set(timer.contact, true);
    }
    Some(())
}

#[cold]
#[inline(never)]
fn drive_in_full(item: &op::Timer, ram: Ram<'_>, tick: Tick) {
    let record: TimerRecord = ram.get(item.record);
    let mut timer =
        Timer { contact: ram.is_on(item.contact), value: ram.get(item.value).get(), record };
    let (drive, preset) = (ram.is_on(item.drive), ram.value16(&item.preset));
    timer.drive(drive, preset, item.unit_ms, item.keeps != 0, tick);
    ram.set(item.contact, timer.contact);
    ram.put(item.value, timer.value.into());
    ram.put(item.record, timer.record);
}
