//! Opening a line in the background: at the start, when it is lost, and when it has gone deaf.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;
use std::{io, thread};

use mio::Waker;

use crate::log;
use crate::transport::{LineFormat, Place, Stream};

const RETRY: Duration = Duration::from_secs(1);
/// So a poll with the default number of retries makes its last try on a new connection.
const FIRST_PATIENCE: u16 = 2;
/// All the stations behind a sound gateway may be dead.
const MOST_PATIENCE: u16 = 32;

pub struct Dialler {
    pub place: Place,
    format: LineFormat,
    waker: Arc<Waker>,
    attempts: Option<Receiver<io::Result<Stream>>>,
    /// Whether the line has been lost or has failed to open, since it was last open.
    pub is_down: bool,
    has_logged_failure: bool,
    /// How many time-outs in a row make a connection deaf.
    patience: u16,
}

impl Dialler {
    pub fn new(place: Place, format: LineFormat, waker: Arc<Waker>) -> Self {
        Self {
            place,
            format,
            waker,
            attempts: None,
            is_down: false,
            has_logged_failure: false,
            patience: FIRST_PATIENCE,
        }
    }

    pub fn dial_now(&mut self) {
        self.dial(Duration::ZERO);
    }

    pub fn lose(&mut self, name: &str, why: &io::Error) {
        log::event(format_args!("warning: {name}: lost {}: {why}", self.place));
        self.is_down = true;
        if self.place != Place::Pty {
            self.dial(RETRY);
        }
    }

    fn dial(&mut self, mut delay: Duration) {
        let (sender, attempts) = channel();
        self.attempts = Some(attempts);
        let (place, format, waker) = (self.place.clone(), self.format, self.waker.clone());
        thread::spawn(move || {
            loop {
                thread::sleep(std::mem::replace(&mut delay, RETRY));
                let attempt = place.open(format);
                let is_over = attempt.is_ok();
                if sender.send(attempt).is_err() || waker.wake().is_err() || is_over {
                    return;
                }
            }
        });
    }

    /// The line, once it is open.
    pub fn take_stream(&mut self, name: &str) -> Option<Stream> {
        let place = &self.place;
        match self.attempts.as_ref()?.try_recv().ok()? {
            Ok(stream) => {
                if self.is_down || self.patience <= 2 * FIRST_PATIENCE {
                    log::event(format_args!("{name}: connected to {place}"));
                }
                self.attempts = None;
                self.is_down = false;
                self.has_logged_failure = false;
                Some(stream)
            }
            Err(why) => {
                self.is_down = true;
                if !std::mem::replace(&mut self.has_logged_failure, true) {
                    log::event(format_args!(
                        "warning: {name}: cannot open {place}: {why}; trying again every second"
                    ));
                }
                None
            }
        }
    }

    pub fn note_heard(&mut self) {
        self.patience = FIRST_PATIENCE;
    }

    /// Tells whether this many time-outs, with nothing heard, mean that the line must be replaced.
    pub fn is_deaf(&mut self, name: &str, timeouts: u16) -> bool {
        if timeouts < self.patience || !matches!(self.place, Place::Tcp(_)) {
            return false;
        }
        if self.patience == FIRST_PATIENCE {
            log::event(format_args!(
                "warning: {name}: no reply from {}; dialling again",
                self.place
            ));
        }
        self.patience = (2 * self.patience).min(MOST_PATIENCE);
        true
    }
}
