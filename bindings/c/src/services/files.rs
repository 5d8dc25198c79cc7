//! Files, for macros.

use core::ffi::{c_char, c_void};

use rungvm::hal::{FileError, FileMode, Files, Volume};

use super::call;
use crate::host::Host;

/// Reading from its start.
pub const RUNGVM_FILE_READ: u32 = 0;
/// Writing. It is made, or emptied.
pub const RUNGVM_FILE_WRITE: u32 = 1;
/// Writing at its end. It is made if it is missing.
pub const RUNGVM_FILE_APPEND: u32 = 2;
/// Reading as a table, which needs `seek`.
pub const RUNGVM_FILE_TABLE: u32 = 3;

const LONGEST_PATH: usize = 255;

/// A drive.
#[derive(Default)]
#[repr(C)]
pub struct VolumeFacts {
    /// Its size, in units of 1,024 bytes.
    pub size_kb: u32,
    /// Its free room, in the same units.
    pub free_kb: u32,
    /// 3 for C, 4 for D and 5 for E.
    pub drive: u16,
    /// Its name, filled up with zeros.
    pub label: [u8; 31],
}

/// Files and folders. Each callback tells whether it has worked, and may be null. The scan waits
/// for it. A path is as the macro gave it, usually in Windows form: you decide what it may reach.
#[repr(C)]
pub struct FileCallbacks {
    /// Opens a file in a `RUNGVM_FILE_*` mode. Gives a handle, which is not 0, and the file's size.
    pub open: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            path: *const c_char,
            mode: u32,
            handle: *mut u32,
            size: *mut u32,
        ) -> bool,
    >,
    /// Reads up to `*count` bytes, and gives how many there were. 0 is the end of the file.
    pub read: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            handle: u32,
            bytes: *mut u8,
            count: *mut usize,
        ) -> bool,
    >,
    /// Writes all of these bytes.
    pub write: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            handle: u32,
            bytes: *const u8,
            count: usize,
        ) -> bool,
    >,
    /// Closes a file.
    pub close: Option<unsafe extern "C" fn(context: *mut c_void, handle: u32) -> bool>,
    /// Goes to a byte of a file that is open as a table. It must fail for any other.
    pub seek:
        Option<unsafe extern "C" fn(context: *mut c_void, handle: u32, position: u32) -> bool>,
    /// Deletes a file.
    pub remove: Option<unsafe extern "C" fn(context: *mut c_void, path: *const c_char) -> bool>,
    /// Renames a file, unless the new name is taken.
    pub rename: Option<
        unsafe extern "C" fn(context: *mut c_void, from: *const c_char, to: *const c_char) -> bool,
    >,
    /// Makes a folder within one that exists.
    pub make_folder:
        Option<unsafe extern "C" fn(context: *mut c_void, path: *const c_char) -> bool>,
    /// Describes a drive: 0 is the current one.
    pub volume: Option<
        unsafe extern "C" fn(context: *mut c_void, drive: u16, volume: *mut VolumeFacts) -> bool,
    >,
}

fn outcome(has_worked: Option<bool>) -> Result<(), FileError> {
    if has_worked == Some(true) { Ok(()) } else { Err(FileError) }
}

fn c_string(path: &[u8]) -> Result<[c_char; LONGEST_PATH + 1], FileError> {
    if path.len() > LONGEST_PATH || path.contains(&0) {
        return Err(FileError);
    }
    Ok(core::array::from_fn(|at| path.get(at).map_or(0, |&byte| byte as c_char)))
}

impl Files for Host {
    fn open(&mut self, path: &[u8], mode: FileMode) -> Result<(u32, u32), FileError> {
        let mode = match mode {
            FileMode::Read => RUNGVM_FILE_READ,
            FileMode::Write => RUNGVM_FILE_WRITE,
            FileMode::Append => RUNGVM_FILE_APPEND,
            FileMode::Table => RUNGVM_FILE_TABLE,
            _ => return Err(FileError),
        };
        let path = c_string(path)?;
        let (mut handle, mut size) = (0, 0);
        outcome(call!(self.files.open(path.as_ptr(), mode, &mut handle, &mut size)))?;
        Ok((handle, size))
    }

    fn read(&mut self, handle: u32, bytes: &mut [u8]) -> Result<usize, FileError> {
        let mut count = bytes.len();
        outcome(call!(self.files.read(handle, bytes.as_mut_ptr(), &mut count)))?;
        if count <= bytes.len() { Ok(count) } else { Err(FileError) }
    }

    fn write(&mut self, handle: u32, bytes: &[u8]) -> Result<(), FileError> {
        outcome(call!(self.files.write(handle, bytes.as_ptr(), bytes.len())))
    }

    fn close(&mut self, handle: u32) -> Result<(), FileError> {
        outcome(call!(self.files.close(handle)))
    }

    fn seek(&mut self, handle: u32, position: u32) -> Result<(), FileError> {
        outcome(call!(self.files.seek(handle, position)))
    }

    fn delete(&mut self, path: &[u8]) -> Result<(), FileError> {
        let path = c_string(path)?;
        outcome(call!(self.files.remove(path.as_ptr())))
    }

    fn rename(&mut self, from: &[u8], to: &[u8]) -> Result<(), FileError> {
        let (from, to) = (c_string(from)?, c_string(to)?);
        outcome(call!(self.files.rename(from.as_ptr(), to.as_ptr())))
    }

    fn make_folder(&mut self, path: &[u8]) -> Result<(), FileError> {
        let path = c_string(path)?;
        outcome(call!(self.files.make_folder(path.as_ptr())))
    }

    fn volume(&mut self, drive: u16) -> Result<Volume, FileError> {
        let mut facts = VolumeFacts::default();
        outcome(call!(self.files.volume(drive, &mut facts)))?;
        let mut volume = Volume::default();
        volume.size_kb = facts.size_kb;
        volume.free_kb = facts.free_kb;
        volume.drive = facts.drive;
        volume.label = facts.label;
        Ok(volume)
    }
}
