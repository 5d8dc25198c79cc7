//! The commands of HMI macros. Each checks all its room before it writes.
//!
//! Buffers are references that reach to the end of their area. An answer is the last operand.

mod blocks;
mod calendar;
mod decimal;
mod export;
mod files;
mod links;
mod numbers;
mod panel;
mod tables;
mod text;
mod timers;

use arrayvec::ArrayVec;
use rungvm_isa::routine::Routine;
use rungvm_isa::{Services, Type};

use super::{Call, Outcome};
use crate::hal::PanelRequest;
use crate::machine::fault::Cause;

const WORDS_PER_JUMP: u16 = 32;
/// A call of the host's file system counts as work on this many words.
const HOST_CALL_WORDS: u16 = 512;

/// A copy of a path, a command line or a number's text.
type ShortText = ArrayVec<u8, 255>;

/// Counts a command's work towards the watchdog's next look.
pub(super) fn charge(routine: Routine, call: &mut Call<'_, '_>) {
    let (cost, dog) = (cost(routine, call), &mut call.machine.watchdog);
    dog.jumps_until_look = dog.jumps_until_look.saturating_sub(cost).max(i32::MIN / 2);
}

handlers! {
    pub(super) fn handler(routine, call) {
        MoveWords => blocks::copy(call),
        FillWords => blocks::fill(call),
        Reduce => blocks::reduce(call),
        SwapWordBytes => blocks::swap(call),
        SpreadBytes => blocks::spread(call),
        GatherBytes => blocks::gather(call),

        NumberToBcd => numbers::change_base(call, 10, 16),
        NumberFromBcd => numbers::change_base(call, 16, 10),
        HexToNumber => numbers::from_hex(call),
        NumberToHex => numbers::to_hex(call),
        DigitsToText => numbers::digits(call),
        IntegerToText => numbers::integer_to_text(call),
        TextToInteger => numbers::text_to_integer(call),
        FloatToText => numbers::float_to_text(call),
        TextToFloat => numbers::text_to_float(call),

        CopyText => text::copy(call, false),
        AppendText => text::copy(call, true),
        OrderText => text::order(call),
        FindCharacter => text::find(call),
        FillBlank => text::blank(call),
        PlaceText => text::place(call),

        StartTimer => timers::start(call),
        RunTimers => timers::run(call),
        ClockToText => calendar::to_text(call),
        GetClock => calendar::get(call),
        SetClock => calendar::set(call),
        ClockStrikes => calendar::strikes(call),
        EnableLink => links::enable(call),
        LinkStatus => links::status(call),

        OpenFile => files::open(call),
        ReadFile => files::read(call),
        WriteFile => files::write(call),
        CloseFile => files::close(call),
        DeleteFile => files::by_path(call, |files, path| files.delete(path)),
        MakeFolder => files::by_path(call, |files, path| files.make_folder(path)),
        RenameFile => files::rename(call),
        DescribeVolume => files::describe_volume(call),
        ReadCell => tables::number(call),
        ReadCellText => tables::text(call),
        Export => export::export(call),

        SaveRecipe => panel::save_recipe(call),
        LoadRecipe => panel::load_recipe(call),
        RefreshRecipe => panel::tell(call, |[block]| PanelRequest::RefreshRecipe(block)),
        OpenWindow => panel::open_window(call),
        IsWindowOpen => panel::is_window_open(call),
        CloseWindow => panel::tell(call, |[screen]| PanelRequest::CloseWindow(screen)),
        JudgeKey => panel::tell(call, |[ignores]| PanelRequest::AcceptKey(ignores == 0)),
        KeypadText => panel::keypad_text(call),
        SystemService => panel::tell(call, PanelRequest::System),
        StartProgram => panel::start_program(call),
        PollProgram => panel::poll_program(call),
        PrintBytes => panel::print(call),
        PrintScreen => panel::print_screen(call),
        PlaySound => {
            panel::tell(call, |[number, times, pause]| PanelRequest::Sound { number, times, pause })
        },
        StopSound => panel::tell(call, |[]| PanelRequest::StopSound),
    }
}

/// How many jumps a routine counts for, so that under a simulated clock the watchdog ends an endless
/// loop of slow commands about as soon as one of quick ones.
fn cost(routine: Routine, call: &Call<'_, '_>) -> i32 {
    use Routine::*;
    let words = match routine {
        MoveWords | FillWords | SpreadBytes => call.word(2),
        Reduce | SwapWordBytes | FillBlank | PrintBytes => call.word(1),
        ReadFile | WriteFile => call.word(2).map(|bytes| bytes.max(HOST_CALL_WORDS)),
        SaveRecipe | LoadRecipe | Export | StartProgram => Ok(16 * HOST_CALL_WORDS),
        _ if routine.service() == Services::FILES => Ok(HOST_CALL_WORDS),
        _ => Ok(0),
    };
    i32::from(words.unwrap_or(0) / WORDS_PER_JUMP)
}

impl Call<'_, '_> {
    fn word(&self, position: usize) -> Result<u16, Cause> {
        self.count(position).map(|count| count as u16)
    }

    /// The bits of a 32-bit operand.
    fn pair(&self, position: usize) -> Result<u32, Cause> {
        Ok(self.values_of(position, 1, true)?.get(0) as u32)
    }

    fn value_type(&self, position: usize) -> Result<Type, Cause> {
        Type::from_id(self.count(position)? as u8).ok_or(Cause::OUT_OF_RANGE)
    }

    fn answer(&self, value: impl Into<u32>) -> Outcome {
        self.put(self.arguments.len().saturating_sub(1), value.into() as i32)
    }

    /// The text that an operand refers to, unless it is too long.
    fn short_text(&self, position: usize) -> Result<Option<ShortText>, Cause> {
        let mut copy = ShortText::new();
        let fits = self.span(position)?.text().bytes().all(|byte| copy.try_push(byte).is_ok());
        Ok(fits.then_some(copy))
    }

    /// Writes some bytes and a zero to an operand.
    fn put_text(&self, position: usize, text: impl Iterator<Item = u8> + Clone) -> Outcome {
        let room = self.room(position, text.clone().count() + 1)?;
        room.iter().zip(text.chain([0])).for_each(|(cell, byte)| cell.set(byte));
        Ok(())
    }
}
