//! Reads XML as a stream, and small parts of it as trees.
//!
//! No entity is expanded but XML's own five, and nothing is fetched. Names match in any letter case
//! and under any prefix, as files that people have edited need.

use std::io::{BufRead, BufReader, Read, Take};

use compact_str::CompactString;
use quick_xml::escape::{escape, partial_escape};
use quick_xml::events::{BytesRef, BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::encoding::Encoding;
use super::text::{self, Text};
use crate::format::core::fault::{DAMAGED, Fault, Outcome, refuse};
use crate::format::core::input::{BUFFER_BYTES, Input, Seekable};
use crate::format::core::receiver::Receiver;

const MOST_DEPTH: usize = 128;
/// One run of text, or one tree, is held whole.
const MOST_BYTES: u64 = 256 << 20;
const MOST_ELEMENTS: usize = 2_000_000;
const MOST_ATTRIBUTES: usize = 256;
/// The element in which people write HTML without quoting it.
const HOLDS_HTML: &str = "description";

/// Opens the text in the encoding that its declaration names.
pub(crate) fn open(input: Input, out: &mut Receiver) -> Outcome<Text> {
    let head = String::from_utf8_lossy(&input.head).to_ascii_lowercase();
    let declaration = head.split_once("?>").map(|(start, _)| start);
    let label =
        declaration.and_then(|text| text.split_once("encoding")?.1.split(['"', '\'']).nth(1));
    // What can be read as ASCII is not UTF-16, whatever it says.
    let announced = label
        .filter(|label| !label.starts_with("utf"))
        .and_then(Encoding::from_label);
    text::open_announced(input, announced, out)
}

#[derive(Default)]
pub(crate) struct Element {
    /// With its prefix.
    pub name: CompactString,
    attributes: Vec<(CompactString, CompactString)>,
    /// Without the white space that only lays the file out.
    pub text: CompactString,
    pub children: Vec<Element>,
}

fn without_prefix(name: &str) -> &str {
    name.bytes()
        .rposition(|byte| byte == b':')
        .map_or(name, |colon| &name[colon + 1..])
}

impl Element {
    pub fn local_name(&self) -> &str {
        without_prefix(&self.name)
    }

    pub fn is(&self, name: &str) -> bool {
        self.local_name().eq_ignore_ascii_case(name)
    }

    pub fn is_among(&self, names: &[&str]) -> bool {
        let own = self.local_name();
        names.iter().any(|name| own.eq_ignore_ascii_case(name))
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        let found = self
            .attributes
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.as_str())
    }

    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.attributes
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Self> {
        self.children.iter().filter(move |child| child.is(name))
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.is(name))
    }
}

pub(crate) enum Token {
    /// An element that has just begun, as yet without its content.
    Start(Element),
    Text(CompactString),
    /// Text from a reference or a CDATA section, whose white space is meant.
    Quoted(CompactString),
    End,
}

pub(crate) struct Xml<'a> {
    reader: Reader<BufReader<Take<&'a mut Seekable>>>,
    buffer: Vec<u8>,
    start: u64,
    depth: usize,
    /// Of the tree that is being read.
    elements: usize,
    is_skipping: bool,
}

impl<'a> Xml<'a> {
    /// Runs `read` on the root element, and puts the line before any fault.
    pub fn read<T>(
        text: &'a mut Text,
        read: impl FnOnce(&mut Xml, Element) -> Outcome<T>,
    ) -> Outcome<T> {
        let start = text.start;
        let stream = BufReader::with_capacity(BUFFER_BYTES, text.rewind()?.take(MOST_BYTES));
        let mut reader = Reader::from_reader(stream);
        reader.config_mut().expand_empty_elements = true;
        reader.config_mut().allow_dangling_amp = true;
        let mut xml = Self {
            reader,
            buffer: Vec::new(),
            start,
            depth: 0,
            elements: 0,
            is_skipping: false,
        };

        let whole = || {
            let root = xml
                .child()?
                .ok_or("it holds no XML; copy or export it again")?;
            let found = read(&mut xml, root)?;
            match xml.child()? {
                Some(_) => {
                    refuse("more follows the end of the XML; give each document a file of its own")
                }
                None => Ok(found),
            }
        };
        whole().map_err(|fault| fault.at(format_args!("line {}", xml.line())))
    }

    /// Counts from the file's start, and so is only for a fault.
    fn line(self) -> usize {
        let length = self.reader.buffer_position();
        let stream = self.reader.into_inner().into_inner().into_inner();
        let _ = stream.seek(std::io::SeekFrom::Start(self.start));

        let mut before = BufReader::new(stream.take(length));
        let mut line = 1;
        while let Ok(chunk @ [_, ..]) = before.fill_buf() {
            line += memchr::memchr_iter(b'\n', chunk).count();
            let length = chunk.len();
            before.consume(length);
        }
        line
    }

    /// The next child of the open element, or none at its end. Text between them is passed over.
    /// The caller must read the child to its own end.
    pub fn child(&mut self) -> Outcome<Option<Element>> {
        loop {
            self.renew_allowance();
            match self.token()? {
                Token::Start(element) => return Ok(Some(element)),
                Token::End => return Ok(None),
                Token::Text(_) | Token::Quoted(_) => {}
            }
        }
    }

