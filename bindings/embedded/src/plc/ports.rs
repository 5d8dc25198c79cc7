//! A line and a protocol, as one part of a [`Plc`](super::Plc).

use rungvm::link::{Access, Slave};

use super::{BetweenScans, Serve};
use crate::{Line, Serial};

/// A port that answers Modbus RTU and ASCII, and T100M+ and Omron if `rungvm` has them.
#[derive(Debug)]
pub struct LinkPort<S> {
    /// Its line.
    pub line: Line<S>,
    slave: Slave,
}

impl<S: Serial> LinkPort<S> {
    /// A port that has heard nothing yet.
    pub fn new(line: Line<S>, access: Access) -> Self {
        Self { line, slave: Slave::new(access) }
    }
}

impl<S: Serial> Serve for LinkPort<S> {
    fn serve(&mut self, plc: &mut BetweenScans<'_, '_>) {
        self.line.serve_link(&mut self.slave, plc.vm, plc.hal);
    }
}

#[cfg(feature = "links")]
pub use with_links::{MasterPort, ProgrammingPort};

#[cfg(feature = "links")]
mod with_links {
    use rungvm::hal::Stations;
    use rungvm::link::{Access, FxPort, Master, PortSettings};
    use rungvm::{Image, Vm};

    use crate::{BetweenScans, Line, Peripheral, Serial, Serve};

    /// The programming port of an FX2N, for GX software and panels.
    #[derive(Debug)]
    pub struct ProgrammingPort<S> {
        /// Its line.
        pub line: Line<S>,
        port: FxPort,
    }

    impl<S: Serial> ProgrammingPort<S> {
        /// A port that has heard nothing yet.
        pub fn new(line: Line<S>, access: Access) -> Self {
            Self { line, port: FxPort::new(access) }
        }
    }

    impl<S: Serial> Serve for ProgrammingPort<S> {
        fn serve(&mut self, plc: &mut BetweenScans<'_, '_>) {
            self.line.serve_fx_port(&mut self.port, plc.program, plc.vm, plc.hal);
        }
    }

    /// A port that asks other stations, as the project sets it up. It has no fallback channel.
    #[derive(Debug)]
    pub struct MasterPort<S> {
        line: Line<S>,
        number: u8,
        master: Master<1>,
    }

    impl<S: Serial> MasterPort<S> {
        /// The port that programs name by this number.
        pub fn new(line: Line<S>, number: u8) -> Self {
            Self { line, number, master: Master::default() }
        }
    }

    impl<S: Serial> Peripheral for MasterPort<S> {
        fn configure(&mut self, image: &Image<'_>) {
            let settings = PortSettings::of(image).find(|port| port.number == self.number);
            if let Some(master) = Master::new(settings) {
                self.master = master;
            }
        }

        fn run(&mut self, vm: &mut Vm<'_>) {
            self.line.run_master(&mut self.master, self.number, vm);
        }

        fn stations(&mut self) -> Option<&mut dyn Stations> {
            Some(&mut self.master)
        }
    }
}
