//! Downloads over the programming port.

use core::ffi::c_void;

use rungvm::Image;
use rungvm::link::{
    DownloadError, NoDownloads, PARAMETER_BYTES, PROGRAM_MEMORY_BYTES, ProgramMemory, Transmit,
    lower_download,
};

use crate::handle::{self, addresses, keep_apart, not_null};
use crate::plc::{Loaded, Plc};
use crate::port::{Port, Protocol, SendFrame, serve};
use crate::status::*;

/// Where downloads go. It may change between calls, but `draft` not during a download.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Downloads {
    /// `sizeof(rungvm_downloads)`.
    pub size: usize,
    /// The program memory that `store` last got, for uploads; or null.
    pub stored: *const u8,
    /// Its bytes.
    pub stored_size: usize,
    /// RAM in which a download and its image are put together, at about seven bytes a step.
    pub draft: *mut u8,
    /// Its bytes.
    pub draft_size: usize,
    /// Keeps a download, and tells whether it could; the tool is told so. The bytes last only until
    /// it returns. When `rungvm_fx_receive` has returned, give your copy of the image to
    /// `rungvm_replace`. `image` is null if only the parameters in the program memory have changed.
    pub store: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            image: *const u8,
            image_size: usize,
            program_memory: *const u8,
            program_memory_size: usize,
        ) -> bool,
    >,
}

/// Takes an image, if there is a new one, and the program memory.
type Store<'a> = dyn Fn(Option<&[u8]>, &[u8]) -> bool + 'a;

struct Lent<'a> {
    stored: &'a [u8],
    draft: &'a mut [u8],
    store: &'a Store<'a>,
    refusal: Option<DownloadError>,
    /// Whether `store` has been called, which may have changed what `stored` lies in.
    is_outdated: bool,
}

/// The bytes up to the last step that is not erased.
fn written(memory: &[u8]) -> usize {
    memory.iter().rposition(|&byte| byte != 0xFF).map_or(0, |last| (last + 1).next_multiple_of(2))
}

impl ProgramMemory for Lent<'_> {
    fn stored(&self) -> &[u8] {
        if self.stored.len() < PARAMETER_BYTES { NoDownloads.stored() } else { self.stored }
    }

    fn draft(&mut self) -> &mut [u8] {
        let length = self.draft.len().min(PROGRAM_MEMORY_BYTES);
        self.draft.get_mut(..length).unwrap_or_default()
    }

    fn commit_parameters(&mut self) {
        let stored = core::mem::take(&mut self.stored);
        let Some(memory) = self.draft.get_mut(..stored.len().max(PARAMETER_BYTES)) else { return };
        memory.iter_mut().zip(stored).skip(PARAMETER_BYTES).for_each(|(to, step)| *to = *step);
        self.is_outdated = true;
        (self.store)(None, memory);
    }

    fn commit_program(&mut self, running: &Image<'_>) -> bool {
        // The image goes where the draft is still erased.
        let length = written(self.draft());
        let Some((memory, output)) = self.draft.split_at_mut_checked(length) else { return false };
        let size = lower_download(memory, running, output).map(|image| image.size());
        self.refusal = size.err();
        let Some(image) = size.ok().and_then(|size| output.get(..size)) else { return false };
        (self.stored, self.is_outdated) = (&[], true);
        (self.store)(Some(image), memory)
    }
}

/// As `rungvm_port_receive`, for a `RUNGVM_PORT_FX` that takes downloads. `store` gets `context`
/// too, and bytes after the request that calls it are dropped. A download that is refused leaves
/// its FX error code in D8065, and its step in D8069.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_fx_receive(
    port: *mut Port,
    plc: *mut Plc,
    downloads: *const Downloads,
    bytes: *const c_void,
    count: usize,
    send: SendFrame,
    context: *mut c_void,
) -> Status {
    let receive = |port: &mut Protocol, plc: &mut Loaded, send: &mut Transmit<'_>| {
        let Protocol::Fx(port) = port else { return Err(RUNGVM_ERROR_HANDLE) };
        // SAFETY: The caller's pointers are null or valid, and the struct starts with its size.
        let (bytes, given) = unsafe {
            if not_null(downloads.cast_mut())?.cast::<usize>().read() != size_of::<Downloads>() {
                return Err(RUNGVM_ERROR_ARGUMENT);
            }
            (handle::bytes(bytes, count)?, downloads.read())
        };
        let store = given.store.ok_or(RUNGVM_ERROR_NULL)?;
        let draft = not_null(given.draft)?.cast();
        plc.check_spare_memory(draft, given.draft_size, PARAMETER_BYTES)?;
        for other in [
            addresses(given.stored.cast(), given.stored_size),
            addresses(bytes.as_ptr().cast(), count),
        ] {
            keep_apart(&addresses(draft, given.draft_size), &other)?;
        }
        let store = |image: Option<&[u8]>, memory: &[u8]| {
            let (start, size) = image.map_or((core::ptr::null(), 0), |it| (it.as_ptr(), it.len()));
            // SAFETY: The callback gets its own context, and as many bytes as it is told.
            unsafe { store(context, start, size, memory.as_ptr(), memory.len()) }
        };
        let mut lent = Lent {
            // SAFETY: The caller's pointer is null or valid.
            stored: unsafe { handle::bytes(given.stored.cast(), given.stored_size) }.unwrap_or(&[]),
            // SAFETY: It is valid, and apart from all else that is in use.
            draft: unsafe { core::slice::from_raw_parts_mut(given.draft, given.draft_size) },
            store: &store,
            refusal: None,
            is_outdated: false,
        };
        for &byte in bytes {
            port.receive(&mut plc.vm, &mut plc.host, &mut lent, &[byte], send);
            if let Some(refusal) = lent.refusal.take() {
                refusal.show_in(&mut plc.vm);
            }
            if lent.is_outdated {
                break;
            }
        }
        Ok(())
    };
    // SAFETY: The caller's pointers are null or valid.
    unsafe { serve(port, plc, (send, context), receive) }
}
