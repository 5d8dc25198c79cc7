//! Which file of a project does what.

use crate::settings::Settings;
use crate::simple_c::Part;
use crate::text::MAX_TEXT_BYTES;
use crate::{Diagnostic, Location, SourceFile, Sources};

/// Where a GX Developer project folder keeps its programs, and the usual one.
pub(crate) const GX_PROGRAMS: &str = "resource/pou/body";
pub(crate) const GX_PROGRAM: &str = "resource/pou/body/main.wpg";
/// The folders of a GX Developer project, and the extensions of what is read from them.
pub(crate) const GX_FOLDERS: [&str; 3] = [GX_PROGRAMS, "resource", "resource/others"];
const GX_SIDE_FILES: [&str; 4] = ["wpg", "wpa", "wcd", "wdv"];
/// GX Works3, which is only ever refused.
pub(crate) const GX3: &str = "gx3";
const SETTINGS: &str = "plc.toml";
/// Only ladder programs have these extensions.
const LADDER_ONLY: [&str; 4] = ["il", "wpg", "gxw", "pmw"];
/// These are a ladder program only alone, or when named `main`.
const LADDER_IF_MAIN: [&str; 3] = ["txt", "csv", "bin"];
/// The ladder programs that are text.
pub(crate) const LISTS: [&str; 3] = ["il", "txt", "csv"];
pub(crate) const SIMPLE_C: [&str; 2] = ["m", "c"];
pub(crate) const MACRO: &str = "mcr";
pub(crate) const IMAGE: &str = "rvm";
const MAX_SOURCE_FILES: usize = 2000;

pub(crate) fn stem_and_extension(name: &str) -> (&str, &str) {
    name.rsplit_once('.').unwrap_or((name, ""))
}

fn has_extension(name: &str, extensions: &[&str]) -> bool {
    !name.starts_with('.') && extensions.contains(&stem_and_extension(name).1)
}

fn is_main_ladder(name: &str) -> bool {
    stem_and_extension(name).0 == "main"
        && (has_extension(name, &LADDER_ONLY) || has_extension(name, &LADDER_IF_MAIN))
}

/// Whether a file with this lower-case name is worth reading from a project folder.
pub(crate) fn may_belong(name: &str) -> bool {
    name == SETTINGS
        || is_main_ladder(name)
        || is_comment_list(name)
        || has_extension(name, &LADDER_ONLY)
        || has_extension(name, &SIMPLE_C)
        || has_extension(name, &[MACRO])
}

/// Whether it is GX's export of device comments, by its name.
pub(crate) fn is_comment_list(name: &str) -> bool {
    has_extension(name, &["csv"]) && name.contains("comment") && !name.contains('/')
}

/// Whether it is a file of a GX Developer project, other than the main program.
pub(crate) fn is_gx_side_file(name: &str) -> bool {
    let is_inside = name.rsplit_once('/').is_some_and(|(folder, _)| GX_FOLDERS.contains(&folder));
    is_inside && name != GX_PROGRAM && has_extension(name, &GX_SIDE_FILES)
}

/// Whether a file of a folder, by its path from there, is one of the program's.
#[doc(hidden)]
pub fn belongs_to_project(path: &str) -> bool {
    let name = folded(path);
    name == GX_PROGRAM || is_gx_side_file(&name) || (!name.contains('/') && may_belong(&name))
}

/// The files of a project, by role.
#[derive(Default)]
pub(crate) struct Project<'s> {
    pub settings: Option<&'s SourceFile>,
    pub ladder: Option<&'s SourceFile>,
    /// What goes with the ladder: comments, parameters, device memory and further programs.
    pub beside: Vec<&'s SourceFile>,
    /// Main first, then subroutine files, then events.
    pub simple_c: Vec<(Part, &'s SourceFile)>,
    pub macros: Vec<&'s SourceFile>,
}

impl<'s> Project<'s> {
    pub fn of(sources: &'s Sources) -> Result<Self, Diagnostic> {
        if let ([only, beside @ ..], false) = (sources.files.as_slice(), sources.is_folder) {
            let is_simple_c = SIMPLE_C.contains(&only.extension());
            let is_macro = only.extension() == MACRO;
            return Ok(Self {
                macros: Vec::from_iter(is_macro.then_some(only)),
                ladder: (!is_simple_c && !is_macro).then_some(only),
                simple_c: Vec::from_iter(is_simple_c.then_some((Part::Main, only))),
                settings: None,
                beside: beside.iter().collect(),
            });
        }
        let error = |message: &str, help: &str| {
            Err(Diagnostic::error(Location::file(&sources.path), message).with_help(help))
        };
        let matching = |wanted: &dyn Fn(&str) -> bool| -> Vec<_> {
            sources.files.iter().filter(|file| wanted(&file.name)).collect()
        };
        let mut ladders = matching(&is_main_ladder);
        if ladders.is_empty() {
            ladders = matching(&|name| has_extension(name, &LADDER_ONLY) && !is_gx_side_file(name));
        }
        let with_part = |file: &'s SourceFile| (Part::of(stem_and_extension(&file.name).0), file);
        let mut simple_c: Vec<_> =
            matching(&|name| has_extension(name, &SIMPLE_C)).into_iter().map(with_part).collect();
        simple_c.sort_by_key(|&(part, _)| part);

        let macros = matching(&|name| has_extension(name, &[MACRO]));
        if ladders.is_empty() && simple_c.is_empty() && macros.is_empty() {
            ladders.extend(matching(&|name| has_extension(name, &[GX3])).first());
        }

        let twins = simple_c
            .windows(2)
            .find(|pair| pair[0].0 == pair[1].0 && pair[0].0 != Part::Subroutines)
            .map(|pair| [pair[0].1, pair[1].1]);
        if let Some([first, second]) = ladders.first_chunk().copied().or(twins) {
            let message = format!(
                "the project has more than one program for the same job: {} and {}",
                first.name, second.name
            );
            return error(
                &message,
                "keep just one, name just one ladder program `main`, or give that file's path",
            );
        } else if sources.files.len() > MAX_SOURCE_FILES {
            return error("the project has more than 2,000 files", "is this the right folder?");
        } else if ladders.is_empty() && simple_c.is_empty() && macros.is_empty() {
            return error(
                "the project has no program",
                "name its program main.il, main.m, main.mcr or the like",
            );
        }
        let (ladder, mut text_bytes) = (ladders.pop(), 0);
        let list = ladder.filter(|file| LISTS.contains(&file.extension()));
        for file in list.iter().chain(simple_c.iter().map(|(_, file)| file)).chain(&macros) {
            text_bytes += file.bytes.len();
            if text_bytes > MAX_TEXT_BYTES {
                return Err(file.error("the text files of a project may have up to 16 MB together"));
            }
        }
        let is_gx_folder = ladder.is_some_and(|file| file.name == GX_PROGRAM);
        Ok(Self {
            settings: matching(&|name| name == SETTINGS).pop(),
            ladder,
            beside: matching(&|name| {
                is_comment_list(name) || (is_gx_folder && is_gx_side_file(name))
            }),
            simple_c,
            macros,
        })
    }

    pub fn read_settings(&self) -> Result<Settings, Diagnostic> {
        self.settings.map(Settings::read).transpose().map(Option::unwrap_or_default)
    }
}

/// A path as projects compare it: in lower case, with `/` between folders.
pub(crate) fn folded(path: &str) -> String {
    path.replace('\\', "/").to_lowercase()
}
