//! The one declaration of every FX instruction. Parsing, listing, step words, GX project files,
//! lowering and the table in `spec/instructions.md` all follow from it.

use Action::{Bus, Coil, Compare, Contact, Logic, Run};
use Code::{Fnc, Fx3, Long, Short, Special, Unknown, Word};
use Join::{And, Load, Or};
use Sense::{Closed, Falling, Open, Rising};
use Token::{Gx, GxBasic, GxCompare, GxPair, NoToken};

use super::role::*;
use crate::opcode::order::{EQUAL, GREATER, LESS};
use crate::routine::{Routine as R, variant as v};

/// How a contact joins the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Join {
    /// It opens a block.
    Load,
    /// In series.
    And,
    /// In parallel.
    Or,
}

/// When a contact conducts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// While its bit is on.
    Open,
    /// While its bit is off.
    Closed,
    /// When its bit has come on.
    Rising,
    /// When its bit has gone off.
    Falling,
}

/// An instruction's part in a rung.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// A contact on a bit.
    Contact(Join, Sense),
    /// A contact that conducts for these [orders](crate::opcode::order) of two values.
    Compare(Join, u8),
    /// Works on the result or its stacks.
    Logic,
    /// Stands on the bus, without a drive.
    Bus,
    /// Is driven by the result, and has opcodes of its own.
    Coil,
    /// Is driven by the result, and runs this routine unless it has a fast form.
    Run(R),
}

/// An instruction's first step word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    /// This word alone.
    Word(u16),
    /// The first word plus a bit address, or where that does not fit the second and a bit word.
    Short(u16, u16),
    /// This word and a bit word.
    Long(u16),
    /// The applied instruction with this FNC number.
    Fnc(u16),
    /// An applied instruction that only the FX3 series has.
    Fx3(u16),
    /// A layout of its own.
    Special,
    /// No encoding is known.
    Unknown,
}

/// An instruction's token in GX project files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// A basic instruction's first byte.
    GxBasic(u8),
    /// A compare contact's relation and join.
    GxCompare(u8, u8),
    /// The group and member of an instruction with one width.
    Gx(u8, u8),
    /// The group, then the members for 16 and for 32 bits.
    GxPair(u8, u8, u8),
    /// No token is known.
    NoToken,
}

/// What the table says of one instruction.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// Its name, without the D and P of its forms.
    pub name: &'static str,
    /// Whether it has a 16-bit form.
    pub narrow: bool,
    /// Whether it has a 32-bit form.
    pub wide: bool,
    /// Whether it has pulse forms.
    pub pulse: bool,
    /// Its operands.
    pub roles: &'static [Role],
    /// Its part in a rung.
    pub action: Action,
    /// Its step words.
    pub code: Code,
    /// The constant that follows its operands, if it shares its routine.
    pub variant: Option<u8>,
}

// Forms: W for 16 bits, D for 32 bits, P for pulse.
const W: [bool; 3] = [true, false, false];
const WP: [bool; 3] = [true, false, true];
const WD: [bool; 3] = [true, true, false];
const WDP: [bool; 3] = [true, true, true];
const D: [bool; 3] = [false, true, false];
const DP: [bool; 3] = [false, true, true];

macro_rules! mnemonics {
    ($(#[doc = $doc:literal] $variant:ident $name:literal $forms:ident [$($role:expr),*] $action:expr, $code:expr, $token:expr $(, $constant:expr)?;)*) => {
        /// An FX instruction, whatever its form.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Mnemonic { $(#[doc = $doc] $variant,)* }

        impl Mnemonic {
            /// Every instruction.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its row of the table.
            #[allow(clippy::indexing_slicing, reason = "there is a row for each instruction")]
            pub const fn row(self) -> &'static Row {
                static ROWS: [Row; Mnemonic::ALL.len()] = [$(Row {
                    name: $name,
                    narrow: $forms[0],
                    wide: $forms[1],
                    pulse: $forms[2],
                    roles: &[$($role),*],
                    action: $action,
                    code: $code,
                    variant: [$($constant)?].first().copied(),
                },)*];
                &ROWS[self as usize]
            }

            /// Its token in GX project files. It is not in the row, which firmware links.
            pub const fn token(self) -> Token {
                match self { $(Self::$variant => $token,)* }
            }

            /// Its operands and effect, in one line.
            pub const fn summary(self) -> &'static str {
                match self { $(Self::$variant => $doc.trim_ascii(),)* }
            }
        }
    };
}

