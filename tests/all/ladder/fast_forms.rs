//! Each fast form does what the general routine does: values, flags, faults and their order.
//!
//! The operands are few, so they overlap, and lie at both ends of their areas, so indexes and
//! blocks run out of range.

use std::collections::HashSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use rungvm::DeviceKind::{self, *};
use rungvm_isa::fx::{Action, Spelling};
use rungvm_isa::image::Format;
use rungvm_isa::opcode::{Class, Opcode};

use super::twins::{Twins, format_1, opcodes_of};
use crate::support::{cases, ladder_with, options, try_project};

const WATCHED: &[(DeviceKind, u16, u16)] = &[
    (D, 0, 80),
    (D, 7960, 40),
    (D, 8004, 1),
    (D, 8067, 3),
    (R, 0, 8),
    (M, 0, 300),
    (M, 7620, 60),
    (M, 8004, 1),
    (M, 8020, 5),
    (M, 8060, 9),
    (M, 8306, 1),
    (Y, 0, 48),
    (S, 0, 48),
    (T, 0, 8),
    (C, 196, 8),
    (Z, 0, 2),
    (V, 0, 2),
];

/// Z7 is never written, and stays 0. A `~` marks where it can index an operand for no effect but
/// to make it general.
const WORDS: &[&str] = &[
    "D0~", "D1~", "D2~", "D4~", "D0~", "D2~", "D6~", "D7996~", "D7998~", "D7999~", "R1~", "T1~",
    "C199~", "C200~", "Z0", "D8067", "D0Z0", "D2Z1", "D7995Z0", "T2Z0", "D1V1",
];
const GROUPS: &[&str] = &[
    "K1M0",
    "K2M3",
    "K3M1",
    "K4M0",
    "K4M7664",
    "K4M7670",
    "K5M2",
    "K8M0",
    "K4X0",
    "K2Y4",
    "K4S1",
    "K1M8020",
    "K3M8060",
    "K4M0Z0",
    "K1M7674Z1",
    "K8M8Z0",
    "K2X0Z0",
];
const CONSTANTS: &[&str] =
    &["K0", "K1", "K-1", "K3", "K32767", "K-32768", "H8000", "K100000", "K2Z0", "E1.5", "E-1E-30"];
const BITS: &[&str] =
    &["M0~", "M1~", "M5~", "M40~", "M7650~", "M7677~", "M7679~", "Y1~", "S0~", "X1~", "T0", "M2Z0"];
const COUNTS: &[&str] =
    &["K0", "K1", "K1", "K2", "K3", "K4", "K6", "K8", "K17", "K32", "K33", "D4"];
const DRIVES: &[&str] =
    &["X0", "M8000", "M8000", "M1", "M8067", "M8020", "M3Z0", "M7679Z1", "T1Z0"];

/// The instructions that have a fast form, and the kind of each operand: value, bit or count.
const INSTRUCTIONS: &[(&str, &str)] = &[
    ("MOV DMOV CML DCML FLT DFLT INT DINT DEMOV DESQR", "vv"),
    ("INC DINC DEC DDEC DENEG RST", "v"),
    ("ADD DADD SUB DSUB MUL DMUL DIV DDIV WAND DAND WOR DOR WXOR DXOR", "vvv"),
    ("DEADD DESUB DEMUL DEDIV", "vvv"),
    ("CMP DCMP DECMP", "vvb"),
    ("ZCP DZCP DEZCP", "vvvb"),
    ("AND= ANDD< AND>= ANDD<>", "vv"),
    ("OUT SET RST", "b"),
    ("DECO", "vbn"),
    ("ZRST", "bb"),
    ("ZRST", "vv"),
    ("BMOV FMOV DFMOV", "vvn"),
    ("SFTL SFTR", "bbnn"),
    // These stay routines, but their arguments are resolved.
    ("BCD DBCD BIN DBIN SUM DSUM XCH DXCH GRY DGBIN", "vv"),
    ("ROL DROR RCL SFL SFR", "vn"),
];

fn operand(kind: char) -> BoxedStrategy<&'static str> {
    match kind {
        'v' => prop_oneof![6 => select(WORDS), 2 => select(GROUPS), 1 => select(CONSTANTS)].boxed(),
        'b' => select(BITS).boxed(),
        _ => select(COUNTS).boxed(),
    }
}

fn rung() -> impl Strategy<Value = String> {
    let forms: Vec<_> = INSTRUCTIONS
        .iter()
        .flat_map(|&(names, kinds)| names.split(' ').map(move |name| (name, kinds)))
        .collect();
    let line = select(forms).prop_flat_map(|(name, kinds)| {
        let operands: Vec<_> = kinds.chars().map(operand).collect();
        let coil = if name.starts_with("AND") { "OUT M6\n" } else { "" };
        operands.prop_map(move |operands| format!("{name} {}\n{coil}", operands.join(" ")))
    });
    (select(DRIVES), line).prop_map(|(drive, line)| format!("LD {drive}\n{line}"))
}

