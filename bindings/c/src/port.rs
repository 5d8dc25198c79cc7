//! Link ports.

use core::ffi::c_void;

use arrayvec::ArrayVec;
use rungvm::link::{self, Access, FxPort, ModbusTcp, NoDownloads, Slave, Transmit};
use rungvm::{Protocols, Vm};

use crate::handle::{self, Handle, Kind, give, not_null};
use crate::plc::{Loaded, Plc, with};
use crate::status::*;

/// A serial port that answers T100M+ host link, Omron Host Link, and Modbus RTU and ASCII.
pub const RUNGVM_PORT_LINK: u32 = 1;
/// One connection of a Modbus TCP server.
pub const RUNGVM_PORT_MODBUS_TCP: u32 = 2;
/// The programming port of an FX2N, for devices, monitoring, RUN and STOP. It takes downloads only
/// through `rungvm_fx_receive`.
pub const RUNGVM_PORT_FX: u32 = 3;
/// Added to one of these: the peer may change nothing.
pub const RUNGVM_PORT_READ_ONLY: u32 = 0x100;

/// The bytes of memory that any port needs, at any alignment.
pub const RUNGVM_PORT_SIZE: usize = 1024;
const _: () = assert!(Handle::<Protocol>::BYTES <= RUNGVM_PORT_SIZE);

/// The longest reply: 255 bytes from the FX port, in hexadecimal and framed.
const LONGEST_FRAME: usize = 514;

/// A port. It lives in the memory that it was opened in, needs no closing, and outlasts a change of
/// program.
pub struct Port {
    _opaque: (),
}

/// Takes one whole frame to be sent. The bytes last only until it returns.
pub type SendFrame =
    Option<unsafe extern "C" fn(context: *mut c_void, bytes: *const u8, count: usize)>;

pub(crate) type Protocol = link::Port;

impl Kind for Protocol {
    const TAG: u32 = u32::from_le_bytes(*b"rPRT");
}

pub(crate) fn access_of(kind: u32) -> Access {
    if kind & RUNGVM_PORT_READ_ONLY == 0 { Access::ReadWrite } else { Access::ReadOnly }
}

/// Opens a port of a `RUNGVM_PORT_*` kind in `memory`, which belongs to it while it is used. A
/// port that was opened in the same memory is replaced, so a callback must not do this while that
/// port is at work.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_port_open(
    kind: u32,
    memory: *mut c_void,
    memory_size: usize,
    port: *mut *mut Port,
) -> Status {
    let access = access_of(kind);
    let make = || match kind & !RUNGVM_PORT_READ_ONLY {
        RUNGVM_PORT_MODBUS_TCP if !Vm::PROTOCOLS.contains(Protocols::MODBUS) => {
            Err(RUNGVM_ERROR_FEATURE)
        }
        RUNGVM_PORT_FX if !Vm::PROTOCOLS.contains(Protocols::FX) => Err(RUNGVM_ERROR_FEATURE),
        RUNGVM_PORT_LINK => Ok(Protocol::Link(Slave::new(access))),
        RUNGVM_PORT_MODBUS_TCP => Ok(Protocol::ModbusTcp(ModbusTcp::new(access))),
        RUNGVM_PORT_FX => Ok(Protocol::Fx(FxPort::new(access))),
        _ => Err(RUNGVM_ERROR_ARGUMENT),
    };
    // SAFETY: The caller's pointers are null or valid, and that size holds the handle.
    unsafe { open(memory, memory_size, RUNGVM_PORT_SIZE, port, make) }
}

/// Opens the port that `make` gives in a caller's memory. After a failure, `*port` is null.
///
/// # Safety
///
/// The pointers are null or valid, nothing else uses the memory, and `needed` bytes hold the handle.
pub(crate) unsafe fn open<T: Kind, Opaque>(
    memory: *mut c_void,
    memory_size: usize,
    needed: usize,
    port: *mut *mut Opaque,
    make: impl FnOnce() -> Outcome<T>,
) -> Status {
    status_of(|| {
        // SAFETY: The caller has promised it.
        unsafe { give(port, core::ptr::null_mut()) }?;
        let memory = not_null(memory)?;
        if memory_size < needed {
            return Err(RUNGVM_ERROR_MEMORY);
        }
        // SAFETY: The memory is long enough, and the caller has given it up.
        unsafe { give(port, Handle::open(memory.cast(), make()?).cast()) }
    })
}

pub(crate) fn whole_frame(bytes: &mut dyn Iterator<Item = u8>) -> ArrayVec<u8, LONGEST_FRAME> {
    let mut frame = ArrayVec::new();
    bytes.for_each(|byte| _ = frame.try_push(byte));
    frame
}

/// Lends `work` a port, a PLC and a way to send.
///
/// # Safety
///
/// The pointers are null or valid, and `send` can be called with its context.
pub(crate) unsafe fn serve(
    port: *mut Port,
    plc: *mut Plc,
    (send, context): (SendFrame, *mut c_void),
    work: impl FnOnce(&mut Protocol, &mut Loaded, &mut Transmit<'_>) -> Outcome,
) -> Status {
    let Some(send) = send else { return RUNGVM_ERROR_NULL };
    let transmit: &mut Transmit<'_> = &mut |bytes| {
        let frame = whole_frame(bytes);
        // SAFETY: The callback gets its own context, and as many bytes as it is told.
        unsafe { send(context, frame.as_ptr(), frame.len()) };
    };
    // SAFETY: The caller has promised it.
    unsafe { with(plc, |plc| Handle::with(port.cast(), |port| work(port, plc, transmit))) }
}

/// Gives a port bytes that have come in, in pieces of any size, between scans. It answers each
/// request that they complete, through `send`. `bytes` must stay as they are until it returns, so
/// `send` must not put its frame in the same buffer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_port_receive(
    port: *mut Port,
    plc: *mut Plc,
    bytes: *const c_void,
    count: usize,
    send: SendFrame,
    context: *mut c_void,
) -> Status {
    // SAFETY: The caller's pointer is null or valid.
    let bytes = unsafe { handle::bytes(bytes, count) };
    let receive = |port: &mut Protocol, plc: &mut Loaded, send: &mut Transmit<'_>| {
        let mut rest = bytes?;
        while !rest.is_empty() {
            let served = port.receive(&mut plc.vm, &mut plc.host, &mut NoDownloads, rest, send);
            rest = served.or(Err(RUNGVM_ERROR_PROTOCOL))?;
        }
        Ok(())
    };
    // SAFETY: The caller's pointers are null or valid.
    unsafe { serve(port, plc, (send, context), receive) }
}

/// Tells a `RUNGVM_PORT_LINK` that its line has been silent for 3.5 characters, and 1.75 ms at
/// least, after the bytes last received. Other ports ignore it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_port_silence(
    port: *mut Port,
    plc: *mut Plc,
    send: SendFrame,
    context: *mut c_void,
) -> Status {
    let silence = |port: &mut Protocol, plc: &mut Loaded, send: &mut Transmit<'_>| {
        port.silence(&mut plc.vm, &mut plc.host, send);
        Ok(())
    };
    // SAFETY: The caller's pointers are null or valid.
    unsafe { serve(port, plc, (send, context), silence) }
}
