//! The slave ports: T100M+ and Omron host link, and Modbus RTU, ASCII and TCP.

use std::sync::LazyLock;

use rungvm::link::{Access, ModbusTcp, Slave};
use rungvm_compiler::Program;

use super::bench::{self, Board};
use super::frames::{Framing, record, records};
use super::samples;

const LINKS: [&str; 8] = [
    "station = 1",
    "map = 'fx'",
    "whole_map = false",
    "station = 10\necho = true",
    "protocol = 't100m'",
    "protocol = 'omron'",
    "protocol = 'modbus-rtu'",
    "protocol = 'modbus-ascii'",
];
const READ_ONLY: u8 = 0x80;
const NO_SILENCE: u8 = 0x10;
const LONG_PAUSE: u8 = 0x20;

static PROGRAMS: LazyLock<[Program; LINKS.len()]> = LazyLock::new(|| {
    LINKS.map(|link| bench::program(&format!("-- plc.toml --\n[link]\n{link}"), false))
});

/// Takes a byte that picks the settings, and then a record for each frame.
pub fn run(input: &[u8]) {
    let Some((&settings, input)) = input.split_first() else { return };
    let access = if settings & READ_ONLY == 0 { Access::ReadWrite } else { Access::ReadOnly };
    let (mut serial, mut tcp) = (Slave::new(access), ModbusTcp::new(access));
    let board = &mut Board::default();
    bench::with_vm(&PROGRAMS[usize::from(settings) % LINKS.len()], |vm| {
        for (kind, body) in records(input) {
            board.now_us += if kind & LONG_PAUSE == 0 { 1000 } else { 3_000_000 };
            vm.scan(board).unwrap();
            let framing = Framing::of(kind & 7);
            let frame = framing.seal(body);
            let send = &mut |reply: &mut dyn Iterator<Item = u8>| assert!(reply.count() <= 513);
            if matches!(framing, Framing::Tcp | Framing::Raw)
                && tcp.receive(vm, board, &frame, send).is_err()
            {
                tcp = ModbusTcp::new(access);
            }
            if framing != Framing::Tcp {
                serial.receive(vm, board, &frame, send);
            }
            if kind & NO_SILENCE == 0 {
                serial.silence(vm, board, send);
            }
        }
    });
    assert!(access == Access::ReadWrite || board.writes == 0);
}

/// The requests of the scenarios, a few at a time. Those of RTU are also sent over TCP.
pub fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for scenario in samples::texts("scn") {
        let settings = LINKS.iter().position(|link| scenario.contains(&link.replace('\'', "\"")));
        let settings = [settings.unwrap_or(0) as u8];
        let mut records = Vec::new();
        for (_, frame) in samples::packets(&scenario, "link").iter().filter(|packet| packet.0) {
            let (framing, body) = Framing::open(frame);
            records.push(record(framing as u8, &body));
            records.extend((framing == Framing::Rtu).then(|| record(Framing::Tcp as u8, &body)));
        }
        seeds.extend(records.chunks(4).map(|few| [&settings[..], &few.concat()].concat()));
    }
    seeds
}
