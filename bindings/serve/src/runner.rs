//! The life of a soft PLC: starting, scanning and serving, and ending safely.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rungvm_compiler::{Program, Sources};
use rungvm_sim::host::{Host, lower_program_memory};

use crate::computer::Computer;
use crate::http::Panel;
use crate::os::{EndRequests, Supervisor};
use crate::plc::Plc;
use crate::ports::Ports;
use crate::schedule::Schedule;
use crate::state::{Locked, State};
use crate::stations::{self, Stations};
use crate::transport::Waiter;
use crate::watch::{Project, Watcher};
use crate::{Error, Settings, log};

/// How often the master runs while remote outputs go off at the end.
const FAREWELL_STEP: Duration = Duration::from_millis(1);

/// A soft PLC whose ports are open.
pub struct SoftPlc {
    plc: Plc,
    ports: Ports,
    panel: Option<Panel>,
    stations: Stations,
    state: Option<State>,
    watcher: Option<Watcher>,
    /// That of the project which runs, or over which a download runs.
    fingerprint: u32,
    period: Duration,
    end_requests: EndRequests,
    supervisor: Supervisor,
    places: Vec<(String, String)>,
}

/// How a soft PLC has ended. The log has the reasons.
#[derive(Debug)]
#[non_exhaustive]
pub struct Ending {
    /// Whether a fault had stopped it, its state is not saved, or remote outputs may still be on.
    pub has_failed: bool,
    /// How late its scans began.
    pub lateness: String,
}

impl SoftPlc {
    /// Powers on the program that has been compiled from `sources`, and opens the ports.
    pub fn start(settings: &Settings, sources: Sources, program: Program) -> Result<Self, Error> {
        let started = Self::set_up(settings, Project::new(sources, program));
        log::flush();
        started
    }

    fn set_up(settings: &Settings, project: Project) -> Result<Self, Error> {
        if !(Duration::from_micros(100)..=Duration::from_secs(60)).contains(&settings.period) {
            return Err(Error::Setup("--period is 100us to 60s".into()));
        }
        let cannot_wait = |why| format!("cannot wait for ports and signals: {why}");
        let waiter = Waiter::new().map_err(cannot_wait)?;
        let end_requests = EndRequests::listen(waiter.waker()).map_err(cannot_wait)?;
        let locked = settings.state.as_ref().map(Locked::open).transpose()?;

        // A port that cannot be opened must find the state folder as it was.
        let (waker, image) = (waiter.waker(), project.program.image());
        let (ports, mut places) =
            Ports::open(&settings.ports, settings.is_read_only, image, waiter)?;
        let panel = settings.http.as_ref().map(|it| Panel::open(it, settings.is_read_only, waker));
        let panel = panel.transpose()?;
        places.extend(panel.iter().map(|panel| ("http".into(), panel.address())));
        let (mut host, state) = power_on(settings, &project, locked)?;
        ports.master_formats.iter().for_each(|&(line, it)| host.set_master_format(line, it));
        stations::warn_of_relays(image);
        Ok(Self {
            plc: Plc::new(host),
            stations: Stations::on(ports.master_ports()),
            ports,
            panel,
            state,
            fingerprint: project.fingerprint(),
            watcher: settings.watch.as_ref().map(|path| Watcher::start(path, project)),
            period: settings.period,
            end_requests,
            supervisor: Supervisor::find(),
            places,
        })
    }

    /// The name of each port that clients can reach, and its address or path.
    pub fn places(&self) -> &[(String, String)] {
        &self.places
    }

    /// Runs until it is told to end, or until a fault stops a PLC that has no panel.
    pub fn run(mut self) -> Ending {
        let mut schedule = Schedule::new(self.period);
        self.supervisor.report_ready();
        log::event("RUN, at the start");
        // Even a bug must not leave a machine running.
        let served = catch_unwind(AssertUnwindSafe(|| self.scan_and_serve(&mut schedule)));
        let was_halted = self.plc.host.halted().is_some();
        let has_ended_well = self.end(match &served {
            Ok(Ok(reason)) => reason,
            _ => "an internal error",
        });
        let served = served.unwrap_or_else(|panic| resume_unwind(panic));
        let has_failed = was_halted || !has_ended_well || served.is_err();
        Ending { has_failed, lateness: schedule.to_string() }
    }

