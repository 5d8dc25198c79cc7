//! The operation errors of FX instructions.

use rungvm::debug::{Evidence, Flaw};
use rungvm::{Device, DeviceKind, Fault, FaultKind, Features};
use rungvm_compiler::Program;
use rungvm_isa::fx::{Action, Base, Instruction, Mnemonic, Operand};
use rungvm_isa::layout::IndexBounds;
use rungvm_isa::routine::Routine;

/// An instruction that has failed.
pub(super) struct Failed<'e> {
    pub instruction: Instruction,
    pub evidence: &'e Evidence,
    pub bounds: IndexBounds<'e>,
}

pub(super) fn explain(
    program: &Program,
    step: u32,
    fault: Fault,
    evidence: &Evidence,
) -> Option<String> {
    let mut next_step = 0;
    let instruction = program.instructions().find(|instruction| {
        next_step += instruction.steps();
        next_step > step
    })?;
    let bounds = program.image().index_bounds();
    let failed = Failed { instruction: instruction.carried_out(), evidence, bounds };
    let words = match fault.kind() {
        FaultKind::DivideByZero => Some(format!("{} is 0, but is the divisor", failed.name(1))),
        FaultKind::NoLabel => failed.missing_label(),
        FaultKind::OutOfRange => failed.out_of_range(fault.code()),
        _ => None,
    }?;
    let is_of_row = failed.instruction.mnemonic() != instruction.mnemonic();
    Some(if is_of_row { format!("in its row, {}, {words}", failed.instruction) } else { words })
}

impl Failed<'_> {
    fn out_of_range(&self, code: u16) -> Option<String> {
        match self.evidence.culprit.zip(self.evidence.flaw) {
            Some((position, Flaw::Outside { low, high })) => {
                let rest = high.map_or("or more".into(), |high| format!("to {high}"));
                Some(self.must_be(position, &format!("{low} {rest}")))
            }
            Some((position, Flaw::Breaks(rule))) => Some(self.broken(rule, position)),
            // Contacts and coils lend their operands to routines at other positions, but for a
            // single value each.
            Some((position, Flaw::Short { bytes })) => {
                self.any_stray_value().or_else(|| self.stray_block(position, bytes))
            }
            // Opcodes name no operand, and nor do the routines that share their arithmetic.
            None => self
                .pid_error(code)
                .or_else(|| self.fx3u_error(code))
                .or_else(|| self.any_stray_value())
                .or_else(|| self.bad_float())
                .or_else(|| self.quotient_overflow()),
        }
    }

    pub fn name(&self, position: usize) -> String {
        format!("operand {} ({})", position + 1, self.instruction.operand(position))
    }

    pub fn is_wide(&self, position: usize) -> bool {
        let role = self.instruction.row().roles.get(position);
        role.is_some_and(|role| role.is_wide(self.instruction.is_wide()))
    }

    pub fn value(&self, position: usize) -> i32 {
        let value = self.evidence.operands.get(position).map_or(0, |seen| seen.value);
        if self.is_wide(position) { value } else { (value as i16).into() }
    }

    pub fn must_be(&self, position: usize, allowed: &str) -> String {
        format!("{} is {}, but must be {allowed}", self.name(position), self.value(position))
    }

    /// What an operand's index register added to it.
    pub fn index(&self, operand: Operand) -> i32 {
        let value = |register: Device| {
            let pair = self.evidence.indexes[usize::from(register.number())];
            match register.kind() {
                DeviceKind::V => pair >> 16,
                _ if self.instruction.is_wide() => pair,
                _ => (pair as i16).into(),
            }
        };
        operand.index.map_or(0, value)
    }

    /// An operand, with the value of its index register.
    pub fn with_index(&self, operand: Operand) -> String {
        match operand.index {
            Some(register) => format!("{operand} with {register} = {}", self.index(operand)),
            None => operand.to_string(),
        }
    }

    fn missing_label(&self) -> Option<String> {
        let operand = self.instruction.operand(0);
        let Base::Label(first) = operand.base else { return None };
        let (label, number) = (self.with_index(operand), i32::from(first) + self.index(operand));
        Some(format!("{label} reaches P{number}, which the program does not have"))
    }

    fn bad_float(&self) -> Option<String> {
        let Action::Run(routine) = self.instruction.row().action else { return None };
        let operands = self.instruction.operands();
        let sources = match routine {
            Routine::FloatFunction | Routine::FloatToString => 1,
            _ if routine.feature() == Features::FLOAT => operands.len().saturating_sub(1),
            _ => return None,
        };
        match (0..sources).find(|&position| !self.float(position).is_finite()) {
            Some(position) => Some(self.float_must_be(position, "a finite float")),
            None => (self.instruction.mnemonic() == Mnemonic::Esqr)
                .then(|| self.float_must_be(0, "0 or more")),
        }
    }

    pub fn float(&self, position: usize) -> f32 {
        match self.instruction.operand(position).base {
            Base::Decimal(_) | Base::Hex(_) => self.value(position) as f32,
            _ => f32::from_bits(self.value(position) as u32),
        }
    }

    pub fn float_must_be(&self, position: usize, allowed: &str) -> String {
        format!("{} is {}, but must be {allowed}", self.name(position), self.float(position))
    }

    fn quotient_overflow(&self) -> Option<String> {
        let most = if self.instruction.is_wide() { i32::MAX } else { i16::MAX.into() };
        let (dividend, divisor) = (self.name(0), self.name(1));
        (self.instruction.mnemonic() == Mnemonic::Div).then(|| {
            let least = -most - 1;
            format!(
                "{dividend} is {least} and {divisor} is -1, but a quotient must be {most} or less"
            )
        })
    }
}
