//! The console and COM ports.

use std::fs::File;
use std::os::windows::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::sync::OnceLock;
use std::time::Instant;
use std::{io, thread};

use mio_serial::{SerialPort, SerialPortBuilder, SerialStream};
use windows_sys::Win32::Foundation::{ERROR_SHARING_VIOLATION, TRUE};
use windows_sys::Win32::Media::timeBeginPeriod;
use windows_sys::Win32::System::Console::{
    CTRL_BREAK_EVENT, CTRL_C_EVENT, CTRL_CLOSE_EVENT, SetConsoleCtrlHandler,
};
use windows_sys::core::BOOL;

use super::EndRequests;

const FILE_SHARE_READ_AND_DELETE: u32 = 0b101;

static REQUESTS: OnceLock<EndRequests> = OnceLock::new();

pub(super) fn catch_end_requests(requests: EndRequests) -> io::Result<()> {
    _ = REQUESTS.set(requests);
    // SAFETY: The handler has the signature that is asked for, and touches only a static.
    let is_set = unsafe { SetConsoleCtrlHandler(Some(on_console_event), TRUE) } != 0;
    if is_set { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Windows calls this on a new thread.
extern "system" fn on_console_event(event: u32) -> BOOL {
    let (reason, is_final) = match event {
        CTRL_C_EVENT => ("Ctrl-C", false),
        CTRL_BREAK_EVENT => ("Ctrl-Break", false),
        CTRL_CLOSE_EVENT => ("the closing of the console", true),
        _ => ("the end of the session", true),
    };
    if let Some(requests) = REQUESTS.get() {
        requests.raise(reason);
    }
    if is_final {
        // The process is ended as soon as this returns, or else after five seconds.
        loop {
            thread::park();
        }
    }
    TRUE
}

/// Otherwise a wait ends only every 15.6 ms.
pub(super) fn ask_for_millisecond_ticks() {
    // SAFETY: It takes any number, and its effect ends with the process.
    unsafe { timeBeginPeriod(1) };
}

pub fn open_serial(_name: &str, settings: SerialPortBuilder) -> io::Result<SerialStream> {
    let mut device = SerialStream::open(&settings)?;
    // As on Unix, since some converters draw their power from it. Not every port has the line.
    _ = device.write_data_terminal_ready(true);
    Ok(device)
}

pub fn open_pty() -> io::Result<(SerialStream, SerialStream, String)> {
    Err(io::Error::other("Windows has no ptys; use a COM port or a TCP port"))
}

/// One of these files that a process has open for writing.
pub fn being_written(paths: &[PathBuf]) -> Option<PathBuf> {
    let is_refused = |path: &&PathBuf| {
        let opened = File::options().read(true).share_mode(FILE_SHARE_READ_AND_DELETE).open(path);
        opened.is_err_and(|why| why.raw_os_error() == Some(ERROR_SHARING_VIOLATION as i32))
    };
    paths.iter().find(is_refused).cloned()
}

/// Nothing here takes reports as systemd does.
pub struct Supervisor;

impl Supervisor {
    pub fn find() -> Self {
        Self
    }

    pub fn report_ready(&self) {}

    pub fn report_alive(&mut self, _now: Instant) {}

    pub fn report_stopping(&self) {}
}
