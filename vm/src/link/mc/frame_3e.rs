//! The 3E frame, with the limits of an FX5U and the devices of an FX3U.

use rungvm_isa::DeviceKind::{self, C, D, M, R, S, T, X, Y, Z};

use super::Error;
use super::coding::{Coding, Reader, as_bit};
use super::devices::{Block, Pass, Side, in_passes};
use super::frame_1e::FX3U;
use crate::link::map::Plc;
use crate::link::text::Fields;
use crate::link::{Transmit, WrongProtocol};
use crate::scan::latches;
use crate::{Mode, Vm};

/// A command and its subcommand.
type Command = (u16, u16);

const READ_WORDS: Command = (0x0401, 0);
const READ_BITS: Command = (0x0401, 1);
const GATHER_WORDS: Command = (0x0403, 0);
const WRITE_WORDS: Command = (0x1401, 0);
const WRITE_BITS: Command = (0x1401, 1);
const SCATTER_WORDS: Command = (0x1402, 0);
const SCATTER_BITS: Command = (0x1402, 1);
const RUN: Command = (0x1001, 0);
const STOP: Command = (0x1002, 0);
const TYPE_NAME: Command = (0x0101, 0);
const LOOPBACK: Command = (0x0619, 0);

const SUBHEADER_BYTES: usize = 2;
const ROUTE_BYTES: usize = 5;
/// Up to the end of the length.
const HEAD_BYTES: usize = SUBHEADER_BYTES + ROUTE_BYTES + 2;
const NAME: &[u8; 16] = b"FX3U            ";

/// The code in binary and in ASCII, and the devices.
const DEVICES: [(u8, [u8; 2], DeviceKind, Side); 15] = [
    (0x9C, *b"X*", X, Side::Bit),
    (0x9D, *b"Y*", Y, Side::Bit),
    (0x90, *b"M*", M, Side::Bit),
    (0x91, *b"SM", M, Side::Bit),
    (0x98, *b"S*", S, Side::Bit),
    (0xA8, *b"D*", D, Side::Value),
    (0xA9, *b"SD", D, Side::Value),
    (0xAF, *b"R*", R, Side::Value),
    (0xCC, *b"Z*", Z, Side::Value),
    (0xC0, *b"TC", T, Side::Coil),
    (0xC1, *b"TS", T, Side::Bit),
    (0xC2, *b"TN", T, Side::Value),
    (0xC3, *b"CC", C, Side::Coil),
    (0xC4, *b"CS", C, Side::Bit),
    (0xC5, *b"CN", C, Side::Value),
];

/// Takes the length of a reply's data, and the data.
type Reply<'r> = dyn FnMut(usize, &mut dyn Iterator<Item = u8>) + 'r;

pub(super) fn length(start: &[u8], coding: Coding) -> Result<Option<usize>, WrongProtocol> {
    let head = coding.width(HEAD_BYTES);
    if start.len() < head {
        return Ok(Some(head));
    } else if coding == Coding::Ascii && !start.starts_with(b"5000") {
        return Err(WrongProtocol);
    }
    let rest = start.get(coding.width(HEAD_BYTES - 2)..).unwrap_or_default();
    Ok(Reader { rest, coding }.word().ok().map(|length| head + usize::from(length)))
}

/// What is left of a request.
#[derive(Clone, Copy)]
pub(super) struct Request<'r> {
    reader: Reader<'r>,
    terminal_radix: u32,
}

impl<'r> Request<'r> {
    pub fn new(frame: &'r [u8], coding: Coding, terminal_radix: u32) -> Self {
        Self { reader: Reader { rest: frame, coding }, terminal_radix }
    }

    pub fn serve(mut self, plc: &mut Plc<'_, '_>, is_whole: bool, send: &mut Transmit<'_>) {
        let coding = self.reader.coding;
        let head = self.reader.take(coding.width(SUBHEADER_BYTES + ROUTE_BYTES));
        let Some(route) = head.ok().and_then(|head| head.get(coding.width(SUBHEADER_BYTES)..))
        else {
            return;
        };
        let mut reply = |end_code: u32, length: usize, data: &mut dyn Iterator<Item = u8>| {
            let subheader = coding.encode(0xD0, 1).chain(coding.encode(0, 1));
            let stated = coding.encode((coding.width(2) + length) as u32, 2);
            let head = subheader.chain(route.iter().copied()).chain(stated);
            send(&mut head.chain(coding.encode(end_code, 2)).chain(data.take(length)));
        };
        let command = self.command();
        let outcome = command.and_then(|command| {
            self.execute(plc, command, is_whole, &mut |length, data| reply(0, length, data))
        });
        let Err(error) = outcome else { return };
        let command = command.unwrap_or_default();
        let echo =
            [command.0, command.1].into_iter().flat_map(|half| coding.encode(half.into(), 2));
        let mut data = route.iter().copied().chain(echo);
        reply(end_code(error, command, coding), coding.width(ROUTE_BYTES + 4), &mut data);
    }

