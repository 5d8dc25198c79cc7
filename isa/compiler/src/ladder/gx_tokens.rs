//! The token stream of GX Developer and GX Works2, which maps one to one onto an instruction list.
//!
//! A token is its length, a payload, and its length again. Operands follow their instruction.

use std::collections::HashMap;
use std::sync::LazyLock;

use rungvm_isa::fx::{Base, Instruction, MAX_OPERANDS, Mnemonic, Operand, Spelling, Token};
use rungvm_isa::{Device, DeviceKind};

use super::{Listing, RemarkKind, sfc};
use crate::code_page::CodePage;
use crate::{Diagnostic, Diagnostics, Location};

const COMPARE: u8 = 0x40;
const PULSE: u8 = 0x02;
/// A statement or a note. Payloads below these are instructions, and those above are operands.
const COMMENTS: std::ops::RangeInclusive<u8> = 0x80..=0x82;

/// Instructions by their payloads, without the second byte, which is their number of steps.
static SPELLINGS: LazyLock<HashMap<Vec<u8>, Spelling>> = LazyLock::new(|| {
    let payload = |spelling: Spelling| {
        let mut bytes = match spelling.mnemonic.token() {
            Token::GxBasic(code) => vec![code],
            Token::GxCompare(relation, join) => {
                vec![COMPARE, relation + 6 * u8::from(spelling.wide), join]
            }
            Token::Gx(group, member) => vec![group, member],
            Token::GxPair(group, narrow, wide) => {
                vec![group, if spelling.wide { wide } else { narrow }]
            }
            Token::NoToken if spelling.mnemonic == Mnemonic::Nop => vec![],
            Token::NoToken => return None,
        };
        bytes.extend(spelling.pulse.then_some(PULSE));
        Some((bytes, spelling))
    };
    Spelling::all().filter_map(payload).collect()
});

/// The payload of each token, as far as they are sound.
pub(super) fn payloads(mut tokens: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    std::iter::from_fn(move || match tokens.split_off(..usize::from(*tokens.first()?))? {
        [first, payload @ .., last] if first == last => Some(payload),
        _ => None,
    })
}

/// The kind and the text of a statement or note.
pub(super) fn remark(payload: &[u8]) -> Option<(RemarkKind, &[u8])> {
    let (kind, rest) = payload.split_first().filter(|(kind, _)| COMMENTS.contains(kind))?;
    let kind = if kind == COMMENTS.end() { RemarkKind::Note } else { RemarkKind::Statement };
    Some((kind, rest.get(1..).unwrap_or_default()))
}

/// The text of each statement and note, in its code page.
pub(super) fn remark_texts(tokens: &[u8]) -> impl Iterator<Item = &[u8]> {
    payloads(tokens).filter_map(remark).map(|(_, text)| text)
}

/// Reads tokens up to END. Messages call the program `path`.
pub(super) fn read(
    path: &str,
    tokens: &[u8],
    code_page: &CodePage,
    diagnostics: &mut Diagnostics,
) -> Result<Listing, Diagnostic> {
    let step_ladder;
    let mut tokens = tokens;
    if sfc::is_chart(tokens) {
        let whole = || Location::file(path);
        step_ladder = sfc::to_step_ladder(tokens).map_err(|why| Diagnostic::error(whole(), why))?;
        tokens = &step_ladder;
        let message = "the SFC runs as step ladder, by a reading of its tokens that is unconfirmed";
        let help = "compare `rungvm list` with the chart";
        diagnostics.push(Diagnostic::warning(whole(), message).with_help(help));
    }
    let mut listing = Listing::new(path);
    while !listing.has_ended() {
        for (kind, text) in payloads(tokens).map_while(remark) {
            listing.remark(kind, &code_page.decode(text));
        }
        let here = Location::at_step(path, listing.steps(), String::new());
        let instruction = instruction(&mut tokens).map_err(|why| Diagnostic::error(here, why))?;
        listing.push(instruction, 0..0)?;
    }
    Ok(listing)
}

/// Takes the next payload that is not a comment.
fn payload<'t>(tokens: &mut &'t [u8]) -> Result<&'t [u8], String> {
    loop {
        let length = *tokens.first().ok_or("the file is damaged: its program stops before END")?;
        match tokens.split_off(..usize::from(length)) {
            Some([_, payload @ .., last]) if *last == length => {
                if payload.first().is_none_or(|first| !COMMENTS.contains(first)) {
                    return Ok(payload);
                }
            }
            Some(_) => return Err("the file is damaged: a token's two lengths differ".into()),
            None => {
                return Err("the file is damaged: it is cut short in the middle of a token".into());
            }
        }
    }
}

