//! The programming port of an FX2N.

mod map;
mod program;

use arrayvec::ArrayVec;
use map::Space;
use program::Download;
pub use program::{
    DownloadError, NoDownloads, PARAMETER_BYTES, PROGRAM_MEMORY_BYTES, ProgramMemory,
    fill_program_memory, lower_download,
};
use rungvm_isa::layout::Area;

use super::text::{ENQ, Fields, Put, hex};
use super::{Access, PATIENCE_US, Transmit, note_write};
use crate::machine::memory::Memory;
use crate::machine::special::{FORCE_RUN, FORCE_STOP, FORCED_RUN_MODE};
use crate::{Hal, Mode, Vm};

const STX: u8 = 0x02;
const ETX: u8 = 0x03;
const ACK: u8 = 0x06;
const NAK: u8 = 0x15;

/// D8001, which every tool reads first.
const PLC_TYPE: u16 = 0x0E02;
/// M8118, which is forced on before the steps of a download.
const WRITING_PROGRAM: u16 = 0x0E76;
const MONITOR_LIST: u16 = 0x1400;
const MONITOR_RESULT: u16 = 0x1790;
const MONITOR_BYTES: usize = 256;
/// A download is dropped after this much silence.
const DOWNLOAD_PATIENCE_US: u64 = 30_000_000;

type Data = ArrayVec<u8, 255>;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Idle,
    Body,
    Sum,
    SumAfter(u8),
}

enum Reply {
    Done,
    Data,
    Found(u16),
}

/// The programming port of an FX2N, for GX software and operator panels.
#[derive(Clone, Debug)]
pub struct FxPort {
    frame: Frame,
    phase: Phase,
    access: Access,
    last_heard_us: u64,
    download: Download,
    monitor: [u8; MONITOR_BYTES],
}

/// A request, with its data decoded as it comes to halve the room that it takes.
#[derive(Clone, Debug, Default)]
struct Frame {
    head: ArrayVec<u8, 11>,
    data: Data,
    high_digit: Option<u8>,
    sum: u8,
    is_malformed: bool,
    /// Whether its STX came with a parity bit on top, so that the reply needs them too.
    has_parity: bool,
}

impl Frame {
    fn push(&mut self, byte: u8) {
        self.sum = self.sum.wrapping_add(byte);
        let head_length = match self.head.as_slice() {
            [b'1', ..] => 7,
            [b'E', b'1', ..] => 9,
            _ => self.head.capacity(),
        };
        if self.head.len() < head_length {
            self.head.put([byte]);
        } else if let Some(high) = self.high_digit.take() {
            let stored = Fields(&[high, byte]).hex_byte().map(|byte| self.data.try_push(byte));
            self.is_malformed |=
                !matches!(stored, Some(Ok(()))) || head_length == self.head.capacity();
        } else {
            self.high_digit = Some(byte);
        }
    }

    fn is_sound(&self, sum: [u8; 2]) -> bool {
        let is_whole = !self.is_malformed && self.high_digit.is_none();
        is_whole && Fields(&sum).hex_byte() == Some(self.sum.wrapping_add(ETX))
    }
}

impl FxPort {
    /// A port that has heard nothing yet.
    pub fn new(access: Access) -> Self {
        let (frame, phase, download) = Default::default();
        Self { frame, phase, access, last_heard_us: 0, download, monitor: [0; MONITOR_BYTES] }
    }

    /// Takes bytes from the line, in pieces of any size, and answers each request that they complete.
    pub fn receive(
        &mut self,
        vm: &mut Vm<'_>,
        hal: &mut dyn Hal,
        program: &mut dyn ProgramMemory,
        bytes: &[u8],
        send: &mut Transmit<'_>,
    ) {
        let now_us = hal.now_us();
        for &byte in bytes {
            let silence_us =
                now_us.saturating_sub(core::mem::replace(&mut self.last_heard_us, now_us));
            if silence_us > PATIENCE_US {
                self.phase = Phase::Idle;
            }
            if silence_us > DOWNLOAD_PATIENCE_US && matches!(self.download, Download::Written(_)) {
                self.download = Download::Broken;
            }
            // A port set to 8 bits gets the parity of 7E1 in the top one.
            self.phase = match (self.phase, byte & 0x7F) {
                (_, STX) => {
                    self.frame = Frame { has_parity: byte != STX, ..Frame::default() };
                    Phase::Body
                }
                (_, ENQ) => {
                    send(&mut [ACK].into_iter());
                    Phase::Idle
                }
                (Phase::Idle, _) => Phase::Idle,
                (Phase::Body, ETX) => Phase::Sum,
                (Phase::Body, byte) => {
                    self.frame.push(byte);
                    Phase::Body
                }
                (Phase::Sum, high) => Phase::SumAfter(high),
                (Phase::SumAfter(high), low) => {
                    let is_sound = self.frame.is_sound([high, low]);
                    let reply = is_sound.then(|| self.execute(vm, hal, program)).flatten();
                    self.answer(reply, send);
                    Phase::Idle
                }
            };
        }
    }

    pub(super) fn is_between_requests(&self) -> bool {
        self.phase == Phase::Idle
    }

    fn answer(&self, reply: Option<Reply>, send: &mut Transmit<'_>) {
        fn framed(text: impl Iterator<Item = u8> + Clone) -> impl Iterator<Item = u8> {
            let total = text.clone().fold(ETX, u8::wrapping_add);
            [STX].into_iter().chain(text).chain([ETX]).chain(hex(total, 2))
        }
        let top = u8::from(self.frame.has_parity) << 7;
        let with_parity = |byte: u8| if byte.count_ones() & 1 == 0 { byte } else { byte | top };
        let send = &mut |frame: &mut dyn Iterator<Item = u8>| send(&mut frame.map(with_parity));
        match reply {
            None => send(&mut [NAK].into_iter()),
            Some(Reply::Done) => send(&mut [ACK].into_iter()),
            Some(Reply::Data) => {
                send(&mut framed(self.frame.data.iter().flat_map(|&byte| hex(byte, 2))))
            }
            Some(Reply::Found(address)) => {
                send(&mut framed([b'1'].into_iter().chain(hex(address, 4))))
            }
        }
    }

