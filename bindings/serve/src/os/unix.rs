//! Signals, serial devices and systemd.

use std::fs::File;
use std::io::IsTerminal;
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::fs::{OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::time::{Duration, Instant};
use std::{env, fs, io, thread};

use mio_serial::{SerialPort, SerialPortBuilder, SerialStream};
use rustix::io::{FdFlags, fcntl_setfd};
use rustix::termios::{self, InputModes, OptionalActions};
use sd_notify::NotifyState;
use signal_hook::consts::*;
use signal_hook::iterator::Signals;

use super::EndRequests;
use crate::log;

/// Those that others send, and that would end the process on the spot.
const ENDING: [i32; 8] = [SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGUSR1, SIGUSR2, SIGALRM, SIGXCPU];

pub(super) fn catch_end_requests(requests: EndRequests) -> io::Result<()> {
    // `nohup` asks for the process to outlive its terminal.
    let ending = ENDING.into_iter().filter(|&signal| signal != SIGHUP || !is_ignored(signal));
    // With SIGXFSZ caught, a file that grows past its limit is just a write that fails.
    let mut signals = Signals::new(ending.chain([SIGTSTP, SIGXFSZ]))?;
    thread::spawn(move || {
        for signal in signals.forever() {
            match signal {
                SIGTSTP => {
                    log::event("warning: a PLC is not suspended, as its outputs would stand")
                }
                SIGXFSZ => {}
                _ => requests
                    .raise(signal_hook::low_level::signal_name(signal).unwrap_or("a signal")),
            }
        }
    });
    Ok(())
}

fn is_ignored(signal: i32) -> bool {
    // SAFETY: All zeros are a valid `sigaction`. Without a new action, the call only fills it in.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut present) == 0
            && present.sa_sigaction == libc::SIG_IGN
    }
}

fn descriptor(device: &SerialStream) -> BorrowedFd<'_> {
    // SAFETY: The device keeps it open for as long as it is borrowed.
    unsafe { BorrowedFd::borrow_raw(device.as_raw_fd()) }
}

pub fn open_serial(path: &str, settings: SerialPortBuilder) -> io::Result<SerialStream> {
    // On a pty, the lock would outlast a client that is killed.
    let device = SerialStream::open(&settings.exclusive(false)).map_err(|why| {
        let file =
            File::options().read(true).custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY).open(path);
        let is_other_file = file.is_ok_and(|file| !file.is_terminal());
        if is_other_file { io::Error::other("it is not a serial device") } else { why.into() }
    })?;
    let mut modes = termios::tcgetattr(descriptor(&device))?;
    // Without these, a character with a parity error is passed on as good, or as a zero.
    modes.input_modes |= InputModes::INPCK | InputModes::IGNPAR;
    termios::tcsetattr(descriptor(&device), OptionalActions::Now, &modes)?;
    Ok(device)
}

/// The near end, the far end, and the path by which a client opens that.
pub fn open_pty() -> io::Result<(SerialStream, SerialStream, String)> {
    let (near_end, far_end) = SerialStream::pair()?;
    for end in [&near_end, &far_end] {
        // A program that a macro starts must not inherit the port.
        fcntl_setfd(descriptor(end), FdFlags::CLOEXEC)?;
    }
    let path = far_end.name().ok_or_else(|| io::Error::other("it has no path"))?;
    Ok((near_end, far_end, path))
}

/// One of these files that a process has open for writing, as far as `/proc` shows.
pub fn being_written(paths: &[PathBuf]) -> Option<PathBuf> {
    let paths: Vec<_> = paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten();
    let links = entries(Path::new("/proc")).flat_map(|process| entries(&process.path().join("fd")));
    // The permissions of such a link are the mode in which the file is open.
    let writable = links
        .filter(|link| link.metadata().is_ok_and(|about| about.permissions().mode() & 0o200 != 0));
    writable.filter_map(|link| fs::read_link(link.path()).ok()).find(|file| paths.contains(file))
}

/// systemd, if it has started the process and wants to hear from it.
pub struct Supervisor {
    /// A thread sends them, because that can block.
    reports: Option<SyncSender<NotifyState<'static>>>,
    /// It is disconnected when that thread has ended.
    sending: Receiver<()>,
    /// How often its watchdog is fed, and when next.
    watchdog: Option<(Duration, Instant)>,
}

impl Supervisor {
    pub fn find() -> Self {
        let (at_work, sending) = sync_channel(0);
        let reports = env::var_os("NOTIFY_SOCKET").map(|_| {
            let (sender, reports) = sync_channel(8);
            thread::spawn(move || {
                reports.into_iter().for_each(|state| _ = sd_notify::notify(&[state]));
                drop(at_work);
            });
            sender
        });
        let watchdog = sd_notify::watchdog_enabled().map(|limit| (limit / 4, Instant::now()));
        Self { reports, sending, watchdog }
    }

    fn report(&self, state: NotifyState<'static>) {
        _ = self.reports.as_ref().map(|reports| reports.try_send(state));
    }

    pub fn report_ready(&self) {
        self.report(NotifyState::Ready);
    }

    /// The thread that scans calls this, so the watchdog fires if that hangs.
    pub fn report_alive(&mut self, now: Instant) {
        if let Some((interval, _)) = self.watchdog.filter(|&(_, due)| due <= now) {
            self.watchdog = Some((interval, now + interval));
            self.report(NotifyState::Watchdog);
        }
    }

    pub fn report_stopping(&self) {
        self.report(NotifyState::Stopping);
    }
}

impl Drop for Supervisor {
    /// Lets the last report go out before the process ends.
    fn drop(&mut self) {
        self.reports = None;
        _ = self.sending.recv_timeout(Duration::from_secs(2));
    }
}
