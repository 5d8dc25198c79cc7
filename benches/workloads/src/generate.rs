//! Draws the programs whose rungs are random.

use fastrand::Rng;

use crate::*;

struct Generator {
    random: Rng,
    mix: Mix,
    edges: usize,
    /// A program has about as many devices as coils, until the PLC has no more.
    steps: usize,
}

pub(crate) fn workload(mix: Mix, steps: usize) -> Workload {
    let mut generator = Generator { random: Rng::with_seed(steps as u64), mix, edges: 0, steps };
    let mut parts = Vec::new();
    let mut used = END_STEPS;
    loop {
        let part = Part::Rung(generator.rung());
        used += part.steps();
        if used > steps {
            return Workload { parts, edges: generator.edges, sequences: Vec::new() };
        }
        parts.push(part);
    }
}

impl Generator {
    fn chance(&mut self, percent: u8) -> bool {
        self.random.u8(..100) < percent
    }

    fn number(&mut self, steps_each: usize, most: usize) -> usize {
        self.random.usize(..(self.steps / steps_each).clamp(4, most))
    }

    fn coil(&mut self) -> Bit {
        if self.chance(15) {
            Bit::Y(self.random.usize(..OUTPUTS))
        } else {
            Bit::M(self.number(6, RELAYS))
        }
    }

    fn timer(&mut self) -> usize {
        if self.chance(30) { 200 + self.number(100, TIMERS - 200) } else { self.number(40, 192) }
    }

    fn register(&mut self) -> usize {
        self.number(16, REGISTERS - 1)
    }

    fn value(&mut self) -> Value {
        if self.chance(50) {
            Value::K(self.random.i16(-100..1000).into())
        } else {
            Value::D(self.register())
        }
    }

    fn bit(&mut self) -> Bit {
        match self.random.u8(..100) {
            ..50 => Bit::X(self.random.usize(..INPUTS)),
            50..56 if self.mix != Mix::Logic => Bit::T(self.timer()),
            56..59 if self.mix != Mix::Logic => Bit::C(self.number(60, COUNTERS)),
            _ => self.coil(),
        }
    }

    fn contact(&mut self) -> Condition {
        if self.mix == Mix::Realistic && self.chance(8) {
            let relation = ["=", "<>", ">", ">=", "<", "<="][self.random.usize(..6)];
            return Condition::Compare(Single, Value::D(self.register()), relation, self.value());
        }
        Condition::Contact { bit: self.bit(), negated: self.chance(35) }
    }

    /// Contacts in series and in parallel, with a nested block now and then.
    fn condition(&mut self, mut first: Condition, contacts: usize) -> Condition {
        let mut left = contacts - 1;
        while left > 0 {
            let size = if left >= 2 && self.chance(20) { 2 } else { 1 };
            let start = self.contact();
            let (a, b) = (Box::new(first), Box::new(self.condition(start, size)));
            first = if self.chance(60) { Condition::And(a, b) } else { Condition::Or(a, b) };
            left -= size;
        }
        first
    }

    fn output(&mut self) -> Output {
        let (words, timing) = match self.mix {
            Mix::Logic => (0, 0),
            Mix::Mixed => (0, 45),
            Mix::Realistic | Mix::Machine => (45, 29),
        };
        match self.random.u8(..100) {
            draw if draw < words => self.word_output(),
            draw if draw < words + timing => match self.random.u8(..10) {
                ..6 => Output::Timer(self.timer(), Value::K(self.random.i16(1..=3).into())),
                6..8 => Output::Count(self.number(60, COUNTERS), self.random.i16(1..=5)),
                _ => Output::ResetCounter(self.number(60, COUNTERS)),
            },
            _ => match self.random.u8(..10) {
                ..6 => Output::Out(self.coil()),
                6..8 => Output::Set(self.coil()),
                _ => Output::Reset(self.coil()),
            },
        }
    }

    fn word_output(&mut self) -> Output {
        let (a, b, to) = (Value::D(self.register()), self.value(), self.register());
        match self.random.u8(..20) {
            ..10 => Output::Move(Single, b, to),
            10..12 => Output::Increment(to),
            12..15 => Output::Compute(Single, Operator::Add, a, b, to),
            15..17 => Output::Compute(Single, Operator::Sub, a, b, to),
            17 => Output::Compute(Single, Operator::Mul, a, b, to),
            18 => Output::Compute(
                Single,
                Operator::Div,
                a,
                Value::K(self.random.i16(2..100).into()),
                to,
            ),
            _ => Output::Compute(Single, Operator::Wand, a, b, to),
        }
    }

    fn rung(&mut self) -> Rung {
        let first = if self.chance(8) {
            self.edges += 1;
            Condition::Edge { bit: self.bit(), rising: self.chance(80), memory: self.edges - 1 }
        } else {
            self.contact()
        };
        let contacts = self.random.usize(1..=if self.mix == Mix::Realistic { 3 } else { 7 });
        let condition = self.condition(first, contacts);
        let branches = match self.random.u8(..100) {
            ..8 => (0..self.random.usize(2..=3))
                .map(|_| Branch { contacts: vec![self.contact()], outputs: vec![self.output()] })
                .collect(),
            8..16 => vec![Branch::direct([self.output(), self.output()])],
            _ => vec![Branch::direct([self.output()])],
        };
        Rung { condition, branches }
    }
}
