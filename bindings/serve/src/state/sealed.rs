//! The small files of a state folder. A line of text gives the kind, the version and the CRC-32 of
//! the bytes after it. `spec/retained.md` has the format.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rungvm_isa::image::checksum;

const VERSION: u16 = 1;
/// Far more than any of them has.
const MAX_BYTES: u64 = 1 << 20;

pub fn path(folder: &Path, kind: &str) -> PathBuf {
    folder.join(kind).with_extension("bin")
}

pub fn seal(kind: &str, body: &[u8]) -> Vec<u8> {
    [format!("rungvm {kind} {VERSION} {:08X}\n", checksum(body)).as_bytes(), body].concat()
}

/// The bytes after the first line, or `None` if there is no such file.
pub fn read(path: &Path, kind: &str) -> Result<Option<Vec<u8>>, String> {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes)) {
        Err(why) if why.kind() == io::ErrorKind::NotFound => return Ok(None),
        read => read.map_err(|why| why.to_string())?,
    };
    let end_of_line = bytes.iter().position(|&byte| byte == b'\n').map_or(0, |at| at + 1);
    let (line, body) = bytes.split_at(end_of_line);
    if seal(kind, body) == bytes {
        return Ok(Some(body.to_vec()));
    }
    let version = str::from_utf8(line).ok().and_then(|line| line.split(' ').nth(2));
    Err(
        match version.and_then(|text| text.parse::<u16>().ok()).filter(|&number| number > VERSION) {
            Some(later) => {
                format!("it has format version {later}, which this release of rungvm does not know")
            }
            None => "it is damaged".into(),
        },
    )
}
