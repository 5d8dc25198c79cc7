//! The kinds of memory that a program can have.

use crate::image::Format;
use crate::record::{CounterRecord, LongCounterRecord, Slot, TimerRecord};

macro_rules! areas {
    ($(#[doc = $doc:literal] $name:ident = $id:literal, $unit:ty, $capacity:literal;)*) => {
        /// A run of like elements in RAM. Areas follow each other in the order declared.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Area { $(#[doc = $doc] $name,)* }

        impl Area {
            /// Every area, in RAM order.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// Its number in an image.
            #[inline]
            pub const fn id(self) -> u8 {
                match self { $(Self::$name => $id,)* }
            }

            /// The area with this number.
            #[inline]
            pub const fn from_id(id: u8) -> Option<Self> {
                match id { $($id => Some(Self::$name),)* _ => None }
            }

            /// Bytes per element.
            #[inline]
            pub const fn unit(self) -> usize {
                const UNITS: &[u8] = &[$(size_of::<$unit>() as u8),*];
                match UNITS.split_at_checked(self as usize) {
                    Some((_, [unit, ..])) => *unit as usize,
                    _ => 1,
                }
            }

            /// The most elements it can have.
            #[inline]
            pub const fn capacity(self) -> u16 {
                match self { $(Self::$name => $capacity,)* }
            }

            /// One line on what it holds.
            pub const fn summary(self) -> &'static str {
                match self { $(Self::$name => $doc.trim_ascii(),)* }
            }
        }
    };
}

areas! {
    /// Four zero bytes, then a byte that is 1. Never written.
    Constant = 0, u8, 8;
    /// M8000 and up.
    SpecialRelay = 1, u8, 512;
    /// X.
    Input = 2, u8, 256;
    /// Y.
    Output = 3, u8, 256;
    /// M.
    Relay = 4, u8, 7680;
    /// S.
    State = 5, u8, 4096;
    /// Contacts of T.
    TimerContact = 6, u8, 512;
    /// Contacts of C.
    CounterContact = 7, u8, 256;
    /// The last drive of a PLS or PLF, for each Y.
    OutputPulse = 8, u8, 256;
    /// The last drive of a PLS or PLF, for each M.
    RelayPulse = 9, u8, 7680;
    /// The rising and the falling edge of each of M2800 to M3071, which all its contacts share.
    SharedEdge = 24, u8, 544;
    /// One remembered bit for each edge instruction, MC and STL block.
    Edge = 10, u8, 40000;
    /// Results on their way from one opcode to another.
    Scratch = 11, u8, 1024;
    /// Words on their way from one opcode to another.
    ScratchWord = 12, u16, 1;
    /// D8000 and up, V and Z among them.
    SpecialRegister = 13, u16, 512;
    /// Values of T.
    TimerValue = 14, u16, 512;
    /// Values of C0 to C199.
    CounterValue = 15, u16, 200;
    /// Values of C200 to C255.
    LongCounterValue = 16, u32, 56;
    /// Private state of T.
    TimerRecord = 17, TimerRecord, 512;
    /// Private state of C0 to C199.
    CounterRecord = 18, CounterRecord, 200;
    /// Private state of C200 to C255.
    LongCounterRecord = 19, LongCounterRecord, 56;
    /// Private state of each instruction that works over several scans.
    Slot = 20, Slot, 1024;
    /// D.
    Data = 21, u16, 8000;
    /// Variables, and the frames of subroutines. A byte or bit takes a word, whose high byte is 0.
    Variable = 25, u16, 24576;
    /// Retained variables and arrays.
    RetainedVariable = 26, u16, 8192;
    /// `$U` of macros.
    MacroUser = 27, u16, 65535;
    /// `$N` of macros.
    MacroRetained = 28, u16, 65535;
    /// `$R` of macros.
    MacroRecipe = 29, u16, 65535;
    /// `$S` of macros.
    MacroSystem = 33, u16, 65535;
    /// `$I` of macros.
    MacroIndex = 34, u16, 65535;
    /// `$D` of macros.
    MacroData = 35, u16, 65535;
    /// `$W` of macros.
    MacroWork = 36, u16, 65535;
    /// Arrays, and the stack of recursive calls.
    Array = 37, u16, 65535;
    /// R.
    Extension = 22, u16, 32768;
    /// ER, with every bit inverted, so that it starts erased.
    FlashRegister = 38, u16, 32768;
    /// Copies of buffer memory, while an instruction works on them.
    BufferWindow = 39, u16, 32768;
    /// What the output terminals show, for programs that refresh some of them early.
    Terminal = 23, u8, 256;
    /// 0, or one more than the station number that overrides the project's.
    Station = 30, u16, 1;
    /// A sum of each block of retained data, as it was last saved.
    SavedSum = 31, u32, 65535;
    /// The retained variables, as they were last saved.
    SavedVariable = 32, u16, 8192;
}

