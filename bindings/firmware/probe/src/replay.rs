//! Runs programs on made-up inputs and packets, and prints a hash of the whole state after every
//! scan. Two machines that print the same have computed the same.

use core::ffi::CStr;

use rungvm::hal::{Calendar, Channel, Channels, Received, Unavailable};
use rungvm::{Hal, Image, Inputs, Outputs, Vm};

use crate::Buffer;
use crate::system::io::Write;
use crate::system::println;

const SCANS: usize = 120;
const TERMINAL_BYTES: usize = 8;

struct Plant {
    seed: u32,
    now_us: u64,
    inputs: [u8; TERMINAL_BYTES],
    hash: u32,
}

impl Plant {
    fn random(&mut self) -> u32 {
        self.seed ^= self.seed << 13;
        self.seed ^= self.seed >> 17;
        self.seed ^= self.seed << 5;
        self.seed
    }

    /// FNV-1a, with a rotation so that the high bits of words mix too.
    fn absorb(&mut self, word: u32) {
        self.hash = (self.hash.rotate_left(5) ^ word).wrapping_mul(16_777_619);
    }
}

impl Hal for Plant {
    /// Time passes within a scan too, so that the watchdog soon ends an endless loop.
    fn now_us(&mut self) -> u64 {
        self.now_us += 2000;
        self.now_us
    }

    /// Each input changes in about one scan of four.
    fn read_inputs(&mut self, inputs: &mut Inputs<'_>) {
        for byte in 0..TERMINAL_BYTES {
            let [one, other, ..] = self.random().to_le_bytes();
            self.inputs[byte] ^= one & other;
            inputs.set_byte(8 * byte, self.inputs[byte]);
        }
    }

    fn write_outputs(&mut self, outputs: &Outputs<'_>) {
        (0..TERMINAL_BYTES).for_each(|byte| self.absorb(outputs.byte(8 * byte).into()));
    }

    fn calendar(&mut self) -> Option<&mut dyn Calendar> {
        Some(self)
    }

    fn channels(&mut self) -> Option<&mut dyn Channels> {
        Some(self)
    }
}

impl Calendar for Plant {
    fn seconds(&mut self) -> i64 {
        1_772_353_800 + (self.now_us / 1_000_000) as i64
    }

    fn set_seconds(&mut self, seconds: i64) {
        self.absorb(seconds as u32);
    }
}

impl Channels for Plant {
    fn send(
        &mut self,
        channel: Channel,
        packet: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), Unavailable> {
        self.send_to(channel, &[], packet)
    }

    fn send_to(
        &mut self,
        channel: Channel,
        number: &[u8],
        packet: &mut dyn Iterator<Item = u8>,
    ) -> Result<(), Unavailable> {
        self.absorb(channel as u32);
        number.iter().copied().chain(packet).for_each(|byte| self.absorb(byte.into()));
        Ok(())
    }

    fn receive(&mut self, _: Channel) -> Option<Received> {
        let random = self.random();
        match random % 16 {
            0 => Some(Received::End),
            4 | 8 | 12 => Some(Received::Byte((random >> 24) as u8)),
            _ => None,
        }
    }
}

/// Prints a line for each of `0.rvm`, `1.rvm` and so on.
pub fn all() {
    let (mut image, mut ram) = (Buffer([0; 1 << 17]), Buffer([0; 1 << 19]));
    for number in 0.. {
        let mut name = [0; 16];
        write!(name.as_mut_slice(), "{number}.rvm").unwrap();
        let Some(image) = image.read(CStr::from_bytes_until_nul(&name).unwrap()) else { return };
        let mut vm = Vm::new(Image::verify(image).unwrap(), &mut ram.0).unwrap();
        let mut plant = Plant { seed: 1, now_us: 0, inputs: [0; _], hash: 0 };
        let hashes: [u32; SCANS] = core::array::from_fn(|_| {
            plant.now_us += 1000 + u64::from(plant.random() % 50_000);
            let outcome = vm.scan(&mut plant);
            plant.absorb(outcome.is_err().into());
            let (words, rest) = vm.ram().as_chunks();
            words.iter().for_each(|&word| plant.absorb(u32::from_le_bytes(word)));
            rest.iter().for_each(|&byte| plant.absorb(byte.into()));
            core::mem::take(&mut plant.hash)
        });
        let mut line = [0; 9 * SCANS];
        for (mut place, hash) in line.chunks_mut(9).zip(hashes) {
            write!(place, "{hash:08x} ").unwrap();
        }
        println!("{}", str::from_utf8(&line).unwrap());
    }
}
