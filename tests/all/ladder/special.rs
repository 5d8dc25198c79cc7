//! The table of special devices, and the warnings that follow from it.

use rungvm::{Device, DeviceKind};
use rungvm_compiler::{Options, Sources, Support, compile, special_devices};
use rungvm_sim::Simulator;

use crate::spec::assert_table;
use crate::support::{device, ladder, root};

fn warnings(list: &str) -> Vec<String> {
    let program = ladder(&format!("LD X0 / {list} / END"));
    program.warnings().iter().map(|warning| warning.message.clone()).collect()
}

/// The devices that each warning starts with.
fn warned(list: &str) -> String {
    let is_name = |word: &&str| *word == "to" || word.parse::<Device>().is_ok();
    let names = |text: &String| text.split(' ').take_while(is_name).collect::<Vec<_>>().join(" ");
    warnings(list).iter().map(names).collect::<Vec<_>>().join(", ")
}

fn lacking() -> Vec<Device> {
    let rows = special_devices().filter(|row| row.support != Support::Works);
    rows.flat_map(|row| row.numbers.map(move |number| Device::new(row.kind, number).unwrap()))
        .collect()
}

fn every_special_device() -> impl Iterator<Item = Device> {
    let of_kind = |kind| (8000..8512).map(move |number| Device::new(kind, number).unwrap());
    of_kind(DeviceKind::M).chain(of_kind(DeviceKind::D))
}

#[test]
fn a_warning_says_what_the_device_does_on_an_fx_and_here() {
    assert_eq!(
        warnings("OUT M8071"),
        ["M8071 has no effect here; on an FX it makes the PLC the slave of a parallel link"]
    );
    assert_eq!(
        warnings("DMOV D8312 D0"),
        ["D8312 to D8313 are never set here; on an FX each holds the step of an error in 32 bits"]
    );
}

#[test]
fn a_device_is_warned_of_once_where_it_is_first_reached() {
    let program = ladder("LD X0 / OUT Y0 / LD M8038 / DMOV K1 D8120 / AND M8038 / RST D8121 / END");
    let found = program.warnings().iter().map(|one| (one.location.line, one.help.as_deref()));
    let wanted = [(Some(3), None), (Some(4), Some("here D8120 reaches up to D8121"))];
    assert_eq!(found.collect::<Vec<_>>(), wanted);
    assert_eq!(warned("SET M8185 / MOV K2M8183 D0"), "M8185, M8183 to M8184, M8186 to M8190");
}

#[test]
fn pairs_groups_and_blocks_reach_further() {
    for (list, wanted) in [
        ("DMOV D8029 D0", "D8030"),
        ("MUL D0 D1 D8120", "D8121"),
        ("FLT D0 D8120", "D8121"),
        ("OUT C200 D8120", "D8121"),
        ("AND D8121.3 / OUT Y0", "D8121"),
        ("MOV K1M8035 D0", "M8038"),
        ("CMP D0 D1 M8068", "M8069, M8070"),
        ("BMOV D8173 D0 K4", "D8173 to D8175, D8176"),
        ("FMOV K0 D8256 K6", "D8260 to D8261"),
        ("BMOV K1M8031 K1M0 K2", "M8038"),
        ("ZRST M8160 M8163", "M8162"),
        ("DECO D0 M8035 K2", "M8038"),
        ("TRD D8014", "D8020"),
        ("RS D8120 K3 D0 K0", "D8121"),
        ("MOV D8260Z0 D0", "D8260"),
        ("WSUM D0 D8120 K2", "D8121"),
    ] {
        assert_eq!(warned(list), wanted, "{list}");
    }
}

#[test]
fn what_may_stop_short_of_a_device_is_not_warned_of() {
    for list in [
        "MOV K1 D8120",
        "DMOV D8340 D0",
        "TRD D8013",
        "DINC Z0",
        "BMOV D8013 D0 D9",
        "BMOV D7990 D0 K100",
        "DMOV D8120Z0 D0",
        "DECO D0 M8031 K2",
        "DECO D0 D8120 K4",
        "ENCO M8040 D0 K3",
        "MUL D0 D1 K1M8031",
        "DHOUR K1 D8017 M0",
        "RS D8120 K2 D0 K0",
        "ASCI D0 D8124 K4",
        "CRC D0 D8120 K2",
        "IVRD K0 K0 D8120 K2",
        "$MOV \"a\" D8120",
        "OUT M8100",
        "DHSZ D0 K2 C235 M8130",
        "DHCMOV D8099 D0 K0",
        "LEN D8120 D0",
    ] {
        assert_eq!(warned(list), "", "{list}");
    }
}

#[test]
fn the_examples_get_no_warning() {
    for folder in std::fs::read_dir(root().join("examples")).unwrap() {
        let sources = Sources::read(&folder.unwrap().path()).unwrap();
        assert_eq!(compile(&sources, &Options::default()).unwrap().warnings().to_string(), "");
    }
}

