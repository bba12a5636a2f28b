//! Builds XML in which users' text stays text.

use std::fmt::Write as _;
use std::io::{self, Write};

use crate::crs::near;
use crate::format::core::target::Target;

pub(crate) const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

#[derive(Default)]
pub(crate) struct XmlText {
    text: String,
    any_forbidden: bool,
}

impl XmlText {
    /// Our own markup, as it is.
    pub fn markup(&mut self, markup: &str) -> &mut Self {
        self.text.push_str(markup);
        self
    }

    /// Good between tags and inside quotes. White space that a reader would drop or change is
    /// written as a reference.
    pub fn text(&mut self, text: &str) -> &mut Self {
        for (at, character) in text.char_indices() {
            match character {
                '&' => self.text.push_str("&amp;"),
                '<' => self.text.push_str("&lt;"),
                '>' => self.text.push_str("&gt;"),
                '"' => self.text.push_str("&quot;"),
                ' ' if at > 0 && at + 1 < text.len() => self.text.push(' '),
                ' ' | '\t' | '\n' | '\r' => drop(write!(self.text, "&#{};", u32::from(character))),
                '\0'..' ' | '\u{fffe}' | '\u{ffff}' => {
                    self.any_forbidden = true;
                    self.text.push(char::REPLACEMENT_CHARACTER);
                }
                other => self.text.push(other),
            }
        }
        self
    }

    /// Without an exponent, which XML's decimals do not have.
    pub fn number(&mut self, number: f64) -> &mut Self {
        let mut buffer = zmij::Buffer::new();
        match buffer.format(number) {
            digits if digits.contains('e') => self.markup(&number.to_string()),
            digits => self.markup(digits.strip_suffix(".0").unwrap_or(digits)),
        }
    }

    /// Between -180 and 180, as KML and GPX demand.
    pub fn longitude(&mut self, degrees: f64) -> &mut Self {
        self.number(if degrees.abs() > 180.0 {
            near(degrees, 0.0)
        } else {
            degrees
        })
    }

    pub fn open(&mut self, name: &str) -> &mut Self {
        self.markup("<").markup(name).markup(">")
    }

    pub fn close(&mut self, name: &str) -> &mut Self {
        self.markup("</").markup(name).markup(">")
    }

    pub fn element(&mut self, name: &str, text: &str) -> &mut Self {
        self.open(name).text(text).close(name)
    }

    /// Moves what has been built to the output.
    pub fn send(&mut self, out: &mut (impl Write + ?Sized)) -> io::Result<()> {
        out.write_all(self.text.as_bytes())?;
        self.text.clear();
        Ok(())
    }

    pub fn report(&self, target: &mut Target) {
        if self.any_forbidden {
            target.warn("XML cannot hold control characters, so they are written as \u{fffd}");
        }
    }
}
