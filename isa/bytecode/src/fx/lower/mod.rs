//! Lowers FX instructions to bytecode, without an allocator.
//!
//! `survey` checks a program and sizes its memory. `lower` then reads it as operations on a bit
//! stack, which `plain` emits one for one and `fused` folds into truth tables.

mod address;
mod applied;
mod coils;
mod fast;
mod fast_blocks;
mod fast_floats;
mod flow;
mod fused;
mod idle;
mod logic;
mod plain;
mod rung;
mod schedule;
mod skip;
mod survey;
mod term;

pub use schedule::Workspace;
pub use survey::survey;

use super::Program;
use crate::image::{Assembler, Format};
use crate::layout::Layout;

/// Which opcodes carry the ladder logic.
#[derive(Debug)]
pub enum Style<'w, const WINDOW: usize> {
    /// One bit-stack opcode a step, with a mark on every instruction: for debugging.
    Plain,
    /// Truth-table cells, gathered into long runs: for speed.
    Fused(&'w mut Workspace<WINDOW>),
}

/// Appends a program to an image, using nothing that `format` lacks. `layout` must hold what `survey` asked for.
pub fn lower<const WINDOW: usize>(
    program: impl Program,
    layout: &Layout,
    style: Style<'_, WINDOW>,
    format: Format,
    assembler: &mut Assembler<'_>,
) {
    match style {
        Style::Plain => {
            rung::Lowerer::new(layout, format, &mut plain::Plain::new(layout, assembler))
                .program(program);
        }
        Style::Fused(workspace) => {
            let mut logic = fused::Fused::new(layout, format, workspace, assembler);
            rung::Lowerer::new(layout, format, &mut logic).program(program);
        }
    }
}
