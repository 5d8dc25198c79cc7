//! The command line's grammar.

use std::path::PathBuf;
use std::str::FromStr;

use clap::{Args, Parser, Subcommand, ValueEnum};
use rungvm_serve::LineFormat;
use rungvm_sim::{Address, Time, Value};

const AFTER_HELP: &str = "\
PROGRAM is a project folder or a file: an instruction list (.il, .txt), a GX list (.csv), a GX or
FXGP project (.wpg, .gxw, .pmw), FX step words (.bin), Simple-C (.m, .c), a macro (.mcr) or an
image (.rvm).

Exit status: 0 success; 1 a failed expectation, or a PLC stopped by a fault; 2 bad input or usage.";

/// Runs, tests and builds PLC programs.
#[derive(Debug, Parser)]
#[command(name = "rungvm", version, after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Runs a program on simulated time, and shows how its outputs change
    Run(Run),
    /// Runs test scenarios
    Test {
        /// Scenarios, or folders to search for *.scn
        #[arg(required = true, value_name = "PATH")]
        paths: Vec<PathBuf>,
    },
    /// Compiles and verifies a program, and reports what it needs
    Check { program: PathBuf },
    /// Prints the Cargo arguments that cut a firmware or the C library to what programs need
    Needs {
        #[arg(required = true, value_name = "PROGRAM")]
        programs: Vec<PathBuf>,
    },
    /// Writes a program as an image, as FX step words, as Intel HEX or as C
    Build(Build),
    /// Prints a program's instruction list
    List {
        program: PathBuf,
        /// Prints the bytecode instead
        #[arg(long)]
        bytecode: bool,
        /// With --bytecode, that of a debug image
        #[arg(long, requires = "bytecode")]
        debug: bool,
        /// Adds device comments, labels, statements and notes, as comments
        #[arg(long, conflicts_with = "bytecode")]
        comments: bool,
    },
    /// Runs a program in real time, as a soft PLC that others can talk to
    Serve(Box<crate::serve::Arguments>),
    /// Talks to a PLC over Modbus, T100M+ or Omron host link
    Link(crate::link::Arguments),
}

#[derive(Debug, Args)]
pub struct Run {
    pub program: PathBuf,
    /// Sets an input or memory, at the start or at a time: X0=1, D0=-5@1.5s
    #[arg(long = "set", value_name = "ADDR=VALUE[@TIME]")]
    pub settings: Vec<Setting>,
    /// Runs this many scans
    #[arg(long, value_name = "N", conflicts_with = "duration")]
    pub scans: Option<u64>,
    /// Runs for this long: 500ms, 2s, 3min, 50h [default: 10s past the last --set]
    #[arg(long = "for", value_name = "TIME")]
    pub duration: Option<Time>,
    /// The simulated time of one scan
    #[arg(long, value_name = "TIME", default_value = "1ms")]
    pub period: Time,
    /// Prints these at the end, in place of the timeline: Y0,D0:i32,T0:i16
    #[arg(long, value_name = "ADDR,...", value_delimiter = ',', value_parser = trimmed)]
    pub print: Vec<Address>,
    /// Writes the program's devices, and those of --print, as a value change dump
    #[arg(long, value_name = "FILE")]
    pub vcd: Option<PathBuf>,
    #[command(flatten)]
    pub state: State,
    #[command(flatten)]
    pub macros: Macros,
}

#[derive(Debug, Args)]
pub struct Macros {
    /// Keeps the files of macros in this folder [default: `files` in the project]
    #[arg(long, value_name = "DIR")]
    pub files: Option<PathBuf>,
    /// Lets RUN and RUNW in macros start any program, with your rights
    #[arg(long)]
    pub allow_run: bool,
}

#[derive(Debug, Args)]
pub struct LineOptions {
    /// The speed and format of serial devices that state none: 9600, or 9600,7E2
    #[arg(
        long = "baud",
        value_name = "BAUD[,FORMAT]",
        default_value = "115200,8N1",
        global = true
    )]
    pub format: LineFormat,
}

#[derive(Debug, Args)]
pub struct State {
    /// Keeps retained data in this folder, from one run to the next
    #[arg(long = "state", value_name = "DIR")]
    pub folder: Option<PathBuf>,
    /// Erases what the state folder holds, even if it is damaged
    #[arg(long, requires = "folder")]
    pub discard_state: bool,
    /// Starts with the device memory that is saved in the GX project, over any retained data
    #[arg(long)]
    pub device_memory: bool,
}

#[derive(Debug, Args)]
pub struct Build {
    pub program: PathBuf,
    /// The file to write
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    #[arg(long, value_enum, default_value_t = Format::Image)]
    pub format: Format,
    /// With --format hex, merges the image into this firmware, an ELF or Intel HEX file
    #[arg(long, value_name = "FIRMWARE")]
    pub runtime: Option<PathBuf>,
    /// Keeps one opcode a step, so that a debugger can stop at every line
    #[arg(long)]
    pub debug: bool,
    /// Gives the image every device, not only those that the program and project name
    #[arg(long)]
    pub all_devices: bool,
    /// Keeps labels and tags in the image, so that its host can find them by name
    #[arg(long)]
    pub names: bool,
    /// Uses nothing of a later image format, for an older runtime [default: what --runtime runs]
    #[arg(long, value_name = "VERSION", value_parser = clap::value_parser!(u16).range(1..=2))]
    pub image_format: Option<u16>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// A verified image for the VM (.rvm)
    Image,
    /// FX2N step words, low byte first (.bin)
    Fx,
    /// Intel HEX: the image within its --runtime, or alone from address 0
    Hex,
    /// C source with the image in an array, which is named after the file
    C,
}

fn trimmed(text: &str) -> Result<Address, rungvm_sim::Error> {
    text.trim().parse()
}

/// One `--set`.
#[derive(Clone, Debug)]
pub struct Setting {
    pub address: Address,
    pub value: Value,
    pub time: Time,
}

impl FromStr for Setting {
    type Err = Box<dyn std::error::Error + Send + Sync>;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (address, rest) =
            text.split_once('=').ok_or("write ADDR=VALUE, as in X0=1 or X0=1@2s")?;
        // An @ inside quotes is text.
        let (value, time) =
            rest.rsplit_once('@').filter(|(_, time)| !time.contains('"')).unwrap_or((rest, "0"));
        Ok(Self {
            address: trimmed(address)?,
            value: value.trim().parse()?,
            time: time.trim().parse()?,
        })
    }
}
