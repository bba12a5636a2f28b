//! Turns a text file in any encoding into UTF-8, in the one place that every text format reads
//! from.
//!
//! A file that is UTF-8 already is checked in one pass and then read in place. Any other is copied
//! to scratch space, a chunk at a time. UTF-32 is refused.

use std::io::{Read, Seek, SeekFrom, Write};

use encoding_rs::{UTF_16BE, UTF_16LE};

use super::encoding::{Detector, Encoding, utf8_or_western};
use crate::format::core::fault::{Outcome, refuse};
use crate::format::core::input::{
    BUFFER_BYTES, Input, Seekable, for_each_chunk, read_up_to, scratch, scratch_error,
};
use crate::format::core::receiver::Receiver;

/// UTF-8 that begins at `start`, past any byte-order mark.
pub(crate) struct Text {
    pub stream: Seekable,
    pub start: u64,
}

impl Text {
    pub fn rewind(&mut self) -> Outcome<&mut Seekable> {
        self.stream.seek(SeekFrom::Start(self.start))?;
        Ok(&mut self.stream)
    }
}

/// The encoding that the first bytes prove, and the length of its mark.
pub(crate) fn marked_encoding(head: &[u8]) -> Option<(Encoding, u64)> {
    if let Some((encoding, length)) = encoding_rs::Encoding::for_bom(head) {
        return Some((Encoding::Web(encoding), length as u64));
    }

    // Without a mark, UTF-16 shows in the zero half of every ASCII character.
    let zeros = |offset| {
        head.iter()
            .skip(offset)
            .step_by(2)
            .filter(|byte| **byte == 0)
            .count()
    };
    for (encoding, high, low) in [
        (UTF_16LE, zeros(1), zeros(0)),
        (UTF_16BE, zeros(0), zeros(1)),
    ] {
        if high > head.len() / 8 && low <= high / 8 {
            return Some((Encoding::Web(encoding), 0));
        }
    }
    None
}

/// The encoding comes from a byte-order mark, else the flag, else the bytes themselves.
pub(crate) fn open(input: Input, out: &mut Receiver) -> Outcome<Text> {
    open_announced(input, None, out)
}

/// Like [`open`], for a file that names its own encoding. Editors leave that name as it was, so it
/// counts only where the bytes are not UTF-8.
pub(crate) fn open_announced(
    input: Input,
    announced: Option<Encoding>,
    out: &mut Receiver,
) -> Outcome<Text> {
    if input.head.starts_with(b"\xff\xfe\0\0") || input.head.starts_with(b"\0\0\xfe\xff") {
        return refuse("it is encoded as UTF-32, which is not supported; save it as UTF-8");
    }

    let marked = marked_encoding(&input.head);
    let flag = Encoding::from_flag(out.options.encoding.as_deref())?;
    let mut text = Text {
        stream: input.into_seekable()?,
        start: marked.map_or(0, |(_, length)| length),
    };

    let declared = marked.map(|(encoding, _)| encoding).or(flag);
    if declared.is_none_or(|encoding| encoding == Encoding::UTF_8) && is_utf8(text.rewind()?)? {
        text.rewind()?;
        return Ok(text);
    }

    // A UTF-8 mark on other bytes is left from an earlier save.
    let encoding = match declared
        .filter(|encoding| *encoding != Encoding::UTF_8)
        .or(flag)
        .or(announced)
    {
        Some(encoding) => encoding,
        None => detect(text.rewind()?)?,
    };
    if encoding == Encoding::UTF_8 && flag.is_none() {
        out.warn(
            "it is UTF-8 but for some bytes, which are read as windows-1252; check the accents",
        );
        return Ok(Text {
            stream: mend_utf8(text.rewind()?)?,
            start: 0,
        });
    }

    if ![declared, flag, announced].contains(&Some(encoding)) {
        out.warn(encoding.guess_warning());
    }
    out.header.encoding = encoding.name();
    Ok(Text {
        stream: transcode(text.rewind()?, encoding, out)?,
        start: 0,
    })
}

fn is_utf8(stream: &mut Seekable) -> Outcome<bool> {
    let mut buffer = Vec::with_capacity(BUFFER_BYTES + 4);
    while stream.take(BUFFER_BYTES as u64).read_to_end(&mut buffer)? > 0 {
        buffer.drain(..encoding_rs::Encoding::utf8_valid_up_to(&buffer));
        // What is left may be the first bytes of a character that the next piece completes.
        if buffer.len() > 3 {
            return Ok(false);
        }
    }
    Ok(buffer.is_empty())
}

fn detect(stream: &mut Seekable) -> Outcome<Encoding> {
    let mut detector = Detector::default();
    for_each_chunk(stream, |chunk| {
        if !detector.is_full() {
            detector.feed(chunk);
        }
        Ok(())
    })?;
    Ok(detector.guess().unwrap_or(Encoding::UTF_8))
}

/// For a UTF-8 file to which a line was added in a Western editor.
fn mend_utf8(stream: &mut Seekable) -> Outcome<Seekable> {
    let mut copy = scratch();
    let mut pending = Vec::new();
    let mut convert = |chunk: &[u8]| {
        pending.extend(chunk);
        // The last character may continue in the next chunk.
        let last = pending
            .iter()
            .rev()
            .take(3)
            .position(|byte| *byte >= 0xc0)
            .filter(|_| !chunk.is_empty());
        let whole = pending.len() - last.map_or(0, |from_end| from_end + 1);
        let text = utf8_or_western(&pending[..whole]);
        pending.drain(..whole);
        Ok(copy.write_all(text.as_bytes()).map_err(scratch_error)?)
    };

    for_each_chunk(stream, &mut convert)?;
    // An empty chunk marks the end.
    convert(&[])?;
    copy.rewind()?;
    Ok(Box::new(copy))
}

fn transcode(stream: &mut Seekable, encoding: Encoding, out: &mut Receiver) -> Outcome<Seekable> {
    let mut copy = scratch();
    let mut decoder = match encoding {
        Encoding::Web(encoding) => Some(encoding.new_decoder_without_bom_handling()),
        Encoding::Dos(..) => None,
    };
    let mut any_replaced = false;
    let mut convert = |chunk: &[u8]| {
        let (text, replaced) = match &mut decoder {
            Some(decoder) => {
                let mut text =
                    String::with_capacity(decoder.max_utf8_buffer_length(chunk.len()).unwrap_or(0));
                let (_, _, replaced) = decoder.decode_to_string(chunk, &mut text, chunk.is_empty());
                (text.into(), replaced)
            }
            None => encoding.decode(chunk),
        };
        any_replaced |= replaced;
        Ok(copy.write_all(text.as_bytes()).map_err(scratch_error)?)
    };

    for_each_chunk(stream, &mut convert)?;
    // An empty chunk marks the end.
    convert(&[])?;

    if any_replaced {
        out.warn(encoding.replacement_warning());
    }
    copy.rewind()?;
    Ok(Box::new(copy))
}

/// The text of a small sidecar such as a .prj, unless it is missing or blank.
pub(crate) fn read_note(file: Option<Seekable>) -> Outcome<Option<String>> {
    const NOTE_BYTES: u64 = 1 << 17;
    let Some(mut file) = file else {
        return Ok(None);
    };
    let bytes = read_up_to(&mut file, NOTE_BYTES)?;
    let text = match marked_encoding(&bytes) {
        Some((marked, _)) => marked.decode(&bytes).0,
        None => String::from_utf8_lossy(&bytes),
    };

    let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    Ok((!text.is_empty()).then(|| text.to_string()))
}
