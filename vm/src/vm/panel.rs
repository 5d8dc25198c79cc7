//! The events of an operator panel, which start macros.

use rungvm_isa::layout::Element;
use rungvm_isa::macros::{cycle, trigger};

use crate::Vm;

/// Something that has happened on an operator panel. Names are those of `plc.toml`, in any case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PanelEvent<'a> {
    /// A screen opens. Its open macro runs, and then its cycle macro.
    ScreenOpen(u16),
    /// A screen closes. Its cycle macro ends, and its close macro runs.
    ScreenClose(u16),
    /// A button turns its bit on.
    ButtonOn(&'a str),
    /// A button turns its bit off.
    ButtonOff(&'a str),
    /// An object is operated.
    Object(&'a str),
    /// A key of a keypad is pressed.
    Key(&'a str),
}

/// An event has to wait for a macro of the same screen or button. Raise it again after a scan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a macro of the same screen or button has yet to end")]
pub struct TooSoon;

impl PanelEvent<'_> {
    fn trigger(self) -> &'static str {
        match self {
            Self::ScreenOpen(_) => trigger::OPEN,
            Self::ScreenClose(_) => trigger::CLOSE,
            Self::ButtonOn(_) => trigger::ON,
            Self::ButtonOff(_) => trigger::OFF,
            Self::Object(_) => trigger::OBJECT,
            Self::Key(_) => trigger::KEY,
        }
    }

    fn opposite(self) -> Option<Self> {
        match self {
            Self::ScreenOpen(screen) => Some(Self::ScreenClose(screen)),
            Self::ScreenClose(screen) => Some(Self::ScreenOpen(screen)),
            Self::ButtonOn(name) => Some(Self::ButtonOff(name)),
            Self::ButtonOff(name) => Some(Self::ButtonOn(name)),
            Self::Object(_) | Self::Key(_) => None,
        }
    }

    fn is_about(self, subject: &str) -> bool {
        match self {
            Self::ScreenOpen(screen) | Self::ScreenClose(screen) => subject.parse() == Ok(screen),
            Self::ButtonOn(name) | Self::ButtonOff(name) | Self::Object(name) | Self::Key(name) => {
                subject.eq_ignore_ascii_case(name)
            }
        }
    }
}

impl Vm<'_> {
    /// Has the macros of an event run in the next scan, and tells whether it has any.
    ///
    /// STOP forgets which screens are open, so raise their events again after it.
    pub fn raise(&mut self, event: PanelEvent<'_>) -> Result<bool, TooSoon> {
        let cycle = match event {
            PanelEvent::ScreenOpen(_) => {
                self.word_of(trigger::CYCLE, event).zip(Some(cycle::OPENED))
            }
            PanelEvent::ScreenClose(_) => {
                self.word_of(trigger::CYCLE, event).zip(Some(cycle::IDLE))
            }
            _ => None,
        };
        if event.opposite().is_some_and(|opposite| self.is_handling(opposite))
            || cycle.is_some_and(|(word, _)| self.count_at(word) == cycle::IN_WINDOW)
        {
            return Err(TooSoon);
        }
        let owed = self.word_of(event.trigger(), event);
        let owed = owed.map(|word| (word, self.count_at(word).saturating_add(1)));
        for (word, value) in owed.into_iter().chain(cycle) {
            self.memory().set_word(word, value as i16);
        }
        Ok(owed.or(cycle).is_some())
    }

    /// Whether the macro of an event has yet to end. A panel shows a screen, or sets a button's
    /// bit, only after that.
    pub fn is_handling(&self, event: PanelEvent<'_>) -> bool {
        self.word_of(event.trigger(), event).is_some_and(|word| self.count_at(word) != 0)
    }

    fn word_of(&self, trigger: &str, event: PanelEvent<'_>) -> Option<Element> {
        self.image.symbols().find_map(|symbol| {
            event.is_about(symbol.name.strip_prefix(trigger)?).then_some(symbol.first)
        })
    }

    fn count_at(&self, word: Element) -> u16 {
        self.peek(word).map_or(0, u16::from_le_bytes)
    }
}
