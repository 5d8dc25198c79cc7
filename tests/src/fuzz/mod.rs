//! The bodies of the fuzz targets, and their seeds. A body takes any bytes, and panics on a finding.

mod bench;
mod exercise;
mod frames;
pub mod fx_port;
pub mod gx;
pub mod gx_names;
pub mod gx_project;
pub mod image;
pub mod list;
pub mod macros;
pub mod master;
pub mod mc;
pub mod retained;
pub mod routines;
mod samples;
pub mod scenario;
pub mod simple_c;
pub mod slave;
pub mod steps;

/// One kind of input.
pub struct Target {
    /// The name of its module, and of its file in `fuzz/targets`.
    pub name: &'static str,
    /// Tries one input.
    pub run: fn(&[u8]),
    /// Good inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

macro_rules! targets {
    ($($name:ident),*) => {
        &[$(Target { name: stringify!($name), run: $name::run, seeds: $name::seeds }),*]
    };
}

/// Every target.
pub const TARGETS: &[Target] = targets![
    fx_port, gx, gx_names, gx_project, image, list, macros, master, mc, retained, routines,
    scenario, simple_c, slave, steps
];
