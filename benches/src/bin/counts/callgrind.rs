//! Counts many runs in one process under callgrind. That process is this program again.

use std::io::{Read, Write};
use std::process::{Command, Stdio};

use crate::Outcome;
use crate::run::{Run, Stimulus};

/// The argument that makes this program carry out the runs on its standard input.
pub const CHILD: &str = "--under-callgrind";

/// The instructions that a scan of each run takes, on average.
pub fn count(runs: &[&Run]) -> Outcome<Vec<f64>> {
    let program = std::env::current_exe()?;
    let dumps = program.with_extension(format!("{}.callgrind", std::process::id()));
    let mut valgrind = Command::new("valgrind")
        .args(["--quiet", "--tool=callgrind", "--combine-dumps=yes"])
        .args(["--toggle-collect=*counted_scan*", "--dump-after=*dumped_run*"])
        .arg(format!("--callgrind-out-file={}", dumps.display()))
        .arg(program)
        .arg(CHILD)
        .stdin(Stdio::piped())
        .spawn()
        .map_err(|why| format!("valgrind: {why}"))?;
    let input: Vec<_> = runs.iter().flat_map(|run| encode(run)).collect();
    valgrind.stdin.take().ok_or("no pipe")?.write_all(&input)?;
    let status = valgrind.wait()?;
    let text = std::fs::read_to_string(&dumps)?;
    std::fs::remove_file(dumps)?;
    if !status.success() {
        return Err("the runs under callgrind failed".into());
    }

    let totals = text.lines().filter_map(|line| line.strip_prefix("totals: "));
    let totals = totals.map(str::parse).collect::<Result<Vec<f64>, _>>()?;
    // The end of the process makes one more dump, with nothing in it.
    let counted: Vec<_> = totals.into_iter().filter(|&total| total > 0.0).collect();
    if counted.len() != runs.len() {
        return Err(format!("{} runs gave {} counts", runs.len(), counted.len()).into());
    }
    let a_scan = |(total, run): (f64, &&Run)| total / run.stimulus.counted_scans() as f64;
    Ok(counted.into_iter().zip(runs).map(a_scan).collect())
}

pub fn child() -> Outcome<()> {
    let mut input = Vec::new();
    std::io::stdin().read_to_end(&mut input)?;
    let mut rest = input.as_slice();
    let mut faults = Vec::new();
    while !rest.is_empty() {
        let run = decode(&mut rest).ok_or("a malformed run")?;
        faults.extend(dumped_run(&run).err().map(|fault| format!("{}: {fault:?}", run.name)));
    }
    if faults.is_empty() {
        return Ok(());
    }
    Err(format!("these would measure a fault, not their work:\n{}", faults.join("\n")).into())
}

/// Callgrind knows this by its name, and writes out its count each time that this returns.
#[inline(never)]
fn dumped_run(run: &Run) -> Result<(), rungvm::Fault> {
    std::hint::black_box(run.perform())
}

fn encode(run: &Run) -> Vec<u8> {
    let fields = [run.name.as_bytes(), &[run.stimulus as u8], &run.image];
    fields.map(|field| [&field.len().to_ne_bytes(), field].concat()).concat()
}

fn decode(input: &mut &[u8]) -> Option<Run> {
    let mut field = || {
        let (&length, rest) = input.split_first_chunk()?;
        *input = rest;
        input.split_off(..usize::from_ne_bytes(length))
    };
    let name = String::from_utf8_lossy(field()?).into();
    let number = *field()?.first()?;
    let stimulus = Stimulus::ALL.into_iter().find(|&stimulus| stimulus as u8 == number)?;
    Some(Run { name, stimulus, image: field()?.into() })
}
