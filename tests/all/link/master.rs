//! The master, as a program sees it through `Stations`.

use std::task::Poll;

use proptest::prelude::*;
use proptest::sample::select;
use rungvm::hal::{Request, StationError, Stations};
use rungvm::link::{Line, Master, ModbusTcp, PortSettings, Protocol, Slave};
use rungvm::{Device, DeviceKind, Parity, SerialFormat, Vm};

use super::{plc, rtu};
use crate::support::{Board, cases};

/// A master whose line leads to one of our own slaves, which the scenarios vouch for.
struct Bench {
    master: Master<1>,
    protocol: Protocol,
    remote: Vm<'static>,
    board: Board,
}

impl Bench {
    fn new(protocol: Protocol) -> Self {
        let master = Master::new([PortSettings::new(1, protocol)]).unwrap();
        Self { master, protocol, remote: plc(""), board: Board::default() }
    }

    fn ask(
        &mut self,
        station: u8,
        request: Request,
        data: &[u16],
    ) -> Result<[u16; 125], StationError> {
        let Self { master, protocol, remote, board } = self;
        master.start(1, station, request, data).unwrap();
        for _ in 0..2000 {
            let (mut words, mut sent, mut reply) = ([0; 125], None, Vec::new());
            if let Poll::Ready(outcome) = master.poll(1, &mut words) {
                return outcome.map(|()| words);
            }
            board.now_us += 1000;
            master.run(None, board.now_us, &mut |line, frame| {
                sent = Some((line, Vec::from_iter(frame)))
            });
            let Some((line, frame)) = sent else { continue };
            match protocol {
                Protocol::ModbusTcp => ModbusTcp::default()
                    .receive(remote, board, &frame, &mut |frame| reply.extend(frame))
                    .unwrap(),
                _ => Slave::default()
                    .receive(remote, board, &frame, &mut |frame| reply.extend(frame)),
            }
            reply.chunks(7).for_each(|piece| master.receive(line, piece));
        }
        panic!("the request never ended");
    }

    fn command(&mut self, text: &str) -> Result<String, StationError> {
        let pair = |pair: &[u8]| u16::from_le_bytes([pair[0], *pair.get(1).unwrap_or(&0)]);
        let words: Vec<_> = text.as_bytes().chunks(2).map(pair).collect();
        let reply = self.ask(1, Request::HostCommand(text.len() as u16), &words)?;
        Ok(reply
            .into_iter()
            .flat_map(u16::to_le_bytes)
            .take_while(|&byte| byte != 0)
            .map(char::from)
            .collect())
    }
}

const PROTOCOLS: &[Protocol] = &[
    Protocol::T100m,
    Protocol::Omron,
    Protocol::ModbusRtu,
    Protocol::ModbusAscii,
    Protocol::ModbusTcp,
];

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn registers_and_coils_go_there_and_back(
        protocol in select(PROTOCOLS),
        values in prop::collection::vec(any::<u16>(), 1..=123),
        (first, bits) in (0..200u16, 1..=16u16),
    ) {
        let (mut bench, count) = (Bench::new(protocol), values.len() as u16);
        let modbus = |function, address, count| Request::Modbus { function, address, count };
        bench.ask(1, modbus(16, 1000 + first, count), &values).unwrap();
        prop_assert_eq!(bench.remote.word(Device::new(DeviceKind::D, first + 1).unwrap()), Ok(values[0] as i16));
        prop_assert_eq!(&bench.ask(1, modbus(3, 1000 + first, count), &[]).unwrap()[..values.len()], &values[..]);

        bench.ask(1, modbus(15, 1024 + first, bits), &values[..1]).unwrap();
        prop_assert_eq!(bench.remote.bit(Device::new(DeviceKind::M, first).unwrap()), Ok(values[0] & 1 == 1));
        prop_assert_eq!(bench.ask(1, modbus(1, 1024 + first, 16), &[]).unwrap()[0], values[0] & u16::MAX >> (16 - bits));
    }
}

