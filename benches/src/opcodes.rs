//! A program for each opcode, whose machine instructions are counted. They are made from the opcode
//! declaration, so a new opcode cannot go unmeasured.

use std::fmt;

use rungvm::{Hal, Inputs, Outputs, Place};
use rungvm_isa::image::{Assembler, EntryKind, MarkKind, Plan, Section};
use rungvm_isa::layout::{Area, Layout};
use rungvm_isa::opcode::{
    Argument, Bit, Class, Contact, Field, FieldKind, Form, Mode, Opcode, Operand, Target, Value16,
    Word, op,
};
use rungvm_isa::routine::Routine;

/// How often an opcode is repeated in its case.
pub const COPIES: u8 = 100;
const PLACE: Place = Place::Step(0);
/// The registers that hold a reference, the float 1, the number of each return site, and any row.
const REFERENCE: u16 = 180;
const ONE: u16 = 190;
const SITES: u16 = 300;
const ROWS: u16 = 400;
/// The bits or words in a block.
const BLOCK: u64 = 8;
const DIVISIONS: [Opcode; 4] =
    [Opcode::Quotient, Opcode::Remainder, Opcode::Division16, Opcode::Division32];

/// Copies of one opcode. The case of `End` is the empty scan; that of `Return` has its `Call`s.
/// `When` skips its blocks, and `Rejoin` has a `When` that enters them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Case {
    pub opcode: Opcode,
    pub driven: bool,
}

impl Case {
    pub fn all() -> Vec<Self> {
        let forms = |&opcode: &Opcode| {
            let undriven = opcode.field_names().contains(&"drive").then_some(false);
            [Some(true), undriven].into_iter().flatten().map(move |driven| Self { opcode, driven })
        };
        Opcode::ALL.iter().flat_map(forms).collect()
    }

    pub fn image(self) -> Vec<u8> {
        let Self { opcode, driven } = self;
        let mut layout = Layout::default();
        layout.include(Area::Relay, 0..64);
        layout.include(Area::Data, 0..2048);
        let generate = |assembler: &mut Assembler<'_>| {
            Sample { layout: &layout, opcode, driven }.program(assembler)
        };
        let plan = Plan::measure(&layout, generate);
        plan.write(&layout, &mut vec![0; plan.size()], generate)
            .expect("room for the image")
            .to_vec()
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self { opcode: Opcode::End, .. } => write!(f, "empty scan"),
            Self { opcode, driven: true } => write!(f, "{opcode:?}"),
            Self { opcode, driven: false } => write!(f, "{opcode:?}, undriven"),
        }
    }
}

struct Sample<'l> {
    layout: &'l Layout,
    opcode: Opcode,
    driven: bool,
}

