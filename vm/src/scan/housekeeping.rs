//! The special relays and registers that the VM keeps up to date.

use core::cell::Cell;

use rungvm_isa::Image;
use rungvm_isa::image::Setting;
use rungvm_isa::layout::{Area, Element, SYSTEM_SPECIALS};
use rungvm_isa::opcode::Bit;

use crate::machine::clock::Clock;
use crate::machine::memory::{self, Cells, FIRST_SPECIAL_RELAY, Memory, load, store};
use crate::machine::special::*;

/// The special relays that every layout has, at offsets known to the compiler.
#[derive(Clone, Copy)]
pub(crate) struct System<'m>(&'m [Cell<u8>; FIRST_SPECIAL_RELAY + SYSTEM_SPECIALS as usize]);

impl<'m> System<'m> {
    #[inline(always)]
    pub fn of(memory: Memory<'m>) -> Option<Self> {
        memory.cells.first_chunk().map(Self)
    }

    #[inline(always)]
    fn from(self, first: Element) -> &'m Cells {
        self.0.get(FIRST_SPECIAL_RELAY + usize::from(first.index)..).unwrap_or_default()
    }

    /// Sets M8000 to M8003.
    #[inline(always)]
    pub fn show_running(self, is_first: bool) {
        store(self.from(RUNNING), [1, 0, u8::from(is_first), u8::from(!is_first)]);
    }

    /// Sets M8011 to M8014.
    #[inline]
    pub fn show_clock(self, clock: &Clock) {
        store(self.from(CLOCK_10_MS), clock.square_waves());
    }

    /// M8015 to M8017, and one more.
    #[cfg(feature = "hardware")]
    #[inline(always)]
    pub fn calendar_controls(self) -> [u8; 4] {
        load(self.from(CALENDAR_STOP))
    }

    /// Whether any relay asks for work at the end of the scan, M8034 among them. Most scans have none.
    #[inline(always)]
    pub fn asks_for_end_work(self) -> bool {
        let eights = load::<u64>(self.from(CLEAR_UNLATCHED)) | load::<u64>(self.from(m(8060)));
        let singles = load::<u8>(self.from(CONSTANT_SCAN)) | load::<u8>(self.from(ANY_ERROR));
        eights | u64::from(load::<u32>(self.from(ANY_STATE)) | u32::from(singles)) != 0
    }
}

/// Sets D8010 to D8012.
pub(crate) fn show_scan_time(memory: Memory<'_>, last: i16) {
    let times = memory.from(LAST_SCAN_TIME);
    let [_, shortest, longest] = load::<[i16; 3]>(times);
    let shortest = if longest == 0 { last } else { shortest.min(last) };
    store(times, [last, shortest, longest.max(last)]);
}

/// Gives RAM its power-on contents.
pub(crate) fn power_on(memory: Memory<'_>, image: &Image<'_>) {
    memory::clear(memory.cells);
    store(memory.cells.get(Bit::ON.0.into()..).unwrap_or_default(), 1u8);
    POWER_ON_REGISTERS.iter().for_each(|&(number, value)| memory.set_word(d(number), value));
    store(memory.from(ACTIVE_STATES), [-1i16; 8]);
    memory.set_word(WATCHDOG_MS, image.setting(Setting::WatchdogMs) as i16);
    #[cfg(feature = "script")]
    crate::scan::initial::reset_variables(memory, image, true);
    #[cfg(feature = "hardware")]
    crate::routines::motion::axes::power_on(memory);
    #[cfg(feature = "fx3u")]
    memory.set_word(RANDOM_SEED, 1);
    show_stopped(memory);
}

pub(crate) fn show_stopped(memory: Memory<'_>) {
    store(memory.from(RUNNING), [0u8, 1, 0, 1]);
}

/// What going from STOP to RUN clears.
pub(crate) fn clear_errors(memory: Memory<'_>) {
    for number in [8061, 8063, 8067] {
        memory.set_bit(m(number), false);
        memory.set_word(d(number), 0);
    }
    memory.set_word(ERROR_STEP, 0);
    store(memory.from(LAST_SCAN_TIME), [0i16; 3]);
    sum_up_errors(memory);
}

/// Sets M8004 and D8004.
pub(crate) fn sum_up_errors(memory: Memory<'_>) {
    let lowest =
        [8060, 8061, 8064, 8065, 8066, 8067].into_iter().find(|&relay| memory.bit(m(relay)));
    memory.set_bit(ANY_ERROR, lowest.is_some());
    memory.set_word(LOWEST_ERROR, lowest.unwrap_or(0) as i16);
}

/// Sets M8046, M8048 and the registers that list active states, where the program asks for them.
pub(crate) fn watch_states(memory: Memory<'_>) {
    let (first, last) = ANNUNCIATORS;
    let as_word = |state: Option<u16>| state.map_or(-1, |state| state as i16);
    if memory.bit(WATCH_STATES) {
        let mut from = 0;
        for register in 0..8 {
            let below = memory.first_on(Area::State, from, first - 1);
            let active =
                below.or_else(|| memory.first_on(Area::State, from.max(last + 1), u16::MAX));
            from = active.map_or(u16::MAX, |state| state + 1);
            memory.set_word(ACTIVE_STATES.area.at(ACTIVE_STATES.index + register), as_word(active));
        }
    }
    if memory.bit(WATCH_ANNUNCIATORS) {
        memory.set_word(LOWEST_ANNUNCIATOR, as_word(memory.first_on(Area::State, first, last)));
    }
    memory.set_bit(ANY_STATE, memory.bit(WATCH_STATES) && memory.word(ACTIVE_STATES) >= 0);
    memory.set_bit(
        ANY_ANNUNCIATOR,
        memory.bit(WATCH_ANNUNCIATORS) && memory.word(LOWEST_ANNUNCIATOR) >= 0,
    );
}
