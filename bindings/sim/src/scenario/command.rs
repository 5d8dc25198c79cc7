//! The commands of a scenario, and how they are read.

use std::ops::Range;
use std::str::FromStr;

use rungvm::FaultKind;
use rungvm::hal::Channel;
use rungvm::link::Line;
use rungvm_compiler::text::{Word, closest, quoted};

use super::files::hex_bytes;
use crate::board::MASTER_PORTS;
use crate::{Address, Time, Value, Wire};

#[derive(Debug)]
pub(super) enum Command {
    Program(String),
    Period(Time),
    Set(Address, Value),
    Scan(u64),
    Wait(Time),
    Pulse(Address, u64),
    Expect(Address, Value),
    ExpectFault(Option<FaultKind>),
    Receive(Wire, Data),
    Sent(Wire, Option<Data>),
    Clock(i64),
    PowerCycle,
    DeviceMemory,
    Force(Address, Value),
    /// Without an address, every force.
    Release(Option<Address>),
    Stop,
    Start,
    Load(String),
    Panel(super::panel::Action),
    /// A file of the macros, and its contents if it should be there.
    ExpectFile(String, Option<Data>),
}

/// A packet as it is typed. Its text is yet to be put into the program's encoding.
#[derive(Debug)]
pub(super) struct Data {
    pub escaped: String,
    pub number: Option<String>,
}

/// How each command is written.
const USAGE: &[&str] = &[
    "program PATH",
    "period TIME",
    "set ADDR VALUE",
    "scan [N]",
    "wait TIME",
    "pulse ADDR [N]",
    "expect ADDR VALUE",
    "receive CHANNEL DATA [from NUMBER]",
    "sent CHANNEL DATA [to NUMBER]",
    "clock 2026-03-01 08:30:00",
    "power-cycle",
    "device-memory",
    "force ADDR VALUE",
    "release [ADDR]",
    "stop",
    "start",
    "load PATH",
    "panel EVENT SUBJECT",
];

const CHANNELS: &[(&str, Wire)] = &[
    ("uart", Wire::Program(Channel::Uart)),
    ("uart2", Wire::Program(Channel::Uart2)),
    ("sms", Wire::Program(Channel::Sms)),
    ("gprs", Wire::Program(Channel::Gprs)),
    ("phone", Wire::Program(Channel::Phone)),
    ("link", Wire::Link),
    ("fx-port", Wire::FxPort),
    ("mc", Wire::Mc),
    ("printer", Wire::Printer),
    ("panel", Wire::Panel),
];

/// The bytes at fault, and what is wrong with them.
type Mistake = (Range<usize>, String);

impl Command {
    /// The command in a line's words, if it has any, and its bytes.
    pub fn parse(words: &[Word]) -> Result<Option<(Self, Range<usize>)>, Mistake> {
        let ([name, arguments @ ..], Some(last)) = (words, words.last()) else { return Ok(None) };
        let (span, lower) = (name.span.start..last.span.end, name.text.to_lowercase());
        let command = match (lower.as_str(), arguments) {
            ("program", [_, ..]) => Self::Program(joined(arguments)),
            ("period", [_] | [_, _]) => Self::Period(time(arguments)?),
            ("wait", [_] | [_, _]) => Self::Wait(time(arguments)?),
            ("scan", [] | [_]) => Self::Scan(count(arguments.first())?),
            ("pulse", [address] | [address, _]) => {
                Self::Pulse(parsed(address)?, count(arguments.get(1))?)
            }
            ("set", [address, given]) => Self::Set(parsed(address)?, value(given)?),
            ("expect", [what, kind]) if is(what, "fault") => Self::ExpectFault(fault(kind)?),
            ("expect", [address, given]) => Self::Expect(parsed(address)?, value(given)?),
            ("expect", [what, path, contents @ ..]) if is(what, "file") => {
                let is_absent = matches!(contents, [none] if is(none, "nothing"));
                let contents = (!is_absent).then(|| data(contents, "", &span)).transpose()?;
                Self::ExpectFile(path.text.clone(), contents)
            }
            ("panel", [what, subject @ ..]) if !subject.is_empty() => {
                let action = super::panel::Action::parse(&what.text, &joined(subject));
                Self::Panel(action.map_err(|why| (span.clone(), why))?)
            }
            ("receive", [line, packet @ ..]) => {
                Self::Receive(channel(line)?, data(packet, "from", &span)?)
            }
            ("sent", [line, none]) if is(none, "nothing") => Self::Sent(channel(line)?, None),
            ("sent", [line, packet @ ..]) => {
                Self::Sent(channel(line)?, Some(data(packet, "to", &span)?))
            }
            ("clock", [_] | [_, _]) => {
                Self::Clock(calendar_seconds(&joined(arguments)).ok_or((
                    span.clone(),
                    "write a real date and time, as in `clock 2026-03-01 08:30:00`".into(),
                ))?)
            }
            ("power-cycle", []) => Self::PowerCycle,
            ("device-memory", []) => Self::DeviceMemory,
            ("force", [address, given]) => Self::Force(parsed(address)?, value(given)?),
            ("release", []) => Self::Release(None),
            ("release", [all]) if is(all, "all") => Self::Release(None),
            ("release", [address]) => Self::Release(Some(parsed(address)?)),
            ("stop", []) => Self::Stop,
            ("start", []) => Self::Start,
            ("load", [_, ..]) => Self::Load(joined(arguments)),
            _ => return Err((span, misuse(&lower))),
        };
        Ok(Some((command, span)))
    }
}

