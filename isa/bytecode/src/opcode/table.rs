//! The one declaration of every opcode. The encoder, decoder, verifier, disassembler, the table in
//! `spec/bytecode.md` and the list of benchmarks all follow from it.

use zerocopy::little_endian::{I16, I32, I64, U16};

use super::{
    Bit, BitBlock, BitMut, Class, Contact, Destination, FaultStep, Field, FieldType, Flags, Form,
    Op, RoutineId, Row, Source, Target, Value16, Value32, Word, WordBlock, WordMut,
};
use crate::record::{
    Chunk, CounterRecord, LongCounterRecord, Reference, Slot, TimerRecord, plain_data,
};

macro_rules! opcodes {
    ($(#[doc = $doc:literal] $number:literal $class:ident $form:ident $name:ident { $($field:ident: $type:ty),* })*) => {
        /// The first byte of an instruction.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Opcode { $(#[doc = $doc] $name = $number,)* }

        /// The fields of each opcode.
        #[allow(missing_docs, reason = "each opcode's line explains its fields")]
        pub mod op {
            use super::*;
            $(
                plain_data! { #[doc = $doc] pub struct $name { $(pub $field: $type,)* } }
                impl Op for $name {
                    const OPCODE: Opcode = Opcode::$name;
                }
            )*
        }

        impl Opcode {
            /// Every opcode.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The name of each, by its number.
            pub const NAMES: &[&str] = &[$(stringify!($name)),*];

            /// The class, the form and the fields of each.
            pub(crate) const DECLARED: &[(Class, Form, &[Field])] =
                &[$((Class::$class, Form::$form, &[$(<$type>::FIELD),*])),*];

            /// The opcode with this number.
            #[inline(always)]
            pub const fn from_number(number: u8) -> Option<Self> {
                match number { $($number => Some(Self::$name),)* _ => None }
            }

            /// The names of its fields.
            pub const fn field_names(self) -> &'static [&'static str] {
                match self { $(Self::$name => &[$(stringify!($field)),*],)* }
            }

            /// One line on its effect.
            pub const fn summary(self) -> &'static str {
                match self { $(Self::$name => $doc.trim_ascii(),)* }
            }
        }

        /// Calls a macro with the class, form and name of every opcode. An interpreter that makes
        /// its dispatch this way does not compile until it has them all.
        #[doc(hidden)]
        #[macro_export]
        macro_rules! for_each_opcode {
            ($use:ident) => { $use!($($class $form $name)*) };
        }
    };
}

