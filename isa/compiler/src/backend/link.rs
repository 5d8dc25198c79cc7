//! Gives a module's code its addresses, and writes it into an image.

use rungvm_isa::Place;
use rungvm_isa::image::{Assembler, EntryKind, Format, Key, KeyKind, Section, Symbol};
use rungvm_isa::layout::{Area, Element, Layout};
use rungvm_isa::opcode::{Argument, FieldKind, Form, Mode, Opcode, op};
use rungvm_isa::record::Reference;
use rungvm_isa::retained::Region;

use super::call::CHUNK_WORDS;
use super::emit::{Code, Emitter, Operand, Piece};
use super::{FunctionId, Home, Label, Module, Statement};

/// How often a call may come back to its caller.
const RECURSION_LEVELS: u32 = 128;

/// A module as bytecode, before the layout is final.
#[derive(Debug)]
pub(crate) struct Object {
    module: Module,
    code: Code,
    format: Format,
    entries: Vec<(EntryKind, Label)>,
    frames: Vec<Element>,
    /// The stack of recursive calls, and its chunks.
    stack: (Element, u32),
    first_slot: u16,
    first_literal: Element,
}

impl Object {
    /// Generates the code, and widens the layout to hold its memory. The error says what ran out.
    pub fn new(
        mut module: Module,
        format: Format,
        layout: &mut Layout,
    ) -> Result<Self, &'static str> {
        const VARIABLES: &str = "the variables and the frames of subroutines need more than 48 KB";
        let has_subroutines = module.functions.len() > 1;
        let result = module
            .allocate(Area::Variable, if has_subroutines { 2 } else { 0 })
            .ok_or(VARIABLES)?;
        let (code, entries) = generate(&module, format, Home::Fixed(result));
        if code.homes.len() > u16::MAX.into() || code.return_sites.len() > u16::MAX.into() {
            return Err("the program has more than 65,535 calls, or uses as many different words");
        }
        // A saved frame is whole chunks, and must not take the start of the next one along.
        let rounding = if code.largest_saved > 0 { CHUNK_WORDS } else { 1 };
        let frames = code
            .frames
            .iter()
            .map(|words| module.allocate(Area::Variable, words.next_multiple_of(rounding)));
        let frames = frames.collect::<Option<_>>().ok_or(VARIABLES)?;
        let first_literal =
            module.allocate(Area::Variable, 2 * code.literals.len() as u32).ok_or(VARIABLES)?;
        module.initialise(
            first_literal,
            code.literals.iter().flat_map(|bits| bits.to_le_bytes()).collect(),
        );
        let chunks = RECURSION_LEVELS * code.largest_saved;
        let stack = module.allocate(Area::Array, chunks.saturating_mul(CHUNK_WORDS));
        let stack = stack.ok_or(
            "the arrays, with 128 levels of the largest recursive frame, need more than 128 KB",
        )?;

