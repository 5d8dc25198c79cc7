//! A runtime that an earlier release built must still take programs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use ihex::{Reader, Record};

/// Where the stored descriptor says that the program goes.
const PROGRAM_START: u32 = 0x4_0000;

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/released").join(name)
}

fn build(program: &Path, output: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rungvm"));
    command.arg("build").arg(program).arg("-o").arg(output);
    command
}

fn merge(program: &Path, output: &Path) -> Output {
    merge_into("descriptor-1/runtime.hex", program, output)
}

fn merge_into(runtime: &str, program: &Path, output: &Path) -> Output {
    let mut command = build(program, output);
    command.args(["--format", "hex", "--runtime"]).arg(released(runtime));
    command.output().unwrap()
}

/// Each byte of an Intel HEX file, after its address.
fn contents(file: &Path) -> Vec<(u32, u8)> {
    let mut bytes = Vec::new();
    let mut base = 0;
    for record in Reader::new(&fs::read_to_string(file).unwrap()) {
        match record.unwrap() {
            Record::ExtendedLinearAddress(high) => base = u32::from(high) << 16,
            Record::Data { offset, value } => bytes.extend((base + u32::from(offset)..).zip(value)),
            _ => {}
        }
    }
    bytes
}

#[test]
fn a_runtime_with_descriptor_1_takes_a_stored_image_and_a_plain_ladder() {
    let folder = tempfile::tempdir().unwrap();
    let ladder = folder.path().join("main.il");
    let image = folder.path().join("main.rvm");
    let merged = folder.path().join("merged.hex");
    fs::write(&ladder, "LD X0\nOUT Y0\nEND\n").unwrap();
    for program in [released("image-1/plant.rvm"), ladder] {
        let outcome = merge(&program, &merged);
        assert!(outcome.status.success(), "{}", String::from_utf8_lossy(&outcome.stderr));
        assert!(build(&program, &image).output().unwrap().status.success());
        let mut wanted = contents(&released("descriptor-1/runtime.hex"));
        wanted.extend((PROGRAM_START..).zip(fs::read(&image).unwrap()));
        assert_eq!(contents(&merged), wanted);
    }
}

#[test]
fn its_limit_on_ram_is_still_read() {
    let folder = tempfile::tempdir().unwrap();
    let ladder = folder.path().join("main.il");
    fs::write(&ladder, "LD X0\nOUT Y0\nEND\n").unwrap();
    let image = folder.path().join("every-device.rvm");
    assert!(build(&ladder, &image).arg("--all-devices").output().unwrap().status.success());
    let outcome = merge(&image, &folder.path().join("merged.hex"));
    let complaint = String::from_utf8_lossy(&outcome.stderr);
    assert!(complaint.contains("bytes of RAM, but this runtime has 39936"), "{complaint}");
}

/// That runtime was cut to MEAN and Modbus.
#[test]
fn a_runtime_with_descriptor_2_takes_only_what_it_lists() {
    let folder = tempfile::tempdir().unwrap();
    let merged = folder.path().join("merged.hex");
    for (instruction, protocol, complaint) in [
        ("MEAN D2 D1 K2", "modbus-rtu", None),
        ("SUM D2 D1", "modbus-rtu", Some("the routine CountBits")),
        ("ADD D2 K1 D1", "modbus-rtu", Some("the opcode Add16")),
        ("MEAN D2 D1 K2", "omron", Some("protocol that this runtime lacks: omron")),
    ] {
        let link = format!("[link]\nprotocol = \"{protocol}\"\nmap = \"fx\"\nwhole_map = false");
        fs::write(folder.path().join("plc.toml"), link).unwrap();
        fs::write(folder.path().join("main.il"), format!("LD M8000\n{instruction}\nEND")).unwrap();
        let outcome = merge_into("descriptor-2/runtime.hex", folder.path(), &merged);
        let said = String::from_utf8_lossy(&outcome.stderr);
        assert_eq!(outcome.status.success(), complaint.is_none(), "{said}");
        assert!(said.contains(complaint.unwrap_or("wrote")), "{said}");
        assert!(said.matches("this needs").count() <= 1, "{said}");
    }
    assert!(contents(&merged).contains(&(0x6_0000, b'R')));
}
