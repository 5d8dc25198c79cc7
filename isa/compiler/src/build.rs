//! From sources to a verified image.

use rungvm_isa::fx::{self, Platform, Style, Workspace};
use rungvm_isa::image::{Assembler, Format, Plan, Section, Setting};
use rungvm_isa::layout::{IndexBounds, Layout};
use rungvm_isa::retained::{Region, include_change_tracking};

use crate::backend::{Module, Object};
use crate::program::{Origin, Program};
use crate::project::{self, Project};
use crate::settings::{Settings, model};
use crate::text::Text;
use crate::{
    Diagnostic, Diagnostics, Location, Outline, SourceFile, Sources, Terminals, macros, simple_c,
};

/// How many operations the scheduler may reorder at a time.
const WINDOW: usize = 2048;

/// How to compile.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Gives the image every device, rather than those that the program and project ask for.
    pub all_devices: bool,
    /// Keeps one opcode a step of ladder, in program order, so that a debugger can stop at each.
    pub debug: bool,
    /// The latest image format that the runtime knows, if it is older than this release. The
    /// program does the same in any format, but format 1 is slower and lacks much of the FX3U.
    pub image_format: Option<u16>,
    /// Keeps labels and tags in the image, so that a host without the source can find them.
    pub names: bool,
}

impl Options {
    fn format(&self) -> Format {
        let known = self.image_format.and_then(|version| Format::from_version(version.max(1)));
        known.unwrap_or(Format::LATEST)
    }
}

/// Compiles a program and verifies the result. An image (`.rvm`) is only verified.
pub fn compile(sources: &Sources, options: &Options) -> Result<Program, Diagnostics> {
    let (project, mut diagnostics) = (Project::of(sources)?, Diagnostics::default());
    let mut origin = Origin {
        path: sources.path.clone(),
        outline: Outline::default(),
        texts: Vec::new(),
        code_page: None,
        terminals: Terminals::default(),
    };
    if let Some(image) = project.ladder.filter(|file| file.extension() == project::IMAGE) {
        return Program::new(image.bytes.clone(), origin, diagnostics);
    }
    let settings = project.read_settings()?;
    if let Some(novelty) = settings.novelty().filter(|_| options.format() == Format::V1) {
        let why = format!("plc.toml has {novelty}, which a runtime of image format 1 lacks");
        return Err(Diagnostic::error(Location::file(&sources.path), why).into());
    }
    let mut layout = Layout::default();
    if options.all_devices {
        layout.include_all_devices();
    }
    settings.memory.include_in(&mut layout);
    settings.link.include_in(&mut layout);

    let code_page = settings.project.source_encoding.as_ref();
    origin.code_page = code_page.cloned();
    origin.outline = Outline::read(&project, &settings, &mut diagnostics);
    if !diagnostics.has_errors() {
        origin.outline.fill_in(&settings, &mut diagnostics);
    }
    let (ladder, model) = (origin.outline.ladder.as_ref(), origin.outline.model());
    let bounds = IndexBounds(settings.memory.index_bounds());
    let platform = Platform { format: options.format(), model, bounds };
    if let Some(ladder) = ladder.filter(|_| !diagnostics.has_errors()) {
        ladder.check_format(platform.format, &mut diagnostics);
        ladder.check(platform, &mut layout, &mut diagnostics);
    }
    let files: Vec<_> = project
        .simple_c
        .iter()
        .map(|&(_, file)| file)
        .chain(project.macros.iter().copied())
        .collect();
    origin.texts =
        files.iter().map(|file| Text::decode_as(file, code_page)).collect::<Result<_, _>>()?;
    let mut module = front_ends(&project, &origin.texts, &settings, options, &mut diagnostics);
    let macros = macros::Sources::of(&project, &origin.texts, sources.is_folder)?;
    macros::compile(&macros, &settings, options.all_devices, &mut module, &mut diagnostics);
    if diagnostics.has_errors() {
        return Err(diagnostics);
    }

    origin.terminals = std::mem::take(&mut module.terminals);
    let too_large = |why| Diagnostic::error(Location::file(&sources.path), why);
    let object = Object::new(module, options.format(), &mut layout).map_err(too_large)?;
    if settings.allows_gaps() && options.format() > Format::V1 {
        layout.close_gaps_that_save_little();
    } else {
        layout.close_gaps();
    }
    let retained: Vec<_> = settings
        .retain
        .latched(model::latched(model, ladder.and_then(|it| it.project.latched.as_ref())))
        .into_iter()
        .chain(Region::always())
        .chain(Region::flash_registers(&layout))
        .chain(object.retained().iter().copied())
        .collect();
    include_change_tracking(&mut layout, retained.iter().copied());
    object.check_reach(&layout).map_err(too_large)?;

    let generate = |assembler: &mut Assembler<'_>| {
        settings.write(!project.simple_c.is_empty(), assembler);
        assembler.append(Section::Retained, retained.as_slice());
        assembler.append(Section::Files, file_names(&files).as_str());
        assembler.setting(Setting::Model, model as u32);
        if let Some(ladder) = ladder {
            let mut workspace = Box::<Workspace<WINDOW>>::default();
            let style = if options.debug { Style::Plain } else { Style::Fused(&mut workspace) };
            fx::lower(ladder.instructions(), &layout, style, platform, assembler);
        }
        object.write(&layout, assembler);
        if options.names {
            origin.outline.names().write_symbols(&layout, assembler);
        }
    };
    let plan = Plan::measure(&layout, generate);
    let mut bytes = vec![0; plan.size()];
    plan.write(&layout, &mut bytes, generate);
    Program::new(bytes, origin, diagnostics)
}

/// `texts` are the source files from number 1 up.
fn front_ends(
    project: &Project<'_>,
    texts: &[Text],
    settings: &Settings,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Module {
    let (mut module, mut numbered) = (Module::default(), (1..).zip(texts));
    let units = project
        .simple_c
        .iter()
        .zip(&mut numbered)
        .map(|(&(part, _), (number, text))| simple_c::Unit { text, number, part });
    let units: Vec<_> = units.collect();
    if !units.is_empty() {
        simple_c::compile(&units, settings, options.all_devices, &mut module, diagnostics);
    }
    module
}

fn file_names(files: &[&SourceFile]) -> String {
    files.iter().map(|file| file.name.replace(char::is_control, "?") + "\n").collect()
}
