//! The speed and format of serial devices.

use std::io;
use std::str::FromStr;
use std::time::Duration;

use mio_serial::{ClearBuffer, DataBits, SerialPort, SerialStream, StopBits};
use rungvm::{Parity, SerialFormat};

/// The speed and character format of a serial line, as `9600,7E2`.
#[derive(Clone, Copy, Debug)]
pub struct LineFormat {
    /// Characters of seven data bits are timed as if they had eight.
    pub(crate) timing: SerialFormat,
    pub(crate) data_bits: u8,
}

impl FromStr for LineFormat {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (baud, format) = text.split_once(',').unwrap_or((text, "8N1"));
        let baud = baud.parse().ok().filter(|baud| (50..=4_000_000).contains(baud));
        let baud = baud.ok_or("the speed is 50 to 4000000 baud")?;
        let [data @ (b'7' | b'8'), parity @ (b'N' | b'E' | b'O'), stop @ (b'1' | b'2')] =
            *format.to_ascii_uppercase().as_bytes()
        else {
            return Err(
                "the format is 7 or 8 data bits, parity N, E or O, and 1 or 2 stop bits, as in 8N1",
            );
        };
        let parity = match parity {
            b'E' => Parity::Even,
            b'O' => Parity::Odd,
            _ => Parity::None,
        };
        Ok(Self { timing: SerialFormat::new(baud, parity, stop - b'0'), data_bits: data - b'0' })
    }
}

impl From<SerialFormat> for LineFormat {
    fn from(timing: SerialFormat) -> Self {
        Self { timing, data_bits: 8 }
    }
}

impl LineFormat {
    /// The silence that ends a packet.
    pub(crate) fn gap(self) -> Duration {
        Duration::from_micros(self.timing.silence_us().into())
    }

    pub(super) fn open(self, name: &str) -> io::Result<SerialStream> {
        let SerialFormat { baud, parity, stop_bits, .. } = self.timing;
        let settings = mio_serial::new(name, baud)
            .data_bits(if self.data_bits == 7 { DataBits::Seven } else { DataBits::Eight })
            .stop_bits(if stop_bits == 2 { StopBits::Two } else { StopBits::One })
            .parity(match parity {
                Parity::None => mio_serial::Parity::None,
                Parity::Odd => mio_serial::Parity::Odd,
                Parity::Even => mio_serial::Parity::Even,
            });
        let device = crate::os::open_serial(name, settings)?;
        device.clear(ClearBuffer::Input)?;
        Ok(device)
    }
}
