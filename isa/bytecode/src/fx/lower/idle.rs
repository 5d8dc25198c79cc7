//! Finds rungs that do nothing while one of a few contacts is open.
//!
//! Most rungs of a machine's program are such: they set, reset and move, and belong to a state
//! that is seldom the present one.

use arrayvec::ArrayVec;

use super::address::Addresses;
use super::rung::result_is_reused;
use crate::fx::{Action, Base, Instruction, Join, Mnemonic, Operand, Program, Sense};
use crate::opcode::{Bit, Contact};
use crate::routine::Timing;
use crate::{Device, DeviceKind};

/// The contacts of a first rung that are looked at: one for each bit of a mask.
const CANDIDATES: usize = u8::BITS as usize;
const REMEMBERED_RELAYS: usize = 4;

/// Relays that are certainly off at some point of a program.
///
/// Code compiled from structured text has `LD M1000`, `RST M1000` after each block, and
/// `SET M1000` before the next. Only by this is the next block known to depend on that SET alone.
#[derive(Clone, Default)]
pub(super) struct KnownOff {
    relays: ArrayVec<Device, REMEMBERED_RELAYS>,
    /// The relay of the instruction before, if that was an LD which starts a rung.
    loaded: Option<Device>,
}

impl KnownOff {
    /// Goes past an instruction.
    pub fn follow(&mut self, instruction: &Instruction, starts_rung: bool, is_gated: bool) {
        let is_relay = |device: &Device| device.kind() == DeviceKind::M && !device.is_special();
        let relay = instruction.operand(0).plain_device().filter(is_relay);
        let loaded = self.loaded.take();
        match (instruction.row().action, instruction.mnemonic()) {
            (_, Mnemonic::Ld) if starts_rung => self.loaded = relay,
            (Action::Contact(..) | Action::Compare(..) | Action::Logic, _) => {}
            (_, Mnemonic::Rst) => {
                if let Some(relay) = relay.filter(|_| relay == loaded && !is_gated) {
                    self.remember(relay);
                }
            }
            (Action::Coil, Mnemonic::Out | Mnemonic::Set | Mnemonic::Pls | Mnemonic::Plf)
                if relay.is_some() =>
            {
                self.relays.retain(|known| Some(*known) != relay);
            }
            // Control may come here from elsewhere, or has been elsewhere.
            (Action::Bus, _) | (_, Mnemonic::Call) => self.relays.clear(),
            _ => {
                let mut devices = instruction.operands().iter().filter_map(|one| one.device());
                if devices.any(|device| is_relay(&device)) {
                    self.relays.clear();
                }
            }
        }
    }

    fn remember(&mut self, relay: Device) {
        self.relays.retain(|known| *known != relay);
        if self.relays.is_full() {
            self.relays.swap_pop(0);
        }
        _ = self.relays.try_push(relay);
    }
}

/// Rungs in a row, and contacts that must all be closed for any of them to do anything.
pub(super) struct Block {
    pub contacts: ArrayVec<Contact, 3>,
    pub rungs: usize,
    pub outputs: usize,
    pub instructions: usize,
}

/// Reads ahead in a program, from the start of a rung.
#[derive(Clone)]
pub(super) struct Scout<'l, P> {
    at: Addresses<'l>,
    program: P,
    known_off: KnownOff,
    is_gated: bool,
    /// The candidates of the block before.
    earlier: ArrayVec<Contact, CANDIDATES>,
}

impl<'l, P: Program> Scout<'l, P> {
    pub fn new(at: Addresses<'l>, program: P, known_off: KnownOff, is_gated: bool) -> Self {
        Self { at, program, known_off, is_gated, earlier: ArrayVec::new() }
    }

    /// Goes past the longest block that starts here. If none does, where it is left means nothing.
    pub fn next_block(&mut self) -> Option<Block> {
        let mut reading = Reading {
            candidates: ArrayVec::new(),
            known_off: self.known_off.clone(),
            is_first: true,
        };
        let first = self.rung(&mut reading)?;
        reading.is_first = false;

        let mut block = Block {
            contacts: ArrayVec::new(),
            rungs: 1,
            outputs: first.outputs,
            instructions: first.instructions,
        };
        // Those that are likely to be open are tested first. One that the block before has too
        // is more often a general permission than a state.
        let rank = |contact: &Contact| {
            2 * u8::from(self.earlier.contains(contact)) + u8::from(contact.closed_at == 0)
        };
        let mut needed = 0;
        for wanted in 0..4 {
            for (position, contact) in reading.candidates.iter().enumerate() {
                let is_next = rank(contact) == wanted && first.idle_without >> position & 1 != 0;
                if is_next && block.contacts.try_push(*contact).is_ok() {
                    needed |= 1 << position;
                }
            }
        }
        self.earlier = reading.candidates.clone();
        if needed == 0 {
            return None;
        }
        loop {
            let mut ahead = self.clone();
            match ahead.rung(&mut reading) {
                Some(rung) if rung.idle_without & needed == needed => {
                    block.rungs += 1;
                    block.outputs += rung.outputs;
                    block.instructions += rung.instructions;
                    *self = ahead;
                }
                _ => return Some(block),
            }
        }
    }

