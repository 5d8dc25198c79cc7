//! A count that follows the instructions run, under `qemu -icount shift=0`.

/// What some work takes: instructions on RISC-V, and on Arm cycles of SysTick, of which it may take
/// up to 2^24.
#[cfg(target_arch = "arm")]
pub fn of(work: impl FnOnce()) -> u32 {
    use cortex_m::peripheral::SYST;
    use cortex_m::peripheral::syst::SystClkSource;
    const LAST: u32 = (1 << 24) - 1;

    // SAFETY: Nothing else uses SysTick.
    let mut systick = unsafe { cortex_m::Peripherals::steal() }.SYST;
    systick.set_clock_source(SystClkSource::Core);
    systick.set_reload(LAST);
    systick.enable_counter();
    let before = SYST::get_current();
    work();
    before.wrapping_sub(SYST::get_current()) & LAST
}

#[cfg(target_arch = "riscv32")]
pub fn of(work: impl FnOnce()) -> u32 {
    let before = riscv::register::minstret::read();
    work();
    riscv::register::minstret::read().wrapping_sub(before) as u32
}

/// Exactly 10,000 instructions, to check the method.
pub fn ten_thousand_instructions() {
    // SAFETY: It changes only its own register and the flags.
    unsafe {
        #[cfg(target_arch = "arm")]
        core::arch::asm!("2: subs r0, #1", "bne 2b", inout("r0") 5000 => _);
        #[cfg(target_arch = "riscv32")]
        core::arch::asm!("2: addi {0}, {0}, -1", "bnez {0}, 2b", inout(reg) 5000 => _);
    }
}
