//! Retained data on a flash that loses power, wears and is damaged.

mod journal;

use rungvm::hal::{Storage, StorageError};
use rungvm::{FaultKind, Image, Journal, Mode, Vm};
use rungvm_compiler::Program;
pub use rungvm_tests::flash::Flash;
use rungvm_tests::flash::PAGE;

use crate::support::{Board, device, ladder, ladder_with, options, power_on, project};

/// Spreads the number of the scan over blocks of several kinds. Only some change in each scan.
const COUNTING: &str = "LD M8000 / INC D200 / MOV D200 D300 / MOV D200 K4M500 / MOV D200 C100 / DIV D200 K3 D240 / END";

fn counting() -> Program {
    ladder_with(COUNTING, &options(false, false))
}

pub fn board_with(flash: Flash) -> Board {
    let range = 0..flash.bytes.len() as u32;
    Board { storage: Journal::new(flash, range), ..Board::default() }
}

pub fn flash_of(board: &mut Board) -> &mut Flash {
    board.storage.as_mut().unwrap().flash_mut()
}

/// The scan whose end this state is. It fails if the state is not that of one scan.
fn scan_of(vm: &Vm<'_>) -> i16 {
    let word = |name| vm.word(device(name)).unwrap();
    let relays = (0..16)
        .map(|bit| i16::from(vm.bit(device(&format!("M{}", 500 + bit))).unwrap()) << bit)
        .sum();
    let scan = word("D200");
    assert_eq!([word("D300"), relays, word("C100"), 3 * word("D240") + word("D241")], [scan; 4]);
    scan
}

/// Powers on, and saves after each of some scans until the power goes. Gives the scan restored, the
/// last one saved for sure, and the flash.
fn session(image: &Image<'_>, flash: Flash, scans: i16) -> (i16, i16, Flash) {
    let (mut ram, mut board) = (vec![0; image.ram_size()], board_with(flash));
    let mut vm = Vm::new(image.clone(), &mut ram).unwrap();
    vm.restore_retained(&mut board).unwrap();
    let restored = scan_of(&vm);
    let mut saved = restored;
    for _ in 0..scans {
        board.scan(&mut vm, 1);
        if !flash_of(&mut board).has_power() || vm.save_retained(&mut board).is_err() {
            break;
        }
        saved = scan_of(&vm);
    }
    (restored, saved, Flash { cut_at: None, work: 0, ..flash_of(&mut board).clone() })
}

#[test]
fn a_power_cut_at_any_byte_leaves_the_last_save_or_the_one_under_way() {
    const SCANS: i16 = 16;
    let program = counting();
    let (.., whole) = session(program.image(), Flash::new(8), SCANS);
    assert!(
        whole.erases.iter().all(|&erases| erases >= 1),
        "the sweep must cover erasing both banks"
    );
    for cut in 0.. {
        let luck = [0x00, 0x5A, 0xFF][cut % 3];
        let (_, saved, flash) =
            session(program.image(), Flash { cut_at: Some(cut), luck, ..Flash::new(8) }, SCANS);
        // The power goes again while the journal is recovering.
        let (restored, saved_again, flash) =
            session(program.image(), Flash { cut_at: Some(cut * 7 % 900), luck, ..flash }, 3);
        assert!(
            restored == saved || restored == saved + 1,
            "cut at {cut}: saved {saved}, restored {restored}"
        );
        let (restored, last, flash) = session(program.image(), flash, 6);
        assert!(restored == saved_again || restored == saved_again + 1, "second cut after {cut}");
        assert_eq!((last, session(program.image(), flash, 0).0), (restored + 6, last));
        if saved == SCANS {
            return assert!(cut > 4000);
        }
    }
}

#[test]
fn damage_to_any_byte_is_harmless_or_reported_and_left_alone() {
    let program = counting();
    let (_, saved, good) = session(program.image(), Flash::new(8), 7);
    let mut reported = 0;
    for (at, flip) in (0..good.bytes.len()).flat_map(|at| [(at, 0x01), (at, 0xFF)]) {
        let mut flash = good.clone();
        flash.bytes[at] ^= flip;
        let (mut ram, mut board) = (vec![0; program.image().ram_size()], board_with(flash.clone()));
        let mut vm = Vm::new(program.image().clone(), &mut ram).unwrap();
        if vm.restore_retained(&mut board).is_ok() {
            assert_eq!(scan_of(&vm), saved, "byte {at}");
            continue;
        }
        reported += 1;
        vm.start();
        assert_eq!(vm.scan(&mut board).unwrap_err().kind(), FaultKind::Storage);
        assert!(
            vm.save_retained(&mut board).is_err()
                && scan_of(&vm) == 0
                && flash_of(&mut board).bytes == flash.bytes
        );
    }
    assert!(reported > 400);
}

