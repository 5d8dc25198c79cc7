//! What each path answers.

use std::fs;
use std::path::PathBuf;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};

use mio::Waker;
use rungvm_monitor::{Kind, View};

use super::Job;
use super::guard::Guard;
use super::message::{Request, Response};
use crate::plc::Plc;

const HTML: &str = "text/html; charset=utf-8";
const FILE_TYPES: [(&str, &str); 4] = [
    (".html", HTML),
    (".js", "text/javascript"),
    (".css", "text/css"),
    (".wasm", "application/wasm"),
];

/// The page that is built in. `npm run panel` in `bindings` makes these files.
const PANEL: [(&str, &str); 3] = [
    ("index.html", include_str!("../../panel/index.html")),
    ("panel.js", include_str!("../../panel/panel.js")),
    ("panel.css", include_str!("../../panel/panel.css")),
];

pub struct Site {
    guard: Guard,
    page: Option<PathBuf>,
    is_read_only: bool,
    jobs: Sender<Job>,
    waker: Arc<Waker>,
    view: Mutex<Option<Arc<View>>>,
}

impl Site {
    pub fn new(
        guard: Guard,
        page: Option<PathBuf>,
        is_read_only: bool,
        jobs: Sender<Job>,
        waker: Arc<Waker>,
    ) -> Self {
        Self { guard, page, is_read_only, jobs, waker, view: Mutex::default() }
    }

    pub fn respond(&self, request: &Request, who: &str) -> Response {
        let routed = |()| match (request.method.as_str(), request.path.as_str()) {
            ("POST", "/api") => {
                self.guard.check_token(request).and_then(|()| self.api(request, who))
            }
            ("GET", "/") => self.index(),
            ("GET", path) if path != "/api" => self.file(path),
            _ => Err(Response::error("405 Method Not Allowed", "GET a file, or POST to /api")),
        };
        self.guard.check_site(request).and_then(routed).unwrap_or_else(|refusal| refusal)
    }

    fn api(&self, request: &Request, who: &str) -> Result<Response, Response> {
        let bad = |why| Response::error("400 Bad Request", why);
        let forbidden = |why| Err(Response::error("403 Forbidden", why));
        let request = Arc::new(rungvm_monitor::Request::parse(&request.body).map_err(bad)?);
        let answer = match request.kind() {
            Kind::Describe => self.with_view(false, who, |_, view| view.clone())?.describe(),
            Kind::Change if self.is_read_only => return forbidden("this PLC is read-only"),
            Kind::Look | Kind::Change => {
                let is_write = request.is_write();
                let answer =
                    move |plc: &mut Plc, view: &Arc<View>| request.answer_live(&mut plc.host, view);
                self.with_view(is_write, who, answer)?.map_err(bad)?
            }
            _ => return forbidden("only a simulated PLC can do that"),
        };
        Ok(Response::json(&answer))
    }

    /// Works between scans. A program that is new is laid out first, on this thread.
    fn with_view<T: Send + 'static>(
        &self,
        is_write: bool,
        who: &str,
        work: impl Fn(&mut Plc, &Arc<View>) -> T + Clone + Send + 'static,
    ) -> Result<T, Response> {
        let kept = || self.view.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            let (view, work, who) = (kept().clone(), work.clone(), who.to_owned());
            let (sender, result) = channel();
            let attempt = move |plc: &mut Plc| {
                let view = view.as_ref().filter(|view| view.is_of(&plc.host));
                let done =
                    view.map(|view| work(plc, view)).ok_or_else(|| plc.host.shared_program());
                if !is_write {
                    // A force or saved memory is no press of a button, and is never taken back.
                    plc.host.hardware().writes.clear();
                }
                plc.admit(&who).then(|| _ = sender.send(done)).is_some()
            };
            _ = self.jobs.send(Job { is_write, work: Box::new(attempt) });
            _ = self.waker.wake();
            let ended = |_| Response::error("503 Service Unavailable", "the PLC has ended");
            match result.recv().map_err(ended)? {
                Ok(done) => return Ok(done),
                Err(program) => *kept() = Some(Arc::new(View::of(program))),
            }
        }
    }

    /// The mark tells the page to attach to this PLC instead of simulating one.
    fn index(&self) -> Result<Response, Response> {
        let html = self.read("index.html").and_then(|bytes| String::from_utf8(bytes).ok());
        Ok(Response::ok(
            HTML,
            html.ok_or_else(not_found)?.replacen("<html", "<html data-attached", 1),
        ))
    }

    fn file(&self, path: &str) -> Result<Response, Response> {
        // Windows reads more into a name: `\` as a folder, and `:` as a drive or a stream.
        let is_plain =
            |part: &str| !part.is_empty() && !part.starts_with('.') && !part.contains(['\\', ':']);
        let relative = path.strip_prefix('/').filter(|path| path.split('/').all(is_plain));
        let found = relative.and_then(|relative| {
            let &(_, content_type) = FILE_TYPES.iter().find(|(end, _)| relative.ends_with(end))?;
            Some(Response::ok(content_type, self.read(relative)?))
        });
        found.ok_or_else(not_found)
    }

    fn read(&self, relative: &str) -> Option<Vec<u8>> {
        match &self.page {
            Some(page) => fs::read(page.join(relative)).ok(),
            None => PANEL.iter().find(|(name, _)| *name == relative).map(|&(_, text)| text.into()),
        }
    }
}

fn not_found() -> Response {
    Response::error("404 Not Found", "there is no such file")
}
