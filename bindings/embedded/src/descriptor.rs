//! What a firmware tells `rungvm build --format hex` about itself.

use core::ops::Range;

use rungvm::{Services, Vm};
use rungvm_isa::linked::{self, Numbers};

/// Says where a firmware looks for its program, and what it can run. Keep one in flash, in a
/// `#[used]` static. On a 32-bit target it is [`MAGIC`](Self::MAGIC), eight little-endian words
/// and a bit for each routine and opcode.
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
    protocols: u32,
    routines: Numbers,
    opcodes: Numbers,
}

// SAFETY: The pointers only carry addresses from the linker, and nothing writes through them.
#[allow(unsafe_code)]
unsafe impl Sync for Descriptor {}

impl Descriptor {
    /// The bytes by which it is found.
    pub const MAGIC: [u8; 16] = *b"\x7Frungvm runtime\0";
    /// The form that this release writes.
    pub const VERSION: u32 = 2;

    /// Describes a firmware that reads its image from the flash at `program`, gives it `ram_bytes`
    /// and offers it `services`. The features, protocols and routines are those of this build.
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
            protocols: Vm::PROTOCOLS.bits(),
            routines: linked::ROUTINES,
            opcodes: linked::OPCODES,
        }
    }

    /// The flash that holds the program.
    ///
    /// # Safety
    ///
    /// Its range can be read, and nothing erases or writes it.
    #[allow(unsafe_code)]
    pub unsafe fn program(&self) -> &'static [u8] {
        // SAFETY: The caller has promised it.
        unsafe { crate::flash::bytes_at(self.program_start.addr()..self.program_end.addr()) }
    }
}
