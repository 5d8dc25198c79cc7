//! A place for a VM outside the stack.

use core::mem::MaybeUninit;

use rungvm::{LoadError, Vm};

/// Room for one [`Vm`] after another. Kept in a static, it spares the stack a kilobyte.
#[derive(Debug)]
pub struct VmRoom(MaybeUninit<Vm<'static>>);

impl VmRoom {
    /// An empty room.
    pub const EMPTY: Self = Self(MaybeUninit::uninit());

    /// Verifies an image and powers a PLC on.
    ///
    /// # Errors
    ///
    /// The image does not verify, or needs more than this build or `ram` has.
    pub fn try_load<'a>(
        &'a mut self,
        image: &'a [u8],
        ram: &'a mut [u8],
    ) -> Result<&'a mut Vm<'a>, LoadError> {
        // SAFETY: The types differ only in a lifetime, and what is left behind is never read.
        #[allow(unsafe_code)]
        let room = unsafe { &mut *(&raw mut self.0).cast::<MaybeUninit<Vm<'a>>>() };
        let vm = Vm::unloaded_in(room);
        vm.load(image, ram)?;
        Ok(vm)
    }

    /// As [`try_load`](Self::try_load), without the reason for a failure.
    pub fn load<'a>(&'a mut self, image: &'a [u8], ram: &'a mut [u8]) -> Option<&'a mut Vm<'a>> {
        self.try_load(image, ram).ok()
    }
}

/// Room for a VM, and `BYTES` of RAM for its program at an even address.
#[derive(Debug)]
#[repr(C)]
pub struct Memory<const BYTES: usize> {
    pub(crate) room: VmRoom,
    pub(crate) ram: [u8; BYTES],
}

impl<const BYTES: usize> Memory<BYTES> {
    /// Memory without a program.
    pub const EMPTY: Self = Self { room: VmRoom::EMPTY, ram: [0; BYTES] };
}
