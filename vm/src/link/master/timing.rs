//! How long a master leaves a serial line alone.

use crate::{Parity, SerialFormat};

/// How long stations get to carry out a broadcast.
const TURNAROUND_US: u64 = 100_000;
/// A line of unknown format is taken for one of this speed, with 11 bits to a character.
const ASSUMED_BAUD: u32 = 9600;
/// The silence of such a line, to the millisecond.
const ASSUMED_SILENCE_US: u32 = 4_000;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Timing {
    /// `None` unless the host has told it.
    pub format: Option<SerialFormat>,
}

impl Timing {
    /// The silence before an RTU request.
    pub fn silence_us(self) -> u64 {
        self.format.map_or(ASSUMED_SILENCE_US, SerialFormat::silence_us).into()
    }

    /// From handing a frame over until it has left the wire. Its host may first wait for a silence.
    fn wire_us(self, frame_bytes: u16) -> u64 {
        let format = self.format.unwrap_or(SerialFormat::new(ASSUMED_BAUD, Parity::Even, 1));
        self.silence_us() + u64::from(frame_bytes) * u64::from(format.character_us())
    }

    /// From handing a frame over until another can follow it.
    pub fn sending_us(self, frame_bytes: u16) -> u64 {
        self.wire_us(frame_bytes) + self.silence_us()
    }

    /// From handing a broadcast over to the next request.
    pub fn broadcast_us(self, frame_bytes: u16) -> u64 {
        self.wire_us(frame_bytes) + TURNAROUND_US
    }
}
