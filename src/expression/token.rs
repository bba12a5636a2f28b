//! Splits a condition into words, constants and signs.
//!
//! One pass, in which the first character decides the kind of each token. Quotes are as in SQL:
//! single for text, double or backticks for a field, and doubled to stand for themselves.

use crate::layer::Value;

/// The longer come first, so that `<=` is not read as `<` and `=`.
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
    /// `{FIELD}`, which stands for a value of an atlas's page.
    Placeholder,
}

/// Each token with the text that it was made from.
pub(super) fn split(source: &str) -> Result<Vec<(Token, &str)>, String> {
    let mut tokens = Vec::new();
    let mut rest = source.trim_start();
    while let Some(first) = rest.chars().next() {
        let (token, length) = next_token(rest, first)?;
        tokens.push((token, &rest[..length]));
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

/// The token at the start of `source`, whose first character is `first`, and its length in bytes.
fn next_token(source: &str, first: char) -> Result<(Token, usize), String> {
    if let Some(sign) = SIGNS.into_iter().find(|sign| source.starts_with(sign)) {
        return Ok((Token::Sign(sign), sign.len()));
    }

    match first {
        '\'' => {
            let (text, length) = quoted(source, first)?;
            Ok((Token::Constant(Value::Text(text.into())), length))
        }
        '"' | '`' => {
            let (text, length) = quoted(source, first)?;
            Ok((Token::Quoted(text), length))
        }
        '{' => match source.find('}') {
            Some(end) => Ok((Token::Placeholder, end + 1)),
            None => Err("a closing } is missing".into()),
        },
        '0'..='9' | '-' | '+' | '.' => number(source),
        _ if is_word_character(first) => {
            let length = source
                .find(|c| !is_word_character(c))
                .unwrap_or(source.len());
            Ok((Token::Word(source[..length].into()), length))
        }
        _ => Err(format!(
            "\"{first}\" has no meaning here; put a field name that holds it in double quotes"
        )),
    }
}

/// Field names come in any script, and with colons and dots, as in `name:de`.
fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | ':' | '.') || !(c.is_ascii() || c.is_whitespace())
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
    // A sign belongs to the number at its start and after an exponent's `e`. Letters are taken in
    // too, so that `5km` is refused whole.
    let mut previous = 'e';
    let ends = |c: char| {
        let is_sign = matches!(c, '-' | '+') && matches!(previous, 'e' | 'E');
        previous = c;
        !(c.is_alphanumeric() || matches!(c, '.' | '_') || is_sign)
    };
    let text = &source[..source.find(ends).unwrap_or(source.len())];

    let digits = text.replace('_', "");
    let value = if let Ok(integer) = digits.parse() {
        Value::Integer(integer)
    } else if let Ok(real) = digits.parse::<f64>()
        && real.is_finite()
    {
        Value::Real(real)
    } else {
        return Err(format!(
            "{text} is not a number; put text in single quotes and a field in double quotes"
        ));
    };
    Ok((Token::Constant(value), text.len()))
}