    /// After the length and the timer.
    fn command(&mut self) -> Result<Command, Error> {
        self.reader.word()?;
        self.reader.word()?;
        Ok((self.reader.word()?, self.reader.word()?))
    }

    /// Unless it fails, it gives `reply` the data.
    fn execute(
        mut self,
        plc: &mut Plc<'_, '_>,
        command: Command,
        is_whole: bool,
        reply: &mut Reply<'_>,
    ) -> Result<(), Error> {
        let coding = self.reader.coding;
        let end = |request: Self| if is_whole { request.reader.end() } else { Err(Error::Length) };
        match command {
            READ_BITS => {
                let (block, count) = (self.device(plc.vm)?, self.count(2, 3584)?);
                end(self).and(block.check_bits(plc.vm, count))?;
                let length = coding.width(count.into()).div_ceil(2);
                reply(length, &mut coding.encode_bits(count, |index| block.bit(plc.vm, index)));
            }
            READ_WORDS => {
                let (block, count) = (self.device(plc.vm)?, self.count(2, 960)?);
                end(self).and(block.check_words(plc, count))?;
                let word = |index| coding.encode(block.word(plc.vm, index).into(), 2);
                reply(coding.width(2 * usize::from(count)), &mut (0..count).flat_map(word));
            }
            GATHER_WORDS => {
                let (sizes, mut again) = (self.sizes([1, 1], 192)?, self);
                for words in sizes.clone() {
                    self.device(plc.vm)?.check_words(plc, words)?;
                }
                end(self)?;
                let length = coding.width(2 * usize::from(sizes.clone().sum::<u16>()));
                let mut data = sizes.flat_map(|words| {
                    let block = again.device(plc.vm);
                    let word = |index| block.map_or(0, |block| block.word(plc.vm, index));
                    let value = u32::from(word(1)) << 16 | u32::from(word(0));
                    coding.encode(value, 2 * usize::from(words))
                });
                reply(length, &mut data);
            }
            TYPE_NAME => {
                end(self)?;
                let mut data = NAME.iter().copied().chain(coding.encode(FX3U, 2));
                reply(NAME.len() + coding.width(2), &mut data);
            }
            LOOPBACK => {
                let (echo, length) = (self.reader.rest, self.reader.word()?);
                (1..=960).contains(&length).then_some(()).ok_or(Error::Length)?;
                self.reader.take(length.into()).and(end(self))?;
                reply(echo.len(), &mut echo.iter().copied());
            }
            WRITE_WORDS | WRITE_BITS | SCATTER_WORDS | SCATTER_BITS | RUN | STOP => {
                in_passes(plc, &mut |plc, pass| self.write(plc, pass, command).and_then(end))?;
                reply(0, &mut core::iter::empty());
            }
            _ => return Err(Error::Command),
        }
        Ok(())
    }

    /// Gives what is left.
    fn write(mut self, plc: &mut Plc<'_, '_>, pass: Pass, command: Command) -> Result<Self, Error> {
        match command {
            WRITE_WORDS => {
                let (block, count) = (self.device(plc.vm)?, self.count(2, 960)?);
                block.write_words(plc, pass, count, 2, &mut self.reader)?;
            }
            WRITE_BITS => {
                let (block, count) = (self.device(plc.vm)?, self.count(2, 3584)?);
                let reader = self.reader;
                block.write_bits(plc, pass, count, &|index| reader.bit(index))?;
                self.reader.take(reader.coding.width(count.into()).div_ceil(2))?;
                // Some clients pad an odd count in ASCII, as the 1E frame does.
                if reader.coding == Coding::Ascii && count % 2 == 1 && self.reader.rest == b"0" {
                    self.reader.take(1)?;
                }
            }
            SCATTER_WORDS => {
                for words in self.sizes([12, 14], 1920)? {
                    let (block, bytes) = (self.device(plc.vm)?, 2 * usize::from(words));
                    block.write_words(plc, pass, words, bytes, &mut self.reader)?;
                }
            }
            SCATTER_BITS => {
                for _ in 0..self.count(1, 188)? {
                    let (block, value) = (self.device(plc.vm)?, self.reader.byte()?);
                    block.write_bits(plc, pass, 1, &|_| as_bit(value))?;
                }
            }
            RUN => match (self.reader.word()?, self.reader.byte()?, self.reader.byte()?) {
                (1 | 3, clear @ 0..=2, 0) if pass == Pass::Write => run(plc.vm, clear),
                (1 | 3, 0..=2, 0) => {}
                _ => return Err(Error::Unit),
            },
            _ => match self.reader.word()? {
                0 | 1 if pass == Pass::Write => plc.vm.stop(plc.hal),
                0 | 1 => {}
                _ => return Err(Error::Unit),
            },
        }
        Ok(self)
    }

