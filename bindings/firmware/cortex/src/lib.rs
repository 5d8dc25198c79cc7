//! What the Cortex-M boards share: whatever goes wrong, the outputs go off.

#![no_std]

/// Turns the outputs off, and does nothing more until a reset.
pub fn halt(turn_outputs_off: fn()) -> ! {
    cortex_m::interrupt::disable();
    turn_outputs_off();
    loop {
        cortex_m::asm::wfi();
    }
}

/// Defines `fail_safe()`, which [halts](halt) with this function, and has panics, faults and stray
/// interrupts call it.
#[macro_export]
macro_rules! fail_safe {
    ($turn_outputs_off:path) => {
        /// Turns the outputs off, and does nothing more until a reset.
        pub fn fail_safe() -> ! {
            $crate::halt($turn_outputs_off)
        }

        /// The fault may be an overflow of the stack. A push would then lock the core up with the
        /// outputs still on, so this starts the stack afresh.
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        extern "C" fn HardFault() -> ! {
            core::arch::naked_asm!(
                "ldr r0, =_stack_start",
                "msr MSP, r0",
                "bl {}",
                ".ltorg",
                sym fail_safe
            )
        }

        #[unsafe(no_mangle)]
        extern "C" fn DefaultHandler() -> ! {
            fail_safe()
        }

        /// It is not inlined, so that the symbols show whether anything can panic.
        #[panic_handler]
        #[inline(never)]
        fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
            fail_safe()
        }
    };
}
