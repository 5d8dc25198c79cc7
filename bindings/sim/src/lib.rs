//! A simulated PLC on simulated time, and the scenarios that test programs on it.
//!
//! ```
//! use rungvm_compiler::{SourceFile, Sources};
//! use rungvm_sim::Simulator;
//!
//! let mut plc = Simulator::compile(&Sources::file(SourceFile::new("main.il", "LD X0\nOUT Y0\nEND")))?;
//! plc.set(&"X0".parse()?, &"1".parse()?)?;
//! plc.scan();
//! assert_eq!(plc.get(&"Y0".parse()?)?.to_string(), "1");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod address;
mod board;
mod explain;
mod hardware;
#[doc(hidden)]
pub mod host;
mod scenario;
mod simulator;
mod state;
mod trace;
mod value;

pub use address::Address;
pub use board::Packet;
pub use host::Wire;
pub use rungvm_compiler::Time;
pub use scenario::{Failure, Scenario};
pub use simulator::Simulator;
#[doc(hidden)]
pub use state::{JOURNAL_FILE, open_state_folder, replace_file};
#[doc(hidden)]
pub use trace::{OutputChanges, Vcd};
pub use value::Value;

/// Why an address, a value or a time cannot be used.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);
