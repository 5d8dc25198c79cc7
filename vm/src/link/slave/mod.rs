//! A serial port that tells the protocols apart.
//!
//! Bytes are kept until they end in a frame, so noise before one does no harm and silence inside
//! one does not spoil it. Silence settles only what nothing else can, such as whether a frame
//! came after noise or is data in a frame for another station.

#[cfg(feature = "link-modbus")]
mod binary;
#[cfg(any(feature = "link-t100m", feature = "link-omron"))]
mod lines;

use arrayvec::ArrayVec;

use super::map::Plc;
use super::text::{CR, ENQ, LF, Put};
use super::{Access, PATIENCE_US, Protocol, Transmit};
use crate::{Hal, Protocols, Vm};

const HAS_T100M: bool = Vm::PROTOCOLS.contains(Protocols::T100M);
const HAS_OMRON: bool = Vm::PROTOCOLS.contains(Protocols::OMRON);

/// The longest frame: that of Modbus ASCII, which needs twice the room of any other.
const LONGEST: usize = if cfg!(feature = "link-modbus") { 513 } else { 288 };
/// Where a host reports no silence, a pause this long ends noise, so that the master's next try is
/// answered.
const NOISE_PATIENCE_US: u64 = 100_000;

/// A serial port that answers T100M+ host link, Omron Host Link, and Modbus RTU and ASCII.
///
/// Its station, map and protocol are those of the image that the VM runs at the time.
#[derive(Clone, Debug, Default)]
pub struct Slave {
    heard: Heard,
    access: Access,
    last_heard_us: u64,
    /// Bytes of our own that the line has yet to echo.
    echo_due: usize,
    /// Whether the last byte was the CR that ended a frame.
    may_get_line_feed: bool,
    #[cfg(feature = "link-modbus")]
    diagnostics: super::modbus::Diagnostics,
    #[cfg(any(feature = "link-t100m", feature = "link-omron"))]
    host_links: lines::HostLinks,
}

/// What has come in since the last frame.
#[derive(Clone, Debug, Default)]
struct Heard {
    bytes: ArrayVec<u8, LONGEST>,
    /// Where the bytes after the last silence start.
    fresh: usize,
}

impl Heard {
    fn push(&mut self, byte: u8) {
        if self.bytes.is_full() {
            // Only noise gets here, and `memmove` would cost more flash than it saves time.
            self.bytes.iter_mut().rev().fold(byte, |later, place| core::mem::replace(place, later));
            self.fresh = self.fresh.saturating_sub(1);
        } else {
            self.bytes.put([byte]);
        }
    }

    fn clear(&mut self) {
        self.bytes.clear();
        self.fresh = 0;
    }

    fn burst(&self) -> &[u8] {
        self.bytes.get(self.fresh..).unwrap_or_default()
    }

    #[cfg(not(feature = "link-modbus"))]
    fn is_inside_rtu(&self, _: &Plc<'_, '_>) -> bool {
        false
    }

    #[cfg(not(feature = "link-modbus"))]
    fn awaits_silence(&self, _: &Plc<'_, '_>) -> bool {
        false
    }

    #[cfg(not(feature = "link-modbus"))]
    fn may_end_in_text(&self, _: &Plc<'_, '_>, _is_silent: bool) -> bool {
        true
    }

    /// Whether the last burst is a Ctrl-E, rather than a piece of a binary frame.
    fn is_enquiry(&self, plc: &Plc<'_, '_>) -> bool {
        let is_alone = self.bytes.iter().filter(|byte| ![CR, LF].contains(byte)).count() == 1;
        matches!(self.burst(), [ENQ] | [LF, ENQ]) && (is_alone || !self.is_inside_rtu(plc))
    }
}

impl Slave {
    /// A port that has heard nothing yet.
    pub fn new(access: Access) -> Self {
        Self { access, ..Self::default() }
    }

    /// Takes bytes from the line, in pieces of any size, and answers each request that they complete.
    pub fn receive(
        &mut self,
        vm: &mut Vm<'_>,
        hal: &mut dyn Hal,
        bytes: &[u8],
        send: &mut Transmit<'_>,
    ) {
        let now_us = hal.now_us();
        let Some(mut plc) = Plc::new(vm, hal, self.access).filter(|_| !bytes.is_empty()) else {
            return;
        };
        let pause_us = now_us.saturating_sub(core::mem::replace(&mut self.last_heard_us, now_us));
        if pause_us > NOISE_PATIENCE_US && self.heard.awaits_silence(&plc) {
            self.heard.clear();
        }
        if pause_us > PATIENCE_US {
            self.heard.clear();
            self.echo_due = 0;
            #[cfg(feature = "link-omron")]
            self.host_links.omron.abort();
        }
        let echoed = self.echo_due.min(bytes.len());
        self.echo_due -= echoed;
        for &byte in bytes.iter().skip(echoed) {
            // An LF is also how an RTU frame for station 10 starts.
            let follows_frame = core::mem::take(&mut self.may_get_line_feed);
            if follows_frame && byte == LF && plc.config.station != LF {
                continue;
            }
            self.heard.push(byte);
            self.serve(&mut plc, false, send);
            self.may_get_line_feed = byte == CR && self.heard.bytes.is_empty();
        }
    }

    /// Tells it that the line has been silent for 3.5 characters after the bytes last received.
    /// A request that came straight after noise is answered only then.
    pub fn silence(&mut self, vm: &mut Vm<'_>, hal: &mut dyn Hal, send: &mut Transmit<'_>) {
        if let Some(mut plc) = Plc::new(vm, hal, self.access) {
            self.serve(&mut plc, true, send);
        }
        self.heard.fresh = self.heard.bytes.len();
    }

    pub(super) fn is_between_requests(&self) -> bool {
        self.heard.bytes.is_empty()
    }

    fn serve(&mut self, plc: &mut Plc<'_, '_>, is_silent: bool, send: &mut Transmit<'_>) {
        let mut sent = 0;
        let send =
            &mut |frame: &mut dyn Iterator<Item = u8>| send(&mut frame.inspect(|_| sent += 1));
        let may_be_text = self.heard.may_end_in_text(plc, is_silent);
        let mut is_served = false;
        #[cfg(feature = "link-modbus")]
        if const { Vm::PROTOCOLS.contains(Protocols::MODBUS) } {
            let diagnostics = &mut self.diagnostics;
            is_served |= self.heard.serve_modbus(plc, diagnostics, may_be_text, is_silent, send);
        }
        #[cfg(any(feature = "link-t100m", feature = "link-omron"))]
        if (HAS_T100M || HAS_OMRON) && may_be_text && !is_served {
            is_served = self.host_links.serve(plc, &self.heard, is_silent, send);
        }
        let echoes_enquiry = HAS_T100M && plc.config.protocol == Protocol::Auto;
        if is_silent && !is_served && echoes_enquiry && self.heard.is_enquiry(plc) {
            send(&mut [ENQ].into_iter());
            is_served = true;
        }
        if is_served {
            self.heard.clear();
        }
        self.echo_due += if plc.config.echo { sent } else { 0 };
    }
}
