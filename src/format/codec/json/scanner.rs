//! A window that slides over JSON text. `serde_json` parses one value at a time from it, which is
//! several times as fast as parsing from a stream and needs no more memory than the largest value.
//!
//! A value that runs past the window's end is parsed again in a window of twice the size, so the
//! time stays linear. NaN, Infinity and lone surrogates are mended in the window, but only after
//! the parser has failed on them. One value may take 512 MB.

use std::io::{ErrorKind, Read};

use serde::de::{DeserializeOwned, IgnoredAny};
use serde_json::Deserializer;
use serde_json::de::StrRead;

use crate::format::core::fault::{DAMAGED, Fault, Outcome, refuse};

/// How much is read at a time.
const PIECE_BYTES: usize = 1 << 17;
/// A value must fit in the window, so this bounds the memory.
const MOST_VALUE_BYTES: usize = 512 << 20;
/// Longer than any number or keyword that a program writes.
const LONGEST_TOKEN: usize = 400;
/// Starts each text of an RFC 8142 sequence.
pub(crate) const RECORD_SEPARATOR: u8 = 0x1e;

pub(crate) struct Scanner<'a> {
    reader: &'a mut dyn Read,
    piece: Vec<u8>,
    /// How many bytes at the start of `piece` are the first part of a character.
    unfinished: usize,
    window: String,
    /// The first unread byte of the window.
    at: usize,
    /// The end of what may be parsed. A token that touches the window's end may have more to come.
    end: usize,
    ended: bool,
    /// The line and column of the window's start, from 0.
    origin: (usize, usize),
    /// Whether NaN or Infinity stood anywhere.
    saw_non_finite: bool,
    /// Whether half of a character stood anywhere.
    saw_lone_surrogate: bool,
}

/// JSON's white space, and what else lies between values: padding, DOS's end of file, and the
/// separator of a sequence.
fn is_blank(byte: u8) -> bool {
    matches!(
        byte,
        b' ' | b'\n' | b'\r' | b'\t' | b'\0' | 0x1a | RECORD_SEPARATOR
    )
}

impl<'a> Scanner<'a> {
    pub fn new(reader: &'a mut dyn Read) -> Self {
        Self {
            reader,
            piece: vec![0; PIECE_BYTES],
            unfinished: 0,
            window: String::new(),
            at: 0,
            end: 0,
            ended: false,
            origin: (0, 0),
            saw_non_finite: false,
            saw_lone_surrogate: false,
        }
    }

    /// The next byte that is not white space, which stays unread. None at the end.
    pub fn peek(&mut self) -> Outcome<Option<u8>> {
        loop {
            let rest = &self.window.as_bytes()[self.at..self.end];

            self.at += rest
                .iter()
                .position(|byte| !is_blank(*byte))
                .unwrap_or(rest.len());
            match self.unread().chars().next() {
                // Files that were joined together keep their marks.
                Some(mark @ '\u{feff}') => self.at += mark.len_utf8(),
                Some(_) => return Ok(Some(self.window.as_bytes()[self.at])),
                None if self.ended => return Ok(None),
                None => self.refill()?,
            }
        }
    }

    /// Reads past the next byte if it is this one.
    pub fn take(&mut self, wanted: u8) -> Outcome<bool> {
        let found = self.peek()? == Some(wanted);
        self.at += usize::from(found);
        Ok(found)
    }

    pub fn require(&mut self, wanted: u8) -> Outcome {
        match self.peek()? {
            Some(found) if found == wanted => self.take(wanted).map(drop),
            Some(_) => Err(self.fault(
                0,
                &format!("expected `{}`; mend the JSON there", char::from(wanted)),
            )),
            None => Err(self.cut_short()),
        }
    }

    /// Reads past an object. `visit` gets each member's name, and must read its value.
    pub fn members(&mut self, mut visit: impl FnMut(&mut Self, &str) -> Outcome) -> Outcome {
        self.sequence(*b"{}", |scanner| {
            let name = scanner.value::<String>()?;
            scanner.require(b':')?;
            visit(scanner, &name)
        })
    }

    /// Reads past an array. `visit` must read each item.
    pub fn items(&mut self, visit: impl FnMut(&mut Self) -> Outcome) -> Outcome {
        self.sequence(*b"[]", visit)
    }

    fn sequence(
        &mut self,
        [open, close]: [u8; 2],
        mut visit: impl FnMut(&mut Self) -> Outcome,
    ) -> Outcome {
        self.require(open)?;
        if self.take(close)? {
            return Ok(());
        }
        loop {
            visit(self)?;
            if !self.take(b',')? {
                return self.require(close);
            }
        }
    }

    pub fn value<T: DeserializeOwned>(&mut self) -> Outcome<T> {
        self.parse(|json| T::deserialize(json))
    }

    pub fn skip_value(&mut self) -> Outcome {
        self.value::<IgnoredAny>().map(drop)
    }

    /// For a format of one document a file.
    pub fn require_end(&mut self) -> Outcome {
        match self.peek()? {
            Some(_) => Err(self.fault(
                0,
                "more follows the end of the JSON; give each document a file of its own",
            )),
            None => Ok(()),
        }
    }