    /// Goes past a rung, unless it has work to do even when nothing is driven.
    fn rung(&mut self, reading: &mut Reading) -> Option<Rung> {
        let mut rung = Rung { idle_without: u8::MAX, outputs: 0, instructions: 0 };
        let mut stacks = Stacks::default();
        loop {
            let instruction = self.program.next()?;
            self.known_off.follow(&instruction, rung.instructions == 0, self.is_gated);
            rung.instructions += 1;
            match (instruction.row().action, instruction.mnemonic()) {
                (Action::Contact(join, sense @ (Sense::Open | Sense::Closed)), _) => {
                    stacks.add(join, reading.contact(self.at, &instruction, sense)?)?;
                }
                (Action::Compare(join, _), _) if cannot_fail(self.at, &instruction) => {
                    stacks.add(join, 0)?;
                }
                (Action::Logic, mnemonic) => stacks.operate(mnemonic)?,
                _ if is_idle_when_undriven(&instruction) => {
                    rung.idle_without &= stacks.blocks.last()?;
                    rung.outputs += 1;
                    let rest = self.program.clone().filter(|next| next.mnemonic() != Mnemonic::Nop);
                    if stacks.branches.is_empty() && !result_is_reused(rest) {
                        return Some(rung);
                    }
                    if rung.idle_without == 0 {
                        return None;
                    }
                }
                _ => return None,
            }
        }
    }
}

/// A mask has a bit for each of a [`Reading`]'s candidates.
struct Rung {
    /// The contacts that keep all its outputs undriven, each by being open.
    idle_without: u8,
    outputs: usize,
    instructions: usize,
}

/// The reading of one block, on the assumption that it does nothing.
struct Reading {
    /// Contacts of its first rung.
    candidates: ArrayVec<Contact, CANDIDATES>,
    /// As at its start, since nothing in it is driven.
    known_off: KnownOff,
    is_first: bool,
}

impl Reading {
    /// The candidates that leave this contact open, each by being open.
    fn contact(
        &mut self,
        at: Addresses<'_>,
        instruction: &Instruction,
        sense: Sense,
    ) -> Option<u8> {
        let operand = instruction.operand(0);
        let Some(bit) = at.contact(operand) else {
            // An index can fail, which must be reported.
            return at.word_bit(operand).map(|_| 0);
        };
        let contact = Contact { bit, closed_at: u16::from(sense == Sense::Open).into() };
        let is_always_closed =
            matches!((bit, sense), (Bit::ON, Sense::Open) | (Bit::OFF, Sense::Closed));
        if self.is_first && !is_always_closed && !self.candidates.contains(&contact) {
            _ = self.candidates.try_push(contact);
        }
        let is_off = bit == Bit::OFF || self.known_off.relays.contains(&operand.plain_device()?);
        if is_off && sense == Sense::Open {
            return Some(u8::MAX);
        }
        Some(self.candidates.iter().position(|known| *known == contact).map_or(0, |at| 1 << at))
    }
}

/// The bit stacks, holding for each result the candidates that turn it off.
#[derive(Default)]
struct Stacks {
    blocks: ArrayVec<u8, 16>,
    branches: ArrayVec<u8, 16>,
}

impl Stacks {
    fn add(&mut self, join: Join, off_without: u8) -> Option<()> {
        match join {
            Join::Load => self.blocks.try_push(off_without).ok()?,
            Join::And => *self.blocks.last_mut()? |= off_without,
            Join::Or => *self.blocks.last_mut()? &= off_without,
        }
        Some(())
    }

    fn operate(&mut self, mnemonic: Mnemonic) -> Option<()> {
        match mnemonic {
            Mnemonic::Anb | Mnemonic::Orb => {
                let block = self.blocks.pop()?;
                self.add(if mnemonic == Mnemonic::Anb { Join::And } else { Join::Or }, block)?;
            }
            Mnemonic::Inv => *self.blocks.last_mut()? = 0,
            Mnemonic::Mps => self.branches.try_push(*self.blocks.last()?).ok()?,
            Mnemonic::Mrd => *self.blocks.last_mut()? = *self.branches.last()?,
            Mnemonic::Mpp => *self.blocks.last_mut()? = self.branches.pop()?,
            // MEP and MEF remember the result, and NOP is not worth a thought.
            _ => return None,
        }
        Some(())
    }
}

fn cannot_fail(at: Addresses<'_>, compare: &Instruction) -> bool {
    let is_sure = |&operand: &Operand| {
        at.any_value(operand, compare.is_wide()).is_some() && operand.index.is_none()
    };
    compare.operands().iter().all(is_sure)
}

/// Coils, pulse forms, timers, counters and their resets all remember their drive.
fn is_idle_when_undriven(instruction: &Instruction) -> bool {
    match (instruction.row().action, instruction.mnemonic()) {
        _ if instruction.spelling().pulse => false,
        (Action::Run(routine), _) => routine.timing() == Timing::Driven,
        (_, Mnemonic::Set) => true,
        (_, Mnemonic::Rst) => !matches!(
            instruction.operand(0).base,
            Base::Device(device) if device.record().is_some()
        ),
        _ => false,
    }
}
