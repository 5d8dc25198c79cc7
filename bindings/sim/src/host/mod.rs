//! A PLC on a computer: a program, its VM, and the services that need no special hardware. The
//! simulator and the soft PLC are each one of these, with their own [`Hardware`].

mod access;
mod download;
mod hardware;
mod links;
mod named;
pub(crate) mod panel;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use download::lower_program_memory;
pub use hardware::{Hardware, Signal};
use links::Links;
pub use links::{AnyPort, Served, Wire};
use rungvm::debug::Debugger;
use rungvm::hal::{Storage, StorageError};
use rungvm::link::{Config, Handover};
use rungvm::{Device, Fault, Vm};
use rungvm_compiler::{Diagnostic, Program};
use rungvm_isa::image::Setting;
use self_cell::{MutBorrow, self_cell};

use crate::Time;
use crate::board::Board;
use crate::explain::explain;

struct Memory {
    program: Arc<Program>,
    ram: MutBorrow<Vec<u8>>,
}

self_cell! {
    struct Loaded {
        owner: Memory,
        #[covariant]
        dependent: Vm,
    }
}

impl Loaded {
    fn power_on(program: Arc<Program>) -> Result<Self, Diagnostic> {
        let (whole, ram) =
            (program.locate(None), MutBorrow::new(vec![0; program.image().ram_size()]));
        Config::of(program.image()).map_err(|why| Diagnostic::error(whole.clone(), why))?;
        Self::try_new(Memory { program, ram }, |memory| {
            Vm::new(memory.program.image().clone(), memory.ram.borrow_mut())
        })
        .map_err(|why| Diagnostic::error(whole, why))
    }
}

/// When retained data is saved by time.
#[derive(Clone, Copy, Debug)]
pub enum SaveInterval {
    /// It does not outlive the process anyway.
    Never,
    /// As the image says.
    Projects,
    /// As the project says, or else after this many microseconds.
    ProjectsOr(u64),
}

/// A PLC with every device. The methods that [`Simulator`](crate::Simulator) has too are described there.
pub struct Host<H> {
    loaded: Loaded,
    debugger: Debugger<'static>,
    pub(crate) board: Board<H>,
    links: Links,
    spare_bits: BTreeSet<Device>,
    spare_words: BTreeMap<Device, i32>,
    save_interval: SaveInterval,
}

impl<H: Hardware> Host<H> {
    pub fn new(program: Arc<Program>, hardware: H) -> Result<Self, Diagnostic> {
        let mut plc = Self {
            loaded: Loaded::power_on(program)?,
            debugger: Debugger::default(),
            board: Board::new(hardware),
            links: Links::default(),
            spare_bits: BTreeSet::new(),
            spare_words: BTreeMap::new(),
            save_interval: SaveInterval::Never,
        };
        plc.follow_program();
        plc.restore().map_err(|why| Diagnostic::error(plc.program().locate(None), why))?;
        Ok(plc)
    }

    fn restore(&mut self) -> Result<(), StorageError> {
        self.with_vm(|vm, board| vm.restore_retained(board))
    }

    /// Sets up whatever depends on the program.
    fn follow_program(&mut self) {
        let image = self.program().image();
        let interval_us = match (self.save_interval, image.given_setting(Setting::SaveIntervalMs)) {
            (SaveInterval::Never, _) => 0,
            (SaveInterval::ProjectsOr(interval_us), None) => interval_us,
            _ => 1000 * u64::from(image.setting(Setting::SaveIntervalMs)),
        };
        self.with_vm(|vm, _| vm.set_save_interval_us(interval_us));
        self.follow_master_ports();
        self.follow_code_page();
    }

    /// Nothing of the old VM is kept: no memory, force or breakpoint.
    fn replace_vm(&mut self, fresh: Loaded) {
        self.loaded = fresh;
        self.debugger = Debugger::default();
        self.spare_bits.clear();
        self.spare_words.clear();
        self.board.forget_macros();
        self.follow_program();
    }

    fn power_on(&mut self) -> Result<(), StorageError> {
        self.board.lose_power();
        self.reset_links();
        // This program has been loaded before, so it loads again.
        if let Ok(fresh) = Loaded::power_on(self.shared_program()) {
            self.replace_vm(fresh);
        }
        self.restore()
    }