    /// A warning for each kind of fault that has been mended.
    pub fn mendings(&self) -> impl Iterator<Item = &'static str> + use<> {
        let numbers = "NaN and Infinity are not JSON, and are read as null";
        let text = "some text is cut in the middle of a character, and now holds \u{fffd}";
        [
            self.saw_non_finite.then_some(numbers),
            self.saw_lone_surrogate.then_some(text),
        ]
        .into_iter()
        .flatten()
    }

    /// Parses the next value and reads past it.
    pub fn parse<T>(
        &mut self,
        parse: impl FnMut(&mut Deserializer<StrRead>) -> serde_json::Result<T>,
    ) -> Outcome<T> {
        let (value, length) = self.look(parse)?;
        self.at += length;
        Ok(value)
    }

    /// The text that has arrived and is not yet read. It may end in the middle of a value.
    pub fn unread(&self) -> &str {
        &self.window[self.at..self.end]
    }

    /// Reads past a value that has been measured.
    pub fn skip(&mut self, length: usize) {
        self.at += length;
    }

    /// Parses the next value and gives its length, but leaves it unread. `parse` may run several
    /// times.
    pub fn look<T>(
        &mut self,
        mut parse: impl FnMut(&mut Deserializer<StrRead>) -> serde_json::Result<T>,
    ) -> Outcome<(T, usize)> {
        loop {
            let mut deserializer = Deserializer::from_str(self.unread());
            match parse(&mut deserializer) {
                Ok(value) => {
                    return Ok((value, deserializer.into_iter::<IgnoredAny>().byte_offset()));
                }
                Err(error) if error.is_eof() && self.ended => return Err(self.cut_short()),
                Err(error) if error.is_eof() => self.refill()?,
                Err(error)
                    if error.is_syntax()
                        && (self.replace_non_finite() || self.replace_lone_surrogates()) => {}
                Err(error) => return Err(self.explain(&error)),
            }
        }
    }

    /// Drops what has been read, and at least doubles what is left, so that a long value is parsed
    /// few times.
    fn refill(&mut self) -> Outcome {
        self.origin = self.position(self.at);
        self.window.drain(..self.at);
        self.at = 0;
        if self.window.len() >= MOST_VALUE_BYTES {
            let limit = MOST_VALUE_BYTES >> 20;
            return Err(self.fault(
                0,
                &format!(
                    "the value that starts here is larger than {limit} MB, which is the limit"
                ),
            ));
        }

        let wanted = (2 * self.window.len()).clamp(1, MOST_VALUE_BYTES);
        while self.window.len() < wanted && !self.ended {
            self.read_piece()?;
        }
        self.end = self.window.len() - self.open_token_length();
        Ok(())
    }

    /// The length of a number or keyword at the window's end, of which more may be to come.
    fn open_token_length(&self) -> usize {
        if self.ended {
            return 0;
        }
        let tail = self.window.bytes().rev().take(LONGEST_TOKEN);
        tail.take_while(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte))
            .count()
    }

    fn read_piece(&mut self) -> Outcome {
        let count = match self.reader.read(&mut self.piece[self.unfinished..]) {
            Err(error) if error.kind() == ErrorKind::Interrupted => return Ok(()),
            count => count?,
        };
        self.ended = count == 0;

        let bytes = &self.piece[..self.unfinished + count];
        let (text, is_sound) = match str::from_utf8(bytes) {
            Ok(text) => (text, true),
            Err(error) => {
                let valid = str::from_utf8(&bytes[..error.valid_up_to()]).unwrap_or_default();
                (valid, error.error_len().is_none() && !self.ended)
            }
        };
        self.window.push_str(text);

        // The start of a character waits for the next piece.
        let rest = text.len()..bytes.len();
        self.unfinished = rest.len();
        self.piece.copy_within(rest, 0);

        if is_sound {
            Ok(())
        } else {
            let line = self.position(self.window.len()).0 + 1;
            refuse(format!(
                "line {line} is not UTF-8; name the encoding with --encoding"
            ))
        }
    }

    /// Python and JavaScript write NaN and Infinity, which JSON forbids. Turns them into null, if
    /// there are any.
    fn replace_non_finite(&mut self) -> bool {
        const WORDS: [&str; 4] = ["NaN", "-NaN", "Infinity", "-Infinity"];
        let text = self.unread();

        // `mended` stands for the first `copied` bytes of the text.
        let mut mended = String::new();
        let mut copied = 0;
        let mut index = 0;
        let mut in_string = false;
        while let Some(rest @ [byte, ..]) = text.as_bytes().get(index..) {
            if !in_string
                && let Some(word) = WORDS.iter().find(|word| rest.starts_with(word.as_bytes()))
            {
                mended.extend([&text[copied..index], "null"]);
                copied = index + word.len();
            }
            in_string ^= *byte == b'"';
            let step = if in_string && *byte == b'\\' { 2 } else { 1 };
            index = copied.max(index + step);
        }

        if copied > 0 {
            self.window
                .replace_range(self.at..self.at + copied, &mended);
            self.end = self.end + mended.len() - copied;
            self.saw_non_finite = true;
        }
        copied > 0
    }

    /// JavaScript cuts texts in the middle of an emoji. Turns each such half into U+FFFD, if there
    /// are any.
    fn replace_lone_surrogates(&mut self) -> bool {
        const ESCAPE_BYTES: usize = r"\ud83d".len();
        let text = self.unread();
        let unit_at = |at: usize| {
            u16::from_str_radix(text.get(at..at + ESCAPE_BYTES)?.strip_prefix(r"\u")?, 16).ok()
        };

        let mut lone = Vec::new();
        let mut at = 0;
        while let Some(ahead) = text
            .as_bytes()
            .get(at..)
            .and_then(|rest| memchr::memchr(b'\\', rest))
        {
            at += ahead;
            match (unit_at(at), unit_at(at + ESCAPE_BYTES)) {
                (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => at += ESCAPE_BYTES,
                // The other half may not have arrived yet.
                (Some(0xd800..0xe000), _) if self.ended || at + 2 * ESCAPE_BYTES <= text.len() => {
                    lone.push(self.at + at)
                }
                _ => {}
            }
            at += 2;
        }

        for &at in &lone {
            self.window.replace_range(at..at + ESCAPE_BYTES, r"\ufffd");
        }
        self.saw_lone_surrogate |= !lone.is_empty();
        !lone.is_empty()
    }

    /// Reads past the present line if the next starts another object or there is none. Tells
    /// whether it did.
    pub fn skip_line_of_sequence(&mut self) -> Outcome<bool> {
        loop {
            let line_and_next_byte = self
                .unread()
                .split_once('\n')
                .map(|(line, rest)| (line.len(), rest.bytes().next()));
            match line_and_next_byte {
                Some((length, Some(b'{' | RECORD_SEPARATOR))) => self.at += length,
                Some((length, None)) if self.ended => self.at += length,
                Some((_, Some(_))) => return Ok(false),
                _ if self.ended => return Ok(false),
                _ => {
                    self.refill()?;
                    continue;
                }
            }
            return Ok(true);
        }
    }

    /// The line and column, from 0, of an offset in the window.
    fn position(&self, offset: usize) -> (usize, usize) {
        let before = &self.window.as_bytes()[..offset.min(self.window.len())];
        let column = memchr::memrchr(b'\n', before)
            .map_or(self.origin.1 + before.len(), |last| before.len() - last - 1);
        (
            self.origin.0 + memchr::memchr_iter(b'\n', before).count(),
            column,
        )
    }

    /// A fault this many bytes past the next unread one.
    pub fn fault(&self, ahead: usize, message: &str) -> Fault {
        let (line, column) = self.position(self.at + ahead);
        Fault::Data(format!(
            "line {}, column {}: {message}",
            line + 1,
            column + 1
        ))
    }

    fn cut_short(&self) -> Fault {
        self.fault(
            self.end - self.at,
            &format!("the JSON ends before it is complete; {DAMAGED}"),
        )
    }

    fn explain(&self, error: &serde_json::Error) -> Fault {
        let lines = self
            .unread()
            .split_inclusive('\n')
            .take(error.line().saturating_sub(1));
        let ahead = lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);

        // The parser counts lines from the start of the value, so its own place is cut off.
        let message = error.to_string();
        let message: String = message
            .rsplit_once(" at line ")
            .map_or(&*message, |(start, _)| start)
            .chars()
            .take(300)
            .collect();

        if message == "recursion limit exceeded" {
            self.fault(
                ahead,
                "the JSON is nested more than 127 deep, which is the limit",
            )
        } else if error.is_syntax() {
            self.fault(
                ahead,
                &format!("this is not valid JSON ({message}); mend it there"),
            )
        } else {
            self.fault(ahead, &message)
        }
    }
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;
    use serde_json::{Value, json};

    use super::*;

    /// Gives one byte a call, so that every token is split.
    struct Trickle<'a>(&'a [u8]);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            self.0.read(&mut buffer[..1])
        }
    }

    fn values(text: &str) -> Outcome<Vec<Value>> {
        let mut reader = Trickle(text.as_bytes());
        let mut scanner = Scanner::new(&mut reader);
        let mut values = Vec::new();
        while scanner.peek()?.is_some() {
            values.push(scanner.parse(|deserializer| Value::deserialize(deserializer))?);
        }
        Ok(values)
    }

    #[test]
    fn values_survive_being_split_anywhere() {
        let found =
            values("-12.5e1 [true, NaN, \"NaN \\\" 東京\", -Infinity]\n\u{1e}1234567").unwrap();
        assert_eq!(
            found,
            [
                json!(-125.0),
                json!([true, null, "NaN \" 東京", null]),
                json!(1_234_567)
            ]
        );
    }

    #[test]
    fn a_fault_has_its_place_in_the_whole_text() {
        let fault = format!("{:?}", values("[1]\n[2]\n[3] [4,\n  5 6]").unwrap_err());
        assert!(fault.contains("line 4, column 5"), "{fault}");
    }
}
