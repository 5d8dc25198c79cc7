//! The tables of optional services. A callback that is null fails as if the hardware were not there.

mod analog;
mod files;
mod panel;
mod pulses;

pub use analog::{AnalogCallbacks, ModuleCallbacks};
pub use files::FileCallbacks;
pub use panel::PanelCallbacks;
pub use pulses::{PulseInputCallbacks, PulseOutputCallbacks};

/// Calls `table.callback(context, ...)` if there is one, and gives what it returns.
///
/// Each use passes only numbers, and pointers that are valid for the sizes given with them.
macro_rules! call {
    ($host:ident.$table:ident.$callback:ident($($argument:expr),*)) => {{
        let callbacks = &$host.callbacks;
        // SAFETY: The caller of `rungvm_load` keeps its tables as they are.
        let table = unsafe { callbacks.$table.as_ref() };
        // SAFETY: The callback gets its own context, and arguments as its table documents them.
        table.and_then(|table| table.$callback).map(|callback| unsafe {
            callback(callbacks.context, $($argument),*)
        })
    }};
}
use call;
