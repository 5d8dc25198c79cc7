//! The requests of one peer, of which a write may have to wait for a scan.

use rungvm::link::{Port, WrongProtocol};
use rungvm_sim::host::AnyPort;

use crate::log;
use crate::plc::Plc;

pub struct Requests {
    port: Box<AnyPort>,
    /// What has been read, and not yet served.
    inbox: Vec<u8>,
    /// Whether the port is yet to be told that the packet has ended after that.
    is_at_end: bool,
    /// Whether the next request would undo a write that no scan has seen.
    pub is_held: bool,
}

impl Requests {
    pub fn new(port: AnyPort) -> Self {
        Self { port: port.into(), inbox: Vec::new(), is_at_end: false, is_held: false }
    }

    pub fn heeds_silence(&self) -> bool {
        matches!(*self.port, Port::Link(_))
    }

    pub fn is_empty(&self) -> bool {
        self.inbox.is_empty() && !self.is_at_end
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.inbox.extend_from_slice(bytes);
    }

    pub fn end_packet(&mut self) {
        self.is_at_end = true;
    }

    /// Serves the next request, unless it is held, and appends any reply.
    pub fn serve_next(
        &mut self,
        plc: &mut Plc,
        who: &str,
        replies: &mut Vec<u8>,
    ) -> Result<(), WrongProtocol> {
        let port_before = plc.has_unseen_writes().then(|| self.port.clone());
        let replies_before = replies.len();
        let send = &mut |frame: &mut dyn Iterator<Item = u8>| replies.extend(frame);
        let mut rest = Ok(0);
        if self.inbox.is_empty() {
            plc.host.end_packet(&mut self.port, send);
        } else {
            let served = plc.host.serve_port(&mut self.port, &self.inbox, send);
            match served.download {
                Some(Ok(())) => {
                    log::event(format_args!("a new program has been downloaded by {who}"))
                }
                Some(Err(why)) => {
                    log::event(format_args!(
                        "warning: a download was refused: {why}; it came from {who}"
                    ));
                }
                None => {}
            }
            rest = served.rest.map(<[u8]>::len);
        }
        self.is_held = !plc.admit(who);
        if let Some(port) = port_before.filter(|_| self.is_held) {
            self.port = port;
            replies.truncate(replies_before);
            return Ok(());
        }
        self.is_at_end &= !self.inbox.is_empty();
        self.inbox.drain(..self.inbox.len() - rest.unwrap_or(0));
        rest.map(drop)
    }
}
