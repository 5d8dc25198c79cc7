//! A program as its author sees it: its ladder with its remarks, and its names.

use std::collections::BTreeSet;
use std::fmt::Write;

use rungvm_isa::fx::Instruction;
use rungvm_isa::model::Model;
use rungvm_isa::{Device, Place};

use crate::ladder::{Listing, Reading, Remark, RemarkKind, StSource};
use crate::names::Names;
use crate::project::{self, Project};
use crate::settings::Settings;
use crate::{Diagnostics, Sources};

/// Where the comments of a list start.
const COMMENT_COLUMN: usize = 28;

/// What can be shown of a program, whether or not it passes its checks.
#[derive(Debug, Default)]
pub struct Outline {
    pub(crate) ladder: Option<Listing>,
    names: Names,
    model: Model,
}

/// One instruction of an [`Outline`].
#[derive(Clone, Copy, Debug)]
pub struct OutlineLine<'o> {
    /// Where it starts.
    pub step: u32,
    /// As it is written.
    pub instruction: &'o Instruction,
    /// Its statements and notes.
    pub remarks: &'o [Remark],
    /// It is part of a block that drives nothing, and so does not run.
    pub is_idle: bool,
}

impl Outline {
    /// Reads a program without checking or compiling it. It fails only if the ladder is unreadable.
    pub fn of(sources: &Sources) -> Result<Self, Diagnostics> {
        let (project, mut diagnostics) = (Project::of(sources)?, Diagnostics::default());
        if project.ladder.is_some_and(|file| file.extension() == project::IMAGE) {
            return Ok(Self::default());
        }
        let outline = Self::read(&project, &project.read_settings()?, &mut diagnostics);
        if diagnostics.has_errors() { Err(diagnostics) } else { Ok(outline) }
    }

    pub(crate) fn read(
        project: &Project<'_>,
        settings: &Settings,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let mut names = Names::default();
        let tags = settings.tags.iter().filter_map(|(name, tag)| tag.get_ref().label(name));
        tags.for_each(|label| names.add_label(label));
        let code_page = settings.project.source_encoding.as_ref();
        let mut reading = Reading { code_page, names: &mut names, diagnostics };
        let ladder = project.ladder.map(|file| Listing::read(file, &project.beside, &mut reading));
        let stated = settings.project.model.map(|named| named.0);
        let model = stated.or(ladder.as_ref().map(|it| it.project.model)).unwrap_or_default();
        Self { ladder, names, model }
    }

    /// Gives DTBL and COMRD what an FX keeps outside its program.
    pub(crate) fn fill_in(&mut self, settings: &Settings, diagnostics: &mut Diagnostics) {
        if let Some(ladder) = &mut self.ladder {
            ladder.fill_table_rows(&settings.positioning, diagnostics);
            ladder.fill_comments(&self.names, settings.project.strings, diagnostics);
        }
    }

    /// Its labels, tags and device comments.
    pub fn names(&self) -> &Names {
        &self.names
    }

    /// The PLC that it is for.
    pub fn model(&self) -> Model {
        self.model
    }

    /// Whether it has FX instructions.
    pub fn has_ladder(&self) -> bool {
        self.ladder.is_some()
    }

    /// The instructions that run. A block that drives nothing is as many NOPs as it has steps.
    pub fn instructions(&self) -> impl Iterator<Item = Instruction> {
        self.ladder.iter().flat_map(Listing::instructions)
    }

    /// Whether it has a ladder whose file stops short of END.
    pub fn lacks_end(&self) -> bool {
        self.ladder.as_ref().is_some_and(|ladder| ladder.lacks_end)
    }

    /// The instructions as they are written.
    pub fn lines(&self) -> impl Iterator<Item = OutlineLine<'_>> {
        self.ladder.iter().flat_map(|ladder| &ladder.lines).map(|line| OutlineLine {
            step: line.step,
            instruction: &line.instruction,
            remarks: &line.remarks,
            is_idle: line.is_idle,
        })
    }

    /// The file that its ladder comes from, unless that is text.
    pub fn binary_file(&self) -> Option<&str> {
        self.ladder.as_ref()?.binary_file()
    }

    /// The devices that its instructions name.
    pub fn devices(&self) -> BTreeSet<Device> {
        let mut devices = BTreeSet::new();
        for instruction in self.instructions() {
            devices.extend(instruction.operands().iter().filter_map(|operand| operand.device()));
        }
        devices
    }

    /// The names of the operands of the instruction at a place.
    pub fn names_at(&self, place: Place) -> Option<String> {
        let Place::Step(step) = place else { return None };
        let lines = &self.ladder.as_ref()?.lines;
        let line = lines[..lines.partition_point(|line| line.step <= step)].last()?;
        self.names.describe_all(line.instruction.operands())
    }

    /// Each statement and note, after the step of its instruction.
    pub fn remarks(&self) -> impl Iterator<Item = (u32, &Remark)> {
        let lines = self.ladder.iter().flat_map(|ladder| &ladder.lines);
        lines.flat_map(|line| line.remarks.iter().map(|remark| (line.step, remark)))
    }

    /// The structured text that it was compiled from.
    pub fn sources(&self) -> &[StSource] {
        self.ladder.as_ref().map_or(&[], |ladder| &ladder.project.sources)
    }

    /// The device memory that its project has saved, unless that is all zero. For a timer or
    /// counter it is the current value.
    pub fn device_memory(&self) -> &[(Device, i16)] {
        self.ladder.as_ref().map_or(&[], |ladder| &ladder.project.memory)
    }

    /// Its instruction list, one instruction a line.
    pub fn list(&self) -> Option<String> {
        let lines = self.ladder.as_ref()?.lines.iter();
        Some(lines.map(|line| format!("{}\n", line.instruction)).collect())
    }

    /// The same, with its names and remarks as comments.
    pub fn commented_list(&self) -> Option<String> {
        let mut list = String::new();
        if self.model.is_stated() {
            _ = writeln!(
                list,
                "; For the {0}. As a list, it needs model = \"{0}\" in plc.toml.",
                self.model
            );
        }
        for line in &self.ladder.as_ref()?.lines {
            let of_kind = |kind| line.remarks.iter().filter(move |remark| remark.kind == kind);
            for statement in of_kind(RemarkKind::Statement) {
                _ = writeln!(list, "; {}", statement.text);
            }
            let comments: Vec<_> = (line.is_idle.then(|| "drives nothing".to_owned()).into_iter())
                .chain(self.names.describe_all(line.instruction.operands()))
                .chain(of_kind(RemarkKind::Note).map(|note| note.text.clone()))
                .collect();
            // In a typed list, a block that drives nothing is an error.
            let instruction =
                format!("{}{}", if line.is_idle { "; " } else { "" }, line.instruction);
            _ = match comments.as_slice() {
                [] => writeln!(list, "{instruction}"),
                _ => writeln!(list, "{instruction:COMMENT_COLUMN$} ; {}", comments.join("; ")),
            };
        }
        Some(list)
    }
}
