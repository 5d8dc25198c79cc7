//! Edge contacts, MEP and MEF. An edge is over before anyone looks, so the diagram shows those that
//! lie between one look and the next.

use rungvm_isa::fx::{Action, Instruction, Mnemonic, Sense};
use rungvm_sim::Time;
use rungvm_sim::host::{Hardware, Host};

use super::{Ladder, NodeId};

/// The level that an instruction's edge leads to, if it senses one.
pub fn level_after_edge(instruction: &Instruction) -> Option<bool> {
    match (instruction.row().action, instruction.mnemonic()) {
        (Action::Contact(_, Sense::Rising), _) | (_, Mnemonic::Mep) => Some(true),
        (Action::Contact(_, Sense::Falling), _) | (_, Mnemonic::Mef) => Some(false),
        _ => None,
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Edge {
    level: Option<bool>,
    has_fired: bool,
}

#[derive(Debug, Default)]
pub struct Edges {
    looked_at: Option<Time>,
    by_node: Vec<Edge>,
}

impl Edges {
    /// Takes in every rung, so that one which comes into sight shows no edge of long ago. A second
    /// look at the same moment changes nothing.
    pub fn look(&mut self, ladder: &Ladder, plc: &Host<impl Hardware>) {
        if self.looked_at.replace(plc.now()) == Some(plc.now()) {
            return;
        }
        self.by_node.resize(ladder.nodes.len(), Edge::default());
        for rung in ladder.rungs.iter().filter(|rung| rung.has_edges) {
            ladder.results(rung, plc.vm(), &mut |node, level, after_edge| {
                let edge = &mut self.by_node[node];
                edge.has_fired = edge.level.replace(level) == Some(!level) && level == after_edge;
                edge.has_fired
            });
        }
    }

    pub fn has_fired(&self, node: NodeId) -> bool {
        self.by_node.get(node).is_some_and(|edge| edge.has_fired)
    }
}
