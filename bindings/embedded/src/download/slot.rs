//! What one slot holds, and how it gets there.
//!
//! It starts with an image. A download adds the image's checksum and its FX program memory, for
//! uploads, and a seal at the slot's end. It writes the program memory, the image and the seal in
//! that order. A word whose write was cut off may read well at first, so only the seal proves that
//! the image will last.

use embedded_storage::nor_flash::NorFlash;
use rungvm::link::PROGRAM_MEMORY_BYTES;
use rungvm::{Image, ImageError};

/// Flash is read and written this many bytes at a time, so its words may be up to this large.
pub(super) const CHUNK: usize = 32;
const ERASED: u8 = 0xFF;
const SEAL: [u8; CHUNK] = [0; CHUNK];

/// Whole pages of NOR flash that can also be read as memory, from offset 0.
///
/// Only what `read` has accepted is read as memory. So for a word that a power cut has left
/// unreadable, as with ECC, `read` must give an error rather than a CPU fault.
pub trait Slot: NorFlash + AsRef<[u8]> {}

impl<F: NorFlash + AsRef<[u8]>> Slot for F {}

/// How far a slot can be trusted, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Content {
    NoImage,
    UnsealedDownload,
    Program,
}

pub(super) fn content(slot: &mut impl Slot) -> Content {
    let bytes = readable(slot);
    match sizes(bytes) {
        Err(_) => Content::NoImage,
        Ok((image_bytes, _)) if program_memory(bytes, image_bytes).is_none() => Content::Program,
        Ok(_) if is_sealed(slot) => Content::Program,
        Ok(_) => Content::UnsealedDownload,
    }
}

/// Its bytes up to the first that cannot be read.
pub(super) fn readable(slot: &mut impl Slot) -> &[u8] {
    let (mut length, mut chunk) = (0, [0; CHUNK]);
    while length + CHUNK <= slot.capacity() && slot.read(length as u32, &mut chunk).is_ok() {
        length += CHUNK;
    }
    (*slot).as_ref().get(..length).unwrap_or_default()
}

fn seal_offset(slot: &impl Slot) -> usize {
    (slot.capacity() / CHUNK).saturating_sub(1) * CHUNK
}

fn is_sealed(slot: &mut impl Slot) -> bool {
    let mut chunk = [ERASED; CHUNK];
    slot.read(seal_offset(slot) as u32, &mut chunk).is_ok() && chunk == SEAL
}

/// The flash and RAM that a slot's image takes. Not inlined, so that it leaves the stack again.
#[inline(never)]
pub(super) fn sizes(slot: &[u8]) -> Result<(usize, usize), ImageError> {
    let mut image = Image::empty();
    image.verify_in_place(slot)?;
    Ok((image.size(), image.ram_size()))
}

/// The checksum in an image's header. It ties a program memory to its image.
fn checksum_of(image: &[u8]) -> &[u8] {
    image.get(4..8).unwrap_or_default()
}

pub(super) fn program_memory(slot: &[u8], image_bytes: usize) -> Option<&[u8]> {
    let after_image = slot.get(image_bytes.next_multiple_of(CHUNK)..)?;
    let (checksum, rest) = after_image.split_at_checked(4)?;
    let memory = rest.strip_suffix(&SEAL).unwrap_or(rest);
    (checksum == checksum_of(slot)).then(|| memory.get(..PROGRAM_MEMORY_BYTES).unwrap_or(memory))
}

/// Leaves out the erased bytes at the end.
pub(super) fn written(bytes: &[u8]) -> &[u8] {
    let length = bytes.iter().rposition(|&byte| byte != ERASED).map_or(0, |last| last + 1);
    bytes.get(..length).unwrap_or_default()
}

/// Fills a slot with an image and a program memory, which comes in two parts.
pub(super) fn store(slot: &mut impl Slot, image: &[u8], head: &[u8], tail: &[u8]) -> Option<()> {
    let (after_image, checksum) = (image.len().next_multiple_of(CHUNK), checksum_of(image));
    let end = after_image + checksum.len() + head.len() + tail.len();
    let seal_at = Some(seal_offset(slot)).filter(|&seal_at| end <= seal_at)?;
    slot.erase(0, slot.capacity() as u32).ok()?;
    write(slot, after_image, &mut checksum.iter().chain(head).chain(tail))?;
    write(slot, 0, &mut image.iter())?;
    write(slot, seal_at, &mut SEAL.iter())
}

/// Writes whole chunks, and reads them back.
fn write(slot: &mut impl Slot, mut at: usize, bytes: &mut dyn Iterator<Item = &u8>) -> Option<()> {
    loop {
        let (mut chunk, mut again) = ([ERASED; CHUNK], [ERASED; CHUNK]);
        if chunk.iter_mut().zip(&mut *bytes).map(|(to, &byte)| *to = byte).count() == 0 {
            return Some(());
        }
        slot.write(at as u32, &chunk).ok()?;
        slot.read(at as u32, &mut again).ok()?;
        (again == chunk).then_some(())?;
        at += CHUNK;
    }
}
