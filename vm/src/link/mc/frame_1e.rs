//! The 1E frame, as an FX3U-ENET answers it.

use rungvm_isa::DeviceKind::{C, D, M, R, S, T, X, Y};

use super::Error;
use super::coding::{Coding, Reader, as_bit};
use super::devices::{Block, Pass, Side, in_passes};
use crate::Vm;
use crate::link::Transmit;
use crate::link::map::Plc;

const READ_BITS: u8 = 0x00;
const READ_WORDS: u8 = 0x01;
const WRITE_BITS: u8 = 0x02;
const WRITE_WORDS: u8 = 0x03;
const SCATTER_BITS: u8 = 0x04;
const SCATTER_WORDS: u8 = 0x05;
const RUN: u8 = 0x13;
const STOP: u8 = 0x14;
const MODEL: u8 = 0x15;
const LOOPBACK: u8 = 0x16;

/// The command, the PC number and the timer.
const HEAD_BYTES: usize = 4;
const DEVICE_BYTES: usize = 6;
const OWN_PC: u8 = 0xFF;
pub(super) const FX3U: u32 = 0xF3;
/// The end code that an abnormal code follows.
const ABNORMAL: u32 = 0x5B;

pub(super) fn length(start: &[u8], coding: Coding) -> Option<usize> {
    let byte_at = |offset| {
        let rest = start.get(coding.width(offset)..).unwrap_or_default();
        Reader { rest, coding }.byte()
    };
    if start.len() < coding.width(HEAD_BYTES) {
        return Some(coding.width(HEAD_BYTES));
    }
    // Where the count is, what is fixed after the head, and the digits for each of the count.
    let (count_at, fixed, digits) = match byte_at(0).ok()? {
        READ_BITS | READ_WORDS => (DEVICE_BYTES, DEVICE_BYTES + 2, 0),
        WRITE_BITS => (DEVICE_BYTES, DEVICE_BYTES + 2, 1),
        WRITE_WORDS => (DEVICE_BYTES, DEVICE_BYTES + 2, 4),
        SCATTER_BITS => (0, 2, 2 * (DEVICE_BYTES + 1)),
        SCATTER_WORDS => (0, 2, 2 * (DEVICE_BYTES + 2)),
        LOOPBACK => (0, 1, 2),
        RUN | STOP | MODEL => return Some(coding.width(HEAD_BYTES)),
        _ => return None,
    };
    let count = match byte_at(HEAD_BYTES + count_at) {
        Ok(0) if byte_at(0) != Ok(LOOPBACK) => 256,
        Ok(count) => usize::from(count),
        Err(Error::Length) => 0,
        Err(_) => return None,
    };
    Some(coding.width(HEAD_BYTES + fixed + (count * digits).div_ceil(2)))
}

pub(super) fn serve(
    plc: &mut Plc<'_, '_>,
    request: &[u8],
    coding: Coding,
    is_whole: bool,
    send: &mut Transmit<'_>,
) {
    let mut reader = Reader { rest: request, coding };
    let command = reader.byte();
    let mut reply = |end_code: u32, data: &mut dyn Iterator<Item = u8>| {
        let head = coding.encode((command.unwrap_or(0) | 0x80).into(), 1);
        send(&mut head.chain(coding.encode(end_code, 1)).chain(data));
    };
    let head = command.and_then(|command| Ok((command, reader.byte()?, reader.word()?)));
    let outcome = match head {
        Ok(_) if !is_whole => Err(Error::Length),
        Ok((command, OWN_PC, _)) => execute(plc, command, reader, &mut |data| reply(0, data)),
        Ok(_) => return reply(ABNORMAL, &mut abnormal(coding, 0x10)),
        Err(error) => Err(error),
    };
    let end_code = match outcome {
        Ok(()) => return,
        Err(Error::Command) => 0x50,
        Err(Error::Digit) => 0x54,
        Err(Error::Device) => 0x56,
        Err(Error::Length | Error::Count | Error::End | Error::Value) => 0x57,
        Err(Error::Unit | Error::Start) => 0x58,
        Err(Error::ReadOnly) => {
            let code = if matches!(command, Ok(RUN | STOP)) { 0x18 } else { 0x11 };
            return reply(ABNORMAL, &mut abnormal(coding, code));
        }
    };
    reply(end_code, &mut core::iter::empty());
}

fn abnormal(coding: Coding, code: u32) -> impl Iterator<Item = u8> {
    coding.encode(code, 1).chain(coding.encode(0, 1))
}

