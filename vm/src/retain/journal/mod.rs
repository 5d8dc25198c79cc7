//! [`Storage`] on NOR flash, safe against a power cut at any moment.
//!
//! The flash is two banks. Saves are appended to one. When it is full, all retained data goes to
//! the other as a single save, and then that bank's header is written, which makes it the current
//! one. So the pages wear evenly.
//!
//! A word or page whose write or erase was cut off may read as anything, even as erased, or not at
//! all. So only pages that have been erased since power-on are written, and each word of them once.

mod format;
mod medium;
mod recover;

use core::ops::Range;

use embedded_storage::nor_flash::NorFlash;
use medium::{CHUNK, Medium};

use crate::hal::{Storage, StorageError};

type Outcome<T = ()> = Result<T, StorageError>;

/// The bank in use.
#[derive(Clone, Copy, Debug)]
struct Current {
    start: u32,
    /// `None` if its header is not whole.
    generation: Option<u32>,
    /// Where the next save goes. `None` if a write there may have been cut off.
    next: Option<u32>,
}

/// Keeps retained data in part of a NOR flash, and wears its pages evenly.
///
/// Each power-on costs an erase of half the range, and the first save after it holds all retained
/// data. A word that cannot be read, as with ECC after a power cut, must give an error rather than
/// a CPU fault.
#[derive(Debug)]
pub struct Journal<F> {
    medium: Medium<F>,
    start: u32,
    bank_bytes: u32,
    page_bytes: u32,
    /// `None` until a bank has a header.
    current: Option<Current>,
    is_open: bool,
    /// How much of the other bank this journal has erased.
    spare_erased: u32,
    may_erase: bool,
}

impl<F: NorFlash> Journal<F> {
    /// Uses the bytes `range` of a flash. Each half of it must hold all retained data; the more
    /// room there is beyond that, the rarer erases are.
    ///
    /// Returns `None` unless the range is an even number of whole pages, in a flash whose words
    /// divide 32 bytes.
    pub fn new(flash: F, range: Range<u32>) -> Option<Self> {
        Self::with_page_size(flash, range, F::ERASE_SIZE.try_into().ok()?)
    }

    /// For a flash whose page size is known only as it runs: a multiple of its `ERASE_SIZE`.
    #[doc(hidden)]
    pub fn with_page_size(flash: F, range: Range<u32>, page_bytes: u32) -> Option<Self> {
        let bytes = range.end.checked_sub(range.start)?;
        let bank_bytes = bytes / 2;
        let suits = CHUNK.is_multiple_of(Medium::<F>::WORD)
            && F::ERASE_SIZE.is_multiple_of(CHUNK)
            && (page_bytes as usize).is_multiple_of(F::ERASE_SIZE)
            && range.start.is_multiple_of(page_bytes)
            && bytes.is_multiple_of(page_bytes.checked_mul(2)?)
            && bank_bytes as usize >= 8 * CHUNK
            && range.end as usize <= flash.capacity();
        suits.then_some(Self {
            medium: Medium { flash, barrier: |_| true },
            start: range.start,
            bank_bytes,
            page_bytes,
            current: None,
            is_open: false,
            spare_erased: 0,
            may_erase: true,
        })
    }

    /// For a medium that delays and reorders writes, as a file does: `barrier` makes all writes so
    /// far last, and tells whether it could.
    #[must_use]
    pub fn with_barrier(mut self, barrier: fn(&mut F) -> bool) -> Self {
        self.medium.barrier = barrier;
        self
    }

    /// The flash.
    pub fn flash_mut(&mut self) -> &mut F {
        &mut self.medium.flash
    }

    fn end(&self) -> u32 {
        self.start + 2 * self.bank_bytes
    }

    fn other_bank(&self, bank: u32) -> u32 {
        if bank == self.start { self.start + self.bank_bytes } else { self.start }
    }

    /// The pages that [`begin`](Self::begin) uses.
    fn opening_pages(&self) -> Range<u32> {
        let bytes = Medium::<F>::header_footprint() + Medium::<F>::footprint(0);
        self.start..self.start + bytes.next_multiple_of(self.page_bytes.max(1))
    }

    /// Gives unused flash a header and an empty save, and touches no more than that takes. From
    /// then on, what a cut leaves in the other bank cannot be taken for damage.
    fn begin(&mut self) -> Outcome<Current> {
        self.medium.erase(self.opening_pages())?;
        self.medium.settle()?;
        self.medium.write_header(self.start, 0)?;
        let first = self.start + Medium::<F>::header_footprint();
        self.medium.write_save(first, 0, &mut core::iter::empty())?;
        Ok(*self.current.insert(Current { start: self.start, generation: Some(0), next: None }))
    }

