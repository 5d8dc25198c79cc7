//! Remote stations: which are lost, and whether their outputs are off.

use std::collections::BTreeSet;
use std::time::Instant;

use rungvm::hal::{StationError, Stations as _};
use rungvm::link::{Config, PortSettings, RemoteOutput};
use rungvm::{Device, DeviceKind, Image, Mode};

use crate::log;
use crate::plc::Plc;
use crate::ports::Ports;

/// A stop whose writes are still going out.
struct Stop {
    began: Instant,
    has_redialled: bool,
}

pub struct Stations {
    /// The master ports that have a device.
    ports: BTreeSet<u8>,
    /// Each with its port.
    lost: BTreeSet<(u8, u8)>,
    stop: Option<Stop>,
    /// Whether a station has failed to confirm the latest stop.
    pub has_unconfirmed: bool,
}

fn remote_outputs(image: &Image<'_>) -> Vec<(RemoteOutput, Device)> {
    Config::of(image).iter().flat_map(Config::remote_outputs).collect()
}

/// Warns of remote coils that a stop does not turn off.
pub fn warn_of_relays(image: &Image<'_>) {
    let mut stations = BTreeSet::new();
    for (RemoteOutput { port, station, is_coil, .. }, from) in remote_outputs(image) {
        if is_coil && from.kind() != DeviceKind::Y && stations.insert((port, station)) {
            log::tell(format_args!(
                "warning: master{port}: station {station} gets a coil from {from}; \
                 only those from Y are sure to go off at a stop or a fault\n"
            ));
        }
    }
}

impl Stations {
    pub fn on(ports: BTreeSet<u8>) -> Self {
        Self { ports, lost: BTreeSet::new(), stop: None, has_unconfirmed: false }
    }

    /// Refuses an online change after which nothing could turn a remote output off.
    pub fn check_change(&self, plc: &Plc, new: &Image<'_>) -> Result<(), String> {
        let (vm, is_attached) = (plc.host.vm(), |port| self.ports.contains(&port));
        let kept: BTreeSet<_> = remote_outputs(new).into_iter().map(|(output, _)| output).collect();
        let old = remote_outputs(vm.image()).into_iter();
        let mut left = old.filter(|(output, _)| is_attached(output.port) && !kept.contains(output));
        let may_be_on = vm.mode() != Mode::Stop || self.stop.is_some();
        if let Some((RemoteOutput { port, station, .. }, from)) = left.next().filter(|_| may_be_on)
        {
            return Err(format!(
                "error: master{port}: the change would leave what {from} drives at station {station} \
                 as it is; make it in STOP, or restart"
            ));
        }
        for port in PortSettings::of(new).map(|port| port.number).filter(|&port| !is_attached(port))
        {
            log::event(format_args!("warning: nobody will answer on master{port}"));
        }
        Ok(())
    }

    pub fn log_losses(&mut self, plc: &mut Plc) {
        let (master, vm) = plc.host.master();
        for &port in &self.ports {
            for station in master.lost_stations(vm, port) {
                if self.lost.insert((port, station)) {
                    log::event(format_args!("warning: master{port}: station {station} is lost"));
                }
            }
        }
        // A gateway's refusal leaves a station lost.
        self.lost.retain(|&(port, station)| match master.status(port, station) {
            Err(StationError::NoAnswer | StationError::Refused(0x0A | 0x0B)) => true,
            _ => {
                log::event(format_args!("master{port}: station {station} is found again"));
                false
            }
        });
    }

    /// Follows the writes that go out after a stop, and tells whether some are left. Call it after
    /// the master has run.
    pub fn follow_stop(&mut self, plc: &mut Plc, lines: &mut Ports) -> bool {
        if std::mem::take(&mut plc.has_stopped) {
            self.stop = Some(Stop { began: Instant::now(), has_redialled: false });
        }
        let (master, vm) = plc.host.master();
        self.stop.take_if(|_| vm.mode() != Mode::Stop);
        let Some(stop) = &mut self.stop else { return false };
        if self.ports.iter().any(|&port| master.is_turning_outputs_off(vm, port)) {
            return true;
        }
        let mut unconfirmed = BTreeSet::new();
        for &port in &self.ports {
            unconfirmed
                .extend(master.unconfirmed_stations(vm, port).map(|station| (port, station)));
        }
        // A broadcast has no reply, but at least it must have had a line.
        let outputs = remote_outputs(vm.image()).into_iter().map(|(it, _)| (it.port, it.station));
        unconfirmed.extend(outputs.filter(|&(port, station)| {
            station == 0 && self.ports.contains(&port) && !lines.is_open(port)
        }));
        if !std::mem::replace(&mut stop.has_redialled, true) {
            let ports: BTreeSet<_> = unconfirmed.iter().map(|&(port, _)| port).collect();
            if ports.into_iter().filter(|&port| lines.redial_unheard(port, stop.began)).count() > 0
            {
                master.repeat_polls();
                return true;
            }
        }
        for (port, station) in &unconfirmed {
            log::event(format_args!(
                "error: master{port}: station {station} did not confirm that its outputs are off"
            ));
        }
        self.has_unconfirmed = !unconfirmed.is_empty();
        self.stop = None;
        false
    }
}
