//! A whole image from a ladder program alone, without an allocator.

use super::{Platform, Program, StructureError, Style, Workspace, lower, survey};
use crate::image::{Assembler, Format, Plan, Section};
use crate::layout::Layout;
use crate::retained::{Region, include_change_tracking};

/// Why no image was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BuildError {
    /// The program is no ladder.
    #[error(transparent)]
    Structure(#[from] StructureError),
    /// The image has this many bytes, which is more than there is room for.
    #[error("the image needs {0} bytes")]
    Room(usize),
}

/// Writes the image of a program into `output`. It has the devices of `layout`, widened to those
/// that the program uses, and whatever `sections` appends.
pub fn build_image<'o, const WINDOW: usize>(
    program: impl Program,
    platform: Platform<'_>,
    layout: &mut Layout,
    retained: impl Iterator<Item = Region> + Clone,
    sections: impl Fn(&mut Assembler<'_>),
    output: &'o mut [u8],
) -> Result<&'o [u8], BuildError> {
    survey(program.clone(), platform.bounds, layout)?;
    layout.close_gaps_that_save_little();
    include_change_tracking(layout, retained.clone());
    let mut workspace = Workspace::<WINDOW>::default();
    let mut generate = |format, assembler: &mut Assembler<'_>| {
        sections(assembler);
        retained.clone().for_each(|region| assembler.append(Section::Retained, &region));
        lower(
            program.clone(),
            layout,
            Style::Fused(&mut workspace),
            Platform { format, ..platform },
            assembler,
        );
    };
    // The later format is faster, but can be larger.
    let mut smallest = usize::MAX;
    for format in [platform.format, Format::V1] {
        let plan = Plan::measure(layout, |assembler| generate(format, assembler));
        if plan.size() <= output.len() {
            let image = plan.write(layout, output, |assembler| generate(format, assembler));
            return image.ok_or(BuildError::Room(plan.size()));
        }
        smallest = smallest.min(plan.size());
    }
    Err(BuildError::Room(smallest))
}
