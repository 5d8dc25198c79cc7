//! A PLC on simulated hardware and simulated time.

use std::path::PathBuf;
use std::sync::Arc;

use rungvm::debug::Debugger;
use rungvm::hal::{FileError, Storage, StorageError};
use rungvm::{Fault, PanelEvent, Vm};
use rungvm_compiler::{Diagnostic, Diagnostics, Options, Program, Sources, compile};

use crate::hardware::Simulated;
use crate::host::{Host, SaveInterval};
use crate::state::replace_file;
use crate::{Address, Error, Packet, Time, Value, Wire};

/// Three years at the default period.
const MAX_SCANS: u64 = 100_000_000_000;

/// A PLC with every device and every hardware service, on simulated time.
#[non_exhaustive]
pub struct Simulator {
    /// What it shares with a soft PLC.
    #[doc(hidden)]
    pub host: Host<Simulated>,
}

impl Simulator {
    /// How `run` and `test` compile: with every device.
    pub fn options() -> Options {
        let mut options = Options::default();
        options.all_devices = true;
        options
    }

    /// Compiles a program with every device, and powers it on.
    pub fn compile(sources: &Sources) -> Result<Self, Diagnostics> {
        Ok(Self::new(compile(sources, &Self::options())?)?)
    }

    /// Powers a program on.
    pub fn new(program: impl Into<Arc<Program>>) -> Result<Self, Diagnostic> {
        Ok(Self { host: Host::new(program.into(), Simulated::default())? })
    }

    /// The simulated time since it was made.
    pub fn now(&self) -> Time {
        self.host.now()
    }

    /// The simulated time that a scan takes: 1 ms unless set.
    pub fn period(&self) -> Time {
        Time::from_micros(self.host.board.hardware.period_us)
    }

    /// Sets the simulated time that a scan takes.
    pub fn set_period(&mut self, period: Time) -> Result<(), Error> {
        if period.micros() == 0 {
            return Err(Error("the scan period must be above 0".into()));
        }
        self.host.hardware().period_us = period.micros();
        Ok(())
    }

    /// How many scans it takes for this much time to pass.
    #[doc(hidden)]
    pub fn scans_in(&self, time: Time) -> u64 {
        time.micros().div_ceil(self.period().micros())
    }

    /// Refuses a run of so many scans that it would take days, and must be a slip.
    pub fn check_scans(scans: u64) -> Result<u64, Error> {
        let why = "one run or command may take up to 100,000,000,000 scans; for a longer time, set a longer period";
        if scans <= MAX_SCANS { Ok(scans) } else { Err(Error(why.into())) }
    }

    /// Moves the clock on by one period, scans, and serves the links.
    #[inline(always)]
    pub fn scan(&mut self) {
        self.host.scan();
    }

    /// Scans up to `most` times, and at least once. It stops after a scan that changes an output,
    /// sends a packet or has a new fault. Gives the scans that it has run.
    #[doc(hidden)]
    pub fn scan_while_quiet(&mut self, most: u64) -> u64 {
        let fault = self.vm().fault();
        self.host.board.has_new_outputs = false;
        self.host.board.lines.has_new_packets = false;
        for scans in 1..most {
            self.scan();
            let is_news = self.host.board.has_new_outputs | self.host.board.lines.has_new_packets;
            if is_news || self.vm().fault() != fault {
                return scans;
            }
        }
        self.scan();
        most.max(1)
    }

    /// Powers on again, with retained data from this storage, which is used from now on.
    pub fn use_storage(&mut self, storage: Box<dyn Storage + Send>) -> Result<(), StorageError> {
        self.host.use_storage(storage, SaveInterval::Projects)
    }

    /// Erases the retained data, as after storage was found damaged.
    pub fn discard_retained(&mut self) -> Result<(), StorageError> {
        self.host.discard_retained()
    }

    /// Saves retained data, as on a power-fail warning.
    pub fn save_retained(&mut self) -> Result<(), StorageError> {
        self.host.save_retained()
    }

    /// A power-fail warning, off, and on. Only retained data and the input terminals are kept.
    pub fn power_cycle(&mut self) -> Result<(), StorageError> {
        self.host.power_cycle()
    }

