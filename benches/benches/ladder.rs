//! Whole ladder programs on rungvm and its peers. A first argument picks the rows whose names
//! hold it, as in `cargo bench --bench ladder -- machine`.

use rungvm_benches::engines::{self, Engine, Frame, Rungvm, Word};
use rungvm_benches::peers::{self, Native};
use rungvm_benches::side_by_side::{Runner, Table};
use workloads::{Activity, Mix, Workload};

const ENGINES: [&str; 5] = ["rungvm", "plain", "wasmi", "lua", "native"];
const CHECKED_SCANS: usize = 300;
/// How often the engines are compared in those scans.
const COMPARISONS: usize = 15;

fn check_equal(name: &str, engines: &mut [Box<dyn Engine>], frames: &[Frame]) {
    for (scan, frame) in frames.iter().enumerate() {
        engines.iter_mut().for_each(|engine| engine.scan(frame));
        if scan % (frames.len() / COMPARISONS) == 0 {
            let ours = engines[0].state();
            assert!(ours.iter().any(|&value| value != 0), "{name} does nothing");
            for (peer, engine) in ENGINES.iter().zip(&*engines) {
                assert!(
                    engine.state() == ours,
                    "{name}: {peer} differs from rungvm after scan {scan}"
                );
            }
        }
    }
}

/// A machine that stood still, or raised errors, would be measured on the wrong work.
fn check_sequences_run(name: &str, workload: &Workload, frames: &[Frame]) {
    let mut plc = Rungvm::new(workload);
    let mut histories = vec![Vec::new(); workload.sequences.len()];
    for frame in frames {
        plc.scan(frame);
        for (sequence, states) in workload.sequences.iter().zip(&mut histories) {
            states.push(plc.word(Word::D(sequence.register)));
        }
    }
    assert_eq!(plc.fault(), None, "{name}");
    for (sequence, states) in workload.sequences.iter().zip(&histories) {
        // The last state can begin and end within one scan.
        let starts_again = |&[from, to]: &[i16; 2]| from >= sequence.last_state - 1 && to == 1;
        assert!(states.array_windows().any(starts_again), "{name}: {sequence:?} never finishes");
    }
}

fn add_row(table: &mut Table, name: &str, native: &Native, activity: Activity) {
    let workload = Workload::new(native.mix, native.steps);
    let frames = &engines::frames(activity);
    let mut engines: [Box<dyn Engine>; 5] = [
        Box::new(Rungvm::new(&workload)),
        Box::new(engines::plain_interpreter(&workload)),
        Box::new(peers::Wasmi::new(&workload)),
        Box::new(peers::Lua::new(&workload)),
        Box::new(native.engine(&workload)),
    ];
    if native.mix == Mix::Machine {
        check_sequences_run(name, &workload, frames);
        check_equal(name, &mut engines, frames);
    } else {
        check_equal(name, &mut engines, &frames[..CHECKED_SCANS]);
    }

    let mut runners = engines.map(|mut engine| -> Runner<'_> {
        Box::new(move |seed| {
            engine.scan(&frames[usize::from(seed) % frames.len()]);
            0
        })
    });
    table.time(name, native.steps as f64, &mut runners);
}

fn main() {
    let filter = std::env::args().nth(1).filter(|first| !first.starts_with('-'));
    let mut table = Table::new(&ENGINES);
    for native in Native::ALL {
        for &activity in native.mix.activities() {
            let name = format!("{:?} {} {activity:?}", native.mix, native.steps).to_lowercase();
            if filter.as_ref().is_none_or(|filter| name.contains(filter)) {
                add_row(&mut table, &name, native, activity);
            }
        }
    }
    table.print();
}