opcodes! {
    /// Ends the program.
    0 Basic Single End {}

    // The bit stack: one opcode for each step of ladder logic.
    /// Opens a block: the result is stacked, and becomes `bit`.
    1 Basic Single Load { bit: Bit }
    /// Opens a block with not `bit`.
    2 Basic Single LoadNot { bit: Bit }
    /// Result and `bit`.
    3 Basic Single And { bit: Bit }
    /// Result and not `bit`.
    4 Basic Single AndNot { bit: Bit }
    /// Result or `bit`.
    5 Basic Single Or { bit: Bit }
    /// Result or not `bit`.
    6 Basic Single OrNot { bit: Bit }
    /// Closes a block in series with the one before.
    7 Basic Single AndBlock {}
    /// Closes a block in parallel with the one before.
    8 Basic Single OrBlock {}
    /// Saves the result on the branch stack.
    9 Basic Single Push {}
    /// The result becomes the top of the branch stack.
    10 Basic Single Peek {}
    /// As `Peek`, and drops that top.
    11 Basic Single Pop {}
    /// Inverts the result.
    12 Basic Single Invert {}
    /// The result stays on only if `memory` is off; `memory` takes the old result.
    13 Basic Single Rise { memory: BitMut }
    /// The result is on only if it was off and `memory` is on; `memory` takes the old result.
    14 Basic Single Fall { memory: BitMut }
    /// `to` takes the result.
    15 Basic Single Out { to: BitMut }
    /// Turns `to` on if the result is on.
    16 Basic Single Set { to: BitMut }
    /// Turns `to` off if the result is on.
    17 Basic Single Reset { to: BitMut }

    // Runs: from memory to memory, with one dispatch for up to 255.
    /// `to` takes bit a + 2b + 4c + 8d of `table`.
    18 Basic Run Cell { a: Bit, b: Bit, c: Bit, d: Bit, table: U16, to: BitMut }
    /// A timer's coil. It counts in `unit_ms`, and with `keeps` holds its value while off.
    19 Basic Run Timer { drive: Bit, preset: Value16, unit_ms: u8, keeps: u8, contact: BitMut, value: WordMut<I16>, record: WordMut<TimerRecord> }
    /// Holds a timer at zero while `drive` is on.
    20 Basic Run ResetTimer { drive: Bit, contact: BitMut, value: WordMut<I16>, record: WordMut<TimerRecord> }
    /// A 16-bit counter's coil.
    21 Basic Run Count16 { drive: Bit, preset: Value16, contact: BitMut, value: WordMut<I16>, record: WordMut<CounterRecord> }
    /// Holds a 16-bit counter at zero while `drive` is on.
    22 Basic Run ResetCount16 { drive: Bit, contact: BitMut, value: WordMut<I16>, record: WordMut<CounterRecord> }
    /// A 32-bit counter's coil. It counts down while `down` is on.
    23 Basic Run Count32 { drive: Bit, down: Bit, preset: Value32, contact: BitMut, value: WordMut<I32>, record: WordMut<LongCounterRecord> }
    /// Holds a 32-bit counter at zero while `drive` is on.
    24 Basic Run ResetCount32 { drive: Bit, contact: BitMut, value: WordMut<I32>, record: WordMut<LongCounterRecord> }
    /// If `drive`, `to` takes `from`.
    25 Basic Run Move16 { drive: Bit, from: Value16, to: WordMut<I16> }
    /// `Move16` for 32 bits.
    26 Basic Run Move32 { drive: Bit, from: Value32, to: WordMut<I32> }
    /// If `drive`, `to` takes `a` + `sign` * `b` by the FX's overflow rule; `flags` are zero, borrow, carry.
    27 Basic Run Add16 { drive: Bit, a: Value16, b: Value16, sign: I16, to: WordMut<I16>, flags: Flags }
    /// `Add16` for 32 bits.
    28 Basic Run Add32 { drive: Bit, a: Value32, b: Value32, sign: I16, to: WordMut<I32>, flags: Flags }
    /// If `drive`, `to` takes the 32-bit product.
    29 Basic Run Multiply16 { drive: Bit, a: Value16, b: Value16, to: WordMut<I32> }
    /// If `drive` and `by` is not 0, `to` takes the quotient and the next word the remainder.
    30 Basic Run Divide16 { drive: Bit, a: Value16, by: I16, to: WordMut<I32> }
    /// If `drive`, `to` takes the bits set in both values, masked by `both`, and those set in one, masked by `one`.
    31 Basic Run Bitwise16 { drive: Bit, a: Value16, b: Value16, both: I16, one: I16, to: WordMut<I16> }
    /// If `drive`, `to` takes `a` > `b`, `a` = `b`, `a` < `b`.
    32 Basic Run Compare16 { drive: Bit, a: Value16, b: Value16, to: Flags }
    /// `to` tells whether `accept` has the order of `a` and `b`: 1 less, 2 equal, 4 greater.
    33 Basic Run Test16 { a: Value16, b: Value16, accept: U16, to: BitMut }
    /// `Test16` for 32 bits.
    34 Basic Run Test32 { a: Value32, b: Value32, accept: U16, to: BitMut }
    /// `to` tells whether `word` has any bit of `mask`.
    35 Basic Run GetBit { word: Word<I16>, mask: I16, to: BitMut }
    /// The bits of `mask` in `word` take `from`.
    36 Basic Run PutBit { from: Bit, mask: I16, word: WordMut<I16> }

    // Flow.
    /// If `drive`, goes to `label`.
    37 Basic Single Jump { drive: Bit, label: Value16 }
    /// If `drive`, calls `label`. The caller's bit stacks and loops are kept.
    38 Basic Single Call { drive: Bit, label: Value16 }
    /// Returns from a call or an interrupt.
    39 Basic Single Return {}
    /// Gives the loop at `level` its number of passes, at least 1.
    40 Basic Single Loop { passes: Value16, level: U16 }
    /// Goes to `body` while the loop at `level` has passes left.
    41 Basic Single Next { level: U16, body: Target }
    /// Goes to `skip` if `active` and `gate` are both off; else `gate` takes `active`.
    42 Basic Single Step { active: Bit, gate: BitMut, skip: Target }
    /// If `drive`, restarts the watchdog.
    43 Basic Single Watchdog { drive: Bit }
    /// Allows interrupts, or blocks them if `allow` is 0.
    44 Basic Single Interrupts { allow: U16 }
    /// If they are allowed, calls the routine of each interrupt that is waiting.
    45 Basic Single Serve {}

    // Everything else is a library routine.
    /// If `drive`, runs `routine`.
    46 Applied WithArguments Apply { drive: Bit, routine: RoutineId, options: u8 }
    /// Runs `routine`, which sees `drive` and keeps its state in `slot`.
    47 Applied WithArguments Track { drive: Bit, routine: RoutineId, options: u8, slot: WordMut<Slot> }

    // Typed register opcodes. Integers are unsigned and wrap. An error goes where `Guard` said.
    /// `to` takes `from`.
    48 Script Single Copy16 { from: Value16, to: WordMut<I16> }
    /// `Copy16` for 32 bits.
    49 Script Single Copy32 { from: Value32, to: WordMut<I32> }
    /// `to` takes `from`, with a high word of 0.
    50 Script Single Extend { from: Value16, to: WordMut<I32> }
    /// `a` + `b`.
    51 Script Single Sum { a: Word<I16>, b: Value16, to: WordMut<I16> }
    /// `a` - `b`.
    52 Script Single Difference { a: Value16, b: Word<I16>, to: WordMut<I16> }
    /// `a` * `b` + `c`.
    53 Script Single ProductSum { a: Word<I16>, b: Value16, c: Value16, to: WordMut<I16> }
    /// `a` / `b`; an error if `b` is 0.
    54 Script Single Quotient { a: Value16, b: Value16, to: WordMut<I16> }
    /// What is left of `a` / `b`; an error if `b` is 0.
    55 Script Single Remainder { a: Value16, b: Value16, to: WordMut<I16> }
    /// Bitwise and.
    56 Script Single BitAnd { a: Value16, b: Value16, to: WordMut<I16> }
    /// Bitwise or.
    57 Script Single BitOr { a: Value16, b: Value16, to: WordMut<I16> }
    /// Bitwise exclusive or.
    58 Script Single BitXor { a: Value16, b: Value16, to: WordMut<I16> }
    /// `a` shifted left by `b`; 0 from 16 up.
    59 Script Single ShiftLeft { a: Value16, b: Value16, to: WordMut<I16> }
    /// `a` shifted right by `b`; 0 from 16 up.
    60 Script Single ShiftRight { a: Value16, b: Value16, to: WordMut<I16> }
    /// The bits of `mask` in `a` shifted right by `shift`, exclusive or `flip`.
    61 Script Single Extract { a: Word<I16>, shift: U16, mask: U16, flip: Value16, to: WordMut<I16> }
    /// The sum of floats.
    62 Script Single FloatSum { a: Word<I32>, b: Word<I32>, to: WordMut<I32> }
    /// The difference of floats.
    63 Script Single FloatDifference { a: Word<I32>, b: Word<I32>, to: WordMut<I32> }
    /// The product of floats.
    64 Script Single FloatProduct { a: Word<I32>, b: Word<I32>, to: WordMut<I32> }
    /// The quotient of floats; an error if `b` is 0.
    65 Script Single FloatQuotient { a: Word<I32>, b: Word<I32>, to: WordMut<I32> }
    /// The floats `a` * `b` + `c`, rounded after each step.
    66 Script Single FloatProductSum { a: Word<I32>, b: Word<I32>, c: Word<I32>, to: WordMut<I32> }
    /// The floats (`a` - `offset`) * `b` + `c`, rounded after each step.
    67 Script Single FloatScale { a: Word<I32>, offset: Word<I32>, b: Word<I32>, c: Word<I32>, to: WordMut<I32> }
    /// Any other operation on 32 bits, by its number.
    68 Script Single Compute32 { a: Value32, b: Value32, operator: U16, to: WordMut<I32> }
    /// Goes to `target`.
    69 Script Single Goto { target: Target }
    /// Goes to `target` if `a` = `b`.
    70 Script Single IfEqual { a: Word<I16>, b: Value16, target: Target }
    /// Goes to `target` unless `a` = `b`.
    71 Script Single IfNotEqual { a: Word<I16>, b: Value16, target: Target }
    /// Goes to `target` if `a` < `b`.
    72 Script Single IfLess { a: Value16, b: Value16, target: Target }
    /// Goes to `target` unless `a` < `b`.
    73 Script Single IfNotLess { a: Value16, b: Value16, target: Target }
    /// Goes to `target` if `a` and `b` have a bit in common.
    74 Script Single IfAnyBit { a: Value16, b: Value16, target: Target }
    /// Goes to `target` unless `a` and `b` have a bit in common.
    75 Script Single IfNoBit { a: Value16, b: Value16, target: Target }
    /// Goes to `target` if `accept` has bit (`a` >= `b`) + 2 * (`a` <= `b`), of two floats.
    76 Script Single IfFloat { a: Word<I32>, b: Word<I32>, accept: U16, target: Target }
    /// Goes to `target` if a byte of `row`, less `low`, is at most `span`; an error if there is none at `index`.
    77 Script Single IfByte { row: Row<u8>, index: Value16, low: Value16, span: U16, target: Target }
    /// `IfByte` for words.
    78 Script Single IfWord { row: Row<I16>, index: Value16, low: Value16, span: U16, target: Target }
    /// Adds 1 to `counter`, and goes to `target` if it is below `limit`.
    79 Script Single CountUp { counter: WordMut<I16>, limit: Value16, target: Target }
    /// Adds `by` to `counter`, keeps the bits of `mask`, and goes to `target` if it is below `limit`.
    80 Script Single CountBy { counter: WordMut<I16>, by: Value16, mask: U16, limit: Value16, target: Target }
    /// `to` takes a byte of `row`; an error if there is none at `index`.
    81 Script Single LoadByte { row: Row<u8>, index: Value16, to: WordMut<I16> }
    /// `LoadByte` for words.
    82 Script Single LoadWord { row: Row<I16>, index: Value16, to: WordMut<I16> }
    /// `LoadByte` for 32 bits.
    83 Script Single LoadPair { row: Row<I32>, index: Value16, to: WordMut<I32> }
    /// A byte of `row` takes `from`; an error if there is none at `index`.
    84 Script Single StoreByte { row: Row<u8>, index: Value16, from: Value16 }
    /// `StoreByte` for words.
    85 Script Single StoreWord { row: Row<I16>, index: Value16, from: Value16 }
    /// `StoreByte` for 32 bits.
    86 Script Single StorePair { row: Row<I32>, index: Value16, from: Value32 }
    /// An error unless `index` < `count`.
    87 Script Single Bound { index: Value16, count: U16 }
    /// `to` refers to `words`, but for the last `bytes_short` bytes.
    88 Script Single Refer { words: Row<I16>, bytes_short: U16, to: WordMut<Reference> }
    /// `to` refers to `count` items of `size` bytes of `from`, or with 0 all the rest, from `index` on.
    89 Script Single Narrow { from: Word<Reference>, index: Value16, size: U16, count: U16, to: WordMut<Reference> }
    /// `to` takes the item of `size` bytes at `index` of what `reference` refers to.
    90 Script Single LoadVia { reference: Word<Reference>, index: Value16, size: U16, to: WordMut<I32> }
    /// The item of `size` bytes at `index` of what `reference` refers to takes `from`.
    91 Script Single StoreVia { reference: Word<Reference>, index: Value16, size: U16, from: Value32 }
    /// From now on an error goes to `recover`. The stack is emptied.
    92 Script Single Guard { recover: Target }
    /// `link` takes `site`, and control goes to `target`.
    93 Script Single Invoke { site: U16, link: WordMut<I16>, target: Target }
    /// `Copy16` and `Invoke`, for a call's last argument.
    94 Script Single InvokeWith { from: Value16, to: WordMut<I16>, site: U16, link: WordMut<I16>, target: Target }
    /// Goes to the return site whose number is in `link`.
    95 Script Single Leave { link: Word<I16> }
    /// `Copy16` and `Leave`, for a result.
    96 Script Single LeaveWith { from: Value16, to: WordMut<I16>, link: Word<I16> }
    /// Pushes `frame` on `stack`, in the room of `stride` chunks; an error if it is full.
    97 Script Single Save { frame: Row<Chunk>, stack: Row<Chunk>, stride: U16 }
    /// Pops `frame` off `stack`.
    98 Script Single Restore { frame: Row<Chunk>, stack: Row<Chunk>, stride: U16 }
    /// If `reference` is into `frame`, moves it to the copy that was just saved.
    99 Script Single Follow { frame: Row<Chunk>, stack: Row<Chunk>, stride: U16, reference: WordMut<Reference> }

    // Format 2 starts here.
    /// `Cell` for two inputs.
    100 Basic Run Cell2 { a: Bit, b: Bit, table: U16, to: BitMut }
    /// Goes to the `body` of the first item whose contacts are all closed, or else of the last item.
    101 Basic Run When { a: Contact, b: Contact, c: Contact, body: Target }
    /// Goes on with the latest `When`, from the item after the one that it took.
    102 Basic Single Rejoin {}

    // Operands that may be groups of bits, or indexed. One out of range is an error at `step`.
    /// If `drive`, `to` takes `from` + `plus`.
    103 Applied Run MoveAny16 { drive: Bit, from: Source<I16>, plus: I16, to: Destination<I16>, step: FaultStep }
    /// `MoveAny16` for 32 bits.
    104 Applied Run MoveAny32 { drive: Bit, from: Source<I32>, plus: I16, to: Destination<I32>, step: FaultStep }
    /// `Test16` for any operands. After an error, `to` is off.
    105 Applied Run TestAny16 { a: Source<I16>, b: Source<I16>, accept: U16, to: BitMut, step: FaultStep }
    /// `TestAny16` for 32 bits.
    106 Applied Run TestAny32 { a: Source<I32>, b: Source<I32>, accept: U16, to: BitMut, step: FaultStep }
    /// `Bitwise16` for any operands.
    107 Applied Run BitwiseAny16 { drive: Bit, a: Source<I16>, b: Source<I16>, both: I16, one: I16, to: Destination<I16>, step: FaultStep }
    /// `BitwiseAny16` for 32 bits. The masks are extended by their signs.
    108 Applied Run BitwiseAny32 { drive: Bit, a: Source<I32>, b: Source<I32>, both: I16, one: I16, to: Destination<I32>, step: FaultStep }
    /// `Add16` for any operands.
    109 Applied Run AddAny16 { drive: Bit, a: Source<I16>, b: Source<I16>, sign: I16, to: Destination<I16>, flags: Flags, step: FaultStep }
    /// `AddAny16` for 32 bits.
    110 Applied Run AddAny32 { drive: Bit, a: Source<I32>, b: Source<I32>, sign: I16, to: Destination<I32>, flags: Flags, step: FaultStep }

    /// If `drive`, `to` takes the 64-bit product.
    111 Applied Run Multiply32 { drive: Bit, a: Value32, b: Value32, to: WordMut<I64> }
    /// If `drive`, `to` takes the quotient and the remainder. An error if `b` is 0, or with `overflow` turned on if the quotient does not fit.
    112 Applied Run Division16 { drive: Bit, a: Value16, b: Value16, to: WordMut<[I16; 2]>, overflow: BitMut, step: FaultStep }
    /// `Division16` for 32 bits.
    113 Applied Run Division32 { drive: Bit, a: Value32, b: Value32, to: WordMut<[I32; 2]>, overflow: BitMut, step: FaultStep }
    /// `Compare16` for 32 bits.
    114 Applied Run Compare32 { drive: Bit, a: Value32, b: Value32, to: Flags }
    /// If `drive`, `to` tells whether `value` is below, within or above a band. One that is upside down is just its `low`.
    115 Applied Run Band16 { drive: Bit, low: Value16, high: Value16, value: Value16, to: Flags }
    /// `Band16` for 32 bits.
    116 Applied Run Band32 { drive: Bit, low: Value32, high: Value32, value: Value32, to: Flags }

    /// If `drive`, turns the bits of `to` off but for the one that `code`, masked by one less than their count, picks.
    117 Applied Run Decode { drive: Bit, code: Value16, to: BitBlock }
    /// If `drive`, turns the bits of `to` off.
    118 Applied Run ClearBits { drive: Bit, to: BitBlock }
    /// If `drive`, moves the bits of `block` up, or down if `up` is 0, to make room for those of `from`.
    119 Applied Run ShiftBits { drive: Bit, from: BitBlock, block: BitBlock, up: U16 }
    /// If `drive`, each word of `to` takes `from`.
    120 Applied Run FillWords { drive: Bit, from: Value16, to: WordBlock }
    /// If `drive`, `to` takes what `from` held, or the other way round while `reversed` is on.
    121 Applied Run MoveWords { drive: Bit, reversed: Bit, from: WordBlock, to: WordBlock }

    // Ladder's floats. An infinity or a NaN as an operand is an error at `step`.
    /// If `drive`, `to` takes `a` +, -, * or / `b`, for `operator` 0 to 3, within the limits; `flags` are zero, borrow, carry.
    122 Float Run ComputeFloat { drive: Bit, a: Value32, b: Value32, operator: U16, to: WordMut<I32>, flags: Flags, step: FaultStep }
    /// If `drive`, `to` takes the square root, and `zero` tells whether that is 0. An error below 0.
    123 Float Run RootOfFloat { drive: Bit, from: Value32, to: WordMut<I32>, zero: BitMut, step: FaultStep }
    /// `Compare16` for floats.
    124 Float Run CompareFloats { drive: Bit, a: Value32, b: Value32, to: Flags, step: FaultStep }
    /// `Band16` for floats.
    125 Float Run BandOfFloats { drive: Bit, low: Value32, high: Value32, value: Value32, to: Flags, step: FaultStep }
    /// If `drive`, `to` takes `from` as a float.
    126 Float Run FromInteger16 { drive: Bit, from: Value16, to: WordMut<I32> }
    /// `FromInteger16` for 32 bits.
    127 Float Run FromInteger32 { drive: Bit, from: Value32, to: WordMut<I32> }
    /// If `drive`, `to` takes the whole part of `from` if that fits; `flags` are zero, a fraction was cut, it does not fit.
    128 Float Run ToInteger16 { drive: Bit, from: Value32, to: WordMut<I16>, flags: Flags, step: FaultStep }
    /// `ToInteger16` for 32 bits.
    129 Float Run ToInteger32 { drive: Bit, from: Value32, to: WordMut<I32>, flags: Flags, step: FaultStep }

    // More typed register opcodes.
    /// `to` takes `plus` + the byte at `index` of what `reference` refers to.
    130 Script Single LoadByteVia { reference: Word<Reference>, index: Value16, plus: Word<I16>, to: WordMut<I16> }
    /// `LoadByteVia` for words.
    131 Script Single LoadWordVia { reference: Word<Reference>, index: Value16, plus: Word<I16>, to: WordMut<I16> }
    /// `to` takes the 32 bits at `index` of what `reference` refers to.
    132 Script Single LoadPairVia { reference: Word<Reference>, index: Value16, to: WordMut<I32> }
    /// The byte at `index` of what `reference` refers to takes `from`.
    133 Script Single StoreByteVia { reference: Word<Reference>, index: Value16, from: Value16 }
    /// `StoreByteVia` for words.
    134 Script Single StoreWordVia { reference: Word<Reference>, index: Value16, from: Value16 }
    /// `StoreByteVia` for 32 bits.
    135 Script Single StorePairVia { reference: Word<Reference>, index: Value16, from: Value32 }
    /// `to` takes `plus` + a byte of `row`; an error if there is none at `index`.
    136 Script Single AddByte { row: Row<u8>, index: Value16, plus: Word<I16>, to: WordMut<I16> }
    /// `AddByte` for words.
    137 Script Single AddWord { row: Row<I16>, index: Value16, plus: Word<I16>, to: WordMut<I16> }
    /// `Sum` for 32 bits.
    138 Script Single Sum32 { a: Word<I32>, b: Value32, to: WordMut<I32> }
    /// `Difference` for 32 bits.
    139 Script Single Difference32 { a: Value32, b: Word<I32>, to: WordMut<I32> }
    /// `a` * `b`, in 32 bits.
    140 Script Single Product32 { a: Value32, b: Value32, to: WordMut<I32> }
    /// Goes to `target` if `accept` has the order of the signed `a` and `b`: 1 less, 2 equal, 4 greater.
    141 Script Single If32 { a: Value32, b: Value32, accept: U16, target: Target }
    /// `to` takes the unsigned `from` as a float.
    142 Script Single WordToFloat { from: Value16, to: WordMut<I32> }
    /// `to` takes the float `from`, cut toward zero and held within 0 and `most`.
    143 Script Single FloatToWord { from: Word<I32>, most: U16, to: WordMut<I16> }
    /// `Save` and `InvokeWith`, for a recursive call.
    144 Script Single SaveAndInvoke { frame: Row<Chunk>, stack: Row<Chunk>, stride: U16, from: Value16, to: WordMut<I16>, site: U16, link: WordMut<I16>, target: Target }
    /// `Restore` and `Copy16`, for the result of a recursive call.
    145 Script Single RestoreWith { frame: Row<Chunk>, stack: Row<Chunk>, stride: U16, from: Value16, to: WordMut<I16> }
}
