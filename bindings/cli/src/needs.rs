//! `rungvm needs`: what a runtime must have for some programs, as arguments for Cargo.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::PathBuf;

use rungvm::link::{Config, PortSettings};
use rungvm::{Features, Image, Protocols};
use rungvm_compiler::Sources;
use rungvm_isa::linked;
use rungvm_isa::opcode::Opcode;
use rungvm_isa::routine::Routine;

use crate::inspect::compile;
use crate::outcome::Outcome;

/// The serial protocols that a project asks its slave port to answer; none if it does not say.
fn slave_protocols(image: &Image<'_>) -> Protocols {
    let config = Config::of(image).ok().filter(|_| !image.links().is_empty());
    config.map_or(Protocols::empty(), |config| config.protocol.family())
}

/// Prints one argument a line, and none has a space, so that any shell can pass them on.
pub fn print(paths: &[PathBuf]) -> Outcome {
    let mut features = Features::empty();
    let (mut routines, mut opcodes) = (BTreeSet::new(), BTreeSet::new());
    let mut protocols = Protocols::empty();
    let mut has_master = false;
    for path in paths {
        let program = compile(&Sources::read(path)?, false, false)?;
        let image = program.image();
        features |= image.features();
        for (_, instruction) in image.instructions() {
            routines.extend(instruction.routine().map(|routine| Routine::NAMES[routine as usize]));
            if linked::can_be_cut(instruction.opcode) {
                opcodes.insert(Opcode::NAMES[instruction.opcode as usize]);
            }
        }
        protocols |= slave_protocols(image);
        has_master |= PortSettings::of(image).next().is_some();
    }

    let protocols: Vec<_> = protocols.iter_names().map(|(name, _)| name.to_lowercase()).collect();
    let features = features.iter_names().map(|(name, _)| name.to_lowercase());
    let links = protocols.iter().map(String::as_str).chain(has_master.then_some("master"));
    let features = features.chain(links.map(|name| format!("link-{name}")));

    let mut out = io::stdout().lock();
    writeln!(out, "--no-default-features")?;
    for feature in features {
        writeln!(out, "--features=rungvm/{feature}")?;
    }
    writeln!(out, "--config=env.RUNGVM_ROUTINES='{}'", Vec::from_iter(routines).join(","))?;
    writeln!(out, "--config=env.RUNGVM_OPCODES='{}'", Vec::from_iter(opcodes).join(","))?;
    if !protocols.is_empty() {
        // A project has no word on these two, and they are linked only where a port serves them.
        writeln!(out, "--config=env.RUNGVM_PROTOCOLS='{},fx,mc'", protocols.join(","))?;
    }
    Ok(())
}
