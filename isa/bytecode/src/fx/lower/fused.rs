//! Ladder logic as truth-table cells.
//!
//! The stacks hold [`Term`]s rather than values, so contacts and blocks emit nothing. A cell is
//! emitted when a coil needs a term, when a term outgrows four inputs, or just before one of a
//! term's inputs is overwritten. That last rule is what lets a rung read its own coil.

use core::ops::Range;

use arrayvec::ArrayVec;
use zerocopy::IntoBytes;
use zerocopy::little_endian::U16;

use super::address::Addresses;
use super::logic::{Logic, Store};
use super::schedule::Workspace;
use super::term::{MAX_INPUTS, Term};
use crate::fx::Join;
use crate::fx::check::{MAX_BLOCKS, MAX_BRANCHES};
use crate::image::{Assembler, Format};
use crate::layout::{Area, Layout};
use crate::opcode::{Bit, BitMut, Opcode, op};

// Beyond what a program may open: a spent result, and the temporaries of one instruction.
const BLOCKS: usize = MAX_BLOCKS + 3;
const BRANCHES: usize = MAX_BRANCHES + 2;
const EDGES: usize = 2;
/// Enough scratch bits that one is free whatever is waiting.
pub(super) const MIN_SCRATCH: u16 = ((BLOCKS + BRANCHES + EDGES + 1) * MAX_INPUTS + 2) as u16;

pub(super) struct Fused<'a, 'o, const WINDOW: usize> {
    assembler: &'a mut Assembler<'o>,
    workspace: &'a mut Workspace<WINDOW>,
    at: Addresses<'a>,
    format: Format,
    blocks: ArrayVec<Term, BLOCKS>,
    branches: ArrayVec<Term, BRANCHES>,
    /// Edge memories and their next values. Writing them after the coil saves a cell.
    edges: ArrayVec<(BitMut, Term), EDGES>,
    /// The result that `store` or `take` is using up.
    taken: Term,
    /// The scratch bit that is lent out.
    lent: Bit,
    scratch: Range<usize>,
    /// Scratch bits are used in turn, so that neighbouring rungs stay independent.
    next_scratch: usize,
}

impl<'a, 'o, const WINDOW: usize> Fused<'a, 'o, WINDOW> {
    pub fn new(
        layout: &'a Layout,
        format: Format,
        workspace: &'a mut Workspace<WINDOW>,
        assembler: &'a mut Assembler<'o>,
    ) -> Self {
        let scratch = layout.bytes(Area::Scratch);
        Self {
            assembler,
            workspace,
            at: Addresses::of(layout),
            format,
            blocks: ArrayVec::new(),
            branches: ArrayVec::new(),
            edges: ArrayVec::new(),
            taken: Term::OFF,
            lent: Bit::OFF,
            next_scratch: scratch.start,
            scratch,
        }
    }

    /// The terms whose values are still to be used, but for `taken`.
    fn waiting(&mut self) -> impl Iterator<Item = &mut Term> {
        let edges = self.edges.iter_mut().map(|(_, next)| next);
        self.blocks.iter_mut().chain(&mut self.branches).chain(edges)
    }

    fn free_scratch(&mut self) -> BitMut {
        let (start, end, next) = (self.scratch.start, self.scratch.end, self.next_scratch);
        let free = (next..end).chain(start..next).find(|&address| {
            let bit = Bit(U16::new(address as u16));
            let reads = |term: &Term| term.inputs().any(|input| input == bit);
            bit != self.lent && !reads(&self.taken) && !self.waiting().any(|term| reads(term))
        });
        let address = free.unwrap_or(start);
        self.next_scratch = address + 1;
        BitMut(U16::new(address as u16))
    }

    fn emit_cell(&mut self, term: Term, to: BitMut) {
        self.schedule(Opcode::Cell, term.cell(to).as_bytes());
    }

    fn schedule(&mut self, opcode: Opcode, fields: &[u8]) {
        if self.workspace.is_full() {
            self.workspace.flush(self.format, self.assembler);
        }
        self.workspace.add(opcode, fields, self.at);
    }

    /// Works a term out now, and has every copy of it read the answer.
    fn evaluate(&mut self, term: Term) -> Bit {
        let to = self.free_scratch();
        self.emit_cell(term, to);
        let answer = Term::of(to.into());
        self.waiting().filter(|copy| **copy == term).for_each(|copy| *copy = answer);
        if self.taken == term {
            self.taken = answer;
        }
        to.into()
    }

    /// Works out each waiting term that reads an address which is about to change.
    fn protect(&mut self, changes: impl Fn(usize) -> bool) {
        let at_risk = |term: &Term| term.inputs().any(|bit| changes(bit.0.into()));
        while let Some(term) = { self.waiting().map(|term| *term).find(at_risk) } {
            self.evaluate(term);
        }
    }