fn misuse(name: &str) -> String {
    let names = USAGE.iter().map(|usage| usage.split(' ').next().unwrap_or_default());
    match (names.clone().position(|known| known == name), closest(name, names.clone())) {
        (Some(index), _) => format!("write `{}`", USAGE[index]),
        (None, Some(near)) => format!("{} is not a command; did you mean `{near}`?", quoted(name)),
        (None, None) => format!(
            "{} is not a command; they are {}",
            quoted(name),
            names.collect::<Vec<_>>().join(", ")
        ),
    }
}

fn is(word: &Word, keyword: &str) -> bool {
    !word.is_quoted && word.text.eq_ignore_ascii_case(keyword)
}

fn joined(words: &[Word]) -> String {
    words.iter().map(|word| word.text.as_str()).collect::<Vec<_>>().join(" ")
}

fn parsed<T: FromStr<Err: std::fmt::Display>>(word: &Word) -> Result<T, Mistake> {
    word.text.parse().map_err(|why: T::Err| (word.span.clone(), why.to_string()))
}

fn time(words: &[Word]) -> Result<Time, Mistake> {
    parsed(&Word { text: joined(words), ..words[0].clone() })
}

fn value(word: &Word) -> Result<Value, Mistake> {
    if word.is_quoted {
        Value::text(&word.text).map_err(|why| (word.span.clone(), why.0))
    } else {
        parsed(word)
    }
}

fn count(word: Option<&Word>) -> Result<u64, Mistake> {
    word.map_or(Ok(1), |word| {
        word.text
            .parse()
            .map_err(|_| (word.span.clone(), format!("{} is not a count", quoted(&word.text))))
    })
}

/// The thing with this name.
fn one_of<T>(
    word: &Word,
    what: &str,
    known: impl Iterator<Item = (&'static str, T)> + Clone,
) -> Result<T, Mistake> {
    known.clone().find(|(name, _)| is(word, name)).map(|(_, found)| found).ok_or_else(|| {
        let names: Vec<_> = known.map(|(name, _)| name).collect();
        (
            word.span.clone(),
            format!("{} is not a {what}; they are {}", quoted(&word.text), names.join(", ")),
        )
    })
}

fn fault(word: &Word) -> Result<Option<FaultKind>, Mistake> {
    one_of(
        word,
        "fault",
        FaultKind::ALL.iter().map(|&kind| (kind.name(), Some(kind))).chain([("none", None)]),
    )
}

fn channel(word: &Word) -> Result<Wire, Mistake> {
    let mut lines = (1..=MASTER_PORTS as u8)
        .flat_map(|port| [false, true].map(|is_fallback| Line { port, is_fallback }));
    let name = |line: &Line| {
        format!("{}{}", if line.is_fallback { "fallback" } else { "master" }, line.port)
    };
    if let Some(line) = lines.find(|line| is(word, &name(line))) {
        return Ok(Wire::Master(line));
    }
    one_of(word, "channel", CHANNELS.iter().copied()).map_err(|(span, why)| {
        (
            span,
            format!(
                "{why}, master1 to master{MASTER_PORTS} and fallback1 to fallback{MASTER_PORTS}"
            ),
        )
    })
}

fn data(words: &[Word], preposition: &str, command: &Range<usize>) -> Result<Data, Mistake> {
    let (words, number) = match words {
        [packet @ .., keyword, number] if is(keyword, preposition) => {
            (packet, Some(number.text.clone()))
        }
        _ => (words, None),
    };
    let escaped = match words {
        [hex, bytes @ ..] if is(hex, "hex") => hex_bytes(&joined(bytes))
            .map_err(|why| (command.clone(), why))?
            .escape_ascii()
            .to_string(),
        [text] if text.is_quoted => value(text).map(|_| text.text.clone())?,
        _ => return Err((command.clone(), "data is \"text\" or `hex 01 03 00`".into())),
    };
    Ok(Data { escaped, number })
}

fn calendar_seconds(text: &str) -> Option<i64> {
    let fields: Vec<u16> = text
        .split(['-', '/', ' ', 'T', ':'])
        .map(|field| field.parse().ok())
        .collect::<Option<_>>()?;
    let (&year, rest) = fields.split_first().filter(|_| (5..=6).contains(&fields.len()))?;
    let [month, day, hour, minute, second] =
        std::array::from_fn(|at| rest.get(at).map_or(0, |&field| field.min(255) as u8));
    let is_date = (1970..=9999).contains(&year)
        && (1..=12).contains(&month)
        && (1..=datealgo::days_in_month(year.into(), month)).contains(&day);
    (is_date && hour < 24 && minute < 60 && second < 60)
        .then(|| datealgo::datetime_to_secs((year.into(), month, day, hour, minute, second)))
}
