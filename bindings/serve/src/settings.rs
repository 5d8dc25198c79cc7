//! How a soft PLC is set up. Each field is an option of `rungvm serve`, which `docs/serve.md` describes.

#![allow(missing_docs)]

use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use crate::transport::{Endpoint, LineFormat, TcpAddress};

#[derive(Debug)]
pub struct Settings {
    pub period: Duration,
    /// The file or folder whose changes go online.
    pub watch: Option<PathBuf>,
    pub is_read_only: bool,
    pub ports: PortSettings,
    pub http: Option<HttpSettings>,
    pub state: Option<StateSettings>,
    pub loads_device_memory: bool,
    pub macro_files: PathBuf,
    pub allows_programs: bool,
}

#[derive(Debug)]
pub struct PortSettings {
    pub modbus_tcp: Vec<TcpAddress>,
    pub mc: Vec<TcpAddress>,
    pub is_mc_octal: bool,
    pub links: Vec<Endpoint>,
    pub fx_port: Option<Endpoint>,
    pub masters: Vec<Attachment>,
    pub fallbacks: Vec<Attachment>,
    pub uart: Option<Endpoint>,
    pub gprs: Option<TcpAddress>,
    /// For links and master ports that state none.
    pub format: LineFormat,
    pub fx_format: LineFormat,
    pub retries_devices: bool,
    pub max_clients: usize,
}

#[derive(Debug)]
pub struct HttpSettings {
    pub address: TcpAddress,
    pub page: Option<PathBuf>,
    pub token_file: Option<PathBuf>,
}

#[derive(Clone, Debug)]
pub struct StateSettings {
    pub folder: PathBuf,
    pub discards: bool,
}

/// A channel of a master port, as `N=DEVICE`.
#[derive(Clone, Debug)]
pub struct Attachment {
    pub port: u8,
    pub endpoint: Endpoint,
}

impl FromStr for Attachment {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbered =
            text.split_once('=').and_then(|(port, rest)| Some((port.parse().ok()?, rest)));
        let (port, endpoint) = numbered.ok_or("write N=DEVICE, as in 1=/dev/ttyUSB0")?;
        Ok(Self { port, endpoint: endpoint.parse()? })
    }
}
