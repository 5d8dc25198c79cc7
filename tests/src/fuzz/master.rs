//! The replies that a master port gets, to a program's requests and to its polling table.

use std::sync::LazyLock;

use rungvm::hal::{Request, Stations};
use rungvm::link::{Line, Master, PortSettings};
use rungvm_compiler::Program;

use super::bench::{self, Board};
use super::frames::{Framing, record, records};
use super::samples;

const PROTOCOLS: [&str; 5] = ["modbus-rtu", "modbus-ascii", "modbus-tcp", "t100m", "omron"];
const POLLS: &str = "poll = [
    { station = 2, read = 'holding-registers', address = 1000, devices = 'D0-D1', status = 'D10' },
    { station = 2, write = 'coils', address = 260, devices = 'M0-M19', status = 'M30' },
    { station = 2, read = 'discrete-inputs', address = 3, devices = 'X20-X47', on_lost = 'zero' },
    { station = 3, write = 'coils', address = 0, devices = 'Y0-Y1', function = 5 },
    { station = 2, write = 'holding-registers', address = 1000, devices = 'D0-D2' }]";
const ECHO: u8 = 0x80;
/// A record that holds a request of the program, in the form of a Modbus or host-link message.
const REQUEST: u8 = 0x40;
const TIME_OUT: u8 = 0x20;
const STOP: u8 = 0x07;

/// Each protocol without the polling table, and then with it.
static PROGRAMS: LazyLock<[Program; 10]> = LazyLock::new(|| {
    std::array::from_fn(|number| {
        let (protocol, polls) = (PROTOCOLS[number % 5], if number < 5 { "" } else { POLLS });
        let port =
            format!("port = 1\nprotocol = '{protocol}'\nfallback = 'modbus-rtu'\nretries = 1");
        bench::program(&format!("-- plc.toml --\n[[link.master]]\n{port}\n{polls}"), false)
    })
});

/// Takes a byte that picks the settings, and then a record for each request or reply.
pub fn run(input: &[u8]) {
    let Some((&settings, input)) = input.split_first() else { return };
    bench::with_vm(&PROGRAMS[usize::from((settings & !ECHO) % 10)], |vm| {
        let mut port = PortSettings::of(vm.image()).next().unwrap();
        port.echo = settings & ECHO != 0;
        let (mut master, mut board) = (Master::<1>::new([port]).unwrap(), Board::default());
        let mut asked = (Line { port: 1, is_fallback: false }, Vec::new());
        for (kind, body) in records(input) {
            let framing = Framing::of(kind & 7);
            if kind & REQUEST == 0 {
                let mut frame = framing.seal(body);
                if let (Framing::Tcp, Some(transaction)) = (framing, asked.1.get(..2)) {
                    frame[..2].copy_from_slice(transaction);
                }
                master.receive(asked.0, &frame);
            } else {
                ask(&mut master, framing, body);
            }
            if kind == STOP {
                vm.stop(&mut board);
                master.follow_outputs(vm);
            }
            for _ in 0..2 {
                board.now_us += if kind & TIME_OUT == 0 { 10_000 } else { 600_000 };
                vm.scan(&mut board).unwrap();
                master.run(Some(vm), board.now_us, &mut |line, frame| {
                    asked = (line, frame.collect())
                });
            }
            _ = master.poll(1, &mut [0; 128][..128 >> (kind >> 3 & 3)]);
        }
    });
}

fn ask(master: &mut Master<1>, framing: Framing, message: &[u8]) {
    let (station, request, data) = match *message {
        _ if framing == Framing::HostLink => {
            (2, Request::HostCommand(message.len() as u16), message)
        }
        [station, function @ (1..=6 | 15 | 16), a, b, c, d, ref data @ ..] => {
            let (address, count) = (u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]));
            (station, Request::Modbus { function, address, count }, data)
        }
        [station, ref data @ ..] => (station, Request::RawModbus(data.len() as u16), data),
        [] => return,
    };
    let word = |pair: &[u8]| u16::from_le_bytes([pair[0], *pair.get(1).unwrap_or(&0)]);
    _ = master.start(1, station, request, &data.chunks(2).map(word).collect::<Vec<_>>());
}

/// The dialogues of the scenarios, with and without the polling table.
pub fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for scenario in samples::texts("scn") {
        let is_used = |name: &&str| scenario.contains(&format!("protocol = \"{name}\""));
        let Some(protocol) = PROTOCOLS.iter().position(is_used) else { continue };
        let (mut asking, mut polling) = (vec![protocol as u8], vec![protocol as u8 + 5, 0, 0]);
        for (is_reply, frame) in samples::packets(&scenario, "master") {
            let (framing, body) = Framing::open(&frame);
            asking.extend(record(framing as u8 | if is_reply { 0 } else { REQUEST }, &body));
            if is_reply {
                polling.extend(record(framing as u8, &body));
            }
        }
        seeds.extend([asking, polling]);
    }
    seeds
}