        let first_slot = layout.range(Area::Slot).end;
        if first_slot.saturating_add(module.slots) > Area::Slot.capacity() {
            return Err(
                "the program has more than 1,024 instructions that work over several scans",
            );
        }
        layout.include(Area::Slot, 0..first_slot + module.slots);
        for (&area, used) in &module.used {
            layout.include(area, used.start as u16..used.end.min(u16::MAX.into()) as u16);
        }
        Ok(Self {
            module,
            code,
            format,
            entries,
            frames,
            stack: (stack, chunks),
            first_slot,
            first_literal,
        })
    }

    /// The retained variables.
    pub fn retained(&self) -> &[Region] {
        &self.module.retained
    }

    /// Checks that the final layout leaves every scalar within reach of its opcodes.
    pub fn check_reach(&self, layout: &Layout) -> Result<(), &'static str> {
        let is_far = |home: &Home| self.offset(*home, layout) / 2 > u16::MAX.into();
        if self.code.word_homes.iter().any(is_far) {
            Err("the ladder's memory and the variables need more than 128 KB together")
        } else {
            Ok(())
        }
    }

    fn element(&self, home: Home) -> Element {
        match home {
            Home::Zero => Area::Constant.at(0),
            Home::Fixed(element) => element,
            Home::Frame(FunctionId(function), word) => {
                Area::Variable.at(self.frames[function].index + word as u16)
            }
            Home::Slot(number) => Area::Slot.at(self.first_slot + number),
            Home::Literal(bits) => {
                let before = self.code.literals.iter().take_while(|&&other| other != bits).count();
                Area::Variable.at(self.first_literal.index + 2 * before as u16)
            }
        }
    }

    fn offset(&self, home: Home, layout: &Layout) -> usize {
        layout.bytes_from(self.element(home)).map_or(0, |bytes| bytes.start)
    }

    pub fn write(&self, layout: &Layout, assembler: &mut Assembler<'_>) {
        let offsets = self.label_offsets(assembler.here().0.get());
        let mut place = Place::Line { file: 1, line: 1 };
        for piece in &self.code.pieces {
            match piece {
                Piece::Op { opcode, fields, arguments } => {
                    let count = match opcode.form() {
                        Form::WithArguments => arguments.len() as u8,
                        Form::Single | Form::Run => 1,
                    };
                    assembler.begin(*opcode, count);
                    assembler.append(
                        Section::Code,
                        self.resolve(*opcode, fields, layout, &offsets).as_slice(),
                    );
                    for &operand in arguments {
                        assembler.argument(&self.argument(operand, layout));
                    }
                }
                Piece::Mark(kind, at) => {
                    place = *at;
                    assembler.mark(*kind, place);
                }
                Piece::Label(label) => {
                    self.entries
                        .iter()
                        .filter(|(_, entry)| entry == label)
                        .for_each(|&(kind, _)| assembler.entry(kind, 0, place));
                }
            }
        }
        for Label(site) in &self.code.return_sites {
            assembler.append(Section::ReturnSites, &offsets[*site as usize].to_le_bytes());
        }
        for slot in 0..self.module.slots {
            let address = (self.offset(Home::Slot(slot), layout) as u32).into();
            assembler.append(
                Section::Keys,
                &Key { hash: u32::from(slot).into(), address, kind: (KeyKind::Slot as u16).into() },
            );
        }
        assembler.append(Section::Constants, self.module.constants.as_slice());
        self.module
            .initial
            .iter()
            .for_each(|(first, bytes)| assembler.initial_value(*first, bytes));
        for known in &self.module.names {
            assembler.symbol(Symbol {
                name: &known.name,
                value_type: known.value_type,
                first: known.first,
                length: known.length,
            });
        }
    }

    fn label_offsets(&self, mut offset: u32) -> Vec<u32> {
        let mut offsets = vec![0; self.code.labels as usize];
        for piece in &self.code.pieces {
            match piece {
                Piece::Op { fields, arguments, .. } => {
                    offset += (2 + fields.len() + arguments.len() * size_of::<Argument>()) as u32
                }
                Piece::Label(Label(label)) => offsets[*label as usize] = offset,
                Piece::Mark(..) => {}
            }
        }
        offsets
    }

    /// An opcode's fields, with the numbers of homes and labels replaced by addresses.
    fn resolve(&self, opcode: Opcode, fields: &[u8], layout: &Layout, labels: &[u32]) -> Vec<u8> {
        let mut resolved = Vec::with_capacity(fields.len());
        for ((field, encoded), &name) in opcode.split(fields).zip(opcode.field_names()) {
            let number = |bytes: usize| {
                encoded[..bytes]
                    .iter()
                    .rev()
                    .fold(0, |number, &byte| number << 8 | usize::from(byte))
            };
            let start = resolved.len();
            match (field.kind, name) {
                (_, "stack") => {
                    resolved.extend(
                        (self.offset(Home::Fixed(self.stack.0), layout) as u32).to_le_bytes(),
                    );
                    resolved.extend((self.stack.1 as u16).to_le_bytes());
                }
                (_, "stride") => resolved.extend((self.code.largest_saved as u16).to_le_bytes()),
                (FieldKind::Words { .. }, _) => resolved.extend(
                    ((self.offset(self.code.homes[number(2)], layout) / 2) as u16).to_le_bytes(),
                ),
                (FieldKind::Row { .. }, _) => resolved
                    .extend((self.offset(self.code.homes[number(4)], layout) as u32).to_le_bytes()),
                (FieldKind::Target, _) => resolved.extend(labels[number(4)].to_le_bytes()),
                _ => {}
            }
            resolved.extend(&encoded[resolved.len() - start..]);
        }
        resolved
    }

    fn argument(&self, operand: Operand, layout: &Layout) -> Argument {
        let span = |start: u32, bytes: u32| {
            Mode::Span(Reference { start: start.into(), end: (start + bytes).into() })
        };
        let argument = Argument::new(match operand {
            Operand::Constant(bits) => Mode::Integer(bits as i32),
            Operand::Memory(home) => Mode::Memory(self.element(home)),
            Operand::Array { home, bytes } => span(self.offset(home, layout) as u32, bytes),
            Operand::Constants { offset, bytes } => span(Reference::CONSTANTS + offset, bytes),
        });
        argument.resolved_in(layout).filter(|_| self.format >= Format::V2).unwrap_or(argument)
    }
}

fn generate(module: &Module, format: Format, result: Home) -> (Code, Vec<(EntryKind, Label)>) {
    let (mut emitter, mut entries) = (Emitter::new(module, format, result), Vec::new());
    for (number, function) in module.functions.iter().enumerate().skip(1) {
        emitter.put_label(emitter.entry(FunctionId(number)));
        emitter.statements(FunctionId(number), &function.body);
    }
    let scanned: [(_, &[Statement]); 2] =
        [(EntryKind::Events, &module.events), (EntryKind::Programs, &module.programs)];
    for (kind, statements) in scanned.into_iter().filter(|(_, statements)| !statements.is_empty()) {
        let label = emitter.label();
        entries.push((kind, label));
        emitter.put_label(label);
        emitter.statements(FunctionId::TOP, statements);
        emitter.emit(op::End {});
    }
    if entries.is_empty() && module.functions.len() > 1 {
        emitter.emit(op::End {});
    }
    if format >= Format::V2 {
        emitter.code.fuse();
    }
    (emitter.code, entries)
}
