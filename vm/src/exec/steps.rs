//! What each typed register opcode does.

use rungvm_isa::opcode::{Op, Operator, Row, Value16, Word, WordMut, op};
use rungvm_isa::record::{Chunk, Reference};
use zerocopy::IntoBytes;
use zerocopy::little_endian::{I16, I32, U16};

use super::script::Script;
use super::verified::{Plain, Ram};
use crate::machine::Machine;
use crate::machine::arithmetic::test;
use crate::machine::fault::Cause;
use crate::machine::span::Span;
use crate::machine::{memory, operators};

const BY_ZERO: Cause = Cause::DIVIDE_BY_ZERO;
const OUTSIDE: Cause = Cause::OUT_OF_RANGE;

/// One typed register opcode.
pub(super) trait Step: Op {
    /// Carries it out, and moves on from it. After an error, the script stays where it is.
    fn execute(&self, script: &mut Script<'_>, machine: &mut Machine<'_>) -> Result<(), Cause>;
}

macro_rules! steps {
    (|$ram:ident, $machine:ident|
        $($flow:ident { $($name:ident { $($field:tt)* } => $effect:expr,)* })*
    ) => {
        $($(impl Step for op::$name {
            #[inline(always)]
            #[allow(unused_variables)]
            fn execute(&self, script: &mut Script<'_>, $machine: &mut Machine<'_>) -> Result<(), Cause> {
                let (Self { $($field)* }, $ram) = (self, script.ram);
                steps!($flow self, script, $effect, $ram, $machine, { $($field)* })
            }
        })*)*
    };
    (next $op:ident, $script:ident, $effect:expr, $($names:tt)*) => {{
        $effect;
        $script.pass($op)
    }};
    (apart $op:ident, $script:ident, $effect:expr, $ram:ident, $machine:ident, $fields:tt) => {{
        apart($op, $machine, |Self $fields, $machine| {
            let $ram = Ram($machine.memory.cells);
            $effect;
            Ok(())
        })?;
        $script.pass($op)
    }};
    (branch $op:ident, $script:ident, $is_taken:expr, $($names:tt)*) => {
        if $is_taken { $script.branch($op.target.0.get()) } else { $script.pass($op) }
    };
    (leave $op:ident, $script:ident, $site:expr, $($names:tt)*) => { $script.leave($site) };
}

