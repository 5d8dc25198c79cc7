//! GX Works2 projects: a compound file, which holds another that has the compiled program.

use std::io::{self, Cursor, Read};

use cfb::CompoundFile;

use super::{Listing, gx_tokens};
use crate::text::{Text, quoted, utf16};
use crate::{Diagnostic, SourceFile};

/// The bytes of a stream's header that follow its two texts.
const HEADER_REST: usize = 42;
/// The whole header, when both texts are empty. The texts are inferred, so a stream that does not
/// start with them is read from here.
const USUAL_HEADER: usize = 0x36;
/// A project has one. A damaged index could name a long, unreadable stream any number of times.
const MAX_DESCRIPTIONS: usize = 4;

type Compound<'b> = CompoundFile<Cursor<&'b [u8]>>;

pub(super) fn read(file: &SourceFile, listing: &mut Listing) -> Result<(), Diagnostic> {
    let damaged =
        |why: io::Error| file.error(format!("the file is damaged, or not from GX Works2: {why}"));
    let limit = file.bytes.len();
    let mut outer = Compound::open(Cursor::new(&file.bytes)).map_err(damaged)?;
    let index =
        stream(&mut outer, "projectdatalist.xml", limit).and_then(index).map_err(damaged)?;
    let inner = stream(&mut outer, "_hdb", limit).map_err(damaged)?;
    let mut inner = Compound::open(Cursor::new(&inner)).map_err(damaged)?;
    let ending_in = |extension| index.iter().filter(move |(_, name)| name.ends_with(extension));

    let description = ending_in(".prj")
        .take(MAX_DESCRIPTIONS)
        .find_map(|(id, _)| stream(&mut inner, id, limit).ok());
    if let Some(cpu) = description.as_deref().and_then(cpu_name).filter(|cpu| !cpu.contains("FX")) {
        return Err(file
            .error(format!("the project is for {}, which is not an FX-series PLC", quoted(&cpu))));
    }
    let program =
        ending_in(".res").find(|(_, name)| name == "main.res").or_else(|| ending_in(".res").next());
    let uncompiled = || {
        file.error("the project holds no compiled program")
            .with_help("build it in GX Works2, and save it again")
    };
    let program = stream(&mut inner, &program.ok_or_else(uncompiled)?.0, limit).map_err(damaged)?;
    let body = after_header(&program).or(program.get(USUAL_HEADER..));
    match counted(body.unwrap_or_default(), 1) {
        Some(([], _)) => Err(uncompiled()),
        Some((tokens, _)) => gx_tokens::read(file, tokens, listing),
        None => Err(damaged(io::Error::other("its program is cut short"))),
    }
}

/// A stream, which in a sound file is no longer than the file.
fn stream(compound: &mut Compound<'_>, name: &str, limit: usize) -> io::Result<Vec<u8>> {
    let stream = compound.open_stream(name)?;
    let length = stream.len().min(limit as u64);
    let mut bytes = Vec::with_capacity(length as usize);
    stream.take(length).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The id and lower-case name of each stream of the inner file that has not been deleted.
fn index(xml: Vec<u8>) -> io::Result<Vec<(String, String)>> {
    let text =
        Text::decode(&SourceFile::new("", xml)).map_err(|why| io::Error::other(why.message))?;
    let mut reader = quick_xml::Reader::from_str(&text.content);
    let (mut index, mut id) = (Vec::new(), String::new());
    loop {
        let tag = match reader.read_event().map_err(io::Error::other)? {
            quick_xml::events::Event::Start(tag) => tag,
            quick_xml::events::Event::Eof => return Ok(index),
            _ => continue,
        };
        let rest = text.content.get(reader.buffer_position() as usize..).unwrap_or_default();
        let content = || rest.split('<').next().unwrap_or_default().trim().to_lowercase();
        match tag.name().as_ref() {
            b"iID" => id = content(),
            b"szName" => index.push((id.clone(), content())),
            b"bScrapFlag" if content() == "true" => drop(index.pop()),
            // Rows as they were before the last change.
            b"diffgr:before" => return Ok(index),
            _ => {}
        }
    }
}

/// Splits off a 32-bit count and that many units.
fn counted(bytes: &[u8], unit: usize) -> Option<(&[u8], &[u8])> {
    let (count, rest) = bytes.split_first_chunk()?;
    rest.split_at_checked(usize::try_from(u32::from_le_bytes(*count)).ok()?.checked_mul(unit)?)
}

/// Splits off the two UTF-16 texts that a stream starts with.
fn leading_texts(stream: &[u8]) -> Option<([&[u8]; 2], &[u8])> {
    let (first, rest) = counted(stream, 2)?;
    let (second, rest) = counted(rest, 2)?;
    Some(([first, second], rest))
}

/// A program's texts, such as its title, leave the rest no fixed place.
fn after_header(stream: &[u8]) -> Option<&[u8]> {
    let (texts, rest) = leading_texts(stream)?;
    rest.get(HEADER_REST..).filter(|_| texts.iter().all(|text| text.ends_with(&[0, 0])))
}

/// The description's texts are the title and the CPU.
fn cpu_name(description: &[u8]) -> Option<String> {
    let ([_, name], _) = leading_texts(description)?;
    Some(utf16(name, u16::from_le_bytes).trim_end_matches('\0').to_owned())
        .filter(|name| !name.is_empty())
}
