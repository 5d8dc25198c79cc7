//! The MC protocol, whose ports need more memory than the others.

use core::ffi::c_void;

use rungvm::link::{self, Transmit};
use rungvm::{Protocols, Vm};

use crate::handle::{self, Handle, Kind};
use crate::plc::{Loaded, Plc, with};
use crate::port::{RUNGVM_PORT_READ_ONLY, SendFrame, access_of, open};
use crate::status::*;

/// An option of `rungvm_mc_open`: 3E ASCII numbers X and Y in octal, and not in hexadecimal.
pub const RUNGVM_MC_OCTAL: u32 = 0x200;
/// The bytes of memory that an MC port needs, at any alignment.
pub const RUNGVM_MC_PORT_SIZE: usize = 2304;
const _: () = assert!(Handle::<link::McPort>::BYTES <= RUNGVM_MC_PORT_SIZE);

/// A reply can have kilobytes, so it is handed over this many bytes at a time.
const PIECE: usize = 256;

/// One TCP connection or UDP socket of the MC protocol: 1E and 3E frames, in binary and in ASCII.
pub struct McPort {
    _opaque: (),
}

impl Kind for link::McPort {
    const TAG: u32 = u32::from_le_bytes(*b"rMCP");
}

/// Opens an MC port in `memory`, which belongs to it while it is used. `options` is 0, or any of
/// `RUNGVM_PORT_READ_ONLY` and `RUNGVM_MC_OCTAL`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_mc_open(
    options: u32,
    memory: *mut c_void,
    memory_size: usize,
    port: *mut *mut McPort,
) -> Status {
    let make = || {
        if options & !(RUNGVM_PORT_READ_ONLY | RUNGVM_MC_OCTAL) != 0 {
            return Err(RUNGVM_ERROR_ARGUMENT);
        } else if !Vm::PROTOCOLS.contains(Protocols::MC) {
            return Err(RUNGVM_ERROR_FEATURE);
        }
        let opened: link::McPort = link::McPort::new(access_of(options));
        Ok(if options & RUNGVM_MC_OCTAL != 0 { opened.with_octal_terminals() } else { opened })
    };
    // SAFETY: The caller's pointers are null or valid, and that size holds the handle.
    unsafe { open(memory, memory_size, RUNGVM_MC_PORT_SIZE, port, make) }
}

/// # Safety
///
/// The pointers are null or valid, and `send` can be called with its context.
unsafe fn serve(
    port: *mut McPort,
    plc: *mut Plc,
    (send, context): (SendFrame, *mut c_void),
    work: impl FnOnce(&mut link::McPort, &mut Loaded, &mut Transmit<'_>) -> Outcome,
) -> Status {
    let Some(send) = send else { return RUNGVM_ERROR_NULL };
    let transmit: &mut Transmit<'_> = &mut |reply| {
        let mut piece = [0; PIECE];
        while let count @ 1.. =
            piece.iter_mut().zip(&mut *reply).map(|(to, byte)| *to = byte).count()
        {
            // SAFETY: The callback gets its own context, and as many bytes as it is told.
            unsafe { send(context, piece.as_ptr(), count) };
        }
    };
    // SAFETY: The caller has promised it.
    unsafe { with(plc, |plc| Handle::with(port.cast(), |port| work(port, plc, transmit))) }
}

/// Gives a port the next bytes of its connection, between scans. It answers each request that they
/// complete. `send` gets the replies in pieces, which are to go out in order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_mc_receive(
    port: *mut McPort,
    plc: *mut Plc,
    bytes: *const c_void,
    count: usize,
    send: SendFrame,
    context: *mut c_void,
) -> Status {
    // SAFETY: The caller's pointers are null or valid.
    unsafe {
        let bytes = handle::bytes(bytes, count);
        serve(port, plc, (send, context), |port, Loaded { vm, host, .. }, send| {
            port.receive(vm, host, bytes?, send).or(Err(RUNGVM_ERROR_PROTOCOL))
        })
    }
}

/// Answers a datagram, which must be one request. All pieces that `send` gets are one datagram.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_mc_receive_datagram(
    port: *mut McPort,
    plc: *mut Plc,
    bytes: *const c_void,
    count: usize,
    send: SendFrame,
    context: *mut c_void,
) -> Status {
    // SAFETY: The caller's pointers are null or valid.
    unsafe {
        let bytes = handle::bytes(bytes, count);
        serve(port, plc, (send, context), |port, Loaded { vm, host, .. }, send| {
            bytes.map(|bytes| port.receive_datagram(vm, host, bytes, send))
        })
    }
}
