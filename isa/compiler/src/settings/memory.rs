//! `[memory]`: which devices an image has.

use rungvm_isa::image::AreaRange;
use rungvm_isa::layout::Layout;
use rungvm_isa::{Device, DeviceKind};
use serde::Deserialize;

use super::{DeviceRange, joined};

/// A routine searches them for each operand with an index.
const MOST_BOUNDS: usize = 64;

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Memory {
    /// Devices that an image has although its program does not name them.
    include: Vec<DeviceRange>,
    pub(super) gaps: Option<bool>,
    index_bounds: Bounds,
}

impl Memory {
    pub fn include_in(&self, layout: &mut Layout) {
        let ranges = self.include.iter().map(|range| (range.kind, range.numbers.clone()));
        for (kind, numbers) in joined(ranges.collect()) {
            DeviceRange { kind, numbers }.include_in(layout);
        }
    }

    pub fn index_bounds(&self) -> &[AreaRange] {
        &self.index_bounds.0
    }

    pub(super) fn novelty(&self) -> Option<&'static str> {
        (!self.index_bounds().is_empty()).then_some("`index_bounds`")
    }
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(try_from = "Vec<DeviceRange>")]
struct Bounds(Vec<AreaRange>);

impl TryFrom<Vec<DeviceRange>> for Bounds {
    type Error = String;

    fn try_from(mut ranges: Vec<DeviceRange>) -> Result<Self, String> {
        if ranges.len() > MOST_BOUNDS {
            return Err(format!("there may be up to {MOST_BOUNDS} bounds"));
        }
        ranges.sort_by_key(|range| (range.kind, range.numbers.start));
        for [lower, upper] in ranges.array_windows() {
            if lower.kind == upper.kind
                && upper.numbers.start < lower.numbers.end
                && let Some(device) = upper.devices().next()
            {
                return Err(format!("{device} is in two bounds"));
            }
        }
        ranges.iter().map(row).collect::<Result<_, _>>().map(Self)
    }
}

fn row(range: &DeviceRange) -> Result<AreaRange, String> {
    let is_ordinary =
        |last: &Device| !last.is_special() && !matches!(last.kind(), DeviceKind::V | DeviceKind::Z);
    let last = range.devices().next_back().filter(is_ordinary);
    let element = last.and_then(|last| last.bit().or(last.word()));
    let element =
        element.ok_or("bounds are of X, Y, M, S, T, C, D or R, and of no special device")?;
    Ok(AreaRange::new(element.area, range.numbers.clone()))
}
