//! Times several engines on the same work, and prints the rows of `docs/performance.md`.
//!
//! A shared machine changes its speed from one second to the next. So each of criterion's samples
//! gives every engine a turn of a few milliseconds, and a ratio is the median over the samples.

use std::hint::black_box;
use std::time::{Duration, Instant};

use criterion::{Criterion, SamplingMode};

const SAMPLES: usize = 60;

/// Does the work once for a seed, and gives a result.
pub type Runner<'r> = Box<dyn FnMut(u16) -> u16 + 'r>;

/// One engine's median time for a unit of work, and that as a multiple of the first engine's.
struct Figure {
    time: f64,
    ratio: f64,
}

/// The first engine is rungvm.
pub struct Table {
    criterion: Criterion,
    engines: &'static [&'static str],
    rows: Vec<(String, Vec<Figure>)>,
}

impl Table {
    pub fn new(engines: &'static [&'static str]) -> Self {
        let criterion = Criterion::default()
            .warm_up_time(Duration::from_millis(300))
            .measurement_time(Duration::from_secs(3))
            .sample_size(SAMPLES)
            .configure_from_args();
        Self { criterion, engines, rows: Vec::new() }
    }

    /// Checks that the engines agree, and adds a row in microseconds.
    pub fn check_and_time(&mut self, name: &str, runners: &mut [Runner<'_>]) {
        for seed in (0..u16::MAX).step_by(4099) {
            let results: Vec<_> = runners.iter_mut().map(|run| run(seed)).collect();
            let agree = results.iter().all(|&result| result == results[0]);
            assert!(agree, "{name}: {:?} gave {results:?}", self.engines);
        }
        self.time(name, 1000.0, runners);
    }

    /// Adds a row, in nanoseconds divided by `units`.
    pub fn time(&mut self, name: &str, units: f64, runners: &mut [Runner<'_>]) {
        let (mut samples, mut first_seed) = (Vec::<Vec<f64>>::new(), 0u64);
        let mut group = self.criterion.benchmark_group(name);
        group.sampling_mode(SamplingMode::Flat).bench_function(self.engines[0], |timer| {
            timer.iter_custom(|runs| {
                // New data every time, so that no engine's branches can be learnt by heart.
                first_seed += runs + 1;
                let times: Vec<_> =
                    runners.iter_mut().map(|run| turn(run, first_seed, runs)).collect();
                let per_unit = |time: &Duration| time.as_nanos() as f64 / runs as f64 / units;
                samples.push(times.iter().map(per_unit).collect());
                times[0]
            });
        });
        group.finish();
        // Those before are criterion's warm-up. A test, or a filter, leaves too few.
        let Some(samples) = samples.last_chunk::<SAMPLES>() else { return };
        let figure = |engine: usize| Figure {
            time: median(samples.iter().map(|times| times[engine])),
            ratio: median(samples.iter().map(|times| times[engine] / times[0])),
        };
        self.rows.push((name.into(), (0..runners.len()).map(figure).collect()));
    }

    pub fn print(&self) {
        let rule = "---|".repeat(self.engines.len());
        println!("\n| Work | {} |\n|---|{rule}", self.engines.join(" | "));
        for (name, figures) in &self.rows {
            let peers = figures[1..].iter();
            let peers: String =
                peers.map(|peer| format!(" {:.2} ({:.2}×) |", peer.time, peer.ratio)).collect();
            println!("| {name} | {:.2} |{peers}", figures[0].time);
        }
        let mean = |engine: usize| {
            let logarithms = self.rows.iter().map(|(_, figures)| figures[engine].ratio.ln());
            format!(" {:.2}× |", (logarithms.sum::<f64>() / self.rows.len() as f64).exp())
        };
        println!("| geometric mean | |{}", (1..self.engines.len()).map(mean).collect::<String>());
    }
}

/// One run to fill the caches, and then the time of `runs` more.
fn turn(run: &mut Runner<'_>, first_seed: u64, runs: u64) -> Duration {
    run(first_seed as u16);
    let began = Instant::now();
    for seed in first_seed + 1..=first_seed + runs {
        black_box(run(black_box(seed as u16)));
    }
    began.elapsed()
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
