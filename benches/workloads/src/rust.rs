//! A workload as straight-line Rust, over the plain interpreter's memory.

use crate::*;

/// rustc takes far too long over one huge function.
const PARTS_PER_FUNCTION: usize = 50;

impl Workload {
    /// A closure `|memory: &mut plain::Memory, edges: &mut [u8]|` that runs one scan.
    pub fn rust(&self) -> String {
        let mut source = format!(
            "|m: &mut plain::Memory, e: &mut [u8]| {{
let e: &mut [u8; {}] = e.first_chunk_mut().unwrap(); m.begin_scan();\n",
            self.edges
        );
        for (index, parts) in self.parts.chunks(PARTS_PER_FUNCTION).enumerate() {
            let body: String = parts.iter().map(part).collect();
            source += &format!(
                "#[inline(never)]
fn f{index}(m: &mut plain::Memory, e: &mut [u8; {}]) {{\n{body}}} f{index}(m, e);\n",
                self.edges
            );
        }
        source + "}"
    }
}

fn part(part: &Part) -> String {
    match part {
        Part::Rung(only) => rung(only),
        Part::Jump { when, over, .. } => {
            let body: String = over.iter().map(self::part).collect();
            format!("if {} == 0 {{\n{body}}}\n", condition(when))
        }
    }
}

fn rung(rung: &Rung) -> String {
    let mut source = format!("let r: u8 = {};\n", condition(&rung.condition));
    for branch in &rung.branches {
        source += "let d = r";
        source.extend(branch.contacts.iter().map(|contact| format!(" & {}", condition(contact))));
        source += ";\n";
        source.extend(branch.outputs.iter().map(|&target| output(target) + ";\n"));
    }
    source
}

fn bit(bit: Bit) -> String {
    format!("m.bits[{}]", bit.address())
}

/// An expression of type `i32`.
fn value(width: Width, value: Value) -> String {
    let register = |number: String| match width {
        Single => format!("(m.data[{number}] as i32)"),
        Double => format!("m.pair({number})"),
    };
    match value {
        Value::K(constant) => format!("({constant}i32)"),
        Value::D(number) => register(number.to_string()),
        Value::Indexed(first) => register(format!("{first} + m.data[{INDEX_REGISTER}] as usize")),
        Value::Byte(first) => format!("m.group({}, 2)", first.address()),
    }
}

fn float(value: Value) -> String {
    match value {
        Value::K(constant) => format!("({constant}f32)"),
        _ => format!("f32::from_bits({} as u32)", self::value(Double, value)),
    }
}

fn edge(now: &str, rising: bool, memory: usize) -> String {
    let edge = if rising { "now & !was" } else { "was & !now" };
    format!("({{ let now = {now}; let was = core::mem::replace(&mut e[{memory}], now); {edge} }})")
}

fn condition(condition: &Condition) -> String {
    match condition {
        Condition::Always => "1u8".into(),
        Condition::Contact { bit: b, negated } => format!("({} ^ {})", bit(*b), u8::from(*negated)),
        Condition::Edge { bit: b, rising, memory } => edge(&bit(*b), *rising, *memory),
        Condition::Compare(width, a, relation, b) => {
            let relation = match *relation {
                "=" => "==",
                "<>" => "!=",
                same => same,
            };
            format!("(({} {relation} {}) as u8)", value(*width, *a), value(*width, *b))
        }
        Condition::And(a, b) => format!("({} & {})", self::condition(a), self::condition(b)),
        Condition::Or(a, b) => format!("({} | {})", self::condition(a), self::condition(b)),
    }
}

fn output(output: Output) -> String {
    let driven = |statement: String| format!("if d != 0 {{ {statement}; }}");
    match output {
        Output::Out(b) => format!("{} = d", bit(b)),
        Output::Set(b) => format!("{} |= d", bit(b)),
        Output::Reset(b) => format!("{} &= !d", bit(b)),
        Output::Pulse { bit: b, rising, memory } => {
            format!("{} = {}", bit(b), edge("d", rising, memory))
        }
        Output::Timer(number, preset) => {
            format!("m.timer({number}, d != 0, {} as i16, {PERIOD_US})", value(Single, preset))
        }
        Output::Count(number, preset) => format!("m.count({number}, d != 0, {preset})"),
        Output::ResetCounter(number) => format!("m.reset_counter({number}, d != 0)"),
        Output::Clear(register) => driven(format!("m.data[{register}] = 0")),
        Output::ClearRegisters { first, count } => {
            driven(format!("m.data[{first}..][..{count}].fill(0)"))
        }
        Output::ClearRelays { first, count } => {
            driven(format!("m.bits[{}..][..{count}].fill(0)", Bit::M(first).address()))
        }
        Output::Decode { from, first_relay } => {
            let first = Bit::M(first_relay).address();
            driven(format!("m.decode(m.data[{from}], {first}, {DECODED})"))
        }
        Output::Move(Single, from, to) => {
            driven(format!("m.data[{to}] = {} as i16", value(Single, from)))
        }
        Output::Move(Double, from, to) => {
            driven(format!("m.set_pair({to}, {})", value(Double, from)))
        }
        Output::Increment(to) => driven(format!("m.data[{to}] = m.data[{to}].wrapping_add(1)")),
        Output::Compute(width, operator, a, b, to) => {
            driven(compute(width, operator, &value(width, a), &value(width, b), to))
        }
        Output::ToFloat { from, to } => driven(format!("m.set_float({to}, m.data[{from}].into())")),
        Output::ToInteger { from, to } => {
            driven(format!("m.truncate({}, {to})", float(Value::D(from))))
        }
        Output::FloatProduct(a, b, to) => {
            driven(format!("m.float_multiply({}, {}, {to})", float(a), float(b)))
        }
        Output::FloatQuotient(a, b, to) => {
            driven(format!("m.float_divide({}, {}, {to})", float(a), float(b)))
        }
        Output::FloatCompare { a, b, first_relay } => {
            let first = Bit::M(first_relay).address();
            driven(format!("m.float_compare({}, {}, {first})", float(a), float(b)))
        }
        Output::Position { .. } => driven("m.fail()".into()),
    }
}

fn compute(width: Width, operator: Operator, a: &str, b: &str, to: usize) -> String {
    let sign = if operator == Operator::Add { '+' } else { '-' };
    match (width, operator) {
        (Single, Operator::Add | Operator::Sub) => format!("m.data[{to}] = m.sum({a} {sign} {b})"),
        (Single, Operator::Mul) => format!("m.set_pair({to}, {a} * {b})"),
        (Single, Operator::Div) => format!("m.divide({a} as i16, {b} as i16, {to})"),
        (Single, Operator::Wand) => format!("m.data[{to}] = ({a} & {b}) as i16"),
        (Double, Operator::Add | Operator::Sub) => {
            format!("let v = m.double_sum({a} as i64 {sign} {b} as i64); m.set_pair({to}, v)")
        }
        (Double, Operator::Mul) => format!("m.double_multiply({a}, {b}, {to})"),
        (Double, Operator::Div) => format!("m.double_divide({a}, {b}, {to})"),
        (Double, Operator::Wand) => format!("m.set_pair({to}, {a} & {b})"),
    }
}
