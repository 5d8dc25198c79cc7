//! The soft PLC behind `rungvm serve`, and the client behind `rungvm link`.
//!
//! One thread scans, and between scans serves whichever port is ready, a request at a time. So
//! nothing is locked, and a client can hold a scan up by no more than one request. Whatever may
//! block has a thread of its own: the disk, the log, dialling, compiling and HTTP.
//!
//! The command line is kept from release to release. This Rust API is for it alone, and may change.

mod client;
mod computer;
mod http;
mod log;
mod os;
mod plc;
mod ports;
mod runner;
mod schedule;
mod settings;
mod state;
mod stations;
mod transport;
mod watch;

pub use client::{Client, ClientError};
use rungvm_compiler::Diagnostic;
pub use runner::{Ending, SoftPlc};
pub use settings::{Attachment, HttpSettings, PortSettings, Settings, StateSettings};
pub use transport::{Endpoint, LineFormat, Place, TcpAddress};

/// Why a soft PLC cannot start.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The program cannot run.
    #[error("{0}")]
    Program(Box<Diagnostic>),
    /// A setting is wrong, or what it names cannot be opened.
    #[error("{0}")]
    Setup(String),
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Program(diagnostic.into())
    }
}

impl From<String> for Error {
    fn from(why: String) -> Self {
        Self::Setup(why)
    }
}
