//! `rungvm build`.

use std::io::Write;

use rungvm_compiler::{Options, Sources, compile};

use crate::arguments::{Build, Format};
use crate::c_array;
use crate::hex::{self, Firmware};
use crate::inspect::compile_with;
use crate::outcome::{Failure, Outcome, tell};
use crate::output::OutputFile;

pub fn build(arguments: &Build) -> Outcome {
    if let Some(runtime) = &arguments.runtime {
        if arguments.format != Format::Hex {
            return Err(Failure::input("--runtime needs --format hex"));
        }
        if same_file::is_same_file(runtime, &arguments.output).unwrap_or(false) {
            let runtime = runtime.display();
            return Err(Failure::input(format!("{runtime} is the runtime; write to another file")));
        }
    }
    let sources = Sources::read(&arguments.program)?;
    let firmware = arguments.runtime.as_deref().map(Firmware::read).transpose()?;
    let mut options = Options::default();
    options.debug = arguments.debug;
    options.all_devices = arguments.all_devices;
    options.names = arguments.names;
    options.image_format = arguments.image_format.or(firmware.as_ref().map(Firmware::image_format));
    let program = compile_with(&sources, &options)?;
    if let Some(firmware) = &firmware {
        options.debug = true;
        firmware.check_instructions(&program, || compile(&sources, &options).ok())?;
    }
    let bytes = match arguments.format {
        Format::Image => program.bytes().to_vec(),
        Format::Fx => program.fx_steps()?,
        Format::Hex => hex::write(&program, firmware)?.into_bytes(),
        Format::C => c_array::source(&arguments.output, program.bytes())?.into_bytes(),
    };
    let mut file = OutputFile::create(&arguments.output, &sources)?;
    file.write_all(&bytes)?;
    file.commit()?;
    let ram = (arguments.format != Format::Fx)
        .then(|| format!("; it needs {} bytes of RAM", program.image().ram_size()));
    tell(format_args!(
        "wrote {} bytes to {}{}\n",
        bytes.len(),
        arguments.output.display(),
        ram.unwrap_or_default()
    ));
    Ok(())
}
