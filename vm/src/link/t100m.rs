//! The commands of the T100M+ host link.

use arrayvec::ArrayVec;
use rungvm_isa::{Device, DeviceKind};

use super::map::{Plc, Refusal, SYSTEM_WORDS, T100M_DATA, Word};
use super::text::{CR, Fields, Put, Sealed, decimal, hex, sealed};
use super::{Map, Protocol, Transmit};
use crate::Mode;

const INTEGERS: u16 = 7000;
const STRINGS: u16 = 7052;
const STRING_WORDS: u16 = 36;
const MAX_STRING: usize = 70;

type Reply = ArrayVec<u8, { MAX_STRING + 6 }>;

/// What a command reads or writes.
#[derive(Clone, Copy)]
enum Target {
    Station,
    /// The byte of a word at this shift.
    Channel(Word, u16),
    Present(Device),
    Preset(Device),
    Long(Device),
    /// The string that starts in this register.
    Text(u16),
    Word(Word),
    Adc(u8),
    /// DAC 1 and 2, then PWM 1 and 2.
    Setting(u8),
}

#[derive(Clone, Copy)]
enum Action<'t> {
    Read(Target),
    Write(Target, u32),
    WriteText(u16, &'t [u8]),
    StoreClock,
    Pause,
    Resume,
}

/// A well-formed command.
#[derive(Clone, Copy)]
pub(super) struct Command<'t> {
    header: &'t [u8],
    action: Action<'t>,
}

impl<'t> Command<'t> {
    pub fn parse(text: &'t [u8]) -> Option<Self> {
        let mut fields = Fields(text);
        let header = fields.take(if text.get(1) == Some(&b'V') { 3 } else { 2 })?;
        let action = match header {
            b"C1" => Action::Resume,
            b"C2" => Action::Pause,
            b"Wr" => Action::StoreClock,
            b"IR" => Action::Read(Target::Station),
            b"IW" => Action::Write(Target::Station, fields.hex(2)?.into()),
            [b'R', name @ ..] => Action::Read(target(name, &mut fields)?),
            [b'W', name @ ..] => match target(name, &mut fields)? {
                Target::Text(first) => {
                    let text = core::mem::take(&mut fields.0);
                    (text.len() <= MAX_STRING).then_some(Action::WriteText(first, text))?
                }
                target @ Target::Long(_) => Action::Write(target, fields.hex_long()?),
                target @ Target::Channel(..) => Action::Write(target, fields.hex(2)?.into()),
                target @ (Target::Present(_) | Target::Preset(_)) => {
                    Action::Write(target, fields.decimal(4)?.into())
                }
                target => Action::Write(target, fields.hex(4)?.into()),
            },
            _ => return None,
        };
        fields.end(Self { header, action })
    }
}

/// Whether a header is one of this protocol's, whatever follows it.
pub(super) fn has_header(text: &[u8]) -> bool {
    match text {
        [b'R' | b'W', name, ..] => b"IORTCMmUuV".contains(name) || text.starts_with(b"Wr"),
        _ => matches!(text, [b'I', b'R' | b'W', ..] | [b'C', b'1' | b'2', ..]),
    }
}

fn system_word(kind: u16, index: u16) -> Option<Word> {
    let &(first, count) = SYSTEM_WORDS.get(usize::from(kind.checked_sub(1)?))?;
    (index < count).then(|| Map::T100m.word(first + index))?
}

fn target(name: &[u8], fields: &mut Fields<'_>) -> Option<Target> {
    let letter = |fields: &mut Fields<'_>| {
        fields.byte().filter(u8::is_ascii_uppercase).map(|letter| u16::from(letter - b'A'))
    };
    let numbered = |kind, fields: &mut Fields<'_>| {
        Device::new(kind, fields.hex(2).filter(|&number| number < 64)?)
    };
    Some(match name {
        b"M" => Target::Present(numbered(DeviceKind::T, fields)?),
        b"m" => Target::Preset(numbered(DeviceKind::T, fields)?),
        b"U" => Target::Present(numbered(DeviceKind::C, fields)?),
        b"u" => Target::Preset(numbered(DeviceKind::C, fields)?),
        b"VI" => Target::Long(Device::new(DeviceKind::D, INTEGERS + 2 * letter(fields)?)?),
        b"V$" => Target::Text(STRINGS + STRING_WORDS * letter(fields)?),
        b"VD" => {
            let offset = fields.hex(4)?.checked_sub(1)?;
            Target::Word(Map::T100m.word(T100M_DATA.checked_add(offset)?)?)
        }
        b"VH" => {
            let number = fields.decimal(1).filter(|number| matches!(number, 1 | 2))?;
            Target::Long(Device::new(DeviceKind::C, 249 + 2 * number)?)
        }
        b"VS" => match (fields.hex(2)?, fields.hex_byte()?) {
            (0x0B, channel @ 1..=8) => Target::Adc(channel),
            (0x0C, channel @ 1..=2) => Target::Setting(channel - 1),
            (0x0D, channel @ 1..=2) => Target::Setting(channel + 1),
            (kind, index) => Target::Word(system_word(kind, index.checked_sub(1)?.into())?),
        },
        [name] => {
            let kind = b"IORTC".iter().position(|known| known == name)? as u16 + 1;
            let channel = fields.hex(2)?;
            Target::Channel(system_word(kind, channel / 2)?, 8 * (channel % 2))
        }
        _ => return None,
    })
}

