//! What earlier releases stored must open whole. `tests/released/README.md` describes the files.

mod cases;
mod host;

use std::collections::HashSet;

use rungvm::{Image, Value, Vm};
use rungvm_compiler::{Options, Sources, compile};
use rungvm_isa::image::Format;
use rungvm_isa::layout::Area;
use rungvm_isa::opcode::{Digits, Instruction, Line, Opcode, Operator};
use rungvm_isa::retained::Part;
use rungvm_isa::routine::Routine;
use rungvm_sim::Scenario;

use crate::retain::{Flash, board_with, flash_of};
use crate::support::{device, power_on, root};

/// A stored file. For a new version of a format, `RUNGVM_RENEW` writes one that is not there yet.
fn stored(name: &str, make: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
    let path = root().join("tests/released").join(name);
    if !path.exists() && std::env::var_os("RUNGVM_RENEW").is_some() {
        std::fs::write(&path, make()).unwrap();
    }
    std::fs::read(path).unwrap()
}

fn compiled_today(folder: &str) -> Vec<u8> {
    let sources = Sources::read(&root().join("tests/released").join(folder)).unwrap();
    compile(&sources, &Options::default()).unwrap().bytes().to_vec()
}

fn image_1() -> Vec<u8> {
    static ONE_WRITER: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _writing = ONE_WRITER.lock();
    stored("image-1/plant.rvm", || compiled_today("image-1/source"))
}

#[test]
fn an_image_of_version_1_runs() {
    assert_eq!(Image::verify(&image_1()).unwrap().version(), 1);
    let scenario = Scenario::read(&root().join("tests/released/image-1/plant.scn")).unwrap();
    scenario.run().unwrap_or_else(|why| panic!("{why}"));
}

#[test]
fn an_image_with_every_opcode_of_version_2_runs() {
    let bytes = stored("image-2/forms.rvm", || compiled_today("image-2/source"));
    let image = Image::verify(&bytes).unwrap();
    assert_eq!(image.version(), 2);
    let mut unused: Vec<_> = Opcode::ALL.iter().filter(|o| o.format() == Format::V2).collect();
    let mut code = image.code();
    while let Some(instruction) = Instruction::take(&mut code) {
        unused.retain(|&&opcode| opcode != instruction.opcode);
    }
    assert!(unused.is_empty(), "{unused:?}");
    let scenario = Scenario::read(&root().join("tests/released/image-2/forms.scn")).unwrap();
    scenario.run().unwrap_or_else(|why| panic!("{why}"));
}

#[test]
fn an_image_with_gaps_and_bounds_runs() {
    let bytes = stored("image-2/gaps.rvm", || compiled_today("image-2/gaps"));
    assert!(Image::verify(&bytes).unwrap().layout().has_gaps());
    let scenario = Scenario::read(&root().join("tests/released/image-2/gaps.scn")).unwrap();
    scenario.run().unwrap_or_else(|why| panic!("{why}"));
}

/// One line for everything that a stored file names by a number.
fn numbers() -> String {
    let opcodes = Opcode::ALL.iter().map(|&opcode| {
        let fields = opcode.field_names().iter().zip(opcode.fields());
        let fields: String =
            fields.map(|(name, field)| format!(" {name}:{}", field.size)).collect();
        format!("opcode {} {opcode:?}{fields}\n", opcode as u8)
    });
    macro_rules! numbered {
        ($name:literal, $all:expr) => {
            $all.iter().map(|&one| format!("{} {} {one:?}\n", $name, one as u8))
        };
    }
    let areas = Area::ALL.iter().map(|a| format!("area {} {a:?} {}\n", a.id(), a.unit()));
    opcodes
        .chain(numbered!("routine", Routine::ALL))
        .chain(numbered!("operator", Operator::ALL))
        .chain(numbered!("line", Line::ALL))
        .chain(numbered!("digits", Digits::ALL))
        .chain(numbered!("part", Part::ALL))
        .chain(areas)
        .collect()
}

#[test]
fn the_numbers_of_each_version_keep_their_meaning() {
    let today = numbers();
    let today: HashSet<_> = today.lines().collect();
    for name in ["image-1/numbers.txt", "image-2/numbers.txt"] {
        let then = stored(name, || numbers().into());
        let changed = str::from_utf8(&then).unwrap().lines().filter(|line| !today.contains(line));
        assert_eq!(changed.collect::<Vec<_>>(), [""; 0], "{name}");
    }
}

const RETAINED: [(&str, Value); 8] = [
    ("M500", Value::Bit(true)),
    ("D200", Value::Integer(-1234)),
    ("C100:i16", Value::Integer(2)),
    ("C220:i32", Value::Integer(70_000)),
    ("T250:i16", Value::Integer(42)),
    ("E__presses", Value::Integer(513)),
    ("E__level", Value::Float(14.5)),
    ("$N0", Value::Integer(65_000)),
];

/// A save for each value, and enough before them to have changed banks.
fn journal() -> Vec<u8> {
    let (mut vm, mut board) = (power_on(&image_1()), board_with(Flash::new(8)));
    vm.restore_retained(&mut board).unwrap();
    vm.set_preset(device("T0"), Some(77)).unwrap();
    vm.set_station(Some(9));
    for (name, value) in (0..50).map(|n| ("D200", Value::Integer(n))).chain(RETAINED) {
        vm.set(vm.find(name).unwrap(), value).unwrap();
        vm.save_retained(&mut board).unwrap();
    }
    flash_of(&mut board).bytes.clone()
}

#[test]
fn retained_data_of_version_1_is_restored_to_old_and_new_images() {
    for image in [image_1(), compiled_today("image-1/source")] {
        let mut flash = Flash::new(8);
        flash.bytes = stored("retained-1/journal.bin", journal);
        let mut vm: Vm<'_> = power_on(&image);
        vm.restore_retained(&mut board_with(flash)).unwrap();
        let found = RETAINED.map(|(name, _)| (name, vm.get(vm.find(name).unwrap()).unwrap()));
        assert_eq!(found, RETAINED);
        assert_eq!((vm.preset(device("T0")), vm.station()), (Ok(Some(77)), Some(9)));
    }
}
