//! Requests to the operator panel. Without one, a command that has a result code gives that of a
//! failure, and any other raises a fault.

use core::task::Poll;

use crate::hal::{Panel, PanelError, PanelRequest, Unavailable};
use crate::machine::fault::Cause;
use crate::machine::memory::{Cells, store};
use crate::routines::{Call, Outcome};

const LAST_SCREEN: u16 = 7999;

fn host<'h>(call: &'h mut Call<'_, '_>) -> Result<&'h mut dyn Panel, Unavailable> {
    call.machine.hal.panel().ok_or(Unavailable)
}

/// Answers with the result code of some work, which is `absent` if there is no panel.
fn answer_with(
    call: &mut Call<'_, '_>,
    absent: PanelError,
    work: impl FnOnce(&mut dyn Panel) -> Result<(), PanelError>,
) -> Outcome {
    let result = host(call).map_or(Err(absent), work);
    call.answer(result.map_or_else(|why| why as u16, |()| 0))
}

/// Makes a request of the operands, for a command that has no result.
pub(crate) fn tell<const N: usize>(
    call: &mut Call<'_, '_>,
    request: fn([u16; N]) -> PanelRequest<'static>,
) -> Outcome {
    let mut words = [0; N];
    for (position, word) in words.iter_mut().enumerate() {
        *word = call.word(position)?;
    }
    _ = host(call)?.request(request(words));
    Ok(())
}

/// `number times pause`.
pub(crate) fn play_sound(call: &mut Call<'_, '_>) -> Outcome {
    tell(call, |[number, times, pause]| PanelRequest::Sound { number, times, pause })
}

/// `text`.
pub(crate) fn keypad_text(call: &mut Call<'_, '_>) -> Outcome {
    let text = call.short_text(0)?.ok_or(Cause::OUT_OF_RANGE)?;
    _ = host(call)?.request(PanelRequest::KeypadText(&text));
    Ok(())
}

/// `screen answer`: whether it has opened.
pub(crate) fn open_window(call: &mut Call<'_, '_>) -> Outcome {
    let request = PanelRequest::OpenWindow(call.word(0)?);
    let has_opened = host(call)?.request(request).is_ok();
    call.answer(has_opened)
}

/// `screen answer`.
pub(crate) fn is_window_open(call: &mut Call<'_, '_>) -> Outcome {
    let screen = call.word(0)?;
    let is_open = host(call)?.is_window_open(screen);
    call.answer(is_open)
}

/// `from bytes answer`.
pub(crate) fn print(call: &mut Call<'_, '_>) -> Outcome {
    let from = call.block(0, call.count(1)?)?;
    answer_with(call, PanelError::NoPrinter, |panel| panel.print(&mut from.bytes()))
}

/// `screen reserved answer`.
pub(crate) fn print_screen(call: &mut Call<'_, '_>) -> Outcome {
    let screen = call.word(0)?;
    answer_with(call, PanelError::NoPrinter, |panel| match screen {
        1..=LAST_SCREEN => panel.request(PanelRequest::PrintScreen(screen)),
        _ => Err(PanelError::NoScreen),
    })
}

/// A recipe block, by the operands `blocks recipes` at a position. `blocks` has a first word and a
/// length for each, and `recipes` is all of `$R`.
pub(crate) fn recipe<'m>(
    call: &Call<'_, 'm>,
    block: u16,
    position: usize,
) -> Result<Option<&'m Cells>, Cause> {
    let (blocks, recipes) = (call.span(position)?, call.span(position + 1)?);
    let [start, length] = [0, 2].map(|field| {
        let at = 4 * usize::from(block) + field;
        2 * usize::from(u16::from_le_bytes([blocks.get(at), blocks.get(at + 1)]))
    });
    call.charge(length);
    Ok(recipes.writable().and_then(|all| all.get(start..start + length)).filter(|_| length > 0))
}

/// `block blocks recipes answer`.
pub(crate) fn save_recipe(call: &mut Call<'_, '_>) -> Outcome {
    let block = call.word(0)?;
    let cells = recipe(call, block, 1)?.ok_or(PanelError::Failed);
    answer_with(call, PanelError::Failed, |panel| {
        panel.save_recipe(block, &mut cells?.iter().map(|byte| byte.get()))
    })
}

/// `block blocks recipes answer`.
pub(crate) fn load_recipe(call: &mut Call<'_, '_>) -> Outcome {
    let block = call.word(0)?;
    let cells = recipe(call, block, 1)?.ok_or(PanelError::Failed);
    answer_with(call, PanelError::Failed, |panel| {
        let cells = cells?;
        panel.load_recipe(block, cells.len(), &mut |bytes| {
            cells.iter().zip(bytes).for_each(|(cell, byte)| cell.set(byte))
        })
    })
}

/// `command number answer`: the result code, and the number to poll it by.
pub(crate) fn start_program(call: &mut Call<'_, '_>) -> Outcome {
    let (command, number) = (call.short_text(0)?.ok_or(PanelError::Failed), call.cells(1)?);
    answer_with(call, PanelError::Failed, |panel| {
        panel.start_program(&command?).map(|started| store(number, started))
    })
}

/// `number exit_code answer`: whether it runs still.
pub(crate) fn poll_program(call: &mut Call<'_, '_>) -> Outcome {
    let (number, exit_code) = (call.word(0)?, call.cells(1)?);
    let progress = host(call)?.poll_program(number);
    if let Poll::Ready(code) = progress {
        store(exit_code, code);
    }
    call.answer(progress.is_pending())
}
