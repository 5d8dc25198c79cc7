//! Packets on the UART, by SMS and over GPRS.

use arrayvec::ArrayVec;
use rungvm_isa::opcode::Line;
use rungvm_isa::record::Inbox;

use crate::hal::{Channel, Received, Unavailable};
use crate::machine::fault::Cause;
use crate::machine::memory::{Cells, clear, load, store};
use crate::routines::{Call, Outcome};

const MAX_NUMBER: usize = 32;
/// A host that never runs out of bytes must not hold the scan up.
const MAX_READS: usize = 8192;

fn channel(call: &Call<'_, '_>) -> Result<Channel, Cause> {
    Ok(match Line::from_number(call.count(0)? as u16).ok_or(Cause::OUT_OF_RANGE)? {
        Line::Uart => Channel::Uart,
        Line::Sms => Channel::Sms,
        Line::Gprs => Channel::Gprs,
        Line::Phone => Channel::Phone,
    })
}

/// `line block count [number]`.
pub(crate) fn send(call: &mut Call<'_, '_>) -> Outcome {
    let (channel, packet) = (channel(call)?, call.block(1, call.count(2)?)?);
    if call.arguments.len() <= 3 {
        let channels = call.machine.hal.channels().ok_or(Unavailable)?;
        if packet.len() > 0 {
            channels.send(channel, &mut packet.bytes())?;
        }
        return Ok(());
    }
    let mut number = ArrayVec::<u8, MAX_NUMBER>::new();
    call.text(3)?
        .bytes()
        .try_for_each(|digit| number.try_push(digit))
        .or(Err(Cause::OUT_OF_RANGE))?;
    Ok(call.machine.hal.channels().ok_or(Unavailable)?.send_to(
        channel,
        &number,
        &mut packet.bytes(),
    )?)
}

/// `line answer`.
pub(crate) fn is_sending(call: &mut Call<'_, '_>) -> Outcome {
    let channel = channel(call)?;
    let busy = call.machine.hal.channels().ok_or(Unavailable)?.is_sending(channel);
    call.put(1, busy.into())
}

/// Appends to a string, as far as that leaves room for its zero.
fn append(text: &Cells, length: &mut zerocopy::little_endian::U16, byte: u8) {
    if let Some([place, end]) = text.get(length.get().into()..).and_then(<[_]>::first_chunk) {
        place.set(byte);
        end.set(0);
        *length += 1;
    }
}

/// `line inbox buffer number silence_us is_handled answer`: takes in at most one packet, and tells
/// whether it is whole. It ends where the host says so, or after the silence if that is not 0.
pub(crate) fn receive(call: &mut Call<'_, '_>) -> Outcome {
    let (channel, cells, is_handled) = (channel(call)?, call.cells(1)?, call.count(5)? != 0);
    let [buffer, number] = [2, 3].map(|position| {
        call.span(position).ok().and_then(|span| span.writable()).unwrap_or_default()
    });
    let (silence_us, scan_us) =
        (call.values_of(4, 1, true)?.unsigned(0), call.machine.state.clock.tick().elapsed_us);
    let (mut inbox, channels) =
        (load::<Inbox>(cells), call.machine.hal.channels().ok_or(Unavailable)?);

    let lost = channels.overruns(channel);
    inbox.overruns.set(inbox.overruns.get().wrapping_add(lost).wrapping_sub(inbox.lost_seen.get()));
    inbox.lost_seen.set(lost);
    inbox.silent_us.set(inbox.silent_us.get().saturating_add(scan_us));
    let mut has_ended = false;
    for received in core::iter::from_fn(|| channels.receive(channel)).take(MAX_READS) {
        if inbox.is_arriving == 0 {
            // The end of a packet that silence had ended already.
            if received == Received::End && silence_us != 0 {
                continue;
            }
            let overwrites = inbox.flag != 0 && !is_handled;
            inbox.overruns.set(inbox.overruns.get().wrapping_add(overwrites.into()));
            (inbox.is_arriving, inbox.flag, inbox.length, inbox.number_length) =
                (1.into(), 0.into(), 0.into(), 0.into());
            // A search over a fixed length must find nothing of the packet before.
            [buffer, number].into_iter().for_each(clear);
        }
        inbox.silent_us.set(0);
        match received {
            Received::Byte(byte) => append(buffer, &mut inbox.length, byte),
            Received::Sender(digit) => append(number, &mut inbox.number_length, digit),
            Received::End => has_ended = true,
        }
        if has_ended {
            break;
        }
    }
    let is_whole =
        has_ended || (inbox.is_arriving != 0 && silence_us != 0 && inbox.silent_us >= silence_us);
    if is_whole {
        (inbox.is_arriving, inbox.flag) = (0.into(), 1.into());
    }
    store(cells, inbox);
    call.put(6, is_whole.into())
}
