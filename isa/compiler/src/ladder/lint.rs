//! Warnings about ladder that is legal but rarely meant.

use std::collections::{HashMap, HashSet};

use rungvm_isa::fx::{Instruction, Mnemonic, Platform, timer_needing_model};
use rungvm_isa::image::Format;
use rungvm_isa::model::Model;
use rungvm_isa::{Device, DeviceKind};

use super::special::{SpecialDevices, Support, special_devices};
use super::{Listing, reach};
use crate::{Diagnostic, Diagnostics};

pub(super) fn check(listing: &Listing, platform: Platform<'_>, diagnostics: &mut Diagnostics) {
    // These come first, so that a flood of the others cannot crowd them out.
    check_special_devices(listing, platform.model, diagnostics);
    check_axes(listing, platform.model, diagnostics);
    check_timers(listing, platform, diagnostics);
    check_coils(listing, diagnostics);
}

/// Warns of each special device that does less here than on an FX, where it is first reached.
fn check_special_devices(listing: &Listing, model: Model, diagnostics: &mut Diagnostics) {
    let mut told = HashSet::new();
    if model.has_own_timers() {
        told.insert((DeviceKind::M, 8028));
    }
    for (index, instruction) in listing.by_line().enumerate() {
        for (position, operand) in instruction.operands().iter().enumerate() {
            let Some(named) = operand.device().filter(|named| named.is_special()) else { continue };
            let Some(reached) = reach::numbers(&instruction, position) else { continue };
            for row in special_devices().filter(|row| row.kind == named.kind()) {
                let numbers = row.numbers.clone().filter(|number| reached.contains(number));
                let new: Vec<_> =
                    numbers.filter(|&number| told.insert((row.kind, number))).collect();
                for run in new.chunk_by(|&number, &next| number + 1 == next) {
                    let Some(message) = shortfall(&row, run) else { continue };
                    let mut warning = Diagnostic::warning(listing.locate(index), message);
                    if !run.contains(&named.number()) {
                        let (letter, last) = (row.kind.letter(), reached.end());
                        warning.help = Some(format!("here {operand} reaches up to {letter}{last}"));
                    }
                    diagnostics.push(warning);
                }
            }
        }
    }
}

/// What neighbouring devices of one row lack here, if anything.
fn shortfall(row: &SpecialDevices, numbers: &[u16]) -> Option<String> {
    let (of_one, of_many) = match row.support {
        Support::Works => return None,
        Support::NoEffect => ("has no effect", "have no effect"),
        Support::NeverSet => ("is never set", "are never set"),
    };
    let (letter, purpose) = (row.kind.letter(), row.purpose);
    Some(match numbers {
        [] => return None,
        [one] => format!("{letter}{one} {of_one} here; on an FX it {purpose}"),
        [first, .., last] => {
            format!("{letter}{first} to {letter}{last} {of_many} here; on an FX each {purpose}")
        }
    })
}

/// Warns of a program that sets up positioning in the registers of another model, as those for
/// clone boards do.
fn check_axes(listing: &Listing, model: Model, diagnostics: &mut Diagnostics) {
    use Mnemonic::{Drva, Drvi, Mov, Rst, Zrn};
    let (others, like) = match model.has_fx3_axes() {
        Some(true) => (8140..=8148, "FX1N"),
        Some(false) => (8340..=8379, "FX3U"),
        None => return,
    };
    let sets_other = |instruction: Instruction| {
        let target = match instruction.mnemonic() {
            Mov => instruction.operand(1).plain_device(),
            Rst => instruction.operand(0).plain_device(),
            _ => None,
        };
        target.filter(|it| it.kind() == DeviceKind::D && others.contains(&it.number()))
    };
    let first = listing.by_line().enumerate().find_map(|(at, it)| Some((at, sets_other(it)?)));
    let positions = listing.by_line().any(|it| matches!(it.mnemonic(), Drva | Drvi | Zrn));
    if let Some((index, register)) = first.filter(|_| positions) {
        let message = format!("on the {model}, positioning does not go by {register}");
        let help =
            format!("for a board that does as the {like}, set model = \"{like}\" in plc.toml");
        diagnostics.push(Diagnostic::warning(listing.locate(index), message).with_help(help));
    }
}

fn check_timers(listing: &Listing, platform: Platform<'_>, diagnostics: &mut Diagnostics) {
    let first = timer_needing_model(listing.by_line(), platform.model);
    if let Some(index) = first.filter(|_| platform.format == Format::V1) {
        let message = format!(
            "a runtime of image format 1 runs this timer as an FX2N does, not as the {}",
            platform.model
        );
        diagnostics.push(Diagnostic::warning(listing.locate(index), message));
    }
}

fn check_coils(listing: &Listing, diagnostics: &mut Diagnostics) {
    let (mut first_coils, mut in_step_ladder) = (HashMap::new(), false);
    for (index, instruction) in listing.by_line().enumerate() {
        in_step_ladder = match instruction.mnemonic() {
            Mnemonic::Stl => true,
            Mnemonic::Ret => false,
            _ => in_step_ladder,
        };
        let writes =
            matches!(instruction.mnemonic(), Mnemonic::Out | Mnemonic::Set | Mnemonic::Rst);
        if let Some(relay) =
            instruction.operand(0).plain_device().filter(|&device| writes && is_read_only(device))
        {
            diagnostics.push(Diagnostic::warning(
                listing.locate(index),
                format!("{relay} is read-only: the PLC sets it in every scan"),
            ));
        }
        let Some(coil) = coil(&instruction).filter(|_| !in_step_ladder) else { continue };
        let first = *first_coils.entry(coil).or_insert(index);
        if first != index && !listing.project.is_scratch(coil) {
            let help = format!(
                "the last to run wins over the one at {}; join their conditions with OR",
                listing.locate(first)
            );
            diagnostics.push(
                Diagnostic::warning(
                    listing.locate(index),
                    format!("the coil {coil} is driven twice"),
                )
                .with_help(help),
            );
        }
    }
}

/// The device that an instruction writes in every scan, whatever its drive.
fn coil(instruction: &Instruction) -> Option<Device> {
    match instruction.mnemonic() {
        Mnemonic::Out | Mnemonic::OutPreset | Mnemonic::Pls | Mnemonic::Plf => {
            instruction.operand(0).plain_device()
        }
        Mnemonic::Mc => instruction.operand(1).plain_device(),
        _ => None,
    }
}

fn is_read_only(device: Device) -> bool {
    device.kind() == DeviceKind::M && matches!(device.number(), 8000..=8004 | 8011..=8014)
}
