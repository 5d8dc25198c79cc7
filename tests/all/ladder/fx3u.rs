//! What the FX3U's instructions ask of formats, features, project files and storage.

use rungvm::{Features, Image, Vm};
use rungvm_isa::fx;
use rungvm_sim::Simulator;
use rungvm_tests::gx_files::{tokens, wpg};

use crate::retain::{Flash, board_with, flash_of};
use crate::support::{
    Board, device, ladder, ladder_with, options, power_on, project, try_file, try_project,
};

#[test]
fn they_need_format_2_and_their_feature() {
    for (line, part) in [
        ("WSUM D0 D10 K2", "WSUM"),
        ("DDVIT K1 K10 Y0 Y4", "DDVIT"),
        ("MOV U0\\G10 D0", "U0\\G10"),
        ("DHSZ D0 K2 C235 M8132", "M8132"),
    ] {
        let (list, mut options) = (format!("LD X0\n{line}\nEND"), options(false, false));
        let program = ladder_with(&list, &options);
        assert_eq!(program.image().version(), 2, "{line}");
        assert!(program.image().features().contains(Features::FX3U), "{line}");

        options.image_format = Some(1);
        let refusal = try_project(&[("main.il", &list)], &options).unwrap_err().to_string();
        let names_it = refusal.contains(&format!("{part} needs image format 2"));
        assert!(names_it && refusal.contains("main.il:2:"), "{refusal}");
    }
}

#[test]
fn their_special_devices_are_only_a_warning_in_format_1() {
    for device in ["M8170", "M8099", "M8304"] {
        let list = format!("LD X0\nAND {device}\nMUL D0 D1 D2\nEND");
        let mut options = options(false, false);
        assert!(ladder_with(&list, &options).image().features().contains(Features::FX3U));

        options.image_format = Some(1);
        let program = try_project(&[("main.il", &list)], &options).unwrap();
        assert_eq!(program.image().version(), 1);
        let warnings = program.warnings().to_string();
        assert!(warnings.contains(&format!("{device} does nothing in image format 1")));
    }
}

#[test]
fn a_program_without_them_does_not_need_the_feature() {
    let program = ladder("LD X0 / MUL D0 D1 D2 / DRVI K1 K10 Y0 Y4 / MOV R0 D0 / END");
    assert!(!program.image().features().contains(Features::FX3U));
}

#[test]
fn their_tokens_are_read() {
    let payloads = "00|9C 00|63 11 22|E9 E8 03|E9 D0 07|9D 00|9D 04|\
                    48 09 03 02|E8 05|A8 00|90 00|E8 02|\
                    4C 05 00|F8 01|F0 02|AB 2C 01|F8 00|AB 0A|49 07 23|EE 61|EE 62 63|A8 00|34";
    let list = try_file("a.wpg", wpg(2, &tokens(payloads))).unwrap().instruction_list().unwrap();
    let wanted = "LD X000\nDDVIT K1000 K2000 Y000 Y004\nBKCMP>=P K5 D0 M0 K2\n\
                  MOV U1\\G300Z2 U0\\G10\n$+ \"a\" \"bc\" D0\nEND\n";
    assert_eq!(list, wanted);
}

#[test]
fn no_two_instructions_share_a_token() {
    let mut seen = std::collections::HashSet::new();
    for mnemonic in fx::Mnemonic::ALL {
        let members = match mnemonic.token() {
            fx::Token::Gx(group, member) => vec![(group, member)],
            fx::Token::GxPair(group, narrow, wide) => vec![(group, narrow), (group, wide)],
            _ => vec![],
        };
        assert!(members.into_iter().all(|token| seen.insert(token)), "{mnemonic:?}");
    }
}

const TABLE_USER: (&str, &str) = ("main.il", "LD M8000\nDTBL Y1 K3\nEND");

fn table_of(runs: &[&str]) -> String {
    runs.iter().map(|run| format!("[[positioning]]\nrow = 3\nrun = '{run}'\n")).collect()
}

