//! Where retained data is kept.

/// Why retained data cannot be read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum StorageError {
    /// What is stored is not what was written.
    #[error("the retained data is damaged")]
    Damaged,
    /// It was written in this format version, by a later release.
    #[error("the retained data has format version {0}, which this release of rungvm does not know")]
    Version(u8),
    /// The storage is too small for all retained data.
    #[error("the retained data does not fit in its storage")]
    Full,
    /// A read, write or erase failed.
    #[error("the storage of retained data failed")]
    Hardware,
    /// The save needs an erase, which the host does not [allow](Storage::allow_erasing) now.
    #[error("saving the retained data needs an erase, which is not allowed now")]
    NeedsErase,
}

/// Keeps a list of saves through a power cut. Each is either there whole or not at all.
///
/// `Journal` does this on any NOR flash. Writing may take a while: it is the one thing in the HAL
/// that the scan waits for.
pub trait Storage {
    /// Gives `apply` the bytes of each save, oldest first.
    fn load(
        &mut self,
        apply: &mut dyn FnMut(&mut dyn Iterator<Item = u8>) -> Result<(), StorageError>,
    ) -> Result<(), StorageError>;

    /// The longest save that [`append`](Self::append) can take now.
    fn room(&mut self) -> usize;

    /// Adds a save of `length` bytes.
    fn append(
        &mut self,
        length: usize,
        bytes: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), StorageError>;

    /// Makes this the only save. Until it is whole, the earlier ones must stand.
    fn replace(
        &mut self,
        length: usize,
        bytes: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), StorageError>;

    /// Does a little work ahead of time, such as erasing a page. It is called in scans without a save.
    fn idle(&mut self) -> Result<(), StorageError> {
        Ok(())
    }

    /// Allows or forbids erasing, which can take a second. It is allowed at first. While it is
    /// forbidden, [`idle`](Self::idle) does nothing, and a save that needs an erase fails.
    fn allow_erasing(&mut self, _is_allowed: bool) {}

    /// Whether [`idle`](Self::idle) has something to erase, which a later save will need.
    fn is_erase_due(&mut self) -> bool {
        false
    }

    /// Forgets every save, damaged or not.
    fn erase(&mut self) -> Result<(), StorageError> {
        self.replace(0, &mut core::iter::empty())
    }
}
