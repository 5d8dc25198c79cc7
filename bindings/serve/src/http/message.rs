//! One HTTP request and its response, within limits of size and time.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::time::{Duration, Instant};

const MAX_REQUEST_BYTES: usize = 64 << 10;
/// For the whole of a request, and again for the whole of its response.
const PATIENCE: Duration = Duration::from_secs(10);

/// The page may load only its own files, and no other page may frame it.
const SAFETY_HEADERS: &str = "\
Content-Security-Policy: default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; \
style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'\r\n\
X-Content-Type-Options: nosniff\r\nCache-Control: no-store\r\nConnection: close\r\n";

pub struct Request {
    pub method: String,
    pub path: String,
    headers: Vec<(String, String)>,
    pub body: Vec<u8>,
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        let found = self.headers.iter().find(|(own, _)| own.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.as_str())
    }

    /// `None` while more is to come.
    fn parse(bytes: &[u8]) -> Result<Option<Self>, Response> {
        let bad = |why: &str| Response::error("400 Bad Request", why);
        let too_large =
            || Response::error("413 Content Too Large", "a request may have up to 64 KB");
        let mut headers = [httparse::EMPTY_HEADER; 64];
        let mut head = httparse::Request::new(&mut headers);
        let parsed = head.parse(bytes).map_err(|why| bad(&why.to_string()))?;
        let httparse::Status::Complete(body_start) = parsed else {
            return if bytes.len() > MAX_REQUEST_BYTES { Err(too_large()) } else { Ok(None) };
        };
        let owned = |header: &httparse::Header<'_>| {
            (header.name.to_owned(), String::from_utf8_lossy(header.value).into_owned())
        };
        let request = Self {
            method: head.method.unwrap_or_default().into(),
            path: head.path.and_then(|path| path.split('?').next()).unwrap_or_default().into(),
            headers: head.headers.iter().map(owned).collect(),
            body: Vec::new(),
        };
        if request.header("transfer-encoding").is_some() {
            return Err(Response::error("411 Length Required", "send a Content-Length"));
        }
        let length = request.header("content-length").unwrap_or("0").parse::<usize>();
        let end = length.or(Err(bad("Content-Length is not a number")))?.saturating_add(body_start);
        if end > MAX_REQUEST_BYTES {
            return Err(too_large());
        }
        Ok(bytes.get(body_start..end).map(|body| Self { body: body.to_vec(), ..request }))
    }
}

pub struct Response {
    status: &'static str,
    content_type: &'static str,
    body: Vec<u8>,
}

impl Response {
    pub fn ok(content_type: &'static str, body: impl Into<Vec<u8>>) -> Self {
        Self { status: "200 OK", content_type, body: body.into() }
    }

    pub fn json(value: &serde_json::Value) -> Self {
        Self::ok("application/json", value.to_string())
    }

    pub fn error(status: &'static str, why: impl ToString) -> Self {
        Self { status, ..Self::json(&serde_json::json!({ "error": why.to_string() })) }
    }

    fn into_bytes(self) -> Vec<u8> {
        let Self { status, content_type, body } = self;
        let demanded = match &status[..3] {
            "401" => "WWW-Authenticate: Bearer\r\n",
            "405" => "Allow: GET, POST\r\n",
            _ => "",
        };
        let head = format!(
            "HTTP/1.1 {status}\r\nContent-Type: {content_type}\r\nContent-Length: {}\r\n{demanded}{SAFETY_HEADERS}\r\n",
            body.len()
        );
        [head.into_bytes(), body].concat()
    }
}

/// A stream that fails once its time is up, however slowly the client trickles.
struct Timed {
    stream: TcpStream,
    deadline: Instant,
}

impl Timed {
    fn time_left(&self) -> io::Result<Option<Duration>> {
        let left = self.deadline.checked_duration_since(Instant::now());
        left.map(Some).ok_or(io::ErrorKind::TimedOut.into())
    }
}

impl Read for Timed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.set_read_timeout(self.time_left()?)?;
        self.stream.read(buffer)
    }
}

impl Write for Timed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.stream.set_write_timeout(self.time_left()?)?;
        self.stream.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn exchange(stream: TcpStream, respond: impl FnOnce(&Request) -> Response) -> io::Result<()> {
    let mut client = Timed { stream, deadline: Instant::now() + PATIENCE };
    let (mut received, mut piece) = (Vec::new(), [0; 8192]);
    let response = loop {
        match client.read(&mut piece)? {
            0 => return Ok(()),
            length => received.extend(&piece[..length]),
        }
        match Request::parse(&received) {
            Ok(None) => {}
            Ok(Some(request)) => break respond(&request),
            Err(refusal) => break refusal,
        }
    };
    client.deadline = Instant::now() + PATIENCE;
    client.write_all(&response.into_bytes())?;
    // Closing with bytes unread would reset the connection, and lose the response.
    client.stream.shutdown(Shutdown::Write)?;
    io::copy(&mut client.take(1 << 20), &mut io::sink()).map(drop)
}
