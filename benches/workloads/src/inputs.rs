//! The inputs that a workload is given.

use fastrand::Rng;

use crate::INPUTS;

/// Too many for a branch predictor to learn.
const FRAMES: usize = 4096;
const QUIET_SCANS_A_CHANGE: u8 = 8;

/// How much the inputs change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// One scan in eight changes one input, and the others none, as in a plant.
    Quiet,
    /// Every input is random in every scan.
    Busy,
}

impl Activity {
    /// The inputs of successive scans, a bit for each.
    pub fn frames(self) -> Vec<u64> {
        let mut random = Rng::with_seed(1);
        let first = random.u64(..);
        let next = |&last: &u64| {
            Some(match self {
                Self::Busy => random.u64(..),
                Self::Quiet if random.u8(..QUIET_SCANS_A_CHANGE) > 0 => last,
                Self::Quiet => last ^ 1 << random.usize(..INPUTS),
            })
        };
        std::iter::successors(Some(first), next).take(FRAMES).collect()
    }
}