    /// Changes the program online. If that fails, the old one runs on.
    pub fn load(&mut self, program: impl Into<Arc<Program>>) -> Result<(), Diagnostic> {
        self.host.load(program.into())
    }

    /// Goes to STOP.
    pub fn stop(&mut self) {
        self.host.stop();
    }

    /// Goes to RUN.
    pub fn start(&mut self) {
        self.host.start();
    }

    /// The program that it runs.
    pub fn program(&self) -> &Program {
        self.host.program()
    }

    /// The program that it runs, for use on another thread.
    #[doc(hidden)]
    pub fn shared_program(&self) -> Arc<Program> {
        self.host.shared_program()
    }

    /// Its VM.
    pub fn vm(&self) -> &Vm<'_> {
        self.host.vm()
    }

    /// Its forces and breakpoints.
    pub fn debugger(&self) -> &Debugger<'static> {
        self.host.debugger()
    }

    /// Works on its VM and debugger, with the board as the HAL.
    pub fn control<T>(
        &mut self,
        work: impl FnOnce(&mut Vm<'_>, &mut Debugger<'static>, &mut dyn rungvm::Hal) -> T,
    ) -> T {
        self.host.control(work)
    }

    /// The fault that has stopped the PLC.
    pub fn halted(&self) -> Option<Fault> {
        self.host.halted()
    }

    /// A fault, with its place in the source. For the latest operation error, `help` says which
    /// operand had which value, and what is allowed.
    pub fn describe(&self, fault: Fault) -> Diagnostic {
        self.host.describe(fault)
    }

    /// Reads an address. For `Y` this is the terminal, and for anything else memory.
    pub fn get(&self, address: &Address) -> Result<Value, Error> {
        self.host.get(address)
    }

    /// Writes an address: an input terminal from the next scan on, and memory at once.
    pub fn set(&mut self, address: &Address, value: &Value) -> Result<(), Error> {
        self.host.set(address, value)
    }

    /// Holds a bit at a value, whatever its terminal or the program says.
    pub fn force(&mut self, address: &Address, value: &Value) -> Result<(), Error> {
        self.host.force(address, value)
    }

    /// Ends a force.
    pub fn release(&mut self, address: &Address) -> Result<(), Error> {
        self.host.release(address)
    }

    /// Writes the device memory that was saved with the program's GX project.
    ///
    /// # Errors
    /// If the project has none.
    pub fn load_device_memory(&mut self) -> Result<(), Error> {
        self.host.load_device_memory()
    }

    /// A packet arrives, and then the line is silent. Slave ports answer after the next scan.
    pub fn receive(&mut self, wire: impl Into<Wire>, packet: &Packet) {
        self.host.receive(wire.into(), packet);
    }

    /// The oldest packet that the PLC has sent on a wire, and that has not been taken.
    pub fn take_sent(&mut self, wire: impl Into<Wire>) -> Option<Packet> {
        self.host.take_sent(wire.into())
    }

    /// Something happens on the panel. Its macros run in the next scan, or once those of earlier
    /// events of the same screen or button have ended.
    pub fn raise(&mut self, event: PanelEvent<'_>) {
        self.host.raise(event);
    }

    /// Gives the macros a file.
    pub fn put_file(&mut self, path: &str, bytes: &[u8]) -> Result<(), FileError> {
        self.host.put_file(path, bytes)
    }

    /// Keeps the files of macros in this folder, which is made when it is first written to. Until
    /// this is called, they are in a temporary one.
    pub fn use_file_folder(&mut self, folder: impl Into<PathBuf>) {
        self.host.use_file_folder(folder.into());
    }

    /// Keeps what RB2ROM saves in this folder, which must exist, and not in memory.
    pub fn use_recipe_folder(&mut self, folder: impl Into<PathBuf>) {
        self.host.use_recipe_folder(folder.into(), Box::new(replace_file));
    }

    /// Lets RUN and RUNW start any program, with all the rights of this process.
    pub fn allow_programs(&mut self) {
        self.host.allow_programs();
    }
}
