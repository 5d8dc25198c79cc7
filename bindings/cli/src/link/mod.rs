//! `rungvm link`: the PC side of a link.

mod devices;

use std::io::{self, IsTerminal, Write};
use std::thread;
use std::time::Duration;

use clap::{Args, Subcommand, ValueEnum};
use devices::Remote;
use rungvm::{Device, DeviceKind, link};
use rungvm_serve::{Client, ClientError, Endpoint, Place};
use rungvm_sim::Time;

use crate::arguments::LineOptions;
use crate::outcome::{Failure, Outcome, tell};

const AFTER_HELP: &str = "\
Examples:
  rungvm link 5020 read D100 Y0
  rungvm link COM3,9600,7E2 --protocol omron send RD01000002
  rungvm link /dev/ttyUSB0 --protocol t100m watch

Exit status: 0 success; 1 the PLC refused or did not answer; 2 bad input or usage.";

#[derive(Debug, Args)]
#[command(after_help = AFTER_HELP)]
pub struct Arguments {
    /// A serial device, as /dev/ttyUSB0 or COM3,9600,7E2; or [HOST:]PORT
    device: Endpoint,
    /// [default: modbus-tcp over TCP, and modbus-rtu on a serial device]
    #[arg(long, value_enum, global = true)]
    protocol: Option<Protocol>,
    /// The PLC's station number
    #[arg(long, value_name = "N", default_value_t = 1, global = true)]
    station: u8,
    /// The PLC's Modbus map
    #[arg(long, value_enum, default_value_t = Map::T100m, global = true)]
    map: Map,
    /// How long to wait for each reply
    #[arg(long, value_name = "TIME", default_value = "1s", global = true)]
    timeout: Time,
    #[command(flatten)]
    line: LineOptions,
    #[command(subcommand)]
    action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Protocol {
    T100m,
    Omron,
    ModbusRtu,
    ModbusAscii,
    ModbusTcp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Map {
    T100m,
    Fx,
}

#[derive(Debug, Subcommand)]
enum Action {
    /// Sends one command with the station and checksum added, and prints the reply
    Send {
        /// A host-link command, such as RVD0064; for Modbus, function and data in hexadecimal
        #[arg(required = true)]
        command: Vec<String>,
    },
    /// Reads devices: X0, D100, T0 (its contact), T0:i16 (its value), D0:u16, D0:i32
    Read {
        #[arg(required = true, value_name = "ADDR")]
        addresses: Vec<devices::Point>,
    },
    /// Writes devices: Y0=1, D100=-5, D0:i32=100000
    Write {
        #[arg(required = true, value_name = "ADDR=VALUE")]
        settings: Vec<devices::Setting>,
    },
    /// Shows inputs and outputs as they change, until Ctrl-C
    Watch {
        /// Other devices to show
        #[arg(value_name = "ADDR")]
        addresses: Vec<devices::Point>,
        /// How many inputs and outputs to show
        #[arg(long, value_name = "N", default_value_t = 16, value_parser = clap::value_parser!(u16).range(1..=128))]
        points: u16,
        /// The pause between readings
        #[arg(long, value_name = "TIME", default_value = "100ms")]
        every: Time,
        /// Ends after this many readings
        #[arg(long, value_name = "N")]
        count: Option<u64>,
    },
}

impl From<ClientError> for Failure {
    fn from(error: ClientError) -> Self {
        match error {
            ClientError::Request(why) => Self::input(why),
            ClientError::Station(why) => {
                tell(format_args!("error: {why}\n"));
                Self::Program
            }
        }
    }
}

fn open(arguments: &Arguments) -> Outcome<Remote> {
    let is_tcp = matches!(arguments.device.place, Place::Tcp(_));
    let usual = if is_tcp { Protocol::ModbusTcp } else { Protocol::ModbusRtu };
    let protocol = match arguments.protocol.unwrap_or(usual) {
        Protocol::T100m | Protocol::Omron if arguments.map == Map::Fx => {
            return Err(Failure::input("--map fx is for Modbus; the host links have one map"));
        }
        Protocol::T100m => link::Protocol::T100m,
        Protocol::Omron => link::Protocol::Omron,
        Protocol::ModbusRtu => link::Protocol::ModbusRtu,
        Protocol::ModbusAscii => link::Protocol::ModbusAscii,
        Protocol::ModbusTcp => link::Protocol::ModbusTcp,
    };
    let timeout_ms = u16::try_from(arguments.timeout.micros() / 1000).ok();
    let timeout_ms = timeout_ms.filter(|ms| (1..=60_000).contains(ms));
    let timeout_ms = timeout_ms.ok_or_else(|| Failure::input("--timeout is 1ms to 60s"))?;
    let Arguments { device, line, station, .. } = arguments;
    Ok(Remote {
        client: Client::open(device, line.format, protocol, *station, timeout_ms)?,
        map: if arguments.map == Map::Fx { link::Map::Fx } else { link::Map::T100m },
    })
}

pub fn link(arguments: &Arguments) -> Outcome {
    let (mut remote, mut out) = (open(arguments)?, io::stdout().lock());
    match &arguments.action {
        Action::Send { command } => writeln!(out, "{}", remote.client.send(&command.join(" "))?)?,
        Action::Read { addresses } => {
            for point in addresses {
                writeln!(out, "{point} = {}", remote.read(point)?)?;
            }
        }
        Action::Write { settings } => {
            settings.iter().try_for_each(|setting| remote.write(setting))?
        }
        Action::Watch { addresses, points, every, count } => {
            let mut shown = String::new();
            for _ in 0..count.unwrap_or(u64::MAX) {
                let picture = picture(&mut remote, *points, addresses)?;
                if picture != shown {
                    // A terminal is drawn over. Anything else gets each picture in turn.
                    if out.is_terminal() && !shown.is_empty() {
                        write!(out, "\x1B[{}A\x1B[J", shown.lines().count())?;
                    }
                    write!(out, "{picture}")?;
                    shown = picture;
                }
                thread::sleep(Duration::from_micros(every.micros()));
            }
        }
    }
    Ok(())
}

/// Rows of eight inputs beside eight outputs, as on the front of a PLC.
fn picture(remote: &mut Remote, points: u16, others: &[devices::Point]) -> Outcome<String> {
    let mut columns = Vec::new();
    for kind in [DeviceKind::X, DeviceKind::Y] {
        let first =
            Device::new(kind, 0).ok_or_else(|| Failure::input("there is no such device"))?;
        let bits = remote.read_bits(first, points)?;
        let rows = (0..).zip(bits.chunks(8)).map(|(row, bits)| {
            let lamps: String = bits.iter().map(|&on| if on { " 1" } else { " ." }).collect();
            format!("{:<5}{lamps:<16}", format!("{kind}{:o}", 8 * row))
        });
        columns.push(rows.collect::<Vec<_>>());
    }
    let rows = columns[0].iter().zip(&columns[1]);
    let mut picture: String =
        rows.map(|(inputs, outputs)| format!("{inputs}    {}\n", outputs.trim_end())).collect();
    for point in others {
        picture += &format!("{point} = {}\n", remote.read(point)?);
    }
    Ok(picture)
}
