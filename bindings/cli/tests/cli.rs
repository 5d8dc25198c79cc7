//! The command line, as a user's script sees it.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

const MOTOR: &str = "LD X0\nOR Y0\nANI X1\nOUT Y0\nOUT T0 K10\nINC D200\nLD T0\nOUT Y10\nEND\n";

struct Ran {
    status: i32,
    out: String,
    err: String,
}

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, text)| fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rungvm"));
    command.current_dir(folder).args(arguments.split(' '));
    command
}

fn rungvm(folder: &TempDir, arguments: &str) -> Ran {
    let output = command(folder.path(), arguments).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

#[test]
fn run_shows_a_timeline_or_prints_values() {
    let here = folder(&[("main.il", MOTOR)]);
    let ran = rungvm(&here, "run . --set X0=1@500ms --set X0=0@1s --set X1=1@2s");
    assert_eq!((ran.status, ran.err.as_str()), (0, ""));
    assert_eq!(
        ran.out,
        "    0.500s  Y0 on\n    1.500s  Y10 on\n    2.000s  Y0 off\n    2.000s  Y10 off\n"
    );
    let ran = rungvm(
        &here,
        "run main.il --set x0=1 --set D5:f32=-1.5 --scans 301 --print y0,T0:i16,D200,D5:f32",
    );
    assert_eq!(ran.out, "y0 = 1\nT0:i16 = 3\nD200 = 301\nD5:f32 = -1.5\n");
}

#[test]
fn names_are_addresses_and_comments_but_stay_out_of_a_piped_timeline() {
    let settings = "[project]\nmodel = 'FX1N'\n[tags]\nstart = 'X0'\nmotor = 'Y0'";
    let here = folder(&[("main.il", "LD start\nOUT motor\nEND"), ("plc.toml", settings)]);
    assert_eq!(rungvm(&here, "run . --set start=1 --scans 1 --print motor").out, "motor = 1\n");
    assert_eq!(rungvm(&here, "run . --set start=1 --scans 1").out, "    0.001s  Y0 on\n");
    assert!(rungvm(&here, "list . --comments").out.contains("; Y0: motor\n"));
    assert!(rungvm(&here, "check .").out.contains("  model     FX1N\n"));
    let ran = rungvm(&here, "run . --device-memory");
    assert!(ran.status == 2 && ran.err.contains("no device memory"), "{}", ran.err);
}

#[test]
fn list_shows_a_program_that_fails_its_checks() {
    let ran = rungvm(&folder(&[("main.il", "LD X0\nMPP\nOUT Y0\nEND")]), "list .");
    assert_eq!((ran.status, ran.out.as_str()), (2, "LD X000\nMPP\nOUT Y000\nEND\n"));
    assert!(ran.err.contains("no MPS"), "{}", ran.err);
}

#[test]
fn run_writes_a_value_change_dump() {
    let here = folder(&[("main.il", MOTOR)]);
    assert_eq!(rungvm(&here, "run . --set X0=1@2ms --for 3ms --vcd out.vcd").status, 0);
    let dump = fs::read_to_string(here.path().join("out.vcd")).unwrap();
    let id = |name: &str| {
        dump.lines()
            .find(|line| line.contains(&format!(" {name} ")))
            .unwrap()
            .split(' ')
            .nth(3)
            .unwrap()
    };
    let (start, change) = dump.split_once("#2000\n").unwrap();
    assert!(start.contains("1 us") && start.contains(&format!("\n0{}\n", id("Y0"))), "{dump}");
    assert!(
        change.contains(&format!("1{}\n", id("Y0")))
            && change.contains(&format!("b0000000000000010 {}", id("D200"))),
        "{dump}"
    );
}

#[test]
fn faults_are_shown_at_their_line_and_a_stop_gives_status_1() {
    let here = folder(&[("main.il", "P0\nLD X0\nCJ P0\nLD M8000\nDIV K1 D0 D2\nEND")]);
    let ran = rungvm(&here, "run main.il --scans 9");
    assert!(
        ran.status == 0
            && ran.err.matches("divide-by-zero").count() == 1
            && ran.err.contains("main.il:5:1")
            && ran.err.contains("help: operand 2 (D0) is 0"),
        "{}",
        ran.err
    );
    let ran = rungvm(&here, "run main.il --set X0=1@3ms --print D8061");
    assert!(
        ran.status == 1 && ran.err.contains("watchdog") && ran.err.contains("main.il:3:1"),
        "{}",
        ran.err
    );
    assert_eq!(ran.out, "D8061 = 6105\n");
}

#[test]
fn a_program_runs_the_same_from_its_image_and_its_step_words() {
    let here = folder(&[("main.il", MOTOR)]);
    let run = |program: &str| {
        rungvm(
            &here,
            &format!("run {program} --set X0=1 --set M77=1 --for 2s --print Y10,D200,M77"),
        )
        .out
    };
    assert_eq!(
        rungvm(&here, "build main.il -o a.rvm").status
            + rungvm(&here, "build . -o a.bin --format fx").status,
        0
    );
    assert_eq!([run("a.rvm"), run("a.bin")], ["Y10 = 1\nD200 = 2000\nM77 = 1\n"; 2]);
    assert_eq!(
        rungvm(&here, "list a.bin").out,
        "LD X000\nOR Y000\nANI X001\nOUT Y000\nOUT T0 K10\nINC D200\nLD T0\nOUT Y010\nEND\n"
    );
    assert!(rungvm(&here, "list a.rvm --bytecode").out.contains("Timer"));
    let size = fs::metadata(here.path().join("a.rvm")).unwrap().len();
    let report = rungvm(&here, "check main.il").out;
    assert!(
        report.contains("13 steps") && report.contains(&format!("image     {size} bytes")),
        "{report}"
    );
}

#[test]
fn bad_input_gives_status_2_and_spoils_no_file() {
    let here = folder(&[
        ("main.il", MOTOR),
        ("bad.il", "LD X8"),
        ("fx3.il", "LD X0\nOUT D0.1\nEND"),
        ("old.bin", "old"),
    ]);
    for (arguments, wanted) in [
        ("check bad.il", "bad.il:1:4"),
        ("run gone.il", "cannot read gone.il"),
        ("run main.il --set X0=5@9h", "a bit is 0 or 1"),
        ("run main.il --print X8", "octal"),
        ("run main.il --for 5", "not a time"),
        ("run main.il --for 1s --scans 1", "cannot be used with"),
        ("build main.il -o main.il", "part of the program"),
        ("build main.il -o no/a.rvm", "cannot write no/a.rvm"),
        ("build fx3.il -o old.bin --format fx", "D0.1 has no FX2N encoding"),
        ("test .", "no scenarios"),
    ] {
        let ran = rungvm(&here, arguments);
        assert!(
            ran.status == 2 && ran.out.is_empty() && ran.err.contains(wanted),
            "{arguments}: {}",
            ran.err
        );
    }
    assert_eq!(
        ["main.il", "old.bin"].map(|name| fs::read_to_string(here.path().join(name)).unwrap()),
        [MOTOR, "old"]
    );
    assert_eq!(fs::read_dir(here.path()).unwrap().count(), 4);
}

#[test]
fn test_sums_up_and_its_status_tells_a_failure_from_bad_input() {
    let scenario = |expected| format!("program main.il\npulse X0\nexpect Y0 {expected}\n");
    let here = folder(&[
        ("main.il", MOTOR),
        ("a.scn", &scenario(1)),
        ("B.SCN", &scenario(0)),
        ("c.txt", "what"),
    ]);
    for (arguments, status, summary) in [
        ("test a.scn", 0, "1 passed, 0 failed\n"),
        ("test .", 1, "1 passed, 1 failed\n"),
        ("test . c.txt", 2, "1 passed, 2 failed\n"),
    ] {
        let ran = rungvm(&here, arguments);
        assert!(ran.status == status && ran.out.ends_with(summary), "{arguments}: {}", ran.out);
    }
    assert!(
        rungvm(&here, "test B.SCN")
            .out
            .contains("B.SCN:3:1: at 0.002s, expected Y0 = 0 but found 1")
    );
}

#[test]
fn a_state_folder_keeps_retained_data_and_damage_is_left_alone() {
    let here = folder(&[("main.il", MOTOR)]);
    let run = |more: &str| {
        rungvm(&here, &format!("run . --set X0=1 --scans 5 --print D200 --state kept{more}"))
    };
    assert_eq!([run("").out, run("").out], ["D200 = 5\n", "D200 = 10\n"]);

    let file = here.path().join("kept/retained.rgj");
    let mut damaged = fs::read(&file).unwrap();
    // Each run changes banks, so the second has left its save at the start of the file.
    damaged[40] ^= 1;
    fs::write(&file, &damaged).unwrap();
    let ran = run("");
    assert!(
        ran.status == 2 && ran.err.contains("damaged") && fs::read(&file).unwrap() == damaged,
        "{}",
        ran.err
    );
    assert_eq!([run(" --discard-state").out, run("").out], ["D200 = 5\n", "D200 = 10\n"]);
}

#[test]
fn a_kill_at_any_moment_leaves_the_state_of_a_whole_scan() {
    let program = "LD M8000\nDINC D200\nDFMOV D200 D1000 K500\nEND";
    let here = folder(&[("main.il", program), ("plc.toml", "retain.save_every = \"1ms\"")]);
    let saved = || {
        let ran =
            rungvm(&here, "run . --scans 0 --state kept --print D200:i32,D1000:i32,D1998:i32");
        let values: Vec<u32> =
            ran.out.lines().map(|line| line.rsplit(' ').next().unwrap().parse().unwrap()).collect();
        assert!(ran.status == 0 && values == [values[0]; 3], "{}{}", ran.out, ran.err);
        values[0]
    };
    let (mut last, mut advances) = (0, 0);
    // Ever longer lives, until enough of them have been killed while saving.
    for life_ms in (0..).step_by(7) {
        let mut child = command(here.path(), "run . --for 100h --state kept").spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(life_ms));
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(saved() >= last);
        advances += usize::from(saved() > last);
        last = saved();
        if advances == 8 {
            break;
        }
    }
}

