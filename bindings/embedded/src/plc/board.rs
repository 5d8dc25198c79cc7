//! Terminals, storage and peripherals, as the one [`Hal`] that the VM sees.

use rungvm::hal::{
    Analog, Calendar, Channels, Files, Modules, Panel, PulseInputs, PulseOutputs, Stations, Storage,
};
use rungvm::{Hal, Image, Inputs, Outputs, Vm};

use crate::{Line, Serial, WithSms};

/// A part of a board that offers the program a service, and may have work to do between scans.
pub trait Peripheral {
    /// Sets it up for a program that has just been loaded.
    fn configure(&mut self, _image: &Image<'_>) {}

    /// Does its work after a scan.
    fn run(&mut self, _vm: &mut Vm<'_>) {}

    /// As [`Hal::pulse_outputs`].
    fn pulse_outputs(&mut self) -> Option<&mut dyn PulseOutputs> {
        None
    }

    /// As [`Hal::channels`].
    fn channels(&mut self) -> Option<&mut dyn Channels> {
        None
    }

    /// As [`Hal::stations`].
    fn stations(&mut self) -> Option<&mut dyn Stations> {
        None
    }
}

impl<S: Serial> Peripheral for Line<S> {
    fn channels(&mut self) -> Option<&mut dyn Channels> {
        Some(self)
    }
}

impl<C: Channels, S: Serial> Peripheral for WithSms<C, S> {
    fn run(&mut self, _: &mut Vm<'_>) {
        self.modem.run();
    }

    fn channels(&mut self) -> Option<&mut dyn Channels> {
        Some(self)
    }
}

pub(super) struct Board<'a, 'p> {
    pub terminals: &'a mut dyn Hal,
    pub storage: Option<&'a mut dyn Storage>,
    pub peripherals: &'a mut [&'p mut dyn Peripheral],
}

impl Hal for Board<'_, '_> {
    fn now_us(&mut self) -> u64 {
        self.terminals.now_us()
    }

    fn read_inputs(&mut self, inputs: &mut Inputs<'_>) {
        self.terminals.read_inputs(inputs);
    }

    fn write_outputs(&mut self, outputs: &Outputs<'_>) {
        self.terminals.write_outputs(outputs);
    }

    fn storage(&mut self) -> Option<&mut dyn Storage> {
        match &mut self.storage {
            Some(storage) => Some(*storage),
            None => self.terminals.storage(),
        }
    }

    fn pulse_outputs(&mut self) -> Option<&mut dyn PulseOutputs> {
        let mut peripherals = self.peripherals.iter_mut();
        peripherals.find_map(|it| it.pulse_outputs()).or_else(|| self.terminals.pulse_outputs())
    }

    fn channels(&mut self) -> Option<&mut dyn Channels> {
        let mut peripherals = self.peripherals.iter_mut();
        peripherals.find_map(|it| it.channels()).or_else(|| self.terminals.channels())
    }

    fn stations(&mut self) -> Option<&mut dyn Stations> {
        let mut peripherals = self.peripherals.iter_mut();
        peripherals.find_map(|it| it.stations()).or_else(|| self.terminals.stations())
    }

    fn calendar(&mut self) -> Option<&mut dyn Calendar> {
        self.terminals.calendar()
    }

    fn pulse_inputs(&mut self) -> Option<&mut dyn PulseInputs> {
        self.terminals.pulse_inputs()
    }

    fn analog(&mut self) -> Option<&mut dyn Analog> {
        self.terminals.analog()
    }

    fn modules(&mut self) -> Option<&mut dyn Modules> {
        self.terminals.modules()
    }

    fn panel(&mut self) -> Option<&mut dyn Panel> {
        self.terminals.panel()
    }

    fn files(&mut self) -> Option<&mut dyn Files> {
        self.terminals.files()
    }
}
