//! Writes the `machine` programs: a line of stations, each of a thousand steps.
//!
//! The kinds of rung, and the share of each instruction, follow published programs of machine
//! builders. Most of those are compiled from structured text, and some are drawn as ladder.

mod conveyor;
mod gauge;
mod head;
mod sequence;
mod station;
mod writer;

use crate::*;
use station::Station;
use writer::Writer;

const STATION_STEPS: usize = 1000;

pub(crate) fn workload(steps: usize) -> Workload {
    let stations = steps / STATION_STEPS;
    assert!((1..=8).contains(&stations), "a machine has 1,000 to 8,000 steps");
    let mut writer = Writer::new(steps as u64);
    let mut sequences = Vec::new();
    for number in 0..stations {
        let end = steps * (number + 1) / stations - END_STEPS;
        sequences.extend(Station::new(&mut writer, number).write(&mut writer, end));
    }
    writer.finish(sequences)
}
