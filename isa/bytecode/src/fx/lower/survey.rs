//! Works out the memory that a program needs.

use crate::fx::check::{self, Problem, StructureError};
use crate::fx::role::Span;
use crate::fx::watched::Watched;
use crate::fx::{Action, Base, Instruction, Mnemonic, Operand, Program, Role, Sense};
use crate::layout::{Area, Element, IndexBounds, Layout};
use crate::routine::Timing;
use crate::{Device, DeviceKind, HAS_FX3U};

use super::address::{direction_relay, is_fast_counter, pulse_memory, shared_edge};
use super::fused::MIN_SCRATCH;
use super::survey_fx3u;

/// Checks a program, and widens `layout` to hold all that it can reach.
pub fn survey(
    program: impl Program,
    bounds: IndexBounds<'_>,
    layout: &mut Layout,
) -> Result<(), StructureError> {
    check::check(program.clone())?;
    let watched = Watched::of(program.clone());
    survey_fx3u::include_watched(layout, watched);
    let (mut instructions, mut edges, mut slots) = (0, 0, watched.slots());
    for (index, instruction) in program.map(Instruction::carried_out).enumerate() {
        for (&operand, &role) in instruction.operands().iter().zip(instruction.row().roles) {
            include_operand(layout, bounds, &instruction, operand, role);
        }
        include_implied(layout, &instruction);
        if HAS_FX3U {
            survey_fx3u::include_implied(layout, &instruction);
        }
        instructions += 1;
        edges += u16::from(has_edge_memory(&instruction)) + u16::from(instruction.has_buffers());
        slots += u16::from(has_slot(&instruction));
        if edges > Area::Edge.capacity() {
            return Problem::TooManyEdges.at(index);
        }
        if slots > Area::Slot.capacity() {
            return Problem::TooManySlots.at(index);
        }
    }
    layout.include(Area::Edge, 0..edges);
    layout.include(Area::Slot, 0..slots);
    layout.include(Area::Scratch, 0..MIN_SCRATCH.max(instructions / 4));
    layout.include(Area::ScratchWord, 0..Area::ScratchWord.capacity());
    Ok(())
}

fn has_edge_memory(instruction: &Instruction) -> bool {
    use Mnemonic::*;
    match instruction.mnemonic() {
        Mep | Mef | Mc | Stl => true,
        Pls | Plf => pulse_memory(instruction.operand(0)).is_none(),
        _ => {
            let action = instruction.row().action;
            instruction.spelling().pulse
                || matches!(action, Action::Contact(_, Sense::Rising | Sense::Falling))
        }
    }
}

fn has_slot(instruction: &Instruction) -> bool {
    match instruction.row().action {
        Action::Run(routine) => routine.timing() != Timing::Driven,
        _ => is_fast_counter(instruction),
    }
}

fn include_operand(
    layout: &mut Layout,
    bounds: IndexBounds<'_>,
    instruction: &Instruction,
    operand: Operand,
    role: Role,
) {
    if let Some(register) = operand.index.and_then(Device::word) {
        // A 32-bit index goes on into V.
        include(layout, register, 2);
    }
    let Some(device) = operand.device() else { return };
    layout.include(Area::Output, 0..clear_outputs(device));
    let values = match role.span {
        Span::Fixed(values) => values,
        Span::Counted { by, times } => {
            let count = instruction.operand(by.into());
            let constant = count.integer(instruction.is_wide()).filter(|_| count.index.is_none());
            let count = constant.and_then(|count| u16::try_from(count).ok());
            count.map_or(u16::MAX, |count| count.max(1).saturating_mul(times.into()))
        }
    };
    let is_pair = role.is_wide(instruction.is_wide()) && !device.is_long_counter();
    let elements = match operand.base {
        Base::Group(digits, _) => values.saturating_mul(4 * u16::from(digits)),
        Base::WordBit(_, bit) => values.saturating_add(bit.into()).div_ceil(16),
        _ if is_pair && device.word().is_some() => values.saturating_mul(2),
        _ => values,
    };
    // A timer's or counter's contact, value and record go together.
    for element in [device.bit(), device.word(), device.record()].into_iter().flatten() {
        match operand.index {
            Some(_) => layout.include(element.area, bounds.around(element)),
            None => include(layout, element, elements),
        }
    }
}

/// The outputs among which a relay of homing may put the CLEAR signal.
fn clear_outputs(device: Device) -> u16 {
    match (device.kind(), device.number()) {
        (DeviceKind::M, 8140 | 8341 | 8351 | 8361 | 8371) => 8,
        (DeviceKind::M, 8464..=8467) => Area::Output.capacity(),
        _ => 0,
    }
}

/// Includes what an instruction reaches without naming it.
fn include_implied(layout: &mut Layout, instruction: &Instruction) {
    let first = instruction.operand(0);
    let uses_hardware = match instruction.row().action {
        Action::Run(routine) => !routine.service().is_empty(),
        _ => is_fast_counter(instruction),
    };
    if uses_hardware {
        include_all(layout, Area::SpecialRelay);
        include_all(layout, Area::SpecialRegister);
    }
    let implied = match instruction.mnemonic() {
        Mnemonic::Pls | Mnemonic::Plf => pulse_memory(first),
        Mnemonic::OutPreset => first.device().and_then(direction_relay),
        Mnemonic::Ref if first.is(DeviceKind::Y) => Some(Area::Terminal.at(0)),
        _ => match instruction.row().action {
            Action::Contact(_, sense @ (Sense::Rising | Sense::Falling)) => {
                shared_edge(first, sense)
            }
            _ => None,
        },
    };
    if let Some(element) = implied {
        include(layout, element, 1);
    }
    if is_fast_counter(instruction) {
        // Its start and reset inputs.
        layout.include(Area::Input, 0..8);
    }
}

fn include(layout: &mut Layout, first: Element, count: u16) {
    layout.include(first.area, first.index..first.index.saturating_add(count));
}

fn include_all(layout: &mut Layout, area: Area) {
    layout.include(area, 0..area.capacity());
}
