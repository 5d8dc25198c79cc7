//! Slaves, with byte streams that are cut anywhere, damaged or refused.

use proptest::prelude::*;
use proptest::sample::select;
use rungvm::Mode;
use rungvm::link::{
    Access, FxPort, ModbusTcp, NotModbus, ProgramMemory, Slave, fill_program_memory,
};

use super::plc;
use crate::support::{Board, cases, device, options, power_on, project};

type Exchange = (&'static [u8], &'static [u8]);

const SERIAL: &[Exchange] = &[
    (b"RI00*\r", b"RI00*\r"),
    (b"@01WVD03E804D208*\r", b"@01WVD04*\r"),
    (b"@01WV$PPump0C*\r\n", b"@01WV$64*\r"),
    (b"@01RD0001000157*\r\n", b"@01RD00000057*\r"),
    (b"@00MS5E*\r", b""),
    (b":0106044B04D2D4\r\n", b":0106044B04D2D4\r\n"),
    (b"\x01\x03\x13\x88\x00\x01\x00\xA4", b"\x01\x83\x02\xC0\xF1"),
    (b"\x01\x0F\x01\x00\x00\x03\x01\x05\x4E\x85", b"\x01\x0F\x01\x00\x00\x03\x14\x36"),
    (b"\x05\x03\x03\xE8\x00\x01\x05\xFE", b""),
];
const TCP: &[Exchange] = &[
    (b"\0\x01\0\0\0\x06\x01\x03\x03\xE8\0\x02", b"\0\x01\0\0\0\x07\x01\x03\x04\0\0\0\0"),
    (b"\x12\x34\0\0\0\x02\xFF\x41", b"\x12\x34\0\0\0\x03\xFF\xC1\x01"),
    (b"\0\x02\0\0\0\x06\x09\x03\0\0\0\x01", b"\0\x02\0\0\0\x03\x09\x83\x0B"),
];
const FX: &[Exchange] = &[
    (b"\x05", b"\x06"),
    (b"\x0200E0202\x036C", b"\x02F65E\x03F9"),
    (b"\x0211000023412\x0321", b"\x06"),
    (b"\x02E41805C0F00\x0363", b"\x0218060\x0302"),
    (b"\x0200E0202\x0300", b"\x15"),
];

/// As little program memory as a small device might lend.
struct Small([u8; 128], [u8; 128]);

impl ProgramMemory for Small {
    fn stored(&self) -> &[u8] {
        &self.0
    }

    fn draft(&mut self) -> &mut [u8] {
        &mut self.1
    }

    fn commit_parameters(&mut self) {}

    fn commit_program(&mut self, _: &rungvm::Image<'_>) -> bool {
        false
    }
}

/// What the serial, TCP and FX ports of one PLC each reply to their stream, in pieces of this size.
fn replies(
    vm: &mut rungvm::Vm<'_>,
    access: Access,
    streams: [&[u8]; 3],
    piece: usize,
) -> [Vec<u8>; 3] {
    let (hal, mut memory) = (&mut Board::default(), Small([0; _], [0; _]));
    fill_program_memory(&mut memory.0, b"\x00\x24\x00\xC5\x0F\x00");
    let (mut slave, mut server, mut port) =
        (Slave::new(access), ModbusTcp::new(access), FxPort::new(access));
    let [mut serial, mut tcp, mut fx] = Default::default();
    for bytes in streams[0].chunks(piece) {
        slave.receive(vm, hal, bytes, &mut |frame| Vec::extend(&mut serial, frame));
    }
    _ = streams[1].chunks(piece).try_for_each(|bytes| {
        server.receive(vm, hal, bytes, &mut |frame| Vec::extend(&mut tcp, frame))
    });
    for bytes in streams[2].chunks(piece) {
        port.receive(vm, hal, &mut memory, bytes, &mut |frame| Vec::extend(&mut fx, frame));
    }
    [serial, tcp, fx]
}

/// Some exchanges end to end: the requests, and the replies.
fn dialogue(known: &'static [Exchange]) -> impl Strategy<Value = (Vec<u8>, Vec<u8>)> {
    prop::collection::vec(select(known), 1..12).prop_map(|all| {
        let (requests, replies): (Vec<_>, Vec<_>) = all.into_iter().unzip();
        (requests.concat(), replies.concat())
    })
}