#[test]
fn macros_keep_files_in_the_project_and_recipes_in_the_state_folder() {
    let source = "$U0 = ROM2RB(1)\n$R0 = $R0 + 1\nRB2ROM(1)\n$R0 = 0\nSOUND(1, 2, 3)\n\
        $U100 = OPEN_FILE(\"C:\\log.txt\", 3)\nWRITE_FILE($U100, \"x\", 1)\nROM2RB(1)";
    let here = folder(&[("startup.mcr", source)]);
    assert_eq!(
        rungvm(&here, "run . --scans 1 --state kept").out,
        "    0.001s  panel \"sound 1 2 3\"\n"
    );
    assert_eq!(
        rungvm(&here, "run . --scans 1 --state kept --print $U0,$R0").out,
        "$U0 = 0\n$R0 = 2\n"
    );
    let ran = rungvm(
        &here,
        "run startup.mcr --scans 1 --state kept --discard-state --files other --print $U0",
    );
    assert_eq!(ran.out, "$U0 = 3\n");
    let read = |path| fs::read_to_string(here.path().join(path)).unwrap();
    assert_eq!((read("files/log.txt"), read("other/log.txt")), ("xx".into(), "x".into()));
}

#[cfg(unix)]
#[test]
fn macros_start_programs_only_when_allowed_and_without_a_shell() {
    let source =
        "$U0 = RUNW \"touch a;b\"\n$U1 = RUNW \"false\"\n$U2 = RUNW \"no-such-program.exe\"";
    let here = folder(&[("startup.mcr", source)]);
    let (command, made) = ("run . --scans 1 --print $U0,$U1,$U2", here.path().join("files/a;b"));
    assert_eq!(
        (rungvm(&here, command).out, made.exists()),
        ("$U0 = 3\n$U1 = 3\n$U2 = 3\n".into(), false)
    );
    let allowed = rungvm(&here, &format!("{command} --allow-run"));
    assert_eq!((allowed.out, made.exists()), ("$U0 = 0\n$U1 = 1\n$U2 = 3\n".into(), true));
}

