//! Reading and writing devices from the host, between scans.

use rungvm_isa::Device;
use rungvm_isa::layout::Element;

use crate::Vm;
use crate::machine::memory::store;

/// Why a device or variable cannot be read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum AccessError {
    /// Nothing has this name, or it has no such element or view.
    #[error("there is no device or variable of this name")]
    Name,
    /// It is a bit where a word is needed, or the like.
    #[error("the device is of the wrong kind")]
    Kind,
    /// It, or the word after it, was left out of the image or does not exist.
    #[error("the device is outside the memory of this image")]
    Absent,
    /// The value does not fit.
    #[error("the value does not fit")]
    Value,
}

impl Vm<'_> {
    /// A bit, or the contact of a timer or counter.
    pub fn bit(&self, device: Device) -> Result<bool, AccessError> {
        self.read(device.bit()).map(|[bit]| bit != 0)
    }

    /// Sets a bit, or the contact of a timer or counter.
    pub fn set_bit(&mut self, device: Device, on: bool) -> Result<(), AccessError> {
        self.write(device.bit(), [on.into()])
    }

    /// A register, or the value of a timer or counter. Of C200 and up, the low word.
    pub fn word(&self, device: Device) -> Result<i16, AccessError> {
        self.read(device.word()).map(i16::from_le_bytes)
    }

    /// Sets a register, or the value of a timer or counter.
    pub fn set_word(&mut self, device: Device, value: i16) -> Result<(), AccessError> {
        if device.is_long_counter() {
            return self.set_double_word(device, value.into());
        }
        self.write(device.word(), value.to_le_bytes())
    }

    /// A register with the next as its high word, or the value of C200 and up.
    pub fn double_word(&self, device: Device) -> Result<i32, AccessError> {
        self.read(device.word()).map(i32::from_le_bytes)
    }

    /// Sets a register with the next as its high word, or the value of C200 and up.
    pub fn set_double_word(&mut self, device: Device, value: i32) -> Result<(), AccessError> {
        self.write(device.word(), value.to_le_bytes())
    }

    /// The bytes of one element; none if the image lacks it.
    #[cfg(feature = "debug")]
    #[doc(hidden)]
    pub fn element(&self, at: Element) -> &[u8] {
        self.bytes_from(at).get(..at.area.unit()).unwrap_or_default()
    }

    /// Puts back what [`element`](Self::element) has given.
    #[cfg(feature = "debug")]
    #[doc(hidden)]
    pub fn restore_element(&mut self, at: Element, bytes: &[u8]) {
        let cells = self.memory().from(at).iter().take(at.area.unit());
        cells.zip(bytes).for_each(|(cell, &byte)| cell.set(byte));
    }

    fn read<const N: usize>(&self, at: Option<Element>) -> Result<[u8; N], AccessError> {
        self.peek(at.ok_or(AccessError::Kind)?).ok_or(AccessError::Absent)
    }

    fn write<const N: usize>(
        &mut self,
        at: Option<Element>,
        bytes: [u8; N],
    ) -> Result<(), AccessError> {
        self.read::<N>(at)?;
        at.map(|at| store(self.memory().from(at), bytes)).ok_or(AccessError::Kind)
    }
}
