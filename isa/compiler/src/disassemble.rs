//! Bytecode as text.

use rungvm_isa::Image;
use rungvm_isa::layout::{Area, Element, Layout};
use rungvm_isa::opcode::{
    Argument, Bit, Field, FieldKind, Instruction, Mode, Operand, OperandForm,
};
use rungvm_isa::record::Reference;
use rungvm_isa::routine::Routine;
use rungvm_isa::{Device, DeviceKind};
use zerocopy::FromBytes;

/// One line for each instruction, or for each item of a run.
pub(crate) fn image(image: &Image<'_>) -> String {
    let (mut lines, mut rest) = (String::new(), image.code());
    let mut marks = image.marks().iter().peekable();
    loop {
        let offset = image.code().len() - rest.len();
        let Some(instruction) = Instruction::take(&mut rest) else { return lines };
        let mark =
            std::iter::from_fn(|| marks.next_if(|mark| mark.offset.get() as usize <= offset))
                .last();
        let (opcode, mut place) =
            (instruction.opcode, mark.map(|mark| format!("  ; {}", mark.place())));
        let mut start = Some(format!("{offset:6}  {opcode:?}"));
        for item in instruction.items() {
            let named = opcode.field_names().iter().zip(opcode.split(item));
            let fields = named.map(|(name, (field, encoded))| {
                format!(" {name}={}", self::field(image.layout(), name, field, encoded))
            });
            let operands: String = fields
                .chain(instruction.arguments.iter().map(|one| argument(image.layout(), one)))
                .collect();
            let line = format!(
                "{:20}{operands}{}",
                start.take().unwrap_or_default(),
                place.take().unwrap_or_default()
            );
            lines.extend([line.trim_end(), "\n"]);
        }
    }
}

fn number(encoded: &[u8]) -> i64 {
    match *encoded {
        [byte] => byte.into(),
        [low, high] => i16::from_le_bytes([low, high]).into(),
        [a, b, c, d] => i32::from_le_bytes([a, b, c, d]).into(),
        _ => 0,
    }
}

fn field(layout: &Layout, name: &str, field: Field, encoded: &[u8]) -> String {
    let Some(access) = field.access(encoded) else {
        return match (field.kind, Routine::from_number(encoded[0])) {
            (FieldKind::Routine, Some(routine)) => format!("{routine:?}"),
            _ if matches!(name, "table" | "mask") => format!("{:04X}", number(encoded) as u16),
            _ => number(encoded).to_string(),
        };
    };
    let start = layout.element_at(access.bytes.start);
    if let (FieldKind::Block { .. }, Some(first)) = (field.kind, start) {
        return format!("{}[{}]", element(first), number(&encoded[2..]));
    }
    if let (FieldKind::Operand { .. }, Ok(any)) = (field.kind, Operand::read_from_bytes(encoded)) {
        return operand(layout, &any).unwrap_or("?".into());
    }
    if let (FieldKind::Bits { .. }, [low, high, closed_at @ .., 0]) = (field.kind, encoded) {
        let bit = self::field(layout, name, field, &[*low, *high]);
        return if closed_at == [0] { format!("!{bit}") } else { bit };
    }
    if let (FieldKind::Row { .. }, Some(first)) = (field.kind, start) {
        return format!("{}[{}]", element(first), number(&encoded[4..]) as u16);
    }
    sum(start, number(&encoded[2..]))
}

/// A bit or word plus a number.
fn sum(start: Option<Element>, plus: i64) -> String {
    match start {
        Some(Element { area: Area::Constant, index }) => {
            (plus + i64::from(index == Bit::ON.0.get())).to_string()
        }
        Some(place) if plus != 0 => format!("{}{plus:+}", element(place)),
        Some(place) => element(place),
        None => "?".into(),
    }
}

fn operand(layout: &Layout, operand: &Operand) -> Option<String> {
    let word = layout.element_at(2 * usize::from(operand.word));
    let group = |offset| {
        let first = element(layout.element_at(offset)?);
        Some(if operand.bits == 1 { first } else { format!("K{}{first}", operand.bits / 4) })
    };
    let first = usize::from(operand.start) + usize::from(operand.first);
    Some(match operand.form() {
        OperandForm::Word => sum(word, operand.plus().into()),
        OperandForm::Group => group(operand.start.into())?,
        OperandForm::IndexedWord => {
            format!("{}[{}]", element(layout.element_at(2 * first)?), element(word?))
        }
        OperandForm::IndexedGroup => format!("{}[{}]", group(first)?, element(word?)),
    })
}

fn argument(layout: &Layout, argument: &Argument) -> String {
    let base = match argument.mode() {
        Some(Mode::Integer(value)) => value.to_string(),
        Some(Mode::Float(value)) => format!("{value:?}"),
        Some(Mode::Memory(first)) => element(first),
        Some(Mode::Group(first, bits)) => format!("K{}{}", bits / 4, element(first)),
        Some(Mode::WordBit(word, bit)) => format!("{}.{bit:X}", element(word)),
        Some(Mode::Span(span)) => {
            let (start, length) = (span.start.get(), span.end.get().wrapping_sub(span.start.get()));
            let first = match start.checked_sub(Reference::CONSTANTS) {
                Some(offset) => format!("constant{offset}"),
                None => layout.element_at(start as usize).map_or("?".into(), element),
            };
            format!("{first}[{length}]")
        }
        None => "?".into(),
    };
    format!(
        " {base}{}",
        argument.index().map(|register| format!("[{}]", element(register))).unwrap_or_default()
    )
}

fn element(Element { area, index }: Element) -> String {
    let (kind, first) = match area {
        Area::Input => (DeviceKind::X, 0),
        Area::Output => (DeviceKind::Y, 0),
        Area::Relay => (DeviceKind::M, 0),
        Area::SpecialRelay => (DeviceKind::M, 8000),
        Area::State => (DeviceKind::S, 0),
        Area::TimerContact | Area::TimerValue | Area::TimerRecord => (DeviceKind::T, 0),
        Area::CounterContact | Area::CounterValue | Area::CounterRecord => (DeviceKind::C, 0),
        Area::LongCounterValue | Area::LongCounterRecord => (DeviceKind::C, 200),
        Area::Data => (DeviceKind::D, 0),
        Area::SpecialRegister => (DeviceKind::D, 8000),
        Area::Extension => (DeviceKind::R, 0),
        _ => return format!("{area:?}{index}").to_lowercase(),
    };
    Device::new(kind, index.saturating_add(first)).map_or("?".into(), |device| device.to_string())
}
