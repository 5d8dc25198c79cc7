//! The operations that some opcodes pick with a number.

macro_rules! numbered {
    ($(#[doc = $doc:literal] enum $name:ident { $($(#[doc = $note:literal])? $variant:ident),* $(,)? })*) => {$(
        #[doc = $doc]
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        #[allow(missing_docs, reason = "most are named for what they do")]
        pub enum $name { $($(#[doc = $note])? $variant),* }

        impl $name {
            /// Each one, by its number.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The one with this number.
            #[inline]
            pub fn from_number(number: u16) -> Option<Self> {
                Self::ALL.get(usize::from(number)).copied()
            }
        }
    )*};
}

numbered! {
    /// What `Compute32` does. One with a single operand ignores the second.
    enum Operator {
        Add, Subtract, Multiply, And, Or, Xor, ShiftLeft,
        ShiftRight, Quotient, Remainder, Less,
        SignedShiftRight, SignedQuotient, SignedRemainder, SignedLess,
        Equal,
        /// The low word, with its sign extended.
        SignExtend,
        UnsignedToFloat, SignedToFloat,
        /// Cut toward zero, and held within the limits.
        FloatToUnsigned,
        /// Cut toward zero, and held within the limits.
        FloatToSigned,
        UnsignedMin, SignedMin, SignedMax,
        Sin, Cos, Tan, Asin, Acos, Atan, Atan2, Sinh, Cosh, Tanh,
        Sqrt, Exp, Log, Log10, Pow, Floor, Ceil, Round, Fmod,
    }

    /// What `ComputeFloat` does.
    enum FloatOperator { Add, Subtract, Multiply, Divide }

    /// The channels of the routines `Send`, `Receive` and `IsSending`.
    enum Line { Uart, Sms, Gprs, Phone }

    /// The forms of the routine `Format`.
    enum Digits {
        /// Five decimal digits.
        Decimal,
        /// Four hexadecimal digits.
        Hexadecimal,
        /// A float as five digits, a point and two more.
        Fixed,
    }
}
