//! How time and memory grow with the program, the simulated time and the number of PLCs.

use std::fmt::Write;
use std::hint::black_box;
use std::time::{Duration, Instant};

use rungvm::{Image, Vm};
use rungvm_benches::engines::{self, Engine, Rungvm};
use rungvm_benches::opcodes::IdleBoard;
use rungvm_compiler::{Options, Program, SourceFile, Sources, compile};
use rungvm_sim::Simulator;
use workloads::{Activity, Mix, PERIOD_US, Workload};

const SCANS_A_DAY: usize = 86_400 * (1_000_000 / PERIOD_US as usize);

fn time(work: impl FnOnce()) -> Duration {
    let began = Instant::now();
    work();
    began.elapsed()
}

/// The shortest time of each, in turns.
fn best_of<T>(inputs: &[T; 2], work: impl Fn(&T)) -> [Duration; 2] {
    let turn = |best: [Duration; 2], _| [0, 1].map(|n| best[n].min(time(|| work(&inputs[n]))));
    (0..15).fold([Duration::MAX; 2], turn)
}

fn compiled(sources: &Sources) -> Program {
    compile(sources, &Options::default()).unwrap_or_else(|why| panic!("{why}"))
}

fn ladder(steps: usize) -> String {
    Workload::new(Mix::Realistic, steps).instruction_list()
}

/// Subroutines of twenty lines, each with variables of its own, and each calling the one before.
fn simple_c(lines: usize) -> String {
    let mut text = String::from("int f0(int n) { return n; }\n");
    for number in 1..=lines / 20 {
        let before = number - 1;
        _ = writeln!(text, "int g{number}, row{number}[8];\nint f{number}(int n) {{\nint i;");
        for line in 0..5 {
            _ = writeln!(text, "for (i = 0; i < 8; i++) {{ row{number}[i] = n * {line} + i; }}");
            _ = writeln!(text, "if (row{number}[n & 7] > {number}) {{ S_OUT[{line}] = 1; }}");
            _ = writeln!(text, "g{number} += S_D[{line}] >> 2;");
        }
        _ = writeln!(text, "return f{before}(g{number});\n}}");
    }
    text + &format!("S_D[0] = f{}(1);\n", lines / 20)
}

fn hmi_macro(lines: usize) -> String {
    let block = |n| format!("IF $U{n} > {n}\n$U{n} = $U{n} - 1\nELSE\n$U{n} = D0 * 3\nENDIF\n");
    (0..lines / 5).map(block).collect()
}

fn compile_and_load(file: &str, size: usize, unit: &str, generate: fn(usize) -> String) {
    let sources =
        [size, 10 * size].map(|size| Sources::file(SourceFile::new(file, generate(size))));
    let compiling = best_of(&sources, |sources| drop(black_box(compiled(sources))));
    let loading = best_of(&sources.each_ref().map(compiled), |program| {
        let image = Image::verify(program.bytes()).expect("a valid image");
        let mut ram = vec![0; image.ram_size()];
        black_box(Vm::new(image, &mut ram)).expect("enough RAM");
    });
    let [compiling, loading] = [compiling, loading].map(|[small, large]| {
        format!("{small:.2?}, {large:.2?} ({:.1}×)", large.div_duration_f64(small))
    });
    println!("| {file}, {size} and {} {unit} | {compiling} | {loading} |", 10 * size);
}

fn a_day(workload: &Workload) {
    let (mut plc, frames) = (Rungvm::new(workload), engines::frames(Activity::Busy));
    let bare = time(|| frames.iter().cycle().take(SCANS_A_DAY).for_each(|frame| plc.scan(frame)));

    let list = Sources::file(SourceFile::new("main.il", workload.instruction_list()));
    let mut simulator = Simulator::compile(&list).unwrap_or_else(|why| panic!("{why}"));
    let period = format!("{}ms", PERIOD_US / 1000).parse().expect("a time");
    simulator.set_period(period).expect("a period");
    let simulated = time(|| (0..SCANS_A_DAY).for_each(|_| simulator.scan()));
    assert_eq!(simulator.halted(), None);
    println!("\nA day: {bare:.2?} with busy inputs; {simulated:.2?} in the simulator.\n");
}

/// Linux only.
fn resident_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(1024 * kibibytes.split_whitespace().next()?.parse::<usize>().ok()?)
}

/// Nothing is freed, so that each size finds no memory left over from the last.
fn many_vms(image: &Image<'static>, count: usize) {
    let (before, mut vms) = (resident_bytes(), Vec::with_capacity(count));
    let load = || Vm::new(image.clone(), vec![0; image.ram_size()].leak()).expect("enough RAM");
    let loading = time(|| vms.extend(std::iter::repeat_with(load).take(count)));
    let bytes = resident_bytes().zip(before).map_or(0, |(after, before)| after - before);
    let (vms, mut board) = (vms.leak(), IdleBoard::default());
    let round = |_| {
        board.now_us += u64::from(PERIOD_US);
        time(|| vms.iter_mut().for_each(|vm| vm.scan(&mut board).expect("no halt")))
    };
    let scanning = (0..50).map(round).min().unwrap_or_default();
    let [loading, scanning] = [loading, scanning].map(|all| all / count as u32);
    println!("| {count} | {} | {loading:.1?} | {scanning:.0?} |", bytes / count);
}

fn main() {
    let workload = Workload::new(Mix::Realistic, 500);
    let program = engines::compile_list(&workload.instruction_list(), &Options::default());
    let image = Image::verify(program.bytes().to_vec().leak()).expect("a valid image");
    println!("| VMs | Bytes each | Loading each | A scan of each |\n|---|---|---|---|");
    [1000, 10_000, 100_000].into_iter().for_each(|count| many_vms(&image, count));
    a_day(&workload);

    println!("| Source | Compiling | Verifying and loading |\n|---|---|---|");
    compile_and_load("main.il", 6400, "steps", ladder);
    compile_and_load("main.m", 2000, "lines", simple_c);
    compile_and_load("main.mcr", 2000, "lines", hmi_macro);
}
