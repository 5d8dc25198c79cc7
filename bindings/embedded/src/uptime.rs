//! A clock from a hardware counter.

use core::cell::Cell;

use critical_section::Mutex;

/// Widens a counter of `BITS` bits to 64. It must be read at least once in each round of the counter.
///
/// Unlike a count of interrupts, such a clock loses no time while an erase stalls the core.
#[derive(Debug)]
pub struct Uptime<const BITS: u32>(Mutex<Cell<u64>>);

impl<const BITS: u32> Default for Uptime<BITS> {
    fn default() -> Self {
        Self::new()
    }
}

impl<const BITS: u32> Uptime<BITS> {
    /// For a counter that starts at 0.
    pub const fn new() -> Self {
        const { assert!(BITS <= 32) };
        Self(Mutex::new(Cell::new(0)))
    }

    /// The counts so far, given a way to read a counter that counts up.
    pub fn counts(&self, read: impl FnOnce() -> u32) -> u64 {
        critical_section::with(|section| {
            let total = self.0.borrow(section);
            let gained = u64::from(read()).wrapping_sub(total.get()) % (1 << BITS);
            total.set(total.get().wrapping_add(gained));
            total.get()
        })
    }
}