    /// What is read replaces the frame's data.
    fn execute(
        &mut self,
        vm: &mut Vm<'_>,
        hal: &mut dyn Hal,
        program: &mut dyn ProgramMemory,
    ) -> Option<Reply> {
        let head = self.frame.head.clone();
        let mut fields = Fields(&head);
        let command = fields.take(match head.as_slice() {
            [b'E', b'7' | b'8', ..] => 2,
            [b'E', ..] => 3,
            _ => 1,
        })?;
        let space = if command.len() == 1 { Space::Classic } else { Space::Native };
        let may_write = (self.access == Access::ReadWrite).then_some(());
        if command == b"B" {
            fields.end(may_write)??;
            return self.download.commit(program, vm.image()).then_some(Reply::Done);
        }
        let address = fields.hex(4)?;
        match command {
            b"7" | b"8" | b"E7" | b"E8" => {
                fields.end(may_write)??;
                let (address, on) = (address.swap_bytes(), command.ends_with(b"7"));
                let starts_download =
                    (space, address, on) == (Space::Native, WRITING_PROGRAM, true);
                if starts_download && self.download != Download::Written(PARAMETER_BYTES) {
                    self.download.abandon();
                }
                note_write(vm, hal, space.bit_element(address));
                space.set_bit(vm.memory(), address, on).then_some(())?;
                obey_remote_control(vm, hal);
                return Some(Reply::Done);
            }
            b"E41" => {
                let wanted = fields.hex(4)?.to_be_bytes();
                let words = self.download.view(program, address)?.as_chunks().0;
                let found = words.iter().position(|&word| word == wanted)?;
                return fields.end(Reply::Found(address.checked_add(2 * found as u16)?));
            }
            _ => {}
        }
        let count = fields.hex(2).filter(|&count| count > 0)?;
        let addresses = fields.end(address..=address.checked_add(count - 1)?)?;
        let data = &mut self.frame.data;
        let is_write = matches!(command, b"1" | b"E10" | b"E11");
        (data.len() == if is_write { count.into() } else { 0 }).then_some(())?;
        match (command, address) {
            (b"E01", _) => {
                data.put_slice(self.download.view(program, address)?.get(..count.into())?)
            }
            (b"E11", _) => may_write.and_then(|()| self.download.write(program, address, data))?,
            (b"E10", MONITOR_LIST..MONITOR_RESULT) => {
                let list = self.monitor.get_mut(usize::from(address - MONITOR_LIST)..)?;
                program::overwrite(list.get_mut(..data.len())?, data.iter().copied());
            }
            (b"E00", MONITOR_RESULT..0x2000) => {
                let result = monitored(&self.monitor, vm.memory()).chain(core::iter::repeat(0));
                data.put(result.skip((address - MONITOR_RESULT).into()).take(count.into()));
            }
            (b"0" | b"E00", _) => {
                // A tool that identifies the PLC is starting afresh.
                if (space, address) == (Space::Classic, PLC_TYPE) {
                    self.download.abandon();
                }
                space.has_byte(address).then_some(())?;
                let memory = vm.memory();
                data.put(addresses.map(|address| space.byte(memory, address)));
            }
            (b"1" | b"E10", _) => {
                let memory = vm.memory();
                may_write.filter(|()| addresses.clone().all(|at| space.takes_byte(memory, at)))?;
                for (address, &byte) in addresses.zip(&*data) {
                    space.elements(address).for_each(|element| note_write(vm, hal, element));
                    space.set_byte(vm.memory(), address, byte);
                }
            }
            _ => return None,
        }
        Some(if is_write { Reply::Done } else { Reply::Data })
    }
}

/// The scan would do this too, but a tool asks for the mode straight after it has set it.
fn obey_remote_control(vm: &mut Vm<'_>, hal: &mut dyn Hal) {
    let [stop, forced, run] =
        [FORCE_STOP, FORCED_RUN_MODE, FORCE_RUN].map(|at| vm.memory().bit(at));
    if stop {
        vm.stop(hal);
    } else if forced && run && vm.mode() == Mode::Stop {
        vm.start();
    }
}

/// The words of a monitor list, and then its bits.
fn monitored<'m>(
    list: &'m [u8; MONITOR_BYTES],
    memory: Memory<'m>,
) -> impl Iterator<Item = u8> + 'm {
    let [words, _, low, high, addresses @ ..] = list;
    let addresses = addresses.as_chunks::<2>().0;
    let (words, bits) = addresses.split_at_checked((*words).into()).unwrap_or((addresses, &[]));
    let bits = bits.get(..u16::from_le_bytes([*low, *high]).into()).unwrap_or(bits);
    let words = words.iter().flat_map(move |&address| {
        let address = u16::from_le_bytes(address);
        let place = Space::Native.locate_word(address);
        let is_long = matches!(place, Some((at, 0)) if at.area == Area::LongCounterValue);
        (0..if is_long { 4 } else { 2 })
            .map(move |at| Space::Native.byte(memory, address.wrapping_add(at)))
    });
    words.chain(bits.chunks(8).map(move |eight| {
        let is_on = |address| Space::Native.bit(memory, u16::from_le_bytes(address));
        eight.iter().rev().fold(0, |byte, &address| byte << 1 | u8::from(is_on(address)))
    }))
}
