//! A microcontroller's own flash, which is read as memory and written through a controller.

#![allow(unsafe_code, reason = "flash is memory at an address from the linker")]

use core::cell::RefCell;
use core::ops::Range;
use core::sync::atomic::{Ordering, compiler_fence};

use embedded_storage::nor_flash::{
    self, ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash, check_read, check_write,
};

/// The addresses between two symbols of the linker script, as a constant `Range<*const u8>`.
#[macro_export]
macro_rules! flash_range {
    ($start:ident..$end:ident) => {{
        unsafe extern "C" {
            static $start: u8;
            static $end: u8;
        }
        &raw const $start..&raw const $end
    }};
}

/// What erases and writes a flash. Each method tells whether it has worked.
pub trait FlashController {
    /// The bytes that are erased at a time.
    const PAGE_BYTES: usize;
    /// The bytes that are written at a time.
    const WORD_BYTES: usize;

    /// Erases the page at an address.
    fn erase(&mut self, address: usize) -> bool;

    /// Writes one word at an address.
    fn write(&mut self, address: usize, word: &[u8]) -> bool;
}

/// Whole pages of flash, for a `Journal` or a slot. Several ranges can share one controller.
///
/// It does not suit flash with ECC, where reading a word that a power cut has spoilt is a CPU fault.
#[derive(Debug)]
pub struct MappedFlash<'c, C> {
    controller: &'c RefCell<C>,
    addresses: Range<usize>,
}

/// # Safety
///
/// The addresses can be read, and do not change for `'a`.
pub(crate) unsafe fn bytes_at<'a>(addresses: Range<usize>) -> &'a [u8] {
    // A linker's symbol is a mere address, so the pointer must not derive from one.
    let start = core::ptr::with_exposed_provenance(addresses.start);
    // SAFETY: The caller has promised it.
    unsafe { core::slice::from_raw_parts(start, addresses.len()) }
}

impl<'c, C: FlashController> MappedFlash<'c, C> {
    /// Takes a range, such as that of [`flash_range!`].
    ///
    /// # Safety
    ///
    /// The range is whole pages of the controller's flash, which nothing else uses.
    pub unsafe fn new(controller: &'c RefCell<C>, range: Range<*const u8>) -> Self {
        Self { controller, addresses: range.start.addr()..range.end.addr() }
    }

    /// A journal of retained data in all of it, unless it is not an even number of pages.
    #[cfg(feature = "retain")]
    pub fn into_journal(self) -> Option<rungvm::Journal<Self>> {
        let whole = 0..self.capacity() as u32;
        rungvm::Journal::new(self, whole)
    }

    fn command(&mut self, work: impl FnOnce(&mut C) -> bool) -> Result<(), NorFlashErrorKind> {
        let has_worked = self.controller.try_borrow_mut().is_ok_and(|mut it| work(&mut it));
        // The compiler cannot know that a write to a register has changed the flash.
        compiler_fence(Ordering::SeqCst);
        if has_worked { Ok(()) } else { Err(NorFlashErrorKind::Other) }
    }
}

impl<C> AsRef<[u8]> for MappedFlash<'_, C> {
    fn as_ref(&self) -> &[u8] {
        // SAFETY: `new` was promised the range, and changing it takes `&mut self`.
        unsafe { bytes_at(self.addresses.clone()) }
    }
}

impl<C> ErrorType for MappedFlash<'_, C> {
    type Error = NorFlashErrorKind;
}

impl<C> ReadNorFlash for MappedFlash<'_, C> {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        check_read(self, offset, bytes.len())?;
        let stored = (*self).as_ref().get(offset as usize..).unwrap_or_default();
        bytes.iter_mut().zip(stored).for_each(|(byte, stored)| *byte = *stored);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.addresses.len()
    }
}

impl<C: FlashController> NorFlash for MappedFlash<'_, C> {
    const WRITE_SIZE: usize = C::WORD_BYTES;
    const ERASE_SIZE: usize = C::PAGE_BYTES;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        nor_flash::check_erase(self, from, to)?;
        for page in from as usize / C::PAGE_BYTES..to as usize / C::PAGE_BYTES {
            let address = self.addresses.start + page * C::PAGE_BYTES;
            self.command(|controller| controller.erase(address))?;
        }
        Ok(())
    }

    fn write(&mut self, offset: u32, mut bytes: &[u8]) -> Result<(), Self::Error> {
        check_write(self, offset, bytes.len())?;
        let mut address = self.addresses.start + offset as usize;
        while let Some(word) = bytes.split_off(..C::WORD_BYTES) {
            self.command(|controller| controller.write(address, word))?;
            address += C::WORD_BYTES;
        }
        Ok(())
    }
}
