//! Simple-C kernels on rungvm, with its watchdog on, and on its peers.

use rungvm::Value;
use rungvm_benches::kernels::{self, Kernel};
use rungvm_benches::opcodes::IdleBoard;
use rungvm_benches::side_by_side::{Runner, Table};
use rungvm_benches::{engines, peers};
use rungvm_compiler::{Options, SourceFile, Sources, compile};

const ENGINES: [&str; 5] = ["rungvm", "lua", "wasmi with fuel", "wasmi", "native"];

fn on_rungvm(kernel: &Kernel) -> Runner<'static> {
    let sources = Sources::file(SourceFile::new("main.m", kernel.simple_c));
    let program = compile(&sources, &Options::default()).unwrap_or_else(|why| panic!("{why}"));
    let (mut vm, mut board) = (engines::leaked_vm(program.bytes()), IdleBoard::default());
    let [seed_at, result_at] = ["D0", "D1"].map(|name| vm.find(name).expect("a register"));
    Box::new(move |seed| {
        vm.set(seed_at, Value::Integer((seed as i16).into())).expect("a word");
        vm.scan(&mut board).expect("no halt");
        let Ok(Value::Integer(result)) = vm.get(result_at) else { panic!("no result") };
        result as u16
    })
}

fn on_lua(kernel: &Kernel) -> Runner<'static> {
    let state = mlua::Lua::new();
    let run: mlua::Function = state.load(kernel.lua).eval().expect("valid Lua");
    Box::new(move |seed| {
        let _alive = &state;
        run.call(seed).expect("no error")
    })
}

fn on_wasmi(kernel: &Kernel, fuel: bool) -> Runner<'static> {
    let (mut store, instance) = peers::instantiate(kernel.wasm, fuel);
    let run = instance.get_typed_func::<u32, u32>(&store, "run").expect("a function");
    if fuel {
        store.set_fuel(u64::MAX).expect("fuel is on");
    }
    Box::new(move |seed| run.call(&mut store, seed.into()).expect("no trap") as u16)
}

fn main() {
    let mut table = Table::new(&ENGINES);
    for kernel in kernels::ALL {
        let mut runners = [
            on_rungvm(kernel),
            on_lua(kernel),
            on_wasmi(kernel, true),
            on_wasmi(kernel, false),
            Box::new(kernel.native),
        ];
        table.check_and_time(kernel.name, &mut runners);
    }
    table.print();
}
