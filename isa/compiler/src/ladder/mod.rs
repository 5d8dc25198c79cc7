//! Ladder programs, in every form that they are saved in.

mod absent;
mod binary;
mod comrd;
mod foreign;
mod format;
mod gx;
mod gx_tokens;
mod idle;
mod join;
mod lint;
mod list;
mod operand;
pub(crate) mod positioning;
mod reach;
mod sfc;
pub(crate) mod special;
mod table;
mod tagged;

use std::ops::Range;

use rungvm_isa::fx::{self, Instruction, MAX_STEPS, Mnemonic, Platform, Problem};
use rungvm_isa::layout::Layout;

pub use self::gx::StSource;
pub use self::reach::numbers as reached_numbers;
use crate::code_page::CodePage;
use crate::names::{Names, one_line};
use crate::project::{GX3, LISTS};
use crate::text::Text;
use crate::{Diagnostic, Diagnostics, Location, SourceFile};

/// Reads an operand in upper case, such as `K4M0` or `P3`.
pub fn parse_operand(text: &str) -> Option<fx::Operand> {
    operand::parse(text).ok()
}

/// Where a [`Remark`] stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RemarkKind {
    /// Above its instruction's rung.
    Statement,
    /// After its instruction.
    Note,
}

/// What an author has written into a ladder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    /// Where it stands.
    pub kind: RemarkKind,
    /// One line.
    pub text: String,
}

#[derive(Debug)]
pub(crate) struct Line {
    pub instruction: Instruction,
    pub step: u32,
    /// Its bytes in the text, if the file is text.
    span: Range<usize>,
    pub remarks: Vec<Remark>,
    /// It is part of a block that drives nothing, and so does not run.
    pub is_idle: bool,
}

impl Line {
    /// What runs for it, which has its number of steps.
    fn running(&self) -> impl fx::Program + use<> {
        let nop = Instruction::new(Mnemonic::Nop.into(), &[], &[]).ok().filter(|_| self.is_idle);
        let count = nop.map_or(1, |_| self.instruction.steps());
        std::iter::repeat_n(nop.unwrap_or(self.instruction), count as usize)
    }
}

/// A ladder program as instructions, each with its place. It ends with its one END.
#[derive(Debug, Default)]
pub(crate) struct Listing {
    path: String,
    text: Option<Text>,
    pub lines: Vec<Line>,
    /// The statements that wait for their instruction.
    statements: Vec<Remark>,
    /// Whether Mitsubishi's tools have written it, so that no slip of typing is to be feared.
    is_from_gx: bool,
    pub project: gx::ProjectData,
    /// Whether its END is not in the file.
    pub lacks_end: bool,
}

/// What the readers share.
pub(crate) struct Reading<'a> {
    /// What the project states for text that is not Unicode.
    pub code_page: Option<&'a CodePage>,
    pub names: &'a mut Names,
    pub diagnostics: &'a mut Diagnostics,
}

impl Reading<'_> {
    /// The code page of some texts of one author.
    fn code_page_of<'t>(&mut self, texts: impl Iterator<Item = &'t [u8]>) -> CodePage {
        if let Some(stated) = self.code_page {
            return stated.clone();
        }
        let sample = texts.collect::<Vec<_>>().join(&b' ');
        let guessed = CodePage::guess(&sample);
        if !sample.is_ascii() {
            self.names.note_guess(guessed);
        }
        guessed.clone()
    }
}

impl Listing {
    fn new(path: &str) -> Self {
        Self { path: path.into(), ..Self::default() }
    }

    pub fn read(file: &SourceFile, beside: &[&SourceFile], reading: &mut Reading<'_>) -> Self {
        let mut listing = Self::new(&file.path);
        let outcome = match file.extension() {
            list if LISTS.contains(&list) => listing.read_text(file, reading),
            "bin" => binary::steps(file, &file.bytes, &mut listing),
            "pmw" => binary::pmw(file, &mut listing, reading.diagnostics),
            "wpg" => gx::developer::read(file, beside, &mut listing, reading),
            "gxw" => gx::works2::read(file, &mut listing, reading),
            GX3 => Err(gx::works3::refusal(file)),
            _ => Err(file
                .error("the file's extension does not say what kind of program it is")
                .with_help("a program is a project folder, or ends in .il, .txt, .csv, .wpg, .gxw, .pmw, .bin, .m, .c, .mcr or .rvm")),
        };
        if let Err(error) = outcome {
            reading.diagnostics.push(error);
        }
        if reading.diagnostics.has_errors() {
            return listing;
        } else if !listing.has_ended() {
            listing.supply_end(file, reading.diagnostics);
        }
        for comments in beside.iter().filter(|file| file.extension() == "csv") {
            gx::comments::read_list(comments, reading);
        }
        if listing.is_from_gx {
            idle::set_aside(&mut listing, reading.diagnostics);
        }
        listing
    }

