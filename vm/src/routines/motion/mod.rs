//! Fast inputs and outputs: counting, measuring speed, pulse trains and positioning.

pub(crate) mod axes;
pub(super) mod counters;
pub(super) mod positioning;
pub(super) mod speed;