    /// Changes to a program that has been downloaded.
    fn hand_over(&mut self, program: Arc<Program>) -> Result<(), Diagnostic> {
        let fresh = Loaded::power_on(program)?;
        let handover = self.with_vm(|vm, board| Handover::take(vm, board));
        self.replace_vm(fresh);
        self.with_vm(|vm, board| handover.give(vm, board));
        Ok(())
    }

    pub fn use_storage(
        &mut self,
        storage: Box<dyn Storage + Send>,
        interval: SaveInterval,
    ) -> Result<(), StorageError> {
        self.board.storage = storage;
        self.save_interval = interval;
        self.power_on()
    }

    pub fn discard_retained(&mut self) -> Result<(), StorageError> {
        self.with_vm(|vm, board| vm.discard_retained(board))?;
        self.board.panel.discard_recipes().or(Err(StorageError::Hardware))?;
        self.power_on()
    }

    pub fn save_retained(&mut self) -> Result<(), StorageError> {
        self.with_vm(|vm, board| vm.save_retained(board))
    }

    pub fn power_cycle(&mut self) -> Result<(), StorageError> {
        self.save_retained()?;
        self.power_on()
    }

    pub fn load(&mut self, program: Arc<Program>) -> Result<(), Diagnostic> {
        let mut next = Loaded::power_on(program)?;
        let taken = next.with_dependent_mut(|_, vm| vm.take_over(self.vm()));
        taken.map_err(|why| Diagnostic::error(self.program().locate(None), why))?;
        if next.borrow_dependent().image().links() != self.vm().image().links() {
            self.board.master.restart_polls();
        }
        self.loaded = next;
        self.links.steps.forget();
        self.follow_program();
        Ok(())
    }

    pub fn stop(&mut self) {
        self.with_vm(|vm, board| vm.stop(board));
        self.board.forget_macros();
    }

    pub fn start(&mut self) {
        self.with_vm(|vm, _| vm.start());
    }

    pub fn program(&self) -> &Program {
        &self.loaded.borrow_owner().program
    }

    /// The program that it runs, for use on another thread.
    pub fn shared_program(&self) -> Arc<Program> {
        self.loaded.borrow_owner().program.clone()
    }

    pub fn vm(&self) -> &Vm<'_> {
        self.loaded.borrow_dependent()
    }

    pub fn debugger(&self) -> &Debugger<'static> {
        &self.debugger
    }

    pub fn hardware(&mut self) -> &mut H {
        &mut self.board.hardware
    }

    pub fn control<T>(
        &mut self,
        work: impl FnOnce(&mut Vm<'_>, &mut Debugger<'static>, &mut dyn rungvm::Hal) -> T,
    ) -> T {
        self.loaded.with_dependent_mut(|_, vm| work(vm, &mut self.debugger, &mut self.board))
    }

    fn with_vm<T>(&mut self, work: impl FnOnce(&mut Vm<'_>, &mut Board<H>) -> T) -> T {
        self.loaded.with_dependent_mut(|_, vm| work(vm, &mut self.board))
    }

    /// The time of the latest scan.
    pub fn now(&self) -> Time {
        Time::from_micros(self.board.hardware.scan_time_us())
    }

    #[inline(always)]
    pub fn scan(&mut self) {
        self.board.hardware.advance();
        if !self.board.panel.events.is_empty() {
            self.deliver_panel_events();
        }
        // A fault that stops the PLC stays with the VM.
        _ = self.control(|vm, debugger, board| debugger.scan(vm, board));
        if !self.links.is_idle() {
            self.serve_links();
        }
    }

    pub fn halted(&self) -> Option<Fault> {
        self.vm().halted()
    }

    pub fn describe(&self, fault: Fault) -> Diagnostic {
        let (location, what) = (
            self.program().locate(fault.place()),
            format!("{} (error {})", fault.kind(), fault.code()),
        );
        if self.halted() == Some(fault) {
            Diagnostic::error(location, format!("the PLC was stopped by the fault {what}"))
        } else {
            let mut warning =
                Diagnostic::warning(location, format!("operation error {what}; scanning went on"));
            if self.vm().fault() == Some(fault) {
                warning.help = explain(self.program(), fault, self.vm().evidence());
            }
            let names = fault.place().and_then(|place| self.program().outline().names_at(place));
            let help: Vec<_> = warning.help.take().into_iter().chain(names).collect();
            warning.help = (!help.is_empty()).then(|| help.join(". "));
            warning
        }
    }
}
