//! The tests of rungvm as a whole, in one binary.

mod allocation;
mod control;
mod explanations;
mod fuzz;
mod image;
mod ladder;
mod link;
mod macros;
mod memory;
mod released;
mod retain;
mod scenarios;
mod simple_c;
mod spec;
mod support;
mod verifier;
mod watchdog;
