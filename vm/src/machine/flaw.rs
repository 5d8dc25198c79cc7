//! What is wrong with which operand, as part of a [`Cause`].
//!
//! It rides in the cause's spare bits, so an instruction that succeeds does no work for it. Without
//! the `debug` feature nothing is added to a cause, and all of this compiles to nothing.

#![allow(dead_code, reason = "which flaws can arise, and be read, depends on the features")]

use core::num::NonZeroU32;
use core::ops::RangeInclusive;

use super::fault::Cause;

/// What is wrong with an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// Its value is not in a range.
    Outside {
        /// The least that it may be.
        low: u32,
        /// The most, if there is such a limit.
        high: Option<u32>,
    },
    /// Its area ends too soon.
    Short {
        /// The bytes of RAM that it needs.
        bytes: u32,
    },
    /// It breaks a rule of its instruction.
    Breaks(Rule),
}

macro_rules! rules {
    ($(#[doc = $doc:literal] $name:ident,)*) => {
        /// What an instruction asks of an operand, other than a plain range or room.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Rule { $(#[doc = $doc] $name,)* }

        const RULES: &[Rule] = &[$(Rule::$name),*];
    };
}

rules! {
    /// It is 0 to 99,999,999.
    EightDigits,
    /// The word after it is 0 to 9999.
    FourDigitsInNext,
    /// No hexadecimal digit of it is above 9.
    Bcd,
    /// The same, of the switches that its inputs scan.
    BcdSwitches,
    /// As a group of bits, it has the instruction's width.
    WholeGroup,
    /// It is a group of bits.
    Group,
    /// One of its bits is on.
    SomeBitOn,
    /// It is not above the next operand.
    NotAboveNext,
    /// It is the same device as the first operand.
    SameAsFirst,
    /// Its three words are a time of day.
    TimeOfDay,
    /// Its six words are a date and a time.
    Date,
    /// Neither the hours nor the seconds in it are negative.
    HoursAndSeconds,
    /// Its characters are hexadecimal digits.
    HexCharacters,
    /// A zero ends its text.
    EndingZero,
    /// Its digits and its power of ten give a float.
    DecimalFloat,
    /// Its value, or the number of its terminal, is a multiple of 8.
    MultipleOfEight,
    /// It is a state from S20 up to the next operand.
    AutomaticStates,
    /// It is an input that can count pulses.
    FastInput,
    /// It is an output that can send pulses.
    FastOutput,
    /// It is a high-speed counter.
    FastCounter,
    /// It does not reach a relay of DHSZ's table modes, unless the call is for that mode.
    NoTableMode,
    /// It is a rate that an axis can reach, in either direction.
    SignedRate,
    /// It names a Modbus function that is supported.
    ModbusFunction,
    /// It is a word device.
    Registers,
    /// Its two words are the registers that function 23 writes and reads.
    WriteAndReadCounts,
    /// It is a kind of IVMC's data.
    InverterDataKind,
    /// The register that chooses its axis's CLEAR output holds the number of a Y.
    ClearOutput,
    /// Each row of its table holds the number of a Y.
    TableOutputs,
    /// The positioning table has its row.
    TableRow,
    /// It overlaps no source.
    NoOverlap,
    /// Its three words are hours, minutes and seconds, whose seconds fit the result.
    Duration,
    /// It is less than 32768 hours of seconds.
    SecondsOfDuration,
    /// The x of its points do not fall.
    AscendingPoints,
    /// It lies between the first and the last point.
    WithinPoints,
    /// Interpolating at it needs no more than 32 bits.
    SmallProduct,
    /// It is a float above 0.
    PositiveFloat,
    /// It is a float from -1 to 1.
    UnitFloat,
    /// The result for it is a normal float.
    FloatResult,
    /// Its two words are a length and decimals that STR allows.
    NumberFormat,
    /// Its three words are a format that DESTR allows.
    FloatFormat,
    /// Its digits fit the length of the format.
    FitsFormat,
    /// Its text is a number that VAL reads.
    NumberText,
    /// Its text is a number that DEVAL reads.
    FloatText,
    /// Its bytes are a sign and digits, whose number fits the result.
    SignAndDigits,
    /// Its text has up to 32767 bytes.
    ShortText,
    /// Its two words are a position and a count that lie within the text.
    PartOfText,
    /// It has a comment.
    Comment,
    /// It is the first register of a sector.
    SectorStart,
    /// It lies within a module's buffer memory, and is no longer than a window.
    BufferReach,
}

const IS_KEPT: bool = cfg!(feature = "evidence");

// From the top, a cause has 4 bits for one more than the operand's position, and 6 for the flaw's
// tag. The rest are the figures of the flaw, which is always error 6706, or else the plain cause.
const OPERAND_SHIFT: u32 = 28;
const TAG_SHIFT: u32 = 22;
const TAGS: u32 = 1 << (OPERAND_SHIFT - TAG_SHIFT);
const REST: u32 = (1 << TAG_SHIFT) - 1;

const OUTSIDE: u32 = 1;
const SHORT: u32 = 2;
const FIRST_RULE: u32 = 3;
const _: () = assert!(FIRST_RULE + RULES.len() as u32 <= TAGS);

// The figures of a range: its low end, above its high end.
const LOW_SHIFT: u32 = 18;
const MOST_LOW: usize = (REST >> LOW_SHIFT) as usize;
const NO_HIGH: u32 = (1 << LOW_SHIFT) - 1;

impl Cause {
    #[inline(always)]
    fn flawed(tag: u32, rest: u32) -> Self {
        let packed = NonZeroU32::new(tag << TAG_SHIFT | rest).filter(|_| IS_KEPT);
        packed.map_or(Self::OUT_OF_RANGE, Self)
    }

    /// A value is not in this range.
    #[inline(always)]
    pub fn outside(range: RangeInclusive<usize>) -> Self {
        let (low, high) = range.into_inner();
        if low > MOST_LOW {
            return Self::OUT_OF_RANGE;
        }
        Self::flawed(OUTSIDE, (low as u32) << LOW_SHIFT | high.min(NO_HIGH as usize) as u32)
    }

    /// An operand has fewer than this many bytes of RAM.
    #[inline(always)]
    pub fn short_of(bytes: usize) -> Self {
        Self::flawed(SHORT, bytes.min(REST as usize) as u32)
    }

    /// The same cause, as that of the operand at a position, unless it has an operand already.
    #[inline(always)]
    pub fn of_operand(self, position: usize) -> Self {
        if !IS_KEPT || self.operand().is_some() {
            return self;
        }
        Self(self.0 | (position as u32).wrapping_add(1) << OPERAND_SHIFT)
    }

    #[inline(always)]
    pub fn operand(self) -> Option<usize> {
        ((self.0.get() >> OPERAND_SHIFT) as usize).checked_sub(1)
    }

    pub fn flaw(self) -> Option<Flaw> {
        let rest = self.0.get() & REST;
        Some(match (self.0.get() >> TAG_SHIFT) % TAGS {
            OUTSIDE => {
                let high = Some(rest & NO_HIGH).filter(|&high| high != NO_HIGH);
                Flaw::Outside { low: rest >> LOW_SHIFT, high }
            }
            SHORT => Flaw::Short { bytes: rest },
            tag => Flaw::Breaks(*RULES.get(tag.checked_sub(FIRST_RULE)? as usize)?),
        })
    }

    /// Just its kind and its code.
    pub fn plain(self) -> Self {
        let rest = NonZeroU32::new(self.0.get() & REST).filter(|_| self.flaw().is_none());
        rest.map_or(Self::OUT_OF_RANGE, Self)
    }
}

impl Rule {
    /// The cause for an operand that breaks it.
    #[inline(always)]
    pub(crate) fn broken(self) -> Cause {
        Cause::flawed(FIRST_RULE + self as u32, 0)
    }

    /// Fails unless the operand at a position keeps to it.
    #[inline(always)]
    pub(crate) fn check(self, position: usize, is_kept: bool) -> Result<(), Cause> {
        if is_kept { Ok(()) } else { Err(self.broken().of_operand(position)) }
    }
}

/// For `map_err`: makes an error that of the operand at a position.
#[inline(always)]
pub(crate) fn blame(position: usize) -> impl Fn(Cause) -> Cause {
    move |cause| cause.of_operand(position)
}