#[test]
fn host_commands_work_with_or_without_a_station() {
    let mut bench = Bench::new(Protocol::ModbusRtu);
    assert_eq!(bench.command("WVIK0000DDD5").as_deref(), Ok("WVI"));
    assert_eq!(bench.command("@01RVIK").as_deref(), Ok("@01RVI0000DDD5"));
    assert_eq!(bench.command("RVD0FA1"), Err(StationError::Refused(1)));
    assert_eq!(bench.command("@02RVIK"), Err(StationError::NoAnswer));
}

#[test]
fn each_station_has_a_status_and_a_port_can_be_turned_off() {
    let mut bench = Bench::new(Protocol::ModbusRtu);
    let read = |address| Request::Modbus { function: 3, address, count: 1 };
    assert_eq!(bench.ask(2, read(0), &[]).err(), Some(StationError::NoAnswer));
    assert_eq!(bench.ask(1, read(5000), &[]).err(), Some(StationError::Refused(2)));
    let statuses = [1, 2, 3].map(|station| bench.master.status(1, station));
    assert_eq!(statuses, [Err(StationError::Refused(2)), Err(StationError::NoAnswer), Ok(())]);

    bench.master.enable(1, false);
    bench.master.start(1, 1, read(0), &[]).unwrap();
    assert_eq!(bench.master.poll(1, &mut []), Poll::Ready(Err(StationError::NoAnswer)));
    bench.master.enable(1, true);
    assert!(bench.ask(1, read(0), &[]).is_ok() && bench.master.status(1, 1).is_ok());
}

#[test]
fn registers_that_spell_a_refusal_are_read_as_data() {
    let mut bench = Bench::new(Protocol::ModbusRtu);
    let bytes = [rtu(&[1, 0x83, 2]), vec![0]].concat();
    let values = Vec::from_iter(bytes.chunks(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]])));
    let modbus = |function| Request::Modbus { function, address: 1000, count: 3 };
    bench.ask(1, modbus(16), &values).unwrap();
    assert_eq!(bench.ask(1, modbus(3), &[]).unwrap()[..3], values);
}

/// How long a master leaves the line alone after it has handed over a broadcast of 60 registers.
fn pause_after_a_broadcast_ms(protocol: Protocol, format: Option<SerialFormat>) -> u64 {
    let mut master = Master::<1>::new([PortSettings::new(1, protocol)]).unwrap();
    if let Some(format) = format {
        master.set_format(Line { port: 1, is_fallback: false }, format);
    }
    let write = Request::Modbus { function: 16, address: 0, count: 60 };
    let mut sent_ms = Vec::new();
    for now_ms in 0..5000 {
        if master.poll(1, &mut []).is_ready() {
            master.start(1, 0, write, &[0; 60]).unwrap();
        }
        master.run(None, 1000 * now_ms, &mut |_, frame| {
            assert_eq!(frame.count(), if protocol == Protocol::ModbusRtu { 129 } else { 259 });
            sent_ms.push(now_ms);
        });
    }
    sent_ms[1] - sent_ms[0]
}

#[test]
fn the_turnaround_starts_when_a_broadcast_has_left_the_wire() {
    let even = |baud| Some(SerialFormat::new(baud, Parity::Even, 1));
    // The frame's characters of 11 bits, a silence, and 100 ms.
    for (protocol, format, least_ms) in [
        (Protocol::ModbusRtu, None, 148 + 4 + 100),
        (Protocol::ModbusRtu, even(1200), 1182 + 32 + 100),
        (Protocol::ModbusRtu, even(115_200), 12 + 2 + 100),
        (Protocol::ModbusAscii, even(9600), 297 + 4 + 100),
    ] {
        let pause_ms = pause_after_a_broadcast_ms(protocol, format);
        assert!((least_ms..least_ms + 4).contains(&pause_ms), "{format:?}: {pause_ms}");
    }
}
