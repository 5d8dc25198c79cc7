//! The queues of a UART that sends one byte at a time.

use std::collections::VecDeque;
use std::sync::Mutex;

use embedded_hal_nb::{nb, serial};
use embedded_io::{Read, ReadReady, Write};
use rungvm_embedded::{NbUart, SerialBuffer};

struct Wire {
    incoming: VecDeque<u8>,
    shifting: Option<u8>,
    /// Bytes that have left, between `<` and `>` for the driver of the line.
    seen: Vec<u8>,
}

static WIRE: Mutex<Wire> =
    Mutex::new(Wire { incoming: VecDeque::new(), shifting: None, seen: Vec::new() });
static BUFFER: SerialBuffer<NbUart<Hardware>> = SerialBuffer::new();

struct Hardware;

impl serial::ErrorType for Hardware {
    type Error = serial::ErrorKind;
}

impl serial::Read for Hardware {
    fn read(&mut self) -> nb::Result<u8, Self::Error> {
        WIRE.lock().unwrap().incoming.pop_front().ok_or(nb::Error::WouldBlock)
    }
}

impl serial::Write for Hardware {
    fn write(&mut self, byte: u8) -> nb::Result<(), Self::Error> {
        self.flush()?;
        WIRE.lock().unwrap().shifting = Some(byte);
        Ok(())
    }

    fn flush(&mut self) -> nb::Result<(), Self::Error> {
        WIRE.lock().unwrap().shifting.map_or(Ok(()), |_| Err(nb::Error::WouldBlock))
    }
}

fn finish_a_byte() {
    let mut wire = WIRE.lock().unwrap();
    let byte = wire.shifting.take();
    wire.seen.extend(byte);
    drop(wire);
    BUFFER.exchange();
}

#[test]
fn the_driver_is_on_from_the_first_bit_to_the_last_and_a_flood_loses_its_end() {
    let mark = |is_sending| WIRE.lock().unwrap().seen.push(if is_sending { b'<' } else { b'>' });
    let mut port = BUFFER.attach(NbUart(Hardware), mark);
    port.write_all(b"abc").unwrap();
    for seen in ["<", "<a", "<ab", "<abc>", "<abc>"] {
        assert_eq!(WIRE.lock().unwrap().seen, seen.as_bytes());
        finish_a_byte();
    }

    WIRE.lock().unwrap().incoming.extend((0..=255).chain([9; 10]));
    BUFFER.exchange();
    BUFFER.exchange();
    let mut received = [0; 256];
    port.read_exact(&mut received).unwrap();
    assert!(received.into_iter().eq(0..=255) && !port.read_ready().unwrap());
}
