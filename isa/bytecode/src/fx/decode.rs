//! FX2N step words to instructions.

use arrayvec::ArrayVec;

use super::words::{self, OPERAND, tag};
use super::{Base, Code, Instruction, InstructionError, MAX_OPERANDS, Mnemonic, Operand, Spelling};
use crate::{Device, DeviceKind};

/// Why step words are no program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    /// The words end inside an instruction.
    #[error("the words end in the middle of the instruction at step {step}")]
    Truncated {
        /// The instruction's step.
        step: u32,
    },
    /// No instruction with a known layout starts with this word.
    #[error("step {step} holds {word:04X}, which starts no known instruction")]
    Unknown {
        /// The word's step.
        step: u32,
        /// The word.
        word: u16,
    },
    /// The words of an operand are malformed.
    #[error("the instruction at step {step} has a malformed operand")]
    Operand {
        /// The instruction's step.
        step: u32,
    },
    /// The operands do not suit the instruction.
    #[error("the {spelling} at step {step} is wrong: {why}")]
    Unsuitable {
        /// The instruction's step.
        step: u32,
        /// The instruction.
        spelling: Spelling,
        /// What does not suit.
        why: InstructionError,
    },
}

impl DecodeError {
    /// The step at which the words are wrong.
    pub fn step(self) -> u32 {
        let (Self::Truncated { step }
        | Self::Unknown { step, .. }
        | Self::Operand { step }
        | Self::Unsuitable { step, .. }) = self;
        step
    }
}

/// Checks step words, stored low byte first, up to END. The result yields their instructions.
pub fn decode(bytes: &[u8]) -> Result<Decoder<'_>, DecodeError> {
    let decoder = Decoder { bytes, step: 0, start: 0 };
    let mut trial = decoder.clone();
    while !trial.bytes.is_empty() {
        trial.instruction()?;
    }
    Ok(decoder)
}

/// The instructions in step words that [`decode`] has checked.
#[derive(Clone, Debug)]
pub struct Decoder<'b> {
    bytes: &'b [u8],
    /// The step of the next word.
    step: u32,
    /// The step of the instruction being read.
    start: u32,
}

impl Iterator for Decoder<'_> {
    type Item = Instruction;

    fn next(&mut self) -> Option<Instruction> {
        self.instruction().ok()
    }
}

type Operands = ArrayVec<Operand, MAX_OPERANDS>;

