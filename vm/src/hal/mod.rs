//! What the VM needs from its host. Nothing here may block.

mod files;
mod panel;
mod services;
mod storage;
mod terminals;

pub use files::{FileError, FileMode, Files, Recoding, Volume};
pub use panel::{Panel, PanelError, PanelRequest};
use rungvm_isa::Services;
pub use services::{
    Analog, Calendar, Channel, Channels, Modules, PulseInputs, PulseOutputs, Received, Request,
    Signal, StationError, Stations, Unavailable,
};
pub use storage::{Storage, StorageError};
pub use terminals::{Inputs, Outputs};

/// A board, a soft PLC or a simulator.
///
/// Three methods are required. Each of the others offers an optional service, usually as
/// `Some(self)`. An instruction that needs a missing one raises
/// [`NoHardware`](crate::FaultKind::NoHardware) and is skipped.
pub trait Hal {
    /// Microseconds since any fixed moment. It must never go back.
    fn now_us(&mut self) -> u64;

    /// Samples the input terminals.
    fn read_inputs(&mut self, inputs: &mut Inputs<'_>);

    /// Drives the output terminals.
    fn write_outputs(&mut self, outputs: &Outputs<'_>);

    /// Somewhere to keep latched devices and retained variables through a power cut.
    fn storage(&mut self) -> Option<&mut dyn Storage> {
        None
    }

    /// Date and time of day: TRD, TWR and D8013 to D8019.
    fn calendar(&mut self) -> Option<&mut dyn Calendar> {
        None
    }

    /// Fast inputs: high-speed counters, SPD and input interrupts.
    fn pulse_inputs(&mut self) -> Option<&mut dyn PulseInputs> {
        None
    }

    /// Fast outputs: PLSY, PLSR, PWM and positioning.
    fn pulse_outputs(&mut self) -> Option<&mut dyn PulseOutputs> {
        None
    }

    /// Analogue channels and trimmers: RD3A, WR3A, VRRD and VRSC.
    fn analog(&mut self) -> Option<&mut dyn Analog> {
        None
    }

    /// Special modules: FROM and TO.
    fn modules(&mut self) -> Option<&mut dyn Modules> {
        None
    }

    /// Serial lines: RS and RS2.
    fn channels(&mut self) -> Option<&mut dyn Channels> {
        None
    }

    /// Inverters and Modbus slaves: IVRD, ADPRW and their like.
    fn stations(&mut self) -> Option<&mut dyn Stations> {
        None
    }

    /// An operator panel, for macros: windows, keypad, printer, sound, recipes and programs.
    fn panel(&mut self) -> Option<&mut dyn Panel> {
        None
    }

    /// Files, for macros: OPEN_FILE, READ_CSV and their like.
    fn files(&mut self) -> Option<&mut dyn Files> {
        None
    }

    /// A link is about to write a device, which holds these bytes now.
    #[cfg(feature = "debug")]
    #[doc(hidden)]
    fn note_write(&mut self, _device: rungvm_isa::layout::Element, _old: &[u8]) {}
}

/// Stands in for the host in work that touches no hardware.
pub(crate) struct Unplugged;

impl Hal for Unplugged {
    fn now_us(&mut self) -> u64 {
        0
    }

    fn read_inputs(&mut self, _: &mut Inputs<'_>) {}

    fn write_outputs(&mut self, _: &Outputs<'_>) {}
}

/// The optional services that a HAL offers.
pub(crate) fn offered(hal: &mut dyn Hal) -> Services {
    let mut offered = Services::empty();
    offered.set(Services::CALENDAR, hal.calendar().is_some());
    offered.set(Services::PULSE_INPUTS, hal.pulse_inputs().is_some());
    offered.set(Services::PULSE_OUTPUTS, hal.pulse_outputs().is_some());
    offered.set(Services::ANALOG, hal.analog().is_some());
    offered.set(Services::MODULES, hal.modules().is_some());
    offered.set(Services::CHANNELS, hal.channels().is_some());
    offered.set(Services::STATIONS, hal.stations().is_some());
    offered.set(Services::PANEL, hal.panel().is_some());
    offered.set(Services::FILES, hal.files().is_some());
    offered
}
