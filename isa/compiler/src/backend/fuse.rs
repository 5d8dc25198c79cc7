//! Saves dispatches in finished code, where that needs a look at more than one statement.

use rungvm_isa::image::MarkKind;
use rungvm_isa::opcode::{Opcode, op};

use super::Label;
use super::emit::{Code, Piece, target};

impl Code {
    pub fn fuse(&mut self) {
        self.copy_loop_ends();
        self.join_neighbours();
    }

    /// A `Goto` to the end of a loop becomes a copy of that end, which mostly goes round at once.
    fn copy_loop_ends(&mut self) {
        let mut positions = vec![0; self.labels as usize];
        for (position, piece) in self.pieces.iter().enumerate() {
            if let Piece::Label(Label(label)) = piece {
                positions[*label as usize] = position;
            }
        }
        let old = std::mem::take(&mut self.pieces);
        // For each end that has been copied, the label of what follows it.
        let mut exits = vec![None; old.len()];
        let mut place = None;
        for (position, piece) in old.iter().enumerate() {
            let start =
                piece.fields::<op::Goto>().map(|goto| positions[goto.target.0.get() as usize]);
            let start = start.filter(|&start| start > position);
            if let Some((start, end)) =
                start.and_then(|start| Some((start, loop_end(&old, start)?)))
            {
                let exit = *exits[end].get_or_insert_with(|| {
                    self.labels += 1;
                    Label(self.labels - 1)
                });
                // A debugger stops at the same lines either way.
                let is_kept = |piece: &&Piece| {
                    matches!(piece, Piece::Op { .. } | Piece::Mark(MarkKind::Rung, _))
                };
                self.pieces.extend(old[start..=end].iter().filter(is_kept).cloned());
                self.pieces.push(Piece::of(op::Goto { target: target(exit) }));
                continue;
            }
            self.pieces.push(piece.clone());
            if let Piece::Mark(_, at) = piece {
                place = Some(*at);
            }
            if let Some((exit, place)) = exits[position].zip(place) {
                self.pieces.extend([Piece::Label(exit), Piece::Mark(MarkKind::Point, place)]);
            }
        }
    }

    fn join_neighbours(&mut self) {
        for piece in std::mem::take(&mut self.pieces) {
            match self.pieces.last_mut().and_then(|last| Some((joined(last, &piece)?, last))) {
                Some((both, last)) => *last = both,
                None => self.pieces.push(piece),
            }
        }
    }
}

/// The position of the first opcode from `start` on, if that counts a loop.
fn loop_end(pieces: &[Piece], start: usize) -> Option<usize> {
    // Deeply nested statements end in many labels. Looking past them all would take square time.
    const MOST_PIECES: usize = 16;
    let mut following = pieces.iter().enumerate().skip(start).take(MOST_PIECES);
    match following.find(|(_, piece)| matches!(piece, Piece::Op { .. }))? {
        (end, Piece::Op { opcode: Opcode::CountUp | Opcode::CountBy, .. }) => Some(end),
        _ => None,
    }
}

/// One opcode that does what two do.
fn joined(first: &Piece, second: &Piece) -> Option<Piece> {
    if let Some(op::Save { frame, stack, stride }) = first.fields() {
        let op::InvokeWith { from, to, site, link, target } = second.fields()?;
        return Some(Piece::of(op::SaveAndInvoke {
            frame,
            stack,
            stride,
            from,
            to,
            site,
            link,
            target,
        }));
    }
    let op::Restore { frame, stack, stride } = first.fields()?;
    let op::Copy16 { from, to } = second.fields()?;
    Some(Piece::of(op::RestoreWith { frame, stack, stride, from, to }))
}
