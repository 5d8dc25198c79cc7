//! An open line, and what is yet to be written to it.

use std::io::{self, ErrorKind, Read, Write};
use std::time::{Duration, Instant};

use mio::event::{Event, Source};
use mio::net::TcpStream;
use mio::{Interest, Registry, Token};
use mio_serial::SerialStream;
use socket2::{SockRef, TcpKeepalive};

/// A peer that leaves this much unread is given nothing more.
const MAX_UNSENT: usize = 16 << 10;
/// After this much silence, TCP asks whether its peer is still there, and again as often.
const KEEPALIVE: Duration = Duration::from_secs(5);

trait Line: Read + Write + Source + Send {}

impl<T: Read + Write + Source + Send> Line for T {}

pub struct Stream {
    line: Box<dyn Line>,
    is_tcp: bool,
    /// A poll tells of each change once, so these stay on until the line says otherwise.
    is_readable: bool,
    is_writable: bool,
    is_closing: bool,
    pub unsent: Vec<u8>,
    /// Nothing is written before then.
    pub quiet_until: Option<Instant>,
    /// The far end of a pty, held so that it does not hang up between clients.
    _far_end: Option<SerialStream>,
}

impl Stream {
    fn new(line: Box<dyn Line>, is_tcp: bool) -> Self {
        Self {
            line,
            is_tcp,
            is_readable: true,
            is_writable: true,
            is_closing: false,
            unsent: Vec::new(),
            quiet_until: None,
            _far_end: None,
        }
    }

    pub fn tcp(socket: TcpStream) -> io::Result<Self> {
        socket.set_nodelay(true)?;
        // It is a help, and the connection works without it.
        let keepalive = TcpKeepalive::new().with_time(KEEPALIVE).with_interval(KEEPALIVE);
        _ = SockRef::from(&socket).set_tcp_keepalive(&keepalive);
        Ok(Self::new(Box::new(socket), true))
    }

    pub fn serial(device: SerialStream) -> Self {
        Self::new(Box::new(device), false)
    }

    /// A new pty, and the path that a client opens.
    pub fn pty() -> io::Result<(Self, String)> {
        let (near_end, far_end, path) = crate::os::open_pty()?;
        Ok((Self { _far_end: Some(far_end), ..Self::serial(near_end) }, path))
    }

    pub fn register(&mut self, registry: &Registry, token: Token) -> io::Result<()> {
        self.line.register(registry, token, Interest::READABLE | Interest::WRITABLE)
    }

    pub fn note(&mut self, event: &Event) {
        self.is_closing |= event.is_read_closed() || event.is_error();
        self.is_readable |= event.is_readable() || self.is_closing;
        self.is_writable |= event.is_writable() || self.is_closing;
    }

    pub fn may_have_input(&self) -> bool {
        self.is_readable
    }

    /// What has come in, which may be nothing. The end of the stream is an error.
    pub fn read<'b>(&mut self, buffer: &'b mut [u8]) -> io::Result<&'b [u8]> {
        let length = match self.is_readable.then(|| self.line.read(buffer)) {
            None => 0,
            // A COM port gives nothing when its read times out.
            Some(Ok(0)) if cfg!(windows) && !self.is_tcp => 0,
            Some(Ok(0)) => {
                return Err(io::Error::new(ErrorKind::UnexpectedEof, "the other end has closed"));
            }
            Some(Ok(length)) => {
                // On Unix a short read has emptied a socket, which spares a call for each request.
                let is_empty = cfg!(unix) && self.is_tcp && length < buffer.len();
                self.is_readable = !is_empty || self.is_closing;
                length
            }
            Some(Err(error)) => {
                self.is_readable = is_worth_another_try(error)?;
                0
            }
        };
        Ok(&buffer[..length])
    }

    pub fn is_congested(&self) -> bool {
        self.unsent.len() >= MAX_UNSENT
    }

    pub fn can_write(&self) -> bool {
        self.is_writable && !self.unsent.is_empty() && self.quiet_until.is_none()
    }

    /// Writes as much as the line takes now.
    pub fn flush(&mut self) -> io::Result<()> {
        while self.can_write() {
            match self.line.write(&self.unsent) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(length) => drop(self.unsent.drain(..length)),
                Err(error) => self.is_writable = is_worth_another_try(error)?,
            }
        }
        Ok(())
    }
}

fn is_worth_another_try(error: io::Error) -> io::Result<bool> {
    match error.kind() {
        ErrorKind::Interrupted => Ok(true),
        ErrorKind::WouldBlock => Ok(false),
        _ => Err(error),
    }
}
