//! Where a PLC on a computer keeps its retained data: in memory, or in a folder.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use rungvm::Journal;
use rungvm::hal::{Storage, StorageError};

use crate::Error;

/// The journal in a state folder.
pub const JOURNAL_FILE: &str = "retained.rgj";
const LOCK: &str = "lock";
/// Each half has room for all that any program can retain.
const FILE_BYTES: u32 = 1 << 20;

/// Retained data in a folder, which stays locked until this is dropped.
///
/// The file is the same journal as on flash, so it is whole after a kill or a power cut at any moment.
pub fn open_state_folder(folder: &Path) -> Result<Box<dyn Storage + Send>, Error> {
    let flash = FileFlash::open(folder)
        .map_err(|why| Error(format!("cannot use the state folder {}: {why}", folder.display())))?;
    let journal = Journal::new(flash, 0..FILE_BYTES).ok_or_else(|| {
        Error(format!(
            "{} is damaged: it should have {FILE_BYTES} bytes; move it away to start afresh",
            folder.join(JOURNAL_FILE).display()
        ))
    })?;
    Ok(Box::new(journal.with_barrier(|flash| flash.file.sync_data().is_ok())))
}

/// Writes a file so that, whenever the power fails, it is the old one or the new.
pub fn replace_file(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let draft = path.with_extension("new");
    let mut file = File::create(&draft)?;
    file.write_all(bytes)?;
    file.sync_all()?;
    drop(file);
    fs::rename(draft, path)?;
    // Not every system can open a folder, and those do not need this.
    let folder = path.parent().and_then(|folder| File::open(folder).ok());
    folder.map_or(Ok(()), |folder| folder.sync_all())
}

/// A file that behaves as flash does.
struct FileFlash {
    file: File,
    contents: Vec<u8>,
    _lock: File,
}

impl FileFlash {
    fn open(folder: &Path) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        let lock = File::options().create(true).append(true).open(folder.join(LOCK))?;
        lock.try_lock().map_err(|why| match why {
            TryLockError::WouldBlock => {
                io::Error::other("it is locked, and in use by another process")
            }
            TryLockError::Error(error) => error,
        })?;
        let path = folder.join(JOURNAL_FILE);
        if !path.try_exists()? {
            replace_file(&path, &vec![0xFF; FILE_BYTES as usize])?;
        }
        let (file, mut contents) = (File::options().read(true).write(true).open(path)?, Vec::new());
        (&file).take(FILE_BYTES.into()).read_to_end(&mut contents)?;
        Ok(Self { file, contents, _lock: lock })
    }
}

impl ErrorType for FileFlash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for FileFlash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        let mut rest = self.contents.get(offset as usize..).unwrap_or_default();
        rest.read_exact(bytes).or(Err(NorFlashErrorKind::OutOfBounds))
    }

    fn capacity(&self) -> usize {
        self.contents.len()
    }
}

impl NorFlash for FileFlash {
    const WRITE_SIZE: usize = 1;
    const ERASE_SIZE: usize = 4096;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        let erased = vec![0xFF; (from..to).len()];
        // Unlike flash, a file that reads as erased is erased.
        if self.contents.get(from as usize..to as usize) == Some(&erased) {
            return Ok(());
        }
        self.write(from, &erased)
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        let place = self
            .contents
            .get_mut(offset as usize..offset as usize + bytes.len())
            .ok_or(NorFlashErrorKind::OutOfBounds)?;
        let written =
            self.file.seek(SeekFrom::Start(offset.into())).and_then(|_| self.file.write_all(bytes));
        match written {
            Ok(()) => place.copy_from_slice(bytes),
            // What the file holds now is unknown, and must not pass for erased.
            Err(_) => place.fill(0),
        }
        written.or(Err(NorFlashErrorKind::Other))
    }
}

/// Retained data that lasts as long as the simulator.
#[derive(Default)]
pub(crate) struct InMemory(Vec<Vec<u8>>);

impl Storage for InMemory {
    fn load(
        &mut self,
        apply: &mut dyn FnMut(&mut dyn Iterator<Item = u8>) -> Result<(), StorageError>,
    ) -> Result<(), StorageError> {
        self.0.iter().try_for_each(|save| apply(&mut save.iter().copied()))
    }

    fn room(&mut self) -> usize {
        const MAX_SAVES: usize = 1000;
        if self.0.len() < MAX_SAVES { usize::MAX } else { 0 }
    }

    fn append(
        &mut self,
        _: usize,
        bytes: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), StorageError> {
        self.0.push(bytes.collect());
        Ok(())
    }

    fn replace(
        &mut self,
        _: usize,
        bytes: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), StorageError> {
        self.0 = vec![bytes.collect()];
        Ok(())
    }
}
