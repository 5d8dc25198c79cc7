//! The struct through which C offers its hardware.

use core::ffi::{c_char, c_void};
use core::mem::{MaybeUninit, offset_of};

use crate::handle::{bytes, not_null};
use crate::services::*;
use crate::status::*;

/// The first serial port.
pub const RUNGVM_CHANNEL_UART: u32 = 0;
/// The second serial port.
pub const RUNGVM_CHANNEL_UART2: u32 = 1;
/// Text messages.
pub const RUNGVM_CHANNEL_SMS: u32 = 2;
/// Packet data to and from one peer.
pub const RUNGVM_CHANNEL_GPRS: u32 = 3;
/// Voice calls. Sending an empty packet to a number rings it.
pub const RUNGVM_CHANNEL_PHONE: u32 = 4;

/// From `receive`: nothing has come in.
pub const RUNGVM_RECEIVED_NOTHING: i32 = -1;
/// From `receive`: the packet has ended.
pub const RUNGVM_RECEIVED_END: i32 = -2;
/// From `receive`: added to each character of the sender's number, before the bytes of a message.
pub const RUNGVM_RECEIVED_SENDER: i32 = 256;

/// The most inputs, and the most outputs.
pub const RUNGVM_MAX_TERMINALS: u16 = 256;

/// The hardware. Start from zeros, as a designated initializer does: everything after
/// `write_outputs` is optional. No callback may block, except those of the flash.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Callbacks {
    /// `sizeof(rungvm_hal)`. Later releases add fields at the end, and take missing ones as zero.
    pub size: usize,
    /// Passed to every callback.
    pub context: *mut c_void,
    /// How many inputs there are, from X0 up.
    pub inputs: u16,
    /// How many outputs there are, from Y0 up.
    pub outputs: u16,
    /// Microseconds since any fixed moment. It must never go back.
    pub now_us: Option<unsafe extern "C" fn(context: *mut c_void) -> u64>,
    /// Samples the inputs into `bits`, eight to a byte and lowest first: X10 is bit 0 of `bits[1]`.
    pub read_inputs: Option<unsafe extern "C" fn(context: *mut c_void, bits: *mut u8)>,
    /// Drives the outputs, which are packed the same way.
    pub write_outputs: Option<unsafe extern "C" fn(context: *mut c_void, bits: *const u8)>,

    /// Bytes of NOR flash for retained data: an even number of pages, or 0 for none.
    pub flash_size: u32,
    /// Bytes that are erased at a time: a multiple of 256.
    pub flash_page_size: u32,
    /// Reads the flash. Like the next two, it tells whether that worked. A word that a power cut
    /// has left unreadable, as with ECC, must give false rather than a CPU fault.
    pub flash_read: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            offset: u32,
            bytes: *mut u8,
            count: usize,
        ) -> bool,
    >,
    /// Writes erased flash. `offset` and `count` are multiples of 32.
    pub flash_write: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            offset: u32,
            bytes: *const u8,
            count: usize,
        ) -> bool,
    >,
    /// Sets the page that starts at `offset` to 0xFF.
    pub flash_erase: Option<unsafe extern "C" fn(context: *mut c_void, offset: u32) -> bool>,

    /// Local time, in seconds since 1970-01-01 00:00:00.
    pub get_calendar: Option<unsafe extern "C" fn(context: *mut c_void) -> i64>,
    /// Sets that time. Without it, the calendar cannot be set.
    pub set_calendar: Option<unsafe extern "C" fn(context: *mut c_void, seconds: i64)>,

    /// Queues a piece of a packet for a `RUNGVM_CHANNEL_*`, and tells whether it could. The packet
    /// ends with the piece that `is_last`, which may be empty. `number` is a telephone number, or null.
    pub send: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            channel: u32,
            number: *const c_char,
            bytes: *const u8,
            count: usize,
            is_last: bool,
        ) -> bool,
    >,
    /// Takes the oldest byte that has come in on a channel, or gives a `RUNGVM_RECEIVED_*`.
    pub receive: Option<unsafe extern "C" fn(context: *mut c_void, channel: u32) -> i32>,

    /// High-speed counters, SPD and input interrupts. Like the five tables after it, it is not
    /// copied, and must stay as it is while the PLC is used.
    pub pulse_inputs: *const PulseInputCallbacks,
    /// PLSY, PWM and positioning.
    pub pulse_outputs: *const PulseOutputCallbacks,
    /// RD3A, WR3A, the trimmers and the analogue inputs of Simple-C.
    pub analog: *const AnalogCallbacks,
    /// FROM and TO.
    pub modules: *const ModuleCallbacks,
    /// The operator panel of macros.
    pub panel: *const PanelCallbacks,
    /// The files of macros.
    pub files: *const FileCallbacks,
}

impl Callbacks {
    /// Copies the struct of a caller that may be older or newer than this library.
    ///
    /// # Safety
    ///
    /// `given` is null, or as long as its `size` says.
    pub(crate) unsafe fn copy(given: *const Self) -> Outcome<Self> {
        // SAFETY: Every version of the struct starts with its size.
        let size = unsafe { not_null(given.cast_mut())?.cast::<usize>().read() };
        if size < offset_of!(Self, flash_size) || !size.is_multiple_of(align_of::<Self>()) {
            return Err(RUNGVM_ERROR_ARGUMENT);
        }
        let (known, mut copy) = (size.min(size_of::<Self>()), MaybeUninit::<Self>::zeroed());
        // SAFETY: Both are that long, no field is cut in two, and zeros are valid in every field.
        let (copy, unknown) = unsafe {
            given.cast::<u8>().copy_to_nonoverlapping(copy.as_mut_ptr().cast(), known);
            (copy.assume_init(), bytes(given.byte_add(known).cast(), size - known)?)
        };
        // A newer caller must not believe that a callback is in use when it is not.
        if unknown.iter().any(|&byte| byte != 0) {
            return Err(RUNGVM_ERROR_ARGUMENT);
        }
        if copy.now_us.is_none() || copy.read_inputs.is_none() || copy.write_outputs.is_none() {
            return Err(RUNGVM_ERROR_NULL);
        }
        if copy.inputs.max(copy.outputs) > RUNGVM_MAX_TERMINALS {
            return Err(RUNGVM_ERROR_ARGUMENT);
        }
        Ok(copy)
    }
}