    /// Erases the next page of the other bank, however it reads. Tells whether there was one.
    fn erase_spare_page(&mut self, current: Current) -> Outcome<bool> {
        if self.spare_erased >= self.bank_bytes {
            return Ok(false);
        }
        let page = self.other_bank(current.start) + self.spare_erased;
        self.medium.erase(page..page + self.page_bytes)?;
        self.spare_erased += self.page_bytes;
        Ok(true)
    }
}

impl<F: NorFlash> Storage for Journal<F> {
    fn load(&mut self, apply: &mut dyn FnMut(&mut dyn Iterator<Item = u8>) -> Outcome) -> Outcome {
        (self.is_open, self.spare_erased) = (false, 0);
        self.current = self.find_current()?;
        if let Some(current) = self.current {
            let first = current.start + Medium::<F>::header_footprint();
            let (mut at, end) = (first, current.start + self.bank_bytes);
            while let Some(length) = self.medium.sealed_length(at, end)? {
                if length > 0 {
                    self.medium.stream_save(at, length, &mut *apply)??;
                }
                at += Medium::<F>::footprint(length);
            }
            // Every bank but the first gets its header only after a whole save.
            if current.generation != Some(0) && at == first {
                return Err(StorageError::Damaged);
            }
        }
        self.is_open = true;
        Ok(())
    }

    fn room(&mut self) -> usize {
        let Some(Current { start, next: Some(next), .. }) = self.current else { return 0 };
        (start + self.bank_bytes - next).saturating_sub(Medium::<F>::footprint(0)) as usize
    }

    fn append(&mut self, length: usize, bytes: &mut dyn Iterator<Item = u8>) -> Outcome {
        let fits = self.is_open && length <= self.room() && self.room() > 0;
        let current = self.current.as_mut().filter(|_| fits).ok_or(StorageError::Full)?;
        let at = current.next.take().ok_or(StorageError::Full)?;
        current.next = Some(self.medium.write_save(at, length, bytes)?);
        Ok(())
    }

    fn replace(&mut self, length: usize, bytes: &mut dyn Iterator<Item = u8>) -> Outcome {
        let header = Medium::<F>::header_footprint();
        if !self.is_open {
            return Err(StorageError::Damaged);
        }
        if Medium::<F>::footprint(length) > self.bank_bytes - header {
            return Err(StorageError::Full);
        }
        if !self.may_erase && self.is_erase_due() {
            return Err(StorageError::NeedsErase);
        }
        let old = self.current.map_or_else(|| self.begin(), Ok)?;
        // A header whose write fails may count all the same, and would hide later saves here.
        self.current = Some(Current { next: None, ..old });
        while self.erase_spare_page(old)? {}
        self.medium.settle()?;
        self.spare_erased = 0;

        let start = self.other_bank(old.start);
        let generation = old.generation.unwrap_or(0).saturating_add(1);
        let next = self.medium.write_save(start + header, length, bytes)?;
        self.medium.write_header(start, generation)?;
        let new = Current { start, generation: Some(generation), next: None };
        self.current = Some(new);
        // The old header may read whole again some day, with a later generation than this.
        if old.generation.is_none() {
            if !self.may_erase {
                return Ok(());
            }
            self.erase_spare_page(new)?;
            self.medium.settle()?;
        }
        self.current = Some(Current { next: Some(next), ..new });
        Ok(())
    }

    fn idle(&mut self) -> Outcome {
        match self.current {
            _ if !self.is_open || !self.may_erase => Ok(()),
            Some(current) => self.erase_spare_page(current).map(drop),
            None => self.begin().map(drop),
        }
    }

    fn allow_erasing(&mut self, is_allowed: bool) {
        self.may_erase = is_allowed;
    }

    fn is_erase_due(&mut self) -> bool {
        self.is_open && (self.current.is_none() || self.spare_erased < self.bank_bytes)
    }

    fn erase(&mut self) -> Outcome {
        // The current bank goes last, so that a cut cannot bring older data back.
        let last = self.current.take().map_or(self.start, |current| current.start);
        (self.is_open, self.spare_erased) = (false, 0);
        for bank in [self.other_bank(last), last] {
            self.medium.erase(bank..bank + self.bank_bytes)?;
            self.medium.settle()?;
        }
        self.is_open = true;
        Ok(())
    }
}
