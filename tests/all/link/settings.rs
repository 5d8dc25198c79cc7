//! The `[link]` table, from `plc.toml` through the image to the runtime.

use rungvm::link::{Config, Map, PortSettings, Protocol};

use super::plc;
use crate::support::{device, options, power_on, project, try_project};

const PORT: &str = "[[link.master]]\nport = 2\nprotocol = \"modbus-tcp\"\n";

#[test]
fn come_back_from_the_image() {
    let vm = plc(&format!(
        "[link]\nstation = 9\nmap = 'fx'\nprotocol = 'omron'\necho = true\n{PORT}fallback = 't100m'\n\
         timeout = '2s'\nretries = 4\non_fallback = 'M300'\n\
         poll = [{{ station = 1, read = 'coils', address = 0, devices = 'X7-X10' }}]"
    ));
    let config = Config::of(vm.image()).unwrap();
    assert_eq!(
        (config.station, config.map, config.protocol, config.echo),
        (9, Map::Fx, Protocol::Omron, true)
    );
    assert_eq!(Vec::from_iter(config.remote_inputs()), [device("X7"), device("X10")]);
    let mut port = PortSettings::new(2, Protocol::ModbusTcp);
    (port.fallback, port.timeout_ms, port.retries) = (Some(Protocol::T100m), 2000, 4);
    port.on_fallback = Some(device("M300"));
    assert_eq!(Vec::from_iter(PortSettings::of(vm.image())), [port]);
}

#[test]
fn widen_a_trimmed_image() {
    let has = |toml: &str| {
        let vm = power_on(
            project(&[("main.il", "END"), ("plc.toml", toml)], &options(false, false)).bytes(),
        );
        ["D4000", "D7987", "R0"].map(|name| vm.word(device(name)).is_ok())
    };
    assert_eq!(has(""), [false; 3]);
    assert_eq!(has("[link]\nstation = 1"), [true, true, false]);
    assert_eq!(has("[link]\nprotocol = 'modbus-rtu'"), [true, false, false]);
    assert_eq!(has("[link]\nmap = 'fx'"), [true; 3]);
    assert_eq!(has("[link]\nmap = 'fx'\nwhole_map = false"), [false; 3]);
}

#[test]
fn mistakes_are_named_with_their_place() {
    let poll = |rest: &str| format!("{PORT}[[link.master.poll]]\nstation = 1\naddress = 0\n{rest}");
    for (toml, message) in [
        ("[link]\nmap = 'q'".into(), "`t100m` or `fx`"),
        (format!("{PORT}{PORT}"), "master port 2: it is given twice"),
        (format!("{PORT}timeout = '2min'"), "1ms to 60s"),
        (poll("devices = 'D0'"), "either `read` or `write`"),
        (poll("devices = 'D0'\nread = 'coils'"), "are bits"),
        (poll("devices = 'D0'\nwrite = 'input-registers'"), "can be written"),
        (poll("devices = 'D0-D125'\nread = 'input-registers'"), "up to 125 devices, not 126"),
        (poll("devices = 'M0'\nwrite = 'coils'\nfunction = 6"), "is 5 or 15"),
        (poll("devices = 'M0'\nread = 'coils'\nfunction = 1"), "only a `write`"),
        (poll("devices = 'M0'\nwrite = 'coils'\non_lost = 'zero'"), "is for a `read`"),
    ] {
        let files = [("main.il", "END"), ("plc.toml", &toml)];
        let shown = try_project(&files, &options(false, false)).unwrap_err().to_string();
        assert!(shown.contains(message) && shown.contains("plc.toml:"), "{shown}");
    }
}

#[test]
fn devices_have_their_documented_addresses() {
    let places = |map: Map, name| (map.coil(device(name)), map.register(device(name)));
    assert_eq!(places(Map::T100m, "C63"), (Some(831), Some(319)));
    assert_eq!(places(Map::T100m, "D0"), (None, None));
    assert_eq!(places(Map::Fx, "Y10"), (Some(0x3308), None));
    assert_eq!(places(Map::Fx, "C255"), (Some(0x32FF), Some(0xA476)));
}

#[test]
fn a_poll_that_an_old_runtime_would_get_wrong_needs_format_2() {
    for (keys, is_new) in [
        ("write = 'coils', devices = 'M0', function = 15", false),
        ("read = 'coils', devices = 'M0', on_lost = 'keep'", false),
        ("write = 'coils', devices = 'M0-M1', function = 5", true),
        ("read = 'coils', devices = 'M0', on_lost = 'zero'", true),
    ] {
        let toml = format!("{PORT}poll = [{{ station = 1, address = 0, {keys} }}]");
        let (files, mut options) =
            ([("main.il", "END"), ("plc.toml", &toml)], options(false, false));
        assert_eq!(project(&files, &options).image().version(), 1 + u16::from(is_new), "{keys}");
        options.image_format = Some(1);
        assert_eq!(try_project(&files, &options).is_err(), is_new, "{keys}");
    }
}
