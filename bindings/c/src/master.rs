//! Master ports, which ask other stations as the project's `[[link.master]]` sets them up.

use core::ffi::c_void;
use core::task::Poll;

use rungvm::hal::{Request, StationError, Stations, Unavailable};
use rungvm::link::{Line, Master, PortSettings};
use rungvm::{Hal, Parity, SerialFormat};

use crate::handle::{aligned, bytes, not_null};
use crate::plc::{Loaded, Plc, with};
use crate::port::whole_frame;
use crate::status::*;

/// The bytes of memory for each master port of a project, at any alignment.
pub const RUNGVM_MASTER_SIZE: usize = 2048;
const _: () = assert!(size_of::<Ports>() + size_of::<Master<1>>() + 32 <= RUNGVM_MASTER_SIZE);

/// Takes one whole frame, to be sent on a port's first channel or on its fallback. The bytes last
/// only until it returns.
pub type SendRequest = Option<
    unsafe extern "C" fn(
        context: *mut c_void,
        port: u8,
        is_fallback: bool,
        bytes: *const u8,
        count: usize,
    ),
>;

/// A trait, so that only a program that opens master ports links their code.
pub(crate) trait MasterPorts: Stations {
    fn all(&mut self) -> &mut [Master<1>];
    fn restart_polls(&mut self);
}

struct Ports(&'static mut [Master<1>]);

impl MasterPorts for Ports {
    fn all(&mut self) -> &mut [Master<1>] {
        self.0
    }

    fn restart_polls(&mut self) {
        self.0.iter_mut().for_each(Master::restart_polls);
    }
}

fn find(masters: &mut [Master<1>], port: u8) -> Option<&mut Master<1>> {
    masters.iter_mut().find(|master| master.has_port(port))
}

impl Stations for Ports {
    fn start(
        &mut self,
        port: u8,
        station: u8,
        request: Request,
        data: &[u16],
    ) -> Result<(), Unavailable> {
        find(self.0, port).ok_or(Unavailable)?.start(port, station, request, data)
    }

    fn enable(&mut self, port: u8, on: bool) {
        self.0.iter_mut().for_each(|master| master.enable(port, on));
    }

    fn enable_station(&mut self, port: u8, station: u8, on: bool) {
        self.0.iter_mut().for_each(|master| master.enable_station(port, station, on));
    }

    fn is_enabled(&mut self, port: u8, station: u8) -> bool {
        find(self.0, port).is_none_or(|master| master.is_enabled(port, station))
    }

    fn status(&mut self, port: u8, station: u8) -> Result<(), StationError> {
        find(self.0, port).ok_or(StationError::NoAnswer)?.status(port, station)
    }

    fn poll(&mut self, port: u8, data: &mut [u16]) -> Poll<Result<(), StationError>> {
        find(self.0, port).ok_or(StationError::NoAnswer)?.poll(port, data)
    }
}

fn masters(plc: &mut Loaded) -> Outcome<&mut [Master<1>]> {
    Ok(plc.host.masters.as_mut().ok_or(RUNGVM_ERROR_HANDLE)?.all())
}

/// Opens the project's master ports in `memory`, which needs `RUNGVM_MASTER_SIZE` for each and
/// belongs to the PLC from then on. They outlast `rungvm_change`; open them again if the new project
/// sets them up otherwise.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_master_open(
    plc: *mut Plc,
    memory: *mut c_void,
    memory_size: usize,
) -> Status {
    let open = |plc: &mut Loaded| {
        let count = PortSettings::of(plc.vm.image()).count();
        plc.check_spare_memory(not_null(memory)?, memory_size, count.max(1) * RUNGVM_MASTER_SIZE)?;
        plc.host.masters = None;
        let ports = aligned::<Ports>(memory);
        // SAFETY: The memory has room for the list and for each port, and the caller has given it up.
        unsafe {
            let first = aligned::<Master<1>>(ports.add(1).cast());
            for (position, settings) in PortSettings::of(plc.vm.image()).enumerate() {
                first.add(position).write(Master::new([settings]).unwrap_or_default());
            }
            ports.write(Ports(core::slice::from_raw_parts_mut(first, count)));
            plc.host.masters = Some(&mut *ports);
        }
        Ok(())
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, open) }
}

/// Tells a channel the speed of its serial line, by which it times the silence before a request.
/// Otherwise it assumes 9600 baud.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_master_set_baud(
    plc: *mut Plc,
    port: u8,
    is_fallback: bool,
    baud: u32,
) -> Status {
    let set = |plc: &mut Loaded| {
        let master = find(masters(plc)?, port).filter(|_| baud > 0).ok_or(RUNGVM_ERROR_ARGUMENT)?;
        // Modbus times its silences by characters of eleven bits.
        master.set_format(Line { port, is_fallback }, SerialFormat::new(baud, Parity::Even, 1));
        Ok(())
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, set) }
}

/// Gives a channel bytes that have come in, in pieces of any size, between scans.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_master_receive(
    plc: *mut Plc,
    port: u8,
    is_fallback: bool,
    received: *const c_void,
    count: usize,
) -> Status {
    let receive = |plc: &mut Loaded| {
        let master = find(masters(plc)?, port).ok_or(RUNGVM_ERROR_ARGUMENT)?;
        // SAFETY: The caller's pointer is null or valid.
        master.receive(Line { port, is_fallback }, unsafe { bytes(received, count) }?);
        Ok(())
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, receive) }
}

/// Deals with replies and time-outs, and sends what is due. Call it after every scan, also in STOP:
/// then it turns remote outputs off before all else.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn rungvm_master_run(
    plc: *mut Plc,
    send: SendRequest,
    context: *mut c_void,
) -> Status {
    let Some(send) = send else { return RUNGVM_ERROR_NULL };
    let run = |Loaded { vm, host, .. }: &mut Loaded| {
        let now_us = host.now_us();
        for master in host.masters.as_mut().ok_or(RUNGVM_ERROR_HANDLE)?.all() {
            master.follow_outputs(vm);
            master.run(Some(vm), now_us, &mut |line, bytes| {
                let frame = whole_frame(bytes);
                // SAFETY: The callback gets its own context, and as many bytes as it is told.
                unsafe { send(context, line.port, line.is_fallback, frame.as_ptr(), frame.len()) };
            });
        }
        Ok(())
    };
    // SAFETY: The caller's pointer is null or valid.
    unsafe { with(plc, run) }
}
