//! Scanning, and going to RUN, STOP and pause.

use crate::exec::NoHook;
use crate::hal::Hal;
use crate::machine::Mode;
use crate::machine::fault::Fault;
use crate::machine::special::d;
use crate::vm::Vm;

/// The time from the start of one scan to the start of the next, in steps of 0.1 ms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ScanTimes {
    /// The latest.
    pub last_us: u32,
    /// The shortest since the PLC started.
    pub shortest_us: u32,
    /// The longest since the PLC started.
    pub longest_us: u32,
}

impl Vm<'_> {
    /// Reads the inputs, runs the program once and writes the outputs. Keep calling it whatever
    /// the [`Mode`].
    ///
    /// # Errors
    ///
    /// The fault that has stopped the PLC. Its outputs are off, and further scans keep them so.
    /// An operation error does not stop it: see [`Vm::fault`].
    pub fn scan(&mut self, hal: &mut dyn Hal) -> Result<(), Fault> {
        let now_us = hal.now_us();
        self.machine(hal, now_us).scan(now_us, &mut NoHook)
    }

    /// Whether it runs. A fault that stops it leaves it in [`Mode::Stop`].
    pub fn mode(&self) -> Mode {
        self.state.mode
    }

    /// The fault that has stopped it, until it is started again.
    pub fn halted(&self) -> Option<Fault> {
        self.state.halted
    }

    /// Goes to STOP: turns the outputs off, saves retained data, and clears what is not latched
    /// unless M8033 is on.
    pub fn stop(&mut self, hal: &mut dyn Hal) {
        self.machine(hal, 0).stop();
    }

    /// Goes to RUN. From STOP, the next scan is a first scan; from a pause, it goes on.
    pub fn start(&mut self) {
        self.machine(&mut crate::hal::Unplugged, 0).start();
    }

    /// Holds a running PLC still. Pulse trains stop, and other outputs stay as they are.
    pub fn pause(&mut self, hal: &mut dyn Hal) {
        if self.state.mode == Mode::Run {
            self.machine(hal, 0).pause();
        }
    }

    /// While paused, lets the next call of `scan` run one scan, as long as the last in the program's time.
    pub fn single_scan(&mut self) {
        self.state.scan_once = self.state.mode == Mode::Pause;
    }

    /// The scan times, which the program finds in D8010 to D8012.
    pub fn scan_times(&self) -> ScanTimes {
        let [last_us, shortest_us, longest_us] = [0, 1, 2].map(|next| {
            100 * u32::from(u16::from_le_bytes(self.peek(d(8010 + next)).unwrap_or_default()))
        });
        ScanTimes { last_us, shortest_us, longest_us }
    }

    /// Under constant scan (M8039), the time before which `scan` does nothing. A host may sleep till then.
    pub fn next_scan_us(&self) -> Option<u64> {
        self.state.next_scan_us
    }
}
