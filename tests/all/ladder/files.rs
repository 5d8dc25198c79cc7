//! GX lists and project files, made here from their formats' descriptions.

use rungvm_isa::fx::{Mnemonic, Token};
use rungvm_tests::gx_files::{
    TOKEN_LIST, TOKENS, gxw, gxw_with_header, pmw, titled_gxw, tokens, wpg,
};

use crate::support::try_file;

fn list_or_error(name: &str, bytes: impl Into<Vec<u8>>) -> String {
    try_file(name, bytes)
        .map_or_else(|why| why.to_string(), |program| program.instruction_list().unwrap())
}

const CSV_LIST: &str = "LD X000\nOUT T0 K50\nMOV K1 D0\nP0\nEND\n";
const CSV_ROWS: &str = "0|SET the timer|||||\n0||LD|X000|||\n||||||a note\n1||OUT|T0|||\n|||K50|||\n4||MOV|K1 D0|||\n9|||P0|||\n10||END||||";

fn csv(heading: &str, rows: &str, separator: &str, quote: &str) -> String {
    let row = |row: &str| {
        row.split('|')
            .map(|field| format!("{quote}{field}{quote}"))
            .collect::<Vec<_>>()
            .join(separator)
            + "\r\n"
    };
    format!("{heading}\n{rows}").lines().map(row).collect()
}

#[test]
fn a_gx_list_reads_in_any_language_and_however_it_was_saved_again() {
    for heading in [
        "demo\nPLC Information:|FXCPU FX3U/FX3UC\nStep No.|Line Statement|Instruction|I/O(Device)|Blank|PI Statement|Note",
        "主程序\nPLC信息:|FXCPU FX2N/FX2NC\n步号|行间声明|指令|I/O(软元件)|空白栏|PI声明|注解",
        "MAIN\nPC情報:|FXCPU FX1N\nステップ番号|行間ステートメント|命令|I/O(デバイス)|空欄|PIステートメント|ノート",
        "",
    ] {
        for (separator, quote) in [("\t", "\""), ("\t", ""), (",", "\""), (",", ""), (";", "")] {
            let text = csv(heading, CSV_ROWS, separator, quote);
            let utf16: Vec<_> =
                format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
            assert_eq!(
                [list_or_error("a.csv", utf16), list_or_error("a.CSV", text.as_str())],
                [CSV_LIST; 2],
                "{text}"
            );
        }
    }
    assert_eq!(
        list_or_error("a.txt", csv("demo\nPLC Information:|FXCPU FX3U", CSV_ROWS, "\t", "")),
        CSV_LIST
    );
    assert_eq!(
        list_or_error("a.csv", "Step,Op,A,B\n0,LD,X0\n1,OUT,T0,K50\n4,MOV,K1,D0\n9,P0\n10,END"),
        CSV_LIST
    );
}

#[test]
fn a_gx_list_with_a_fault_names_its_line() {
    for (series, rows, place, wanted) in [
        ("QCPU (Q mode) Q03UDE", CSV_ROWS, "a.csv:2:", "Q-series"),
        ("FX5CPU FX5U", CSV_ROWS, "a.csv:2:", "FX5-series"),
        ("FXCPU FX3U", "0||LX|X000|||\n1||OUT|Y000|||", "a.csv:3:9", "`LX` is not an instruction"),
        ("FXCPU FX3U", "0||LD|X000|||\n1||OUT|Y008|||", "a.csv:4:15", "octal"),
    ] {
        let shown = list_or_error(
            "a.csv",
            csv(&format!("demo\nPLC Information:|{series}"), rows, "\t", "\""),
        );
        assert!(shown.contains(place) && shown.contains(wanted), "{shown}");
    }
}

#[test]
fn project_files_give_their_instructions() {
    assert_eq!(list_or_error("MAIN.wpg", wpg(2, &tokens(TOKENS))), TOKEN_LIST);
    assert_eq!(list_or_error("a.gxw", gxw("FX3U/FX3UC", &tokens(TOKENS))), TOKEN_LIST);
    assert_eq!(list_or_error("a.pmw", pmw(0xC9D2)), "LD X000\nOUT Y000\nEND\n");
}

#[test]
fn a_title_moves_the_program_of_a_gx_works2_project() {
    for texts in [["Conveyor", ""], ["", "Line 2"], ["A", "B"]] {
        let file = titled_gxw("FX3U", texts, &tokens(TOKENS));
        assert_eq!(list_or_error("a.gxw", file), TOKEN_LIST, "{texts:?}");
    }
}

