/* The interrupt vectors are in src/uart.rs, and have no default handlers to name here. */
