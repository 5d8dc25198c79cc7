//! Function 43: who this device is.

use super::{Exception, Message};
use crate::link::text::Put;

/// The one interface of the function that is served.
pub(super) const READ: u8 = 0x0E;
/// The basic objects, in a stream or one by one.
const CONFORMITY: u8 = 0x81;
/// The vendor, the product and the revision.
const OBJECTS: [&str; 3] = ["rungvm", "PLC", env!("CARGO_PKG_VERSION")];

pub(super) fn read(data: &[u8], reply: &mut Message) -> Result<(), Exception> {
    let (code, first) = match *data {
        [READ, code @ 1..=4, first] => (code, usize::from(first)),
        [READ, ..] | [] => return Err(Exception::Value),
        _ => return Err(Exception::Function),
    };
    let wanted = match (code, first < OBJECTS.len()) {
        (4, true) => first..first + 1,
        (4, false) => return Err(Exception::Address),
        (_, true) => first..OBJECTS.len(),
        (_, false) => 0..OBJECTS.len(),
    };
    reply.put_slice(&[READ, code, CONFORMITY, 0, 0, wanted.len() as u8]);
    for id in wanted {
        let text = OBJECTS.get(id).copied().unwrap_or_default();
        reply.put_slice(&[id as u8, text.len() as u8]);
        reply.put_slice(text.as_bytes());
    }
    Ok(())
}
