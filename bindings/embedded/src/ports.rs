//! The link protocols on a [`Line`]. Call each between scans.

use rungvm::hal::Received;
use rungvm::link::{self, Slave};
#[cfg(feature = "links")]
use rungvm::link::{FxPort, Master, Port, ProgramMemory};
use rungvm::{Hal, Vm};

use crate::{Line, Serial};

/// A line that never falls silent must not hold up the scan.
const BYTES_PER_SCAN: usize = 256;

// A frame that cannot be sent is like one lost on the wire: whoever asked, asks again.
// None of these is inlined, so that their buffers take turns on the stack.
impl<S: Serial> Line<S> {
    /// Serves a port of any protocol, up to its first reply. So a scan sees each write, and a
    /// program that has been downloaded can take over before anything else is served.
    #[cfg(feature = "links")]
    #[inline(never)]
    pub fn serve(
        &mut self,
        port: &mut Port,
        program: &mut dyn ProgramMemory,
        vm: &mut Vm<'_>,
        hal: &mut dyn Hal,
    ) {
        let mut has_replied = false;
        for _ in 0..BYTES_PER_SCAN {
            let Some((byte, is_silent)) = self.hear_late() else { return };
            let send: &mut link::Transmit<'_> = &mut |frame| {
                _ = self.say(frame);
                has_replied = true;
            };
            // A serial line has no connection to close.
            _ = port.receive(vm, hal, program, byte.as_slice(), send);
            if is_silent {
                port.silence(vm, hal, send);
            }
            if has_replied {
                return;
            }
        }
    }

    /// Answers T100M+, Omron and Modbus requests, up to the first reply.
    #[inline(never)]
    pub fn serve_link(&mut self, slave: &mut Slave, vm: &mut Vm<'_>, hal: &mut dyn Hal) {
        let mut has_replied = false;
        for _ in 0..BYTES_PER_SCAN {
            let Some((byte, is_silent)) = self.hear_late() else { return };
            let send: &mut link::Transmit<'_> = &mut |frame| {
                _ = self.say(frame);
                has_replied = true;
            };
            slave.receive(vm, hal, byte.as_slice(), send);
            if is_silent {
                slave.silence(vm, hal, send);
            }
            if has_replied {
                return;
            }
        }
    }

    /// Answers FX programming tools and panels, up to the first reply: that may be the end of a
    /// download, after which the program must change before anything else is served.
    #[cfg(feature = "links")]
    #[inline(never)]
    pub fn serve_fx_port(
        &mut self,
        port: &mut FxPort,
        program: &mut dyn ProgramMemory,
        vm: &mut Vm<'_>,
        hal: &mut dyn Hal,
    ) {
        let mut has_replied = false;
        for _ in 0..BYTES_PER_SCAN {
            let Some(Received::Byte(byte)) = self.hear() else { return };
            port.receive(vm, hal, program, &[byte], &mut |frame| {
                _ = self.say(frame);
                has_replied = true;
            });
            if has_replied {
                return;
            }
        }
    }

    /// Asks other stations, as the first channel of master port `number`. At a stop, remote
    /// outputs go off before all else.
    #[cfg(feature = "links")]
    #[inline(never)]
    pub fn run_master(&mut self, master: &mut Master<1>, number: u8, vm: &mut Vm<'_>) {
        let ours = link::Line { port: number, is_fallback: false };
        master.set_format(ours, self.format);
        for _ in 0..BYTES_PER_SCAN {
            let Some((byte, _)) = self.hear_late() else { break };
            master.receive(ours, byte.as_slice());
        }
        master.follow_outputs(vm);
        master.run(Some(vm), (self.clock)(), &mut |line, frame| {
            if line == ours {
                _ = self.say(frame);
            }
        });
    }

    /// Gives each byte only when the next has come, or silence. So nothing is sent before the
    /// silence that ends a frame for other stations.
    fn hear_late(&mut self) -> Option<(Option<u8>, bool)> {
        let next = if let Received::Byte(byte) = self.hear()? { Some(byte) } else { None };
        Some((core::mem::replace(&mut self.held, next), next.is_none()))
    }
}
