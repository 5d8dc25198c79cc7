//! FILE_IO and FILE_IO_N. The VM writes recipes itself; all else is the panel's to save.

use core::fmt::Write;
use core::ops::RangeInclusive;

use arrayvec::ArrayString;

use super::files::{host, write_all};
use super::{ShortText, calendar, panel};
use crate::hal::{FileError, FileMode, Files, PanelRequest};
use crate::machine::memory::{Cells, load};
use crate::routines::{Call, Outcome};

const RECIPE_TEXT: u16 = 4;
const RECIPE_BYTES: u16 = 5;
/// FILE_IO_N numbers the kinds from this far up.
const NAMED: u16 = 30;
const LONGEST_PATH: usize = 127;

/// How the usual name of a kind starts and ends, and the sources that it has.
fn describe(kind: u16) -> Option<(&'static str, &'static str, RangeInclusive<u16>)> {
    Some(match kind {
        1 => ("DL", "txt", 0..=15),
        2 => ("AL", "txt", 0..=0),
        3 => ("AC", "txt", 0..=0),
        RECIPE_TEXT => ("RB", "txt", 0..=15),
        RECIPE_BYTES => ("RB", "prd", 0..=15),
        6 | 7 => ("S", "bmp", 1..=7999),
        9 => ("OL", "txt", 0..=0),
        10 => ("DL", "ldf", 0..=15),
        12 => ("CAM", "bmp", 0..=3),
        13 => ("CAM", "jpg", 0..=3),
        _ => return None,
    })
}

fn usual_name(call: &mut Call<'_, '_>, kind: u16, source: u16) -> Option<ShortText> {
    let ((start, extension, sources), mut name) = (describe(kind)?, ArrayString::<40>::new());
    write!(name, "{start}").ok()?;
    if *sources.end() > 0 {
        write!(name, "{source}").ok()?;
    }
    if !matches!(kind, RECIPE_TEXT | RECIPE_BYTES) {
        let stamp = calendar::format(calendar::now(call).ok()?, "_YMD_hms");
        name.try_push_str(str::from_utf8(&stamp).ok()?).ok()?;
    }
    write!(name, ".{extension}").ok()?;
    name.as_bytes().try_into().ok()
}

/// `kind source blocks recipes answer`, or with a `path` after the source.
pub(crate) fn export(call: &mut Call<'_, '_>) -> Outcome {
    let (is_named, source) = (call.arguments.len() > 5, call.word(1)?);
    let kind = call.word(0)?.wrapping_sub(if is_named { NAMED } else { 0 });
    let path = if is_named { call.short_text(2)? } else { usual_name(call, kind, source) };
    let is_known = describe(kind).is_some_and(|(_, _, sources)| sources.contains(&source));
    let Some(path) = path.filter(|path| is_known && path.len() <= LONGEST_PATH) else {
        return call.answer(true);
    };
    let has_failed = if matches!(kind, RECIPE_TEXT | RECIPE_BYTES) {
        let block = panel::recipe(call, source, 2 + usize::from(is_named))?.ok_or(FileError);
        block.and_then(|block| write_recipe(host(call)?, &path, block, kind)).is_err()
    } else {
        let request = PanelRequest::Export { kind, source, path: &path };
        call.machine.hal.panel().is_none_or(|panel| panel.request(request).is_err())
    };
    call.answer(has_failed)
}

fn write_recipe(
    files: &mut dyn Files,
    path: &[u8],
    block: &Cells,
    kind: u16,
) -> Result<(), FileError> {
    let (handle, _) = files.open(path, FileMode::Write)?;
    let lines = block.chunks(2).flat_map(|word| {
        let mut line = ArrayString::<7>::new();
        _ = write!(line, "{}\r\n", load::<u16>(word));
        (0..line.len()).filter_map(move |index| line.as_bytes().get(index).copied())
    });
    let written = match kind {
        RECIPE_TEXT => write_all(files, handle, lines),
        _ => write_all(files, handle, block.iter().map(|byte| byte.get())),
    };
    files.close(handle).and(written)
}
