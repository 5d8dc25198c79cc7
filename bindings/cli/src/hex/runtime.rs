//! What a firmware's [`Descriptor`] says.

use std::ops::Range;

use rungvm::{Features, Services};
use rungvm_compiler::Program;
use rungvm_embedded::Descriptor;

use super::flash::Flash;

pub struct Runtime {
    /// The latest format that it runs.
    pub image_version: u32,
    features: Features,
    pub services: Services,
    ram_bytes: u32,
    /// The flash that it reads its image from.
    pub program: Range<u32>,
}

impl Runtime {
    pub fn find(flash: &Flash) -> Result<Self, String> {
        let found = flash.find(&Descriptor::MAGIC);
        let address = match found[..] {
            [address] => address,
            [] => return Err("this firmware is no rungvm runtime: it has no descriptor".into()),
            [first, second, ..] => {
                return Err(format!("it has two descriptors, at {first:#x} and {second:#x}"));
            }
        };
        let word = |number: u32| {
            let at = address.checked_add(Descriptor::MAGIC.len() as u32 + 4 * number);
            at.and_then(|at| flash.word(at))
                .ok_or_else(|| format!("the descriptor at {address:#x} is cut short"))
        };
        let version = word(0)?;
        if version != Descriptor::VERSION {
            return Err(format!(
                "its descriptor has version {version}, which this release of rungvm does not know"
            ));
        }
        let runtime = Self {
            image_version: word(1)?,
            features: Features::from_bits_retain(word(2)?),
            services: Services::from_bits_retain(word(3)?),
            ram_bytes: word(4)?,
            program: word(5)?..word(6)?,
        };
        let Range { start, end } = runtime.program;
        let is_image = |magic| magic == u32::from_le_bytes(*b"RGVM");
        if flash.has_any(start..end) && !flash.word(start).is_some_and(is_image) {
            return Err(format!(
                "the flash for the program, {start:#x} to {end:#x}, holds something else"
            ));
        }
        Ok(runtime)
    }

    /// Whether it can run a program.
    pub fn check(&self, program: &Program) -> Result<(), String> {
        let image = program.image();
        if u32::from(image.version()) > self.image_version {
            return Err(format!(
                "this runtime runs images up to format {}, but the program's has format {}",
                self.image_version,
                image.version()
            ));
        }
        let missing = image.features().difference(self.features);
        if !missing.is_empty() {
            return Err(format!("the program needs features that this runtime lacks: {missing}"));
        }
        let memories = [
            ("flash", image.size(), self.program.len()),
            ("RAM", image.ram_size(), self.ram_bytes as usize),
        ];
        match memories.into_iter().find(|(_, needed, room)| needed > room) {
            Some((memory, needed, room)) => Err(format!(
                "the program needs {needed} bytes of {memory}, but this runtime has {room} for it"
            )),
            None => Ok(()),
        }
    }
}
