//! Reads a program instruction by instruction, and lowers its contacts and coils.

use zerocopy::IntoBytes;
use zerocopy::little_endian::{I16, U16};

use super::Platform;
use super::address::{Addresses, argument, pulse_memory, shared_edge};
use super::coils::BackgroundTimers;
use super::flow::Structures;
use super::idle::KnownOff;
use super::logic::{Logic, Store};
use crate::fx::watched::Watched;
use crate::fx::{Action, Instruction, Join, Mnemonic, Operand, Program, Sense};
use crate::image::{Format, Key, KeyKind, MarkKind, Place, Section, checksum};
use crate::layout::{Area, Element, Layout};
use crate::model::Model;
use crate::opcode::{self, Argument, Bit, BitMut, Mode, op, order};
use crate::routine::Routine;
use crate::{DeviceKind, HAS_FX3U};

/// M8040, which blocks transfers between states.
const TRANSFERS_BLOCKED: Element = Area::SpecialRelay.at(40);

pub(super) struct Lowerer<'a, 'o> {
    pub logic: &'a mut (dyn Logic<'o> + 'a),
    pub at: Addresses<'a>,
    pub format: Format,
    pub model: Model,
    /// Whether the program names M8028, which on some models changes the base of timers.
    pub names_m8028: bool,
    pub structures: Structures,
    pub known_off: KnownOff,
    pub background_timers: BackgroundTimers,
    pub watched: Watched,
    /// The `options` that every routine gets.
    pub options: u8,
    /// The step of the instruction being lowered.
    pub step: u32,
    /// The fingerprint of the rung so far, or `None` between rungs.
    pub rung: Option<u32>,
    pub slots_used: u16,
    edges_used: u16,
}

impl<'a, 'o> Lowerer<'a, 'o> {
    pub fn new(
        layout: &'a Layout,
        platform: &'a Platform<'a>,
        logic: &'a mut (dyn Logic<'o> + 'a),
    ) -> Self {
        Self {
            logic,
            at: Addresses { layout, bounds: &platform.bounds },
            format: platform.format,
            model: platform.model,
            names_m8028: false,
            structures: Structures::default(),
            known_off: KnownOff::default(),
            background_timers: BackgroundTimers::default(),
            watched: Watched::empty(),
            options: 0,
            step: 0,
            rung: None,
            slots_used: 0,
            edges_used: 0,
        }
    }

    pub fn program(&mut self, mut program: impl Program) {
        self.begin(program.clone());
        if HAS_FX3U && self.format > Format::V1 {
            self.keep_special_devices(Watched::of(program.clone()));
        }
        while self.skip_idle_rungs(&mut program) || self.next_instruction(&mut program) {}
        self.finish();
    }

    /// Lowers one instruction, unless the program has ended.
    pub fn next_instruction(&mut self, program: &mut impl Program) -> bool {
        let Some(instruction) = program.next().filter(|i| i.mnemonic() != Mnemonic::End) else {
            return false;
        };
        if instruction.mnemonic() != Mnemonic::Nop {
            self.known_off.follow(&instruction, self.rung.is_none(), self.structures.is_gated());
            let rest = program.clone().filter(|next| next.mnemonic() != Mnemonic::Nop);
            self.instruction(&instruction, rest);
        }
        self.step += instruction.steps();
        true
    }

    pub fn place(&self) -> Place {
        Place::Step(self.step)
    }

    fn instruction(&mut self, instruction: &Instruction, rest: impl Program) {
        let action = instruction.row().action;
        if action == Action::Bus {
            return self.bus_instruction(instruction, rest);
        }
        let kind = if self.rung.is_none() { MarkKind::Rung } else { MarkKind::Line };
        self.logic.line(kind, self.place());
        let before = self.rung.unwrap_or(self.structures.fingerprint());
        let rung = fingerprint(before, instruction);
        self.rung = Some(rung);
        match action {
            Action::Contact(join, sense) => self.contact(instruction, join, sense),
            Action::Compare(join, accept) => {
                let bit = self.compare(instruction, accept);
                self.logic.contact(join, bit, false);
            }
            Action::Logic => self.operate(instruction.mnemonic(), rung),
            _ if result_is_reused(rest) => {
                self.keeping_result(|this| this.output(instruction, rung))
            }
            _ => {
                self.output(instruction, rung);
                self.rung.take_if(|_| self.structures.open_branches == 0);
            }
        }
    }

