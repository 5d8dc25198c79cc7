//! What a DEVICE on the command line names.

use std::net::{IpAddr, Ipv4Addr, TcpStream, ToSocketAddrs};
use std::path::Path;
use std::str::FromStr;
use std::time::Duration;
use std::{fmt, io};

use super::{LineFormat, Stream};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

/// `HOST:PORT`, or a bare port on loopback.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TcpAddress(pub String);

impl FromStr for TcpAddress {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.rsplit_once(':').unwrap_or(("", text)) {
            (_, port) if port.parse::<u16>().is_err() => {
                Err("write HOST:PORT, or a port from 0 to 65535")
            }
            ("", port) => Ok(Self(format!("{}:{port}", Ipv4Addr::LOCALHOST))),
            _ => Ok(Self(text.into())),
        }
    }
}

/// Where a line leads.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Place {
    /// A pty that is yet to be made.
    Pty,
    /// A serial device, by its path or as `COM3`.
    Serial(String),
    /// A TCP address.
    Tcp(TcpAddress),
}

/// A line, as `PLACE[,BAUD[,FORMAT]]`.
#[derive(Clone, Debug)]
pub struct Endpoint {
    /// Where it leads.
    pub place: Place,
    /// Its own speed and format, if it states a speed.
    format: Option<LineFormat>,
    states_only_speed: bool,
}

impl Endpoint {
    /// What it states, and the rest from `usual`.
    pub(crate) fn format_or(&self, mut usual: LineFormat) -> LineFormat {
        match self.format {
            Some(own) if self.states_only_speed => usual.timing.baud = own.timing.baud,
            Some(own) => usual = own,
            None => {}
        }
        usual
    }
}

impl From<TcpAddress> for Endpoint {
    fn from(address: TcpAddress) -> Self {
        Self { place: Place::Tcp(address), format: None, states_only_speed: false }
    }
}

impl FromStr for Endpoint {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // A path may have a comma of its own.
        let name_starts = text.rfind('/').unwrap_or(0);
        let comma = text[name_starts..].find(',').filter(|_| !Path::new(text).exists());
        let (name, format) = text.split_at(comma.map_or(text.len(), |at| name_starts + at));
        let states_only_speed = format.matches(',').count() == 1;
        let format = format.strip_prefix(',').map(str::parse).transpose()?;
        let is_path = name.contains('/')
            || !(name.contains(':') || name.bytes().all(|byte| byte.is_ascii_digit()));
        let place = match name {
            "pty" => Place::Pty,
            _ if name.contains("://") || name.parse::<IpAddr>().is_ok() => {
                return Err("write a TCP address as HOST:PORT");
            }
            _ if is_path => Place::Serial(name.into()),
            _ if format.is_some() => return Err("a TCP address has no speed or format"),
            _ => Place::Tcp(name.parse()?),
        };
        Ok(Self { place, format, states_only_speed })
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Pty => "pty",
            Self::Serial(name) | Self::Tcp(TcpAddress(name)) => name,
        })
    }
}

impl Place {
    pub(crate) fn is_serial(&self) -> bool {
        matches!(self, Self::Serial(_))
    }

    /// Opens a device, or connects. This may wait, so a PLC does it on another thread.
    pub(crate) fn open(&self, format: LineFormat) -> io::Result<Stream> {
        match self {
            Self::Pty => Err(io::Error::other("give the path that `serve` printed for its pty")),
            Self::Serial(name) => format.open(name).map(Stream::serial),
            Self::Tcp(TcpAddress(name)) => {
                let mut outcome = Err(io::Error::other("the name has no address"));
                for address in name.to_socket_addrs()? {
                    outcome =
                        outcome.or_else(|_| TcpStream::connect_timeout(&address, CONNECT_TIMEOUT));
                }
                let socket = outcome?;
                socket.set_nonblocking(true)?;
                Stream::tcp(mio::net::TcpStream::from_std(socket))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With the speed and the data bits, where those of 1200,7E1 are usual.
    fn parsed(text: &str) -> (Place, u32, u8) {
        let endpoint: Endpoint = text.parse().unwrap();
        let format = endpoint.format_or("1200,7E1".parse().unwrap());
        (endpoint.place, format.timing.baud, format.data_bits)
    }

    #[test]
    fn a_serial_device_can_have_its_own_speed_and_format() {
        let serial = |name: &str| Place::Serial(name.into());
        assert_eq!(parsed("COM10"), (serial("COM10"), 1200, 7));
        assert_eq!(parsed("COM3,9600,8e2"), (serial("COM3"), 9600, 8));
        assert_eq!(parsed("/a,b/1:2,300"), (serial("/a,b/1:2"), 300, 7));
        assert_eq!(parsed("502").0, Place::Tcp(TcpAddress("127.0.0.1:502".into())));
    }

    #[test]
    fn slips_are_refused() {
        for wrong in
            ["plc:502,9600", "COM3,", "COM3,fast", "COM3,9600,9N1", "10.0.0.7", "tcp://plc:1"]
        {
            assert!(wrong.parse::<Endpoint>().is_err(), "{wrong}");
        }
    }
}