#[cfg(unix)]
#[test]
fn a_project_cannot_make_its_file_folder_a_link() {
    let (here, elsewhere) = (folder(&[("main.mcr", "MKDIR(\"a\")")]), folder(&[]));
    std::os::unix::fs::symlink(elsewhere.path(), here.path().join("files")).unwrap();
    let ran = rungvm(&here, "run . --scans 1");
    assert!(
        ran.status == 2 && ran.err.contains("is a link") && !elsewhere.path().join("a").exists()
    );
}

#[test]
fn needs_prints_the_cargo_arguments_for_all_the_programs() {
    let folder = folder(&[
        ("main.il", "LD X0\nDDRVI K10 K100 Y0 Y4\nDSIN D0 D2\nEND\n"),
        ("plc.toml", "link.protocol = \"modbus-rtu\"\n"),
    ]);
    fs::create_dir(folder.path().join("more")).unwrap();
    fs::write(folder.path().join("more/basic.il"), "LD X0\nANI X1\nOUT Y0\nEND\n").unwrap();
    fs::write(folder.path().join("more/mean.il"), "LD X0\nMEAN D0 D9 K4\nEND\n").unwrap();
    assert_eq!(
        rungvm(&folder, "needs more/basic.il").out,
        "--no-default-features\n--config=env.RUNGVM_ROUTINES=''\n--config=env.RUNGVM_OPCODES='Cell'\n"
    );
    assert_eq!(
        rungvm(&folder, "needs . more/mean.il").out,
        "--no-default-features
--features=rungvm/applied
--features=rungvm/float
--features=rungvm/hardware
--features=rungvm/link-modbus
--config=env.RUNGVM_ROUTINES='Mean,MoveRelative,Sine'
--config=env.RUNGVM_OPCODES='Apply,Cell,Track'
--config=env.RUNGVM_PROTOCOLS='modbus,fx,mc'
"
    );
}

#[test]
fn an_array_in_c_is_the_image_and_has_the_name_of_its_file() {
    let folder = folder(&[("main.il", MOTOR)]);
    assert_eq!(rungvm(&folder, "build main.il -o main.rvm").status, 0);
    assert_eq!(rungvm(&folder, "build main.il --format c -o star-delta.c").status, 0);
    let source = fs::read_to_string(folder.path().join("star-delta.c")).unwrap();
    let (_, array) = source.split_once("const uint8_t star_delta_image[] = {").unwrap();
    let bytes = array.split("0x").skip(1).map(|hex| u8::from_str_radix(&hex[..2], 16).unwrap());
    assert_eq!(bytes.collect::<Vec<_>>(), fs::read(folder.path().join("main.rvm")).unwrap());
    let refused = rungvm(&folder, "build main.il --format c -o 2nd*.c");
    assert!(refused.status == 2 && refused.err.contains("named after the file"), "{}", refused.err);
}