    pub fn keeping_result(&mut self, use_up: impl FnOnce(&mut Self)) {
        self.logic.push();
        use_up(self);
        self.logic.pop();
    }

    fn operate(&mut self, mnemonic: Mnemonic, rung: u32) {
        match mnemonic {
            Mnemonic::Anb => self.logic.join(Join::And),
            Mnemonic::Orb => self.logic.join(Join::Or),
            Mnemonic::Inv => self.logic.invert(),
            Mnemonic::Mep | Mnemonic::Mef => self.edge(None, mnemonic == Mnemonic::Mep, rung),
            Mnemonic::Mps => {
                self.structures.open_branches += 1;
                self.logic.push();
            }
            Mnemonic::Mrd => self.logic.peek(),
            Mnemonic::Mpp => {
                self.structures.open_branches = self.structures.open_branches.saturating_sub(1);
                self.logic.pop();
            }
            _ => {}
        }
    }

    fn contact(&mut self, instruction: &Instruction, join: Join, sense: Sense) {
        let bit = self.read_bit(instruction.operand(0));
        if let Sense::Open | Sense::Closed = sense {
            return self.logic.contact(join, bit, sense == Sense::Closed);
        }
        self.logic.contact(Join::Load, bit, false);
        let shared = shared_edge(instruction.operand(0), sense);
        self.edge(shared, sense == Sense::Rising, fingerprint(0, instruction));
        self.logic.join(join);
    }

    /// A bit that holds the value of a contact's operand.
    fn read_bit(&mut self, operand: Operand) -> Bit {
        if let Some(bit) = self.at.contact(operand) {
            return bit;
        }
        let scratch = self.logic.scratch_element();
        let to = self.at.bit(scratch);
        match self.at.word_bit(operand) {
            Some((word, mask)) => self.logic.run(op::GetBit { word: word.into(), mask, to }),
            None => {
                let operands =
                    [self.at.any_bit(operand), Some(opcode::Operand::word(U16::ZERO, 0))];
                if self.test_any(operands, false, order::GREATER, to).is_none() {
                    self.ask(Routine::Move, false, &[argument(operand, false, true)], scratch);
                }
            }
        }
        to.into()
    }

    /// Narrows the result to an edge, remembered in `shared` or else in a bit of its own.
    fn edge(&mut self, shared: Option<Element>, rising: bool, hash: u32) {
        let memory = match shared {
            Some(element) => self.at.bit(element),
            None => self.own_bit(),
        };
        self.key(hash, memory.0.into(), if rising { KeyKind::BitOn } else { KeyKind::BitOff });
        self.logic.edge(memory, rising);
    }

    /// A bit that only this instruction uses, and that lasts from scan to scan.
    pub fn own_bit(&mut self) -> BitMut {
        self.at.bit(self.own_element())
    }

    /// The same, as an element.
    pub fn own_element(&mut self) -> Element {
        self.edges_used += 1;
        Area::Edge.at(self.edges_used - 1)
    }

    pub fn key(&mut self, hash: u32, address: usize, kind: KeyKind) {
        let (address, kind) = ((address as u32).into(), U16::new(kind as u16));
        self.logic.tables().append(Section::Keys, &Key { hash: hash.into(), address, kind });
    }

    /// Lowers a driven instruction, using the result up.
    fn output(&mut self, instruction: &Instruction, rung: u32) {
        // The gate goes here and not at LD, where OR or INV could get round it.
        self.apply_gate();
        if instruction.spelling().pulse {
            self.edge(None, true, rung);
        }
        let (mnemonic, target) = (instruction.mnemonic(), instruction.operand(0));
        let transfers = target.is(DeviceKind::S) && !self.structures.states().is_empty();
        match mnemonic {
            Mnemonic::Out | Mnemonic::Set if transfers => self.transfer(target),
            Mnemonic::Out => self.write_bit(target, Store::Assign),
            Mnemonic::Set => self.write_bit(target, Store::Set),
            Mnemonic::Rst => self.reset(instruction),
            Mnemonic::Pls | Mnemonic::Plf => {
                self.edge(pulse_memory(target), mnemonic == Mnemonic::Pls, rung);
                self.write_bit(target, Store::Assign);
            }
            Mnemonic::OutPreset => self.timer_or_counter(instruction, rung),
            Mnemonic::Mc => self.master_control(instruction, rung),
            Mnemonic::Cj | Mnemonic::Call | Mnemonic::Wdt => self.driven_flow(instruction),
            _ => self.applied(&instruction.carried_out()),
        }
    }

