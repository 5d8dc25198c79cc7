//! The main loop of a PLC, and the parts that it is put together from.

mod board;
mod halt;
#[cfg(feature = "link-modbus")]
mod ports;

use board::Board;
pub use board::Peripheral;
pub use halt::Halt;
#[cfg(feature = "link-modbus")]
pub use ports::LinkPort;
#[cfg(feature = "links")]
pub use ports::{MasterPort, ProgrammingPort};
#[cfg(feature = "retain")]
use rungvm::hal::Storage;
#[cfg(feature = "links")]
use rungvm::link::{Handover, NoDownloads, ProgramMemory};
use rungvm::{Hal, Vm};

use crate::Memory;
#[cfg(feature = "links")]
use crate::{Opened, Slot, Slots};

/// A port that answers requests.
pub trait Serve {
    /// Answers what has come in, without waiting for more.
    fn serve(&mut self, plc: &mut BetweenScans<'_, '_>);
}

/// What a port is lent to answer with.
#[non_exhaustive]
pub struct BetweenScans<'a, 'v> {
    /// The running program.
    pub vm: &'a mut Vm<'v>,
    /// The board.
    pub hal: &'a mut dyn Hal,
    /// Where a download goes.
    #[cfg(feature = "links")]
    pub program: &'a mut dyn ProgramMemory,
}

/// A PLC: terminals, and whatever else a board has. A part that is not given costs no flash.
///
/// It scans, lets each peripheral work, serves each port, and feeds the watchdog, over and over.
/// After a fault the outputs stay off, and the ports go on answering.
#[must_use = "it does nothing until it is run"]
pub struct Plc<'a, 'p> {
    board: Board<'a, 'p>,
    ports: &'a mut [&'p mut dyn Serve],
    feed_watchdog: Option<&'a mut dyn FnMut()>,
    before_scan: Option<&'a mut dyn FnMut()>,
    #[cfg(feature = "retain")]
    may_erase: fn(&Vm<'_>) -> bool,
}

impl<'a, 'p> Plc<'a, 'p> {
    /// A PLC with these terminals, and with any services that their [`Hal`] offers.
    pub fn new(terminals: &'a mut dyn Hal) -> Self {
        Self {
            board: Board { terminals, storage: None, peripherals: &mut [] },
            ports: &mut [],
            feed_watchdog: None,
            before_scan: None,
            #[cfg(feature = "retain")]
            may_erase: |_| true,
        }
    }

