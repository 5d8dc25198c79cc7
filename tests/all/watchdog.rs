//! Under a clock that stands still, an endless loop ends the sooner, the more work each pass does.

use rungvm::FaultKind;

use crate::support::{Board, device, options, power_on, project};

const JUMPS: usize = 20_000;
/// Work on this many bytes counts as a jump at least.
const BLOCK: usize = 64;

/// Checks a loop that counts its passes in D0, and works on this many bytes in each.
#[track_caller]
fn assert_pays(file: &str, source: &str, bytes: usize) {
    let settings = format!("[watchdog]\njumps = {JUMPS}");
    let program = project(&[("plc.toml", &settings), (file, source)], &options(false, true));
    let mut vm = power_on(program.bytes());
    let fault = vm.scan(&mut Board::default()).unwrap_err();
    assert_eq!(fault.kind(), FaultKind::Watchdog, "{source}");
    let passes = vm.word(device("D0")).unwrap() as usize;
    // The count is looked at only every 256 jumps.
    let most = (JUMPS + 256) / (bytes / BLOCK) + 1;
    assert!((1..=most).contains(&passes), "{passes} passes, not up to {most}, of\n{source}");
}

#[test]
fn the_functions_of_simple_c_pay() {
    for call in [
        "memcpy(a[0], b[0], 30000)",
        "memset(a[0], 1, 30000)",
        "n = getlen(b)",
        "n = smemcmp(b, b)",
        "n = smemfind(\"xy\", b)",
        "smemadd(a, b, \"\")",
        "n = CrcJudge(b[0], 30000)",
    ] {
        let start = "byte a[30001], b[30001]; int n; memset(b[0], 'x', 30000);";
        assert_pays("main.m", &format!("{start} while (1) {{ S_D[0]++; {call}; }}"), 29_000);
    }
}

#[test]
fn the_commands_of_macros_pay() {
    for command in [
        "$U2000 = MOV($U0, 2000)",
        "$U4000 = SUM($U0, 2000)",
        "$U4000 = STRLEN($U0)",
        "STRCPY($U2001, $U0)",
    ] {
        let source = format!("$U0 = SETM(257, 2000)\nagain:\nD0 = D0 + 1\n{command}\nJMP again");
        assert_pays("startup.mcr", &source, 4000);
    }
}

#[test]
fn the_instructions_of_ladder_pay() {
    for (instruction, bytes) in [
        ("BMOV D1000 D2000 K512", 1024),
        ("FMOV K1 D2000 K512", 1024),
        ("ZRST D1 D7999", 15_998),
        ("ZRST T0 T511", 1024),
        ("SFTL X0 M0 K1024 K1", 1024),
        ("WSFL D1 D1000 K512 K1", 1024),
        ("SER D1000 K1 D10 K256", 512),
        ("CRC D1000 D10 K256", 256),
        ("$MOV R0 D1000", 1024),
    ] {
        let start = "LD M8000\nFMOV K257 R0 K512\nP0\nLD M8000\nINC D0";
        assert_pays("main.il", &format!("{start}\n{instruction}\nCJ P0\nEND"), bytes);
    }
}
