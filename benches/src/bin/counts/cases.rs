//! Everything that is counted. No opcode or routine can be left out.

use rungvm_benches::engines::compile_list;
use rungvm_benches::opcodes::{self, COPIES};
use rungvm_compiler::Options;
use rungvm_isa::Image;
use rungvm_isa::opcode::{FieldKind, Instruction, Opcode};
use rungvm_isa::routine::Routine;
use workloads::{Activity, Mix, Workload};

use crate::run::{Run, Stimulus};
use crate::snippet::Snippet;
use crate::{Outcome, ceilings, routines};

/// How many more copies of a rung its case has than its baseline, which has one.
const RUNGS: usize = 32;
const PROGRAMS: [(Mix, usize); 5] = [
    (Mix::Machine, 1000),
    (Mix::Machine, 8000),
    (Mix::Logic, 1000),
    (Mix::Mixed, 1000),
    (Mix::Realistic, 1000),
];

/// Its count is what a scan of `run` takes beyond one of `baseline`, divided by `units`.
pub struct Case {
    pub name: String,
    run: Run,
    baseline: Option<Run>,
    pub units: usize,
    pub ceiling: Option<u32>,
}

impl Case {
    fn new(name: &str, stimulus: Stimulus, image: Vec<u8>) -> Self {
        let run = Run { name: name.into(), image, stimulus };
        Self { name: name.into(), run, baseline: None, units: 1, ceiling: None }
    }

    fn less(self, image: Vec<u8>) -> Self {
        let name = format!("the baseline of {}", self.name);
        Self { baseline: Some(Run { name, image, stimulus: self.run.stimulus }), ..self }
    }

    /// Its own run, and then its baseline.
    pub fn runs(&self) -> impl Iterator<Item = &Run> {
        std::iter::once(&self.run).chain(&self.baseline)
    }
}

/// The cases with `filter` in their names, or a list of all that are wrong.
pub fn matching(filter: &str) -> Outcome<Vec<Case>> {
    let mut cases = Vec::new();
    let mut faults = Vec::new();
    let mut add = |name: String, build: &dyn Fn(&str) -> Outcome<Case>| {
        if name.to_lowercase().contains(&filter.to_lowercase()) {
            match build(&name) {
                Ok(case) => cases.push(case),
                Err(why) => faults.push(format!("{name}: {why}")),
            }
        }
    };
    for sample in opcodes::Case::all() {
        add(sample.to_string(), &|name| Ok(of_opcode(name, sample)));
    }
    for &routine in Routine::ALL {
        add(format!("routine {routine:?}"), &|name| of_routine(name, routine));
    }
    for &(snippet, ceiling) in ceilings::ALL {
        add(format!("rung {snippet}"), &|name| of_rung(name, snippet, ceiling));
    }
    for (mix, steps) in PROGRAMS {
        for (name, stimulus) in rows_of(mix, steps) {
            add(name.to_lowercase(), &|name| Ok(of_program(name, mix, steps, stimulus)));
        }
    }
    if faults.is_empty() { Ok(cases) } else { Err(faults.join("\n").into()) }
}

fn empty_program() -> Vec<u8> {
    opcodes::Case { opcode: Opcode::End, driven: true }.image()
}

fn of_opcode(name: &str, sample: opcodes::Case) -> Case {
    let case = Case::new(name, Stimulus::Nothing, sample.image());
    match sample.opcode {
        Opcode::End => case,
        _ => Case { units: COPIES.into(), ..case.less(empty_program()) },
    }
}

fn of_routine(name: &str, routine: Routine) -> Outcome<Case> {
    let row = routines::ALL.iter().find(|(called, _)| *called == routine);
    let (_, snippet) = row.ok_or("no case calls it; add a line to routines.rs")?;
    let [baseline, image] = [snippet.image(0)?, snippet.image(1)?];
    if calls(&image, routine)? <= calls(&baseline, routine)? {
        return Err(format!("`{snippet}` does not call it; mend its line in routines.rs").into());
    }
    Ok(Case::new(name, Stimulus::Operands, image).less(baseline))
}

/// How many of an image's instructions name a routine.
fn calls(image: &[u8], routine: Routine) -> Outcome<usize> {
    let mut code = Image::verify(image)?.code();
    let mut calls = 0;
    while let Some(instruction) = Instruction::take(&mut code) {
        let fields = instruction.items().flat_map(|item| instruction.opcode.split(item));
        let named = fields.filter(|(field, _)| matches!(field.kind, FieldKind::Routine));
        calls += named.filter(|(_, number)| *number == [routine as u8]).count();
    }
    Ok(calls)
}

fn of_rung(name: &str, snippet: Snippet, ceiling: u32) -> Outcome<Case> {
    let case = Case::new(name, Stimulus::Operands, snippet.image(1 + RUNGS)?);
    Ok(Case { units: RUNGS, ceiling: Some(ceiling), ..case.less(snippet.image(1)?) })
}

fn rows_of(mix: Mix, steps: usize) -> Vec<(String, Stimulus)> {
    let row = |activity, stimulus| (format!("{mix:?} program, {steps} {activity:?}"), stimulus);
    match mix {
        Mix::Machine => vec![
            row(Activity::Quiet, Stimulus::QuietInputs),
            row(Activity::Busy, Stimulus::BusyInputs),
        ],
        _ => vec![(format!("{mix:?} program"), Stimulus::Nothing)],
    }
}

/// A whole program holds the lowering to account too.
fn of_program(name: &str, mix: Mix, steps: usize, stimulus: Stimulus) -> Case {
    let list = Workload::new(mix, steps).instruction_list();
    let image = compile_list(&list, &Options::default()).bytes().to_vec();
    Case { units: steps, ..Case::new(name, stimulus, image).less(empty_program()) }
}
