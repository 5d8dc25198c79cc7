//! The library routines: every instruction that has no opcode of its own.

/// Declares a function that finds the handlers of some routines. Each is a function of its own:
/// inlined into one, they would take more flash, and every call would take the stack of them all.
macro_rules! handlers {
    ($visibility:vis fn $name:ident($routine:ident, $call:ident) { $($(#[$only:meta])* $pattern:pat => $work:expr,)* }) => {
        #[inline]
        #[allow(unused_variables)]
        $visibility fn $name(routine: Routine) -> Option<$crate::routines::Handler> {
            use Routine::*;
            Some(match routine {
                $($(#[$only])* $pattern => |$routine, $call| $work,)*
                _ => return None,
            })
        }
    };
}

mod call;
#[cfg(feature = "hardware")]
pub(crate) mod hardware;
mod ladder;
#[cfg(feature = "macros")]
mod macros;
#[cfg(feature = "hardware")]
pub(crate) mod motion;
#[cfg(feature = "hardware")]
mod serial;
#[cfg(feature = "script")]
mod simple_c;
mod values;

use core::mem::offset_of;

pub(crate) use call::{Call, Outcome, require};
use rungvm_isa::opcode::{Argument, op};
use rungvm_isa::record::Slot;
use rungvm_isa::routine::{Routine, Timing};
use zerocopy::FromZeros;
#[cfg(feature = "hardware")]
use {
    ladder::coils::{clear as clear_coil, with_coil},
    ladder::numbers::band,
    motion::{counters, positioning, speed},
    serial::{stations, transfer},
    values::{Bytes, Values},
};

use self::ladder::*;
use crate::machine::Machine;
use crate::machine::memory::{Cells, load, store};

impl Machine<'_> {
    /// Runs a routine whose drive is on.
    pub fn apply(&mut self, apply: op::Apply, arguments: &[Argument]) -> Outcome {
        let (memory, slot, options) = (self.memory, Slot::new_zeroed(), apply.options);
        let mut call = Call { machine: self, memory, arguments, options, drive: true, slot };
        Routine::from_number(apply.routine.0).map_or(Ok(()), |routine| run(routine, &mut call))
    }

    /// Runs a routine that keeps state, unless it is at rest.
    #[inline]
    pub fn track(&mut self, track: op::Track, drive: bool, arguments: &[Argument]) -> Outcome {
        let Some(routine) = Routine::from_number(track.routine.0) else { return Ok(()) };
        let cells = self.memory.cells.get(2 * usize::from(track.slot.0)..).unwrap_or_default();
        let was_driven = cells.get(offset_of!(Slot, driven)).is_some_and(|stamp| stamp.get() != 0);
        if !drive && !was_driven && routine.timing() == Timing::Tracks {
            return Ok(());
        }
        self.run_in_slot(routine, track, drive, arguments, cells)
    }

    #[inline(never)]
    fn run_in_slot(
        &mut self,
        routine: Routine,
        track: op::Track,
        drive: bool,
        arguments: &[Argument],
        cells: &Cells,
    ) -> Outcome {
        let (memory, stamp, slot) = (self.memory, self.state.clock.stamp, load(cells));
        let mut call =
            Call { machine: self, memory, arguments, options: track.options, drive, slot };
        let outcome = run(routine, &mut call);
        store(
            cells,
            Slot { routine: track.routine.0, driven: if drive { stamp } else { 0 }, ..call.slot },
        );
        outcome
    }
}

type Handler = fn(Routine, &mut Call<'_, '_>) -> Outcome;

/// Loading refuses an image that calls a routine which the build lacks.
#[inline]
fn run(routine: Routine, call: &mut Call<'_, '_>) -> Outcome {
    let handler = applied_handler(routine);
    #[cfg(feature = "float")]
    let handler = handler.or_else(|| float_handler(routine));
    #[cfg(feature = "hardware")]
    let handler = handler.or_else(|| hardware_handler(routine));
    #[cfg(feature = "script")]
    let handler = handler.or_else(|| simple_c::handler(routine));
    #[cfg(feature = "macros")]
    let handler =
        handler.or_else(|| macros::handler(routine).inspect(|_| macros::charge(routine, call)));
    handler.map_or(Ok(()), |handler| handler(routine, call))
}

handlers! {
    fn applied_handler(routine, call) {
        Move => call.map(|value| value),
        Complement => call.map(|value| !value),
        MoveDigits => moves::digits(call),
        MoveBlock => moves::block(call),
        MoveOctal => moves::octal(call),
        Fill => moves::fill(call),
        Exchange => moves::exchange(call),
        SwapBytes => call.update(moves::swap_bytes),
        ClearRange => moves::clear_range(call),
        Coil => coils::drive(call),
        ResetCoil => coils::reset(call),

        Test => numbers::test(call),
        Compare => numbers::compare(call),
        CompareBand => numbers::compare_band(call),
        Add => numbers::add(call, 1),
        Subtract => numbers::add(call, -1),
        Multiply => numbers::multiply(call),
        Divide => numbers::divide(call),
        Increment => call.update(|value| value.wrapping_add(1)),
        Decrement => call.update(|value| value.wrapping_sub(1)),
        Negate => call.update(i32::wrapping_neg),
        SquareRoot => numbers::square_root(call),
        Limit => numbers::limit(call),
        ToBcd => numbers::to_bcd(call),
        FromBcd => numbers::from_bcd(call),
        ToGray => numbers::to_gray(call),
        FromGray => numbers::from_gray(call),

        And => call.combine(|a, b| a & b),
        Or => call.combine(|a, b| a | b),
        Xor => call.combine(|a, b| a ^ b),
        Alternate => call.update(|bit| !bit),
        RotateRight | RotateLeft => bits::rotate(call, routine == RotateLeft, false),
        RotateRightCarry | RotateLeftCarry => bits::rotate(call, routine == RotateLeftCarry, true),
        ShiftRight | ShiftLeft => bits::shift(call, routine == ShiftLeft),
        Decode => bits::decode(call),
        Encode => bits::encode(call),
        CountBits => bits::count(call),
        TestBit => bits::test(call),

        ShiftBlockDown | ShiftBlockUp => tables::shift(call, routine == ShiftBlockUp),
        QueueWrite => tables::queue_write(call),
        QueueRead => tables::queue_read(call),
        Mean => tables::mean(call),
        Search => tables::search(call),
        Sort => tables::sort(call),

        SetAnnunciator => timing::set_annunciator(call),
        ResetAnnunciator => timing::reset_annunciator(call),
        TeachTimer => timing::teach(call),
        SpecialTimer => timing::special(call),
        HourMeter => timing::hour_meter(call),
        InitialState => modes::initial_state(call),
        AbsoluteDrum => sequences::absolute_drum(call),
        IncrementalDrum => sequences::incremental_drum(call),
        Ramp => sequences::ramp(call),
        RotaryTable => sequences::rotary_table(call),
        ReadAbsolute => sequences::read_absolute(call),
        Pid => pid::control(call),

        Refresh => refresh::terminals(call),
        RefreshFiltered => refresh::filtered_inputs(call),
        Matrix => keys::matrix(call),
        TenKeys => keys::ten(call),
        HexKeys => keys::sixteen(call),
        DigitSwitches => keys::digit_switches(call),
        Segments => displays::segments(call),
        LatchedDisplay => displays::latched(call),
        ArrowKeys => displays::arrow_keys(call),
        Print => displays::print(call),

        StoreAscii => text::store_ascii(call),
        MoveString => text::move_string(call),
        HexToAscii => text::hex_to_ascii(call),
        AsciiToHex => text::ascii_to_hex(call),
        CheckCode => text::check_code(call),
        Crc => text::crc(call),

        CompareTime => time_of_day::compare(call),
        CompareTimeBand => time_of_day::compare_band(call),
        AddTime => time_of_day::add(call, 1),
        SubtractTime => time_of_day::add(call, -1),
    }
}

#[cfg(feature = "float")]
handlers! {
    fn float_handler(routine, call) {
        ToFloat => float::from_integer(call),
        ToInteger => float::to_integer(call),
        FloatMove => float::copy(call),
        FloatCompare => float::compare(call),
        FloatCompareBand => float::compare_band(call),
        FloatToDecimal => float::to_decimal(call),
        FloatFromDecimal => float::from_decimal(call),
        FloatAdd => float::combine(call, |a, b| a + b),
        FloatSubtract => float::combine(call, |a, b| a - b),
        FloatMultiply => float::combine(call, |a, b| a * b),
        FloatDivide => float::divide(call),
        FloatSquareRoot => float::square_root(call),
        FloatNegate => call.update(|bits| bits ^ i32::MIN),
        Sine => float::map(call, libm::sinf),
        Cosine => float::map(call, libm::cosf),
        Tangent => float::map(call, libm::tanf),
    }
}

#[cfg(feature = "hardware")]
handlers! {
    fn hardware_handler(routine, call) {
        ReadClock => calendar::read(call),
        WriteClock => calendar::write(call),
        FastCounter => counters::enable(call),
        FastSet | FastReset => counters::arm(call, 1),
        FastBand => counters::arm(call, 2),
        Speed => speed::measure(call),
        PulseTrain => positioning::pulse_train(call),
        Pwm => positioning::pwm(call),
        RampedPulses => positioning::ramped_pulses(call),
        Home => positioning::home(call),
        SearchHome => positioning::search_home(call),
        VariablePulses => positioning::variable_pulses(call),
        MoveRelative | MoveAbsolute => positioning::travel(call, routine == MoveAbsolute),
        ReadModule => modules::read(call),
        WriteModule => modules::write(call),
        ReadAnalog => analog::read(call),
        WriteAnalog => analog::write(call),
        ReadTrimmer => analog::read_trimmer(call, 255),
        ReadTrimmerScale => analog::read_trimmer(call, 10),
        Serial | SerialOnPort => transfer::transfer(call, routine == SerialOnPort),
        InverterMonitor | InverterDrive | InverterRead | InverterWrite | InverterWriteBlock
        | InverterExternal | Modbus => stations::exchange(call, routine),
    }
}
