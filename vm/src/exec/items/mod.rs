//! The operations that come in runs.

#[cfg(feature = "applied")]
mod applied;
mod basic;
#[cfg(feature = "float")]
mod float;
mod timer;

use rungvm_isa::opcode::Op;

use super::verified::Ram;
use crate::machine::clock::Tick;
use crate::machine::fault::Cause;

/// An error is the cause of an operation error, and the ladder's step.
pub(super) type Outcome = Result<(), (Cause, u16)>;

/// One operation of a run.
pub(super) trait Item: Op {
    /// Whether it calls a function, even if seldom. A run of it is then kept out of line.
    const MAKES_CALLS: bool;

    fn execute(&self, ram: Ram<'_>, tick: Tick) -> Outcome;
}

/// Declares what items do. After `or fail at step`, an effect may use `?`.
macro_rules! items {
    (makes_calls = $makes_calls:literal, |$ram:ident, $tick:ident|
        $($name:ident { $($field:ident),* } $(or fail at $step:ident)? => $effect:expr,)*
    ) => {$(
        impl super::Item for rungvm_isa::opcode::op::$name {
            const MAKES_CALLS: bool = $makes_calls;

            #[inline(always)]
            #[allow(unused_variables)]
            fn execute(
                &self,
                $ram: crate::exec::verified::Ram<'_>,
                $tick: crate::machine::clock::Tick,
            ) -> super::Outcome {
                let Self { $(ref $field,)* $($step: _)? } = *self;
                items!(@outcome self, $effect $(, $step)?)
            }
        }
    )*};
    (@outcome $item:ident, $effect:expr) => {{
        $effect;
        Ok(())
    }};
    (@outcome $item:ident, $effect:expr, $step:ident) => {{
        let outcome = super::attempt(#[inline(always)] || {
            $effect;
            Ok(())
        });
        outcome.map_err(|cause| (cause, $item.$step.0.get()))
    }};
}
use items;

#[cfg(feature = "applied")]
#[inline(always)]
fn attempt(effect: impl FnOnce() -> Result<(), Cause>) -> Result<(), Cause> {
    effect()
}
