//! Layouts with gaps, and bounds for indexes.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use rungvm::{AccessError, FaultKind, Image, ImageError, Vm};
use rungvm_compiler::{Options, Program, Sources, compile};
use rungvm_isa::image::{AreaRange, Format, Plan, Section};
use rungvm_isa::layout::{Area, Layout, MOST_GAPS};
use rungvm_isa::opcode::op;
use rungvm_sim::Simulator;

use crate::image::with_checksum;
use crate::retain::{Flash, board_with, flash_of};
use crate::support::{Board, cases, device, options, power_on, project, root, try_project};

const FAR_APART: &str = "LD M8000 / MOV D0 D7999 / END";

fn built(list: &str, toml: &str, options: &Options) -> Program {
    project(&[("main.il", &list.replace(" / ", "\n")), ("plc.toml", toml)], options)
}

fn trimmed(list: &str, toml: &str) -> Program {
    built(list, toml, &Options::default())
}

fn word(vm: &Vm<'_>, name: &str) -> Result<i16, AccessError> {
    vm.word(device(name))
}

#[test]
fn memory_follows_the_devices_in_use() {
    let motor = Sources::read(&root().join("examples/motor")).unwrap();
    for program in [compile(&motor, &Options::default()).unwrap(), trimmed(FAR_APART, "")] {
        assert!(program.image().ram_size() < 700, "{}", program.image().ram_size());
        assert_eq!(program.image().version(), 2);
    }
    let mut vm = power_on(trimmed(FAR_APART, "").bytes());
    vm.set_word(device("D0"), 41).unwrap();
    Board::default().scan(&mut vm, 1);
    assert_eq!([word(&vm, "D7999"), word(&vm, "D1")], [Ok(41), Err(AccessError::Absent)]);
    assert_eq!(vm.double_word(device("D0")), Err(AccessError::Absent));
}

#[test]
fn gaps_are_closed_where_they_are_not_wanted_or_save_little() {
    let mut first_format = Options::default();
    first_format.image_format = Some(1);
    for (program, between) in [
        (built(FAR_APART, "", &first_format), "D4000"),
        (trimmed(FAR_APART, "memory.gaps = false"), "D4000"),
        (trimmed(FAR_APART, "link = { station = 1, whole_map = false }"), "D4000"),
        (trimmed("LD M0 / OUT M100 / MOV D0 D50 / END", ""), "D25"),
    ] {
        assert_eq!(program.image().version(), 1);
        assert_eq!(word(&power_on(program.bytes()), between), Ok(0));
    }
    let asked = "memory.gaps = true\nlink = { station = 1, whole_map = false }";
    assert!(trimmed(FAR_APART, asked).image().ram_size() < 700);
}

#[test]
fn with_too_many_gaps_the_wide_ones_stay() {
    let narrow: String = (0..100).map(|n| format!("INC D{} / ", 20 * n)).collect();
    let program = trimmed(&format!("LD M8000 / INC D7999 / INC D5000 / {narrow}END"), "");
    assert!(program.image().ram_size() < 2 * 2000 + 700);
    let mut vm = power_on(program.bytes());
    Board::default().scan(&mut vm, 3);
    for number in (0..100).map(|n| 20 * n).chain([5000, 7999]) {
        assert_eq!(word(&vm, &format!("D{number}")), Ok(3));
    }
}

#[test]
fn latched_devices_and_an_online_change_go_by_address() {
    let scattered = "LD M8000 / INC D200 / INC D3000 / INC D7999 / SET M500 / SET M3000 / END";
    let others = "LD M0 / MOV D3000 D1000 / MOV D7999 D200 / OUT M3000 / END";
    let mut board = board_with(Flash::new(8));
    let mut old = power_on(trimmed(scattered, "").bytes());
    board.scan(&mut old, 7);
    old.save_retained(&mut board).unwrap();

    for toml in ["", "memory.gaps = false"] {
        let mut restored = power_on(trimmed(others, toml).bytes());
        restored.restore_retained(&mut board_with(flash_of(&mut board).clone())).unwrap();
        let mut changed = power_on(trimmed(others, toml).bytes());
        changed.take_over(&old).unwrap();
        for vm in [restored, changed] {
            let found = ["D200", "D1000", "D3000", "D7999"].map(|name| word(&vm, name));
            assert_eq!(found, [7, 0, 7, 7].map(Ok));
            assert_eq!(vm.bit(device("M3000")), Ok(true));
        }
    }
}

