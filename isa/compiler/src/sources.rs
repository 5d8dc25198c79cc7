//! The files of a program, from disk or from memory.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::project::{self, GX_FOLDERS, GX_PROGRAM};
use crate::{Diagnostic, Location};

/// The most bytes in any file. A GX Works2 project has one or two megabytes.
const MAX_FILE_BYTES: u64 = 32 << 20;
/// The most bytes in all the files of a project.
const MAX_PROJECT_BYTES: usize = 48 << 20;

/// One file.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// Its path within the project in lower case, with `/` between folders. This says what it is.
    pub(crate) name: String,
    /// What messages call it.
    pub(crate) path: String,
    /// The line of `path` where it starts.
    pub(crate) first_line: usize,
    pub(crate) bytes: Vec<u8>,
}

impl SourceFile {
    /// A file with this path within its project.
    pub fn new(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self {
            name: project::folded(name),
            path: name.to_owned(),
            first_line: 1,
            bytes: bytes.into(),
        }
    }

    /// The same file, which messages place in `path` from `first_line` on.
    #[doc(hidden)]
    #[must_use]
    pub fn shown_as(self, path: &str, first_line: usize) -> Self {
        Self { path: path.to_owned(), first_line, ..self }
    }

    /// The same file under another path within its project.
    #[doc(hidden)]
    #[must_use]
    pub fn renamed(self, name: &str) -> Self {
        Self { name: name.to_lowercase(), ..self }
    }

    /// Its contents.
    #[doc(hidden)]
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Whether it is `plc.toml`.
    #[doc(hidden)]
    pub fn is_settings(&self) -> bool {
        self.extension() == "toml"
    }

    /// Reads a file from disk.
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        Self::read_as(&path.file_name().unwrap_or_default().to_string_lossy(), path)
    }

    fn read_as(name: &str, path: &Path) -> Result<Self, Diagnostic> {
        let too_large = || io::Error::other("a file may have up to 32 MB");
        let read = || {
            let file = File::open(path)?;
            let stated = file.metadata()?.len();
            if stated > MAX_FILE_BYTES {
                return Err(too_large());
            }
            let mut bytes = Vec::with_capacity(stated as usize);
            // A pipe or device has no length to go by.
            let length = file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
            if length as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
        };
        let bytes = read().map_err(|error| cannot_read(path, &error))?;
        Ok(Self::new(name, bytes).shown_as(&path.to_string_lossy(), 1))
    }

    pub(crate) fn extension(&self) -> &str {
        project::stem_and_extension(&self.name).1
    }

    pub(crate) fn warning(&self, message: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::warning(Location::file(&self.path), message)
    }

    pub(crate) fn error(&self, message: impl std::fmt::Display) -> Diagnostic {
        Diagnostic::error(Location::file(&self.path), message)
    }
}

/// A program: one file, or the files of a project folder.
#[derive(Clone, Debug)]
pub struct Sources {
    /// What messages call the whole.
    pub(crate) path: String,
    /// Unless it is a folder, the first is the program.
    pub(crate) files: Vec<SourceFile>,
    pub(crate) is_folder: bool,
}

impl Sources {
    /// A program of one file, whose extension says what it is.
    pub fn file(file: SourceFile) -> Self {
        Self { path: file.path.clone(), files: vec![file], is_folder: false }
    }

    /// A project, whose files are known by their names. Messages call it `path`.
    pub fn folder(path: &str, files: impl IntoIterator<Item = SourceFile>) -> Self {
        let mut files: Vec<_> = files.into_iter().collect();
        files.sort_by(|a, b| a.name.cmp(&b.name));
        Self { path: path.to_owned(), files, is_folder: true }
    }

