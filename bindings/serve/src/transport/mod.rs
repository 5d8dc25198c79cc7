//! Serial devices, ptys and TCP connections, none of which ever blocks.

mod endpoint;
mod serial;
mod stream;
mod waiter;

pub use endpoint::{Endpoint, Place, TcpAddress};
pub use serial::LineFormat;
pub use stream::Stream;
pub use waiter::Waiter;
