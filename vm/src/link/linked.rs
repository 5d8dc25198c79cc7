//! The protocols that this build answers: all that its features have, unless it was compiled with a
//! list of them in `RUNGVM_PROTOCOLS`.

use rungvm_isa::Protocols;
use rungvm_isa::name_list::NameList;

use crate::Vm;

#[allow(clippy::panic, reason = "a bad list fails the build")]
const NAMED: Protocols = match option_env!("RUNGVM_PROTOCOLS") {
    None => Protocols::all(),
    Some(names) => match Protocols::named(NameList(names)) {
        Some(protocols) => protocols,
        None => panic!("RUNGVM_PROTOCOLS may name only t100m, omron, modbus, fx and mc"),
    },
};

const fn when(built: bool, protocol: Protocols) -> Protocols {
    if built { protocol } else { Protocols::empty() }
}

impl Vm<'_> {
    /// The link protocols that this build can answer.
    pub const PROTOCOLS: Protocols = when(cfg!(feature = "link-t100m"), Protocols::T100M)
        .union(when(cfg!(feature = "link-omron"), Protocols::OMRON))
        .union(when(cfg!(feature = "link-modbus"), Protocols::MODBUS))
        .union(when(cfg!(feature = "link-fx"), Protocols::FX))
        .union(when(cfg!(feature = "link-mc"), Protocols::MC))
        .intersection(NAMED);
}