/// Unless it fails, it gives `reply` the data.
fn execute(
    plc: &mut Plc<'_, '_>,
    command: u8,
    mut reader: Reader<'_>,
    reply: &mut Transmit<'_>,
) -> Result<(), Error> {
    let coding = reader.coding;
    match command {
        READ_BITS => {
            let (block, count) = (device(plc.vm, &mut reader)?, count(&mut reader, 256)?);
            block.check_bits(plc.vm, count)?;
            reply(&mut coding.encode_bits(count, |index| block.bit(plc.vm, index)));
        }
        READ_WORDS => {
            let (block, count) = words(plc.vm, &mut reader, 32)?;
            block.check_words(plc, count)?;
            let word = |index| coding.encode(block.word(plc.vm, index).into(), 2);
            reply(&mut (0..count).flat_map(word));
        }
        MODEL => reply(&mut coding.encode(FX3U, 1).chain(coding.encode(0, 1))),
        LOOPBACK => {
            let (mut data, length) = (reader, reader.byte()?);
            (1..=254).contains(&length).then_some(()).ok_or(Error::Count)?;
            (0..length).try_for_each(|_| reader.byte().map(drop))?;
            reply(&mut data.take(coding.width(1 + usize::from(length)))?.iter().copied());
        }
        WRITE_BITS..=SCATTER_WORDS | RUN | STOP => {
            in_passes(plc, &mut |plc, pass| write(plc, pass, command, reader))?;
            reply(&mut core::iter::empty());
        }
        _ => return Err(Error::Command),
    }
    Ok(())
}

fn write(
    plc: &mut Plc<'_, '_>,
    pass: Pass,
    command: u8,
    mut reader: Reader<'_>,
) -> Result<(), Error> {
    match command {
        WRITE_BITS => {
            let (block, count) = (device(plc.vm, &mut reader)?, count(&mut reader, 160)?);
            block.write_bits(plc, pass, count, &|index| reader.bit(index))?;
        }
        WRITE_WORDS => {
            let (block, count) = words(plc.vm, &mut reader, 10)?;
            block.write_words(plc, pass, count, 2, &mut reader)?;
        }
        SCATTER_BITS => {
            for _ in 0..count(&mut reader, 80)? {
                let (block, value) = (device(plc.vm, &mut reader)?, reader.byte()?);
                block.write_bits(plc, pass, 1, &|_| as_bit(value))?;
            }
        }
        SCATTER_WORDS => {
            for _ in 0..count(&mut reader, 10)? {
                let block = device(plc.vm, &mut reader)?;
                if block.holds_long_counters() || !block.is_word_aligned() {
                    return Err(Error::Unit);
                }
                block.write_words(plc, pass, 1, 2, &mut reader)?;
            }
        }
        RUN if pass == Pass::Write => plc.vm.start(),
        STOP if pass == Pass::Write => plc.vm.stop(plc.hal),
        _ => {}
    }
    Ok(())
}

fn device(vm: &Vm<'_>, reader: &mut Reader<'_>) -> Result<Block, Error> {
    let (code, number) = match reader.coding {
        Coding::Ascii => (reader.word()?, reader.number(4)?),
        Coding::Binary => reader.number(4).and_then(|number| Ok((reader.word()?, number)))?,
    };
    let (kind, side) = match &code.to_be_bytes() {
        b"D " => (D, Side::Value),
        b"R " => (R, Side::Value),
        b"TN" => (T, Side::Value),
        b"CN" => (C, Side::Value),
        b"TS" => (T, Side::Bit),
        b"CS" => (C, Side::Bit),
        b"X " => (X, Side::Bit),
        b"Y " => (Y, Side::Bit),
        b"M " => (M, Side::Bit),
        b"S " => (S, Side::Bit),
        _ => return Err(Error::Device),
    };
    Block::new(vm, kind, side, number)
}

/// A count, in which 0 stands for 256, and the 0 after it.
fn count(reader: &mut Reader<'_>, most: u16) -> Result<u16, Error> {
    let count = u16::from(reader.byte()?.wrapping_sub(1)) + 1;
    if reader.byte()? == 0 && count <= most { Ok(count) } else { Err(Error::Count) }
}

/// A device and a count of words.
fn words(vm: &Vm<'_>, reader: &mut Reader<'_>, most_of_bits: u16) -> Result<(Block, u16), Error> {
    let block = device(vm, reader)?;
    let count = count(reader, if block.holds_bits() { most_of_bits } else { 64 })?;
    if block.is_word_aligned() { Ok((block, count)) } else { Err(Error::Unit) }
}
