//! The HAL of a PLC on a computer: its hardware, and the services that any computer can offer.

mod channels;
#[cfg_attr(target_family = "wasm", allow(dead_code))]
mod files;
// Every host compiles it, so that it is linted.
#[cfg_attr(not(target_family = "wasm"), allow(dead_code))]
mod memory_files;
mod panel;
mod recode;
mod stations;

use channels::Lines;
pub use channels::Packet;
#[cfg(not(target_family = "wasm"))]
pub(crate) use files::Folder;
pub(crate) use files::contents;
#[cfg(target_family = "wasm")]
pub(crate) use memory_files::Folder;
pub(crate) use panel::WriteFile;
use rungvm::hal::{self, Hal, Inputs, Outputs};
use rungvm::link::Master;
use rungvm_isa::layout::Element;

use crate::host::Hardware;

pub(crate) const TERMINALS: usize = 256;
pub(crate) const MASTER_PORTS: usize = 8;

pub(crate) struct Board<H> {
    pub hardware: H,
    outputs: [bool; TERMINALS],
    /// Set whenever a terminal changes.
    pub has_new_outputs: bool,
    pub lines: Lines,
    pub panel: panel::Panel,
    pub files: Folder,
    pub master: Box<Master<MASTER_PORTS>>,
    pub storage: Box<dyn hal::Storage + Send>,
}

impl<H: Hardware> Board<H> {
    pub fn new(hardware: H) -> Self {
        Self {
            hardware,
            outputs: [false; TERMINALS],
            has_new_outputs: false,
            lines: Lines::default(),
            panel: panel::Panel::default(),
            files: Folder::default(),
            master: Box::default(),
            storage: Box::new(crate::state::InMemory::default()),
        }
    }

    /// What is outside the PLC stays as it is.
    pub fn lose_power(&mut self) {
        self.outputs = [false; TERMINALS];
        self.lines.drop_incoming();
        self.hardware.lose_power();
    }

    /// The terminals as the scan drives them, without the fast signals.
    pub fn outputs(&self) -> &[bool; TERMINALS] {
        &self.outputs
    }

    /// The level of a terminal, fast signals included.
    pub fn output(&self, number: usize) -> bool {
        self.hardware.fast_output(number).unwrap_or(self.outputs[number])
    }
}

impl<H: Hardware> Hal for Board<H> {
    fn now_us(&mut self) -> u64 {
        self.hardware.now_us()
    }

    fn read_inputs(&mut self, inputs: &mut Inputs<'_>) {
        self.hardware.read_inputs(inputs);
    }

    fn write_outputs(&mut self, outputs: &Outputs<'_>) {
        if !outputs.are(&self.outputs) {
            outputs.get_all(&mut self.outputs);
            self.has_new_outputs = true;
        }
        self.hardware.write_outputs(outputs);
    }

    fn storage(&mut self) -> Option<&mut dyn hal::Storage> {
        Some(&mut *self.storage)
    }

    fn calendar(&mut self) -> Option<&mut dyn hal::Calendar> {
        self.hardware.calendar()
    }

    fn pulse_inputs(&mut self) -> Option<&mut dyn hal::PulseInputs> {
        self.hardware.pulse_inputs()
    }

    fn pulse_outputs(&mut self) -> Option<&mut dyn hal::PulseOutputs> {
        self.hardware.pulse_outputs()
    }

    fn analog(&mut self) -> Option<&mut dyn hal::Analog> {
        self.hardware.analog()
    }

    fn modules(&mut self) -> Option<&mut dyn hal::Modules> {
        self.hardware.modules()
    }

    fn channels(&mut self) -> Option<&mut dyn hal::Channels> {
        Some(&mut self.lines)
    }

    fn stations(&mut self) -> Option<&mut dyn hal::Stations> {
        Some(self)
    }

    fn panel(&mut self) -> Option<&mut dyn hal::Panel> {
        Some(self)
    }

    fn files(&mut self) -> Option<&mut dyn hal::Files> {
        Some(&mut self.files)
    }

    fn note_write(&mut self, device: Element, old: &[u8]) {
        self.hardware.note_write(device, old);
    }
}
