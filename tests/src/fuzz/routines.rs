//! Every routine on any operands, which an image may hold though no compiler would write them.

use rungvm_isa::image::{Assembler, EntryKind, Place, Plan};
use rungvm_isa::layout::{Area, Layout};
use rungvm_isa::opcode::{Argument, Bit, Mode, RoutineId, WordMut, op};
use rungvm_isa::record::Reference;
use rungvm_isa::routine::{Routine, Timing};

use super::image;

const OPERANDS: usize = 10;
/// A routine, its options, and a kind and two details for each operand.
const CALL_BYTES: usize = 2 + 3 * OPERANDS;
const CALLS: usize = 3;
const KINDS: u8 = 8;
/// The first kinds, which the verifier refuses where a routine needs memory.
const CONSTANT_KINDS: u8 = 3;
const INDEXED: u8 = 0x80;
/// The operand has its address, or is a span in place of a reference.
const RESOLVED: u8 = 0x40;
/// The most elements of each area that has no special devices.
const ELEMENTS: u16 = 256;

/// Takes up to three calls, which X0 drives. Any more bytes fill the buffers that they refer to.
pub fn run(input: &[u8]) {
    let mut layout = Layout::default();
    for &area in Area::ALL {
        let is_special = matches!(area, Area::SpecialRelay | Area::SpecialRegister);
        layout.include(area, 0..area.capacity().min(if is_special { u16::MAX } else { ELEMENTS }));
    }
    let generate = |assembler: &mut Assembler<'_>| {
        assembler.entry(EntryKind::Ladder, 0, Place::Step(0));
        assembler
            .initial_value(Area::Array.at(0), input.get(CALLS * CALL_BYTES..).unwrap_or(input));
        for (number, call) in (0..).zip(input.as_chunks().0.iter().take(CALLS)) {
            emit_call(assembler, &layout, number, call);
        }
        assembler.emit(op::End {});
    };
    let plan = Plan::measure(&layout, generate);
    let mut bytes = vec![0; plan.size()];
    let program = image::load(plan.write(&layout, &mut bytes, generate).unwrap());
    super::exercise::scan(&mut rungvm_sim::Simulator::new(program.unwrap()).unwrap());
}

/// Each routine in both widths, with all operands of each kind.
pub fn seeds() -> Vec<Vec<u8>> {
    let mut seeds = Vec::new();
    for routine in 0..Routine::ALL.len() as u8 {
        let kinds = (0..KINDS).chain((CONSTANT_KINDS..KINDS).map(|kind| kind | RESOLVED));
        for (options, kind) in kinds.flat_map(|kind| [(0, kind), (1, kind)]) {
            seeds.push([&[routine, options][..], &[kind, 2, 1].repeat(OPERANDS)].concat());
        }
    }
    seeds
}

fn emit_call(assembler: &mut Assembler<'_>, layout: &Layout, number: u16, call: &[u8; CALL_BYTES]) {
    let [routine, options, operands @ ..] = call;
    let (known, options) = (Routine::ALL[usize::from(*routine) % Routine::ALL.len()], *options);
    let homes = (number * OPERANDS as u16..).zip(operands.as_chunks().0);
    let (signature, counts) = (known.signature(), known.signature().counts());
    // Some routines go by how many there are.
    let count = counts.end().saturating_sub(usize::from(options >> 4)).max(*counts.start());
    let suited = |(position, (home, &[kind, a, b])): (usize, (u16, &[u8; 3]))| {
        let is_refused = signature.needs_memory(position) && kind % KINDS < CONSTANT_KINDS;
        let kind = if is_refused { kind + CONSTANT_KINDS } else { kind };
        argument(assembler, layout, home, [kind, a, b])
    };
    let arguments: Vec<_> = homes.enumerate().take(count).map(suited).collect();

    let drive = Bit((layout.bytes(Area::Input).start as u16).into());
    let routine = RoutineId(known as u8);
    if known.timing() == Timing::Driven {
        assembler.emit_with(op::Apply { drive, routine, options }, &arguments);
    } else {
        let slot = layout.bytes_from(Area::Slot.at(number)).unwrap().start;
        let slot = WordMut::new((slot / 2) as u16);
        assembler.emit_with(op::Track { drive, routine, options, slot }, &arguments);
    }
}

/// An operand, whose value or reference lies in the variables at `home`.
fn argument(
    assembler: &mut Assembler<'_>,
    layout: &Layout,
    home: u16,
    [kind, a, b]: [u8; 3],
) -> Argument {
    let mut variable = |pairs: [i32; 2]| {
        let first = Area::Variable.at(4 * home);
        assembler.initial_value(first, pairs.map(i32::to_le_bytes).as_flattened());
        Mode::Memory(first)
    };
    let areas = &Area::ALL[1..];
    let buffer = layout.bytes(Area::Array).start as i32 + i32::from(b);
    let argument = Argument::new(match kind % KINDS {
        0 => Mode::Integer(a.into()),
        1 => Mode::Integer(edge(a, b)),
        2 => Mode::Float(f32::from_bits(edge(a, b) as u32)),
        3 => variable([edge(a, b), edge(b, a)]),
        4 if kind & RESOLVED != 0 => {
            let [start, end] = [buffer, buffer + i32::from(a)].map(|at| (at as u32).into());
            Mode::Span(Reference { start, end })
        }
        4 => variable([buffer, buffer + i32::from(a)]),
        5 => Mode::Memory(areas[usize::from(a) % areas.len()].at(b.into())),
        6 => Mode::Group(Area::Relay.at(b.into()), a % 32 + 1),
        _ => Mode::WordBit(Area::Data.at(b.into()), a % 16),
    });
    match (kind & INDEXED != 0, kind & RESOLVED != 0) {
        (_, true) => argument.resolved_in(layout).unwrap_or(argument),
        (true, false) => argument.indexed_by(Area::SpecialRegister.at(28)),
        (false, false) => argument,
    }
}

/// A number near a power of two, of either sign.
fn edge(power: u8, offset: u8) -> i32 {
    let near = (1i32 << (power % 32)).wrapping_add((offset as i8).into());
    if power & 32 == 0 { near } else { near.wrapping_neg() }
}