/// What a port remembers for this protocol: the last DAC and PWM settings.
#[derive(Clone, Debug, Default)]
pub(super) struct HostLink([u16; 4]);

impl HostLink {
    pub fn point_to_point(&mut self, plc: &mut Plc<'_, '_>, text: &[u8], send: &mut Transmit<'_>) {
        let mut reply = Reply::new();
        self.answer(plc, text, &mut reply);
        send(&mut reply.iter().copied().chain([b'*', CR]));
    }

    pub fn multi_point(
        &mut self,
        plc: &mut Plc<'_, '_>,
        frame: Sealed<'_>,
        send: &mut Transmit<'_>,
    ) {
        let Some((station, text)) = frame.addressed().filter(|_| frame.is_last) else { return };
        let mut reply = Reply::new();
        reply.put([b'@'].into_iter().chain(hex(station, 2)));
        let is_waived = frame.check == Some(0) && plc.config.protocol == Protocol::Auto;
        if frame.is_intact() || is_waived {
            self.answer(plc, text, &mut reply);
        } else {
            reply.put_slice(b"FE");
        }
        send(&mut sealed(&reply, true));
    }

    fn answer(&mut self, plc: &mut Plc<'_, '_>, text: &[u8], reply: &mut Reply) {
        let start = reply.len();
        let done = Command::parse(text).ok_or(Refusal::Value).and_then(|command| {
            reply.put_slice(command.header);
            self.execute(plc, command.action, reply)
        });
        if done.is_err() {
            reply.truncate(start);
            reply.put_slice(b"ER");
        }
    }

    fn execute(
        &mut self,
        plc: &mut Plc<'_, '_>,
        action: Action<'_>,
        reply: &mut Reply,
    ) -> Result<(), Refusal> {
        if !matches!(action, Action::Read(_)) {
            plc.may_write()?;
        }
        match action {
            Action::Read(target) => self.read(plc, target, reply)?,
            Action::Write(target, value) => self.write(plc, target, value)?,
            Action::WriteText(first, text) => {
                plc.read(register(first + STRING_WORDS - 1)?)?;
                let mut bytes = text.iter().copied();
                for number in first..first + STRING_WORDS {
                    let pair = [bytes.next().unwrap_or(0), bytes.next().unwrap_or(0)];
                    plc.write(register(number)?, u16::from_le_bytes(pair))?;
                }
            }
            // TIME and DATE are the calendar itself, so it has them already.
            Action::StoreClock => {}
            Action::Pause => plc.vm.pause(plc.hal),
            Action::Resume if plc.vm.mode() == Mode::Pause => plc.vm.start(),
            Action::Resume => {}
        }
        Ok(())
    }

    fn read(
        &self,
        plc: &mut Plc<'_, '_>,
        target: Target,
        reply: &mut Reply,
    ) -> Result<(), Refusal> {
        let four_digits = |value: i16| decimal(value.clamp(0, 9999) as u16, 4);
        match target {
            Target::Station => reply.put(hex(plc.config.station, 2)),
            Target::Channel(word, shift) => reply.put(hex(plc.read(word)? >> shift, 2)),
            Target::Present(device) => reply.put(four_digits(plc.vm.word(device)?)),
            Target::Preset(device) => reply.put(four_digits(plc.vm.preset(device)?.unwrap_or(0))),
            Target::Long(device) => reply.put(hex(plc.vm.double_word(device)? as u32, 8)),
            Target::Word(word) => reply.put(hex(plc.read(word)?, 4)),
            Target::Text(first) => {
                for index in 0..MAX_STRING as u16 {
                    match (plc.read(register(first + index / 2)?)? >> (8 * (index % 2))) as u8 {
                        0 | CR => break,
                        byte => reply.put([byte]),
                    }
                }
            }
            Target::Adc(channel) => {
                let counts = plc.hal.analog().and_then(|analog| analog.read(0, channel).ok());
                reply.put(hex(counts.unwrap_or(0) as u16, 4));
            }
            Target::Setting(index) => {
                reply.put(hex(*self.0.get(usize::from(index)).ok_or(Refusal::Address)?, 4));
            }
        }
        Ok(())
    }

    fn write(&mut self, plc: &mut Plc<'_, '_>, target: Target, value: u32) -> Result<(), Refusal> {
        match target {
            Target::Station => {
                plc.config.station = value as u8;
                plc.vm.set_station(Some(value as u8));
            }
            Target::Channel(word, shift) => {
                plc.write_bits(word, (value as u16) << shift, 0xFF << shift)?;
            }
            Target::Present(device) => plc.write(Word::Value(device), value as u16)?,
            Target::Preset(device) => plc.vm.set_preset(device, Some(value as i16))?,
            Target::Long(device) => plc.set_double_word(device, value as i32)?,
            Target::Word(word) => plc.write(word, value as u16)?,
            Target::Setting(index) => {
                *self.0.get_mut(usize::from(index)).ok_or(Refusal::Address)? = value as u16;
                if let (0 | 1, Some(analog)) = (index, plc.hal.analog()) {
                    analog.write(0, index + 1, value as i16).or(Err(Refusal::Address))?;
                }
            }
            Target::Adc(_) | Target::Text(_) => return Err(Refusal::Address),
        }
        Ok(())
    }
}

fn register(number: u16) -> Result<Word, Refusal> {
    Device::new(DeviceKind::D, number).map(Word::Value).ok_or(Refusal::Address)
}
