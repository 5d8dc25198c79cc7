//! A workload as an FX instruction list.

use std::fmt;

use crate::*;

/// Y0 and up send the pulses of axes, and the outputs this far above them give the directions.
const DIRECTION_OUTPUTS: usize = 4;

struct Line {
    text: String,
    steps: usize,
}

fn line(text: impl Into<String>, steps: usize) -> Line {
    Line { text: text.into(), steps }
}

fn applied(width: Width, name: &str, operands: &[&dyn fmt::Display]) -> Line {
    let texts: String = operands.iter().map(|operand| format!(" {operand}")).collect();
    line(format!("{}{name}{texts}", width.letter()), width.steps(operands.len()))
}

impl Workload {
    pub fn instruction_list(&self) -> String {
        let lines = self.parts.iter().flat_map(Part::lines);
        lines.map(|line| line.text + "\n").chain(["END\n".into()]).collect()
    }
}

impl fmt::Display for Bit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::X(number) => write!(f, "X{number:o}"),
            Self::Y(number) => write!(f, "Y{number:o}"),
            Self::M(number) | Self::Special(number) => write!(f, "M{number}"),
            Self::T(number) => write!(f, "T{number}"),
            Self::C(number) => write!(f, "C{number}"),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::K(value) => write!(f, "K{value}"),
            Self::D(INDEX_REGISTER) => write!(f, "Z0"),
            Self::D(number) => write!(f, "D{number}"),
            Self::Indexed(number) => write!(f, "D{number}Z0"),
            Self::Byte(first) => write!(f, "K2{first}"),
        }
    }
}

impl Width {
    fn letter(self) -> &'static str {
        if self == Double { "D" } else { "" }
    }

    fn steps(self, operands: usize) -> usize {
        1 + operands * if self == Double { 4 } else { 2 }
    }
}

impl Part {
    pub fn steps(&self) -> usize {
        self.lines().iter().map(|line| line.steps).sum()
    }

    fn lines(&self) -> Vec<Line> {
        match self {
            Self::Rung(rung) => rung.lines(),
            Self::Jump { when, over, label } => {
                let mut lines = when.lines("LD");
                lines.push(line(format!("CJ P{label}"), 3));
                lines.extend(over.iter().flat_map(Self::lines));
                lines.push(line(format!("P{label}"), 1));
                lines
            }
        }
    }
}

impl Rung {
    fn lines(&self) -> Vec<Line> {
        let mut lines = self.condition.lines("LD");
        let last = self.branches.len() - 1;
        for (index, branch) in self.branches.iter().enumerate() {
            match index {
                _ if last == 0 => {}
                0 => lines.push(line("MPS", 1)),
                _ if index < last => lines.push(line("MRD", 1)),
                _ => lines.push(line("MPP", 1)),
            }
            lines.extend(branch.contacts.iter().flat_map(|contact| contact.lines("AND")));
            lines.extend(branch.outputs.iter().map(|output| output.line()));
        }
        lines
    }
}

impl Condition {
    fn lines(&self, join: &str) -> Vec<Line> {
        match self {
            Self::Always => vec![line(format!("{join} {RUNNING}"), 1)],
            Self::Contact { bit, negated: false } => vec![line(format!("{join} {bit}"), 1)],
            Self::Contact { bit, negated: true } => vec![line(format!("{}I {bit}", &join[..2]), 1)],
            Self::Edge { bit, rising, .. } => {
                vec![line(format!("{join}{} {bit}", if *rising { 'P' } else { 'F' }), 2)]
            }
            Self::Compare(width, a, relation, b) => {
                vec![line(format!("{join}{}{relation} {a} {b}", width.letter()), width.steps(2))]
            }
            Self::And(a, b) | Self::Or(a, b) => {
                let close = (join != "LD").then(|| line(format!("{}B", &join[..2]), 1));
                let own = if matches!(self, Self::And(..)) { "AND" } else { "OR" };
                a.lines("LD").into_iter().chain(b.lines(own)).chain(close).collect()
            }
        }
    }
}

impl Output {
    fn line(self) -> Line {
        use Bit::{M, Y};
        use Value::{D, K};
        match self {
            Self::Out(bit) => line(format!("OUT {bit}"), 1),
            Self::Set(bit) => line(format!("SET {bit}"), 1),
            Self::Reset(bit) => line(format!("RST {bit}"), 1),
            Self::Pulse { bit, rising: true, .. } => line(format!("PLS {bit}"), 2),
            Self::Pulse { bit, rising: false, .. } => line(format!("PLF {bit}"), 2),
            Self::Timer(number, preset) => line(format!("OUT T{number} {preset}"), 3),
            Self::Count(number, preset) => line(format!("OUT C{number} K{preset}"), 3),
            Self::ResetCounter(number) => line(format!("RST C{number}"), 2),
            Self::Clear(register) => applied(Single, "RST", &[&D(register)]),
            Self::ClearRegisters { first, count } => {
                applied(Single, "ZRST", &[&D(first), &D(first + count - 1)])
            }
            Self::ClearRelays { first, count } => {
                applied(Single, "ZRST", &[&M(first), &M(first + count - 1)])
            }
            Self::Decode { from, first_relay } => {
                applied(Single, "DECO", &[&D(from), &M(first_relay), &K(DECODED.ilog2() as i32)])
            }
            Self::Move(width, from, to) => applied(width, "MOV", &[&from, &D(to)]),
            Self::Increment(register) => applied(Single, "INC", &[&D(register)]),
            Self::Compute(width, operator, a, b, to) => {
                applied(width, &format!("{operator:?}").to_uppercase(), &[&a, &b, &D(to)])
            }
            Self::ToFloat { from, to } => applied(Single, "FLT", &[&D(from), &D(to)]),
            Self::ToInteger { from, to } => applied(Single, "INT", &[&D(from), &D(to)]),
            Self::FloatProduct(a, b, to) => applied(Double, "EMUL", &[&a, &b, &D(to)]),
            Self::FloatQuotient(a, b, to) => applied(Double, "EDIV", &[&a, &b, &D(to)]),
            Self::FloatCompare { a, b, first_relay } => {
                applied(Double, "ECMP", &[&a, &b, &M(first_relay)])
            }
            Self::Position { width, target, speed, axis } => {
                let direction = Y(DIRECTION_OUTPUTS + axis);
                applied(width, "DRVA", &[&D(target), &D(speed), &Y(axis), &direction])
            }
        }
    }
}