    /// Reads a file, or those files of a folder that can belong to a project. With a GX Developer
    /// program come the other files of its project, and with a CSV list the comments beside it.
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        if !path.is_dir() {
            let mut sources = Self::file(SourceFile::read(path)?);
            sources.files.extend(read_all(path, files_beside(path, &sources.files[0]))?);
            return Ok(sources);
        }
        let mut all = entries(path)?;
        all.retain(|(_, path)| path.is_file());
        let mut wanted: Vec<_> =
            all.extract_if(.., |(name, _)| project::may_belong(name)).collect();
        wanted.extend(gx_developer_files(path)?);
        if wanted.is_empty() {
            wanted.extend(
                all.into_iter()
                    .find(|(name, _)| project::stem_and_extension(name).1 == project::GX3),
            );
        }
        Ok(Self::folder(&path.to_string_lossy(), read_all(path, wanted)?))
    }

    /// Its files, in the order of [`paths`](Self::paths).
    #[doc(hidden)]
    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// The path of each file, as messages give it.
    pub fn paths(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|file| file.path.as_str())
    }
}

/// Some files, each after its name within the project at `path`.
fn read_all(path: &Path, wanted: Vec<(String, PathBuf)>) -> Result<Vec<SourceFile>, Diagnostic> {
    let (mut files, mut bytes) = (Vec::new(), 0);
    for (name, file) in wanted {
        let file = SourceFile::read_as(&name, &file)?;
        bytes += file.bytes.len();
        if bytes > MAX_PROJECT_BYTES {
            return Err(cannot_read(path, &io::Error::other("a project may have up to 48 MB")));
        }
        files.push(file);
    }
    Ok(files)
}

fn gx_developer_files(root: &Path) -> Result<Vec<(String, PathBuf)>, Diagnostic> {
    let mut files = Vec::new();
    if find_in_any_case(root, GX_PROGRAM)?.is_none() {
        return Ok(files);
    }
    for folder in GX_FOLDERS {
        let Some(path) = find_in_any_case(root, folder)?.filter(|it| it.is_dir()) else { continue };
        let named =
            entries(&path)?.into_iter().map(|(name, path)| (format!("{folder}/{name}"), path));
        files.extend(
            named.filter(|(name, path)| project::belongs_to_project(name) && path.is_file()),
        );
    }
    files.sort();
    Ok(files)
}

/// A folder that cannot be listed has none.
fn files_beside(path: &Path, program: &SourceFile) -> Vec<(String, PathBuf)> {
    let Ok(whole) = std::path::absolute(path) else { return Vec::new() };
    let is_gx_program =
        project::folded(&whole.to_string_lossy()).ends_with(&format!("/{GX_PROGRAM}"));
    let (mut files, is_wanted): (_, fn(&str) -> bool) = match whole.ancestors().nth(4) {
        Some(root) if is_gx_program => {
            (gx_developer_files(root).unwrap_or_default(), project::is_gx_side_file)
        }
        _ if program.extension() == "csv" => {
            let folder = path.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
            (entries(folder).unwrap_or_default(), project::is_comment_list)
        }
        _ => return Vec::new(),
    };
    files.retain(|(name, path)| is_wanted(name) && *name != program.name && path.is_file());
    files.sort();
    files
}

fn cannot_read(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(
        Location::file(path.to_string_lossy()),
        format!("cannot read {}: {error}", path.display()),
    )
}

/// A folder's entries, each after its name in lower case.
fn entries(folder: &Path) -> Result<Vec<(String, PathBuf)>, Diagnostic> {
    let named =
        |entry: fs::DirEntry| (entry.file_name().to_string_lossy().to_lowercase(), entry.path());
    let listed = fs::read_dir(folder).and_then(|all| all.map(|entry| entry.map(named)).collect());
    listed.map_err(|error| cannot_read(folder, &error))
}

fn find_in_any_case(folder: &Path, relative: &str) -> Result<Option<PathBuf>, Diagnostic> {
    let mut path = folder.to_owned();
    for part in relative.split('/') {
        let within = if path.is_dir() { entries(&path)? } else { Vec::new() };
        let Some((_, found)) = within.into_iter().find(|(name, _)| name == part) else {
            return Ok(None);
        };
        path = found;
    }
    Ok(Some(path))
}