#[test]
fn damaged_storage_is_erased_when_asked() {
    let (mut vm, mut board) = (
        power_on(counting().bytes()),
        board_with(Flash { bytes: vec![0x55; 8 * PAGE], ..Flash::new(8) }),
    );
    assert_eq!(vm.scan(&mut board).unwrap_err().kind(), FaultKind::Storage);
    vm.discard_retained(&mut board).unwrap();
    board.scan(&mut vm, 5);
    vm.stop(&mut board);
    assert_eq!(session(counting().image(), flash_of(&mut board).clone(), 0).0, 5);
}

#[test]
fn data_of_a_later_format_is_refused_by_its_version() {
    let mut board = board_with(Flash::new(8));
    let journal = board.storage.as_mut().unwrap();
    journal.erase().unwrap();
    journal.replace(1, &mut [9].into_iter()).unwrap();
    assert_eq!(
        power_on(counting().bytes()).restore_retained(&mut board),
        Err(StorageError::Version(9))
    );
}

#[test]
fn a_failed_write_is_a_fault_that_the_host_and_the_program_see() {
    let mut vm = power_on(
        ladder("LD M8000 / INC D200 / LD M8005 / OUT Y0 / LD M8006 / OUT Y1 / END").bytes(),
    );
    let mut board = board_with(Flash { cut_at: Some(20), ..Flash::new(8) });
    board.scan(&mut vm, 1);
    assert_eq!(vm.save_retained(&mut board), Err(StorageError::Hardware));
    board.scan(&mut vm, 1);
    assert_eq!(
        (vm.fault().unwrap().kind(), vm.mode(), &board.outputs[..2]),
        (FaultKind::Storage, Mode::Run, &[true, true][..])
    );

    flash_of(&mut board).cut_at = None;
    vm.save_retained(&mut board).unwrap();
    board.scan(&mut vm, 1);
    assert_eq!(board.outputs[..2], [false, true]);
    let mut again = power_on(ladder("END").bytes());
    again.restore_retained(&mut board).unwrap();
    assert_eq!(again.word(device("D200")), Ok(2));
}

#[test]
fn data_that_cannot_fit_is_reported() {
    let (mut vm, mut board) =
        (power_on(ladder("LD M8000 / FMOV K1 D200 K512 / END").bytes()), board_with(Flash::new(8)));
    board.scan(&mut vm, 1);
    assert_eq!(vm.save_retained(&mut board), Err(StorageError::Full));
}

#[test]
fn only_changed_blocks_are_written_and_pages_wear_evenly() {
    let (mut vm, mut board) = (
        power_on(ladder("LD M8002 / FMOV K7 D1000 K256 / LD X0 / INC D200 / END").bytes()),
        board_with(Flash::new(16)),
    );
    let mut written_by_a_save = |board: &mut Board| {
        board.scan(&mut vm, 9);
        let before = flash_of(board).work;
        vm.save_retained(board).unwrap();
        flash_of(board).work - before
    };
    assert!(written_by_a_save(&mut board) > 512);
    assert_eq!(written_by_a_save(&mut board), 0);
    board.inputs[0] = true;
    // Length, version, head, one block, padding, CRC and seal.
    assert_eq!(written_by_a_save(&mut board), 8 + 1 + 8 + 64 + 3 + 4 + 4);
    (0..200).for_each(|_| _ = written_by_a_save(&mut board));
    let erases = &flash_of(&mut board).erases;
    assert!(
        erases[0] > 3 && erases.iter().all(|count| count.abs_diff(erases[0]) <= 1),
        "{erases:?}"
    );
}

#[test]
fn a_save_comes_at_the_set_interval() {
    let program = project(
        &[
            ("main.il", &COUNTING.replace(" / ", "\n")),
            ("plc.toml", "retain.save_every = \"100ms\""),
        ],
        &options(false, false),
    );
    let (mut vm, mut board) = (power_on(program.bytes()), board_with(Flash::new(8)));
    board.scan(&mut vm, 250);
    assert_eq!(session(program.image(), flash_of(&mut board).clone(), 0).0, 201);
}

/// The scan last saved by a PLC that changes between programs with these intervals as it starts,
/// and then runs for 250 ms.
fn saved_after_a_change(old: &str, new: &str, hosts_interval_us: Option<u64>) -> i16 {
    let [mut old, mut new] = [old, new].map(|every| {
        let (list, toml) =
            (COUNTING.replace(" / ", "\n"), format!("retain.save_every = '{every}'"));
        power_on(
            project(&[("main.il", &list), ("plc.toml", &toml)], &options(false, false)).bytes(),
        )
    });
    let mut board = board_with(Flash::new(8));
    if let Some(interval_us) = hosts_interval_us {
        old.set_save_interval_us(interval_us);
    }
    board.scan(&mut old, 1);
    new.take_over(&old).unwrap();
    board.scan(&mut new, 249);
    session(counting().image(), flash_of(&mut board).clone(), 0).0
}