    /// Gives the reason why it ends.
    fn scan_and_serve(&mut self, schedule: &mut Schedule) -> Result<&'static str, ()> {
        loop {
            if let Some(reason) = self.end_requests.reason() {
                return Ok(reason);
            }
            let now = Instant::now();
            if schedule.begin_scan_if_due(now) {
                self.scan();
            }
            // The panel shows a fault that has stopped the PLC, and can start it again.
            match &mut self.panel {
                Some(panel) => panel.serve(&mut self.plc, schedule.due()),
                None if self.plc.host.halted().is_some() => return Ok("a fault"),
                None => {}
            }
            let has_more = self.panel.as_ref().is_some_and(Panel::has_work);
            self.serve_ports(schedule.due(), !has_more)?;
            self.supervisor.report_alive(now);
        }
    }

    fn scan(&mut self) {
        self.plc.scan();
        self.stations.log_losses(&mut self.plc);
        if let Some(state) = &self.state {
            state.keep_calendar(&mut self.plc.host);
        }
        if let Some(project) = self.watcher.as_ref().and_then(Watcher::take_change) {
            match self.change_to(&project) {
                Ok(()) => log::event("the program has been changed"),
                Err(why) => log::event(format_args!("{why}\nthe old program runs on")),
            }
        }
    }

    /// Tells whether remote outputs are still going off.
    fn serve_ports(&mut self, until: Instant, may_sleep: bool) -> Result<bool, ()> {
        let served = self.ports.serve(&mut self.plc, until, may_sleep);
        served
            .map_err(|why| log::event(format_args!("error: cannot wait for the ports: {why}")))?;
        Ok(self.stations.follow_stop(&mut self.plc, &mut self.ports))
    }

    /// A download outlasts a change to the settings, but not one to the program.
    fn change_to(&mut self, project: &Project) -> Result<(), String> {
        self.stations.check_change(&self.plc, project.program.image())?;
        let host = &mut self.plc.host;
        let download = host.download().filter(|_| project.fingerprint() == self.fingerprint);
        let download = download.map(<[u8]>::to_vec);
        host.load(program_of(project, download.as_deref())?).map_err(|why| why.to_string())?;
        self.fingerprint = project.fingerprint();
        match (download, &self.state) {
            (Some(memory), _) => host.note_download(memory),
            (None, Some(state)) => state.follow_project(host, self.fingerprint),
            (None, None) => {}
        }
        Ok(())
    }

    /// Turns remote outputs off, and only then waits for the disk. Tells whether both went well.
    fn end(&mut self, reason: &str) -> bool {
        self.supervisor.report_stopping();
        self.plc.host.stop();
        self.plc.log_changes(reason);
        self.plc.has_stopped = true;
        self.plc.host.master().0.repeat_polls();
        self.ports.close_all_but_masters();
        let mut served = Ok(true);
        while served == Ok(true) {
            served = self.serve_ports(Instant::now() + FAREWELL_STEP, true);
        }
        let saved = self.state.as_ref().map_or(Ok(()), |state| state.close(&mut self.plc.host));
        if let Err(why) = &saved {
            log::event(format_args!("error: the state is not saved: {why}"));
        }
        log::event(format_args!("ended by {reason}"));
        log::flush();
        served.is_ok() && saved.is_ok() && !self.stations.has_unconfirmed
    }
}

fn program_of(project: &Project, download: Option<&[u8]>) -> Result<Arc<Program>, String> {
    let Some(memory) = download else { return Ok(project.program.clone()) };
    let lowered = lower_program_memory(memory, project.program.image());
    lowered.map(Arc::new).map_err(|why| format!("the downloaded program cannot run: {why}"))
}

fn power_on(
    settings: &Settings,
    project: &Project,
    locked: Option<Locked>,
) -> Result<(Host<Computer>, Option<State>), Error> {
    let opened = locked.map(State::open).transpose()?;
    let download = opened.as_ref().map(|(state, _)| state.download(project.fingerprint()));
    let download = download.transpose()?.flatten();
    let mut host = Host::new(program_of(project, download.as_deref())?, Computer::new())?;
    let state = opened.map(|(state, saves)| state.attach(&mut host, saves).map(|()| state));
    let state = state.transpose()?;
    if let Some(state) = &state {
        state.keep_downloads(&mut host, project.fingerprint());
    }
    if let Some(memory) = download {
        log::event("the program is the download that the state folder holds");
        host.note_download(memory);
    }
    if settings.loads_device_memory {
        host.load_device_memory().map_err(|why| why.to_string())?;
    }
    host.use_file_folder(settings.macro_files.clone());
    if settings.allows_programs {
        host.allow_programs();
    }
    host.hurry_stops();
    let missing = host.control(|vm, _, hal| vm.missing_services(hal));
    if !missing.is_empty() {
        log::tell(format_args!(
            "warning: the program uses hardware that a soft PLC lacks: {missing}\n"
        ));
    }
    Ok((host, state))
}
