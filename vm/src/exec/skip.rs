//! Passing over blocks of rungs that would do nothing.

use core::ops::ControlFlow::Continue;

use rungvm_isa::opcode::op;

use super::verified::in_code;
use super::{Flow, Hook, Interpreter, Single};

impl Single for op::Rejoin {
    #[inline(always)]
    fn execute<H: Hook>(this: &mut Interpreter<'_, '_, H>) -> Flow {
        let Self {} = this.cursor.fields();
        this.enter_next_block(this.untested)
    }
}

impl<'m, H: Hook> Interpreter<'_, 'm, H> {
    #[inline(always)]
    pub(super) fn when(&mut self) -> Flow {
        let items = self.cursor.items();
        self.enter_next_block(items)
    }

    /// Without items it goes straight on, which is the next block if a debugger has stopped in one.
    #[inline(always)]
    fn enter_next_block(&mut self, items: &'m [op::When]) -> Flow {
        let Some((last, blocks)) = items.split_last() else { return Continue(()) };
        let ram = self.ram;
        let mut rest = blocks.iter();
        let taken = loop {
            let Some(item) = rest.next() else {
                self.untested = &[];
                break last;
            };
            let item = in_code(item);
            // Lowering has counted on relays being off, which a debugger may force on.
            if H::WATCHES
                || (ram.is_closed(&item.a) && ram.is_closed(&item.b) && ram.is_closed(&item.c))
            {
                self.untested = items.get(blocks.len() - rest.len()..).unwrap_or_default();
                break item;
            }
        };
        self.jump(taken.body.0.get(), self.cursor)
    }
}