    fn read_text(
        &mut self,
        file: &SourceFile,
        reading: &mut Reading<'_>,
    ) -> Result<(), Diagnostic> {
        let text = Text::decode_as(file, reading.code_page)?;
        let mut found = Diagnostics::default();
        let mut reader = list::Reader::new(&text, reading.names, self, &mut found);
        if file.extension() == "csv" || table::is_gx_list(&text) {
            table::read(&text, &mut reader)?;
        } else {
            reader.read_lines();
        }
        reader.finish();
        if found.has_errors() {
            foreign::refuse_other_language(&text)?;
        }
        found.iter().cloned().for_each(|diagnostic| reading.diagnostics.push(diagnostic));
        self.text = Some(text);
        Ok(())
    }

    /// Adds a statement for the next instruction, or a note to the last.
    fn remark(&mut self, kind: RemarkKind, text: &str) {
        let remarks = match (kind, self.lines.last_mut()) {
            (RemarkKind::Note, Some(last)) => &mut last.remarks,
            _ => &mut self.statements,
        };
        remarks
            .extend(Some(Remark { kind, text: one_line(text) }).filter(|it| !it.text.is_empty()));
    }

    fn supply_end(&mut self, file: &SourceFile, diagnostics: &mut Diagnostics) {
        let Some(last) = self.lines.len().checked_sub(1) else {
            return diagnostics.push(file.error("the file holds no instructions"));
        };
        self.lacks_end = true;
        diagnostics.push(
            Diagnostic::warning(self.locate(last), "the program has no END")
                .with_help("add END after this instruction"),
        );
        if let Err(error) = self.push(Instruction::end(), self.lines[last].span.clone()) {
            diagnostics.push(error);
        }
    }

    fn push(&mut self, instruction: Instruction, span: Range<usize>) -> Result<(), Diagnostic> {
        let remarks = std::mem::take(&mut self.statements);
        self.lines.push(Line { instruction, step: self.steps(), span, remarks, is_idle: false });
        if self.steps() > MAX_STEPS {
            return Err(Diagnostic::error(self.locate(self.lines.len() - 1), Problem::TooLong)
                .with_help(Problem::TooLong.help()));
        }
        Ok(())
    }

    fn has_ended(&self) -> bool {
        self.lines.last().is_some_and(|line| line.instruction.mnemonic() == Mnemonic::End)
    }

    /// Its file, unless that is text.
    pub fn binary_file(&self) -> Option<&str> {
        self.text.is_none().then_some(&self.path)
    }

    pub fn steps(&self) -> u32 {
        self.lines.last().map_or(0, |line| line.step + line.instruction.steps())
    }

    /// The instructions that run.
    pub fn instructions(&self) -> impl fx::Program {
        self.lines.iter().flat_map(Line::running)
    }

    /// The same, but with one for each line.
    fn by_line(&self) -> impl fx::Program {
        self.lines.iter().filter_map(|line| line.running().next())
    }

    fn locate(&self, index: usize) -> Location {
        match (self.lines.get(index), &self.text) {
            (Some(line), Some(text)) => text.locate(line.span.clone()),
            (Some(line), None) => {
                Location::at_step(&self.path, line.step, line.instruction.to_string())
            }
            (None, _) => Location::file(&self.path),
        }
    }

    pub fn locate_step(&self, step: u32) -> Location {
        self.locate(self.lines.partition_point(|line| line.step <= step).saturating_sub(1))
    }

    /// Checks the program's structure, and widens `layout` to hold what it uses.
    pub fn check(
        &self,
        platform: Platform<'_>,
        layout: &mut Layout,
        diagnostics: &mut Diagnostics,
    ) {
        match fx::survey(self.by_line(), platform.bounds, layout) {
            Ok(()) => lint::check(self, platform, diagnostics),
            Err(fx::StructureError { index, problem }) => {
                let message = format!("{problem} (FX error {})", problem.code());
                diagnostics
                    .push(Diagnostic::error(self.locate(index), message).with_help(problem.help()));
            }
        }
    }

    pub fn encode(&self) -> Result<Vec<u8>, Diagnostics> {
        let (mut bytes, mut diagnostics) = (Vec::new(), Diagnostics::default());
        for (index, line) in self.lines.iter().enumerate() {
            // Step words with a block that drives nothing would be refused.
            for instruction in line.running() {
                match fx::encode(&instruction) {
                    Ok(words) => bytes.extend(words.iter().flat_map(|word| word.to_le_bytes())),
                    Err(why) => diagnostics.push(
                        Diagnostic::error(self.locate(index), why)
                            .with_help("an image can hold it: use `--format image`"),
                    ),
                }
            }
        }
        if diagnostics.has_errors() { Err(diagnostics) } else { Ok(bytes) }
    }
}
