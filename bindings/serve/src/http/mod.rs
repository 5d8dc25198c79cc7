//! `--http`: the browser panel.
//!
//! Each client has a thread for its reading, parsing and writing. Only the look at memory or the
//! change itself is handed to the thread that scans, which does it between two scans.

mod guard;
mod message;
mod routes;

use std::collections::VecDeque;
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::{Duration, Instant};

use guard::Guard;
use mio::Waker;
use routes::Site;

use crate::HttpSettings;
use crate::plc::Plc;

const MAX_CLIENTS: usize = 32;

/// Work for the thread that scans.
struct Job {
    /// Whether it writes a device or a variable.
    is_write: bool,
    /// It gives false if it must be done again after a scan.
    work: Box<dyn FnMut(&mut Plc) -> bool + Send>,
}

pub struct Panel {
    address: SocketAddr,
    jobs: Receiver<Job>,
    /// Writes that wait for a scan, oldest first.
    held: VecDeque<Job>,
    /// The PLC's round when a write was last tried. One a scan is enough for a person, and then
    /// none can undo another, not even to a variable.
    written_in: Option<u64>,
    has_work: bool,
}

impl Panel {
    pub fn open(
        settings: &HttpSettings,
        is_read_only: bool,
        waker: Arc<Waker>,
    ) -> Result<Self, String> {
        let HttpSettings { address, page, token_file } = settings;
        let guard =
            Guard::new(&address.0, token_file.as_deref()).map_err(|why| format!("http: {why}"))?;
        if let Some(page) = page.as_ref().filter(|page| !page.join("index.html").is_file()) {
            return Err(format!("http: {} holds no index.html", page.display()));
        }
        let cannot_open = |why| format!("http: cannot open {}: {why}", address.0);
        let listener = TcpListener::bind(&address.0).map_err(cannot_open)?;
        let address = listener.local_addr().map_err(cannot_open)?;
        let (sender, jobs) = channel();
        let site = Arc::new(Site::new(guard, page.clone(), is_read_only, sender, waker));
        thread::spawn(move || accept_clients(&listener, &site));
        Ok(Self { address, jobs, held: VecDeque::new(), written_in: None, has_work: false })
    }

    pub fn address(&self) -> String {
        format!("http://{}/", self.address)
    }

    /// Whether the time ran out before the jobs did.
    pub fn has_work(&self) -> bool {
        self.has_work
    }

    /// Does waiting work, but not past `until`. One piece is done even then, so that scans which
    /// overrun do not silence the panel.
    pub fn serve(&mut self, plc: &mut Plc, until: Instant) {
        self.has_work = false;
        for mut job in self.jobs.try_iter() {
            if job.is_write || !(job.work)(plc) {
                self.held.push_back(job);
            }
            if Instant::now() >= until {
                self.has_work = true;
                break;
            }
        }
        if let Some(job) = self.held.front_mut()
            && self.written_in.replace(plc.round) != Some(plc.round)
            && (job.work)(plc)
        {
            self.held.pop_front();
        }
    }
}

fn accept_clients(listener: &TcpListener, site: &Arc<Site>) {
    for client in listener.incoming() {
        match client {
            // Each client's thread holds one reference.
            Ok(client) if Arc::strong_count(site) <= MAX_CLIENTS => {
                let site = site.clone();
                let who = client.peer_addr().map_or("http".into(), |peer| format!("http {peer}"));
                let exchange = move || message::exchange(client, |it| site.respond(it, &who));
                _ = thread::Builder::new().spawn(exchange);
            }
            Ok(_) => {}
            // Out of descriptors, most likely.
            Err(_) => thread::sleep(Duration::from_millis(100)),
        }
    }
}