#[test]
fn a_gx_works2_header_without_texts_has_the_usual_length() {
    for filler in [0, 0xFF] {
        let file = gxw_with_header("FX3U", &[filler; 0x36], &tokens(TOKENS));
        assert_eq!(list_or_error("a.gxw", file), TOKEN_LIST, "{filler}");
    }
}

#[test]
fn rarer_instructions_have_their_tokens_too() {
    for (payloads, line) in [
        ("63 0D 2E|9C 00|E9 64|A8 00", "DSPD X000 K100 D0"),
        ("5F 09 23|E8 01|E8 02|A8 00|E8 01", "IVBWR K1 K2 D0 K1"),
        ("63 09 1E|E8 0A|E8 01|EA 6F|A8 00", "EXTR K10 K1 H6F D0"),
        ("63 11 1F 02|E9 0A|E9 01|EB 6F|A8 00", "DEXTRP K10 K1 H6F D0"),
    ] {
        let file = wpg(2, &tokens(&format!("00|90 00|{payloads}|34")));
        assert_eq!(list_or_error("a.wpg", file), format!("LD M0\n{line}\nEND\n"));
    }
}

#[test]
fn each_width_has_a_token_of_its_own() {
    let one_token_for_two_widths = |mnemonic: &&Mnemonic| {
        let row = mnemonic.row();
        row.narrow && row.wide && matches!(mnemonic.token(), Token::Gx(..))
    };
    assert_eq!(Mnemonic::ALL.iter().find(one_token_for_two_widths), None);
}

#[test]
fn a_gx_developer_folder_is_a_project() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir_all(folder.path().join("Resource/POU/Body")).unwrap();
    std::fs::write(folder.path().join("Resource/POU/Body/MAIN.WPG"), wpg(2, &tokens(TOKENS)))
        .unwrap();
    let program = rungvm_compiler::compile(
        &rungvm_compiler::Sources::read(folder.path()).unwrap(),
        &Default::default(),
    );
    assert_eq!(program.unwrap().instruction_list().unwrap(), TOKEN_LIST);
}

#[test]
fn a_bad_project_file_names_the_cause() {
    let good = tokens(TOKENS);
    for (name, bytes, wanted) in [
        ("a.wpg", wpg(5, &good), "not a GX Developer program for an FX"),
        ("a.wpg", vec![0; 10], "too short"),
        ("a.wpg", wpg(2, &good[..good.len() - 3]), "stops before END"),
        ("a.wpg", wpg(2, &good[..20]), "cut short"),
        ("a.wpg", wpg(2, &[3, 0, 4]), "lengths differ"),
        ("a.wpg", wpg(2, &tokens("00|9C 00|7E 05 01|34")), "unknown instruction token 7E 05 01"),
        ("a.wpg", wpg(2, &tokens("00|9C 00|4A 03 00|AB 00|34")), "unknown operand token AB 00"),
        ("a.wpg", wpg(2, &tokens("00|B7 00|34")), "unknown operand token B7 00"),
        ("a.wpg", wpg(2, &tokens("00|9C 00|9C 01|20|9D 00|34")), "takes 1 operand"),
        ("a.gxw", gxw("Q03UDE", &good), "`Q03UDE`, which is not an FX"),
        ("a.gxw", gxw("FX3U", &[]), "no compiled program"),
        ("a.gxw", gxw("FX3U", &good)[..2000].to_vec(), "damaged"),
        ("a.pmw", pmw(0xC9D3), "sum is wrong"),
        ("a.pmw", pmw(0)[..5000].to_vec(), "ends before"),
        ("a.doc", good.clone(), "extension"),
    ] {
        let shown = list_or_error(name, bytes);
        assert!(shown.contains(wanted) && shown.contains(name), "{shown}");
    }
}

#[test]
fn a_project_whose_sectors_form_a_loop_is_refused_unless_the_loop_is_never_reached() {
    const FIRST_TABLE_SECTOR: usize = 0x4C;
    let good = gxw("FX3U", &tokens(TOKENS));
    let table = 512 * (1 + usize::from(good[FIRST_TABLE_SECTOR]));
    // The table gives the sector after each. Sector 0 is the table itself.
    for sector in 1..good.len() / 512 - 1 {
        let mut looped = good.clone();
        looped[table + 4 * sector..][..4].copy_from_slice(&(sector as u32).to_le_bytes());
        let shown = list_or_error("a.gxw", looped);
        assert!(shown.contains("is damaged") || shown == TOKEN_LIST, "sector {sector}: {shown}");
    }
}
