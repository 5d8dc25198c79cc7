//! A program as it is shown.

use std::sync::{Arc, Mutex, PoisonError};

use rungvm_compiler::Program;
use rungvm_sim::host::{Hardware, Host};
use serde_json::{Value, json};

use crate::ladder::{Edges, Ladder};
use crate::{Refusal, description};

/// Bounds the time that one request takes between two scans.
const MAX_RUNGS: usize = 200;

/// A program's diagram and names. It takes time to make, so keep it as long as the program.
#[derive(Debug)]
pub struct View {
    program: Arc<Program>,
    ladder: Ladder,
    pub(crate) revision: u32,
    edges: Mutex<Edges>,
}

impl View {
    /// Lays out the ladder of a [`Host::shared_program`].
    pub fn of(program: Arc<Program>) -> Self {
        let revision = description::revision(program.outline(), Some(&program));
        Self { ladder: Ladder::of(program.outline()), revision, edges: Mutex::default(), program }
    }

    /// Whether it shows the program that this PLC runs now.
    pub fn is_of(&self, plc: &Host<impl Hardware>) -> bool {
        std::ptr::eq(&*self.program, plc.program())
    }

    /// The answer to a request of [`Kind::Describe`](crate::Kind::Describe), which needs no PLC.
    pub fn describe(&self) -> Value {
        description::describe(self.program.outline(), &self.ladder, Some(&self.program))
    }

    pub(crate) fn flow(
        &self,
        plc: &Host<impl Hardware>,
        first: usize,
        count: usize,
    ) -> Result<Value, Refusal> {
        if count > MAX_RUNGS {
            return Err(format!("ask for up to {MAX_RUNGS} rungs at a time").into());
        }
        let mut edges = self.edges.lock().unwrap_or_else(PoisonError::into_inner);
        edges.look(&self.ladder, plc);
        let rungs = self.ladder.rungs.iter().skip(first).take(count);
        let flows: Vec<_> = rungs.map(|rung| self.ladder.flow(rung, plc.vm(), &edges)).collect();
        Ok(json!({ "rungs": flows }))
    }
}
