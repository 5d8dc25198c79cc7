//! Sleeping until a line is ready, another thread has news, or the time is up.

use std::io;
use std::sync::Arc;
use std::time::{Duration, Instant};

use mio::event::Event;
use mio::{Events, Poll, Registry, Token, Waker};

use crate::os::Timer;

const WAKER: Token = Token(usize::MAX - 1);
const TIMER: Token = Token(usize::MAX - 2);

pub struct Waiter {
    poll: Poll,
    events: Events,
    waker: Arc<Waker>,
    timer: Timer,
}

impl Waiter {
    pub fn new() -> io::Result<Self> {
        let poll = Poll::new()?;
        let waker = Waker::new(poll.registry(), WAKER)?.into();
        let timer = Timer::new(poll.registry(), TIMER)?;
        Ok(Self { poll, events: Events::with_capacity(256), waker, timer })
    }

    pub fn registry(&self) -> &Registry {
        self.poll.registry()
    }

    pub fn waker(&self) -> Arc<Waker> {
        self.waker.clone()
    }

    /// Sleeps up to `until` exactly, or about as long as `longest` if that is sooner. Gives what
    /// has happened to the lines.
    pub fn wait(
        &mut self,
        until: Instant,
        longest: Duration,
    ) -> io::Result<impl Iterator<Item = &Event>> {
        let left = until.saturating_duration_since(Instant::now());
        let timeout = if left.is_zero() || left > longest {
            Some(left.min(longest))
        } else {
            self.timer.timeout(until, left)?
        };
        match self.poll.poll(&mut self.events, timeout) {
            Err(error) if error.kind() != io::ErrorKind::Interrupted => Err(error),
            _ => Ok(self.events.iter().filter(|event| ![WAKER, TIMER].contains(&event.token()))),
        }
    }
}
