//! Library routines: whatever has no opcode of its own.
//!
//! A routine takes general [`Argument`](crate::opcode::Argument)s. The verifier holds each call
//! against its [`Signature`], and the routine checks their values and room as it runs.

mod signature;
mod table;
pub mod variant;

pub use signature::Signature;
pub use table::Routine;

use crate::image::Format;
use crate::{Features, Services, linked};

const ROUTINES_OF_FORMAT_1: u8 = 201;

/// When a routine runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// While its drive is on. It is called by `Apply`.
    Driven,
    /// While its drive is on, and once more to see it fall. It is called by `Track`.
    Tracks,
    /// The same, and then until its slot's phase is 0. It is called by `Track`.
    Always,
}

/// What a routine counts for towards the watchdog, in backward jumps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cost {
    /// For each call.
    pub call: u8,
    /// For each [block](Self::BLOCK_BYTES) that it works on.
    pub block: u8,
}

impl Cost {
    /// The bytes in a block.
    pub const BLOCK_BYTES: u32 = 64;

    /// What work on this many bytes adds to a call. It is below 2^30.
    #[inline]
    pub fn of_work(self, bytes: u32) -> u32 {
        (bytes / Self::BLOCK_BYTES).min(1 << 22) * u32::from(self.block)
    }
}

/// All that a runtime knows of a routine, but for its function.
#[derive(Clone, Copy)]
struct Row {
    signature: Signature,
    timing: Timing,
    feature_bit: u8,
    /// 32 for none.
    service_bit: u8,
    cost: Cost,
}

#[allow(clippy::indexing_slicing, reason = "a bad index here fails the build")]
static ROWS: [Row; linked::ROWS] = {
    let mut rows = [table::ALL_ROWS[0]; _];
    let mut number = 0;
    while number < Routine::ALL.len() {
        if linked::has_routine(Routine::ALL[number]) {
            rows[linked::row_of(number as u8)] = table::ALL_ROWS[number];
        }
        number += 1;
    }
    rows
};

impl Routine {
    /// A routine that is not linked has the row of another, but no image that calls it verifies.
    #[inline]
    #[allow(clippy::indexing_slicing, reason = "there is a row for each routine")]
    const fn row(self) -> &'static Row {
        if linked::IS_CUT {
            let row = linked::row_of(self as u8);
            &ROWS[if row < ROWS.len() { row } else { 0 }]
        } else {
            &ROWS[self as usize]
        }
    }

    /// The first image format that has it.
    pub const fn format(self) -> Format {
        Self::format_of(self as u8)
    }

    pub(crate) const fn format_of(number: u8) -> Format {
        if number < ROUTINES_OF_FORMAT_1 { Format::V1 } else { Format::V2 }
    }

    /// What its operands must be.
    pub fn signature(self) -> Signature {
        self.row().signature
    }

    /// When it runs.
    #[inline]
    pub fn timing(self) -> Timing {
        self.row().timing
    }

    /// The part of the runtime that has it.
    pub fn feature(self) -> Features {
        Features::from_bits_retain(1u32.unbounded_shl(self.row().feature_bit.into()))
    }

    /// The HAL service that it uses, if any.
    pub const fn service(self) -> Services {
        Services::from_bits_retain(1u32.unbounded_shl(self.row().service_bit as u32))
    }

    /// What the watchdog charges for it.
    #[inline]
    pub const fn cost(self) -> Cost {
        self.row().cost
    }
}
