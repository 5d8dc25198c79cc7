//! `rungvm serve`: its grammar, and what it prints.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use rungvm_compiler::Sources;
use rungvm_serve::{
    Attachment, Endpoint, HttpSettings, LineFormat, PortSettings, Settings, SoftPlc, StateSettings,
    TcpAddress,
};
use rungvm_sim::Time;

use crate::arguments::{LineOptions, State};
use crate::inspect::compile;
use crate::outcome::{Failure, Outcome, tell};

const AFTER_HELP: &str = "\
DEVICE is a serial device, with its own speed and format if need be: /dev/ttyUSB0, COM3,9600,7E2.
Or it is `pty`, which makes one and prints its path; or a TCP address. --link and --fx-port listen
on a TCP address, and the others connect to it. A bare port is on loopback.

Only --http has authentication. With the others, whoever reaches a port controls the PLC.

Exit status: 0 a clean end; 1 a fault had stopped the PLC, a station did not confirm that its
outputs are off, or the state is not saved; 2 bad input or usage.";

#[derive(Debug, Args)]
#[command(after_help = AFTER_HELP)]
pub struct Arguments {
    pub program: PathBuf,
    /// Answers Modbus TCP
    #[arg(long, value_name = "[ADDR:]PORT")]
    pub modbus_tcp: Vec<TcpAddress>,
    /// Answers the MC protocol over TCP and UDP: the 1E and 3E frames, in binary and ASCII
    #[arg(long, value_name = "[ADDR:]PORT")]
    pub mc: Vec<TcpAddress>,
    /// Reads the numbers of X and Y in 3E ASCII as octal, not as hexadecimal
    #[arg(long, requires = "mc")]
    pub mc_octal: bool,
    /// Answers T100M+ and Omron host link, and Modbus RTU and ASCII
    #[arg(long, value_name = "DEVICE")]
    pub link: Vec<Endpoint>,
    /// Answers as the programming port of an FX2N
    #[arg(long, value_name = "DEVICE")]
    pub fx_port: Option<Endpoint>,
    /// Attaches a master port of plc.toml: 1=/dev/ttyUSB0, 2=plc7:502
    #[arg(long, value_name = "N=DEVICE")]
    pub master: Vec<Attachment>,
    /// Attaches the fallback channel of a master port
    #[arg(long, value_name = "N=DEVICE")]
    pub fallback: Vec<Attachment>,
    /// Attaches the program's UART, by default at the speed and format of plc.toml
    #[arg(long, value_name = "DEVICE")]
    pub uart: Option<Endpoint>,
    /// Attaches the program's GPRS channel to a TCP peer
    #[arg(long, value_name = "[HOST:]PORT")]
    pub gprs: Option<TcpAddress>,
    /// Starts without serial devices that cannot be opened, and tries them again every second
    #[arg(long)]
    pub retry_devices: bool,
    /// Serves the browser panel and its JSON API. Anywhere but on loopback it needs --http-token-file
    #[arg(long, value_name = "[ADDR:]PORT")]
    pub http: Option<TcpAddress>,
    /// Serves the page in this folder, in place of the built-in panel
    #[arg(long, value_name = "DIR", requires = "http")]
    pub http_page: Option<PathBuf>,
    /// A file that holds the token which the panel asks for
    #[arg(long, value_name = "FILE", requires = "http")]
    pub http_token_file: Option<PathBuf>,
    #[command(flatten)]
    pub line: LineOptions,
    /// The speed and format of --fx-port
    #[arg(long, value_name = "BAUD[,FORMAT]", default_value = "9600,7E1")]
    pub fx_baud: LineFormat,
    /// The time from one scan to the next
    #[arg(long, value_name = "TIME", default_value = "10ms")]
    pub period: Time,
    /// Changes the program online whenever its files change
    #[arg(long)]
    pub watch: bool,
    /// Refuses every write, force, download and change of mode that comes over a link
    #[arg(long)]
    pub read_only: bool,
    /// The most TCP clients at a time
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = clap::value_parser!(u16).range(1..=1000))]
    pub max_clients: u16,
    /// Reports at the end how late scans began
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub state: State,
    #[command(flatten)]
    pub macros: crate::arguments::Macros,
}

impl Arguments {
    fn settings(&self) -> Outcome<Settings> {
        let ports = PortSettings {
            modbus_tcp: self.modbus_tcp.clone(),
            mc: self.mc.clone(),
            is_mc_octal: self.mc_octal,
            links: self.link.clone(),
            fx_port: self.fx_port.clone(),
            masters: self.master.clone(),
            fallbacks: self.fallback.clone(),
            uart: self.uart.clone(),
            gprs: self.gprs.clone(),
            format: self.line.format,
            fx_format: self.fx_baud,
            retries_devices: self.retry_devices,
            max_clients: self.max_clients.into(),
        };
        let http = self.http.clone().map(|address| HttpSettings {
            address,
            page: self.http_page.clone(),
            token_file: self.http_token_file.clone(),
        });
        let discards = self.state.discard_state;
        Ok(Settings {
            period: Duration::from_micros(self.period.micros()),
            watch: self.watch.then(|| self.program.clone()),
            is_read_only: self.read_only,
            ports,
            http,
            state: self.state.folder.clone().map(|folder| StateSettings { folder, discards }),
            loads_device_memory: self.state.device_memory,
            macro_files: self.macros.folder(&self.program)?,
            allows_programs: self.macros.allow_run,
        })
    }
}

pub fn serve(arguments: &Arguments) -> Outcome {
    let sources = Sources::read(&arguments.program)?;
    let program = compile(&sources, false, true)?;
    arguments.state.mention_saved_memory(&program);
    let plc =
        SoftPlc::start(&arguments.settings()?, sources, program).map_err(|why| match why {
            rungvm_serve::Error::Program(diagnostic) => Failure::from(*diagnostic),
            rungvm_serve::Error::Setup(why) => Failure::input(why),
        })?;
    let places: String = plc.places().iter().map(|(name, at)| format!("{name}: {at}\n")).collect();
    // The PLC runs on even if nobody reads this.
    _ = writeln!(io::stdout(), "{places}ready");
    let ending = plc.run();
    if arguments.stats {
        tell(ending.lateness);
    }
    if ending.has_failed { Err(Failure::Program) } else { Ok(()) }
}
