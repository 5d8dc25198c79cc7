//! What an image asks of the runtime and of the host.

use bitflags::{Flags, bitflags};

use crate::name_list::NameList;

bitflags! {
    /// Optional parts of the runtime. Each is a Cargo feature of `rungvm`, named in lower case.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Features: u32 {
        /// Applied instructions that need only memory and time, and general operands.
        const APPLIED = 1 << 0;
        /// Floating-point instructions.
        const FLOAT = 1 << 1;
        /// Instructions and interrupts that use an optional HAL service.
        const HARDWARE = 1 << 2;
        /// The opcodes and routines of Simple-C and macros.
        const SCRIPT = 1 << 3;
        /// The commands of HMI macros.
        const MACROS = 1 << 4;
        /// The instructions, operands and special devices of an FX3U that the others lack.
        const FX3U = 1 << 5;
    }
}

bitflags! {
    /// Optional HAL services.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Services: u32 {
        /// Date and time of day.
        const CALENDAR = 1 << 0;
        /// Counting of fast input pulses.
        const PULSE_INPUTS = 1 << 1;
        /// Pulse trains and PWM.
        const PULSE_OUTPUTS = 1 << 2;
        /// Analogue inputs, outputs and trimmers.
        const ANALOG = 1 << 3;
        /// Buffer memory of special modules.
        const MODULES = 1 << 4;
        /// Serial and other packet channels.
        const CHANNELS = 1 << 5;
        /// Requests to inverters and other stations.
        const STATIONS = 1 << 6;
        /// The screens, printer, sound and recipe store of an operator panel.
        const PANEL = 1 << 7;
        /// Files and folders.
        const FILES = 1 << 8;
    }
}

bitflags! {
    /// Link protocols. Each is a Cargo feature of `rungvm`, named in lower case after `link-`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Protocols: u32 {
        /// T100M+ host link.
        const T100M = 1 << 0;
        /// Omron Host Link.
        const OMRON = 1 << 1;
        /// Modbus RTU, ASCII and TCP.
        const MODBUS = 1 << 2;
        /// The programming port of an FX2N.
        const FX = 1 << 3;
        /// The MC protocol.
        const MC = 1 << 4;
    }
}

impl Protocols {
    /// The protocols of a list, unless it names something else.
    #[doc(hidden)]
    pub const fn named(list: NameList<'_>) -> Option<Self> {
        let (mut named, mut found) = (Self::empty(), 0);
        let mut flags = Self::FLAGS;
        while let [flag, later @ ..] = flags {
            let times = list.times(flag.name());
            if times > 0 {
                named = named.union(*flag.value());
            }
            found += times;
            flags = later;
        }
        if found == list.count() { Some(named) } else { None }
    }
}

/// Prints flags as a list in lower case, such as `applied, float`.
macro_rules! display_names {
    ($flags:ty) => {
        impl core::fmt::Display for $flags {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                if self.is_empty() {
                    return f.write_str("none");
                }
                for (position, (name, _)) in self.iter_names().enumerate() {
                    f.write_str(if position == 0 { "" } else { ", " })?;
                    name.chars().try_for_each(|c| write!(f, "{}", c.to_ascii_lowercase()))?;
                }
                Ok(())
            }
        }
    };
}

display_names!(Features);
display_names!(Services);
display_names!(Protocols);
