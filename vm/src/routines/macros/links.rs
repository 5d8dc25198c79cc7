//! EN_LINK and LINK_STS. A link is the port of that number; link 1 without a station is the PLC.

use crate::hal::{StationError, Unavailable};
use crate::machine::fault::Cause;
use crate::routines::{Call, Outcome};

const NORMAL: u16 = 0;
const NO_RESPONSE: u16 = 5;
const REJECTED: u16 = 10;
const INVALID_ADDRESS: u16 = 11;
const INVALID_RANGE: u16 = 12;
const INVALID_REQUEST: u16 = 13;
const BUSY: u16 = 14;
const DISABLED: u16 = 16;
const INVALID_STATION: u16 = 22;
const UNAVAILABLE: u16 = u16::MAX;

/// `link station on`.
pub(crate) fn enable(call: &mut Call<'_, '_>) -> Outcome {
    let byte = |position| u8::try_from(call.count(position)?).or(Err(Cause::OUT_OF_RANGE));
    let (link, station, on) = (byte(0)?, byte(1)?, call.count(2)? != 0);
    let stations = call.machine.hal.stations().ok_or(Unavailable);
    match (link, station) {
        (1, 0) => {}
        (_, 0) => stations?.enable(link, on),
        _ => stations?.enable_station(link, station, on),
    }
    Ok(())
}

/// `link station usual answer`, where `usual` holds each link's own station, a byte each.
pub(crate) fn status(call: &mut Call<'_, '_>) -> Outcome {
    let (link, given, usual) = (call.count(0)?, call.count(1)?, call.span(2)?);
    let station = if given == 0 { Ok(usual.get(link)) } else { u8::try_from(given) };
    let status = match (call.machine.hal.stations(), station) {
        _ if (link, given) == (1, 0) => NORMAL,
        (Some(stations), Ok(station)) if (1..usual.len()).contains(&link) => {
            match stations.status(link as u8, station) {
                _ if !stations.is_enabled(link as u8, station) => DISABLED,
                Ok(()) => NORMAL,
                Err(StationError::NoAnswer) => NO_RESPONSE,
                Err(StationError::Refused(1)) => INVALID_REQUEST,
                Err(StationError::Refused(2)) => INVALID_ADDRESS,
                Err(StationError::Refused(3)) => INVALID_RANGE,
                Err(StationError::Refused(6)) => BUSY,
                Err(StationError::Refused(_)) => REJECTED,
            }
        }
        (Some(_), Err(_)) => INVALID_STATION,
        _ => UNAVAILABLE,
    };
    call.answer(status)
}
