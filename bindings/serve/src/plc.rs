//! The running PLC, as scans and requests change it.

use std::collections::HashSet;

use rungvm::{Fault, Hal, Mode};
use rungvm_isa::layout::{Area, Element};
use rungvm_sim::host::Host;

use crate::computer::{Computer, Write};
use crate::log;

/// After this many different ones, operation errors are no longer logged.
const MAX_OPERATION_ERRORS: usize = 100;
/// M8035 to M8037, with which a link has the next scan go to RUN or STOP.
const MODE_RELAYS: std::ops::RangeInclusive<u16> = 35..=37;

pub struct Plc {
    pub host: Host<Computer>,
    /// What has been written since the last scan, by requests that changed something.
    unseen: HashSet<Element>,
    /// Counts the scans that have run, and the periods in which none could.
    pub round: u64,
    /// Set at each STOP, until somebody takes it.
    pub has_stopped: bool,
    logged_mode: Mode,
    logged_faults: Vec<Fault>,
    /// Who has written a mode relay since the last scan.
    asker: Option<String>,
}

impl Plc {
    pub fn new(mut host: Host<Computer>) -> Self {
        host.hardware().writes.clear();
        Self {
            logged_mode: host.vm().mode(),
            host,
            unseen: HashSet::new(),
            round: 0,
            has_stopped: false,
            logged_faults: Vec::new(),
            asker: None,
        }
    }

    pub fn scan(&mut self) {
        let now_us = self.host.hardware().now_us();
        // Under constant scan, most periods pass without one.
        let is_early = self.host.vm().next_scan_us().is_some_and(|due_us| now_us < due_us);
        self.host.scan();
        let asker = self.asker.take();
        self.log_changes(asker.as_deref().unwrap_or("the program"));
        if is_early && self.host.vm().mode() == Mode::Run {
            self.asker = asker;
        } else {
            self.unseen.clear();
            self.round += 1;
        }
        while let Some(request) = self.host.take_request() {
            log::tell(format_args!("{request}\n"));
        }
    }

    /// Whether a request may have to wait for a scan.
    pub fn has_unseen_writes(&self) -> bool {
        !self.unseen.is_empty()
    }

    /// Comes after each request. If that has overwritten a value which no scan has seen, it takes
    /// the request's writes back and gives false: the request must be served again after a scan.
    pub fn admit(&mut self, who: &str) -> bool {
        let mut writes = std::mem::take(&mut self.host.hardware().writes);
        let vm = self.host.vm();
        let mut changes = writes.iter().filter(|write| vm.element(write.device) != write.old());
        let has_changes = changes.clone().next().is_some();
        let must_wait =
            vm.mode() == Mode::Run && changes.any(|write| self.unseen.contains(&write.device));
        if must_wait {
            let undo = |vm: &mut rungvm::Vm<'_>, write: &Write| {
                vm.restore_element(write.device, write.old());
            };
            self.host.control(|vm, _, _| writes.iter().rev().for_each(|write| undo(vm, write)));
        } else if has_changes {
            // Those that stay as they were count too: one may be half of a 32-bit value.
            self.unseen.extend(writes.iter().map(|write| write.device));
            if writes.iter().any(|write| is_mode_relay(write.device)) {
                self.asker = Some(who.into());
            }
        }
        writes.clear();
        self.host.hardware().writes = writes;
        self.log_changes(who);
        !must_wait
    }

    /// Logs every change of mode, and each different operation error once.
    pub fn log_changes(&mut self, who: &str) {
        let (mode, fault) = (self.host.vm().mode(), self.host.vm().fault());
        let has_new_mode = std::mem::replace(&mut self.logged_mode, mode) != mode;
        let halt = self.host.halted().filter(|_| has_new_mode);
        let new_fault = fault.filter(|fault| {
            self.logged_faults.len() < MAX_OPERATION_ERRORS && !self.logged_faults.contains(fault)
        });
        self.logged_faults.extend(new_fault);
        if let Some(fault) = halt.or(new_fault) {
            log::event(self.host.describe(fault).to_string().trim_end());
        }
        if new_fault.is_some() && self.logged_faults.len() == MAX_OPERATION_ERRORS {
            log::event("warning: further operation errors are not logged");
        }
        if !has_new_mode {
            return;
        }
        self.has_stopped |= mode == Mode::Stop;
        match mode {
            _ if halt.is_some() => log::event("STOP, by a fault"),
            Mode::Run => log::event(format_args!("RUN, asked by {who}")),
            Mode::Pause => log::event(format_args!("PAUSE, asked by {who}")),
            _ => log::event(format_args!("STOP, asked by {who}")),
        }
    }
}

fn is_mode_relay(device: Element) -> bool {
    device.area == Area::SpecialRelay && MODE_RELAYS.contains(&device.index)
}
