//! The function of each routine. One that has none does not compile.

use rungvm_isa::linked;
#[cfg(feature = "float")]
use rungvm_isa::opcode::FloatOperator;
use rungvm_isa::routine::{Cost, Routine};

use super::ladder::*;
#[cfg(feature = "macros")]
use super::macros;
#[cfg(feature = "script")]
use super::simple_c;
use super::{Call, Outcome};
#[cfg(feature = "fx3u")]
use super::{
    fx3u,
    motion::{count_tables, interrupted},
};
#[cfg(feature = "hardware")]
use super::{
    motion::{counters, positioning, speed},
    serial::{stations, transfer},
};
#[cfg(feature = "macros")]
use crate::hal::PanelRequest;
use crate::machine::fault::Cause;

/// Each is a function of its own: inlined into one, they would take more flash, and every call
/// would take the stack of them all.
type Function = fn(&mut Call<'_, '_>) -> Outcome;

/// What it takes to call one routine.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub function: Function,
    pub cost: Cost,
}

/// By [`linked::row_of`].
#[allow(clippy::indexing_slicing, reason = "a bad index here fails the build")]
pub(super) static ROWS: [Row; linked::ROWS] = {
    let mut rows = [Row { function: left_out, cost: Cost { call: 0, block: 0 } }; _];
    let mut number = 0;
    while number < Routine::ALL.len() {
        let routine = Routine::ALL[number];
        if linked::has_routine(routine) {
            rows[linked::row_of(number as u8)] =
                Row { function: function(routine), cost: routine.cost() };
        }
        number += 1;
    }
    rows
};

/// Stands for a routine that this build lacks. Loading refuses an image that calls one.
fn left_out(_: &mut Call<'_, '_>) -> Outcome {
    Err(Cause::NO_HARDWARE)
}