impl Decoder<'_> {
    fn instruction(&mut self) -> Result<Instruction, DecodeError> {
        self.start = self.step;
        let (step, word) = (self.start, self.word()?);
        let (spelling, operands) = match self.special(word)? {
            Some((mnemonic, first, second)) => {
                let mut operands = Operands::new();
                [Some(first), second].into_iter().flatten().for_each(|o| _ = operands.try_push(o));
                (mnemonic.into(), operands)
            }
            None => self.regular(word)?,
        };
        if spelling.mnemonic == Mnemonic::End {
            self.bytes = &[];
        }
        Instruction::new(spelling, &operands, &[]).map_err(|why| DecodeError::Unsuitable {
            step,
            spelling,
            why,
        })
    }

    /// Reads an instruction whose layout the table does not give.
    fn special(
        &mut self,
        word: u16,
    ) -> Result<Option<(Mnemonic, Operand, Option<Operand>)>, DecodeError> {
        Ok(Some(match word {
            words::OUT_STATE => (Mnemonic::Out, self.bit_word()?, None),
            words::SET_STATE => (Mnemonic::Set, self.bit_word()?, None),
            words::RST_STATE | words::RST_COIL => (Mnemonic::Rst, self.bit_word()?, None),
            words::RST_REGISTER => (Mnemonic::Rst, self.operand(false, |_| true)?, None),
            words::MC => (Mnemonic::Mc, self.nesting()?, Some(self.bit_word()?)),
            words::MCR => (Mnemonic::Mcr, self.nesting()?, None),
            0x0600..=0x06FF | 0x0E00..=0x0EFF => {
                let coil = self.bit(word)?;
                let wide = coil.device().is_some_and(Device::is_long_counter);
                (Mnemonic::OutPreset, coil, Some(self.operand(wide, |_| false)?))
            }
            0xB000..=0xB07F => (Mnemonic::Label, Base::Label(word - words::LABEL).into(), None),
            0xF000..=0xF3E7 => (Mnemonic::Stl, self.bit(word - words::STL)?, None),
            _ => return Ok(None),
        }))
    }

    fn regular(&mut self, word: u16) -> Result<(Spelling, Operands), DecodeError> {
        let unknown = DecodeError::Unknown { step: self.start, word };
        let starts = |mnemonic: &&Mnemonic| match mnemonic.row().code {
            Code::Word(first) | Code::Long(first) => word == first,
            Code::Short(short, long) => word == long || word & 0xF000 == short,
            Code::Fnc(fnc) | Code::Fx3(fnc) => word & !(words::PULSE | 1) == words::applied(fnc),
            Code::Special | Code::Unknown => false,
        };
        let mut spelling = Spelling::from(*Mnemonic::ALL.iter().find(starts).ok_or(unknown)?);
        let (row, mut operands) = (spelling.mnemonic.row(), Operands::new());
        if let Code::Fnc(_) | Code::Fx3(_) = row.code {
            (spelling.wide, spelling.pulse) = (word & 1 != 0, word & words::PULSE != 0);
        }
        if !spelling.exists() || spelling.mnemonic == Mnemonic::Asc {
            return Err(unknown);
        }
        for role in row.roles {
            let operand = match row.code {
                Code::Short(_, long) if word != long => self.bit(word % words::SHORT_ADDRESSES)?,
                Code::Short(..) | Code::Long(_) => self.bit_word()?,
                _ => self.operand(spelling.wide, |alias| {
                    role.accepts(alias.into())
                        && !(role.is_wide(spelling.wide) && alias.kind() == DeviceKind::V)
                })?,
            };
            _ = operands.try_push(operand);
        }
        Ok((spelling, operands))
    }

    fn word(&mut self) -> Result<u16, DecodeError> {
        let (word, rest) =
            self.bytes.split_first_chunk().ok_or(DecodeError::Truncated { step: self.start })?;
        (self.bytes, self.step) = (rest, self.step.saturating_add(1));
        Ok(u16::from_le_bytes(*word))
    }

    fn malformed(&self) -> DecodeError {
        DecodeError::Operand { step: self.start }
    }

    fn bit(&self, address: u16) -> Result<Operand, DecodeError> {
        words::bit_device(address).map(Operand::from).ok_or(self.malformed())
    }

    fn bit_word(&mut self) -> Result<Operand, DecodeError> {
        let address = self.word()?.wrapping_sub(OPERAND);
        self.bit(address)
    }

    fn nesting(&mut self) -> Result<Operand, DecodeError> {
        let level =
            u8::try_from(self.word()?.wrapping_sub(OPERAND)).map_err(|_| self.malformed())?;
        Ok(Base::Nesting(level).into())
    }

    /// Reads an operand. D8028 and its like get their V or Z name if `fits` takes that.
    fn operand(
        &mut self,
        wide: bool,
        fits: impl Fn(Device) -> bool,
    ) -> Result<Operand, DecodeError> {
        let ([tag, lowest], [second_tag, low]) =
            (self.word()?.to_be_bytes(), self.word()?.to_be_bytes());
        let high = if wide {
            match (self.word()?.to_be_bytes(), self.word()?.to_be_bytes()) {
                ([0x80, high], [0x80, highest]) => Some(u16::from_le_bytes([high, highest])),
                _ => return Err(self.malformed()),
            }
        } else {
            None
        };
        let operand = operand(tag, second_tag, u16::from_le_bytes([lowest, low]), high);
        let operand = operand.ok_or(self.malformed())?;
        let special = operand.plain_device().filter(|device| device.is_special());
        let alias = special.and_then(words::index_alias).filter(|&alias| fits(alias));
        Ok(alias.map_or(operand, Operand::from))
    }
}

fn operand(tag: u8, second_tag: u8, low: u16, high: Option<u16>) -> Option<Operand> {
    let (by, extra) = (tag & (tag::BY_V | tag::BY_Z), second_tag.checked_sub(0x80)?);
    let bits = u32::from(high.unwrap_or(0)) << 16 | u32::from(low);
    let (bank, address, register) =
        (extra / 2, low & 0x3FFF, u16::from(extra & 1) << 2 | low >> 14);
    let (base, register) = match tag - by {
        tag::DECIMAL if high.is_none() => (Base::Decimal((low as i16).into()), extra.into()),
        tag::DECIMAL => (Base::Decimal(bits as i32), extra.into()),
        tag::HEX => (Base::Hex(bits), extra.into()),
        _ if bits >> 16 != 0 => return None,
        tag::BITS if bank == 0 => (Base::Device(words::bit_device(address)?), register),
        tag::BITS => (Base::Group(bank, words::bit_device(address)?), register),
        tag::WORD => (Base::Device(words::word_device(bank, address)?), register),
        tag::LABEL if bank == 0 && address.is_multiple_of(2) => {
            (Base::Label(address / 2), register)
        }
        _ => return None,
    };
    let index = match (by, register) {
        (0, 0) => None,
        (tag::BY_V, _) => Some(Device::new(DeviceKind::V, register)?),
        (tag::BY_Z, _) => Some(Device::new(DeviceKind::Z, register)?),
        _ => return None,
    };
    Some(Operand { base, index })
}