#[test]
fn ranges_and_searches_pass_over_gaps() {
    let list = "LD M8002 / SET S20 / SET S800 / SET S905 / SET S3000 / SET M0 / SET M900 / \
                SET M2000 / SET M3000 / MOV K1 D0 / MOV K1 D4000 / MOV K1 D7000 / \
                LD M8000 / OUT M8047 / OUT M8049 / ZRST M900 M2500 / ZRST D10 D5000 / END";
    for debug in [false, true] {
        let mut vm = power_on(built(list, "", &options(debug, false)).bytes());
        Board::default().scan(&mut vm, 2);
        let active = ["D8040", "D8041", "D8042", "D8043", "D8049"].map(|name| word(&vm, name));
        assert_eq!(active, [20, 800, 3000, -1, 905].map(Ok));
        let relays = ["M0", "M900", "M2000", "M3000"].map(|name| vm.bit(device(name)));
        assert_eq!(relays, [true, false, false, true].map(Ok));
        assert_eq!(["D0", "D4000", "D7000"].map(|name| word(&vm, name)), [1, 0, 1].map(Ok));
    }
}

const BOUNDS: &str =
    r#"memory.index_bounds = ["D100-D109", "D110-D119", "M50-M69", "T10-T12", "C199-C201"]"#;

/// Each is an instruction, and the least and the greatest Z0 that keep it within `BOUNDS`.
const BOUNDED: [(&str, i16, i16); 14] = [
    ("MOV K1 D100Z0", 0, 9),
    ("MOV K1 D112Z0", -2, 7),
    ("MOV K1 D0Z0", 100, 109),
    ("MOV K1 D200Z0", -90, -81),
    ("DMOV K1 D100Z0", 0, 8),
    ("CML K1 D105Z0", -5, 4),
    ("MUL K2 K3 D100Z0", 0, 8),
    ("FMOV K1 D100Z0 K4", 0, 6),
    ("WSUM D100Z0 D0 K3", 0, 7),
    ("MOV K1 K2M50Z0", 0, 12),
    ("OUT M50Z0", 0, 19),
    ("OUT T10Z0 K5", 0, 2),
    ("OUT C190Z0 K5", 9, 9),
    ("DMOV K1 C200Z0", 0, 1),
];

#[test]
fn leaving_the_bounds_is_an_operation_error_in_every_kind_of_image() {
    for (instruction, least, greatest) in BOUNDED {
        // The neighbours exist, so only the bounds can keep an index from them.
        let list = format!("LD M8001 / MOV D99 D120 / LD M8000 / {instruction} / END");
        for options in [options(false, false), options(true, false), options(false, true)] {
            let program = built(&list, BOUNDS, &options);
            assert!(options.all_devices || program.image().ram_size() < 700, "{instruction}");
            for index in least - 1..=greatest + 1 {
                let mut vm = power_on(program.bytes());
                vm.set_double_word(device("Z0"), index.into()).unwrap();
                Board::default().scan(&mut vm, 1);
                let wanted = (index < least || index > greatest).then_some(FaultKind::OutOfRange);
                assert_eq!(vm.fault().map(|it| it.kind()), wanted, "{instruction} with {index}");
                assert_eq!([word(&vm, "D99"), word(&vm, "D120")], [Ok(0), Ok(0)]);
            }
        }
    }
}

#[test]
fn bounds_leave_plain_operands_and_other_kinds_alone() {
    let list = "LD M8000 / MOV K3000 Z0 / FMOV K7 D105 K10 / MOV K9 R0Z0 / END";
    let mut vm = power_on(trimmed(list, BOUNDS).bytes());
    Board::default().scan(&mut vm, 1);
    assert_eq!((vm.fault(), word(&vm, "D114"), word(&vm, "R3000")), (None, Ok(7), Ok(9)));
}

#[test]
fn the_error_names_the_bounds() {
    let list = "LD M8000 / MOV K10 Z0 / MOV K1 D100Z0 / END";
    let mut plc = Simulator::new(trimmed(list, BOUNDS)).unwrap();
    plc.scan();
    let said = plc.describe(plc.vm().fault().unwrap()).to_string();
    assert!(
        said.contains("D100Z0 with Z0 = 10 reaches D110, outside its bounds D100-D109"),
        "{said}"
    );
}

