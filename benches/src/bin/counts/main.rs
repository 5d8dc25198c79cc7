//! Usage: `counts [--renew | FILTER]`.
//!
//! Counts the machine instructions of every opcode and routine, of some rungs and of whole
//! programs, and judges them against `counts.tsv` and their ceilings. A filter picks the cases
//! whose names hold it, in any letter case. `--renew` writes the file instead.

mod board;
mod callgrind;
mod cases;
mod ceilings;
mod gate;
mod routines;
mod run;
mod snippet;

use std::error::Error;
use std::process::{Command, ExitCode};

use cases::Case;
use gate::{Count, Record};

const RECORD: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/counts.tsv");

type Outcome<T> = Result<T, Box<dyn Error>>;

fn measure(filter: &str) -> Outcome<Vec<Count>> {
    let cases = cases::matching(filter)?;
    if cases.is_empty() {
        return Err(format!("no case has `{filter}` in its name").into());
    }
    let runs: Vec<_> = cases.iter().flat_map(Case::runs).collect();
    let mut scans = callgrind::count(&runs)?.into_iter();
    let count = |case: &Case| {
        let mut own = scans.by_ref().take(case.runs().count());
        let extra = own.next().unwrap_or_default() - own.sum::<f64>();
        let instructions = extra / case.units as f64;
        Count { name: case.name.clone(), instructions, ceiling: case.ceiling }
    };
    Ok(cases.iter().map(count).collect())
}

fn compiler() -> Outcome<String> {
    let version = Command::new("rustc").arg("--version").output()?.stdout;
    Ok(String::from_utf8(version)?.trim().into())
}

fn record(filter: &str) -> Outcome<Record> {
    let processor = std::env::consts::ARCH.into();
    Ok(Record { compiler: compiler()?, processor, counts: measure(filter)? })
}

fn judge(filter: &str) -> Outcome<()> {
    let committed = Record::parse(&std::fs::read_to_string(RECORD)?)?;
    let report = gate::judge(&record(filter)?, &committed);
    print!("{}", report.text);
    match report.failures {
        0 => Ok(()),
        failures => Err(format!(
            "{failures} count(s) need attention; if a rise is meant, run `.ci/run renew-counts`"
        )
        .into()),
    }
}

fn obey(arguments: &[&str]) -> Outcome<()> {
    match arguments {
        [] => judge(""),
        [callgrind::CHILD] => callgrind::child(),
        ["--renew"] => Ok(std::fs::write(RECORD, record("")?.to_string())?),
        [filter] if !filter.starts_with('-') => judge(filter),
        _ => Err("usage: counts [--renew | FILTER]".into()),
    }
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    let Err(why) = obey(&arguments) else { return ExitCode::SUCCESS };
    eprintln!("{why}");
    ExitCode::FAILURE
}
