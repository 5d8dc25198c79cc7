//! The MC protocol as a stream, and at its limits.

use proptest::prelude::*;
use rungvm::Vm;
use rungvm::link::{Access, McPort, WrongProtocol};

use super::plc;
use crate::support::{Board, cases, device};

fn frame_3e(body: &[u8]) -> Vec<u8> {
    let length = (2 + body.len() as u16).to_le_bytes();
    [&[0x50, 0, 0, 0xFF, 0xFF, 3, 0], &length[..], &[4, 0], body].concat()
}

/// A batch read or write of D, from D0.
fn words_3e(command: u16, count: u16, values: &[u16]) -> Vec<u8> {
    let head = [command, 0, 0, 0xA800, count];
    frame_3e(&Vec::from_iter(head.iter().chain(values).flat_map(|word| word.to_le_bytes())))
}

fn replies<const BYTES: usize>(
    port: &mut McPort<BYTES>,
    vm: &mut Vm<'_>,
    stream: &[u8],
    piece: usize,
) -> Vec<Vec<u8>> {
    let (mut replies, board) = (Vec::new(), &mut <Board>::default());
    for bytes in stream.chunks(piece) {
        port.receive(vm, board, bytes, &mut |reply| replies.push(reply.collect())).unwrap();
    }
    replies
}

fn end_code(reply: &[u8]) -> u16 {
    u16::from_le_bytes([reply[9], reply[10]])
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn the_four_forms_share_a_stream_in_pieces_of_any_size(
        values in prop::collection::vec(any::<u16>(), 1..=960),
        piece in 1..3000usize,
    ) {
        let stream = [
            &words_3e(0x1401, values.len() as u16, &values)[..],
            b"01FF000A4420000000000100",
            &[1, 0xFF, 0, 0, 0, 0, 0, 0, 0x20, 0x44, 1, 0],
            b"500000FF03FF000018000404010000D*0000000001",
            &words_3e(0x0401, values.len() as u16, &[]),
        ];
        let found = replies(&mut <McPort>::new(Access::ReadWrite), &mut plc(""), &stream.concat(), piece);
        let first = values[0];
        prop_assert_eq!(found.len(), 5);
        prop_assert_eq!(&found[1], &format!("8100{first:04X}").into_bytes());
        prop_assert_eq!(&found[2], &[0x81, 0, first as u8, (first >> 8) as u8]);
        prop_assert_eq!(&found[3], &format!("D00000FF03FF0000080000{first:04X}").into_bytes());
        prop_assert_eq!(&found[4][11..], Vec::from_iter(values.iter().flat_map(|word| word.to_le_bytes())));
    }
}

#[test]
fn a_request_without_room_is_refused_and_the_next_is_served() {
    let stream = [words_3e(0x1401, 100, &[7; 100]), words_3e(0x1401, 1, &[9])].concat();
    let mut vm = plc("");
    let found = replies(&mut McPort::<64>::new(Access::ReadWrite), &mut vm, &stream, 50);
    assert_eq!(Vec::from_iter(found.iter().map(|reply| end_code(reply))), [0xC061, 0]);
    assert_eq!(["D0", "D1"].map(|name| vm.word(device(name))), [Ok(9), Ok(0)]);
}

#[test]
fn a_read_only_port_refuses_every_change() {
    let (mut port, mut vm) = (<McPort>::new(Access::ReadOnly), plc(""));
    let mut ask = |request: &[u8]| replies(&mut port, &mut vm, request, 99).concat();
    assert_eq!(end_code(&ask(&words_3e(0x0401, 1, &[]))), 0);
    for body in [
        &[1, 0x14, 0, 0, 0, 0, 0, 0xA8, 1, 0, 7, 0][..],
        &[1, 0x14, 1, 0, 0, 0, 0, 0x90, 1, 0, 0x10],
        &[2, 0x14, 0, 0, 1, 0, 0, 0, 0, 0xA8, 7, 0],
        &[2, 0x14, 1, 0, 1, 0, 0, 0, 0x90, 1],
        &[1, 0x10, 0, 0, 1, 0, 0, 0],
        &[2, 0x10, 0, 0, 1, 0],
    ] {
        assert_eq!(end_code(&ask(&frame_3e(body))), 0xC05F, "{body:02X?}");
    }
    for (request, reply) in [
        ("02FF000A4D2000000000010010", "825B1100"),
        ("03FF000A44200000000001000007", "835B1100"),
        ("04FF000A01004D200000000001", "845B1100"),
        ("05FF000A01004420000000000007", "855B1100"),
        ("13FF000A", "935B1800"),
        ("14FF000A", "945B1800"),
    ] {
        assert_eq!(ask(request.as_bytes()), reply.as_bytes());
    }
    assert_eq!((vm.word(device("D0")), vm.bit(device("M0"))), (Ok(0), Ok(false)));
    assert_eq!(vm.mode(), rungvm::Mode::Run);
}

#[test]
fn terminals_can_be_numbered_in_octal() {
    let (mut port, mut vm) = (<McPort>::new(Access::ReadWrite).with_octal_terminals(), plc(""));
    replies(&mut port, &mut vm, b"500000FF03FF000019000414010001Y*00004500011", 99);
    assert_eq!(vm.bit(device("Y45")), Ok(true));
}

#[test]
fn a_browser_is_not_listened_to() {
    for request in ["POST / HTTP/1.1\r\n", "GET / HTTP/1.1\r\n", "OPTIONS * HTTP/1.1\r\n"] {
        let (mut port, board) = (<McPort>::new(Access::ReadWrite), &mut <Board>::default());
        let outcome = port.receive(&mut plc(""), board, request.as_bytes(), &mut |_| panic!());
        assert_eq!(outcome, Err(WrongProtocol));
    }
}
