//! Gives each COMRD its device's comment, which is all that an image holds of the comments.

use rungvm_isa::fx::Mnemonic;

use super::Listing;
use crate::names::Names;
use crate::{Diagnostic, Diagnostics, Strings};

impl Listing {
    pub fn fill_comments(&mut self, names: &Names, strings: Strings, found: &mut Diagnostics) {
        for index in 0..self.lines.len() {
            let instruction = self.lines[index].instruction;
            if instruction.mnemonic() != Mnemonic::Comrd {
                continue;
            }
            let device = instruction.operand(0);
            let warning = |message: String| Diagnostic::warning(self.locate(index), message);
            let Some(comment) = names.comment_of(device) else {
                let help = "in a typed list, give it a tag with a comment under [tags]";
                let message = format!("{device} has no comment, so this will fail");
                found.push(warning(message).with_help(help));
                continue;
            };
            let bytes = match strings.encode_plain(comment) {
                Ok(bytes) => bytes,
                Err(why) => {
                    found.push(warning(format!(
                        "this will fail for the comment of {device}: {why}"
                    )));
                    continue;
                }
            };
            if !comment.is_ascii() {
                let message = format!("the comment of {device} may have other bytes on an FX");
                let help = "an FX has it in its author's code page; here it follows `strings`";
                found.push(warning(message).with_help(help));
            }
            self.lines[index].instruction = instruction.with_comment(&bytes);
        }
    }
}
