//! Keeps the generated tables of `spec/` current. Run with `RUNGVM_RENEW=1` to rewrite them.

use std::collections::HashSet;

use rungvm_isa::fx::{self, Action, Code, Mnemonic, Spelling, Token};
use rungvm_isa::layout::Area;
use rungvm_isa::opcode::{FieldKind, Opcode};
use rungvm_isa::retained::Part;
use rungvm_isa::routine::Routine;

use crate::support::{assert_current, root};

/// Checks the table between the lines `<!-- NAME -->` and `<!-- end -->` of a page.
pub fn assert_table(
    page: &str,
    name: &str,
    heading: &[&str],
    rows: impl Iterator<Item = Vec<String>>,
) {
    static ONE_WRITER: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _writing = ONE_WRITER.lock();
    let line = |cells: &[String]| {
        format!(
            "| {} |\n",
            cells.iter().map(|cell| cell.replace('|', "\\|")).collect::<Vec<_>>().join(" | ")
        )
    };
    let table = format!(
        "| {} |\n|{}\n{}",
        heading.join(" | "),
        "---|".repeat(heading.len()),
        rows.map(|row| line(&row)).collect::<String>()
    );
    let (path, start) = (root().join(page), format!("<!-- {name} -->\n"));
    let text = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    let (before, rest) = text.split_once(&start).unwrap();
    assert_current(
        &path,
        format!("{before}{start}{table}<!-- end -->{}", rest.split_once("<!-- end -->").unwrap().1)
            .as_bytes(),
    );
}

#[test]
fn opcodes() {
    let rows = Opcode::ALL.iter().map(|&opcode| {
        let fields = opcode.field_names().iter().zip(opcode.fields()).map(|(name, field)| {
            match field.kind {
                FieldKind::Bits { .. } if field.size > 2 => format!("{name}:c"),
                FieldKind::Bits { .. } => format!("{name}:b"),
                FieldKind::Block { unit: 1 } => format!("{name}:b*"),
                FieldKind::Block { .. } => format!("{name}:w*"),
                FieldKind::Operand { .. } => format!("{name}:o"),
                FieldKind::Words { .. } if field.size > 2 => format!("{name}:w+{}", field.size - 2),
                FieldKind::Words { .. } => format!("{name}:w"),
                FieldKind::Row { .. } => format!("{name}:r"),
                FieldKind::Target => format!("{name}:t"),
                _ => format!("{name}:{}", field.size),
            }
        });
        let fields = fields.collect::<Vec<_>>().join(" ");
        vec![
            (opcode as u8).to_string(),
            format!("{opcode:?}"),
            format!("{:?}", opcode.class()),
            format!("{:?}", opcode.form()),
            fields,
            opcode.summary().into(),
        ]
    });
    assert_table(
        "spec/bytecode.md",
        "opcodes",
        &["Number", "Opcode", "Class", "Form", "Fields", "Effect"],
        rows,
    );
}

#[test]
fn routines() {
    let rows = Routine::ALL.iter().map(|&routine| {
        let users =
            Mnemonic::ALL.iter().filter(|mnemonic| mnemonic.row().action == Action::Run(routine));
        let users: Vec<_> = users
            .map(|&mnemonic| {
                Spelling::all().find(|form| form.mnemonic == mnemonic).unwrap().to_string()
            })
            .collect();
        vec![
            (routine as u8).to_string(),
            format!("{routine:?}"),
            format!("`{}`", routine.operands()).replace("``", ""),
            format!("{:?}", routine.timing()),
            format!("{} + {}", routine.cost().call, routine.cost().block),
            users.join(", "),
        ]
    });
    assert_table(
        "spec/bytecode.md",
        "routines",
        &["Number", "Routine", "Operands", "Timing", "Cost", "Instructions"],
        rows,
    );
}

#[test]
fn areas() {
    let rows = Area::ALL.iter().map(|area| {
        vec![
            area.id().to_string(),
            area.unit().to_string(),
            area.capacity().to_string(),
            area.summary().into(),
        ]
    });
    assert_table("spec/image.md", "areas", &["Id", "Bytes each", "At most", "Holds"], rows);
}

#[test]
fn retained_parts() {
    let rows = Part::ALL.iter().map(|&part| {
        vec![(part as u8).to_string(), part.bytes().len().to_string(), part.summary().into()]
    });
    assert_table("spec/retained.md", "parts", &["Part", "Bytes each", "Holds"], rows);
}

#[test]
fn instructions() {
    let rows = Mnemonic::ALL.iter().map(|&mnemonic| {
        let row = mnemonic.row();
        let forms: Vec<_> = Spelling::all()
            .filter(|form| form.mnemonic == mnemonic)
            .map(|form| format!("`{form}`").replace("``", "label"))
            .collect();
        let needs = match row.action {
            Action::Run(routine) if !routine.service().is_empty() => {
                format!("{}: {}", routine.feature(), routine.service())
            }
            Action::Run(routine) => routine.feature().to_string(),
            _ => String::new(),
        };
        let has_words =
            !matches!(row.code, Code::Fx3(_) | Code::Unknown) && mnemonic != Mnemonic::Asc;
        let has_token = mnemonic.token() != Token::NoToken || mnemonic == Mnemonic::Nop;
        let status =
            [(!has_words).then_some("no FX2N words"), (!has_token).then_some("no GX token")]
                .into_iter()
                .flatten()
                .collect::<Vec<_>>();
        let number = if let Code::Fnc(number) | Code::Fx3(number) = row.code {
            number.to_string()
        } else {
            String::new()
        };
        vec![
            number,
            forms.join(" "),
            mnemonic.summary().into(),
            needs,
            [vec!["runs"], status].concat().join("; "),
        ]
    });
    assert_table(
        "spec/instructions.md",
        "instructions",
        &["FNC", "Forms", "Operands and effect", "Needs", "Status"],
        rows,
    );
}

#[test]
fn no_two_instructions_share_a_name_or_a_first_word() {
    let typed = Spelling::all().filter(|spelling| spelling.mnemonic != Mnemonic::OutPreset);
    let mut seen = HashSet::new();
    assert!(typed.map(|spelling| spelling.to_string()).all(|name| seen.insert(name)));
    let codes = Mnemonic::ALL
        .iter()
        .map(|mnemonic| mnemonic.row().code)
        .filter(|code| !matches!(code, fx::Code::Special | fx::Code::Unknown));
    assert!(
        codes.map(|code| format!("{code:?}").replace("Fx3", "Fnc")).all(|code| seen.insert(code))
    );
}

/// Otherwise the verifier would refuse what the compiler has accepted.
#[test]
fn each_instruction_suits_the_signature_of_its_routine() {
    let constants =
        [fx::Base::Decimal(1), fx::Base::Float(1.0), fx::Base::Text, fx::Base::Interrupt(10)];
    for mnemonic in Mnemonic::ALL {
        let Action::Run(routine) = mnemonic.row().action else { continue };
        let (signature, roles) = (routine.signature(), mnemonic.row().roles);
        let operands = roles.len() + usize::from(mnemonic.row().variant.is_some());
        assert_eq!(*signature.counts().start(), operands, "{mnemonic:?}");
        for (position, role) in roles.iter().enumerate() {
            let takes_constants = constants.iter().any(|&base| role.accepts(base.into()));
            assert!(
                !(takes_constants && signature.needs_memory(position)),
                "{mnemonic:?}, {position}"
            );
        }
    }
}
