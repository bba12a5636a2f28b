//! The syntax of WKT, which all its versions share: a tree of keywords with words and numbers.
//!
//! Read by recursive descent in one pass, with slices of the text in place of copies. The grammar
//! is that of OGC 01-009 and ISO 19162, taken leniently: either kind of bracket closes a node, and
//! a doubled quote splits a word in two.

use super::code::Code;

/// The parser recurses, so the depth is bounded. A real CRS nests about half as deep.
const MOST_NESTING: usize = 16;

/// `KEYWORD[word, ..., child, ...]`
pub(super) struct Node<'a> {
    pub keyword: &'a str,
    /// The node's whole text, from its keyword to its closing bracket.
    pub source: &'a str,
    pub words: Vec<&'a str>,
    pub children: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    /// Reads the node at the start of the text.
    pub fn parse(text: &'a str, depth: usize) -> Result<Self, String> {
        let malformed = || String::from("its WKT is malformed or cut short");
        if depth > MOST_NESTING {
            return Err(format!("its WKT is nested more than {MOST_NESTING} deep"));
        }

        let (keyword, mut rest) = text.split_once(['[', '(']).ok_or_else(malformed)?;
        let mut words = Vec::new();
        let mut children = Vec::new();

        loop {
            rest = rest.trim_start_matches(|c: char| c == ',' || c.is_whitespace());
            if let Some(after) = rest.strip_prefix([']', ')']) {
                return Ok(Self {
                    keyword: keyword.trim(),
                    source: &text[..text.len() - after.len()],
                    words,
                    children,
                });
            } else if let Some(quoted) = rest.strip_prefix('"') {
                let (word, after) = quoted.split_once('"').ok_or_else(malformed)?;
                words.push(word);
                rest = after;
            } else {
                let end = rest.find([',', '[', '(', ']', ')']).ok_or_else(malformed)?;
                if rest[end..].starts_with(['[', '(']) {
                    let child = Self::parse(rest, depth + 1)?;
                    rest = &rest[child.source.len()..];
                    children.push(child);
                } else {
                    words.push(rest[..end].trim());
                    rest = &rest[end..];
                }
            }
        }
    }

    pub fn is(&self, keywords: &[&str]) -> bool {
        keywords
            .iter()
            .any(|keyword| self.keyword.eq_ignore_ascii_case(keyword))
    }

    pub fn child(&self, keywords: &[&str]) -> Option<&Self> {
        self.children.iter().find(|child| child.is(keywords))
    }

    pub fn children_named(&self, keywords: &[&str]) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.is(keywords))
    }

    /// This node or the first below it that has one of the keywords.
    pub fn find(&self, keywords: &[&str]) -> Option<&Self> {
        if self.is(keywords) {
            Some(self)
        } else {
            self.children.iter().find_map(|child| child.find(keywords))
        }
    }

    pub fn name(&self) -> &'a str {
        self.words.first().copied().unwrap_or_default()
    }

    pub fn value(&self) -> Option<f64> {
        self.words.get(1)?.parse().ok()
    }

    pub fn code(&self) -> Option<Code> {
        Code::parse(&self.child(&["AUTHORITY", "ID"])?.words.get(..2)?.join(":"))
    }
}

/// A name without the case and punctuation in which the dialects of WKT differ.
pub(super) fn plain(name: &str) -> String {
    name.chars()
        .filter(char::is_ascii_alphanumeric)
        .map(|letter| letter.to_ascii_lowercase())
        .collect()
}
