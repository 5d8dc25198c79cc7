//! Moving a simulated PLC on: by time, by scans, and from breakpoint to breakpoint.

use rungvm::Mode;
use rungvm::debug::Step;
use rungvm_compiler::{Diagnostic, Program};
use rungvm_isa::Place;
use rungvm_sim::host::{Hardware, Host};
use rungvm_sim::{Address, Simulator};
use serde_json::{Value, json};

use crate::op::Breakpoint;
use crate::{Refusal, report};

const MAX_TRACED: usize = 16;
const MAX_CHANGES: usize = 100_000;
const MAX_BREAKPOINTS: usize = 32;

/// Scans until the count is reached, the PLC pauses or a fault stops it. Gives each change of the
/// traced addresses.
pub fn scan(plc: &mut Simulator, count: u64, traced: &[String]) -> Result<Value, Refusal> {
    if traced.len() > MAX_TRACED {
        return Err(format!("up to {MAX_TRACED} addresses can be traced").into());
    }
    let (mut signals, mut changes) = (Vec::new(), Vec::new());
    for name in traced {
        let address: Address = name.parse()?;
        signals.push((name, report::value(&plc.get(&address)?), address));
    }
    for _ in 0..count {
        if plc.vm().mode() == Mode::Pause || plc.halted().is_some() {
            break;
        } else if changes.len() > MAX_CHANGES {
            return Err(format!("the trace passed {MAX_CHANGES} changes at {}", plc.now()).into());
        }
        plc.scan();
        for (name, before, address) in &mut signals {
            let now = report::value(&plc.get(address)?);
            if now != *before {
                let time = report::time_ms(&plc.host);
                changes.push(json!({ "timeMs": time, "address": name, "value": now }));
                *before = now;
            }
        }
    }
    Ok(json!({ "changes": changes }))
}

pub fn pause(plc: &mut Host<impl Hardware>) {
    plc.control(|vm, _, hal| vm.pause(hal));
}

/// Runs one scan, or the rest of one that a breakpoint has stopped, and pauses.
pub fn single_scan(plc: &mut Host<impl Hardware>) {
    if plc.vm().stopped_at().is_some() || plc.vm().mode() == Mode::Stop {
        plc.start();
    } else {
        pause(plc);
        plc.control(|vm, _, _| vm.single_scan());
    }
    plc.scan();
    pause(plc);
}

/// Runs to the next rung or line, which may be in the next scan.
pub fn step(plc: &mut Simulator) -> Result<(), Refusal> {
    plc.control(|vm, debugger, _| debugger.step(vm, Step::Line))?;
    scan(plc, 2, &[])?;
    pause(&mut plc.host);
    Ok(())
}

fn clear_breakpoints(plc: &mut Simulator) {
    for place in plc.debugger().breakpoints().to_vec() {
        plc.control(|_, debugger, _| debugger.clear_breakpoint(place));
    }
}

/// Replaces the breakpoints. Tells for each line whether the program can stop there.
pub fn set_breakpoints(plc: &mut Simulator, lines: &[Breakpoint]) -> Result<Value, Refusal> {
    if lines.len() > MAX_BREAKPOINTS {
        return Err(format!("there is room for {MAX_BREAKPOINTS} breakpoints").into());
    }
    clear_breakpoints(plc);
    let (program, mut are_set) = (plc.shared_program(), vec![false; lines.len()]);
    let mut set = |place: Place| {
        plc.control(|_, debugger, _| debugger.set_breakpoint(program.image(), place)).is_ok()
    };
    for mark in program.image().marks().iter().filter(|_| !lines.is_empty()) {
        let location = program.locate(Some(mark.place()));
        for (Breakpoint { file, line, step }, is_set) in lines.iter().zip(&mut are_set) {
            let is_here =
                step.map_or(location.line == Some(*line), |step| mark.place() == Place::Step(step));
            if !*is_set && is_here && location.file == *file {
                *is_set = set(mark.place());
            }
        }
    }
    let outcome = |(at, is_set): (&Breakpoint, bool)| json!({ "file": at.file, "line": at.line, "isSet": is_set });
    Ok(json!({ "breakpoints": lines.iter().zip(are_set).map(outcome).collect::<Value>() }))
}

/// Changes the program online. Breakpoints are of the old program, so they go, and a scan that one
/// of them has stopped is finished first.
pub fn change_program(plc: &mut Simulator, program: Program) -> Result<(), Diagnostic> {
    clear_breakpoints(plc);
    if plc.vm().stopped_at().is_some() {
        single_scan(&mut plc.host);
    }
    plc.load(program)
}