/// Those of some rungs that are legal.
fn program() -> impl Strategy<Value = String> {
    let is_legal = |rung: &String| {
        try_project(&[("main.il", &(rung.replace('~', "") + "END"))], &Default::default()).is_ok()
    };
    vec(rung(), 1..12).prop_map(move |rungs| rungs.into_iter().filter(is_legal).collect())
}

/// Words that are edges as integers, and as the high halves of floats.
fn word() -> impl Strategy<Value = i16> {
    const EDGES: &[u16] = &[
        0x7FFF, 0x8000, 0xFFFF, 0x7F80, 0xFF80, 0x7F7F, 0x0080, 0x3F80, 0xBFC0, 0x4700, 0xC700,
        0x4F00, 0xCF00, 0x1234,
    ];
    prop_oneof![2 => Just(0), 2 => -3..9i16, 3 => select(EDGES).prop_map(|w| w as i16), 1 => any::<i16>()]
}

/// Memory and inputs for one scan.
type Start = (Vec<i16>, Vec<bool>, [i16; 4], u32);

fn start() -> impl Strategy<Value = Start> {
    let index = || prop_oneof![4 => -2..8i16, 1 => word()];
    let high_word = || prop_oneof![6 => Just(0), 1 => -1..2i16];
    (
        vec(word(), 23),
        vec(any::<bool>(), 37),
        [index().boxed(), index().boxed(), high_word().boxed(), high_word().boxed()],
        any::<u32>(),
    )
}

fn check(list: &str, twins: &mut Twins, starts: &[Start]) -> Result<(), TestCaseError> {
    for (words, bits, [z0, z1, v0, v1], inputs) in starts {
        for (position, device) in twins.watched().into_iter().enumerate() {
            let word = match (device.kind(), device.number()) {
                (Z, number) => *[z0, z1][usize::from(number)],
                (V, number) => *[v0, v1][usize::from(number)],
                _ => words[position % words.len()],
            };
            // A trimmed image lacks some of them, and a relay has no word.
            twins.with_each(|vm| _ = vm.set_word(device, word));
            twins.with_each(|vm| _ = vm.set_bit(device, bits[position % bits.len()]));
        }
        twins.scan(*inputs, list)?;
    }
    Ok(())
}

proptest! {
    #![proptest_config(cases(1500))]

    #[test]
    fn do_what_format_1_does(
        rungs in program(),
        debug in prop::bool::weighted(0.2),
        all_devices: bool,
        starts in vec(start(), 8),
    ) {
        let list = rungs.replace('~', "") + "END\n";
        let fast = ladder_with(&list, &options(debug, all_devices));
        let general = ladder_with(&list, &format_1(true, all_devices));
        prop_assert_eq!(general.image().version(), 1);
        check(&list, &mut Twins::new([&fast, &general], WATCHED), &starts)?;
    }

    /// This holds the fast forms of format 1 to account too.
    #[test]
    fn do_what_they_do_with_an_index_of_zero(rungs in program(), starts in vec(start(), 4)) {
        // An index makes a coil longer, which would move the steps of faults.
        let is_as_long = |line: &&str| {
            let name = line.split(' ').next().unwrap_or_default();
            let mut applied = Spelling::all().filter(|form| {
                matches!(form.mnemonic.row().action, Action::Run(_) | Action::Compare(..))
            });
            applied.any(|form| form.to_string() == name)
        };
        let indexed = |line: &str| line.replace('~', if is_as_long(&line) { "Z7" } else { "" }) + "\n";
        let indexed = rungs.lines().map(indexed).collect::<String>() + "END\n";
        let fast = ladder_with(&(rungs.replace('~', "") + "END\n"), &options(false, true));
        let general = ladder_with(&indexed, &format_1(true, true));
        check(&indexed, &mut Twins::new([&fast, &general], WATCHED), &starts)?;
    }
}

#[test]
fn are_all_among_those_programs() {
    let (programs, mut runner) = (program(), TestRunner::deterministic());
    let mut seen = HashSet::new();
    for _ in 0..1500 {
        let list = programs.new_tree(&mut runner).unwrap().current().replace('~', "") + "END\n";
        seen.extend(
            opcodes_of(&ladder_with(&list, &options(false, true))).iter().map(|&op| op as u8),
        );
    }
    let is_fast_form = |opcode: &&Opcode| {
        opcode.format() > Format::V1 && matches!(opcode.class(), Class::Applied | Class::Float)
    };
    let missing =
        Opcode::ALL.iter().filter(is_fast_form).filter(|&&op| !seen.contains(&(op as u8)));
    assert_eq!(missing.collect::<Vec<_>>(), [&Opcode::End; 0]);
}
