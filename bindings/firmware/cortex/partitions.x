/* Symbols for the regions STACK, PROGRAM and RETAINED of a board's memory.x. */

/* A board puts the stack lowest in RAM, so that an overflow faults and overwrites nothing. */
_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + LENGTH(STACK);

/* Where PROGRAM is FLASH itself, the program gets what the firmware leaves. */
_program_start = MAX(ORIGIN(PROGRAM), ALIGN(__sidata + __edata - __sdata, 32));
_program_end = ORIGIN(PROGRAM) + LENGTH(PROGRAM);
_retained_start = ORIGIN(RETAINED);
_retained_end = ORIGIN(RETAINED) + LENGTH(RETAINED);

/* Only `rungvm build` may read the descriptor, so the linker must be told to keep it. */
EXTERN(RUNGVM_DESCRIPTOR);
