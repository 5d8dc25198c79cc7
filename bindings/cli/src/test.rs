//! `rungvm test`.

use std::io::{self, Write};
use std::path::PathBuf;

use rungvm_sim::Scenario;
use walkdir::WalkDir;

use crate::outcome::{Failure, Outcome, tell};
use crate::progress::Progress;

pub fn test(paths: &[PathBuf]) -> Outcome {
    let (mut passed, mut failed, mut any_invalid) = (0, 0, false);
    // The exit status is the verdict, so a closed output must not end the run.
    let say = |line: std::fmt::Arguments<'_>| _ = writeln!(io::stdout(), "{line}");
    for path in find_scenarios(paths)? {
        let mut progress = Progress::new();
        let outcome = Scenario::read(&path).map_err(Into::into).and_then(|scenario| {
            scenario.run_watched(&mut |plc| {
                if progress.is_due_after(1) {
                    progress.show(format_args!("{}: simulated {}", path.display(), plc.now()));
                }
            })
        });
        progress.clear();
        say(format_args!("{} {}", if outcome.is_ok() { "ok  " } else { "FAIL" }, path.display()));
        *(if outcome.is_ok() { &mut passed } else { &mut failed }) += 1;
        match outcome {
            Ok(()) => {}
            Err(rungvm_sim::Failure::Invalid(diagnostics)) => {
                tell(diagnostics);
                any_invalid = true;
            }
            Err(failure) => say(format_args!("{failure}")),
        }
    }
    say(format_args!("{passed} passed, {failed} failed"));
    match (any_invalid, failed) {
        (true, _) => Err(Failure::Input(String::new())),
        (false, 0) => Ok(()),
        (false, _) => Err(Failure::Program),
    }
}

fn find_scenarios(paths: &[PathBuf]) -> Outcome<Vec<PathBuf>> {
    let mut found = Vec::new();
    for path in paths {
        let before = found.len();
        for entry in WalkDir::new(path).sort_by_file_name() {
            let entry = entry.map_err(|why| {
                let place = why.path().unwrap_or(path).display().to_string();
                Failure::input(format!("cannot read {place}: {}", io::Error::from(why).kind()))
            })?;
            let is_scenario = entry
                .path()
                .extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case("scn"));
            let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
            if !entry.path().is_dir() && (entry.depth() == 0 || (is_scenario && !is_hidden)) {
                found.push(entry.into_path());
            }
        }
        if found.len() == before {
            return Err(Failure::input(format!(
                "there are no scenarios (*.scn) in {}",
                path.display()
            )));
        }
    }
    Ok(found)
}
