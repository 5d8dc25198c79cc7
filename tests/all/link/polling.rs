//! Whose turn it is on a master port when stations are dead, and when the PLC stops.

use std::collections::BTreeSet;

use rungvm::hal::{Request, Stations};
use rungvm::link::{Line, Master, PortSettings};
use rungvm::{Parity, SerialFormat, Vm};

use super::{plc, rtu};
use crate::support::{Board, device};

const TIMEOUT_MS: u64 = 500;
/// Stations ignore a request for this address.
const IGNORED: u8 = 99;

/// A request, as the line has carried it.
#[derive(Clone, Copy, Debug)]
struct Frame {
    at_ms: u64,
    line: Line,
    station: u8,
    function: u8,
    /// The first byte of what is written.
    data: u8,
}

/// An RTU line whose stations answer within a millisecond, or not at all.
struct Bus {
    vm: Vm<'static>,
    board: Board,
    master: Master<1>,
    dead: BTreeSet<u8>,
    is_first_channel_cut: bool,
    frames: Vec<Frame>,
}

fn read(station: u8, address: u8) -> String {
    format!(
        "station = {station}, read = 'holding-registers', address = {address}, devices = 'D{station}'"
    )
}

fn write(station: u8) -> String {
    format!("station = {station}, write = 'coils', address = 0, devices = 'Y0-Y7', every = '10s'")
}

impl Bus {
    fn new(keys: &str, polls: &[String], dead: &[u8]) -> Self {
        let polls: String = polls.iter().map(|poll| format!("{{ {poll} }},")).collect();
        let port = "[[link.master]]\nport = 1\nprotocol = 'modbus-rtu'";
        let vm = plc(&format!("{port}\n{keys}\npoll = [{polls}]"));
        Self {
            master: Master::new(PortSettings::of(vm.image())).unwrap(),
            vm,
            board: Board::default(),
            dead: dead.iter().copied().collect(),
            is_first_channel_cut: false,
            frames: Vec::new(),
        }
    }

    /// Gives the frames of that time.
    fn run(&mut self, ms: u64) -> Vec<Frame> {
        for _ in 0..ms {
            self.board.now_us += 1000;
            let mut sent = None;
            self.master.follow_outputs(&self.vm);
            self.master.run(Some(&mut self.vm), self.board.now_us, &mut |line, frame| {
                sent = Some((line, Vec::from_iter(frame)));
            });
            let Some((line, frame)) = sent else { continue };
            let (station, function, at_ms) = (frame[0], frame[1], self.board.now_us / 1000);
            self.frames.push(Frame { at_ms, line, station, function, data: frame[7] });
            let is_cut = self.is_first_channel_cut && !line.is_fallback;
            if !is_cut && !self.dead.contains(&station) && frame[3] != IGNORED {
                let reply = if function == 3 { &[station, 3, 2, 0, 42] } else { &frame[..6] };
                self.master.receive(line, &rtu(reply));
            }
        }
        std::mem::take(&mut self.frames)
    }

    /// A millisecond of a program that asks again as soon as it can.
    fn keep_asking(&mut self, station: u8) -> Vec<Frame> {
        if self.master.poll(1, &mut []).is_ready() {
            let request = Request::Modbus { function: 3, address: 0, count: 1 };
            self.master.start(1, station, request, &[]).unwrap();
        }
        self.run(1)
    }

    fn lost(&self) -> Vec<u8> {
        self.master.lost_stations(&self.vm, 1).collect()
    }
}

fn times(frames: &[Frame], station: u8) -> Vec<u64> {
    frames.iter().filter(|frame| frame.station == station).map(|frame| frame.at_ms).collect()
}

fn longest_gap(times: &[u64]) -> u64 {
    times.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap()
}

#[test]
fn dead_stations_cost_a_sound_one_a_time_out_now_and_then() {
    let polls = [read(2, 0), read(3, 0), read(3, 1), read(3, 2), read(4, 0), read(4, 1)];
    let mut bus = Bus::new("", &polls, &[3, 4]);
    assert!(longest_gap(&times(&bus.run(20_000), 2)) <= TIMEOUT_MS + 110);
    assert_eq!(bus.lost(), [3, 4]);

    let settled = bus.run(60_000);
    assert!(times(&settled, 2).len() >= 530, "of 600, {}", times(&settled, 2).len());
    assert!(longest_gap(&times(&settled, 2)) <= TIMEOUT_MS + 110);
    // A rest of eight time-outs and a probe, for each of the two.
    for station in [3, 4] {
        assert!(longest_gap(&times(&settled, station)) <= 2 * 9 * TIMEOUT_MS + 20);
    }

    bus.dead.clear();
    bus.run(9 * TIMEOUT_MS + 100);
    assert_eq!((bus.lost(), bus.vm.word(device("D4"))), (vec![], Ok(42)));
    assert!(times(&bus.run(1000), 3).len() >= 29);
}

