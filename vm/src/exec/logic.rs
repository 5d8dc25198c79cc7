//! The opcodes of the bit stack: one for each step of ladder logic.

use core::ops::ControlFlow::Continue;

use rungvm_isa::opcode::op;

use super::{Flow, Hook, Interpreter, Single};

macro_rules! logic {
    (|$ram:ident, $stacks:ident| $($name:ident { $($field:ident),* } => $effect:expr,)*) => {$(
        impl Single for op::$name {
            #[inline(always)]
            #[allow(unused_variables)]
            fn execute<H: Hook>(interpreter: &mut Interpreter<'_, '_, H>) -> Flow {
                let Self { $($field),* } = interpreter.cursor.fields();
                let ($ram, $stacks) = (interpreter.ram, &mut interpreter.stacks);
                $effect;
                Continue(())
            }
        }
    )*};
}

logic! { |ram, stacks|
    Load { bit } => stacks.load(ram.is_on(bit)),
    LoadNot { bit } => stacks.load(!ram.is_on(bit)),
    And { bit } => stacks.and(ram.is_on(bit)),
    AndNot { bit } => stacks.and(!ram.is_on(bit)),
    Or { bit } => stacks.or(ram.is_on(bit)),
    OrNot { bit } => stacks.or(!ram.is_on(bit)),
    AndBlock {} => {
        let block = stacks.close_block();
        stacks.and(block);
    },
    OrBlock {} => {
        let block = stacks.close_block();
        stacks.or(block);
    },
    Push {} => stacks.push(),
    Peek {} => stacks.peek(),
    Pop {} => stacks.pop(),
    Invert {} => stacks.set_result(!stacks.result()),
    Rise { memory } => {
        let now = stacks.result();
        stacks.set_result(now & !ram.is_on(memory));
        ram.set(memory, now);
    },
    Fall { memory } => {
        let now = stacks.result();
        stacks.set_result(!now & ram.is_on(memory));
        ram.set(memory, now);
    },
    Out { to } => ram.set(to, stacks.result()),
    Set { to } => ram.set(to, ram.is_on(to) | stacks.result()),
    Reset { to } => ram.set(to, ram.is_on(to) & !stacks.result()),
}
