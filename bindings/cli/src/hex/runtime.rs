//! What a firmware's [`Descriptor`] says.

use std::collections::HashSet;
use std::ops::Range;

use rungvm::link::{Config, Protocol};
use rungvm::{Features, Protocols, Services};
use rungvm_compiler::{Diagnostic, Program};
use rungvm_embedded::Descriptor;
use rungvm_isa::linked::{self, Numbers};
use rungvm_isa::opcode::Instruction;

use super::flash::Flash;

pub struct Runtime {
    /// The latest format that it runs.
    pub image_version: u32,
    features: Features,
    pub services: Services,
    ram_bytes: u32,
    /// The flash that it reads its image from.
    pub program: Range<u32>,
    protocols: Protocols,
    routines: Numbers,
    opcodes: Numbers,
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
        if !(1..=Descriptor::VERSION).contains(&version) {
            return Err(format!(
                "its descriptor has version {version}, which this release of rungvm does not know"
            ));
        }
        let mut runtime = Self {
            image_version: word(1)?,
            features: Features::from_bits_retain(word(2)?),
            services: Services::from_bits_retain(word(3)?),
            ram_bytes: word(4)?,
            program: word(5)?..word(6)?,
            protocols: Protocols::all(),
            routines: Numbers::ALL,
            opcodes: Numbers::ALL,
        };
        if version >= 2 {
            runtime.protocols = Protocols::from_bits_retain(word(7)?);
            let sets = [&mut runtime.routines, &mut runtime.opcodes];
            let words = sets.into_iter().flat_map(|set| set.0.as_chunks_mut().0);
            for (number, bytes) in (8..).zip(words) {
                *bytes = word(number)?.to_le_bytes();
            }
        }
        let Range { start, end } = runtime.program;
        let is_image = |magic| magic == u32::from_le_bytes(*b"RGVM");
        if flash.has_any(start..end) && !flash.word(start).is_some_and(is_image) {
            return Err(format!(
                "the flash for the program, {start:#x} to {end:#x}, holds something else"
            ));
        }
        Ok(runtime)
    }

    /// Each routine and opcode that it lacks, with an error at the first use. Only a debug image has
    /// the exact place of an opcode.
    pub fn missing_instructions(&self, program: &Program) -> Vec<(String, Diagnostic)> {
        let (image, mut reported) = (program.image(), HashSet::new());
        let errors = image.instructions().filter_map(|(offset, instruction)| {
            let missing =
                self.missing_for(&instruction).filter(|it| reported.insert(it.clone()))?;
            let why = format!("this needs {missing}, which the runtime lacks");
            Some((missing, Diagnostic::error(program.locate(image.place(offset)), why)))
        });
        errors.collect()
    }

    fn missing_for(&self, instruction: &Instruction<'_>) -> Option<String> {
        if let Some(routine) = instruction.routine() {
            let has_it =
                self.routines.contains(routine as u8) && self.features.contains(routine.feature());
            if !has_it {
                return Some(format!("the routine {routine:?}"));
            }
        }
        let opcode = instruction.opcode;
        let has_it = self.opcodes.contains(opcode as u8)
            && self.features.contains(opcode.class().features());
        (linked::can_be_cut(opcode) && !has_it).then(|| format!("the opcode {opcode:?}"))
    }

    /// The protocol that a project names for its slave port, if the runtime lacks it.
    fn missing_protocol(&self, program: &Program) -> Option<Protocols> {
        let protocol = Config::of(program.image()).ok()?.protocol;
        let missing = protocol.family().difference(self.protocols);
        (protocol != Protocol::Auto && !missing.is_empty()).then_some(missing)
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
        if let Some(missing) = self.missing_protocol(program) {
            return Err(format!("the project names a protocol that this runtime lacks: {missing}"));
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