impl Sample<'_> {
    fn program(&self, code: &mut Assembler<'_>) {
        let row = self.layout.bytes(Area::Data).start as u32 + 2 * u32::from(ROWS);
        code.initial_value(
            Area::Data.at(REFERENCE),
            [row, row + 8].map(u32::to_le_bytes).as_flattened(),
        );
        code.initial_value(Area::Data.at(ONE), &1f32.to_le_bytes());
        let sites: Vec<_> = (0..COPIES).flat_map(|site| [site, 0]).collect();
        code.initial_value(Area::Data.at(SITES), &sites);
        code.entry(EntryKind::Ladder, 0, PLACE);
        if matches!(self.opcode, Opcode::When | Opcode::Rejoin) {
            empty_blocks(code, if self.opcode == Opcode::When { Bit::OFF } else { Bit::ON });
        }
        for copy in 0..COPIES {
            match (self.opcode, self.opcode.form()) {
                (Opcode::End | Opcode::When | Opcode::Rejoin, _) => {}
                (Opcode::Return, _) => code.emit(op::Call {
                    drive: Bit::ON,
                    label: Value16 { word: Word::ZERO, plus: 0.into() },
                }),
                (_, Form::Run) if copy > 0 => self.fields(code, copy),
                (_, form) => self.instruction(code, form, copy),
            }
        }
        code.emit(op::End {});
        if matches!(self.opcode, Opcode::Call | Opcode::Return) {
            (0..COPIES).for_each(|label| code.label(label.into(), PLACE));
            code.emit(op::Return {});
            code.emit(op::End {});
        }
    }

    fn instruction(&self, code: &mut Assembler<'_>, form: Form, copy: u8) {
        let arguments = [Mode::Memory(Area::Data.at(200)), Mode::Integer(1)].map(Argument::new);
        let arguments = &arguments[..if self.opcode == Opcode::Apply { 1 } else { 2 }];
        match form {
            Form::Single => code.begin(self.opcode, 1),
            Form::Run => code.begin(self.opcode, COPIES),
            Form::WithArguments => code.begin(self.opcode, arguments.len() as u8),
        }
        self.fields(code, copy);
        if form == Form::WithArguments {
            code.append(Section::Code, arguments);
        }
        if form != Form::Run {
            code.mark(MarkKind::Point, PLACE);
        }
        match self.opcode {
            Opcode::Jump => code.label(copy.into(), PLACE),
            Opcode::Leave | Opcode::LeaveWith => code.append(Section::ReturnSites, &code.here()),
            _ => {}
        }
    }

    fn fields(&self, code: &mut Assembler<'_>, copy: u8) {
        let end = code.here().0.get() + self.opcode.size() as u32;
        for (position, (field, &name)) in
            self.opcode.fields().zip(self.opcode.field_names()).enumerate()
        {
            if let FieldKind::Operand { len, .. } = field.kind {
                code.append(Section::Code, &self.operand(len, position));
            } else {
                let value = self.field(field, name, position, copy, end);
                code.append(Section::Code, &value.to_le_bytes()[..field.size.into()]);
            }
        }
    }

    /// A group of relays with as many bits as a value of `len` bytes.
    fn operand(&self, len: u8, position: usize) -> Operand {
        let start = self.layout.bytes(Area::Relay).start + 4 * position;
        Operand::group((start as u16).into(), 8 * len)
    }

    /// A harmless value for a field. Targets and labels lead to the next instruction, at `end`.
    fn field(&self, field: Field, name: &str, position: usize, copy: u8, end: u32) -> u64 {
        let start = |area| self.layout.bytes(area).start as u64;
        let register = |number: u16| start(Area::Data) / 2 + u64::from(number);
        match (field.kind, name) {
            (_, "drive") => (if self.driven { Bit::ON } else { Bit::OFF }).0.get().into(),
            (_, "label") => u64::from(copy) << 16,
            (_, "options") => 0,
            (_, "b") if self.opcode == Opcode::FloatQuotient => register(ONE),
            (_, "b") if DIVISIONS.contains(&self.opcode) => 1 << 16,
            (_, "a" | "b" | "from") if self.opcode.class() == Class::Float => register(ONE),
            (_, "link") if matches!(self.opcode, Opcode::Leave | Opcode::LeaveWith) => {
                register(SITES + u16::from(copy))
            }
            (_, "from") if self.opcode == Opcode::Narrow => register(REFERENCE),
            (_, "reference") => register(REFERENCE),
            (_, "stride") => 0,
            (FieldKind::Row { .. }, _) => (2 * register(ROWS)) | 1 << 32,
            (FieldKind::Bits { .. }, _) => start(Area::Relay) + 4 * position as u64,
            (FieldKind::Words { .. }, _) => register(16 * position as u16),
            (FieldKind::Block { .. }, "from") if self.opcode == Opcode::ShiftBits => {
                start(Area::Relay) | 1 << 16
            }
            (FieldKind::Block { unit: 1 }, _) => (start(Area::Relay) + 16) | BLOCK << 16,
            (FieldKind::Block { .. }, _) => register(16 * position as u16) | BLOCK << 16,
            (FieldKind::Number | FieldKind::FaultStep, _) => 1,
            (FieldKind::Operand { .. }, _) => unreachable!("an operand is wider than a number"),
            (FieldKind::Target, _) => end.into(),
            (FieldKind::Routine, _) if self.opcode == Opcode::Apply => Routine::Increment as u64,
            (FieldKind::Routine, _) => Routine::TeachTimer as u64,
        }
    }
}

/// A run of `When` whose items all test `bit`, and blocks with nothing in them but `Rejoin`.
fn empty_blocks(code: &mut Assembler<'_>, bit: Bit) {
    const REJOIN_BYTES: u32 = 2;
    let items = COPIES + 1;
    code.begin(Opcode::When, items);
    let first_block = code.here().0.get() + u32::from(items) * size_of::<op::When>() as u32;
    let contact = Contact { bit, closed_at: 1.into() };
    for block in 0..u32::from(items) {
        let body = Target((first_block + block * REJOIN_BYTES).into());
        code.append(Section::Code, &op::When { a: contact, b: contact, c: contact, body });
    }
    for _ in 0..COPIES {
        code.mark(MarkKind::Point, PLACE);
        code.emit(op::Rejoin {});
    }
    code.mark(MarkKind::Point, PLACE);
}

/// A board that does nothing, so that only the VM is counted.
#[derive(Debug, Default)]
pub struct IdleBoard {
    pub now_us: u64,
}

impl Hal for IdleBoard {
    fn now_us(&mut self) -> u64 {
        self.now_us
    }

    fn read_inputs(&mut self, _: &mut Inputs<'_>) {}

    fn write_outputs(&mut self, _: &Outputs<'_>) {}
}
