//! What the log says of remote stations: lost, found, and whether their outputs are off.

use std::collections::BTreeSet;

use rungvm::Mode;

use crate::log;
use crate::plc::Plc;

pub struct Stations {
    /// The master ports that have a device.
    ports: BTreeSet<u8>,
    /// Each with its port.
    lost: BTreeSet<(u8, u8)>,
    is_stopping: bool,
    /// Whether a station has failed to confirm the latest stop.
    pub has_unconfirmed: bool,
}

impl Stations {
    pub fn on(ports: BTreeSet<u8>) -> Self {
        Self { ports, lost: BTreeSet::new(), is_stopping: false, has_unconfirmed: false }
    }

    pub fn log_losses(&mut self, plc: &mut Plc) {
        let (master, vm) = plc.host.master();
        let of_port =
            |&port: &u8| master.lost_stations(vm, port).map(move |station| (port, station));
        let lost: BTreeSet<_> = self.ports.iter().flat_map(of_port).collect();
        for (port, station) in lost.difference(&self.lost) {
            log::event(format_args!("warning: master{port}: station {station} is lost"));
        }
        for &(port, station) in self.lost.difference(&lost) {
            if rungvm::hal::Stations::is_enabled(master, port, station) {
                log::event(format_args!("master{port}: station {station} is found again"));
            }
        }
        self.lost = lost;
    }

    /// Follows the writes that go out after a stop, and tells whether some are left. Call it after
    /// the master has run.
    pub fn follow_stop(&mut self, plc: &mut Plc) -> bool {
        self.is_stopping |= std::mem::take(&mut plc.has_stopped);
        let (master, vm) = plc.host.master();
        self.is_stopping &= vm.mode() == Mode::Stop;
        if !self.is_stopping || self.ports.iter().any(|&at| master.is_turning_outputs_off(vm, at)) {
            return self.is_stopping;
        }
        self.is_stopping = false;
        self.has_unconfirmed = false;
        for &port in &self.ports {
            for station in master.unconfirmed_stations(vm, port).collect::<BTreeSet<_>>() {
                self.has_unconfirmed = true;
                log::event(format_args!(
                    "error: master{port}: station {station} did not confirm that its outputs are off"
                ));
            }
        }
        false
    }
}