/// A host-link frame with a good check and doubtful contents.
fn doubtful_frame() -> impl Strategy<Value = Vec<u8>> {
    let text = "(@01)?([RW][RDHLJCGIOTMmUu]|[RW]V[IDSH$]|QQMR|QQIR|K[SR]|TS|SC)?((CIO |DM  |TIM )?(0000|0001|0999|4000|9999|FFFF|[0-9A-F]{1,2})(CH|,)?){0,4}";
    (text, any::<bool>()).prop_map(|(text, is_last)| {
        let check = text.bytes().fold(0, |check, byte| check ^ byte);
        format!("{text}{check:02X}{}\r", if is_last { "*" } else { "" }).into_bytes()
    })
}

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn any_split_gives_the_same_replies(
        serial in dialogue(SERIAL), tcp in dialogue(TCP), fx in dialogue(FX), piece in 1..300usize,
    ) {
        let found = replies(&mut plc(""), Access::ReadWrite, [&serial.0, &tcp.0, &fx.0], piece);
        prop_assert_eq!(found, [serial.1, tcp.1, fx.1]);
    }

    #[test]
    fn ports_recover_from_anything(
        noise in prop::collection::vec(any::<u8>(), 0..700),
        frames in prop::collection::vec(doubtful_frame(), 0..30),
        body in "(0|1|7|E00|E10|E01|E11|E41|E7)(1400|1790|805C|FFFF|[0-9A-F]{4})(01|02|FF)?(FFFF|[0-9A-F]{2})?",
        pdu in prop::collection::vec(select(&[0u8, 1, 2, 3, 5, 6, 15, 16, 0xA7, 0xFF][..]), 1..9),
    ) {
        // Spaces end whatever binary frame the noise seems to begin.
        let serial = [&noise, &[b' '; 300][..], b"\r", &frames.concat(), b"@01IR5A*\r"].concat();
        let tcp = [&[0, 0, 0, 0, 0, pdu.len() as u8 + 1, 1], &pdu[..], TCP[1].0].concat();
        let sum = body.bytes().fold(3, u8::wrapping_add);
        let fx = [noise, format!("\x02{body}\x03{sum:02X}\x05").into_bytes()].concat();
        let [serial, tcp, fx] = replies(&mut plc(""), Access::ReadWrite, [&serial, &tcp, &fx], 64);
        prop_assert!(serial.ends_with(b"@01IR015B*\r") && tcp.ends_with(TCP[1].1) && fx.ends_with(b"\x06"));
    }
}

#[test]
fn read_only_ports_refuse_every_change() {
    let mut vm = plc("[link]\nstation = 0");
    let serial = b"WVD006404D2*\rC2*\rIW0A*\r@00WD010004D220*\r@00KSCIO 00160238*\rRVD0064*\r";
    let tcp = b"\0\x01\0\0\0\x06\0\x06\x04\x4B\x04\xD2";
    let fx = b"\x0211000023412\x0321\x02E7250E\x035B\x02E11805C06022403C50F00\x0369";
    let [serial, tcp, fx] = replies(&mut vm, Access::ReadOnly, [serial, tcp, fx], 64);
    assert_eq!(serial, b"ER*\rER*\rER*\r@00WD0152*\r@00KS0159*\rRVD0000*\r");
    assert_eq!((&tcp[..], &fx[..]), (&b"\0\x01\0\0\0\x03\0\x86\x01"[..], &[0x15; 3][..]));
    assert_eq!((vm.mode(), vm.station(), vm.word(device("D0"))), (Mode::Run, None, Ok(0)));
}

#[test]
fn a_trimmed_image_takes_writes_only_to_what_it_has() {
    let list = "LD X0\nOUT M5\nLD M21\nMOV K1 D100\nEND";
    let mut vm = power_on(project(&[("main.il", list)], &options(false, false)).bytes());
    let (m5, m30) = (b"\x01\x05\x04\x05\xFF\0\x9D\x0B", b"\x01\x05\x04\x1E\xFF\0\xED\x0C");
    let d0_m100_d100 = b"\x0211000023412\x0321\x0276408\x030C\x02110C8023412\x033C";
    let streams = [&[*m5, *m30].concat(), &b""[..], d0_m100_d100];
    let [serial, _, fx] = replies(&mut vm, Access::ReadWrite, streams, 8);
    assert_eq!((serial, fx), ([m5, &b"\x01\x85\x02\xC3\x51"[..]].concat(), vec![0x15, 0x15, 0x06]));
    assert_eq!((vm.bit(device("M5")), vm.word(device("D100"))), (Ok(true), Ok(0x1234)));
}

#[test]
fn a_stream_that_is_not_modbus_is_reported() {
    let (vm, hal) = (&mut plc(""), &mut Board::default());
    assert_eq!(
        ModbusTcp::default().receive(vm, hal, b"GET / HTTP/1.1", &mut |_| {}),
        Err(NotModbus)
    );
}

#[test]
fn each_port_fits_a_small_device() {
    assert!(
        size_of::<Slave>() <= 900 && size_of::<FxPort>() <= 600 && size_of::<ModbusTcp>() <= 300
    );
    assert!(size_of::<rungvm::link::Master<1>>() <= 1500);
    assert!(size_of::<rungvm::link::McPort>() <= 2100);
}
