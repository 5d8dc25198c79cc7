//! Cells of CSV files.
//!
//! Each row has its own separator. That takes one reading to find the row and its separator, and a
//! second for the cell.

use arrayvec::ArrayVec;
use rungvm_isa::Type;

use super::files::{CHUNK, host};
use super::numbers;
use crate::hal::Files;
use crate::machine::fault::Cause;
use crate::machine::memory::store;
use crate::routines::{Call, Outcome};

const LONGEST_CELL: usize = 128;
const COMMA: u16 = b',' as u16;
const SEMICOLON: u16 = b';' as u16;
const TAB: u16 = b'\t' as u16;
const QUOTE: u16 = b'"' as u16;
const SPACE: u16 = b' ' as u16;
const CR: u16 = b'\r' as u16;
const LF: u16 = b'\n' as u16;
/// DOS editors end a file with it.
const CONTROL_Z: u16 = 0x1A;
const SEPARATORS: [u16; 3] = [COMMA, SEMICOLON, TAB];

struct Cell {
    text: ArrayVec<u8, LONGEST_CELL>,
    separator: u16,
}

/// What the units of a file are. Any code page, and UTF-8, are read as bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Units {
    Bytes,
    Utf16LowFirst,
    Utf16HighFirst,
}

struct Table<'f> {
    files: &'f mut dyn Files,
    handle: u32,
    units: Units,
    bytes_read: usize,
}

/// Where a unit stands with quotes, which count only at the start of a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Quoting {
    AtStart,
    Outside,
    Inside,
}

impl Quoting {
    /// Goes past a unit. A quote that closes is like a start, so that a second one opens again.
    fn after(self, unit: u16, separators: &[u16]) -> Self {
        match (self, unit) {
            (Self::AtStart, QUOTE) => Self::Inside,
            (Self::Inside, QUOTE) | (Self::AtStart, SPACE) => Self::AtStart,
            (Self::Inside, _) => Self::Inside,
            _ if separators.contains(&unit) || matches!(unit, CR | LF) => Self::AtStart,
            _ => Self::Outside,
        }
    }
}

/// How many of each of the [`SEPARATORS`] a row has.
type Counts = [u16; 3];

fn separator(row: Counts, first_row: Counts) -> u16 {
    match (row, first_row) {
        ([.., 1..=u16::MAX], _) => TAB,
        // A spreadsheet that writes commas leaves a semicolon in a text without quotes.
        ([commas, ..], [heading @ 1..=u16::MAX, 0, 0]) if commas == heading => COMMA,
        ([_, 1..=u16::MAX, _], _) => SEMICOLON,
        _ => COMMA,
    }
}

