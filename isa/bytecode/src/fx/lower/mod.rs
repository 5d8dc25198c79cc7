//! Lowers FX instructions to bytecode, without an allocator.
//!
//! `survey` checks a program and sizes its memory. `lower` then reads it as operations on a bit
//! stack, which `plain` emits one for one and `fused` folds into truth tables.

mod address;
mod applied;
mod buffers;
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
mod specials;
mod survey;
mod survey_fx3u;
mod term;

pub use coils::timer_needing_model;
pub use schedule::Workspace;
pub use survey::survey;

use super::Program;
use crate::image::{Assembler, Format};
use crate::layout::{IndexBounds, Layout};
use crate::model::Model;

/// Which opcodes carry the ladder logic.
#[derive(Debug)]
pub enum Style<'w, const WINDOW: usize> {
    /// One bit-stack opcode a step, with a mark on every instruction: for debugging.
    Plain,
    /// Truth-table cells, gathered into long runs: for speed.
    Fused(&'w mut Workspace<WINDOW>),
}

/// What a program is lowered for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Platform<'a> {
    /// Nothing is used that this lacks.
    pub format: Format,
    /// The PLC that the program was written for.
    pub model: Model,
    /// What its indexes may reach.
    pub bounds: IndexBounds<'a>,
}

/// Appends a program to an image. `layout` must hold what `survey` asked for.
pub fn lower<const WINDOW: usize>(
    program: impl Program,
    layout: &Layout,
    style: Style<'_, WINDOW>,
    platform: Platform<'_>,
    assembler: &mut Assembler<'_>,
) {
    // A runtime of format 1 knows no model, so its routines would take a timer for an FX2N's.
    if platform.format > Format::V1
        && timer_needing_model(program.clone(), platform.model).is_some()
    {
        assembler.require(Format::V2);
    }
    assembler.index_bounds(platform.bounds);
    match style {
        Style::Plain => {
            rung::Lowerer::new(layout, &platform, &mut plain::Plain::new(layout, assembler))
                .program(program);
        }
        Style::Fused(workspace) => {
            let mut logic = fused::Fused::new(layout, platform.format, workspace, assembler);
            rung::Lowerer::new(layout, &platform, &mut logic).program(program);
        }
    }
}
