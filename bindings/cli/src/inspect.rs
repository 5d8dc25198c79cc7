//! `rungvm check` and `rungvm list`.

use std::io::{self, Write};
use std::path::Path;

use rungvm_compiler::{Options, Program, Sources};

use crate::outcome::{Outcome, tell};

/// Compiles a program, and shows its warnings.
pub fn compile(sources: &Sources, debug: bool, all_devices: bool) -> Outcome<Program> {
    let mut options = Options::default();
    options.debug = debug;
    options.all_devices = all_devices;
    compile_with(sources, &options)
}

pub fn compile_with(sources: &Sources, options: &Options) -> Outcome<Program> {
    let program = rungvm_compiler::compile(sources, options)?;
    tell(program.warnings());
    Ok(program)
}

pub fn check(path: &Path) -> Outcome {
    let program = compile(&Sources::read(path)?, false, false)?;
    let (image, mut out) = (program.image(), io::stdout().lock());
    writeln!(out, "{}: ok", path.display())?;
    if let Some(steps) = program.steps() {
        writeln!(out, "  ladder    {steps} steps")?;
    }
    writeln!(out, "  image     {} bytes", image.size())?;
    writeln!(out, "  RAM       {} bytes", image.ram_size())?;
    writeln!(out, "  features  {}", image.features())?;
    writeln!(out, "  services  {}", image.services())?;
    Ok(writeln!(out, "  warnings  {}", program.warnings().iter().len())?)
}

pub fn list(path: &Path, bytecode: bool, debug: bool) -> Outcome {
    let program = compile(&Sources::read(path)?, debug, false)?;
    let text = if bytecode { program.bytecode_list() } else { program.instruction_list()? };
    Ok(io::stdout().write_all(text.as_bytes())?)
}