impl Table<'_> {
    /// The units from the one with this number on. A failure ends them.
    fn units_from(&mut self, first: u32) -> Option<impl Iterator<Item = u16>> {
        let Self { files, handle, units, bytes_read } = self;
        files.seek(*handle, first.checked_mul(if *units == Units::Bytes { 1 } else { 2 })?).ok()?;
        let chunks = core::iter::from_fn(|| {
            let mut buffer = [0; CHUNK];
            let count = files.read(*handle, &mut buffer).ok().filter(|&count| count > 0)?;
            *bytes_read = bytes_read.saturating_add(count);
            Some(buffer.into_iter().take(count))
        });
        let (mut bytes, units) = (chunks.flatten(), *units);
        let all = core::iter::from_fn(move || match units {
            Units::Bytes => bytes.next().map(u16::from),
            Units::Utf16LowFirst => Some(u16::from_le_bytes([bytes.next()?, bytes.next()?])),
            Units::Utf16HighFirst => Some(u16::from_be_bytes([bytes.next()?, bytes.next()?])),
        });
        Some(all.take_while(|&unit| unit != CONTROL_Z))
    }

    fn start<const N: usize>(&mut self, first: u32) -> Option<[u8; N]> {
        let mut units = self.units_from(first)?;
        Some(core::array::from_fn(|_| units.next().unwrap_or(LF).min(0xFF) as u8))
    }

    /// Works out the units. Gives the first after any mark, and whether Excel's line `sep=;` is there.
    fn read_heading(&mut self) -> Option<(u32, bool)> {
        let first;
        (self.units, first) = match self.start(0)? {
            [0xEF, 0xBB, 0xBF, _] => (Units::Bytes, 3),
            // UTF-32.
            [0xFF, 0xFE, 0, 0] | [0, 0, ..] | [_, 0, 0, 0] => return None,
            [0xFF, 0xFE, ..] => (Units::Utf16LowFirst, 1),
            [0xFE, 0xFF, ..] => (Units::Utf16HighFirst, 1),
            [_, 0, ..] => (Units::Utf16LowFirst, 0),
            [0, ..] => (Units::Utf16HighFirst, 0),
            _ => (Units::Bytes, 0),
        };
        Some((first, matches!(self.start(first)?, [b's', b'e', b'p', b'=', _, b'\r' | b'\n'])))
    }

    /// Where a row starts, and its separator.
    fn find_row(&mut self, wanted: usize) -> Option<(u32, u16)> {
        let (first, has_hint) = self.read_heading()?;
        let (top, wanted) = (usize::from(has_hint), wanted + usize::from(has_hint));
        let (mut row, mut start, mut counts, mut first_row) = (0, None, [0; 3], [0; 3]);
        let (mut quoting, mut previous) = (Quoting::AtStart, 0);
        for (position, unit) in (first..u32::MAX).zip(self.units_from(first)?) {
            quoting = quoting.after(unit, &SEPARATORS);
            if (core::mem::replace(&mut previous, unit), unit) == (CR, LF) {
                continue;
            }
            if row == wanted {
                start.get_or_insert(position);
            }
            match unit {
                _ if quoting == Quoting::Inside => {}
                CR | LF if row == wanted => break,
                CR | LF => row += 1,
                _ if row == wanted || row == top => {
                    let counts: &mut Counts =
                        if row == wanted { &mut counts } else { &mut first_row };
                    for (count, separator) in counts.iter_mut().zip(SEPARATORS) {
                        *count = count.saturating_add((unit == separator).into());
                    }
                }
                _ => {}
            }
        }
        Some((start?, separator(counts, first_row)))
    }

    fn find_cell(&mut self, row: usize, wanted: usize) -> Option<Cell> {
        let (start, separator) = self.find_row(row)?;
        let mut cell = ArrayVec::<u16, LONGEST_CELL>::new();
        let (mut column, mut quoting, mut previous) = (0, Quoting::AtStart, 0);
        for unit in self.units_from(start)? {
            let before = quoting;
            quoting = quoting.after(unit, &[separator]);
            let is_mark = match (before, unit) {
                (Quoting::Inside, _) => unit == QUOTE,
                (_, CR | LF) => break,
                _ if unit == separator => {
                    column += 1;
                    true
                }
                // The second of two quotes stands for one.
                (Quoting::AtStart, QUOTE) => previous != QUOTE,
                (Quoting::AtStart, SPACE) => previous != QUOTE && cell.is_empty(),
                _ => false,
            };
            previous = unit;
            if column == wanted && !is_mark {
                cell.try_push(unit).ok()?;
            }
        }
        let mut text = ArrayVec::new();
        if self.units == Units::Bytes {
            cell.iter().try_for_each(|&byte| text.try_push(byte as u8).ok())?;
        } else {
            for character in char::decode_utf16(cell) {
                text.try_extend_from_slice(character.ok()?.encode_utf8(&mut [0; 4]).as_bytes())
                    .ok()?;
            }
        }
        (column >= wanted).then_some(Cell { text, separator })
    }
}

impl Cell {
    /// `12.0` and `12,00` are whole, but `12.000` may be twelve thousand.
    fn integer(&self, ty: Type) -> Option<u32> {
        let mut parts = self.text.trim_ascii_end().splitn(2, |byte| b".,".contains(byte));
        let whole = parts.next().filter(|_| matches!(parts.next(), None | Some(b"0" | b"00")))?;
        numbers::integer(whole, 0, ty)
    }

    /// A decimal comma counts as a point. Only semicolons tell that `1,234` is not a thousand.
    fn float(mut self) -> Option<u32> {
        let decimals = self.text.trim_ascii_end().rsplit(|&byte| byte == b',').next()?.len();
        if self.separator == SEMICOLON || decimals != 3 {
            self.text.iter_mut().filter(|byte| **byte == b',').for_each(|comma| *comma = b'.');
        }
        numbers::float(&self.text)
    }
}

/// The cell of the operands `handle row column`, from this position on.
fn cell(call: &mut Call<'_, '_>, first: usize) -> Result<Option<Cell>, Cause> {
    let (handle, row, column) = (call.pair(first)?, call.count(first + 1)?, call.count(first + 2)?);
    let Ok(files) = host(call) else { return Ok(None) };
    let mut table = Table { files, handle, units: Units::Bytes, bytes_read: 0 };
    let cell = table.find_cell(row, column);
    let bytes_read = table.bytes_read;
    call.charge(bytes_read);
    Ok(cell)
}

/// `handle row column type has_failed answer`.
pub(crate) fn number(call: &mut Call<'_, '_>) -> Outcome {
    let ty = call.value_type(3)?;
    let value = cell(call, 0)?.and_then(|cell| match ty {
        Type::F32 => cell.float(),
        _ => cell.integer(ty),
    });
    store(call.cells(4)?, u16::from(value.is_none()));
    call.answer(value.unwrap_or(0))
}

/// `to handle row column has_failed`.
pub(crate) fn text(call: &mut Call<'_, '_>) -> Outcome {
    let cell = cell(call, 1)?;
    store(call.cells(4)?, u16::from(cell.is_none()));
    cell.map_or(Ok(()), |cell| call.put_text(0, cell.text.iter().copied()))
}
