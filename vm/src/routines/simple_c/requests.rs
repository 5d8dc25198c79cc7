//! Requests to other stations, taking turns on a port with those of the ladder.

use core::task::Poll;

use rungvm_isa::record::{Question, status};

use crate::hal::{Request, StationError, Unavailable};
use crate::machine::fault::Cause;
use crate::machine::memory::{load, store};
use crate::machine::span::Span;
use crate::routines::call::require;
use crate::routines::serial::stations::{MAX_WORDS, WAITING, claim};
use crate::routines::{Call, Outcome};

/// `question`: while its status is busy, carries it on. Registers are two bytes of its data each,
/// and coils one. Function 0 is a host-link command, whose reply is text.
pub(crate) fn ask(call: &mut Call<'_, '_>) -> Outcome {
    let cells = call.cells(0)?;
    let question: Question = load(cells);
    let was_waiting = core::mem::take(&mut call.slot.phase) == WAITING;
    if question.status != status::BUSY {
        return Ok(());
    }
    let outcome = carry_on(call, &question, was_waiting);
    let status = match outcome {
        Ok(Poll::Pending) => status::BUSY,
        Ok(Poll::Ready(Ok(()))) => status::DONE,
        Ok(Poll::Ready(Err(StationError::Refused(code)))) => status::REFUSED + u16::from(code),
        Ok(Poll::Ready(Err(_))) => status::NO_ANSWER,
        Err(_) => status::NOT_SENT,
    };
    store(cells, Question { status: status.into(), ..question });
    outcome.map(drop)
}

fn carry_on(
    call: &mut Call<'_, '_>,
    question: &Question,
    was_waiting: bool,
) -> Result<Poll<Result<(), StationError>>, Cause> {
    let byte = |field: zerocopy::little_endian::U16| {
        u8::try_from(field.get()).or(Err(Cause::OUT_OF_RANGE))
    };
    let (port, station, function) =
        (byte(question.port)?, byte(question.station)?, byte(question.function)?);
    let (count, is_bits) = (usize::from(question.count), matches!(function, 1 | 2 | 5 | 15));
    let (bytes, words) = match function {
        0 => (count, count.div_ceil(2)),
        1 | 2 | 5 | 15 => (count, count.div_ceil(16)),
        _ => (2 * count, count),
    };
    require(matches!(function, 0..=4 | 15 | 16) || (matches!(function, 5 | 6) && count == 1))?;
    require((1..=MAX_WORDS).contains(&words))?;
    let span =
        |reference| Span::of(call.machine.image, call.memory, reference).ok_or(Cause::OUT_OF_RANGE);
    let (data, reply) =
        (span(question.data)?.part(0..bytes).ok_or(Cause::OUT_OF_RANGE)?, span(question.reply));
    let (stamp, mut buffer) = (call.machine.state.clock.stamp, [0; MAX_WORDS]);
    let stations = call.machine.hal.stations().ok_or(Unavailable)?;

    if was_waiting {
        let read =
            buffer.get_mut(..if function == 0 { MAX_WORDS } else { words }).unwrap_or_default();
        if let Poll::Ready(result) = stations.poll(port, read) {
            let bytes = read.iter().flat_map(|word| word.to_le_bytes());
            match function {
                _ if result.is_err() => {}
                0 => {
                    let room = reply?.writable().unwrap_or_default();
                    let text =
                        bytes.take_while(|&byte| byte != 0).take(room.len().saturating_sub(1));
                    room.iter().zip(text.chain([0])).for_each(|(cell, byte)| cell.set(byte));
                }
                1 | 2 => {
                    let bits = bytes.flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1));
                    data.writable()
                        .unwrap_or_default()
                        .iter()
                        .zip(bits)
                        .for_each(|(cell, bit)| cell.set(bit));
                }
                3 | 4 => data
                    .writable()
                    .unwrap_or_default()
                    .iter()
                    .zip(bytes)
                    .for_each(|(cell, byte)| cell.set(byte)),
                _ => {}
            }
            return Ok(Poll::Ready(result));
        }
    } else if claim(call.memory, port, stamp) {
        let written = buffer
            .get_mut(..if (1..=4).contains(&function) { 0 } else { words })
            .unwrap_or_default();
        for (index, word) in written.iter_mut().enumerate() {
            let bits = (0..16).map(|bit| u16::from(data.get(16 * index + bit) != 0) << bit);
            *word = if is_bits {
                bits.sum()
            } else {
                u16::from_le_bytes([data.get(2 * index), data.get(2 * index + 1)])
            };
        }
        let request = match function {
            0 => Request::HostCommand(count as u16),
            _ => Request::Modbus { function, address: question.address.get(), count: count as u16 },
        };
        stations.start(port, station, request, written)?;
    } else {
        return Ok(Poll::Pending);
    }
    (call.slot.phase, call.slot.unit, call.slot.values) =
        (WAITING, port, [0, stamp.into(), 0].map(Into::into));
    Ok(Poll::Pending)
}
