//! The main loop, on flash in a vector.

use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use rungvm::{Image, Vm};
use rungvm_compiler::{Options, SourceFile, Sources, compile};
use rungvm_embedded::{FlashController, MappedFlash, Memory, Pins, Plc};

use crate::{Pin, ladder, now_us, wait_us};

const FLASH_BYTES: usize = 2048;

struct Controller<'a> {
    erases: &'a Cell<usize>,
}

#[allow(unsafe_code)]
fn flash_at<'a>(address: usize, length: usize) -> &'a mut [u8] {
    // SAFETY: Each test leaks the flash that it gives, and no two slices of it live together.
    unsafe {
        std::slice::from_raw_parts_mut(std::ptr::with_exposed_provenance_mut(address), length)
    }
}

impl FlashController for Controller<'_> {
    const PAGE_BYTES: usize = 256;
    const WORD_BYTES: usize = 2;

    fn erase(&mut self, address: usize) -> bool {
        self.erases.update(|erases| erases + 1);
        flash_at(address, Self::PAGE_BYTES).fill(0xFF);
        true
    }

    fn write(&mut self, address: usize, word: &[u8]) -> bool {
        assert_eq!(flash_at(address, 2), [0xFF; 2]);
        flash_at(address, 2).copy_from_slice(word);
        true
    }
}

#[test]
fn it_says_why_a_program_cannot_run() {
    let mut pins = Pins::<Pin<'_>, Pin<'_>, 0, 0>::new(now_us, [], []);
    let large = ladder("LD X0\nFMOV K0 D0 K500\nEND\n");
    let mut damaged = large.bytes().to_vec();
    damaged[100] ^= 1;
    for (image, text) in [
        (&[0xFF; 64][..], "there is no program"),
        (&damaged, "the program is damaged"),
        (large.bytes(), "the program needs more RAM"),
    ] {
        let mut memory = Memory::<1024>::EMPTY;
        assert_eq!(Plc::new(&mut pins).run(image, &mut memory).text(), text);
    }
}

#[test]
#[allow(unsafe_code)]
fn it_erases_before_the_first_scan_and_then_only_when_the_host_allows() {
    let files = [
        SourceFile::new("main.il", "LDI X0\nINC D200\nEND\n"),
        SourceFile::new("plc.toml", "retain.save_every = \"10ms\""),
    ];
    let program = compile(&Sources::folder("project", files), &Options::default()).unwrap();
    let (erases, is_idle) = (Cell::new(0), Cell::new(Some(false)));
    let controller = RefCell::new(Controller { erases: &erases });
    let start = vec![0xFFu8; FLASH_BYTES].leak().as_mut_ptr();
    start.expose_provenance();
    let range = start.cast_const()..start.wrapping_add(FLASH_BYTES).cast_const();
    // SAFETY: The vector has been leaked for this.
    let journal =
        || unsafe { MappedFlash::new(&controller, range.clone()) }.into_journal().unwrap();

    let (mut erases_before_scan, mut feeds) = (Vec::new(), 0);
    let mut before_scan = || {
        erases_before_scan.push(erases.get());
        wait_us(1000);
        is_idle.set(Some(erases_before_scan.len() > 1000));
        if erases_before_scan.len() > 1010 {
            resume_unwind(Box::new("the power goes"));
        }
    };
    let mut pins = Pins::<_, Pin<'_>, 1, 0>::new(now_us, [Pin(&is_idle)], []);
    let run = AssertUnwindSafe(|| {
        let mut memory = Memory::<1024>::EMPTY;
        Plc::new(&mut pins)
            .storage(&mut journal())
            .erase_only_when(|vm| vm.bit("X0".parse().unwrap()) == Ok(true))
            .before_scan(&mut before_scan)
            .watchdog(&mut || feeds += 1)
            .run(program.bytes(), &mut memory)
    });
    catch_unwind(run).unwrap_err();
    assert!(erases_before_scan[0] >= 4 && feeds > 1010);
    assert_eq!(erases_before_scan[0], erases_before_scan[1000]);

    // The flash was full long before, and the save that failed has been made up for.
    let mut ram = [0; 1024];
    let mut vm = Vm::new(Image::verify(program.bytes()).unwrap(), &mut ram).unwrap();
    vm.restore_retained(&mut OnlyStorage(journal())).unwrap();
    assert_eq!(vm.word("D200".parse().unwrap()), Ok(1000));
}

struct OnlyStorage<S>(S);

impl<S: rungvm::hal::Storage> rungvm::Hal for OnlyStorage<S> {
    fn now_us(&mut self) -> u64 {
        0
    }

    fn read_inputs(&mut self, _: &mut rungvm::Inputs<'_>) {}

    fn write_outputs(&mut self, _: &rungvm::Outputs<'_>) {}

    fn storage(&mut self) -> Option<&mut dyn rungvm::hal::Storage> {
        Some(&mut self.0)
    }
}