fn hex(payload: &[u8]) -> String {
    payload.iter().take(8).map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}

fn unknown_instruction(head: &[u8]) -> String {
    format!(
        "unknown instruction token {}: rungvm does not have this instruction, or the file is \
         damaged",
        hex(head)
    )
}

fn instruction(tokens: &mut &[u8]) -> Result<Instruction, String> {
    let head = payload(tokens)?;
    let key: Vec<u8> = head.iter().take(1).chain(head.iter().skip(2)).copied().collect();
    let spelling = *SPELLINGS.get(&key).ok_or_else(|| unknown_instruction(head))?;

    let (mut operands, mut text) = (Vec::new(), Vec::new());
    let is_operand = |mut ahead: &[u8]| {
        payload(&mut ahead).is_ok_and(|next| next.first().is_some_and(|kind| kind > COMMENTS.end()))
    };
    while spelling.mnemonic != Mnemonic::End && operands.len() <= MAX_OPERANDS && is_operand(tokens)
    {
        operands.push(operand(tokens, &mut text)?);
    }
    // A file that is cut short explains a missing operand better than the operand's absence does.
    Instruction::new(spelling, &operands, &text.join(&0))
        .map_err(|why| payload(tokens).err().unwrap_or_else(|| format!("{spelling}: {why}")))
}

fn operand<'t>(tokens: &mut &'t [u8], texts: &mut Vec<&'t [u8]>) -> Result<Operand, String> {
    let (mut digits, mut bit, mut index, mut module) = (None, None, None, None);
    loop {
        let token = payload(tokens)?;
        let unknown = || {
            format!(
                "unknown operand token {}: rungvm does not have this operand, or the file is damaged",
                hex(token)
            )
        };
        let (&kind, bytes) = token.split_first().ok_or_else(unknown)?;
        if kind == 0xEE {
            texts.push(bytes);
            return Ok(Base::Text.into());
        }
        // A number has as few bytes as it needs, so only one of full width can be negative.
        let number = (1..=4)
            .contains(&bytes.len())
            .then(|| bytes.iter().rev().fold(0, |all, &byte| all << 8 | u32::from(byte)));
        let number = number.ok_or_else(unknown)?;
        let (word, byte) = (
            u16::try_from(number).map_err(|_| unknown()),
            u8::try_from(number).map_err(|_| unknown()),
        );
        let device = |kind| {
            Device::new(kind, word.clone()?)
                .ok_or(format!("{kind} number {number} is out of range"))
        };
        let base = match kind {
            0xF0 | 0xF4 => {
                index = Some(device(if kind == 0xF0 { DeviceKind::Z } else { DeviceKind::V })?);
                continue;
            }
            0xF1 | 0xF2 => {
                *(if kind == 0xF1 { &mut digits } else { &mut bit }) = Some(byte?);
                continue;
            }
            0xD0 => Base::Label(word?),
            0xD1 => Base::Interrupt(word?),
            0xD2 => Base::Nesting(byte?),
            0xE8 => Base::Decimal((word? as i16).into()),
            0xE9 => Base::Decimal(number as i32),
            0xEA | 0xEB => Base::Hex(number),
            0xEC | 0xED => Base::Float(f32::from_bits(number)),
            0xF8 => {
                module = Some(byte?);
                continue;
            }
            0xAB => Base::Buffer { module: module.take().ok_or_else(unknown)?, address: word? },
            _ => Base::Device(device(device_kind(kind).ok_or_else(unknown)?)?),
        };
        let base = match (base, digits, bit) {
            _ if module.is_some() => return Err(unknown()),
            (_, None, None) => base,
            (Base::Device(first), Some(digits), None) => Base::Group(digits, first),
            (Base::Device(word), None, Some(bit)) => Base::WordBit(word, bit),
            _ => return Err(unknown()),
        };
        return Ok(Operand { base, index });
    }
}

pub(super) fn device_kind(code: u8) -> Option<DeviceKind> {
    Some(match code {
        0x90 => DeviceKind::M,
        0x98 => DeviceKind::S,
        0x9C => DeviceKind::X,
        0x9D => DeviceKind::Y,
        0xA8 => DeviceKind::D,
        0xAF => DeviceKind::R,
        0xC2 => DeviceKind::T,
        0xC5 => DeviceKind::C,
        0xCC => DeviceKind::Z,
        0xCD => DeviceKind::V,
        _ => return None,
    })
}
