//! The encoding of a program's strings.

use serde::Deserialize;

use crate::code_page::{CodePage, gbk_bytes};
use crate::text::{Piece, quoted, unescape};

/// How the characters of a program's strings become bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub enum Strings {
    /// The Chinese code page, which Simple-C's PLCs use.
    #[default]
    #[serde(rename = "gbk", alias = "GBK")]
    Gbk = 0,
    /// UTF-8.
    #[serde(rename = "utf-8", alias = "UTF-8", alias = "utf8")]
    Utf8 = 1,
}

impl Strings {
    /// The bytes of what stands between quotes, with its escapes resolved.
    pub fn encode(self, escaped: &str) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        for piece in unescape(escaped)? {
            match piece {
                Piece::Byte(byte) => bytes.push(byte),
                Piece::Character(character) if character.is_ascii() || self == Self::Utf8 => {
                    bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
                }
                Piece::Character(character) => {
                    bytes.extend(gbk_bytes(character).ok_or_else(|| {
                        format!(
                            "GBK has no {}; set `strings = \"utf-8\"` under [project] in plc.toml",
                            quoted(&character.to_string())
                        )
                    })?)
                }
            }
        }
        Ok(bytes)
    }

    /// The bytes of a text that has no escapes.
    #[doc(hidden)]
    pub fn encode_plain(self, text: &str) -> Result<Vec<u8>, String> {
        self.encode(&text.replace('\\', "\\\\"))
    }

    /// Bytes as they would stand between quotes.
    pub fn decode(self, bytes: &[u8]) -> String {
        let visible = |character: char| match u8::try_from(character) {
            Ok(b'\'') => "'".into(),
            Ok(byte) if byte.is_ascii() => byte.escape_ascii().to_string(),
            _ => character.to_string(),
        };
        let text = match self {
            Self::Gbk => CodePage::GBK.decode(bytes),
            Self::Utf8 => String::from_utf8_lossy(bytes).into_owned(),
        };
        let text: String = text.chars().map(visible).collect();
        let is_faithful = self.encode(&text).as_deref() == Ok(bytes);
        if is_faithful { text } else { bytes.escape_ascii().to_string() }
    }
}
