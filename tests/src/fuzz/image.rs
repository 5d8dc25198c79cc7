//! The verifier, and then the VM on whatever it lets through. Debug assertions check each access
//! that the interpreter otherwise leaves unchecked.

use std::mem::offset_of;

use rungvm_compiler::{Program, SourceFile, Sources, compile};
use rungvm_isa::Image;
use rungvm_isa::image::{AreaRange, Header, Section, Setting, checksum};
use rungvm_isa::layout::{Area, Layout};
use rungvm_sim::Simulator;

use super::{exercise, samples};

/// An endless loop ends after this many jumps, rather than millions.
const JUMP_LIMIT: u32 = 300;

/// Takes an image, whose lengths and checksum may be wrong.
pub fn run(input: &[u8]) {
    _ = Image::verify(input);
    let Some(program) = load(input) else { return };
    _ = (program.bytecode_list(), program.devices());
    if let Ok(mut plc) = Simulator::new(program) {
        exercise::scan(&mut plc);
        _ = plc.vm().fault().map(|fault| plc.describe(fault).to_string());
    }
}

/// The image of each scenario, fused and plain.
pub fn seeds() -> Vec<Vec<u8>> {
    let programs = [false, true].map(|debug| samples::programs(&samples::options(debug, false)));
    programs.iter().flatten().map(|program| program.bytes().to_vec()).collect()
}

/// Verifies an image after repairing it and lowering its jump limit.
pub(super) fn load(image: &[u8]) -> Option<Program> {
    let file = SourceFile::new("main.rvm", repaired(image)?);
    compile(&Sources::file(file), &Default::default()).ok()
}

fn repaired(image: &[u8]) -> Option<Vec<u8>> {
    let (header, rest) = image.split_at_checked(size_of::<Header>())?;
    // Only an image with bounds for its indexes has the last section.
    let has_bounds = usize::from(header[offset_of!(Header, sections)]) == Section::COUNT;
    let directory = Section::COUNT - usize::from(!has_bounds);
    let (lengths, mut rest) = rest.split_at_checked(4 * directory)?;
    let mut lengths: Vec<_> =
        lengths.as_chunks().0.iter().map(|&length| u32::from_le_bytes(length) as usize).collect();
    // Bytes that were put in or taken out count as code.
    lengths[Section::Code as usize] = 0;
    lengths[Section::Code as usize] = rest.len().checked_sub(lengths.iter().sum())?;
    let mut sections: Vec<_> =
        lengths.iter().map(|&length| rest.split_off(..length).unwrap().to_vec()).collect();
    let limit =
        (Setting::JumpLimit as u16).to_le_bytes().into_iter().chain(JUMP_LIMIT.to_le_bytes());
    sections[Section::Settings as usize].splice(..0, limit);

    let mut image = header.to_vec();
    image.extend(sections.iter().flat_map(|section| (section.len() as u32).to_le_bytes()));
    image.extend(sections.concat());
    let put =
        |image: &mut [u8], at, value: u32| image[at..][..4].copy_from_slice(&value.to_le_bytes());
    let length = image.len() as u32;
    put(&mut image, offset_of!(Header, length), length);
    put(&mut image, offset_of!(Header, ram_size), ram_size(&sections[Section::Layout as usize])?);
    let sum = checksum(&image[offset_of!(Header, version)..]);
    put(&mut image, offset_of!(Header, checksum), sum);
    Some(image)
}

fn ram_size(ranges: &[u8]) -> Option<u32> {
    let mut layout = Layout::default();
    for range in ranges.chunks_exact(size_of::<AreaRange>()) {
        let [area, start, end] = [0, 2, 4].map(|at| u16::from_le_bytes([range[at], range[at + 1]]));
        layout.read_row(Area::from_id(area as u8)?, start..end);
    }
    Some(layout.size() as u32)
}