macro_rules! functions {
    (|$call:ident| $(#[cfg($built:meta)] { $($name:ident => $work:expr,)* })*) => {
        const fn function(routine: Routine) -> Function {
            match routine {$($(
                #[cfg($built)]
                Routine::$name => |$call| $work,
                #[cfg(not($built))]
                Routine::$name => left_out,
            )*)*}
        }
    };
}

functions! { |call|
    #[cfg(feature = "applied")] {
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
        RotateRight => bits::rotate(call, false),
        RotateLeft => bits::rotate(call, true),
        RotateRightCarry => bits::rotate_through_carry(call, false),
        RotateLeftCarry => bits::rotate_through_carry(call, true),
        ShiftRight => bits::shift(call, false),
        ShiftLeft => bits::shift(call, true),
        Decode => bits::decode(call),
        Encode => bits::encode(call),
        CountBits => bits::count(call),
        TestBit => bits::test(call),

        ShiftBlockDown => tables::shift(call, false),
        ShiftBlockUp => tables::shift(call, true),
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

    #[cfg(feature = "float")] {
        ToFloat => float::from_integer(call),
        ToInteger => float::to_integer(call),
        FloatMove => float::copy(call),
        FloatCompare => float::compare(call),
        FloatCompareBand => float::compare_band(call),
        FloatToDecimal => float::to_decimal(call),
        FloatFromDecimal => float::from_decimal(call),
        FloatAdd => float::compute(call, FloatOperator::Add),
        FloatSubtract => float::compute(call, FloatOperator::Subtract),
        FloatMultiply => float::compute(call, FloatOperator::Multiply),
        FloatDivide => float::compute(call, FloatOperator::Divide),
        FloatSquareRoot => float::square_root(call),
        FloatNegate => call.update(|bits| bits ^ i32::MIN),
        Sine => float::map(call, libm::sinf),
        Cosine => float::map(call, libm::cosf),
        Tangent => float::map(call, libm::tanf),
    }

    #[cfg(feature = "hardware")] {
        ReadClock => calendar::read(call),
        WriteClock => calendar::write(call),
        FastCounter => counters::enable(call),
        FastSet => counters::arm(call, 1),
        FastReset => counters::arm(call, 1),
        FastBand => counters::arm(call, 2),
        Speed => speed::measure(call),
        PulseTrain => positioning::pulse_train(call),
        Pwm => positioning::pwm(call),
        RampedPulses => positioning::ramped_pulses(call),
        Home => positioning::home(call),
        SearchHome => positioning::search_home(call),
        VariablePulses => positioning::variable_pulses(call),
        MoveRelative => positioning::travel(call, false),
        MoveAbsolute => positioning::travel(call, true),
        ReadModule => modules::read(call),
        WriteModule => modules::write(call),
        ReadAnalog => analog::read(call),
        WriteAnalog => analog::write(call),
        ReadTrimmer => analog::read_trimmer(call, 255),
        ReadTrimmerScale => analog::read_trimmer(call, 10),
        Serial => transfer::transfer(call, false),
        SerialOnPort => transfer::transfer(call, true),
        InverterMonitor => stations::exchange(call, Routine::InverterMonitor),
        InverterDrive => stations::exchange(call, Routine::InverterDrive),
        InverterRead => stations::exchange(call, Routine::InverterRead),
        InverterWrite => stations::exchange(call, Routine::InverterWrite),
        InverterWriteBlock => stations::exchange(call, Routine::InverterWriteBlock),
        InverterExternal => stations::exchange(call, Routine::InverterExternal),
        Modbus => stations::exchange(call, Routine::Modbus),
    }

    #[cfg(feature = "fx3u")] {
        InterruptedMove => interrupted::travel(call),
        EmptyTableRow => positioning::empty_table_row(call),
        FastPatterns => count_tables::arm(call, Routine::FastPatterns),
        FastTable => count_tables::arm(call, Routine::FastTable),
        MoveCounter => counters::copy(call),
        InverterMultiple => stations::exchange(call, Routine::InverterMultiple),

        SumWords => fx3u::blocks::sum(call),
        AddBlocks => fx3u::blocks::add(call),
        CompareBlocks => fx3u::blocks::compare(call),
        SplitWords => fx3u::packing::split_words(call),
        JoinBytes => fx3u::packing::join_bytes(call),
        SplitNibbles => fx3u::packing::split_nibbles(call),
        JoinNibbles => fx3u::packing::join_nibbles(call),
        PushIndexes => fx3u::indexes::push(call),
        PopIndexes => fx3u::indexes::pop(call),
        SortRows => fx3u::tables::sort(call),
        DeleteEntry => fx3u::tables::delete(call),
        InsertEntry => fx3u::tables::insert(call),
        PopEntry => fx3u::tables::pop(call),

        FlaggedArithmetic => fx3u::numbers::flagged(call),
        DeadBand => fx3u::numbers::dead_band(call),
        Zone => fx3u::numbers::zone(call),
        Random => fx3u::numbers::random(call),
        TimeToSeconds => fx3u::numbers::to_seconds(call),
        SecondsToTime => fx3u::numbers::from_seconds(call),
        Scale => fx3u::scaling::scale(call),
        FloatFunction => fx3u::float_functions::compute(call),

        NumberToString => fx3u::numerals::to_string(call),
        StringToNumber => fx3u::numerals::from_string(call),
        NumberToDigits => fx3u::numerals::to_digits(call),
        DigitsToNumber => fx3u::numerals::from_digits(call),
        FloatToString => fx3u::float_numerals::to_string(call),
        StringToFloat => fx3u::float_numerals::from_string(call),
        JoinStrings => fx3u::strings::join(call),
        StringLength => fx3u::strings::length(call),
        StringEnd => fx3u::strings::end(call),
        ReadMiddle => fx3u::strings::read_middle(call),
        WriteMiddle => fx3u::strings::write_middle(call),
        FindString => fx3u::strings::find(call),
        ReadComment => fx3u::strings::comment(call),

        LoadFlash => fx3u::flash::load(call),
        SaveFlash => fx3u::flash::save(call),
        EraseFlash => fx3u::flash::erase(call),
        LogToFlash => fx3u::flash::log(call),
        RewriteFlash => fx3u::flash::rewrite(call),
        MoveBuffer => fx3u::buffers::move_in_parts(call),
        FetchBuffer => fx3u::buffers::fetch(call),
        StoreBuffer => fx3u::buffers::write_back(call),

        StartDuty => fx3u::each_scan::start_duty(call),
        RunDuties => fx3u::each_scan::run_duties(call),
        CatchPulse => fx3u::each_scan::catch_pulse(call),
        CountRing => fx3u::each_scan::count_ring(call),
    }

    #[cfg(feature = "script")] {
        CopyBytes => simple_c::blocks::copy(call),
        FillBytes => simple_c::blocks::fill(call),
        FindBytes => simple_c::blocks::find(call),
        PackBits => simple_c::blocks::pack_bits(call),
        CrcOfBytes => simple_c::blocks::crc(call),
        Format => simple_c::blocks::format(call),
        TextLength => simple_c::blocks::text_length(call),
        JoinText => simple_c::blocks::join_text(call),
        CutText => simple_c::blocks::cut_text(call),
        CompareText => simple_c::blocks::compare_text(call),
        RefreshOutput => refresh::one_output(call),
        CountTime => simple_c::timers::count(call),
        Every => simple_c::timers::every(call),
        Uptime => simple_c::timers::uptime(call),
    }

    #[cfg(all(feature = "script", feature = "hardware"))] {
        Send => simple_c::channels::send(call),
        Receive => simple_c::channels::receive(call),
        IsSending => simple_c::channels::is_sending(call),
        Measure => simple_c::inputs::measure(call),
        CountInputs => simple_c::inputs::count(call),
        Ask => simple_c::requests::ask(call),
    }

    #[cfg(feature = "macros")] {
        MoveWords => macros::blocks::copy(call),
        FillWords => macros::blocks::fill(call),
        Reduce => macros::blocks::reduce(call),
        SwapWordBytes => macros::blocks::swap(call),
        SpreadBytes => macros::blocks::spread(call),
        GatherBytes => macros::blocks::gather(call),

        NumberToBcd => macros::numbers::change_base(call, 10, 16),
        NumberFromBcd => macros::numbers::change_base(call, 16, 10),
        HexToNumber => macros::numbers::from_hex(call),
        NumberToHex => macros::numbers::to_hex(call),
        DigitsToText => macros::numbers::digits(call),
        IntegerToText => macros::numbers::integer_to_text(call),
        TextToInteger => macros::numbers::text_to_integer(call),
        FloatToText => macros::numbers::float_to_text(call),
        TextToFloat => macros::numbers::text_to_float(call),

        CopyText => macros::text::copy(call, false),
        AppendText => macros::text::copy(call, true),
        OrderText => macros::text::order(call),
        FindCharacter => macros::text::find(call),
        FillBlank => macros::text::blank(call),
        PlaceText => macros::text::place(call),

        StartTimer => macros::timers::start(call),
        RunTimers => macros::timers::run(call),
        ClockToText => macros::calendar::to_text(call),
        GetClock => macros::calendar::get(call),
        SetClock => macros::calendar::set(call),
        ClockStrikes => macros::calendar::strikes(call),
        EnableLink => macros::links::enable(call),
        LinkStatus => macros::links::status(call),

        OpenFile => macros::files::open(call),
        ReadFile => macros::files::read(call),
        WriteFile => macros::files::write(call),
        CloseFile => macros::files::close(call),
        DeleteFile => macros::files::by_path(call, |files, path| files.delete(path)),
        MakeFolder => macros::files::by_path(call, |files, path| files.make_folder(path)),
        RenameFile => macros::files::rename(call),
        DescribeVolume => macros::files::describe_volume(call),
        ReadCell => macros::tables::number(call),
        ReadCellText => macros::tables::text(call),
        Export => macros::export::export(call),

        SaveRecipe => macros::panel::save_recipe(call),
        LoadRecipe => macros::panel::load_recipe(call),
        RefreshRecipe => macros::panel::tell(call, |[block]| PanelRequest::RefreshRecipe(block)),
        OpenWindow => macros::panel::open_window(call),
        IsWindowOpen => macros::panel::is_window_open(call),
        CloseWindow => macros::panel::tell(call, |[screen]| PanelRequest::CloseWindow(screen)),
        JudgeKey => macros::panel::tell(call, |[ignores]| PanelRequest::AcceptKey(ignores == 0)),
        KeypadText => macros::panel::keypad_text(call),
        SystemService => macros::panel::tell(call, PanelRequest::System),
        StartProgram => macros::panel::start_program(call),
        PollProgram => macros::panel::poll_program(call),
        PrintBytes => macros::panel::print(call),
        PrintScreen => macros::panel::print_screen(call),
        PlaySound => macros::panel::play_sound(call),
        StopSound => macros::panel::tell(call, |[]| PanelRequest::StopSound),
    }
}
