//! The registers of peripherals.

/// A 32-bit register.
#[derive(Clone, Copy, Debug)]
pub struct Register(usize);

impl Register {
    /// # Safety
    ///
    /// `address` is that of a peripheral's register, and no access to it can change memory.
    pub const unsafe fn at(address: usize) -> Self {
        Self(address)
    }

    pub fn read(self) -> u32 {
        // SAFETY: `at` was promised a register.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    pub fn write(self, value: u32) {
        // SAFETY: `at` was promised a register.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }
}
