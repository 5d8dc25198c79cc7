//! Files. A failure is a result code for the macro, not a fault.

use core::iter::repeat;

use crate::hal::{FileError, FileMode, Files};
use crate::machine::memory::{Cells, clear};
use crate::machine::span::Span;
use crate::routines::{Call, Outcome};

/// Bytes pass to and from the host through a buffer of this size.
pub(super) const CHUNK: usize = 128;
const MOST_READ: usize = 0x7FFF;
const LONGEST_NAME: usize = 80;
const INFORMATION_BYTES: usize = 90;
const VOLUME_BYTES: usize = 42;

pub(crate) fn host<'h>(call: &'h mut Call<'_, '_>) -> Result<&'h mut dyn Files, FileError> {
    call.machine.hal.files().ok_or(FileError)
}

fn put(room: &Cells, bytes: impl Iterator<Item = u8>) {
    room.iter().zip(bytes).for_each(|(cell, byte)| cell.set(byte));
}

/// `information path mode`.
pub(crate) fn open(call: &mut Call<'_, '_>) -> Outcome {
    let (room, path) = (call.room(0, INFORMATION_BYTES)?, call.short_text(1)?);
    let mode = match call.count(2)? {
        0 => Some(FileMode::Read),
        1 => Some(FileMode::Write),
        3 => Some(FileMode::Append),
        5 => Some(FileMode::Table),
        _ => None,
    };
    let opened =
        path.as_ref().zip(mode).and_then(|(path, mode)| host(call).ok()?.open(path, mode).ok());
    let Some(((handle, size), path)) = opened.zip(path) else {
        clear(room.get(..8).unwrap_or_default());
        return Ok(());
    };
    let name = path.rsplit(|byte| b"\\/:".contains(byte)).next().unwrap_or_default();
    let name = name.iter().copied().take(LONGEST_NAME).chain(repeat(0));
    put(room, handle.to_le_bytes().into_iter().chain(size.to_le_bytes()).chain(name));
    Ok(())
}

/// `handle to bytes answer`.
pub(crate) fn read(call: &mut Call<'_, '_>) -> Outcome {
    let (handle, wanted) = (call.pair(0)?, call.count(2)?);
    if wanted > MOST_READ {
        return call.answer(u16::MAX);
    }
    let room = call.room(1, wanted)?;
    let read = host(call).and_then(|files| {
        let (mut done, mut buffer) = (0, [0; CHUNK]);
        loop {
            let part = buffer.get_mut(..CHUNK.min(wanted - done)).unwrap_or_default();
            let count = files.read(handle, part)?.min(part.len());
            put(room.get(done..).unwrap_or_default(), part.iter().copied().take(count));
            done += count;
            if count == 0 || done == wanted {
                return Ok(done as u16);
            }
        }
    });
    call.answer(read.unwrap_or(u16::MAX))
}

pub(crate) fn write_all(
    files: &mut dyn Files,
    handle: u32,
    mut bytes: impl Iterator<Item = u8>,
) -> Result<(), FileError> {
    loop {
        let part: arrayvec::ArrayVec<u8, CHUNK> = bytes.by_ref().take(CHUNK).collect();
        files.write(handle, &part)?;
        if !part.is_full() {
            return Ok(());
        }
    }
}

/// `handle from bytes answer`.
pub(crate) fn write(call: &mut Call<'_, '_>) -> Outcome {
    let (handle, from) = (call.pair(0)?, call.block(1, call.count(2)?)?);
    let written = host(call).and_then(|files| write_all(files, handle, from.bytes()));
    call.answer(written.is_err())
}

/// `handle answer`.
pub(crate) fn close(call: &mut Call<'_, '_>) -> Outcome {
    let handle = call.pair(0)?;
    let closed = host(call).and_then(|files| files.close(handle));
    call.answer(closed.is_err())
}

/// `path answer`.
pub(crate) fn by_path(
    call: &mut Call<'_, '_>,
    work: fn(&mut dyn Files, &[u8]) -> Result<(), FileError>,
) -> Outcome {
    let done = call.short_text(0)?.ok_or(FileError).and_then(|path| work(host(call)?, &path));
    call.answer(done.is_err())
}

/// `from to answer`.
pub(crate) fn rename(call: &mut Call<'_, '_>) -> Outcome {
    let paths = call.short_text(0)?.zip(call.short_text(1)?).ok_or(FileError);
    let done = paths.and_then(|(from, to)| host(call)?.rename(&from, &to));
    call.answer(done.is_err())
}

/// `drive to answer`.
pub(crate) fn describe_volume(call: &mut Call<'_, '_>) -> Outcome {
    let (drive, room) = (call.word(0)?, call.room(1, VOLUME_BYTES)?);
    let volume = host(call).and_then(|files| files.volume(drive));
    if let Ok(volume) = volume {
        let sizes = [volume.size_kb, volume.free_kb].into_iter().flat_map(u32::to_le_bytes);
        put(
            room,
            Span::Rom(&volume.label)
                .bytes()
                .chain([0])
                .chain(sizes)
                .chain(volume.drive.to_le_bytes()),
        );
    }
    call.answer(volume.is_err())
}
