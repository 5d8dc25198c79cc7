//! Finding the frames of the two host links in what a port has heard.

use super::Heard;
use crate::link::map::Plc;
#[cfg(feature = "link-omron")]
use crate::link::omron::{self, Omron};
#[cfg(feature = "link-t100m")]
use crate::link::t100m::{self, Command, HostLink};
use crate::link::text::{CR, LF, Sealed};
use crate::link::{Protocol, Transmit};

/// Replies that no command equals. To answer one that is overheard could go on for ever.
const ERRORS: [&[u8]; 3] = [b"ER", b"FE", b"IC"];

#[derive(Clone, Debug, Default)]
pub(super) struct HostLinks {
    #[cfg(feature = "link-t100m")]
    t100m: HostLink,
    #[cfg(feature = "link-omron")]
    pub omron: Omron,
    /// It decides who refuses a header that neither knows.
    #[cfg(all(feature = "link-t100m", feature = "link-omron"))]
    last_was_omron: bool,
}

impl HostLinks {
    /// Tells whether the bytes end in a host-link frame, and serves it if it is for us.
    #[inline(never)] // So that its buffers and those of Modbus are not on the stack together.
    pub fn serve(
        &mut self,
        plc: &mut Plc<'_, '_>,
        heard: &Heard,
        is_silent: bool,
        send: &mut Transmit<'_>,
    ) -> bool {
        let text = match heard.bytes.as_slice() {
            [text @ .., CR] => text,
            [text @ .., CR, LF] if is_silent => text,
            _ => return false,
        };
        let start = text.iter().rposition(|&byte| byte == CR).map_or(0, |end| end + 1);
        let (line, fresh) =
            (text.get(start..).unwrap_or_default(), heard.fresh.saturating_sub(start));
        let frame = Sealed::find(line, fresh);

        #[cfg(feature = "link-omron")]
        if plc.config.speaks(Protocol::Omron) {
            if line.ends_with(b"@**") {
                self.omron.abort();
                return true;
            }
            let later = line.strip_prefix(&[LF]).unwrap_or(line);
            let is_data =
                later.iter().all(|byte| byte.is_ascii_alphanumeric() || b" ,*".contains(byte));
            if is_data && self.omron.resume(plc, later, send) {
                return true;
            }
        }
        #[cfg(feature = "link-t100m")]
        if super::HAS_T100M
            && plc.config.protocol == Protocol::Auto
            && let Some(text) = point_to_point(line, fresh, frame)
        {
            self.t100m.point_to_point(plc, text, send);
            return true;
        }
        let Some((frame, (station, text))) = frame.zip(frame.and_then(|frame| frame.addressed()))
        else {
            return false;
        };
        if station == plc.config.station && !ERRORS.contains(&text) {
            self.serve_addressed(plc, frame, text, send);
        } else {
            // The later frames of another station's transfer must not be taken for ours.
            #[cfg(feature = "link-omron")]
            self.omron.abort();
        }
        frame.is_last || frame.is_intact() || station == plc.config.station
    }

    fn serve_addressed(
        &mut self,
        plc: &mut Plc<'_, '_>,
        frame: Sealed<'_>,
        _text: &[u8],
        send: &mut Transmit<'_>,
    ) {
        #[cfg(feature = "link-omron")]
        {
            let is_omron = plc.config.speaks(Protocol::Omron);
            #[cfg(feature = "link-t100m")]
            let is_omron =
                is_omron && (!plc.config.speaks(Protocol::T100m) || self.is_omron(frame, _text));
            if is_omron {
                return self.omron.command(plc, frame, send);
            }
            self.omron.abort();
        }
        #[cfg(feature = "link-t100m")]
        if plc.config.speaks(Protocol::T100m) {
            self.t100m.multi_point(plc, frame, send);
        }
    }

    /// RR, RC, WR and WC are in both protocols, with data of different lengths.
    #[cfg(all(feature = "link-t100m", feature = "link-omron"))]
    fn is_omron(&mut self, frame: Sealed<'_>, text: &[u8]) -> bool {
        let is_omron = match (omron::has_header(text), t100m::has_header(text)) {
            (true, true) => text.len() > if text.starts_with(b"R") { 4 } else { 6 },
            (false, false) => self.last_was_omron,
            (is_omron, _) => is_omron,
        };
        self.last_was_omron = if frame.is_intact() { is_omron } else { self.last_was_omron };
        is_omron
    }
}

/// The command in a line that has no station. It starts the line, or follows a silence or a
/// control character.
#[cfg(feature = "link-t100m")]
fn point_to_point<'l>(line: &'l [u8], fresh: usize, frame: Option<Sealed<'_>>) -> Option<&'l [u8]> {
    let line = line.strip_suffix(b"*")?;
    let after_control = line.iter().rposition(u8::is_ascii_control).map_or(0, |at| at + 1);
    let from = |start: usize| {
        let text = line.get(start..)?;
        text.get(text.iter().position(|&byte| byte.is_ascii_alphanumeric() || byte == b'@')?..)
    };
    let is_command = |text: &&[u8]| Command::parse(text).is_some();
    if let Some(frame) = frame {
        // A string may hold what looks like a station, and half a frame may precede a command.
        let starts = [0, if frame.is_intact() || frame.check == Some(0) { 0 } else { fresh }];
        return starts.into_iter().filter_map(from).find(is_command);
    }
    // What is all hexadecimal is a later frame of some Omron transfer.
    let is_mistake = |text: &&[u8]| {
        text.first().is_some_and(u8::is_ascii_alphabetic)
            && !text.iter().all(u8::is_ascii_hexdigit)
            && !text.contains(&b',')
            && !ERRORS.contains(text)
    };
    let command = [0, fresh, after_control].into_iter().filter_map(from).find(is_command);
    command.or_else(|| from(after_control).filter(is_mistake))
}