    /// Reads past the end of the open element.
    pub fn skip(&mut self) -> Outcome {
        let outer = self.depth.saturating_sub(1);
        self.is_skipping = true;
        while self.depth > outer {
            self.renew_allowance();
            self.token()?;
        }
        self.is_skipping = false;
        Ok(())
    }

    fn renew_allowance(&mut self) {
        self.reader.get_mut().get_mut().set_limit(MOST_BYTES);
        self.elements = 0;
    }

    /// The open element, with all that is in it.
    pub fn whole(&mut self, mut element: Element) -> Outcome<Element> {
        self.elements += 1;
        if self.elements > MOST_ELEMENTS {
            return refuse(format!(
                "one feature has more than {MOST_ELEMENTS} elements, which is the limit; split it"
            ));
        }

        // How much of the text is more than trailing white space.
        let mut meant = 0;
        loop {
            match self.token()? {
                Token::Start(child) if element.is(HOLDS_HTML) => {
                    self.push_markup(&child, &mut element.text)?;
                    meant = element.text.len();
                }
                Token::Start(child) => element.children.push(self.whole(child)?),
                Token::Text(text) => {
                    let text = if meant == 0 {
                        text.trim_ascii_start()
                    } else {
                        &text
                    };
                    if !text.trim_ascii_end().is_empty() {
                        meant = element.text.len() + text.trim_ascii_end().len();
                    }
                    element.text.push_str(text);
                }
                Token::Quoted(text) => {
                    element.text.push_str(&text);
                    meant = element.text.len();
                }
                Token::End => break,
            }
        }
        element.text.truncate(meant);
        Ok(element)
    }

    /// Spells the open element out again, as HTML.
    fn push_markup(&mut self, element: &Element, html: &mut CompactString) -> Outcome {
        html.extend(["<", &element.name]);
        for (name, value) in element.attributes() {
            html.extend([" ", name, "=\"", &*escape(value), "\""]);
        }
        html.push('>');

        let start = html.len();
        loop {
            match self.token()? {
                Token::Start(child) => self.push_markup(&child, html)?,
                Token::Text(text) | Token::Quoted(text) => html.push_str(&partial_escape(&*text)),
                Token::End => break,
            }
        }

        if html.len() == start {
            html.insert(start - 1, '/');
        } else {
            html.extend(["</", &element.name, ">"]);
        }
        Ok(())
    }

    /// The end of the file is one more [`Token::End`].
    pub fn token(&mut self) -> Outcome<Token> {
        loop {
            self.buffer.clear();
            let event = self.reader.read_event_into(&mut self.buffer);
            if self.reader.get_ref().get_ref().limit() == 0 {
                let limit = MOST_BYTES >> 20;
                return refuse(format!(
                    "one feature or text is larger than {limit} MB, which is the limit"
                ));
            }

            return Ok(match event.map_err(malformed)? {
                Event::Start(_) if self.depth == MOST_DEPTH => {
                    return refuse(format!(
                        "the XML is nested more than {MOST_DEPTH} deep, which is the limit"
                    ));
                }
                Event::Start(tag) => {
                    self.depth += 1;
                    Token::Start(if self.is_skipping {
                        Element::default()
                    } else {
                        begun(&tag)?
                    })
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    Token::End
                }
                Event::Eof if self.depth > 0 => {
                    return refuse(format!("the XML ends before it is complete; {DAMAGED}"));
                }
                Event::Eof => Token::End,
                Event::DocType(definition) if definition.xml10_content().contains("<!ENTITY") => {
                    return refuse(
                        "it defines XML entities, which are never expanded; save it again without its DOCTYPE",
                    );
                }
                _ if self.is_skipping => Token::Text(CompactString::default()),
                Event::Text(text) => Token::Text(text.xml10_content().into()),
                Event::CData(text) => Token::Quoted(text.xml10_content().into()),
                Event::GeneralRef(reference) => Token::Quoted(resolved(&reference)),
                _ => continue,
            });
        }
    }
}

fn begun(tag: &BytesStart) -> Outcome<Element> {
    let mut attributes = Vec::new();
    for attribute in tag.attributes().with_checks(false) {
        if attributes.len() == MOST_ATTRIBUTES {
            return refuse(format!(
                "an element has more than {MOST_ATTRIBUTES} attributes, which is the limit"
            ));
        }
        let attribute = attribute.map_err(|error| malformed(error.into()))?;
        if attribute.key.as_namespace_binding().is_some() {
            continue;
        }
        // Addresses often have a bare ampersand.
        let value = attribute
            .normalized_value(XmlVersion::Implicit1_0)
            .unwrap_or(attribute.value.clone());
        attributes.push((without_prefix(attribute.key.0).into(), value.into()));
    }
    Ok(Element {
        name: tag.name().0.into(),
        attributes,
        ..Element::default()
    })
}

/// A reference that XML does not define, such as HTML's `&nbsp;`, stays as it is written.
fn resolved(reference: &BytesRef) -> CompactString {
    let written = format!("&{};", reference.xml10_content());
    quick_xml::escape::unescape(&written).map_or(written.as_str().into(), Into::into)
}

fn malformed(error: quick_xml::Error) -> Fault {
    match error {
        quick_xml::Error::Io(error) => Fault::Io(error.kind().into()),
        other => {
            let cause: String = other.to_string().chars().take(200).collect();
            format!("this is not valid XML ({cause}); mend it there, or export it again").into()
        }
    }
}
