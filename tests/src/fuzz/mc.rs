//! The MC protocol: the 1E and 3E frames, in binary and ASCII.

use std::sync::LazyLock;

use rungvm::Vm;
use rungvm::link::{Access, McPort};
use rungvm_compiler::Program;

use super::bench::{self, Board};
use super::frames::{record, records};
use super::samples;

const TRIMMED: u8 = 0x01;
const OCTAL: u8 = 0x02;
const LITTLE_ROOM: u8 = 0x04;
const READ_ONLY: u8 = 0x80;
/// In the kind of a record.
const AS_IT_IS: u8 = 0x01;
const STREAM: u8 = 0x02;
/// The head and 960 words, or the head and 480 in ASCII.
const LONGEST_REPLY: usize = 22 + 1920;

static PROGRAMS: LazyLock<[Program; 2]> =
    LazyLock::new(|| [true, false].map(|all_devices| bench::program("", all_devices)));

/// Takes a byte that picks the settings, and then a record for each frame.
pub fn run(input: &[u8]) {
    let Some((&settings, input)) = input.split_first() else { return };
    bench::with_vm(&PROGRAMS[usize::from(settings & TRIMMED)], |vm| match settings & LITTLE_ROOM {
        0 => serve::<2048>(vm, settings, input),
        _ => serve::<32>(vm, settings, input),
    });
}

fn serve<const BYTES: usize>(vm: &mut Vm<'_>, settings: u8, input: &[u8]) {
    let is_read_only = settings & READ_ONLY != 0;
    let port =
        McPort::<BYTES>::new(if is_read_only { Access::ReadOnly } else { Access::ReadWrite });
    let mut port = if settings & OCTAL == 0 { port } else { port.with_octal_terminals() };
    let (board, mode) = (&mut Board::default(), vm.mode());
    for (kind, body) in records(input) {
        let frame = if kind & AS_IT_IS == 0 { with_true_length(body) } else { body.to_vec() };
        let send = &mut |reply: &mut dyn Iterator<Item = u8>| check(&reply.collect::<Vec<_>>());
        if kind & STREAM == 0 {
            port.receive_datagram(vm, board, &frame, send);
        } else {
            _ = port.receive(vm, board, &frame, send);
        }
    }
    assert!(!is_read_only || (board.writes, vm.mode()) == (0, mode));
}

fn check(reply: &[u8]) {
    assert!(reply.len() <= LONGEST_REPLY);
    if reply.starts_with(&[0xD0, 0]) || reply.starts_with(b"D000") {
        assert_eq!(with_true_length(reply), reply);
    }
}

/// Makes the length of a 3E frame good.
fn with_true_length(frame: &[u8]) -> Vec<u8> {
    let mut frame = frame.to_vec();
    let length = frame.len();
    match &mut frame[..] {
        [0x50 | 0xD0, 0, _, _, _, _, _, low, high, ..] => {
            [*low, *high] = (length as u16 - 9).to_le_bytes();
        }
        [b'5' | b'D', b'0', rest @ ..] if length >= 18 => {
            rest[12..16].copy_from_slice(format!("{:04X}", length as u16 - 18).as_bytes());
        }
        _ => {}
    }
    frame
}

/// The requests of the scenarios, two at a time.
pub fn seeds() -> Vec<Vec<u8>> {
    let packets = samples::texts("scn").into_iter().flat_map(|text| samples::packets(&text, "mc"));
    let records = Vec::from_iter(
        packets
            .filter(|packet| packet.0)
            .map(|(_, frame)| record(frame.len() as u8 & STREAM, &frame)),
    );
    records.chunks(2).map(|two| [&[0][..], &two.concat()].concat()).collect()
}