/// Keeps an effect out of the loop, whose registers it would take.
#[inline(never)]
fn apart<T>(
    op: &T,
    machine: &mut Machine<'_>,
    effect: impl FnOnce(&T, &mut Machine<'_>) -> Result<(), Cause>,
) -> Result<(), Cause> {
    effect(op, machine)
}

steps! { |ram, machine|
    next {
        Copy16 { from, to } => ram.put_int(to, ram.int(from)),
        Copy32 { from, to } => ram.put(*to, ram.value32(from).into()),
        Extend { from, to } => ram.put(*to, I32::new(ram.int(from).into())),

        Sum { a, b, to } => ram.put_int(to, ram.word(a).wrapping_add(ram.int(b))),
        Difference { a, b, to } => ram.put_int(to, ram.int(a).wrapping_sub(ram.word(b))),
        ProductSum { a, b, c, to } => {
            ram.put_int(to, ram.word(a).wrapping_mul(ram.int(b)).wrapping_add(ram.int(c)));
        },
        Quotient { a, b, to } => ram.put_int(to, ram.int(a).checked_div(ram.int(b)).ok_or(BY_ZERO)?),
        Remainder { a, b, to } => ram.put_int(to, ram.int(a).checked_rem(ram.int(b)).ok_or(BY_ZERO)?),
        BitAnd { a, b, to } => ram.put_int(to, ram.int(a) & ram.int(b)),
        BitOr { a, b, to } => ram.put_int(to, ram.int(a) | ram.int(b)),
        BitXor { a, b, to } => ram.put_int(to, ram.int(a) ^ ram.int(b)),
        ShiftLeft { a, b, to } => ram.put_int(to, ram.int(a).unbounded_shl(ram.int(b).into())),
        ShiftRight { a, b, to } => ram.put_int(to, ram.int(a).unbounded_shr(ram.int(b).into())),
        Extract { a, shift, mask, flip, to } => {
            let shifted = u32::from(ram.word(a)).wrapping_shr(shift.get().into()) as u16;
            ram.put_int(to, shifted & mask.get() ^ ram.int(flip));
        },

        Sum32 { a, b, to } => ram.put(to, ram.get(a).get().wrapping_add(ram.value32(b)).into()),
        Difference32 { a, b, to } => ram.put(to, ram.value32(a).wrapping_sub(ram.get(b).get()).into()),
        Product32 { a, b, to } => ram.put(to, ram.value32(a).wrapping_mul(ram.value32(b)).into()),
        Compute32 { a, b, operator, to } => {
            let operator = Operator::from_number(operator.get()).ok_or(OUTSIDE)?;
            let result = operators::compute(operator, ram.value32(a) as u32, ram.value32(b) as u32);
            ram.put(*to, I32::new(result.ok_or(BY_ZERO)? as i32));
        },

        WordToFloat { from, to } => ram.put(to, I32::new(f32::from(ram.int(from)).to_bits() as i32)),
        FloatToWord { from, most, to } => ram.put_int(to, (ram.float(from) as u16).min(most.get())),
        FloatSum { a, b, to } => ram.put_float(to, ram.float(a) + ram.float(b)),
        FloatDifference { a, b, to } => ram.put_float(to, ram.float(a) - ram.float(b)),
        FloatProduct { a, b, to } => ram.put_float(to, ram.float(a) * ram.float(b)),
        FloatQuotient { a, b, to } => {
            let divisor = Some(ram.float(b)).filter(|&divisor| divisor != 0.0).ok_or(BY_ZERO)?;
            ram.put_float(to, ram.float(a) / divisor);
        },
        FloatProductSum { a, b, c, to } => ram.put_float(to, ram.float(a) * ram.float(b) + ram.float(c)),
        FloatScale { a, offset, b, c, to } => {
            ram.put_float(to, (ram.float(a) - ram.float(offset)) * ram.float(b) + ram.float(c));
        },

        LoadByte { row, index, to } => ram.put_int(to, ram.item(row, ram.int(index)).ok_or(OUTSIDE)?.into()),
        LoadWord { row, index, to } => ram.put(*to, ram.item(row, ram.int(index)).ok_or(OUTSIDE)?),
        LoadPair { row, index, to } => ram.put(*to, ram.item(row, ram.int(index)).ok_or(OUTSIDE)?),
        StoreByte { row, index, from } => ram.put_item(row, ram.int(index), ram.int(from) as u8).ok_or(OUTSIDE)?,
        StoreWord { row, index, from } => ram.put_item(row, ram.int(index), ram.value16(from).into()).ok_or(OUTSIDE)?,
        StorePair { row, index, from } => ram.put_item(row, ram.int(index), ram.value32(from).into()).ok_or(OUTSIDE)?,
        AddByte { row, index, plus, to } => {
            let item: u8 = ram.item(row, ram.int(index)).ok_or(OUTSIDE)?;
            ram.put_int(to, ram.word(plus).wrapping_add(item.into()));
        },
        AddWord { row, index, plus, to } => {
            let item = ram.item(row, ram.int(index)).ok_or(OUTSIDE)?;
            ram.put_int(to, ram.word(plus).wrapping_add(item.get() as u16));
        },
        LoadByteVia { reference, index, plus, to } => {
            let item: u8 = machine.load_via(ram, reference, ram.int(index))?;
            ram.put_int(to, ram.word(plus).wrapping_add(item.into()));
        },
        LoadWordVia { reference, index, plus, to } => {
            let item: u16 = machine.load_via(ram, reference, ram.int(index))?;
            ram.put_int(to, ram.word(plus).wrapping_add(item));
        },
        LoadPairVia { reference, index, to } => {
            ram.put(to, I32::new(machine.load_via(ram, reference, ram.int(index))?));
        },
        StoreByteVia { reference, index, from } => {
            ram.put_item_via(reference, ram.int(index), ram.int(from) as u8).ok_or(OUTSIDE)?;
        },
        StoreWordVia { reference, index, from } => {
            ram.put_item_via(reference, ram.int(index), ram.int(from)).ok_or(OUTSIDE)?;
        },
        StorePairVia { reference, index, from } => {
            ram.put_item_via(reference, ram.int(index), ram.value32(from)).ok_or(OUTSIDE)?;
        },
        Bound { index, count } => (ram.int(index) < count.get()).then_some(()).ok_or(OUTSIDE)?,

        Guard { recover } => {
            let thread = &mut machine.state.thread;
            (thread.recover, thread.stack_top) = (Some(recover.0.get()), 0);
        },
        Save { frame, stack, stride } => machine.save_frame(ram, frame, stack, stride)?,
        Restore { frame, stack, stride } => machine.restore_frame(ram, frame, stack, stride)?,
        RestoreWith { frame, stack, stride, from, to } => {
            machine.restore_frame(ram, frame, stack, stride)?;
            ram.put_int(to, ram.int(from));
        },
    }

    apart {
        Refer { words, bytes_short, to } => {
            let end = (words.bytes().end as u32).saturating_sub(bytes_short.get().into());
            ram.put(*to, Reference { start: words.start, end: end.into() });
        },
        Narrow { from, index, size, count, to } => {
            ram.put(*to, ram.get(*from).part(ram.int(index), size.get(), count.get()).ok_or(OUTSIDE)?);
        },
        LoadVia { reference, index, size, to } => {
            let item = machine.item_via(ram.get(*reference), ram.int(index), size)?;
            ram.put(*to, I32::new(memory::pattern(item.bytes()) as i32));
        },
        StoreVia { reference, index, size, from } => {
            let item = machine.item_via(ram.get(*reference), ram.int(index), size)?.writable().ok_or(OUTSIDE)?;
            item.iter().zip(ram.value32(from).as_bytes()).for_each(|(cell, &byte)| cell.set(byte));
        },
        Follow { frame, stack, stride, reference } => {
            let Reference { start, end } = ram.get(*reference);
            let saved = stack.offset_of(machine.state.thread.stack_top.saturating_sub(stride.get().into()) as u16);
            if let Some(saved) = saved.filter(|_| frame.bytes().contains(&(start.get() as usize))) {
                let by = (saved as u32).wrapping_sub(frame.start.get());
                let [start, end] = [start, end].map(|offset| offset.get().wrapping_add(by).into());
                ram.put(*reference, Reference { start, end });
            }
        },
    }

    // Whether to go to `target`.
    branch {
        Goto { .. } => true,
        IfEqual { a, b, .. } => ram.word(a) == ram.int(b),
        IfNotEqual { a, b, .. } => ram.word(a) != ram.int(b),
        IfLess { a, b, .. } => ram.int(a) < ram.int(b),
        IfNotLess { a, b, .. } => ram.int(a) >= ram.int(b),
        IfAnyBit { a, b, .. } => ram.int(a) & ram.int(b) != 0,
        IfNoBit { a, b, .. } => ram.int(a) & ram.int(b) == 0,
        If32 { a, b, accept, .. } => test(ram.value32(a), ram.value32(b), accept.get()),
        IfFloat { a, b, accept, .. } => {
            let (a, b) = (ram.float(a), ram.float(b));
            u32::from(accept.get()) >> (u32::from(a >= b) + 2 * u32::from(a <= b)) & 1 != 0
        },
        IfByte { row, index, low, span, .. } => {
            let item = ram.item(row, ram.int(index)).ok_or(OUTSIDE)?;
            u16::from(item).wrapping_sub(ram.int(low)) <= span.get()
        },
        IfWord { row, index, low, span, .. } => {
            let item = ram.item(row, ram.int(index)).ok_or(OUTSIDE)?;
            (item.get() as u16).wrapping_sub(ram.int(low)) <= span.get()
        },
        CountUp { counter, limit, .. } => {
            let count = ram.word(&(*counter).into()).wrapping_add(1);
            ram.put_int(counter, count);
            count < ram.int(limit)
        },
        CountBy { counter, by, mask, limit, .. } => {
            let count = ram.word(&(*counter).into()).wrapping_add(ram.int(by)) & mask.get();
            ram.put_int(counter, count);
            count < ram.int(limit)
        },
        Invoke { site, link, .. } => {
            ram.put_int(link, site.get());
            true
        },
        SaveAndInvoke { frame, stack, stride, from, to, site, link, .. } => {
            machine.save_frame(ram, frame, stack, stride)?;
            ram.put_int(to, ram.int(from));
            ram.put_int(link, site.get());
            true
        },
        InvokeWith { from, to, site, link, .. } => {
            ram.put_int(to, ram.int(from));
            ram.put_int(link, site.get());
            true
        },
    }

    // The return site to go to.
    leave {
        Leave { link } => machine.image.return_site(ram.word(link)).ok_or(Cause::STACK)?,
        LeaveWith { from, to, link } => {
            ram.put_int(to, ram.int(from));
            machine.image.return_site(ram.word(link)).ok_or(Cause::STACK)?
        },
    }
}

impl<'m> Machine<'m> {
    #[inline(always)]
    fn save_frame(
        &mut self,
        ram: Ram<'_>,
        frame: &Row<Chunk>,
        stack: &Row<Chunk>,
        stride: &U16,
    ) -> Result<(), Cause> {
        let thread = &mut self.state.thread;
        ram.copy_frame(frame, stack, thread.stack_top, true).ok_or(Cause::STACK)?;
        thread.stack_top += u32::from(stride.get());
        Ok(())
    }

    #[inline(always)]
    fn restore_frame(
        &mut self,
        ram: Ram<'_>,
        frame: &Row<Chunk>,
        stack: &Row<Chunk>,
        stride: &U16,
    ) -> Result<(), Cause> {
        let thread = &mut self.state.thread;
        thread.stack_top = thread.stack_top.checked_sub(stride.get().into()).ok_or(Cause::STACK)?;
        ram.copy_frame(frame, stack, thread.stack_top, false).ok_or(Cause::STACK)
    }

    #[inline(always)]
    fn load_via<T: Plain>(
        &self,
        ram: Ram<'_>,
        reference: &Word<Reference>,
        index: u16,
    ) -> Result<T, Cause> {
        match ram.item_via(reference, index) {
            Some(item) => Ok(item),
            None => self.load_constant(ram.get(reference), index),
        }
    }

    /// An item that is not in RAM may be among the image's constants.
    #[cold]
    #[inline(never)]
    fn load_constant<T: Plain>(&self, reference: Reference, index: u16) -> Result<T, Cause> {
        match self.item_via(reference, index, &U16::new(size_of::<T>() as u16))? {
            Span::Rom(bytes) => T::read_from_bytes(bytes).or(Err(OUTSIDE)),
            Span::Ram(_) => Err(OUTSIDE),
        }
    }

    #[inline]
    fn item_via(&self, reference: Reference, index: u16, size: &U16) -> Result<Span<'m>, Cause> {
        let item = reference.part(index, size.get(), 1);
        item.and_then(|item| Span::of(self.image, self.memory, item)).ok_or(OUTSIDE)
    }
}

/// Fields are taken by reference, so that each is fetched from the code only as it is used.
impl Ram<'_> {
    #[inline(always)]
    fn word(self, word: &Word<I16>) -> u16 {
        self.get(*word).get() as u16
    }

    #[inline(always)]
    fn int(self, value: &Value16) -> u16 {
        self.value16(value) as u16
    }

    #[inline(always)]
    fn put_int(self, to: &WordMut<I16>, value: u16) {
        self.put(*to, I16::new(value as i16));
    }

    #[inline(always)]
    fn float(self, word: &Word<I32>) -> f32 {
        f32::from_bits(self.get(*word).get() as u32)
    }

    #[inline(always)]
    fn put_float(self, &to: &WordMut<I32>, value: f32) {
        // Stored first and mended after, so that the next opcode does not wait for the test.
        self.put(to, I32::new(value.to_bits() as i32));
        if value.is_nan() {
            self.put(to, I32::new(operators::float_bits(value) as i32));
        }
    }
}