impl Area {
    /// The first image format that has it.
    pub const fn format(self) -> Format {
        if matches!(self, Self::FlashRegister | Self::BufferWindow) {
            Format::V2
        } else {
            Format::V1
        }
    }

    /// Whether it holds FX devices, or the private state that each has.
    pub const fn is_device(self) -> bool {
        use Area::*;
        matches!(
            self,
            SpecialRelay
                | Input
                | Output
                | Relay
                | State
                | TimerContact
                | CounterContact
                | SpecialRegister
                | TimerValue
                | CounterValue
                | LongCounterValue
                | TimerRecord
                | CounterRecord
                | LongCounterRecord
                | Data
                | Extension
        )
    }

    /// Whether an index means the same in every program.
    pub const fn is_addressed(self) -> bool {
        use Area::*;
        self.is_device()
            || matches!(
                self,
                OutputPulse
                    | RelayPulse
                    | SharedEdge
                    | FlashRegister
                    | Terminal
                    | Station
                    | MacroUser
                    | MacroRetained
                    | MacroRecipe
                    | MacroSystem
                    | MacroIndex
                    | MacroData
                    | MacroWork
            )
    }

    /// Whether a layout may leave out indexes between those that it has.
    #[inline]
    pub const fn may_have_gaps(self) -> bool {
        use Area::*;
        matches!(
            self,
            Relay
                | State
                | TimerContact
                | CounterContact
                | RelayPulse
                | TimerValue
                | CounterValue
                | LongCounterValue
                | TimerRecord
                | CounterRecord
                | LongCounterRecord
                | Data
                | Extension
        )
    }

    /// Whether the compiler keeps all of it within reach of a word address.
    pub const fn is_near(self) -> bool {
        matches!(self, Self::Data | Self::Variable | Self::RetainedVariable)
    }

    /// The word of macro memory with a name such as `$U10`.
    pub fn macro_word(name: &str) -> Option<Element> {
        let mut rest = name.strip_prefix('$')?.chars();
        let area = match rest.next()?.to_ascii_uppercase() {
            'U' => Self::MacroUser,
            'N' => Self::MacroRetained,
            'R' => Self::MacroRecipe,
            'S' => Self::MacroSystem,
            'I' => Self::MacroIndex,
            'D' => Self::MacroData,
            'W' => Self::MacroWork,
            _ => return None,
        };
        rest.as_str().parse().ok().map(|index| area.at(index))
    }

    /// Its element with this index.
    #[inline]
    pub const fn at(self, index: u16) -> Element {
        Element { area: self, index }
    }

    /// Whether its elements are bits.
    #[inline]
    pub const fn holds_bits(self) -> bool {
        self.unit() == 1
    }
}

/// One element of an area.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    /// The area.
    pub area: Area,
    /// The index, counted from the area's element 0 even where the layout leaves that out.
    pub index: u16,
}