    /// Answers requests on these ports.
    pub fn ports(mut self, ports: &'a mut [&'p mut dyn Serve]) -> Self {
        self.ports = ports;
        self
    }

    /// Offers the program the services of these peripherals.
    pub fn peripherals(mut self, peripherals: &'a mut [&'p mut dyn Peripheral]) -> Self {
        self.board.peripherals = peripherals;
        self
    }

    /// Feeds a hardware watchdog once a scan. Its time must outlast a save and a download.
    pub fn watchdog(mut self, feed: &'a mut dyn FnMut()) -> Self {
        self.feed_watchdog = Some(feed);
        self
    }

    /// Does this before each scan, such as to sleep until an interrupt.
    pub fn before_scan(mut self, work: &'a mut dyn FnMut()) -> Self {
        self.before_scan = Some(work);
        self
    }

    /// Keeps retained data here.
    #[cfg(feature = "retain")]
    pub fn storage(mut self, storage: &'a mut dyn Storage) -> Self {
        self.board.storage = Some(storage);
        self
    }

    /// Erases the storage only before the first scan, and while this holds: in STOP, say, or while
    /// the program has a relay on. A save that needs an erase fails until then, and is made after it.
    #[cfg(feature = "retain")]
    pub fn erase_only_when(mut self, may_erase: fn(&Vm<'_>) -> bool) -> Self {
        self.may_erase = may_erase;
        self
    }

    /// Runs an image for ever. It returns only if that cannot be loaded, before any output is written.
    pub fn run<const BYTES: usize>(&mut self, image: &[u8], memory: &mut Memory<BYTES>) -> Halt {
        let vm = match memory.room.try_load(image, &mut memory.ram) {
            Ok(vm) => vm,
            Err(why) => return why.into(),
        };
        // Data that cannot be read keeps the PLC stopped, with a fault that the ports can show.
        #[cfg(feature = "retain")]
        let _ = vm.restore_retained(&mut self.board);
        self.prepare(vm);
        loop {
            self.cycle(
                vm,
                #[cfg(feature = "links")]
                &mut NoDownloads,
            );
        }
    }

    /// Runs the program in `slots` for ever, and each download in its turn. It returns only if no
    /// program can be loaded or the flash has failed, and then the outputs are off.
    ///
    /// A refused download leaves its FX error code in D8065, and its step in D8069.
    #[cfg(feature = "links")]
    pub fn run_from_slots<const BYTES: usize>(
        &mut self,
        slots: &mut Slots<impl Slot>,
        memory: &mut Memory<BYTES>,
    ) -> Halt {
        let mut handover = Handover::POWER_ON;
        loop {
            match self.run_until_download(slots, memory, handover) {
                Ok(next) => handover = next,
                Err(why) => return why,
            }
            if slots.switch().is_err() {
                return Halt::Flash;
            }
        }
    }

    #[cfg(feature = "links")]
    fn run_until_download<const BYTES: usize>(
        &mut self,
        slots: &mut Slots<impl Slot>,
        memory: &mut Memory<BYTES>,
        handover: Handover,
    ) -> Result<Handover, Halt> {
        let Opened { image, ram, mut download } = slots.try_open(&mut memory.ram)?;
        let vm = memory.room.try_load(image, ram)?;
        handover.give(vm, &mut self.board);
        self.prepare(vm);
        while !download.is_stored() {
            self.cycle(vm, &mut download);
            if let Some(refusal) = download.take_refusal() {
                refusal.show_in(vm);
            }
        }
        // The last save of this program must not fail for want of an erase.
        self.board.storage().into_iter().for_each(|storage| storage.allow_erasing(true));
        Ok(Handover::take(vm, &mut self.board))
    }

    fn prepare(&mut self, vm: &Vm<'_>) {
        self.board.peripherals.iter_mut().for_each(|peripheral| peripheral.configure(vm.image()));
        // No machine runs yet, so this is the best time to erase.
        while let Some(storage) = self.board.storage()
            && storage.is_erase_due()
            && storage.idle().is_ok()
        {
            call(&mut self.feed_watchdog);
        }
    }

    fn cycle(
        &mut self,
        vm: &mut Vm<'_>,
        #[cfg(feature = "links")] program: &mut dyn ProgramMemory,
    ) {
        call(&mut self.before_scan);
        self.scan(vm);
        self.board.peripherals.iter_mut().for_each(|peripheral| peripheral.run(vm));
        let mut plc = BetweenScans {
            vm,
            hal: &mut self.board,
            #[cfg(feature = "links")]
            program,
        };
        self.ports.iter_mut().for_each(|port| port.serve(&mut plc));
        call(&mut self.feed_watchdog);
    }

    /// Not inlined, so that the scan and the ports take turns on the stack.
    #[inline(never)]
    fn scan(&mut self, vm: &mut Vm<'_>) {
        #[cfg(feature = "retain")]
        if let Some(storage) = self.board.storage() {
            storage.allow_erasing((self.may_erase)(vm));
            if vm.is_save_overdue() && !storage.is_erase_due() {
                // A failure has been reported as a fault.
                _ = vm.save_retained(&mut self.board);
            }
        }
        // After a fault, scans keep the outputs off.
        _ = vm.scan(&mut self.board);
    }
}

fn call(hook: &mut Option<&mut dyn FnMut()>) {
    if let Some(hook) = hook {
        hook();
    }
}