#[test]
fn an_online_change_brings_its_own_interval_unless_the_host_has_set_one() {
    assert_eq!(saved_after_a_change("60s", "100ms", None), 201);
    assert_eq!(saved_after_a_change("100ms", "60s", None), 0);
    assert_eq!(saved_after_a_change("60s", "100ms", Some(70_000)), 211);
}

#[test]
fn half_a_scan_is_never_saved() {
    let mut vm = power_on(
        ladder_with(
            &COUNTING.replace("INC D200", "INC D200 / P0 / LD X0 / CJ P0 / LD M8000"),
            &options(false, false),
        )
        .bytes(),
    );
    let mut board = board_with(Flash::new(8));
    board.scan(&mut vm, 4);
    vm.save_retained(&mut board).unwrap();
    board.inputs[0] = true;
    assert_eq!(vm.scan(&mut board).unwrap_err().kind(), FaultKind::Watchdog);
    vm.save_retained(&mut board).unwrap();
    vm.stop(&mut board);
    assert_eq!(session(counting().image(), flash_of(&mut board).clone(), 0).0, 4);
}

#[test]
fn devices_presets_and_the_station_survive_a_changed_program() {
    let (mut old, mut board) = (power_on(counting().bytes()), board_with(Flash::new(8)));
    board.scan(&mut old, 3);
    old.set_station(Some(0));
    old.set_preset(device("C100"), Some(2)).unwrap();
    old.save_retained(&mut board).unwrap();

    let changed = "LD M8000 / OUT C100 K50 / OUT T9 K70 / MOV D150 D200 / MOV D300 D900 / END";
    let mut new = power_on(ladder_with(changed, &options(false, false)).bytes());
    new.restore_retained(&mut board).unwrap();
    assert_eq!(
        (new.word(device("D300")), new.word(device("D200")), new.station()),
        (Ok(3), Ok(3), Some(0))
    );
    assert_eq!((new.preset(device("C100")), new.preset(device("T9"))), (Ok(Some(2)), Ok(Some(70))));
    board.scan(&mut new, 1);
    assert_eq!((new.word(device("C100")), new.bit(device("C100"))), (Ok(2), Ok(true)));
}

#[test]
fn a_state_folder_serves_one_process_at_a_time() {
    let folder = tempfile::tempdir().unwrap();
    let first = rungvm_sim::open_state_folder(folder.path()).unwrap();
    assert!(
        rungvm_sim::open_state_folder(folder.path()).err().unwrap().to_string().contains("in use")
    );
    drop(first);
    assert!(rungvm_sim::open_state_folder(folder.path()).is_ok());
}

#[test]
fn what_a_host_writes_in_a_pause_is_saved_at_the_interval() {
    let (program, mut board) = (counting(), board_with(Flash::new(8)));
    let mut vm = power_on(program.bytes());
    board.scan(&mut vm, 1);
    vm.pause(&mut board);
    board.scan(&mut vm, 1);
    vm.set_word(device("D300"), 77).unwrap();
    board.now_us += 60_000_000;
    board.scan(&mut vm, 1);

    let mut next = power_on(program.bytes());
    next.restore_retained(&mut board_with(flash_of(&mut board).clone())).unwrap();
    assert_eq!(next.word(device("D300")), Ok(77));
}

#[test]
fn while_erasing_is_forbidden_no_scan_erases_and_the_last_save_stands() {
    let program = counting();
    let (mut vm, mut board) = (power_on(program.bytes()), board_with(Flash::new(8)));
    let erases = |board: &mut Board| flash_of(board).erases.iter().sum::<usize>();
    vm.restore_retained(&mut board).unwrap();
    while board.storage.as_mut().unwrap().is_erase_due() {
        board.scan(&mut vm, 1);
    }
    board.storage.as_mut().unwrap().allow_erasing(false);
    let (erases_before, mut saved) = (erases(&mut board), Vec::new());
    let refusal = loop {
        board.scan(&mut vm, 2);
        match vm.save_retained(&mut board) {
            Ok(()) => saved.push(scan_of(&vm)),
            Err(why) => break why,
        }
    };
    assert!(saved.len() > 2 && vm.is_save_overdue());
    assert_eq!((refusal, erases(&mut board)), (StorageError::NeedsErase, erases_before));
    assert_eq!((vm.fault().unwrap().kind(), vm.mode()), (FaultKind::Storage, Mode::Run));
    assert_eq!(Some(session(program.image(), flash_of(&mut board).clone(), 0).0), saved.pop());

    board.storage.as_mut().unwrap().allow_erasing(true);
    vm.save_retained(&mut board).unwrap();
    assert!(!vm.is_save_overdue());
    assert_eq!(session(program.image(), flash_of(&mut board).clone(), 0).0, scan_of(&vm));
}
