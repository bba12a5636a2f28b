//! Splits a condition into words, constants and signs.

use crate::layer::Value;

const SIGNS: [&str; 14] = [
    "<=", ">=", "<>", "!=", "==", "&&", "||", "=", "<", ">", "!", "(", ")", ",",
];

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// A keyword or a field's name.
    Word(String),
    /// In double quotes or backticks.
    Quoted(String),
    Constant(Value),
    Sign(&'static str),
}

/// Each token with the text that it was made from.
pub(super) fn split(source: &str) -> Result<Vec<(Token, &str)>, String> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();
    while let Some(first) = rest.chars().next() {
        let (token, length) =
            if let Some(sign) = SIGNS.into_iter().find(|sign| rest.starts_with(sign)) {
                (Token::Sign(sign), sign.len())
            } else if matches!(first, '\'' | '"' | '`') {
                let (text, length) = quoted(rest, first)?;
                (
                    if first == '\'' {
                        Token::Constant(Value::Text(text.into()))
                    } else {
                        Token::Quoted(text)
                    },
                    length,
                )
            } else if first.is_ascii_digit() || matches!(first, '-' | '+' | '.') {
                number(rest)?
            } else {
                let is_part = |c: char| {
                    c.is_alphanumeric()
                        || matches!(c, '_' | ':' | '.')
                        || !(c.is_ascii() || c.is_whitespace())
                };
                match rest.find(|c| !is_part(c)).unwrap_or(rest.len()) {
                    0 => {
                        return Err(format!(
                            "\"{first}\" has no meaning here; put a field name that holds it in \
                             double quotes"
                        ));
                    }
                    length => (Token::Word(rest[..length].into()), length),
                }
            };
        tokens.push((token, &rest[..length]));
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

/// The text between the quotes, in which a doubled quote stands for one, and the length with the
/// quotes.
fn quoted(source: &str, quote: char) -> Result<(String, usize), String> {
    let mut text = String::new();
    let mut chars = source.char_indices().skip(1).peekable();
    while let Some((offset, c)) = chars.next() {
        if c == quote && chars.next_if(|(_, next)| *next == quote).is_none() {
            return Ok((text, offset + 1));
        }
        text.push(c);
    }
    Err(format!("a closing {quote} is missing"))
}

fn number(source: &str) -> Result<(Token, usize), String> {
    let mut previous = 'e';
    let ends = |c: char| {
        let is_sign = matches!(c, '-' | '+') && matches!(previous, 'e' | 'E');
        previous = c;
        !(c.is_alphanumeric() || matches!(c, '.' | '_') || is_sign)
    };
    let text = &source[..source.find(ends).unwrap_or(source.len())];
    let digits = text.replace('_', "");
    let real = || {
        digits
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
            .map(Value::Real)
    };
    let value = digits.parse().ok().map(Value::Integer).or_else(real);
    let value = value.ok_or(format!(
        "{text} is not a number; put text in single quotes and a field in double quotes"
    ))?;
    Ok((Token::Constant(value), text.len()))
}
