//! What a firmware tells `rungvm build --format hex` about itself.

use core::ops::Range;

use rungvm::{Services, Vm};

/// Says where a firmware looks for its program, and what it can run. Keep one in flash, in a
/// `#[used]` static. On a 32-bit target it is [`MAGIC`](Self::MAGIC) and seven little-endian words.
#[derive(Debug)]
#[repr(C)]
pub struct Descriptor {
    magic: [u8; 16],
    version: u32,
    /// The latest that it runs.
    image_version: u32,
    features: u32,
    services: u32,
    ram_bytes: u32,
    program_start: *const u8,
    program_end: *const u8,
}

// SAFETY: The pointers only carry addresses from the linker, and are never followed.
#[allow(unsafe_code)]
unsafe impl Sync for Descriptor {}

impl Descriptor {
    /// The bytes by which it is found.
    pub const MAGIC: [u8; 16] = *b"\x7Frungvm runtime\0";
    /// The form that this release writes.
    pub const VERSION: u32 = 1;

    /// Describes a firmware that reads its image from the flash at `program`, gives it `ram_bytes`
    /// and offers it `services`. The features are those of this build.
    pub const fn new(program: Range<*const u8>, ram_bytes: usize, services: Services) -> Self {
        Self {
            magic: Self::MAGIC,
            version: Self::VERSION,
            image_version: rungvm_isa::image::Format::LATEST as u32,
            features: Vm::FEATURES.bits(),
            services: services.bits(),
            ram_bytes: ram_bytes as u32,
            program_start: program.start,
            program_end: program.end,
        }
    }
}
