//! Strings and print buffers.

use crate::machine::fault::Cause;
use crate::machine::memory::clear;
use crate::routines::{Call, Outcome};

/// `to from`.
pub(crate) fn copy(call: &Call<'_, '_>, appends: bool) -> Outcome {
    let (start, text) = (if appends { call.text(0)?.len() } else { 0 }, call.text(1)?);
    let room = call.room(0, start + text.len() + 1)?.get(start..).unwrap_or_default();
    text.copy_to(room);
    clear(room.get(text.len()..).unwrap_or_default());
    Ok(())
}

/// `a b most order answer`. Order 0 is that of the bytes, 1 ignores case, and 2 puts the six signs
/// between `Z` and `a` before all letters.
pub(crate) fn order(call: &Call<'_, '_>) -> Outcome {
    let (most, order) = (call.count(2)?, call.count(3)?);
    let rank = |byte: u8| match (order, byte) {
        (1, _) => byte.to_ascii_lowercase(),
        (2, b'A'..=b'Z') => byte + 6,
        (2, b'['..=b'`') => byte - 26,
        _ => byte,
    };
    let most = if order == 2 { most } else { usize::MAX };
    let [a, b] = [call.text(0)?, call.text(1)?].map(|text| text.bytes().take(most).map(rank));
    call.answer(a.cmp(b) as u16)
}

/// `text character answer`.
pub(crate) fn find(call: &Call<'_, '_>) -> Outcome {
    let wanted = call.word(1)?;
    let text = call.text(0)?;
    let found = u8::try_from(wanted).ok().and_then(|byte| text.position(byte));
    call.answer(found.map_or(u16::MAX, |position| position as u16))
}

/// `buffer bytes`.
pub(crate) fn blank(call: &Call<'_, '_>) -> Outcome {
    call.room(0, call.count(1)?)?.iter().for_each(|cell| cell.set(b' '));
    Ok(())
}

/// `buffer text position is_of_last`: puts the text, without its zero, at the position.
pub(crate) fn place(call: &Call<'_, '_>) -> Outcome {
    let (text, position) = (call.text(1)?, call.count(2)?);
    let end = position + if call.count(3)? == 0 { text.len() } else { 1 };
    let start = end.checked_sub(text.len()).ok_or(Cause::OUT_OF_RANGE)?;
    text.copy_to(call.room(0, end)?.get(start..).unwrap_or_default());
    Ok(())
}
