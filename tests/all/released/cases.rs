//! Stored images that between them use all of format 1, and the results that they gave.

use std::fs;
use std::path::PathBuf;

use rungvm::Image;
use rungvm_compiler::SourceFile;
use rungvm_isa::opcode::{FieldKind, Instruction, Opcode};
use rungvm_isa::routine::Routine;
use rungvm_sim::{Failure, Scenario};

use crate::support::root;

/// Later ones belong to later formats.
const OPCODES: u8 = 100;
const ROUTINES: u8 = 201;
const CASES: usize = 439;

/// A scenario, and the stored images that must each pass it.
struct Case {
    name: String,
    images: Vec<String>,
    file: PathBuf,
    /// The line of its heading.
    line: usize,
    scenario: String,
}

fn cases() -> Vec<Case> {
    let mut cases = Vec::new();
    for entry in fs::read_dir(root().join("tests/released/image-1/cases")).unwrap() {
        let file = entry.unwrap().path();
        for (line, text) in (1..).zip(fs::read_to_string(&file).unwrap().lines()) {
            let Some(heading) = text.strip_prefix("=== ") else {
                let case: &mut Case = cases.last_mut().unwrap();
                case.scenario.extend([text, "\n"]);
                continue;
            };
            let mut words = heading.split(' ').map(str::to_owned);
            let name = words.next().unwrap();
            let images = words.collect();
            cases.push(Case { name, images, file: file.clone(), line, scenario: String::new() });
        }
    }
    cases
}

/// Images end to end, each named by its offset, as in `1234.rvm`.
struct Archive(Vec<u8>);

impl Archive {
    fn read() -> Self {
        Self(fs::read(root().join("tests/released/image-1/cases.bin")).unwrap())
    }

    fn bytes(&self, name: &str) -> &[u8] {
        let offset: usize = name.strip_suffix(".rvm").unwrap().parse().unwrap();
        let rest = &self.0[offset..];
        let image = Image::verify(rest).unwrap_or_else(|why| panic!("{name}: {why}"));
        assert_eq!(image.version(), 1, "{name}");
        &rest[..image.size()]
    }
}

impl Case {
    fn run(&self, image: &str, archive: &Archive) -> Result<(), Failure> {
        // This line takes the heading's place, so that a failure names the right line.
        let text = format!("program {image}\n{}", self.scenario);
        let file = SourceFile::new("case.scn", text);
        let file = file.shown_as(&self.file.to_string_lossy(), self.line);
        let loaded = self.scenario.lines().filter_map(|line| line.strip_prefix("load "));
        let folder = tempfile::tempdir().unwrap();
        for name in loaded.chain([image]) {
            fs::write(folder.path().join(name), archive.bytes(name)).unwrap();
        }
        Scenario::parse(&file, folder.path())?.run()
    }
}

#[test]
fn every_stored_image_gives_its_stored_results() {
    let archive = Archive::read();
    let cases = cases();
    assert_eq!(cases.len(), CASES);
    let mut failures = Vec::new();
    for case in &cases {
        assert!(!case.images.is_empty(), "{} names no image", case.name);
        for image in &case.images {
            if let Err(why) = case.run(image, &archive) {
                failures.push(format!("{}, {image}: {why}", case.name));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn routine_of(instruction: &Instruction<'_>) -> Option<u8> {
    let mut fields = instruction.opcode.split(instruction.items().next()?);
    fields.find(|(field, _)| field.kind == FieldKind::Routine).map(|(_, encoded)| encoded[0])
}

#[test]
fn the_stored_images_use_every_opcode_and_routine() {
    let archive = Archive::read();
    let mut unused_opcodes: Vec<_> =
        (0..OPCODES).map(|number| Opcode::from_number(number).unwrap()).collect();
    let mut unused_routines: Vec<_> =
        (0..ROUTINES).map(|number| Routine::from_number(number).unwrap()).collect();
    for name in cases().into_iter().flat_map(|case| case.images) {
        let mut code = Image::verify(archive.bytes(&name)).unwrap().code();
        while !code.is_empty() {
            let instruction = Instruction::take(&mut code).unwrap();
            let called = routine_of(&instruction);
            unused_opcodes.retain(|&opcode| opcode != instruction.opcode);
            unused_routines.retain(|&routine| Some(routine as u8) != called);
        }
    }
    assert_eq!(unused_opcodes, []);
    assert_eq!(unused_routines, []);
}
