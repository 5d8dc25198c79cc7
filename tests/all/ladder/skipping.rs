//! Passing over idle rungs changes nothing, on programs shaped as state machines are.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use rungvm::DeviceKind::{self, *};
use rungvm::debug::Debugger;
use rungvm_isa::opcode::Opcode;

use super::twins::{Twins, format_1, opcodes_of};
use crate::support::{Board, cases, device, ladder, ladder_with, options, power_on};

const WATCHED: &[(DeviceKind, u16, u16)] = &[
    (M, 0, 24),
    (Y, 0, 2),
    (S, 0, 3),
    (D, 0, 6),
    (T, 0, 1),
    (C, 0, 1),
    (M, 8067, 2),
    (D, 8067, 3),
];
const SCRATCH: &[&str] = &["M20", "M20", "M20", "M21"];
const CONTACTS: &[&str] = &[
    "X0", "X1", "X2", "X3", "M0", "M1", "M2", "M8", "M9", "M20", "M21", "Y0", "T0", "C0", "D1.0",
    "M8000", "M8001", "M8002", "M8067",
];
/// They do nothing unless driven. Some write the scratch relays, in plain or hidden ways.
const IDLE: &[&str] = &[
    "SET M0",
    "RST M0",
    "SET M1",
    "RST M1",
    "SET M2",
    "SET Y0",
    "RST Y0",
    "INC D0",
    "INC D1",
    "MOV D0 D2",
    "RST D2",
    "SET D1.0",
    "ALT M2",
    "ADD D0 D1 D3",
    "DIV D0 D2 D4",
    "BCD D3 D5",
    "DECO D0 M8 K1",
    "SET M20",
    "SET M21",
    "RST M20",
    "MOV D1 K1M18",
    "CMP D0 D1 M19",
    "SET M20Z0",
    "SET S1",
];
/// These have work to do in every scan.
const BUSY: &[&str] =
    &["OUT Y1", "OUT M20", "PLS M21", "OUT T0 K0", "OUT C0 K2", "RST C0", "INCP D1", "CALL P1"];

type Lines = BoxedStrategy<String>;

fn one_of(lines: &'static [&'static str]) -> Lines {
    select(lines).prop_map(|line| format!("{line}\n")).boxed()
}

fn several(each: Lines, count: std::ops::Range<usize>) -> Lines {
    vec(each, count).prop_map(|all| all.concat()).boxed()
}

fn further_contact() -> Lines {
    let contact = |names: &'static [&'static str]| {
        (select(names), select(CONTACTS)).prop_map(|(name, bit)| format!("{name} {bit}\n"))
    };
    prop_oneof![
        12 => contact(&["AND", "AND", "ANI"]),
        2 => contact(&["OR", "ORI", "ANDP"]),
        2 => one_of(&["INV", "MEP", "AND> D0 D1", "AND= D7999Z1 K0", "LD X1\nOR M0\nANB", "LD X0\nAND M1\nORB"]),
    ]
    .boxed()
}

fn output() -> Lines {
    prop_oneof![12 => one_of(IDLE), 1 => one_of(BUSY)].boxed()
}

fn condition() -> Lines {
    (select(&["LD", "LD", "LDI"][..]), select(CONTACTS), several(further_contact(), 0..4))
        .prop_map(|(name, bit, rest)| format!("{name} {bit}\n{rest}"))
        .boxed()
}

fn block() -> Lines {
    let tail = || (several(further_contact(), 0..2), output()).prop_map(|(more, out)| more + &out);
    let each = |start: &str, tails: Vec<String>| -> String {
        tails.iter().map(|tail| format!("{start}{tail}")).collect()
    };
    prop_oneof![
        // As structured text compiles.
        4 => (condition(), select(SCRATCH), vec(tail(), 0..4)).prop_map(move |(when, relay, tails)| {
            let load = format!("LD {relay}\n");
            format!("{when}SET {relay}\n{}{load}RST {relay}\n", each(&load, tails))
        }),
        3 => (condition(), vec(tail(), 1..5)).prop_map(move |(when, tails)| each(&when, tails)),
        2 => (condition(), tail(), vec(tail(), 0..4), tail()).prop_map(move |(when, first, middle, last)| {
            format!("{when}MPS\n{first}{}MPP\n{last}", each("MRD\n", middle))
        }),
    ]
    .boxed()
}

fn program() -> impl Strategy<Value = String> {
    let some = || several(block(), 0..5);
    let parts = [some(), some(), some(), some(), some(), some(), some()];
    parts.prop_map(|[a, b, c, d, e, f, g]| {
        format!(
            "LD M8000\nMOV K1X3 Z1\n{a}LD X2\nCJ P0\n{b}P0\n{c}LD X1\nMC N0 M7\n{d}MCR N0\n\
             LD X0\nSET S0\nSTL S0\n{e}RET\nFOR K2\n{f}NEXT\n{g}FEND\n\
             P1\nLD X3\nSET M20\nSRET\nEND\n"
        )
    })
}

proptest! {
    #![proptest_config(cases(600))]

    #[test]
    fn changes_no_result(list in program(), scans in vec(0..16u32, 24)) {
        let skipping = ladder_with(&list, &options(false, false));
        let plain = ladder_with(&list, &format_1(true, false));
        let mut twins = Twins::new([&skipping, &plain], WATCHED);
        scans.into_iter().try_for_each(|inputs| twins.scan(inputs, &list))?;
    }
}

/// Blocks as structured text compiles them. Each adds its number to D0.
fn states(count: usize) -> String {
    let block = |number| {
        format!(
            "LD M{number} / SET M2000 / LD M2000 / ADD D0 K{number} D0 / LD M2000 / RST M2000 / "
        )
    };
    (0..count).map(block).collect::<String>() + "END"
}

#[test]
fn goes_on_past_the_most_blocks_that_one_run_holds() {
    let program = ladder(&states(600));
    assert_eq!(opcodes_of(&program).iter().filter(|&&op| op == Opcode::When).count(), 3);
    let mut vm = power_on(program.bytes());
    for relay in ["M1", "M253", "M254", "M255", "M599"] {
        vm.set_bit(device(relay), true).unwrap();
    }
    Board::default().scan(&mut vm, 1);
    assert_eq!(vm.word(device("D0")), Ok(1 + 253 + 254 + 255 + 599));
}

#[test]
fn heeds_a_scratch_relay_that_is_forced_on() {
    let mut vm = power_on(ladder(&states(5)).bytes());
    let mut debugger = Debugger::default();
    debugger.force(device("M2000"), true).unwrap();
    debugger.scan(&mut vm, &mut Board::default()).unwrap();
    assert_eq!(vm.word(device("D0")), Ok(1 + 2 + 3 + 4));
}
