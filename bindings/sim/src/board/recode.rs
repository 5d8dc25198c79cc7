//! The text of CSV files, in the encoding of the program's strings.

use rungvm::hal::{FileError, Files, Recoding};
use rungvm_compiler::Strings;
use rungvm_compiler::text::CodePage;

/// How much of a file tells its code page.
const SAMPLE_BYTES: usize = 64 << 10;

fn guess(files: &mut dyn Files, handle: u32, text: &[u8]) -> Result<&'static CodePage, FileError> {
    let mut sample = vec![0; SAMPLE_BYTES];
    files.seek(handle, 0)?;
    let length = files.read(handle, &mut sample)?;
    let whole_words = sample[..length].iter().rposition(|&byte| byte <= b' ').unwrap_or(0);
    Ok(CodePage::guess(&[&sample[..whole_words], b" ", text].concat()))
}

/// [`Files::recode`], with the code page that the project states for its files.
pub(super) fn recode(
    files: &mut dyn Files,
    stated: Option<&CodePage>,
    handle: u32,
    how: Recoding,
    text: &[u8],
    recoded: &mut [u8],
) -> Result<usize, FileError> {
    let to_gbk = |text: &str| Strings::Gbk.encode_plain(text).or(Err(FileError));
    let bytes = match (how, stated) {
        (Recoding::Utf8ToGbk, _) => to_gbk(str::from_utf8(text).or(Err(FileError))?)?,
        (Recoding::CodePageToGbk, Some(page)) => to_gbk(&page.decode(text))?,
        (Recoding::CodePageToGbk, None) => text.to_vec(),
        (_, stated) => {
            let page = match stated {
                Some(page) => page,
                None => guess(files, handle, text)?,
            };
            let decoded = Some(page.decode(text));
            decoded
                .filter(|text| !text.contains(char::REPLACEMENT_CHARACTER))
                .ok_or(FileError)?
                .into()
        }
    };
    recoded.get_mut(..bytes.len()).ok_or(FileError)?.copy_from_slice(&bytes);
    Ok(bytes.len())
}