mnemonics! {
    /// `b`: starts a rung or block with a contact that is closed while b is on.
    Ld "LD" W [CONTACT] Contact(Load, Open), Short(0x2000, 0x01C2), GxBasic(0x00);
    /// `b`: as LD, closed while b is off.
    Ldi "LDI" W [CONTACT] Contact(Load, Closed), Short(0x3000, 0x01C3), GxBasic(0x01);
    /// `b`: as LD, closed once when b has come on.
    Ldp "LDP" W [CONTACT] Contact(Load, Rising), Long(0x01CA), GxBasic(0x02);
    /// `b`: as LD, closed once when b has gone off.
    Ldf "LDF" W [CONTACT] Contact(Load, Falling), Long(0x01CB), GxBasic(0x03);
    /// `b`: LD's contact in series.
    And "AND" W [CONTACT] Contact(And, Open), Short(0x4000, 0x01C4), GxBasic(0x0C);
    /// `b`: LDI's contact in series.
    Ani "ANI" W [CONTACT] Contact(And, Closed), Short(0x5000, 0x01C5), GxBasic(0x0D);
    /// `b`: LDP's contact in series.
    Andp "ANDP" W [CONTACT] Contact(And, Rising), Long(0x01CC), GxBasic(0x0E);
    /// `b`: LDF's contact in series.
    Andf "ANDF" W [CONTACT] Contact(And, Falling), Long(0x01CD), GxBasic(0x0F);
    /// `b`: LD's contact in parallel.
    Or "OR" W [CONTACT] Contact(Or, Open), Short(0x6000, 0x01C6), GxBasic(0x06);
    /// `b`: LDI's contact in parallel.
    Ori "ORI" W [CONTACT] Contact(Or, Closed), Short(0x7000, 0x01C7), GxBasic(0x07);
    /// `b`: LDP's contact in parallel.
    Orp "ORP" W [CONTACT] Contact(Or, Rising), Long(0x01CE), GxBasic(0x08);
    /// `b`: LDF's contact in parallel.
    Orf "ORF" W [CONTACT] Contact(Or, Falling), Long(0x01CF), GxBasic(0x09);
    /// Joins the last two blocks in series.
    Anb "ANB" W [] Logic, Word(0xFFF8), GxBasic(0x19);
    /// Joins the last two blocks in parallel.
    Orb "ORB" W [] Logic, Word(0xFFF9), GxBasic(0x18);
    /// Saves the result at a branch point.
    Mps "MPS" W [] Logic, Word(0xFFFA), GxBasic(0x1A);
    /// Goes on from the last branch point.
    Mrd "MRD" W [] Logic, Word(0xFFFB), GxBasic(0x1B);
    /// Goes on from the last branch point, for the last time.
    Mpp "MPP" W [] Logic, Word(0xFFFC), GxBasic(0x1C);
    /// Inverts the result.
    Inv "INV" W [] Logic, Word(0xFFFD), GxBasic(0x14);
    /// Passes a rise of the result, once.
    Mep "MEP" W [] Logic, Unknown, GxBasic(0x12);
    /// Turns a fall of the result into one pulse.
    Mef "MEF" W [] Logic, Unknown, GxBasic(0x13);
    /// Does nothing.
    Nop "NOP" W [] Logic, Word(0xFFFF), NoToken;
    /// `b`: b follows the drive.
    Out "OUT" W [COIL] Coil, Short(0xC000, 0x0002), GxBasic(0x20);
    /// `T n` or `C n`: the coil of a timer or counter with preset n.
    OutPreset "OUT" W [TIMER_OR_COUNTER, NUMBER] Coil, Special, GxBasic(0x21);
    /// `b`: turns b on.
    Set "SET" W [BIT_OUT] Coil, Short(0xD000, 0x0003), GxBasic(0x23);
    /// `d`: turns a bit off, clears a register, or holds a timer or counter at zero.
    Rst "RST" W [RESETTABLE] Coil, Short(0xE000, 0x0004), GxBasic(0x24);
    /// `b`: b is on from a rise of the drive until the next execution.
    Pls "PLS" W [RELAY] Coil, Long(0x0008), GxBasic(0x25);
    /// `b`: as PLS, for a fall.
    Plf "PLF" W [RELAY] Coil, Long(0x0009), GxBasic(0x26);
    /// `N b`: b follows the drive, and while that is off so is every drive up to the MCR.
    Mc "MC" W [NESTING, RELAY] Coil, Special, GxBasic(0x2C);
    /// `N`: ends the MC of this level and all deeper ones.
    Mcr "MCR" W [NESTING] Bus, Special, GxBasic(0x30);
    /// `S`: starts the block of a state.
    Stl "STL" W [STATE] Bus, Special, Gx(0x6C, 0x23);
    /// Ends a step ladder.
    Ret "RET" W [] Bus, Word(0xF7FF), Gx(0x6C, 0x24);
    /// `P0` or `I101` alone: a label, or the start of an interrupt routine.
    Label "" W [POINTER] Bus, Special, GxBasic(0x3C);
    /// Ends the program.
    End "END" W [] Bus, Word(0x000F), GxBasic(0x34);

    /// `P`: jumps to the label; P63 is END.
    Cj "CJ" WP [LABEL] Coil, Fnc(0), Gx(0x4D, 0x00);
    /// `P`: calls the subroutine at the label.
    Call "CALL" WP [LABEL] Coil, Fnc(1), Gx(0x54, 0x01);
    /// Returns from a subroutine.
    Sret "SRET" W [] Bus, Fnc(2), Gx(0x6A, 0x07);
    /// Returns from an interrupt routine.
    Iret "IRET" W [] Bus, Fnc(3), Gx(0x69, 0x03);
    /// Allows interrupts, and runs those that are waiting.
    Ei "EI" W [] Bus, Fnc(4), Gx(0x69, 0x01);
    /// Makes interrupts wait.
    Di "DI" W [] Bus, Fnc(5), Gx(0x69, 0x00);
    /// Ends the main program.
    Fend "FEND" W [] Bus, Fnc(6), GxBasic(0x33);
    /// Restarts the watchdog.
    Wdt "WDT" WP [] Coil, Fnc(7), Gx(0x61, 0x00);
    /// `n`: runs the program up to NEXT n times, at least once.
    For "FOR" W [SRC] Bus, Fnc(8), Gx(0x6A, 0x00);
    /// Ends a loop.
    Next "NEXT" W [] Bus, Fnc(9), Gx(0x6A, 0x01);

    /// `a b d`: bits d, d+1, d+2 tell a > b, a = b, a < b.
    Cmp "CMP" WDP [SRC, SRC, BIT_OUT.x(3)] Run(R::Compare), Fnc(10), GxPair(0x48, 0x06, 0x07);
    /// `low high s d`: bits d, d+1, d+2 tell s below, within, above the band.
    Zcp "ZCP" WDP [SRC, SRC, SRC, BIT_OUT.x(3)] Run(R::CompareBand), Fnc(11), GxPair(0x48, 0x08, 0x09);
    /// `s d`: d = s.
    Mov "MOV" WDP [SRC, DST] Run(R::Move), Fnc(12), GxPair(0x4C, 0x00, 0x01);
    /// `s from count d to`: copies decimal digits, or nibbles with M8168; digit 1 is the lowest.
    Smov "SMOV" WP [SRC, NUMBER, NUMBER, DST, NUMBER] Run(R::MoveDigits), Fnc(13), Gx(0x4C, 0x0C);
    /// `s d`: d = s with every bit inverted.
    Cml "CML" WDP [SRC, DST] Run(R::Complement), Fnc(14), GxPair(0x4C, 0x04, 0x05);
    /// `s d n`: copies up to 512 values, overlapping or not; from d to s with M8024.
    Bmov "BMOV" WP [BLOCK.by(2), DST.by(2), NUMBER] Run(R::MoveBlock), Fnc(15), Gx(0x4C, 0x06);
    /// `s d n`: fills up to 512 values with s.
    Fmov "FMOV" WDP [SRC, DST.by(2), NUMBER] Run(R::Fill), Fnc(16), GxPair(0x4C, 0x07, 0x0E);
    /// `a b`: exchanges them; with M8160 swaps the bytes of one device named twice.
    Xch "XCH" WDP [DST, DST] Run(R::Exchange), Fnc(17), GxPair(0x4C, 0x08, 0x09);
    /// `s d`: binary to BCD, of 4 or 8 digits.
    Bcd "BCD" WDP [SRC, DST] Run(R::ToBcd), Fnc(18), GxPair(0x4B, 0x00, 0x01);
    /// `s d`: BCD to binary.
    Bin "BIN" WDP [SRC, DST] Run(R::FromBcd), Fnc(19), GxPair(0x4B, 0x02, 0x03);
    /// `a b d`: d = a + b; sets M8020 to M8022.
    Add "ADD" WDP [SRC, SRC, DST] Run(R::Add), Fnc(20), GxPair(0x49, 0x28, 0x29);
    /// `a b d`: d = a - b; sets M8020 to M8022.
    Sub "SUB" WDP [SRC, SRC, DST] Run(R::Subtract), Fnc(21), GxPair(0x49, 0x2A, 0x2B);
    /// `a b d`: the product, at twice the width.
    Mul "MUL" WDP [SRC, SRC, DST.x(2)] Run(R::Multiply), Fnc(22), GxPair(0x49, 0x2C, 0x2D);
    /// `a b d`: the quotient, then the remainder.
    Div "DIV" WDP [SRC, SRC, DST.x(2)] Run(R::Divide), Fnc(23), GxPair(0x49, 0x2E, 0x2F);
    /// `d`: adds 1, wrapping.
    Inc "INC" WDP [DST] Run(R::Increment), Fnc(24), GxPair(0x4A, 0x00, 0x01);
    /// `d`: subtracts 1, wrapping.
    Dec "DEC" WDP [DST] Run(R::Decrement), Fnc(25), GxPair(0x4A, 0x02, 0x03);
    /// `a b d`: bitwise and.
    Wand "WAND" WDP [SRC, SRC, DST] Run(R::And), Fnc(26), GxPair(0x4F, 0x01, 0x09);
    /// `a b d`: bitwise or.
    Wor "WOR" WDP [SRC, SRC, DST] Run(R::Or), Fnc(27), GxPair(0x4F, 0x03, 0x0B);
    /// `a b d`: bitwise exclusive or.
    Wxor "WXOR" WDP [SRC, SRC, DST] Run(R::Xor), Fnc(28), GxPair(0x4F, 0x05, 0x0D);
    /// `d`: d = -d.
    Neg "NEG" WDP [DST] Run(R::Negate), Fnc(29), GxPair(0x4B, 0x0E, 0x0F);
    /// `d n`: rotates right; M8022 takes the last bit to go round.
    Ror "ROR" WDP [DST, NUMBER] Run(R::RotateRight), Fnc(30), GxPair(0x50, 0x00, 0x04);
    /// `d n`: rotates left; M8022 takes the last bit to go round.
    Rol "ROL" WDP [DST, NUMBER] Run(R::RotateLeft), Fnc(31), GxPair(0x50, 0x02, 0x06);
    /// `d n`: rotates right through M8022.
    Rcr "RCR" WDP [DST, NUMBER] Run(R::RotateRightCarry), Fnc(32), GxPair(0x50, 0x01, 0x05);
    /// `d n`: rotates left through M8022.
    Rcl "RCL" WDP [DST, NUMBER] Run(R::RotateLeftCarry), Fnc(33), GxPair(0x50, 0x03, 0x07);
    /// `s d length n`: moves a field of bits n places down; n bits from s enter at the top.
    Sftr "SFTR" WP [BIT_IN.by(3), BIT_OUT.by(2), NUMBER, NUMBER] Run(R::ShiftBlockDown), Fnc(34), Gx(0x51, 0x06);
    /// `s d length n`: moves a field of bits n places up; n bits from s enter at the bottom.
    Sftl "SFTL" WP [BIT_IN.by(3), BIT_OUT.by(2), NUMBER, NUMBER] Run(R::ShiftBlockUp), Fnc(35), Gx(0x51, 0x07);
    /// `s d length n`: SFTR for words.
    Wsfr "WSFR" WP [BLOCK.by(3), DST.by(2), NUMBER, NUMBER] Run(R::ShiftBlockDown), Fnc(36), Gx(0x51, 0x08);
    /// `s d length n`: SFTL for words.
    Wsfl "WSFL" WP [BLOCK.by(3), DST.by(2), NUMBER, NUMBER] Run(R::ShiftBlockUp), Fnc(37), Gx(0x51, 0x09);
    /// `s queue n`: appends s to a queue of n words, the first its count; M8022 if it is full.
    Sfwr "SFWR" WP [SRC, DST.by(2), NUMBER] Run(R::QueueWrite), Fnc(38), Gx(0x51, 0x0A);
    /// `queue d n`: takes the oldest value; M8020 if the queue is then empty.
    Sfrd "SFRD" WP [DST.by(2), DST, NUMBER] Run(R::QueueRead), Fnc(39), Gx(0x51, 0x0B);
    /// `first last`: clears a range of one kind of device.
    Zrst "ZRST" WP [RANGE_END, RANGE_END] Run(R::ClearRange), Fnc(40), Gx(0x53, 0x19);
    /// `s d n`: of 2^n bits at d, turns on only the one that the low n bits of s pick.
    Deco "DECO" WP [BITS_OR_VALUE.x(8), COILS_OR_WORD.x(256), NUMBER] Run(R::Decode), Fnc(41), Gx(0x53, 0x04);
    /// `s d n`: d = the position of the highest bit that is on among 2^n.
    Enco "ENCO" WP [BITS_OR_WORD.x(256), WORDS, NUMBER] Run(R::Encode), Fnc(42), Gx(0x53, 0x05);
    /// `s d`: counts the bits that are on; M8020 if none is.
    Sum "SUM" WDP [SRC, DST] Run(R::CountBits), Fnc(43), GxPair(0x53, 0x1A, 0x1B);
    /// `s d n`: d = bit n of s.
    Bon "BON" WDP [SRC, BIT_OUT, NUMBER] Run(R::TestBit), Fnc(44), GxPair(0x53, 0x1C, 0x1D);
    /// `s d n`: the mean of 1 to 64 values, cut toward zero.
    Mean "MEAN" WDP [BLOCK.by(2), DST, NUMBER] Run(R::Mean), Fnc(45), GxPair(0x53, 0x1E, 0x1F);
    /// `T time S`: sets an annunciator once driven for time x 100 ms.
    Ans "ANS" W [TIMER, NUMBER, STATE] Run(R::SetAnnunciator), Fnc(46), Gx(0x53, 0x20);
    /// Clears the lowest annunciator that is on.
    Anr "ANR" WP [] Run(R::ResetAnnunciator), Fnc(47), Gx(0x53, 0x21);
    /// `s d`: the integer square root; M8021 if it is inexact, M8020 if 0.
    Sqr "SQR" WDP [NUMBER, DATA] Run(R::SquareRoot), Fnc(48), GxPair(0x5A, 0x08, 0x15);
    /// `s d`: integer to float.
    Flt "FLT" WDP [SRC, DATA.pair()] Run(R::ToFloat), Fnc(49), GxPair(0x53, 0x22, 0x23);

    /// `first n`: reads n inputs or writes n outputs now; both are multiples of 8.
    Ref "REF" WP [TERMINAL.by(1), NUMBER] Run(R::Refresh), Fnc(50), Gx(0x4E, 0x01);
    /// `ms`: reads X0 to X17 now. Filtering is the host's work.
    Reff "REFF" WP [NUMBER] Run(R::RefreshFiltered), Fnc(51), Gx(0x4E, 0x02);
    /// `X Y d n`: scans n rows of 8 keys into d, d+10 and so on; M8029 after each round.
    Mtr "MTR" W [INPUT.x(8), OUTPUT.x(8), BIT_OUT.x(80), NUMBER] Run(R::Matrix), Fnc(52), Gx(0x63, 0x09);
    /// `value C d`: sets d, or raises its interrupt, when the counter counts to the value.
    Hscs "HSCS" D [SRC, COUNTER, SET_TARGET] Run(R::FastSet), Fnc(53), Gx(0x4E, 0x04);
    /// `value C d`: resets d, which may be the counter, when the counter counts to the value.
    Hscr "HSCR" D [SRC, COUNTER, RESET_TARGET] Run(R::FastReset), Fnc(54), Gx(0x4E, 0x06);
    /// `low high C d`: ZCP, done whenever the counter counts. With M8130 or M8132 as d, it follows a table.
    Hsz "HSZ" D [SRC, SRC, COUNTER, BIT_OUT.x(3)] Run(R::FastBand), Fnc(55), Gx(0x4E, 0x08);
    /// `X ms d`: d = pulses in the last window, d+1 = in this one, d+2 = its time left.
    Spd "SPD" WD [INPUT, SRC, WORDS.x(3)] Run(R::Speed), Fnc(56), GxPair(0x63, 0x06, 0x2E);
    /// `hertz count Y`: sends pulses, without end if count is 0; M8029 when done.
    Plsy "PLSY" WD [SRC, SRC, OUTPUT] Run(R::PulseTrain), Fnc(57), GxPair(0x63, 0x07, 0x0A);
    /// `on period Y`: pulse-width modulation, in ms.
    Pwm "PWM" W [SRC, SRC, OUTPUT] Run(R::Pwm), Fnc(58), Gx(0x63, 0x08);
    /// `hertz count ms Y`: PLSY with a ramp of ms at each end.
    Plsr "PLSR" WD [SRC, SRC, SRC, OUTPUT] Run(R::RampedPulses), Fnc(59), GxPair(0x63, 0x11, 0x13);

    /// `switches first last`: mode control for a step ladder, through S0 to S2 and M8040 to M8047.
    Ist "IST" W [BIT_IN.x(8), STATE, STATE] Run(R::InitialState), Fnc(60), Gx(0x63, 0x0B);
    /// `table s d n`: d to d+4 = hits, first hit, last hit, place of the least and of the greatest.
    Ser "SER" WDP [BLOCK.by(3), SRC, DST.x(5), NUMBER] Run(R::Search), Fnc(61), GxPair(0x53, 0x00, 0x01);
    /// `table C d n`: cam switch; each of n bits is on from its first value up to its second.
    Absd "ABSD" WD [BLOCK.times(2, 3), COUNTER, BIT_OUT.by(3), NUMBER] Run(R::AbsoluteDrum), Fnc(62), GxPair(0x63, 0x0C, 0x0D);
    /// `table C d n`: drum; each of n bits is on in turn for its count. C+1 is the step; M8029 per round.
    Incd "INCD" W [BLOCK.by(3), COUNTER.x(2), BIT_OUT.by(3), NUMBER] Run(R::IncrementalDrum), Fnc(63), Gx(0x63, 0x0E);
    /// `d n`: d+1 = seconds driven, and d = that times 10^n, which it keeps.
    Ttmr "TTMR" W [DATA.x(2), NUMBER] Run(R::TeachTimer), Fnc(64), Gx(0x63, 0x02);
    /// `T time d`: d is an off-delay, d+1 and d+2 pulses after the fall and the rise, d+3 the delayed drive.
    Stmr "STMR" W [TIMER, NUMBER, BIT_OUT.x(4)] Run(R::SpecialTimer), Fnc(65), Gx(0x63, 0x03);
    /// `b`: inverts b.
    Alt "ALT" WP [BIT_OUT] Run(R::Alternate), Fnc(66), Gx(0x63, 0x0F);
    /// `from to d n`: moves d over n scans, counted in d+1; M8029 at the end, where M8026 holds it.
    Ramp "RAMP" W [NUMBER, NUMBER, DATA.x(2), NUMBER] Run(R::Ramp), Fnc(67), Gx(0x63, 0x10);
    /// `s places slow d`: turns a table the shorter way, to bring item s+2 to port s+1.
    Rotc "ROTC" W [DATA.x(3), NUMBER, NUMBER, BIT_OUT.x(8)] Run(R::RotaryTable), Fnc(68), Gx(0x63, 0x04);
    /// `s rows columns d key`: sorts a table, stored column by column, once per drive; M8029.
    Sort "SORT" W [DATA.times(6, 1), NUMBER, NUMBER, DATA.times(6, 1), NUMBER] Run(R::Sort), Fnc(69), Gx(0x53, 0x11);

    /// `keys d bits`: ten keys shift digits into d; bits show the last key, and the 11th any key.
    Tky "TKY" WD [BIT_IN.x(10), DST, BIT_OUT.x(11)] Run(R::TenKeys), Fnc(70), GxPair(0x5F, 0x02, 0x03);
    /// `X Y d bits`: scans 16 keys; digits go into d and A to F to bits, or all into d with M8167.
    Hky "HKY" WD [INPUT.x(4), OUTPUT.x(4), WORDS, BIT_OUT.x(8)] Run(R::HexKeys), Fnc(71), GxPair(0x5F, 0x04, 0x05);
    /// `X Y d n`: scans 1 or 2 sets of four BCD switches; M8029 after each round.
    Dsw "DSW" W [INPUT.x(8), OUTPUT.x(4), WORDS.x(2), NUMBER] Run(R::DigitSwitches), Fnc(72), Gx(0x5F, 0x06);
    /// `s d`: the low byte of d = the seven segments of the low nibble of s.
    Segd "SEGD" WP [SRC, DST] Run(R::Segments), Fnc(73), Gx(0x5F, 0x07);
    /// `s Y n`: drives 1 or 2 latched displays of four digits; M8029 after each round.
    Segl "SEGL" W [SRC.x(2), OUTPUT.x(12), NUMBER] Run(R::LatchedDisplay), Fnc(74), Gx(0x5F, 0x08);
    /// `keys d Y n`: edits d with four arrow keys, and shows it as SEGL does.
    Arws "ARWS" W [BIT_IN.x(4), WORDS, OUTPUT.x(8), NUMBER] Run(R::ArrowKeys), Fnc(75), Gx(0x5F, 0x09);
    /// `text d`: stores 8 characters, two a word, or one with M8161.
    Asc "ASC" W [TEXT, WORDS.x(8)] Run(R::StoreAscii), Fnc(76), NoToken;
    /// `s Y`: sends 8 characters on 8 outputs with a strobe and a busy line; up to 16 with M8027.
    Pr "PR" W [WORDS.x(8), OUTPUT.x(10)] Run(R::Print), Fnc(77), Gx(0x57, 0x00);
    /// `module address d n`: reads a module's buffer memory.
    From "FROM" WDP [NUMBER, NUMBER, DST.by(3), NUMBER] Run(R::ReadModule), Fnc(78), GxPair(0x56, 0x00, 0x08);
    /// `module address s n`: writes a module's buffer memory.
    To "TO" WDP [NUMBER, NUMBER, SRC.by(3), NUMBER] Run(R::WriteModule), Fnc(79), GxPair(0x56, 0x02, 0x03);
    /// `s m d n`: sends m bytes on M8122, and receives up to n, which sets M8123.
    Rs "RS" W [DATA.by(1), NUMBER, DATA.by(3), NUMBER] Run(R::Serial), Fnc(80), Gx(0x5F, 0x0A);
    /// `s d`: MOV between bit groups that skips each M ending in 8 or 9.
    Prun "PRUN" WDP [BLOCK.x(2), DST.x(2)] Run(R::MoveOctal), Fnc(81), NoToken;
    /// `s d n`: n hexadecimal digits to characters, the highest first.
    Asci "ASCI" WP [SRC.by(2), DST.by(2), NUMBER] Run(R::HexToAscii), Fnc(82), Gx(0x59, 0x1D);
    /// `s d n`: n characters to hexadecimal digits.
    Hex "HEX" WP [SRC.by(2), DST.by(2), NUMBER] Run(R::AsciiToHex), Fnc(83), Gx(0x59, 0x15);
    /// `s d n`: d = the sum of n bytes, d+1 = their exclusive or.
    Ccd "CCD" WP [BLOCK.by(2), DST.x(2), NUMBER] Run(R::CheckCode), Fnc(84), Gx(0x5F, 0x0D);
    /// `n d`: reads trimmer n, as 0 to 255.
    Vrrd "VRRD" WP [NUMBER, DST] Run(R::ReadTrimmer), Fnc(85), Gx(0x5F, 0x0E);
    /// `n d`: reads trimmer n, as 0 to 10.
    Vrsc "VRSC" WP [NUMBER, DST] Run(R::ReadTrimmerScale), Fnc(86), Gx(0x5F, 0x0F);
    /// `s m d n port`: RS with a choice of port, a sum check and CR LF.
    Rs2 "RS2" W [DATA.by(1), NUMBER, DATA.by(3), NUMBER, NUMBER] Run(R::SerialOnPort), Fx3(87), Gx(0x5F, 0x1D);
    /// `target measured block d`: PID control, with a block of 20, 25 or 29 words.
    Pid "PID" W [NUMBER, DATA, DATA.x(29), DATA] Run(R::Pid), Fnc(88), Gx(0x5E, 0x07);
    /// `d`: saves Z0, V0 to Z7, V7 on a stack after d, which counts the saves.
    Zpush "ZPUSH" WP [DATA.x(OPEN)] Run(R::PushIndexes), Fx3(102), Gx(0x61, 0x0A);
    /// `d`: restores what the latest ZPUSH saved.
    Zpop "ZPOP" WP [DATA.x(OPEN)] Run(R::PopIndexes), Fx3(103), Gx(0x61, 0x0B);

    /// `a b d`: CMP for floats.
    Ecmp "ECMP" DP [REAL, REAL, BIT_OUT.x(3)] Run(R::FloatCompare), Fnc(110), Gx(0x48, 0x0A);
    /// `low high s d`: ZCP for floats.
    Ezcp "EZCP" DP [REAL, REAL, REAL, BIT_OUT.x(3)] Run(R::FloatCompareBand), Fnc(111), Gx(0x48, 0x0B);
    /// `s d`: MOV for floats.
    Emov "EMOV" DP [REAL, DATA] Run(R::FloatMove), Fx3(112), Gx(0x4C, 0x0F);
    /// `s format d`: a float as text. The format is 0 or 1 for an exponent, the length and the decimals.
    Estr "ESTR" DP [REAL, TABLE.word().x(3), TABLE.word().x(13)] Run(R::FloatToString), Fx3(116), Gx(0x59, 0x1E);
    /// `s d`: text of up to 24 characters as a float; M8020 to M8022.
    Eval "EVAL" DP [TABLE.word().x(OPEN), DATA] Run(R::StringToFloat), Fx3(117), Gx(0x59, 0x1F);
    /// `s d`: a float, cut to four digits in d, and a power of ten in d+1.
    Ebcd "EBCD" DP [REAL, DATA] Run(R::FloatToDecimal), Fnc(118), Gx(0x4B, 0x13);
    /// `s d`: the reverse of DEBCD.
    Ebin "EBIN" DP [DATA, DATA] Run(R::FloatFromDecimal), Fnc(119), Gx(0x4B, 0x14);
    /// `a b d`: the sum of floats.
    Eadd "EADD" DP [REAL, REAL, DATA] Run(R::FloatAdd), Fnc(120), Gx(0x49, 0x30);
    /// `a b d`: the difference of floats.
    Esub "ESUB" DP [REAL, REAL, DATA] Run(R::FloatSubtract), Fnc(121), Gx(0x49, 0x31);
    /// `a b d`: the product of floats.
    Emul "EMUL" DP [REAL, REAL, DATA] Run(R::FloatMultiply), Fnc(122), Gx(0x49, 0x32);
    /// `a b d`: the quotient of floats.
    Ediv "EDIV" DP [REAL, REAL, DATA] Run(R::FloatDivide), Fnc(123), Gx(0x49, 0x33);
    /// `s d`: e to the power of s.
    Exp "EXP" DP [REAL, DATA] Run(R::FloatFunction), Fx3(124), Gx(0x5A, 0x1A), v::EXP;
    /// `s d`: the natural logarithm.
    Loge "LOGE" DP [REAL, DATA] Run(R::FloatFunction), Fx3(125), Gx(0x5A, 0x1B), v::LOGE;
    /// `s d`: the common logarithm.
    Log10 "LOG10" DP [REAL, DATA] Run(R::FloatFunction), Fx3(126), Gx(0x5A, 0x1C), v::LOG10;
    /// `s d`: the square root of a float.
    Esqr "ESQR" DP [REAL, DATA] Run(R::FloatSquareRoot), Fnc(127), Gx(0x5A, 0x16);
    /// `d`: negates a float.
    Eneg "ENEG" DP [DATA] Run(R::FloatNegate), Fx3(128), Gx(0x4B, 0x15);
    /// `s d`: float to integer; M8021 if a fraction is dropped, M8022 if it does not fit.
    Int "INT" WDP [DATA.pair(), DATA] Run(R::ToInteger), Fnc(129), GxPair(0x4B, 0x04, 0x05);
    /// `s d`: the sine of radians.
    Sin "SIN" DP [REAL, DATA] Run(R::Sine), Fnc(130), Gx(0x5A, 0x17);
    /// `s d`: the cosine of radians.
    Cos "COS" DP [REAL, DATA] Run(R::Cosine), Fnc(131), Gx(0x5A, 0x18);
    /// `s d`: the tangent of radians.
    Tan "TAN" DP [REAL, DATA] Run(R::Tangent), Fnc(132), Gx(0x5A, 0x19);
    /// `s d`: the arc sine, in radians.
    Asin "ASIN" DP [REAL, DATA] Run(R::FloatFunction), Fx3(133), Gx(0x5A, 0x1D), v::ASIN;
    /// `s d`: the arc cosine, in radians.
    Acos "ACOS" DP [REAL, DATA] Run(R::FloatFunction), Fx3(134), Gx(0x5A, 0x1E), v::ACOS;
    /// `s d`: the arc tangent, in radians.
    Atan "ATAN" DP [REAL, DATA] Run(R::FloatFunction), Fx3(135), Gx(0x5A, 0x1F), v::ATAN;
    /// `s d`: degrees to radians.
    Rad "RAD" DP [REAL, DATA] Run(R::FloatFunction), Fx3(136), Gx(0x5A, 0x20), v::RAD;
    /// `s d`: radians to degrees.
    Deg "DEG" DP [REAL, DATA] Run(R::FloatFunction), Fx3(137), Gx(0x5A, 0x21), v::DEG;
    /// `s d n`: the sum of n values, at twice the width.
    Wsum "WSUM" WDP [TABLE.by(2), TABLE.x(2), NUMBER] Run(R::SumWords), Fx3(140), GxPair(0x53, 0x13, 0x14);
    /// `s d n`: spreads n bytes over n words.
    Wtob "WTOB" WP [TABLE.by(2), TABLE.by(2), NUMBER] Run(R::SplitWords), Fx3(141), Gx(0x53, 0x0B);
    /// `s d n`: packs the low bytes of n words.
    Btow "BTOW" WP [TABLE.by(2), TABLE.by(2), NUMBER] Run(R::JoinBytes), Fx3(142), Gx(0x53, 0x0C);
    /// `s d n`: joins the low nibbles of up to 4 words, the first lowest.
    Uni "UNI" WP [TABLE.by(2), TABLE, NUMBER] Run(R::JoinNibbles), Fx3(143), Gx(0x53, 0x08);
    /// `s d n`: spreads up to 4 nibbles over as many words.
    Dis "DIS" WP [TABLE, TABLE.by(2), NUMBER] Run(R::SplitNibbles), Fx3(144), Gx(0x53, 0x07);
    /// `d`: swaps the bytes of each word.
    Swap "SWAP" WDP [DST] Run(R::SwapBytes), Fnc(147), GxPair(0x4C, 0x0B, 0x0D);
    /// `s rows columns d key`: SORT for a table stored row by row; downward with M8165.
    Sort2 "SORT2" WD [DATA.times(6, 1), NUMBER, NUMBER, DATA.times(6, 1), NUMBER] Run(R::SortRows), Fx3(149), GxPair(0x53, 0x24, 0x25);

    /// `dog zero Y direction`: homes an axis, from either side of the dog.
    Dszr "DSZR" W [BIT_IN, BIT_IN, OUTPUT, BIT_OUT] Run(R::SearchHome), Fx3(150), Gx(0x63, 0x20);
    /// `distance hertz Y direction`: runs until its interrupt, and then for the distance; M8029.
    Dvit "DVIT" WD [SRC, SRC, OUTPUT, BIT_OUT] Run(R::InterruptedMove), Fx3(151), GxPair(0x63, 0x21, 0x22);
    /// `Y n`: runs row n of the axis's table.
    Tbl "TBL" D [OUTPUT, CONSTANT] Run(R::EmptyTableRow), Fx3(152), Gx(0x63, 0x2F);
    /// `inputs outputs d`: reads a servo's absolute position, two bits at a time; M8029.
    Abs "ABS" D [BIT_IN.x(3), BIT_OUT.x(3), DST] Run(R::ReadAbsolute), Fnc(155), Gx(0x63, 0x15);
    /// `hertz creep dog Y`: runs backward, creeps while on the dog, and is at 0 on leaving it.
    Zrn "ZRN" WD [SRC, SRC, BIT_IN, OUTPUT] Run(R::Home), Fnc(156), GxPair(0x63, 0x16, 0x17);
    /// `hertz Y direction`: runs at a rate that may change; its sign is the direction.
    Plsv "PLSV" WD [SRC, OUTPUT, BIT_OUT] Run(R::VariablePulses), Fnc(157), GxPair(0x63, 0x18, 0x19);
    /// `distance hertz Y direction`: moves by a distance, with ramps; M8029.
    Drvi "DRVI" WD [SRC, SRC, OUTPUT, BIT_OUT] Run(R::MoveRelative), Fnc(158), GxPair(0x63, 0x1A, 0x1B);
    /// `position hertz Y direction`: moves to a position, with ramps; M8029.
    Drva "DRVA" WD [SRC, SRC, OUTPUT, BIT_OUT] Run(R::MoveAbsolute), Fnc(159), GxPair(0x63, 0x1C, 0x1D);

    /// `h m s time d`: CMP of h:m:s with the three words at time.
    Tcmp "TCMP" WP [SRC, SRC, SRC, WORDS.x(3), BIT_OUT.x(3)] Run(R::CompareTime), Fnc(160), Gx(0x5D, 0x06);
    /// `low high time d`: ZCP for times.
    Tzcp "TZCP" WP [WORDS.x(3), WORDS.x(3), WORDS.x(3), BIT_OUT.x(3)] Run(R::CompareTimeBand), Fnc(161), Gx(0x5D, 0x07);
    /// `a b d`: adds times; M8022 past 24 hours, M8020 at 0.
    Tadd "TADD" WP [WORDS.x(3), WORDS.x(3), WORDS.x(3)] Run(R::AddTime), Fnc(162), Gx(0x5D, 0x08);
    /// `a b d`: subtracts times; M8021 below 0, M8020 at 0.
    Tsub "TSUB" WP [WORDS.x(3), WORDS.x(3), WORDS.x(3)] Run(R::SubtractTime), Fnc(163), Gx(0x5D, 0x09);
    /// `time d`: hours, minutes and seconds to seconds.
    Htos "HTOS" WDP [TABLE.word().x(3), DST] Run(R::TimeToSeconds), Fx3(164), GxPair(0x5D, 0x0E, 0x0F);
    /// `s time`: the reverse of HTOS.
    Stoh "STOH" WDP [SRC, TABLE.word().x(3)] Run(R::SecondsToTime), Fx3(165), GxPair(0x5D, 0x10, 0x11);
    /// `d`: reads year, month, day, hour, minute, second and weekday.
    Trd "TRD" WP [WORDS.x(7)] Run(R::ReadClock), Fnc(166), Gx(0x5D, 0x0A);
    /// `s`: sets the calendar from the words of TRD.
    Twr "TWR" WP [WORDS.x(7)] Run(R::WriteClock), Fnc(167), Gx(0x5D, 0x0B);
    /// `hours d alarm`: d counts the hours driven, and the next word the seconds.
    Hour "HOUR" WD [SRC, DATA.x(2), BIT_OUT] Run(R::HourMeter), Fnc(169), GxPair(0x5D, 0x0C, 0x0D);
    /// `s d`: binary to Gray code.
    Gry "GRY" WDP [SRC, DST] Run(R::ToGray), Fnc(170), GxPair(0x4B, 0x0A, 0x0B);
    /// `s d`: Gray code to binary.
    Gbin "GBIN" WDP [SRC, DST] Run(R::FromGray), Fnc(171), GxPair(0x4B, 0x0C, 0x0D);
    /// `module channel d`: reads an analogue input.
    Rd3a "RD3A" WP [SRC, SRC, DST] Run(R::ReadAnalog), Fnc(176), Gx(0x5F, 0x1B);
    /// `module channel s`: writes an analogue output.
    Wr3a "WR3A" WP [SRC, SRC, SRC] Run(R::WriteAnalog), Fnc(177), Gx(0x5F, 0x1C);
    /// `function station code value`: K10 to K13 are IVCK, IVDR, IVRD and IVWR.
    Extr "EXTR" WDP [NUMBER, SRC, SRC, SRC] Run(R::InverterExternal), Fnc(180), GxPair(0x63, 0x1E, 0x1F);
    /// `device d`: the 16 bytes of a device's comment, and a zero word unless M8091 is on.
    Comrd "COMRD" WP [DEVICE, TABLE.x(9)] Run(R::ReadComment), Fx3(182), Gx(0x59, 0x0C);
    /// `d`: a random number from 0 to 32767, with D8310 and D8311 as the seed.
    Rnd "RND" WP [DST] Run(R::Random), Fx3(184), Gx(0x5A, 0x0B);
    /// `on off d`: from a rise of the drive, one of M8330 to M8334 is on and off for so many scans.
    Duty "DUTY" W [TABLE_OR_NUMBER, TABLE_OR_NUMBER, RELAY] Run(R::StartDuty), Fx3(186), Gx(0x61, 0x01);
    /// `s d n`: the Modbus CRC of n bytes. A group of bits must be K4.
    Crc "CRC" WP [BLOCK.by(2), DST.x(2), NUMBER] Run(R::Crc), Fx3(188), Gx(0x5F, 0x1E);
    /// `s d n`: copies a high-speed counter, D8099 or D8398, and clears it if n is 1.
    Hcmov "HCMOV" D [TABLE, DATA, CONSTANT] Run(R::MoveCounter), Fx3(189), Gx(0x4E, 0x09);
    /// `a b d n`: adds n values, or one constant, to n values; it wraps.
    BkAdd "BK+" WDP [TABLE.by(3), TABLE_OR_NUMBER.by(3), TABLE.by(3), NUMBER] Run(R::AddBlocks), Fx3(192), GxPair(0x49, 0x26, 0x34), v::PLUS;
    /// `a b d n`: as BK+, and subtracts.
    BkSub "BK-" WDP [TABLE.by(3), TABLE_OR_NUMBER.by(3), TABLE.by(3), NUMBER] Run(R::AddBlocks), Fx3(193), GxPair(0x49, 0x27, 0x35), v::MINUS;
    /// `a b d n`: n bits tell where a = b; M8090 if all are on.
    BkcmpEq "BKCMP=" WDP [TABLE_OR_NUMBER.by(3), TABLE.by(3), BIT_OUT.by(3), NUMBER] Run(R::CompareBlocks), Fx3(194), GxPair(0x48, 0x00, 0x0C), EQUAL;
    /// `a b d n`: n bits tell where a > b; M8090 if all are on.
    BkcmpGt "BKCMP>" WDP [TABLE_OR_NUMBER.by(3), TABLE.by(3), BIT_OUT.by(3), NUMBER] Run(R::CompareBlocks), Fx3(195), GxPair(0x48, 0x02, 0x0E), GREATER;
    /// `a b d n`: n bits tell where a < b; M8090 if all are on.
    BkcmpLt "BKCMP<" WDP [TABLE_OR_NUMBER.by(3), TABLE.by(3), BIT_OUT.by(3), NUMBER] Run(R::CompareBlocks), Fx3(196), GxPair(0x48, 0x04, 0x10), LESS;
    /// `a b d n`: n bits tell where a ≠ b; M8090 if all are on.
    BkcmpNe "BKCMP<>" WDP [TABLE_OR_NUMBER.by(3), TABLE.by(3), BIT_OUT.by(3), NUMBER] Run(R::CompareBlocks), Fx3(197), GxPair(0x48, 0x01, 0x0D), LESS | GREATER;
    /// `a b d n`: n bits tell where a ≤ b; M8090 if all are on.
    BkcmpLe "BKCMP<=" WDP [TABLE_OR_NUMBER.by(3), TABLE.by(3), BIT_OUT.by(3), NUMBER] Run(R::CompareBlocks), Fx3(198), GxPair(0x48, 0x05, 0x11), LESS | EQUAL;
    /// `a b d n`: n bits tell where a ≥ b; M8090 if all are on.
    BkcmpGe "BKCMP>=" WDP [TABLE_OR_NUMBER.by(3), TABLE.by(3), BIT_OUT.by(3), NUMBER] Run(R::CompareBlocks), Fx3(199), GxPair(0x48, 0x03, 0x0F), GREATER | EQUAL;
    /// `format s d`: a number as text. The format is the length and the decimals.
    Str "STR" WDP [TABLE.word().x(2), SRC, TABLE.word().x(7)] Run(R::NumberToString), Fx3(200), GxPair(0x59, 0x0E, 0x0F);
    /// `s format d`: the reverse of STR, which gives the format too.
    Val "VAL" WDP [TABLE.word().x(OPEN), TABLE.word().x(2), DST] Run(R::StringToNumber), Fx3(201), GxPair(0x59, 0x10, 0x11);
    /// `a b d`: joins two strings.
    AddStrings "$+" WP [TABLE_OR_TEXT.x(OPEN), TABLE_OR_TEXT.x(OPEN), TABLE.x(OPEN)] Run(R::JoinStrings), Fx3(202), Gx(0x49, 0x23);
    /// `s d`: the length of a string.
    Len "LEN" WP [TABLE.x(OPEN), DST] Run(R::StringLength), Fx3(203), Gx(0x59, 0x0D);
    /// `s d n`: the last n bytes of a string.
    Right "RIGHT" WP [TABLE.x(OPEN), TABLE.x(OPEN), NUMBER] Run(R::StringEnd), Fx3(204), Gx(0x59, 0x16), v::RIGHT;
    /// `s d n`: the first n bytes of a string.
    Left "LEFT" WP [TABLE.x(OPEN), TABLE.x(OPEN), NUMBER] Run(R::StringEnd), Fx3(205), Gx(0x59, 0x17), v::LEFT;
    /// `s d part`: part of a string, by a position from 1 and a count, which is -1 for the rest.
    Midr "MIDR" WP [TABLE.x(OPEN), TABLE.x(OPEN), TABLE.x(2)] Run(R::ReadMiddle), Fx3(206), Gx(0x59, 0x18);
    /// `s d part`: overwrites such a part of d with the start of s.
    Midw "MIDW" WP [TABLE.x(OPEN), TABLE.x(OPEN), TABLE.x(2)] Run(R::WriteMiddle), Fx3(207), Gx(0x59, 0x19);
    /// `pattern s d n`: the position of the first match from position n on, or 0.
    Instr "INSTR" WP [TABLE_OR_TEXT.x(OPEN), TABLE.x(OPEN), TABLE, NUMBER] Run(R::FindString), Fx3(208), Gx(0x59, 0x1A);
    /// `s d`: copies a string and the zero that ends it.
    MovString "$MOV" WP [STRING.x(OPEN), DST.x(OPEN)] Run(R::MoveString), Fx3(209), Gx(0x4C, 0x03);
    /// `d table n`: takes entry n out of a table whose first word is its count.
    Fdel "FDEL" WP [TABLE, TABLE.x(OPEN), NUMBER] Run(R::DeleteEntry), Fx3(210), Gx(0x55, 0x04);
    /// `s table n`: puts s into such a table as entry n.
    Fins "FINS" WP [TABLE_OR_NUMBER, TABLE.x(OPEN), NUMBER] Run(R::InsertEntry), Fx3(211), Gx(0x55, 0x03);
    /// `queue d n`: takes the newest value of SFWR; M8020 if the queue is then empty.
    Pop "POP" WP [DST.by(2), DST, NUMBER] Run(R::PopEntry), Fx3(212), Gx(0x63, 0x23);
    /// `d n`: shifts right; M8022 takes the last bit out.
    Sfr "SFR" WP [DST, SRC] Run(R::ShiftRight), Fx3(213), Gx(0x51, 0x00);
    /// `d n`: shifts left; M8022 takes the last bit out.
    Sfl "SFL" WP [DST, SRC] Run(R::ShiftLeft), Fx3(214), Gx(0x51, 0x01);
    /// `low high s d`: d = s, held within the limits.
    Limit "LIMIT" WDP [SRC, SRC, SRC, DST] Run(R::Limit), Fx3(256), GxPair(0x5B, 0x00, 0x01);
    /// `low high s d`: how far s is outside a dead band.
    Band "BAND" WDP [SRC, SRC, SRC, DST] Run(R::DeadBand), Fx3(257), GxPair(0x5B, 0x02, 0x03);
    /// `negative positive s d`: s plus the bias for its sign; 0 stays 0.
    Zone "ZONE" WDP [SRC, SRC, SRC, DST] Run(R::Zone), Fx3(258), GxPair(0x5B, 0x04, 0x05);
    /// `s table d`: interpolates in a table of a count and then x1, y1, x2, y2 and so on.
    Scl "SCL" WDP [SRC, DATA.x(OPEN), DST] Run(R::Scale), Fx3(259), GxPair(0x63, 0x24, 0x25), v::BY_POINT;
    /// `s d`: a sign and 5 or 10 digits as a number.
    Dabin "DABIN" WDP [TABLE.x(3), DST] Run(R::DigitsToNumber), Fx3(260), GxPair(0x59, 0x06, 0x07);
    /// `s d`: the reverse of DABIN. A zero ends it unless M8091 is on.
    Binda "BINDA" WDP [SRC, TABLE.x(4)] Run(R::NumberToDigits), Fx3(261), GxPair(0x59, 0x00, 0x01);
    /// `s table d`: SCL with every x first, and then every y.
    Scl2 "SCL2" WDP [SRC, DATA.x(OPEN), DST] Run(R::Scale), Fx3(269), GxPair(0x63, 0x2A, 0x2B), v::BY_AXIS;
    /// `station code d port`: reads an inverter's status; M8029.
    Ivck "IVCK" W [NUMBER, NUMBER, DST, NUMBER] Run(R::InverterMonitor), Fx3(270), Gx(0x5F, 0x1F);
    /// `station code s port`: sends an inverter a command; M8029.
    Ivdr "IVDR" W [NUMBER, NUMBER, SRC, NUMBER] Run(R::InverterDrive), Fx3(271), Gx(0x5F, 0x20);
    /// `station parameter d port`: reads an inverter's parameter; M8029.
    Ivrd "IVRD" W [NUMBER, NUMBER, DST.by(3), NUMBER] Run(R::InverterRead), Fx3(272), Gx(0x5F, 0x21);
    /// `station parameter s port`: writes an inverter's parameter; M8029.
    Ivwr "IVWR" W [NUMBER, NUMBER, SRC.by(3), NUMBER] Run(R::InverterWrite), Fx3(273), Gx(0x5F, 0x22);
    /// `station n table port`: writes n pairs of parameter and value; M8029.
    Ivbwr "IVBWR" W [NUMBER, NUMBER, DATA.times(2, 1), NUMBER] Run(R::InverterWriteBlock), Fx3(274), Gx(0x5F, 0x23);
    /// `station kind s d port`: sends an inverter a command and a frequency, and reads its status and a monitor; M8029.
    Ivmc "IVMC" W [NUMBER, NUMBER, DATA.x(2), DATA.x(2), NUMBER] Run(R::InverterMultiple), Fx3(275), NoToken;
    /// `station function address count data`: a Modbus request; M8029.
    Adprw "ADPRW" W [NUMBER, NUMBER, NUMBER, NUMBER, BITS_OR_VALUE.by(3)] Run(R::Modbus), Fx3(276), Gx(0x5F, 0x24);
    /// `module address d n each`: FROM over several scans, with so many words in each; M8029.
    Rbfm "RBFM" W [NUMBER, NUMBER, DATA.by(3), NUMBER, NUMBER] Run(R::MoveBuffer), Fx3(278), Gx(0x56, 0x09), v::READ;
    /// `module address s n each`: the same for TO.
    Wbfm "WBFM" W [NUMBER, NUMBER, DATA.by(3), NUMBER, NUMBER] Run(R::MoveBuffer), Fx3(279), Gx(0x56, 0x0A), v::WRITE;
    /// `table rows C d n`: n bits take the patterns of a table as the counter counts.
    Hsct "HSCT" D [DATA.word().times(3, 1), CONSTANT, COUNTER, BIT_OUT.by(4), CONSTANT] Run(R::FastPatterns), Fx3(280), Gx(0x4E, 0x0A);
    /// `R n`: copies n words from ER to R; 0 is all 32768.
    Loadr "LOADR" WP [DATA.by(1), NUMBER] Run(R::LoadFlash), Fx3(290), Gx(0x63, 0x26);
    /// `R n d`: writes a sector of R to erased ER, n words a scan, counted in d; M8029.
    Saver "SAVER" W [DATA.x(2048), NUMBER, DATA] Run(R::SaveFlash), Fx3(291), Gx(0x63, 0x27);
    /// `R n`: erases n sectors of R and ER to HFFFF.
    Initr "INITR" WP [DATA, NUMBER] Run(R::EraseFlash), Fx3(292), Gx(0x63, 0x28), v::R_AND_ER;
    /// `s m R n d`: appends m words to a log of n sectors in R and ER, counted in d; M8029 when it is full.
    Logr "LOGR" WP [TABLE.by(1), NUMBER, DATA, NUMBER, DATA] Run(R::LogToFlash), Fx3(293), Gx(0x63, 0x29);
    /// `R n`: copies n words from R to ER, erased or not; 0 is all 32768.
    Rwer "RWER" WP [DATA.by(1), NUMBER] Run(R::RewriteFlash), Fx3(294), Gx(0x63, 0x2C);
    /// `R n`: erases n sectors of ER.
    Initer "INITER" WP [DATA, NUMBER] Run(R::EraseFlash), Fx3(295), Gx(0x63, 0x2D), v::ONLY_ER;

    /// `a b`: LD on a = b.
    LdEq "LD=" WD [SRC, SRC] Compare(Load, EQUAL), Fnc(224), GxCompare(0, 0x10);
    /// `a b`: LD on a > b.
    LdGt "LD>" WD [SRC, SRC] Compare(Load, GREATER), Fnc(225), GxCompare(2, 0x10);
    /// `a b`: LD on a < b.
    LdLt "LD<" WD [SRC, SRC] Compare(Load, LESS), Fnc(226), GxCompare(4, 0x10);
    /// `a b`: LD on a ≠ b.
    LdNe "LD<>" WD [SRC, SRC] Compare(Load, LESS | GREATER), Fnc(228), GxCompare(1, 0x10);
    /// `a b`: LD on a ≤ b.
    LdLe "LD<=" WD [SRC, SRC] Compare(Load, LESS | EQUAL), Fnc(229), GxCompare(5, 0x10);
    /// `a b`: LD on a ≥ b.
    LdGe "LD>=" WD [SRC, SRC] Compare(Load, GREATER | EQUAL), Fnc(230), GxCompare(3, 0x10);
    /// `a b`: AND on a = b.
    AndEq "AND=" WD [SRC, SRC] Compare(And, EQUAL), Fnc(232), GxCompare(0, 0x11);
    /// `a b`: AND on a > b.
    AndGt "AND>" WD [SRC, SRC] Compare(And, GREATER), Fnc(233), GxCompare(2, 0x11);
    /// `a b`: AND on a < b.
    AndLt "AND<" WD [SRC, SRC] Compare(And, LESS), Fnc(234), GxCompare(4, 0x11);
    /// `a b`: AND on a ≠ b.
    AndNe "AND<>" WD [SRC, SRC] Compare(And, LESS | GREATER), Fnc(236), GxCompare(1, 0x11);
    /// `a b`: AND on a ≤ b.
    AndLe "AND<=" WD [SRC, SRC] Compare(And, LESS | EQUAL), Fnc(237), GxCompare(5, 0x11);
    /// `a b`: AND on a ≥ b.
    AndGe "AND>=" WD [SRC, SRC] Compare(And, GREATER | EQUAL), Fnc(238), GxCompare(3, 0x11);
    /// `a b`: OR on a = b.
    OrEq "OR=" WD [SRC, SRC] Compare(Or, EQUAL), Fnc(240), GxCompare(0, 0x12);
    /// `a b`: OR on a > b.
    OrGt "OR>" WD [SRC, SRC] Compare(Or, GREATER), Fnc(241), GxCompare(2, 0x12);
    /// `a b`: OR on a < b.
    OrLt "OR<" WD [SRC, SRC] Compare(Or, LESS), Fnc(242), GxCompare(4, 0x12);
    /// `a b`: OR on a ≠ b.
    OrNe "OR<>" WD [SRC, SRC] Compare(Or, LESS | GREATER), Fnc(244), GxCompare(1, 0x12);
    /// `a b`: OR on a ≤ b.
    OrLe "OR<=" WD [SRC, SRC] Compare(Or, LESS | EQUAL), Fnc(245), GxCompare(5, 0x12);
    /// `a b`: OR on a ≥ b.
    OrGe "OR>=" WD [SRC, SRC] Compare(Or, GREATER | EQUAL), Fnc(246), GxCompare(3, 0x12);
}
