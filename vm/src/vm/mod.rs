//! A loaded program and its memory.

pub(crate) mod change;
pub(crate) mod control;
pub(crate) mod devices;
pub(crate) mod panel;
mod presets;
#[cfg(feature = "retain")]
mod retained;
pub(crate) mod variables;

use core::mem::MaybeUninit;

use rungvm_isa::layout::Element;
use rungvm_isa::{Features, Image, ImageError, Services};

use crate::hal::{self, Hal};
use crate::machine::fault::Fault;
use crate::machine::memory::Memory;
use crate::machine::watchdog::Watchdog;
use crate::machine::{Machine, State};
use crate::scan::housekeeping;

/// Why an image cannot run here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum LoadError {
    /// The RAM is too small.
    #[error("the image needs {needed} bytes of RAM, but {given} were given")]
    Ram {
        /// What the image needs.
        needed: usize,
        /// What the host gave.
        given: usize,
    },
    /// This build of the runtime lacks these features.
    #[error("the image needs Cargo features that this build of rungvm lacks: {0}")]
    Features(Features),
    /// The image or the RAM starts at an odd address, which the feature `aligned` does not allow.
    #[error("this build of rungvm needs the image and the RAM at even addresses")]
    Alignment,
    /// The bytes do not verify.
    #[error(transparent)]
    Image(#[from] ImageError),
}

/// A PLC.
#[derive(Debug)]
pub struct Vm<'a> {
    pub(crate) image: Image<'a>,
    /// Exactly as long as the image's layout, which the interpreter relies on.
    pub(crate) ram: &'a mut [u8],
    pub(crate) state: State,
}

impl<'a> Vm<'a> {
    /// The parts of the runtime that this build has.
    pub const FEATURES: Features = {
        const fn when(built: bool, feature: Features) -> Features {
            if built { feature } else { Features::empty() }
        }
        when(cfg!(feature = "applied"), Features::APPLIED)
            .union(when(cfg!(feature = "float"), Features::FLOAT))
            .union(when(cfg!(feature = "hardware"), Features::HARDWARE))
            .union(when(cfg!(feature = "fx3u"), Features::FX3U))
            .union(when(cfg!(feature = "script"), Features::SCRIPT))
            .union(when(cfg!(feature = "macros"), Features::MACROS))
    };

    /// Powers a PLC on. It uses, and clears, the first [`Image::ram_size`] bytes of `ram`.
    pub fn new(image: Image<'a>, ram: &'a mut [u8]) -> Result<Self, LoadError> {
        let mut vm = Self { image, ram: &mut [], state: State::default() };
        vm.power_on(ram)?;
        Ok(vm)
    }

    /// Makes a VM whose scans do nothing, to be [loaded](Self::load) where it lies. Not inlined, so
    /// that any copy leaves the stack again.
    #[doc(hidden)]
    #[inline(never)]
    pub fn unloaded_in(room: &mut MaybeUninit<Self>) -> &mut Self {
        room.write(Self { image: Image::empty(), ram: &mut [], state: State::default() })
    }

    /// Verifies an image and powers an [unloaded](Self::unloaded_in) VM on, with no copy of either on
    /// the stack.
    #[doc(hidden)]
    pub fn load(&mut self, image: &'a [u8], ram: &'a mut [u8]) -> Result<(), LoadError> {
        // Without RAM nothing runs, and so no position in an earlier image is followed.
        self.ram = &mut [];
        self.state.forget_positions();
        self.image.verify_in_place(image)?;
        self.power_on(ram)
    }

    fn power_on(&mut self, ram: &'a mut [u8]) -> Result<(), LoadError> {
        let missing = self.image.features().difference(Self::FEATURES);
        if !missing.is_empty() {
            return Err(LoadError::Features(missing));
        }
        let is_odd = (self.image.code().as_ptr().addr() | ram.as_ptr().addr()) & 1 != 0;
        if cfg!(feature = "aligned") && is_odd {
            return Err(LoadError::Alignment);
        }
        let (needed, given) = (self.image.ram_size(), ram.len());
        self.ram = ram.get_mut(..needed).ok_or(LoadError::Ram { needed, given })?;
        housekeeping::power_on(Memory::new(self.ram, self.image.layout()), &self.image);
        self.state.needs_attention = true;
        #[cfg(feature = "retain")]
        {
            self.state.retention = crate::retain::Retention::new(&self.image);
        }
        #[cfg(feature = "hardware")]
        self.state.hardware.note_program(&self.image);
        Ok(())
    }

    /// The program that it runs.
    pub fn image(&self) -> &Image<'a> {
        &self.image
    }

    /// All of its memory, as the image lays it out.
    #[doc(hidden)]
    pub fn ram(&self) -> &[u8] {
        self.ram
    }

    /// The services that the program uses and `hal` does not offer. Ask once, after loading.
    pub fn missing_services(&self, hal: &mut dyn Hal) -> Services {
        self.image.services().difference(hal::offered(hal))
    }

    /// The latest fault, whether or not it stopped the PLC.
    pub fn fault(&self) -> Option<Fault> {
        self.state.fault
    }

    #[inline]
    pub(crate) fn machine<'m>(&'m mut self, hal: &'m mut dyn Hal, now_us: u64) -> Machine<'m> {
        Machine {
            image: &self.image,
            memory: Memory::new(self.ram, self.image.layout()),
            state: &mut self.state,
            hal,
            watchdog: Watchdog::new(now_us),
        }
    }

    /// The bytes from an element to the end of its extent.
    pub(crate) fn bytes_from(&self, first: Element) -> &[u8] {
        self.image
            .layout()
            .bytes_from(first)
            .and_then(|bytes| self.ram.get(bytes))
            .unwrap_or_default()
    }

    pub(crate) fn peek<const N: usize>(&self, at: Element) -> Option<[u8; N]> {
        self.bytes_from(at).first_chunk().copied()
    }

    pub(crate) fn memory(&mut self) -> Memory<'_> {
        Memory::new(self.ram, self.image.layout())
    }
}