    fn transfer(&mut self, target: Operand) {
        self.logic.contact(Join::And, self.at.bit(TRANSFERS_BLOCKED).into(), true);
        for source in self.structures.states() {
            self.keeping_result(|this| this.logic.store(source, Store::Reset));
        }
        // Last, so that a transfer to the block's own state leaves it on.
        self.write_bit(target, Store::Set);
    }

    /// Uses the result up on a bit operand of any kind.
    pub fn write_bit(&mut self, target: Operand, how: Store) {
        if let Some(to) = self.at.coil(target) {
            return self.logic.store(to, how);
        }
        if let Some((word, mask)) = self.at.word_bit(target) {
            if how != Store::Assign {
                let was = self.read_bit(target);
                if how == Store::Reset {
                    self.logic.invert();
                }
                self.logic.contact(
                    if how == Store::Set { Join::Or } else { Join::And },
                    was,
                    false,
                );
            }
            let from = self.logic.take();
            return self.logic.run(op::PutBit { from, mask, word });
        }
        if let Some(to) = self.at.any_bit(target).filter(|_| self.format >= Format::V2) {
            let result = self.logic.take();
            let (drive, from) = match how {
                Store::Assign => (Bit::ON, opcode::Operand::group(result.0, 1)),
                _ => (result, opcode::Operand::word(U16::ZERO, (how == Store::Set).into())),
            };
            return self.move_any(drive, from, I16::ZERO, to, false);
        }
        let (drive, from) = match how {
            Store::Assign => (Bit::ON, self.result_as_argument()),
            _ => (self.logic.take(), Argument::new(Mode::Integer((how == Store::Set).into()))),
        };
        self.call_routine(drive, Routine::Move, false, &[from, argument(target, false, true)], 0);
    }

    /// Uses the result up, for a routine to read as a bit.
    pub fn result_as_argument(&mut self) -> Argument {
        let scratch = self.logic.scratch_element();
        self.logic.store(self.at.bit(scratch), Store::Assign);
        Argument::new(Mode::Memory(scratch))
    }
}

/// Whether the rung goes on from the result that an output has just used.
pub(super) fn result_is_reused(rest: impl Program) -> bool {
    let mut blocks_above = 0;
    for instruction in rest {
        match (instruction.row().action, instruction.mnemonic()) {
            (Action::Contact(Join::Load, _) | Action::Compare(Join::Load, _), _) => {
                blocks_above += 1
            }
            (Action::Bus, _) | (_, Mnemonic::Mrd | Mnemonic::Mpp) => return false,
            _ if blocks_above == 0 => return true,
            (_, Mnemonic::Anb | Mnemonic::Orb) if blocks_above == 1 => return true,
            (_, Mnemonic::Anb | Mnemonic::Orb) => blocks_above -= 1,
            (Action::Coil | Action::Run(_), _) | (_, Mnemonic::Mps) => return false,
            _ => {}
        }
    }
    false
}

/// Extends a hash by an instruction. It is the same on every platform.
pub(super) fn fingerprint(before: u32, instruction: &Instruction) -> u32 {
    let mix =
        |hash: u32, bytes: &[u8]| checksum(&hash.to_le_bytes()).rotate_left(1) ^ checksum(bytes);
    let spelling = instruction.spelling();
    let named = mix(before, instruction.row().name.as_bytes());
    let formed = mix(named, &[spelling.wide.into(), spelling.pulse.into()]);
    let arguments = instruction.operands().iter().map(|&o| argument(o, spelling.wide, false));
    arguments.fold(formed, |hash, argument| mix(hash, argument.as_bytes()))
}
