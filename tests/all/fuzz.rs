//! The fuzz targets, on their seeds and on seeded mutations of them.

use std::panic::catch_unwind;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestRunner;
use rungvm_isa::routine::Routine;
use rungvm_tests::fuzz::{TARGETS, routines};

use crate::support::{cases, root};

#[derive(Clone, Debug)]
enum Change {
    Overwrite(u8),
    Add(i8),
    Remove(usize),
    /// Puts in some bytes from a place in another seed.
    Splice(Index, Index, usize),
}

fn any_change() -> impl Strategy<Value = Change> {
    prop_oneof![
        any::<u8>().prop_map(Change::Overwrite),
        (-4..=4i8).prop_map(Change::Add),
        (1..12usize).prop_map(Change::Remove),
        (any::<Index>(), any::<Index>(), 1..24usize)
            .prop_map(|(seed, from, length)| Change::Splice(seed, from, length)),
    ]
}

fn apply(change: Change, at: usize, input: &mut Vec<u8>, seeds: &[Vec<u8>]) {
    match change {
        Change::Overwrite(byte) => input[at] = byte,
        Change::Add(step) => input[at] = input[at].wrapping_add_signed(step),
        Change::Remove(length) => drop(input.drain(at..(at + length).min(input.len() - 1))),
        Change::Splice(seed, from, length) => {
            let other = seed.get(seeds);
            input.splice(at..at, other[from.index(other.len())..].iter().copied().take(length));
        }
    }
}

fn survives(name: &str, mutations: u32) {
    let target = TARGETS.iter().find(|target| target.name == name).unwrap();
    let mut seeds = (target.seeds)();
    seeds.retain(|seed| !seed.is_empty());
    let changes = prop::collection::vec((any::<Index>(), any_change()), 0..4);
    let outcome =
        TestRunner::new(cases(mutations)).run(&(any::<Index>(), changes), |(seed, changes)| {
            let mut input = seed.get(&seeds).clone();
            for (at, change) in changes {
                apply(change, at.index(input.len()), &mut input, &seeds);
            }
            prop_assert!(catch_unwind(|| (target.run)(&input)).is_ok(), "{}", input.escape_ascii());
            Ok(())
        });
    outcome.unwrap_or_else(|why| panic!("{why}"));
}

macro_rules! mutate {
    ($($name:ident: $mutations:literal),*) => {
        $(#[test]
        fn $name() {
            survives(stringify!($name), $mutations);
        })*

        #[test]
        fn every_target_is_here_and_in_the_fuzz_workspace() {
            assert!(TARGETS.iter().map(|target| target.name).eq([$(stringify!($name)),*]));
            for target in TARGETS {
                assert!(root().join(format!("fuzz/targets/{}.rs", target.name)).is_file());
            }
        }
    };
}

mutate! {
    fx_port: 10_000, gx: 1500, gx_names: 1500, gx_project: 1500, image: 10_000, list: 3000,
    macros: 4000, master: 40_000, mc: 20_000, retained: 8000, routines: 30_000,
    scenario: 5000, simple_c: 4000, slave: 20_000, steps: 8000
}

#[test]
fn a_string_move_from_a_constant_without_a_zero_byte_ends() {
    let float_of_ones = [2, 0, 0xFE].repeat(10);
    let routine = Routine::ALL.iter().position(|&routine| routine == Routine::MoveString).unwrap();
    let call = [&[routine as u8, 0][..], &float_of_ones].concat();
    assert!(catch_unwind(|| routines::run(&call)).is_ok());
}
