//! An operator panel, for macros.

use core::ffi::c_void;
use core::task::Poll;

use rungvm::hal::{Panel, PanelError, PanelRequest};

use super::call;
use crate::host::{Host, PIECE};

/// `OPEN_WS`, with the screen. Refuse one that is no window; else raise its event after the scan.
pub const RUNGVM_PANEL_OPEN_WINDOW: u32 = 1;
/// `CLOSE_WS`, with the screen. Raise its event after the scan.
pub const RUNGVM_PANEL_CLOSE_WINDOW: u32 = 2;
/// `KB_MCR`, with 1 if the key that started the macro is to be taken.
pub const RUNGVM_PANEL_ACCEPT_KEY: u32 = 3;
/// `KPD_TEXT`, with the text.
pub const RUNGVM_PANEL_KEYPAD_TEXT: u32 = 4;
/// `REF_RCP_OBJ`, with the recipe block.
pub const RUNGVM_PANEL_REFRESH_RECIPE: u32 = 5;
/// `SYS`, with a service and its two parameters.
pub const RUNGVM_PANEL_SYSTEM: u32 = 6;
/// `PRINT_SCREEN`, with the screen.
pub const RUNGVM_PANEL_PRINT_SCREEN: u32 = 7;
/// `SOUND`, with which sound, how often, and the pause in tenths of a second.
pub const RUNGVM_PANEL_SOUND: u32 = 8;
/// `STOP_SOUND`.
pub const RUNGVM_PANEL_STOP_SOUND: u32 = 9;
/// `FILE_IO`, with what is saved, its source, and the path as the text.
pub const RUNGVM_PANEL_EXPORT: u32 = 10;

/// What a macro asks of a panel.
#[repr(C)]
pub struct RequestToPanel {
    /// A `RUNGVM_PANEL_*`.
    pub kind: u32,
    /// Its numbers, and then zeros.
    pub numbers: [u16; 3],
    /// Its text, which no zero ends.
    pub text: *const u8,
    /// The bytes of that text.
    pub text_size: usize,
}

/// An operator panel. A callback that gives a number gives 0, or the macro's code for a failure:
/// 1 the printer is not ready, 2 no such screen, 3 failed, 4 the printer is busy, 5 busy, 7 no
/// printer. Any may be null.
#[repr(C)]
pub struct PanelCallbacks {
    /// Carries out a request, or queues it.
    pub request:
        Option<unsafe extern "C" fn(context: *mut c_void, request: *const RequestToPanel) -> u16>,
    /// Whether a window that a macro opened is open still.
    pub is_window_open: Option<unsafe extern "C" fn(context: *mut c_void, screen: u16) -> bool>,
    /// Queues some bytes for the printer.
    pub print:
        Option<unsafe extern "C" fn(context: *mut c_void, bytes: *const u8, count: usize) -> u16>,
    /// Keeps a piece of recipe block 0 to 15 through power cuts. The pieces come in order, and
    /// the one that `is_last` may be empty.
    pub save_recipe: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            block: u16,
            bytes: *const u8,
            count: usize,
            is_last: bool,
        ) -> u16,
    >,
    /// The kept copy of a block, if it has `size` bytes; else null. It is read at once.
    pub load_recipe:
        Option<unsafe extern "C" fn(context: *mut c_void, block: u16, size: usize) -> *const u8>,
    /// Starts a program, and gives a `number` to ask about it by.
    pub start_program: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            command: *const u8,
            command_size: usize,
            number: *mut u16,
        ) -> u16,
    >,
    /// Tells whether a program has ended, and if so gives its exit code.
    pub poll_program: Option<
        unsafe extern "C" fn(context: *mut c_void, number: u16, exit_code: *mut u16) -> bool,
    >,
}

fn outcome(code: Option<u16>) -> Result<(), PanelError> {
    use PanelError::*;
    let known = [PrinterNotReady, NoScreen, PrinterBusy, Busy, NoPrinter];
    match code {
        Some(0) => Ok(()),
        _ => Err(known.into_iter().find(|&error| code == Some(error as u16)).unwrap_or(Failed)),
    }
}

