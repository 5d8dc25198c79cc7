//! Downloads into flash, with the power cut at every moment.

use std::cell::Cell;

use rungvm::link::{ProgramMemory, fill_program_memory};
use rungvm::{Device, Image, Vm};
use rungvm_embedded::{Opened, Pins, Slots};

use crate::flash::{Cells, Flash, Tear};
use crate::{Pin, ladder, now_us};

fn boot<'a>([first, second]: &'a mut [Cells; 2], power: &'a Cell<usize>) -> Slots<Flash<'a>> {
    Slots::new(Flash { cells: first, power }, Flash { cells: second, power })
}

fn list(number: i16) -> String {
    format!("LD M8000\nMOV K{number} D0\nEND\n")
}

fn flash_hex(flash: &mut [Cells; 2], number: i16) {
    let program = ladder(&list(number));
    flash[0].bytes[..program.bytes().len()].copy_from_slice(program.bytes());
}

fn flashed(number: i16) -> [Cells; 2] {
    let mut flash = [Cells::erased(), Cells::erased()];
    flash_hex(&mut flash, number);
    flash
}

/// Tells whether the tool would get its ACK.
fn download(flash: &mut [Cells; 2], power: usize, list: &str) -> bool {
    let (power, mut ram) = (Cell::new(power), [0; 4096]);
    let mut slots = boot(flash, &power);
    let Opened { image, mut download, .. } = slots.open(&mut ram).unwrap();
    fill_program_memory(download.draft(), &ladder(list).fx_steps().unwrap());
    download.commit_program(&Image::verify(image).unwrap()) && slots.switch().is_ok()
}

/// The number of the program that runs after a reset.
fn running(flash: &mut [Cells; 2]) -> i16 {
    let (power, mut ram) = (Cell::new(usize::MAX), [0; 4096]);
    let mut slots = boot(flash, &power);
    let Opened { image, ram, .. } = slots.open(&mut ram).unwrap();
    let mut vm = Vm::new(Image::verify(image).unwrap(), ram).unwrap();
    vm.scan(&mut Pins::<Pin<'_>, Pin<'_>, 0, 0>::new(now_us, [], [])).unwrap();
    vm.word("D0".parse::<Device>().unwrap()).unwrap()
}

#[test]
fn a_power_cut_leaves_the_old_program_or_the_new_for_good() {
    for tear in [Tear::Half, Tear::LooksErased, Tear::LooksDone] {
        let mut flash = flashed(1);
        flash.iter_mut().for_each(|slot| slot.tear = tear);
        for new in [2, 3, 4] {
            for power in 0.. {
                let mut after = flash.clone();
                if download(&mut after, power, &list(new)) {
                    assert!(power > 40);
                    flash = after;
                    break;
                }
                recovers(&after, [new - 1, new]);
            }
            assert_eq!(running(&mut flash), new);
        }
    }
}

/// A torn word may be unreadable at once, or only at a later reset.
fn recovers(cut_off: &[Cells; 2], acceptable: [i16; 2]) {
    for refuses_at_once in [false, true] {
        let mut flash = cut_off.clone();
        flash.iter_mut().for_each(|slot| slot.refuses_torn = refuses_at_once);
        let found = running(&mut flash);
        flash.iter_mut().for_each(|slot| slot.refuses_torn = true);
        assert!(acceptable.contains(&found) && running(&mut flash) == found);
        assert!(download(&mut flash, usize::MAX, &list(9)) && running(&mut flash) == 9);
    }
}

#[test]
fn an_image_with_a_word_that_cannot_be_read_is_not_lent() {
    let mut flash = flashed(1);
    flash[0].tear_word(64);
    assert!(boot(&mut flash, &Cell::new(0)).open(&mut [0; 4096]).is_none());
}

#[test]
fn an_upload_shows_the_download_and_then_erased_memory() {
    let mut flash = flashed(1);
    assert!(download(&mut flash, usize::MAX, &list(2)));
    let (power, mut ram) = (Cell::new(usize::MAX), [0; 4096]);
    let mut slots = boot(&mut flash, &power);
    let opened = slots.open(&mut ram).unwrap();
    let mut wanted = vec![0; opened.download.stored().len()];
    fill_program_memory(&mut wanted, &ladder(&list(2)).fx_steps().unwrap());
    assert!(wanted.len() > 1024 && opened.download.stored() == wanted);
}

#[test]
fn a_flashed_program_replaces_a_download_for_good() {
    let mut flash = flashed(1);
    assert!(download(&mut flash, usize::MAX, &list(2)));
    flash_hex(&mut flash, 3);
    assert_eq!(running(&mut flash), 3);
    flash[0].bytes[40] ^= 1;
    assert!(boot(&mut flash, &Cell::new(0)).open(&mut [0; 4096]).is_none());
}

#[test]
fn a_program_too_large_for_ram_or_flash_is_refused() {
    let mut flash = flashed(1);
    let long = format!("LD X0\n{}END\n", "CML D0 D1\n".repeat(50));
    for list in ["LD X0\nMOV D0 D0Z0\nEND\n", &long] {
        assert!(!download(&mut flash, usize::MAX, list));
        assert_eq!(running(&mut flash), 1);
    }
}
