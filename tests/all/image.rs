//! The image format and its verifier.

use rungvm::{Fault, Features, Image, ImageError, LoadError, Services, Vm};
use rungvm_compiler::{Options, Sources, compile};
use rungvm_isa::image::{Assembler, EntryKind, Header, MarkKind, Plan, Section, checksum};
use rungvm_isa::layout::Layout;
use rungvm_isa::opcode::{Bit, BitMut, Target, op};

use crate::support::{Board, assert_current, device, ladder, ladder_with, power_on, root};

pub fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    let sum = checksum(&bytes[8..]);
    bytes[4..8].copy_from_slice(&sum.to_le_bytes());
    bytes
}

#[test]
fn the_checksum_is_the_common_crc_32() {
    assert_eq!(checksum(b"123456789"), 0xCBF4_3926);
}

#[test]
fn any_damage_is_refused() {
    let good = ladder("LD X0 / OUT T0 K1 / END").bytes().to_vec();
    for at in 0..good.len() {
        let mut flipped = good.clone();
        flipped[at] ^= 0x10;
        assert!(
            Image::verify(&flipped).is_err() && Image::verify(&good[..at]).is_err(),
            "byte {at}"
        );
    }
    assert_eq!(Image::verify(b"MZ").unwrap_err(), ImageError::NotAnImage);
    assert_eq!(
        Image::verify(&with_checksum([&good[..8], &[9], &good[9..]].concat())).unwrap_err(),
        ImageError::Version(9)
    );
}

#[test]
fn an_image_cannot_ask_for_more_ram_than_its_areas_take() {
    let mut bytes = ladder("END").bytes().to_vec();
    bytes[std::mem::offset_of!(Header, ram_size)..][..4].fill(0xFF);
    assert_eq!(Image::verify(&with_checksum(bytes)).unwrap_err(), ImageError::Table);
}

#[test]
fn an_image_runs_in_place_at_any_alignment_and_with_padding() {
    let program = ladder("LD X0 / OUT Y0 / DINC D1 / END");
    for shift in 0..4 {
        let (flash, mut ram) = (
            [&vec![0; shift], program.bytes(), &[0xFF; 100]].concat(),
            vec![0; program.image().ram_size() + 4],
        );
        let mut vm = Vm::new(Image::verify(&flash[shift..]).unwrap(), &mut ram[shift..]).unwrap();
        let mut board = Board { inputs: [true; 32], ..Board::default() };
        board.scan(&mut vm, 3);
        assert_eq!((board.outputs[0], vm.double_word(device("D1"))), (true, Ok(3)));
    }
}

#[test]
fn an_image_states_what_it_needs() {
    let program =
        ladder_with("LD X0 / DSIN D0 D2 / PLSY K1 K1 Y0 / OUT Y1 / END", &Options::default());
    let (image, needed) = (program.image().clone(), program.image().ram_size());
    assert_eq!(image.features(), Features::APPLIED | Features::FLOAT | Features::HARDWARE);
    assert_eq!(
        Vm::new(image, &mut vec![0; needed - 1]).unwrap_err(),
        LoadError::Ram { needed, given: needed - 1 }
    );

    let (mut vm, mut board) =
        (power_on(program.bytes()), Board { inputs: [true; 32], ..Board::default() });
    assert_eq!(vm.missing_services(&mut board), Services::PULSE_OUTPUTS);
    board.scan(&mut vm, 1);
    assert_eq!(
        (vm.fault().unwrap().to_string().as_str(), board.outputs[1]),
        ("no-hardware (error 6708) at step 10", true)
    );
    assert_eq!(ladder("LD X0 / OUT T0 K1 / MOV K1 D0 / END").image().features(), Features::empty());
}

#[test]
fn a_fault_is_a_small_value() {
    assert!(size_of::<Fault>() <= 16);
}

fn verdict(generate: fn(&mut Assembler<'_>)) -> Result<(), ImageError> {
    let (layout, mut room) = (Layout::default(), [0; 256]);
    let generate = |code: &mut Assembler<'_>| {
        generate(code);
        code.emit(op::End {});
    };
    Image::verify(Plan::measure(&layout, generate).write(&layout, &mut room, generate).unwrap())
        .map(drop)
}

#[test]
fn the_verifier_refuses_what_the_interpreter_does_not_check() {
    const PLACE: rungvm::Place = rungvm::Place::Step(0);
    assert_eq!(verdict(|code| code.emit(op::Load { bit: Bit(223.into()) })), Ok(()));
    assert_eq!(
        verdict(|code| code.emit(op::Load { bit: Bit(224.into()) })),
        Err(ImageError::BadInstruction(0))
    );
    assert_eq!(
        verdict(|code| code.emit(op::Out { to: BitMut(4.into()) })),
        Err(ImageError::BadInstruction(0))
    );
    assert_eq!(
        verdict(|code| code.append(Section::Code, &[255u8, 1])),
        Err(ImageError::UnknownInstruction(0))
    );
    assert_eq!(
        verdict(|code| code.append(Section::Code, &[18u8, 2, 0, 0])),
        Err(ImageError::BadInstruction(0))
    );
    assert_eq!(
        verdict(|code| code.emit(op::Next { level: 0.into(), body: Target(0.into()) })),
        Err(ImageError::BadTarget(0))
    );
    let inside_an_instruction = |code: &mut Assembler<'_>| {
        code.append(Section::Code, &[1u8, 1]);
        code.entry(EntryKind::Ladder, 0, PLACE);
        code.mark(MarkKind::Point, PLACE);
        code.append(Section::Code, &[0u8, 0]);
    };
    assert_eq!(verdict(inside_an_instruction), Err(ImageError::BadTarget(2)));
}

#[test]
fn the_image_that_the_guides_embed_is_current() {
    let program =
        compile(&Sources::read(&root().join("examples/motor")).unwrap(), &Options::default())
            .unwrap();
    assert_current(&root().join("examples/motor/motor.rvm"), program.bytes());
}
