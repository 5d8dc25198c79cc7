//! The AN385 has RAM where other boards have flash, so this makes that behave as NOR flash.

use core::cell::RefCell;
use core::ops::Range;

use rungvm_embedded::{FlashController, MappedFlash};

const ERASED: u8 = 0xFF;

/// It needs no state, but only a [`MappedFlash`] may give it addresses.
#[derive(Debug)]
pub struct Controller;

/// Some pages of flash.
///
/// # Safety
///
/// The range is whole pages that nothing else uses.
pub unsafe fn open(
    controller: &RefCell<Controller>,
    range: Range<*const u8>,
) -> MappedFlash<'_, Controller> {
    let addresses = range.start.addr()..range.end.addr();
    // The RAM that stands in for new flash starts as zeros.
    if addresses.clone().all(|address| change(address, |byte| byte) == 0) {
        addresses.for_each(|address| _ = change(address, |_| ERASED));
    }
    // SAFETY: The caller has promised it.
    unsafe { MappedFlash::new(controller, range) }
}

fn change(address: usize, how: impl Fn(u8) -> u8) -> u8 {
    let byte = core::ptr::with_exposed_provenance_mut::<u8>(address);
    // SAFETY: Every address here is within a range that `open` was promised.
    unsafe {
        byte.write_volatile(how(byte.read_volatile()));
        byte.read_volatile()
    }
}

impl FlashController for Controller {
    const PAGE_BYTES: usize = 2048;
    const WORD_BYTES: usize = 4;

    fn erase(&mut self, page: usize) -> bool {
        (page..page + Self::PAGE_BYTES).all(|address| change(address, |_| ERASED) == ERASED)
    }

    fn write(&mut self, first: usize, word: &[u8]) -> bool {
        (first..).zip(word).all(|(address, &new)| change(address, |old| old & new) == new)
    }
}
