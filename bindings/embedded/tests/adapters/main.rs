//! The adapters, on made-up pins, ports and flash.

mod buffer;
mod download;
mod flash;
mod plc;
mod pulses;
mod serial;

use std::cell::Cell;

use embedded_hal::digital::{self, ErrorKind, InputPin, OutputPin};
use rungvm_compiler::{Options, Program, SourceFile, Sources, compile};
use rungvm_embedded::{Pins, Uptime, VmRoom};

thread_local!(static NOW_US: Cell<u64> = const { Cell::new(0) });

fn now_us() -> u64 {
    NOW_US.get()
}

fn wait_us(us: u64) {
    NOW_US.set(now_us() + us);
}

fn ladder(list: &str) -> Program {
    compile(&Sources::file(SourceFile::new("main.il", list)), &Options::default()).unwrap()
}

/// A pin that fails while it has no level.
struct Pin<'a>(&'a Cell<Option<bool>>);

impl digital::ErrorType for Pin<'_> {
    type Error = ErrorKind;
}

impl InputPin for Pin<'_> {
    fn is_high(&mut self) -> Result<bool, ErrorKind> {
        self.0.get().ok_or(ErrorKind::Other)
    }

    fn is_low(&mut self) -> Result<bool, ErrorKind> {
        self.is_high().map(|is_high| !is_high)
    }
}

impl OutputPin for Pin<'_> {
    fn set_low(&mut self) -> Result<(), ErrorKind> {
        self.is_high().map(|_| self.0.set(Some(false)))
    }

    fn set_high(&mut self) -> Result<(), ErrorKind> {
        self.is_high().map(|_| self.0.set(Some(true)))
    }
}

#[test]
fn pins_are_terminals_and_a_failed_input_is_off() {
    let [x0, x1, y0, y1, y2] = [false, true, true, false, true].map(|on| Cell::new(Some(on)));
    let mut pins = Pins::new(now_us, [&x0, &x1].map(Pin), [&y0, &y1, &y2].map(Pin));
    let program = ladder("LD X0\nOUT Y0\nLD X1\nOUT Y1\nEND\n");
    let (mut room, mut ram) = (VmRoom::EMPTY, [0; 1024]);
    assert!(room.load(program.bytes(), &mut ram[..10]).is_none());
    let vm = room.load(program.bytes(), &mut ram).unwrap();

    vm.scan(&mut pins).unwrap();
    assert_eq!([y0.get(), y1.get(), y2.get()], [false, true, false].map(Some));
    x1.set(None);
    vm.scan(&mut pins).unwrap();
    assert_eq!((y1.get(), pins.failures()), (Some(false), 1));
}

#[test]
fn a_filtered_input_must_keep_its_level_for_d8020_or_the_time_of_reff() {
    // A program, and the milliseconds until it sees a change of X0 and of X20.
    for (head, delays_ms) in [
        ("", [10, 10]),
        ("LD M8000\nMOV K3 D8020\n", [3, 10]),
        ("LD M8000\nMOV K0 D8020\n", [0, 10]),
        ("LD M8000\nREFF K1\n", [1, 10]),
    ] {
        let (contact, lamps) = (Cell::new(Some(true)), [false; 2].map(|on| Cell::new(Some(on))));
        let inputs = [&contact; 17].map(Pin);
        let mut pins = Pins::new(now_us, inputs, lamps.each_ref().map(Pin)).filtered();
        let program = ladder(&format!("{head}LD X0\nOUT Y0\nLD X20\nOUT Y1\nEND\n"));
        let (mut room, mut ram) = (VmRoom::EMPTY, [0; 1024]);
        let vm = room.load(program.bytes(), &mut ram).unwrap();
        let mut sample = |level| {
            contact.set(Some(level));
            wait_us(1000);
            vm.scan(&mut pins).unwrap();
            lamps.each_ref().map(|lamp| lamp.get().unwrap())
        };
        assert_eq!(sample(true), [true; 2], "the first scan takes the inputs as they are");
        // A bounce starts the time afresh.
        for level in [false, true, false, true, true, true] {
            assert!(sample(level)[1]);
        }
        for ms in 0..12 {
            assert_eq!(sample(false), delays_ms.map(|delay| ms < delay), "{head} at {ms} ms");
        }
    }
}

#[test]
fn uptime_goes_on_where_its_counter_wraps() {
    let uptime = Uptime::<24>::new();
    for counts in (0..100_000_000u64).step_by(7_000_001) {
        assert_eq!(uptime.counts(|| (counts % (1 << 24)) as u32), counts);
    }
}