#[test]
fn a_missing_row_of_dtbl_is_warned_of() {
    let warnings = |run| {
        let files = [TABLE_USER, ("plc.toml", &table_of(&[run]))];
        project(&files, &options(false, false)).warnings().to_string()
    };
    assert_eq!(warnings("DDRVI K1 K10 Y1 Y4"), "");
    assert!(warnings("DDRVI K1 K10 Y0 Y4").contains("has no row 3 for Y1"));
}

#[test]
fn a_wrong_row_of_dtbl_is_refused() {
    for (runs, wanted) in [
        (&["DMOV K1 D0"][..], "a row is a DDVIT"),
        (&["DDRVI K1 Y1 Y4"], "takes 4 operand"),
        (&["DDRVI K1 K10 Y4 Y5"], "one of Y0 to Y3"),
        (&["DPLSV K1 Y1 M0"], "a Y for the direction"),
        (&["DPLSV K1 Y1 Y4", "DDRVA K1 K10 Y1 Y4"], "row 3 of Y1 is given twice"),
    ] {
        let files = [TABLE_USER, ("plc.toml", &table_of(runs))];
        let refusal = try_project(&files, &options(false, false)).unwrap_err().to_string();
        assert!(refusal.contains(wanted), "{refusal}");
    }
}

#[test]
fn an_error_in_a_row_of_dtbl_shows_the_row() {
    let files = [TABLE_USER, ("plc.toml", &table_of(&["DDRVI K1 D0 Y1 Y4"]))];
    let mut plc = Simulator::new(project(&files, &options(false, false))).unwrap();
    plc.scan();
    assert_eq!(
        plc.describe(plc.vm().fault().unwrap()).help.unwrap(),
        "in its row, DDRVI K1 D0 Y001 Y004, operand 2 (D0) is 0, but must be 1 to 200000"
    );
}

fn text_at_d0(vm: &Vm<'_>) -> Vec<u8> {
    let word = |number| vm.word(device(&format!("D{number}"))).unwrap();
    (0..9).flat_map(|number| word(number).to_le_bytes()).collect()
}

#[test]
fn comrd_gives_16_bytes_of_its_comment() {
    for (comment, wanted, warnings) in [
        (r"Line\A", &b"Line\\A          \0\0"[..], 0),
        ("Conveyor motor running", b"Conveyor motor r\0\0", 0),
        ("水泵", b"\xCB\xAE\xB1\xC3            \0\0", 1),
    ] {
        let tags = format!("[tags]\nrunning = {{ address = 'M5', comment = '{comment}' }}");
        let files = [("main.il", "LD M8000\nCOMRD M5 D0\nEND"), ("plc.toml", &tags)];
        let program = project(&files, &options(false, false));
        assert_eq!(program.warnings().iter().len(), warnings, "{comment}");
        let mut vm = power_on(program.bytes());
        Board::default().scan(&mut vm, 1);
        assert_eq!((text_at_d0(&vm).as_slice(), vm.fault()), (wanted, None));
    }
    let without = ladder("LD M8000 / COMRD M5 D0 / END");
    assert!(without.warnings().to_string().contains("M5 has no comment"));
}

#[test]
fn er_outlasts_a_power_cut_without_warning() {
    let list = "LD X0 / MOV K1234 R5 / RWER R5 K1 / MOV K0 R5 / LD X1 / LOADR R5 K1 / END";
    let program = ladder_with(list, &options(false, false));
    let image: &Image<'_> = program.image();
    let mut flash = Flash::new(8);
    for (input, wanted) in [(1, -1), (0, 0), (1, 1234)] {
        let (mut ram, mut board) = (vec![0; image.ram_size()], board_with(flash));
        let mut vm = Vm::new(image.clone(), &mut ram).unwrap();
        board.inputs[input] = true;
        board.scan(&mut vm, 1);
        assert_eq!(vm.word(device("R5")), Ok(wanted));
        flash = flash_of(&mut board).clone();
    }
}
