//! Where a debugger looks in. The interpreter is compiled once without, so that costs nothing.

use crate::machine::Machine;
use crate::machine::memory::Memory;

pub(crate) trait Hook {
    /// Whether it wants to see every instruction.
    const WATCHES: bool = true;

    /// Whether to suspend the scan before the instruction at this code offset.
    #[cfg(feature = "debug")]
    #[inline(always)]
    fn stops_at(&mut self, _image: &rungvm_isa::Image<'_>, _offset: u32) -> bool {
        false
    }

    /// Called after anything that may have changed a bit.
    #[inline(always)]
    fn after_writes(&self, _memory: Memory<'_>) {}

    #[inline(always)]
    fn after_scan(&mut self, _machine: &Machine<'_>) {}
}

pub(crate) struct NoHook;

impl Hook for NoHook {
    const WATCHES: bool = false;
}
