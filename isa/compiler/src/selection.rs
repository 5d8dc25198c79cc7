//! Choosing a program's files among those that a host without a file system is given.

use crate::project::{self, GX_FOLDERS, belongs_to_project, folded};
use crate::{SourceFile, Sources};

fn extension(path: &str) -> String {
    project::stem_and_extension(&folded(path)).1.to_owned()
}

/// Those of a folder's files that are its program's, by their paths from there. Where none is a
/// program, that is a GX Works3 project, to be refused, or the one list that there is.
pub fn choose_files<'p>(paths: &[&'p str]) -> Vec<&'p str> {
    let (mut chosen, mut others): (Vec<&str>, Vec<&str>) =
        paths.iter().partition(|path| belongs_to_project(path));
    if chosen.iter().all(|path| project::is_comment_list(&folded(path))) {
        others.retain(|path| !path.starts_with('.') && !folded(path).contains('/'));
        let works3 = others.iter().find(|path| extension(path) == project::GX3);
        let mut lists = others.iter().filter(|path| project::LISTS.contains(&&*extension(path)));
        match works3.or(lists.next().filter(|_| lists.next().is_none())) {
            Some(program) => chosen.push(program),
            None => chosen.clear(),
        }
    }
    chosen
}

/// Whether a folder within a project, by its path from there, may lead to files of the program.
pub fn leads_to_files(folder: &str) -> bool {
    let within = folded(folder) + "/";
    GX_FOLDERS.iter().any(|known| format!("{known}/").starts_with(&within))
}

/// Whether a file of a program is text, by its name.
pub fn is_text_file(path: &str) -> bool {
    let extension = extension(path);
    let kinds: [&[&str]; 3] = [&project::LISTS, &project::SIMPLE_C, &[project::MACRO, "toml"]];
    kinds.iter().any(|kind| kind.contains(&extension.as_str()))
}

/// One file, alone or with lists of comments, is known by its extension. More are a project, which
/// messages call `path`.
pub fn sources_of(path: &str, mut files: Vec<SourceFile>) -> Sources {
    let is_comments = |file: &SourceFile| project::is_comment_list(&file.name);
    let mut programs = (0..files.len()).filter(|&at| files.len() == 1 || !is_comments(&files[at]));
    let (Some(only), None) = (programs.next(), programs.next()) else {
        return Sources::folder(path, files);
    };
    let mut sources = Sources::file(files.remove(only));
    sources.files.extend(files);
    sources
}
