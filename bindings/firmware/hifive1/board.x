INCLUDE hifive1-link.x

/* The firmware starts at 0x20400000, after the boot loader. */
_program_start = 0x20480000;
_program_end = 0x204C0000;

/* Only `rungvm build` may read the descriptor, so the linker must be told to keep it. */
EXTERN(RUNGVM_DESCRIPTOR);

/* Defined in Rust, this name would clash with the default of riscv-rt under LTO. */
ExceptionHandler = fail_safe;