#[test]
fn the_table_is_in_order_and_in_the_spec() {
    let numbers = special_devices().flat_map(|row| row.numbers.map(move |one| (row.kind, one)));
    assert!(numbers.is_sorted_by(|one, next| one < next));
    let rows = special_devices().map(|row| {
        let (letter, first, last) = (row.kind.letter(), row.numbers.start(), row.numbers.end());
        let rest = if first == last { String::new() } else { format!(" to {letter}{last}") };
        let here = match row.support {
            Support::Works => "works",
            Support::NoEffect => "no effect",
            Support::NeverSet => "never set",
        };
        vec![format!("{letter}{first}{rest}"), row.purpose.into(), here.into()]
    });
    let heading = ["Devices", "On an FX, each", "Here"];
    assert_table("spec/special-devices.md", "special devices", &heading, rows);
}

/// The VM writes a special device as `m(8029)` or `d(8000)`, unless it works the number out.
#[test]
fn every_device_that_the_vm_names_is_marked_as_working() {
    let files = walkdir::WalkDir::new(root().join("vm/src")).into_iter();
    let source: String =
        files.filter_map(|file| std::fs::read_to_string(file.unwrap().path()).ok()).collect();
    let is_named = |one: &Device| {
        source.contains(&format!("{}({})", one.kind().letter().to_ascii_lowercase(), one.number()))
    };
    let works = |one: &Device| {
        special_devices().any(|row| {
            row.kind == one.kind()
                && row.numbers.contains(&one.number())
                && row.support == Support::Works
        })
    };
    let unmarked: Vec<_> = every_special_device().filter(is_named).filter(|d| !works(d)).collect();
    // M8028 works only on some models, and M8060 only marks the start of the error relays.
    // D8020 is only passed on to hosts, and D8065 set only by a download that is refused.
    assert_eq!(unmarked, ["M8028", "M8060", "D8020", "D8065"].map(device));
}

/// Uses every service that has special devices, and fails in every way that sets some.
const BUSY: &str = "EI / LD M8000 / OUT M8047 / OUT M8049 / SET S20 / SET S900 / OUT C235 K9 / \
    OUT C251 K9 / DRVI K90 K900 Y0 Y10 / PLSY K900 K90 Y1 / ZRN K900 K90 X6 Y2 / \
    DSZR X6 X7 Y3 Y11 / SET M8122 / SET M8402 / SET M8422 / RS D0 K2 D10 K2 / \
    RS2 D0 K2 D12 K2 K1 / RS2 D0 K2 D14 K2 K2 / IVCK K0 H6F D16 K1 / IVBWR K0 K1 D0 K2 / \
    ADPRW K1 K3 K0 K1 D18 / MUL K0 D0 D20 / DIV K-32768 K-1 D22 / TRD D30 / END";

#[test]
fn the_vm_neither_writes_nor_obeys_a_device_that_is_warned_of() {
    // The VM sums these up in M8004, if a program sets them itself.
    let error_relays = ["M8060", "M8064", "M8065", "M8066"].map(device);
    let lacking = lacking();
    let state = |plc: &Simulator, one: Device| (plc.vm().bit(one).ok(), plc.vm().word(one).ok());
    let mut twins = [(); 2].map(|()| Simulator::new(ladder(BUSY)).unwrap());
    for &one in lacking.iter().filter(|one| !error_relays.contains(one)) {
        twins[1].control(|vm, _, _| vm.set_bit(one, true).or(vm.set_word(one, 0x1111))).unwrap();
    }
    for plc in &mut twins {
        for name in ["X0:hz", "X3:hz", "INV0\\OFFLINE", "MB1\\OFFLINE"] {
            let value = if name.ends_with("hz") { "300" } else { "1" };
            plc.set(&name.parse().unwrap(), &value.parse().unwrap()).unwrap();
        }
    }
    let of_lacking = |plc: &Simulator| lacking.iter().map(|&one| state(plc, one)).collect();
    let at_first: [Vec<_>; 2] = twins.each_ref().map(of_lacking);
    let others: Vec<_> = every_special_device()
        .filter(|one| !lacking.contains(one))
        .chain(twins[0].program().devices())
        .collect();
    for _ in 0..400 {
        twins.iter_mut().for_each(Simulator::scan);
        assert_eq!(twins.each_ref().map(of_lacking), at_first);
        assert_eq!(
            others.iter().find(|&&one| state(&twins[0], one) != state(&twins[1], one)),
            None
        );
    }
    for sign_of_work in ["M8063", "M8067", "M8306", "M8403", "M8438"] {
        assert_eq!(twins[0].vm().bit(device(sign_of_work)), Ok(true), "{sign_of_work}");
    }
}
