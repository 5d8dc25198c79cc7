//! HMI macros on rungvm, with its watchdog on, beside Lua and native Rust. Each turns a seed into
//! a result, and rungvm's time includes the event that starts it and the whole scan.

use std::fmt::Write;

use rungvm::{PanelEvent, Value};
use rungvm_benches::engines;
use rungvm_benches::kernels::noise;
use rungvm_benches::opcodes::IdleBoard;
use rungvm_benches::side_by_side::{Runner, Table};
use rungvm_compiler::{Options, SourceFile, Sources, compile};

const ENGINES: [&str; 3] = ["rungvm", "lua", "native"];

struct Workload {
    name: &'static str,
    source: &'static str,
    lua: &'static str,
    native: fn(u16) -> u16,
}

macro_rules! workloads {
    ($($name:ident),*) => {
        [$(Workload {
            name: concat!("macro ", stringify!($name)),
            source: include_str!(concat!("../macros/", stringify!($name), ".mcr")),
            lua: include_str!(concat!("../macros/", stringify!($name), ".lua")),
            native: $name,
        }),*]
    };
}

const WORKLOADS: [Workload; 4] = workloads!(scaling, trend, report_lines, histogram);

fn scaling(seed: u16) -> u16 {
    let (mut total, mut alarms) = (0, 0);
    for raw in noise(seed).take(500) {
        let scaled = i32::from(raw >> 4) * 1500 / 4095 - 300;
        total += scaled;
        alarms += i32::from(!(-200..=1000).contains(&scaled));
    }
    (total + alarms) as u16
}

fn trend(seed: u16) -> u16 {
    let (mut history, mut result) = ([0u16; 64], 0u16);
    for raw in noise(seed).take(100) {
        history.copy_within(..63, 1);
        history[0] = raw >> 8;
        let spread = history.iter().max().unwrap() - history.iter().min().unwrap();
        result = result.wrapping_add(history.iter().sum::<u16>() / 64 + spread);
    }
    result
}

fn report_lines(seed: u16) -> u16 {
    let (mut line, mut result) = (String::new(), 0);
    for raw in noise(seed).take(50) {
        line.clear();
        write!(line, "Weight: {}.{:02} kg, lot {:05}", raw / 100, raw % 100, raw >> 3).unwrap();
        result += (line.len() + line.find('.').unwrap()) as u16;
    }
    result
}

fn histogram(seed: u16) -> u16 {
    let mut classes = [0; 32];
    noise(seed).take(500).for_each(|raw| classes[usize::from(raw >> 11)] += 1);
    classes.into_iter().max().unwrap_or(0)
}

fn on_rungvm(workload: &Workload) -> Runner<'static> {
    let settings = SourceFile::new("plc.toml", "[[macro]]\nname = 'work'\nobject = 'go'");
    let sources =
        Sources::folder(workload.name, [settings, SourceFile::new("work.mcr", workload.source)]);
    let program = compile(&sources, &Options::default()).unwrap_or_else(|why| panic!("{why}"));
    let (mut vm, mut board) = (engines::leaked_vm(program.bytes()), IdleBoard::default());
    let [seed_at, result_at] = ["$U0", "$U1"].map(|name| vm.find(name).expect("a word"));
    Box::new(move |seed| {
        vm.set(seed_at, Value::Integer(seed.into())).expect("a word");
        vm.raise(PanelEvent::Object("go")).expect("no earlier event");
        vm.scan(&mut board).expect("no halt");
        let Ok(Value::Integer(result)) = vm.get(result_at) else { panic!("no result") };
        result as u16
    })
}

/// Its collector runs, since its strings are garbage.
fn on_lua(workload: &Workload) -> Runner<'static> {
    let state = mlua::Lua::new();
    let run: mlua::Function = state.load(workload.lua).eval().expect("valid Lua");
    Box::new(move |seed| {
        let _alive = &state;
        run.call(seed).expect("no error")
    })
}

fn main() {
    let mut table = Table::new(&ENGINES);
    for workload in &WORKLOADS {
        let mut runners = [on_rungvm(workload), on_lua(workload), Box::new(workload.native)];
        table.check_and_time(workload.name, &mut runners);
    }
    table.print();
}
