//! The hardware of a soft PLC: a clock and a calendar. It has no terminals, so an input keeps what a
//! link or a poll writes to it.

use std::time::Instant;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use rungvm::hal::Calendar;
use rungvm::{Hal, Inputs, Outputs};
use rungvm_isa::layout::Element;
use rungvm_sim::host::Hardware;

/// A device that a request has written, and what it held before.
pub struct Write {
    pub device: Element,
    bytes: [u8; 4],
    length: usize,
}

impl Write {
    pub fn old(&self) -> &[u8] {
        &self.bytes[..self.length]
    }
}

pub struct Computer {
    began: Instant,
    scan_time_us: u64,
    pub calendar: HostCalendar,
    /// Of the request that is being served.
    pub writes: Vec<Write>,
}

impl Computer {
    pub fn new() -> Self {
        let calendar = HostCalendar::default();
        Self { began: Instant::now(), scan_time_us: 0, calendar, writes: Vec::new() }
    }
}

impl Hardware for Computer {
    fn advance(&mut self) {
        self.scan_time_us = self.now_us();
    }

    fn scan_time_us(&self) -> u64 {
        self.scan_time_us
    }
}

impl Hal for Computer {
    fn now_us(&mut self) -> u64 {
        self.began.elapsed().as_micros() as u64
    }

    fn read_inputs(&mut self, _: &mut Inputs<'_>) {}

    fn write_outputs(&mut self, _: &Outputs<'_>) {}

    fn calendar(&mut self) -> Option<&mut dyn Calendar> {
        Some(&mut self.calendar)
    }

    fn note_write(&mut self, device: Element, old: &[u8]) {
        let mut write = Write { device, bytes: [0; 4], length: old.len().min(4) };
        write.bytes.iter_mut().zip(old).for_each(|(kept, &byte)| *kept = byte);
        self.writes.push(write);
    }
}

/// The host's local time, with its steps and its summer time, plus whatever the program has added.
#[derive(Default)]
pub struct HostCalendar {
    pub offset_ms: i64,
    /// Whether the offset has been set since this was last taken.
    pub has_changed: bool,
    /// A second since 1970, and how many seconds the zone was ahead in it.
    zone: (i64, i32),
}

impl HostCalendar {
    fn local_ms(&mut self) -> i64 {
        let now = Timestamp::now();
        if self.zone.0 != now.as_second() {
            self.zone = (now.as_second(), TimeZone::system().to_offset(now).seconds());
        }
        now.as_millisecond() + 1000 * i64::from(self.zone.1)
    }
}

impl Calendar for HostCalendar {
    fn seconds(&mut self) -> i64 {
        self.local_ms().saturating_add(self.offset_ms).div_euclid(1000)
    }

    fn set_seconds(&mut self, seconds: i64) {
        self.offset_ms = seconds.saturating_mul(1000).saturating_sub(self.local_ms());
        self.has_changed = true;
    }
}