/// Gives `take` the bytes a piece at a time, with whether that is the last.
fn in_pieces(
    bytes: &mut dyn Iterator<Item = u8>,
    take: &mut dyn FnMut(&[u8], bool) -> Option<u16>,
) -> Result<(), PanelError> {
    loop {
        let mut piece = [0; PIECE];
        let count = piece.iter_mut().zip(&mut *bytes).map(|(to, byte)| *to = byte).count();
        outcome(take(piece.get(..count).unwrap_or_default(), count < PIECE))?;
        if count < PIECE {
            return Ok(());
        }
    }
}

impl Panel for Host {
    fn request(&mut self, request: PanelRequest<'_>) -> Result<(), PanelError> {
        use PanelRequest::*;
        let (kind, numbers) = match request {
            OpenWindow(screen) => (RUNGVM_PANEL_OPEN_WINDOW, [screen, 0, 0]),
            CloseWindow(screen) => (RUNGVM_PANEL_CLOSE_WINDOW, [screen, 0, 0]),
            AcceptKey(accepts) => (RUNGVM_PANEL_ACCEPT_KEY, [accepts.into(), 0, 0]),
            KeypadText(_) => (RUNGVM_PANEL_KEYPAD_TEXT, [0; 3]),
            RefreshRecipe(block) => (RUNGVM_PANEL_REFRESH_RECIPE, [block, 0, 0]),
            System(numbers) => (RUNGVM_PANEL_SYSTEM, numbers),
            PrintScreen(screen) => (RUNGVM_PANEL_PRINT_SCREEN, [screen, 0, 0]),
            Sound { number, times, pause } => (RUNGVM_PANEL_SOUND, [number, times, pause]),
            StopSound => (RUNGVM_PANEL_STOP_SOUND, [0; 3]),
            Export { kind, source, .. } => (RUNGVM_PANEL_EXPORT, [kind, source, 0]),
            _ => return Err(PanelError::Failed),
        };
        let text = match request {
            KeypadText(text) | Export { path: text, .. } => text,
            _ => &[],
        };
        let request = RequestToPanel { kind, numbers, text: text.as_ptr(), text_size: text.len() };
        outcome(call!(self.panel.request(&request)))
    }

    fn is_window_open(&mut self, screen: u16) -> bool {
        call!(self.panel.is_window_open(screen)).unwrap_or(false)
    }

    fn print(&mut self, bytes: &mut dyn Iterator<Item = u8>) -> Result<(), PanelError> {
        in_pieces(bytes, &mut |piece, _| {
            call!(self.panel.print(piece.as_ptr(), piece.len()))
                .or(Some(PanelError::NoPrinter as u16))
        })
    }

    fn save_recipe(
        &mut self,
        block: u16,
        bytes: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), PanelError> {
        in_pieces(bytes, &mut |piece, is_last| {
            call!(self.panel.save_recipe(block, piece.as_ptr(), piece.len(), is_last))
        })
    }

    fn load_recipe(
        &mut self,
        block: u16,
        length: usize,
        take: &mut dyn FnMut(&mut dyn Iterator<Item = u8>),
    ) -> Result<(), PanelError> {
        let start = call!(self.panel.load_recipe(block, length)).ok_or(PanelError::Failed)?;
        // SAFETY: The callback gives null, or that many bytes.
        let bytes = unsafe { crate::handle::bytes(start.cast(), length) };
        take(&mut bytes.or(Err(PanelError::Failed))?.iter().copied());
        Ok(())
    }

    fn start_program(&mut self, command: &[u8]) -> Result<u16, PanelError> {
        let mut number = 0;
        outcome(call!(self.panel.start_program(command.as_ptr(), command.len(), &mut number)))?;
        Ok(number)
    }

    fn poll_program(&mut self, number: u16) -> Poll<u16> {
        let mut exit_code = PanelError::Failed as u16;
        match call!(self.panel.poll_program(number, &mut exit_code)) {
            Some(false) => Poll::Pending,
            _ => Poll::Ready(exit_code),
        }
    }
}
