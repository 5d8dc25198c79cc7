//! What a workload is made of, whichever language it is then written in.

pub(crate) use Width::{Double, Single};

pub(crate) const END_STEPS: usize = 1;
/// The relays that `DECO … K6` writes.
pub(crate) const DECODED: usize = 64;
/// The number that the peers give to Z0, which is D8028: special registers follow the others.
pub(crate) const INDEX_REGISTER: usize = 1024 + 28;
pub(crate) const RUNNING: Bit = Bit::Special(8000);
pub(crate) const FIRST_SCAN: Bit = Bit::Special(8002);
/// The borrow and carry flags follow it.
pub(crate) const ZERO_FLAG: Bit = Bit::Special(8020);
pub(crate) const OPERATION_ERROR: Bit = Bit::Special(8067);

/// A bit device.
#[derive(Clone, Copy, Debug)]
pub enum Bit {
    X(usize),
    Y(usize),
    M(usize),
    T(usize),
    C(usize),
    /// M8000 and up.
    Special(usize),
}

impl Bit {
    /// Its FX bit address, which the peers use too.
    pub const fn address(self) -> usize {
        match self {
            Self::X(number) => 0x400 + number,
            Self::Y(number) => 0x500 + number,
            Self::T(number) => 0x600 + number,
            Self::M(number) => 0x800 + number,
            Self::C(number) => 0xE00 + number,
            Self::Special(number) => 0xF00 + number - 8000,
        }
    }
}

/// Whether an instruction works on 16 bits or on 32.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    Single,
    Double,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Value {
    K(i32),
    D(usize),
    /// The register that is Z0 places after this one.
    Indexed(usize),
    /// Eight bits from this one on.
    Byte(Bit),
}

#[derive(Clone, Debug)]
pub(crate) enum Condition {
    /// M8000.
    Always,
    Contact {
        bit: Bit,
        negated: bool,
    },
    /// `memory` numbers the edges of a program. A condition has one edge at most.
    Edge {
        bit: Bit,
        rising: bool,
        memory: usize,
    },
    /// The relation is as FX spells it.
    Compare(Width, Value, &'static str, Value),
    And(Box<Self>, Box<Self>),
    Or(Box<Self>, Box<Self>),
}

impl Condition {
    pub fn and(self, other: Self) -> Self {
        Self::And(Box::new(self), Box::new(other))
    }

    pub fn or(self, other: Self) -> Self {
        Self::Or(Box::new(self), Box::new(other))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Sub,
    Mul,
    Div,
    Wand,
}

/// A bare number is that of a register, unless the name says otherwise.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Output {
    Out(Bit),
    Set(Bit),
    Reset(Bit),
    /// PLS or PLF.
    Pulse {
        bit: Bit,
        rising: bool,
        memory: usize,
    },
    Timer(usize, Value),
    Count(usize, i16),
    ResetCounter(usize),
    Clear(usize),
    ClearRegisters {
        first: usize,
        count: usize,
    },
    ClearRelays {
        first: usize,
        count: usize,
    },
    Decode {
        from: usize,
        first_relay: usize,
    },
    Move(Width, Value, usize),
    Increment(usize),
    Compute(Width, Operator, Value, Value, usize),
    /// A register that holds a float is never read as an integer.
    ToFloat {
        from: usize,
        to: usize,
    },
    ToInteger {
        from: usize,
        to: usize,
    },
    FloatProduct(Value, Value, usize),
    FloatQuotient(Value, Value, usize),
    FloatCompare {
        a: Value,
        b: Value,
        first_relay: usize,
    },
    /// DRVA. No engine has an axis, so to drive it is an operation error.
    Position {
        width: Width,
        target: usize,
        speed: usize,
        axis: usize,
    },
}

/// Outputs, and the further contacts in series that lead to them.
#[derive(Clone, Debug)]
pub(crate) struct Branch {
    pub contacts: Vec<Condition>,
    pub outputs: Vec<Output>,
}

impl Branch {
    pub fn new(contacts: impl Into<Vec<Condition>>, outputs: impl Into<Vec<Output>>) -> Self {
        Self { contacts: contacts.into(), outputs: outputs.into() }
    }

    pub fn direct(outputs: impl Into<Vec<Output>>) -> Self {
        Self::new([], outputs)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Rung {
    pub condition: Condition,
    pub branches: Vec<Branch>,
}

impl Rung {
    /// Its output, if it has just one and the condition drives that directly.
    pub fn only_output(&self) -> Option<Output> {
        match self.branches.as_slice() {
            [Branch { contacts, outputs }] if contacts.is_empty() && outputs.len() == 1 => {
                Some(outputs[0])
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Part {
    Rung(Rung),
    /// A CJ, what it jumps over, and its label.
    Jump {
        when: Condition,
        over: Vec<Part>,
        label: usize,
    },
}