    /// ASCII takes half as many as binary.
    fn is_within(&self, count: u16, most: u16) -> bool {
        count > 0 && self.reader.coding.width(count.into()) <= most.into()
    }

    fn count(&mut self, bytes: usize, most: u16) -> Result<u16, Error> {
        let count = self.reader.number(bytes)? as u16;
        if self.is_within(count, most) { Ok(count) } else { Err(Error::Count) }
    }

    /// Reads the counts of words and of double words, and gives the words of each item.
    fn sizes(
        &mut self,
        [word_weight, double_weight]: [u16; 2],
        most: u16,
    ) -> Result<impl Iterator<Item = u16> + Clone + use<>, Error> {
        let (words, doubles) = (u16::from(self.reader.byte()?), u16::from(self.reader.byte()?));
        if !self.is_within(words * word_weight + doubles * double_weight, most) {
            return Err(Error::Count);
        }
        Ok((0..words + doubles).map(move |item| if item < words { 1 } else { 2 }))
    }

    fn device(&mut self, vm: &Vm<'_>) -> Result<Block, Error> {
        let ((_, name, kind, side), number) = if self.reader.coding == Coding::Binary {
            let (number, code) = (self.reader.number(3)?, self.reader.byte()?);
            (*DEVICES.iter().find(|row| row.0 == code).ok_or(Error::Device)?, number)
        } else {
            let &[first, second, ref digits @ ..] = self.reader.take(8)? else {
                return Err(Error::Length);
            };
            let name = [first, if second == b' ' { b'*' } else { second }];
            let row = DEVICES.iter().find(|row| row.1.eq_ignore_ascii_case(&name));
            let row = *row.ok_or(Error::Device)?;
            let radix = if matches!(row.2, X | Y) { self.terminal_radix } else { 10 };
            let digits = Some(digits.trim_ascii_start()).filter(|digits| !digits.is_empty());
            let number = digits.and_then(|digits| Fields(digits).number(digits.len(), radix));
            (row, number.ok_or(Error::Digit)?)
        };
        // Below 8000, an FX5's special devices are none of an FX3U's.
        if matches!(&name, b"SM" | b"SD") && number < 8000 {
            return Err(Error::Start);
        }
        Block::new(vm, kind, side, number)
    }
}

/// A stopped PLC first clears what is not latched, from 1 on, and with 2 the rest as well.
fn run(vm: &mut Vm<'_>, clear: u8) {
    let regions = vm.image().retained();
    if vm.mode() == Mode::Stop && clear >= 1 {
        latches::clear_unlatched(vm.memory(), regions);
    }
    if vm.mode() == Mode::Stop && clear == 2 {
        latches::clear_latched(vm.memory(), regions);
    }
    vm.start();
}

fn end_code(error: Error, command: Command, coding: Coding) -> u32 {
    match (error, command) {
        (Error::Digit, _) => 0xC050,
        (Error::Count, READ_BITS | WRITE_BITS) => 0xC051,
        (Error::Count, READ_WORDS | WRITE_WORDS) => 0xC052,
        (Error::Count, SCATTER_BITS) => 0xC053,
        (Error::Count, _) => 0xC054,
        (Error::Start | Error::End, _) => 0xC056,
        (Error::Length, _) if coding == Coding::Ascii => 0xC058,
        (Error::Command, _) => 0xC059,
        (Error::Device, _) => 0xC05B,
        (Error::Unit, _) => 0xC05C,
        (Error::ReadOnly, _) => 0xC05F,
        (Error::Value, _) => 0xC060,
        (Error::Length, _) => 0xC061,
    }
}