#[test]
fn bad_bounds_are_refused() {
    let mut first_format = Options::default();
    first_format.image_format = Some(1);
    for (bounds, options, complaint) in [
        (r#""D0-D10", "D10-D20""#, Options::default(), "D10 is in two bounds"),
        (r#""D7990-D8010""#, Options::default(), "no special device"),
        (r#""Z0-Z3""#, Options::default(), "bounds are of X, Y"),
        (r#""D0-D9""#, first_format, "`index_bounds`, which a runtime of image format 1 lacks"),
    ] {
        let toml = format!("memory.index_bounds = [{bounds}]");
        let said = try_project(&[("main.il", "END"), ("plc.toml", &toml)], &options).unwrap_err();
        assert!(said.to_string().contains(complaint), "{said}");
    }
}

/// The verdict on an image with these rows after the usual ones, which states a format and the RAM
/// that those rows would take.
fn verdict_on_rows(
    format: Format,
    rows: &[(Area, std::ops::Range<u16>)],
) -> Result<(), ImageError> {
    let layout = Layout::default();
    let generate = |assembler: &mut rungvm_isa::image::Assembler<'_>| {
        for (area, indexes) in rows {
            assembler.append(Section::Layout, &AreaRange::new(*area, indexes.clone()));
        }
        assembler.emit(op::End {});
    };
    let plan = Plan::measure(&layout, generate);
    let mut bytes = plan.write(&layout, &mut vec![0; plan.size()], generate).unwrap().to_vec();
    let more: usize = rows.iter().map(|(area, indexes)| indexes.len() * area.unit()).sum();
    bytes[8] = format as u8;
    bytes[16..20].copy_from_slice(&((layout.size() + more) as u32).to_le_bytes());
    Image::verify(&with_checksum(bytes)).map(drop)
}

#[test]
fn the_verifier_takes_only_rising_extents_of_format_2() {
    let data = |first: u16| (Area::Data, first..first + 2);
    let many = |count: usize| (0..count as u16).map(|n| data(10 * n)).collect::<Vec<_>>();
    assert_eq!(verdict_on_rows(Format::V2, &many(MOST_GAPS + 1)), Ok(()));
    for (format, rows) in [
        (Format::V1, many(2)),
        (Format::V2, many(MOST_GAPS + 2)),
        (Format::V2, vec![data(10), data(0)]),
        (Format::V2, vec![data(0), data(2)]),
        (Format::V2, vec![data(0), data(20), data(10)]),
        (Format::V2, vec![data(0), data(7999)]),
        (Format::V2, vec![(Area::Output, 0..2), (Area::Output, 10..12)]),
    ] {
        assert_eq!(verdict_on_rows(format, &rows), Err(ImageError::Table), "{rows:?}");
    }
}

proptest! {
    #![proptest_config(cases(300))]

    /// Against a set of elements: what was included lies together, and each element has bytes of its own.
    #[test]
    fn a_layout_holds_what_was_included(
        wanted in vec((prop::sample::select(&[Area::Relay, Area::Data, Area::TimerRecord][..]), 0..7000u16, 1..40u16), 1..80),
    ) {
        let wanted = wanted.iter().map(|&(area, first, count)| (area, first % (area.capacity() - 40), count));
        let mut layout = Layout::default();
        wanted.clone().for_each(|(area, first, count)| layout.include(area, first..first + count));
        for (area, first, count) in wanted {
            let room = layout.bytes_from(area.at(first)).unwrap();
            prop_assert!(room.len() >= usize::from(count) * area.unit());
        }
        let mut offsets = BTreeSet::new();
        for &area in Area::ALL {
            for element in layout.extents(area).flatten().map(|index| area.at(index)) {
                let start = layout.bytes_from(element).unwrap().start;
                prop_assert_eq!(layout.element_at(start), Some(element));
                prop_assert!((start..start + area.unit()).all(|offset| offsets.insert(offset)));
            }
        }
        // One byte may align the words.
        prop_assert!(offsets.last() < Some(&layout.size()) && layout.size() <= offsets.len() + 1);
    }
}