    fn combine_top_blocks(&mut self, rows: fn(u16, u16) -> u16) {
        while let [.., below, top] = *self.blocks.as_slice() {
            if let Some(joined) = below.combine(top, rows) {
                self.blocks.pop();
                return self.set_result(joined);
            }
            let larger = if below.inputs().count() >= top.inputs().count() { below } else { top };
            self.evaluate(larger);
        }
    }

    fn result(&self) -> Term {
        self.blocks.last().copied().unwrap_or(Term::OFF)
    }

    fn set_result(&mut self, term: Term) {
        self.blocks.pop();
        _ = self.blocks.try_push(term);
    }

    fn use_result(&mut self) {
        self.taken = self.result();
        self.blocks.clear();
    }

    fn write_edges(&mut self) {
        while let Some(&(memory, _)) = self.edges.last() {
            if self.taken.inputs().any(|bit| bit == memory.into()) {
                self.evaluate(self.taken);
            }
            self.protect(|address| address == usize::from(memory.0));
            if let Some((memory, next)) = self.edges.pop() {
                self.emit_cell(next, memory);
            }
        }
    }
}

impl<'o, const WINDOW: usize> Logic<'o> for Fused<'_, 'o, WINDOW> {
    fn contact(&mut self, join: Join, bit: Bit, negated: bool) {
        let term = Term::of(bit);
        _ = self.blocks.try_push(if negated { term.not() } else { term });
        self.join(join);
    }

    fn join(&mut self, join: Join) {
        match join {
            Join::Load => {}
            Join::And => self.combine_top_blocks(|a, b| a & b),
            Join::Or => self.combine_top_blocks(|a, b| a | b),
        }
    }

    fn invert(&mut self) {
        self.set_result(self.result().not());
    }

    fn edge(&mut self, memory: BitMut, rising: bool) {
        if self.edges.is_full() || self.edges.iter().any(|&(waiting, _)| waiting == memory) {
            self.write_edges();
        }
        _ = self.edges.try_push((memory, self.result()));
        _ = self.blocks.try_push(Term::of(memory.into()));
        self.combine_top_blocks(if rising { |now, was| now & !was } else { |now, was| !now & was });
    }

    fn push(&mut self) {
        _ = self.branches.try_push(self.result());
    }

    fn peek(&mut self) {
        self.set_result(self.branches.last().copied().unwrap_or(Term::OFF));
    }

    fn pop(&mut self) {
        self.peek();
        self.branches.pop();
    }

    fn store(&mut self, to: BitMut, how: Store) {
        if how != Store::Assign {
            _ = self.blocks.try_push(Term::of(to.into()));
            let set = how == Store::Set;
            self.combine_top_blocks(if set {
                |drive, was| was | drive
            } else {
                |drive, was| was & !drive
            });
        }
        self.use_result();
        self.protect(|address| address == usize::from(to.0));
        self.emit_cell(self.taken, to);
        self.taken = Term::OFF;
        self.write_edges();
    }

    fn take(&mut self) -> Bit {
        self.use_result();
        if self.taken.as_bit().is_none() {
            self.evaluate(self.taken);
        }
        self.write_edges();
        self.taken.as_bit().unwrap_or(Bit::OFF)
    }

    fn scratch(&mut self) -> u16 {
        self.lent = self.free_scratch().into();
        self.lent.0.get().wrapping_sub(self.scratch.start as u16)
    }

    fn item(&mut self, opcode: Opcode, fields: &[u8]) {
        for written in self.at.accesses(opcode, fields).filter(|access| access.writes) {
            self.protect(|address| written.bytes.contains(&address));
        }
        self.schedule(opcode, fields);
    }

    fn direct(&mut self) -> &mut Assembler<'o> {
        let scratch = self.scratch.clone();
        self.protect(|address| !scratch.contains(&address));
        self.workspace.flush(self.format, self.assembler);
        self.assembler
    }

    fn tables(&mut self) -> &mut Assembler<'o> {
        self.assembler
    }

    fn may_skip_rungs(&self) -> bool {
        self.format >= Format::V2
    }

    fn save_branches(&mut self) {
        while let Some(&term) = self.branches.iter().find(|term| term.as_bit().is_none()) {
            self.evaluate(term);
        }
        self.direct();
        for bit in self.branches.iter().filter_map(|term| term.as_bit()) {
            self.assembler.emit(op::Load { bit });
            self.assembler.emit(op::Push {});
        }
    }

    fn restore_branches(&mut self) {
        for bit in self.branches.iter().rev().filter_map(|term| term.as_bit()) {
            self.assembler.emit(op::Pop {});
            if self.scratch.contains(&bit.0.into()) {
                self.assembler.emit(op::Out { to: BitMut(bit.0) });
            }
        }
    }
}