#[test]
fn a_station_that_ignores_one_poll_is_not_lost() {
    let mut bus = Bus::new("", &[read(2, IGNORED), read(2, 0) + ", on_lost = 'zero'"], &[]);
    bus.run(2000);
    for _ in 0..300 {
        bus.run(100);
        assert_eq!((bus.lost(), bus.vm.word(device("D2"))), (vec![], Ok(42)));
    }
}

#[test]
fn a_program_that_asks_a_dead_station_lets_polls_in_between_its_tries() {
    let mut bus = Bus::new("", &[read(2, 0), read(4, 0)], &[3]);
    let frames = Vec::from_iter((0..10_000).flat_map(|_| bus.keep_asking(3)));
    for station in [2, 4] {
        assert!(longest_gap(&times(&frames, station)) <= TIMEOUT_MS + 30);
    }
}

#[test]
fn every_poll_of_a_lost_station_reports_it_while_the_program_asks_too() {
    let polls = [0, 1, 2].map(|row| format!("{}, status = 'D1{row}'", read(3, row)));
    let mut bus = Bus::new("", &polls, &[3]);
    for _ in 0..12 * TIMEOUT_MS {
        bus.keep_asking(3);
    }
    assert_eq!(["D10", "D11", "D12"].map(|name| bus.vm.word(device(name))), [Ok(-1); 3]);
}

#[test]
fn a_channel_that_fails_is_left_after_the_tries_of_one_request() {
    let polls = [2, 3, 4, 5, 6].map(|station| read(station, 0));
    let mut bus = Bus::new("fallback = 'modbus-rtu'", &polls, &[]);
    bus.run(1000);
    bus.is_first_channel_cut = true;
    let frames = bus.run(5000);
    assert_eq!(frames.iter().filter(|frame| !frame.line.is_fallback).count(), 3);
    assert!((2..=6).all(|station| times(&frames, station).len() > 30));
}

#[test]
fn at_a_stop_outputs_go_off_before_all_else_whatever_is_under_way() {
    let polls = [write(3), read(3, 0), read(2, 0), write(2), write(4)];
    for moment_ms in (9000..14_000).step_by(97) {
        let mut bus = Bus::new("", &polls, &[3]);
        bus.vm.set_bit(device("Y0"), true).unwrap();
        assert!(bus.run(moment_ms).iter().any(|it| (it.station, it.data) == (2, 1)));
        bus.vm.stop(&mut bus.board);

        let frames = bus.run(40);
        let mut first_three =
            Vec::from_iter(frames.iter().map(|it| (it.function, it.station, it.data)));
        first_three[..2].sort();
        assert_eq!(first_three, [(15, 2, 0), (15, 4, 0), (15, 3, 0)], "at {moment_ms}");
        assert!(bus.master.is_turning_outputs_off(&bus.vm, 1));
        bus.run(TIMEOUT_MS);
        assert!(!bus.master.is_turning_outputs_off(&bus.vm, 1));
        assert!(bus.master.unconfirmed_stations(&bus.vm, 1).eq([3]));
    }
}

#[test]
fn a_late_reply_is_not_taken_for_that_to_another_poll() {
    let polls = [read(2, 0), read(2, 1).replace("'D2'", "'D3'")];
    let Bus { mut vm, mut master, .. } = Bus::new("", &polls, &[]);
    let line = Line { port: 1, is_fallback: false };
    master.set_format(line, SerialFormat::new(9600, Parity::Even, 1));
    // The first reply takes 600 ms, and each other one follows after 20.
    let (mut replies, mut free_at_ms) = (Vec::new(), 580);
    for now_ms in 0..3000 {
        master.run(Some(&mut vm), 1000 * now_ms, &mut |_, frame| {
            let address = frame.nth(3).unwrap();
            free_at_ms = now_ms.max(free_at_ms) + 20;
            replies.push((free_at_ms, rtu(&[2, 3, 2, 0, 100 + address])));
        });
        for (_, reply) in replies.extract_if(.., |(at_ms, _)| *at_ms == now_ms) {
            master.receive(line, &reply);
        }
        assert_ne!(vm.word(device("D3")), Ok(100), "at {now_ms}");
    }
    assert_eq!(["D2", "D3"].map(|name| vm.word(device(name))), [Ok(100), Ok(101)]);
}

#[test]
fn after_a_time_out_one_acknowledgement_does_not_confirm_a_stop() {
    let mut bus = Bus::new("", &[write(2)], &[2]);
    bus.run(TIMEOUT_MS + 100);
    bus.dead.clear();
    bus.vm.stop(&mut bus.board);
    assert_eq!(bus.run(100).len(), 2);
    assert_eq!(bus.master.unconfirmed_stations(&bus.vm, 1).count(), 0);
}
