//! What differs between Unix and Windows.

#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(windows, path = "windows.rs")]
#[allow(unsafe_code, reason = "a few calls that no safe wrapper offers")]
mod system;

#[cfg_attr(target_os = "linux", path = "timerfd.rs")]
#[cfg_attr(not(target_os = "linux"), path = "coarse_timer.rs")]
mod timer;

use std::io;
use std::sync::{Arc, OnceLock};

use mio::Waker;
pub use system::{Supervisor, being_written, open_pty, open_serial};
pub use timer::Timer;

/// The signals, or the events of a console, that ask the process to end.
#[derive(Clone)]
pub struct EndRequests {
    first: Arc<OnceLock<&'static str>>,
    waker: Arc<Waker>,
}

impl EndRequests {
    pub fn listen(waker: Arc<Waker>) -> io::Result<Self> {
        let requests = Self { first: Arc::default(), waker };
        system::catch_end_requests(requests.clone())?;
        Ok(requests)
    }

    /// The name of the first that has come.
    pub fn reason(&self) -> Option<&'static str> {
        self.first.get().copied()
    }

    fn raise(&self, reason: &'static str) {
        _ = self.first.set(reason);
        _ = self.waker.wake();
    }
}
