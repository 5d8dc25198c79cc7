//! Runs the programs in the current folder, which an emulated core reaches by semihosting.
//!
//! It [replays](replay) `0.rvm`, `1.rvm` and so on. On an emulated core it then [counts](count) the
//! instructions of `count.rvm` and its step words `count.bin`, if they are there.

#![cfg_attr(target_os = "none", no_std, no_main)]
#![allow(missing_docs, reason = "riscv-rt makes `main` public, without its comment")]

#[cfg(target_os = "none")]
mod count;
#[cfg(target_os = "none")]
mod counter;
mod replay;

#[cfg(not(target_os = "none"))]
use std as system;

#[cfg(target_os = "none")]
use semihosting as system;
use system::fs::File;
use system::io::Read;

/// Bytes at an even address.
#[repr(align(4))]
struct Buffer<const BYTES: usize>([u8; BYTES]);

impl<const BYTES: usize> Buffer<BYTES> {
    /// The contents of a file, if there is one.
    fn read(&mut self, name: &core::ffi::CStr) -> Option<&[u8]> {
        #[cfg(not(target_os = "none"))]
        let name = name.to_str().unwrap();
        let (mut file, mut length) = (File::open(name).ok()?, 0);
        while let count @ 1.. = file.read(&mut self.0[length..]).unwrap() {
            length += count;
        }
        Some(&self.0[..length])
    }
}

#[cfg(not(target_os = "none"))]
fn main() {
    replay::all();
}

#[cfg(target_os = "none")]
#[cfg_attr(target_arch = "arm", cortex_m_rt::entry)]
#[cfg_attr(target_arch = "riscv32", riscv_rt::entry)]
fn main() -> ! {
    replay::all();
    count::report();
    system::process::exit(0)
}
