//! A recursive-descent parser: `or` binds loosest, then `and`, then `not`, then the tests.
//!
//! ```text
//! disjunction = conjunction {"or" conjunction}
//! conjunction = factor {"and" factor}
//! factor      = "not" factor | "(" disjunction ")" | predicate
//! predicate   = operand [comparison operand | "is" ["not"] "null" | ["not"] test]
//! test        = "in" "(" operand {"," operand} ")" | "between" operand "and" operand
//!             | ("like" | "ilike") pattern
//! ```
//!
//! It looks one token ahead and never goes back. `in` and `between` become plain comparisons.
//! There is no arithmetic, and there are no functions.

use super::syntax::{Comparison, Condition, Name, Operand};
use super::token::{Token, split};
use crate::layer::Value;

/// Parsing and evaluation recurse, so the depth is bounded to keep them within the stack.
const MOST_NESTING: usize = 64;
/// Words that name a field only in quotes.
const KEYWORDS: [&str; 8] = ["and", "or", "not", "in", "is", "like", "ilike", "between"];

type Parsed<T> = Result<T, String>;

struct Parser<'a> {
    tokens: Vec<(Token, &'a str)>,
    next: usize,
    names: Vec<Name>,
}

pub(super) fn parse(source: &str) -> Parsed<(Condition, Vec<Name>)> {
    let mut parser = Parser {
        tokens: split(source)?,
        next: 0,
        names: Vec::new(),
    };
    let condition = parser.disjunction(0)?;
    if parser.next < parser.tokens.len() {
        return Err(parser.expected("\"and\", \"or\" or the end"));
    }
    Ok((condition, parser.names))
}

impl Parser<'_> {
    fn expected(&self, what: &str) -> String {
        match self.tokens.get(self.next) {
            Some((_, found)) => format!("expected {what}, but found {found}"),
            None => format!(
                "expected {what} at its end; a condition looks like population >= 10000 and kind \
                 = 'town'"
            ),
        }
    }

    /// Takes the next token if it is one of these keywords or signs.
    fn take(&mut self, spellings: &[&str]) -> bool {
        let found = self.tokens.get(self.next).is_some_and(|(token, text)| {
            matches!(token, Token::Word(_) | Token::Sign(_))
                && spellings.iter().any(|s| text.eq_ignore_ascii_case(s))
        });
        if found {
            self.next += 1;
        }
        found
    }

    fn require(&mut self, spelling: &str) -> Parsed<()> {
        if self.take(&[spelling]) {
            Ok(())
        } else {
            Err(self.expected(&format!("\"{spelling}\"")))
        }
    }

    fn list(
        &mut self,
        separators: &[&str],
        item: impl Fn(&mut Self) -> Parsed<Condition>,
    ) -> Parsed<Vec<Condition>> {
        let mut items = vec![item(self)?];
        while self.take(separators) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn disjunction(&mut self, depth: usize) -> Parsed<Condition> {
        let parts = self.list(&["or", "||"], |parser| parser.conjunction(depth))?;
        Ok(Condition::Any(parts))
    }

    fn conjunction(&mut self, depth: usize) -> Parsed<Condition> {
        let parts = self.list(&["and", "&&"], |parser| parser.factor(depth))?;
        Ok(Condition::All(parts))
    }

    fn factor(&mut self, depth: usize) -> Parsed<Condition> {
        if depth > MOST_NESTING {
            Err(format!("it is nested more than {MOST_NESTING} deep"))
        } else if self.take(&["not", "!"]) {
            Ok(Condition::Not(self.factor(depth + 1)?.into()))
        } else if self.take(&["("]) {
            let inner = self.disjunction(depth + 1)?;
            self.require(")")?;
            Ok(inner)
        } else {
            self.predicate()
        }
    }

    fn predicate(&mut self) -> Parsed<Condition> {
        let left = self.operand(false)?;
        if let Some(comparison) = self.comparison() {
            return self.compare(&left, comparison);
        }

        let is = self.take(&["is"]);
        let negated = self.take(&["not"]);
        let condition = if is {
            self.require("null")?;
            Condition::IsNull(left)
        } else if self.take(&["in"]) {
            self.require("(")?;
            let choices = self.list(&[","], |parser| parser.compare(&left, Comparison::Equal))?;
            self.require(")")?;
            Condition::Any(choices)
        } else if self.take(&["between"]) {
            let low = self.compare(&left, Comparison::GreaterOrEqual)?;
            self.require("and")?;
            Condition::All(vec![low, self.compare(&left, Comparison::LessOrEqual)?])
        } else if self.take(&["like"]) {
            self.like(left, false)?
        } else if self.take(&["ilike"]) {
            self.like(left, true)?
        } else if negated {
            return Err(self.expected("\"in\", \"like\" or \"between\""));
        } else {
            Condition::IsTrue(left)
        };

        Ok(if negated {
            Condition::Not(condition.into())
        } else {
            condition
        })
    }

    fn comparison(&mut self) -> Option<Comparison> {
        let signs: [(&[&str], _); 6] = [
            (&["=", "=="], Comparison::Equal),
            (&["!=", "<>"], Comparison::NotEqual),
            (&["<"], Comparison::Less),
            (&["<="], Comparison::LessOrEqual),
            (&[">"], Comparison::Greater),
            (&[">="], Comparison::GreaterOrEqual),
        ];
        signs
            .into_iter()
            .find(|(spellings, _)| self.take(spellings))
            .map(|(_, comparison)| comparison)
    }

    fn compare(&mut self, left: &Operand, comparison: Comparison) -> Parsed<Condition> {
        let follows_a_field = matches!(left, Operand::Name(_));
        let right = self.operand(follows_a_field)?;
        Ok(Condition::Compare(left.clone(), comparison, right))
    }

    fn like(&mut self, text: Operand, any_case: bool) -> Parsed<Condition> {
        let pattern = match self.tokens.get(self.next) {
            Some((Token::Constant(Value::Text(pattern)), _)) => pattern.as_str(),
            Some((Token::Quoted(pattern), _)) => pattern,
            Some((Token::Placeholder, _)) => "",
            _ => return Err(self.expected("a pattern such as 'San %'")),
        };

        let pattern = crate::words::composed(pattern);
        let pattern = if any_case {
            pattern.to_lowercase().chars().collect()
        } else {
            pattern.chars().collect()
        };
        self.next += 1;
        Ok(Condition::Like {
            text,
            pattern,
            any_case,
        })
    }

    fn operand(&mut self, follows_a_field: bool) -> Parsed<Operand> {
        let operand = match self.tokens.get(self.next) {
            Some((Token::Placeholder, _)) => Some(Operand::Constant(Value::Null)),
            Some((Token::Constant(value), _)) => Some(Operand::Constant(value.clone())),
            Some((Token::Quoted(text), source)) => {
                let may_be_text = follows_a_field && source.starts_with('"');
                Some(add_name(&mut self.names, text, may_be_text))
            }
            Some((Token::Word(word), _)) => match word.to_ascii_lowercase().as_str() {
                "true" => Some(Operand::Constant(Value::Bool(true))),
                "false" => Some(Operand::Constant(Value::Bool(false))),
                "null" => {
                    return Err("nothing equals null; write \"is null\" or \"is not null\"".into());
                }
                keyword if KEYWORDS.contains(&keyword) => None,
                _ => Some(add_name(&mut self.names, word, false)),
            },
            _ => None,
        };

        let operand = operand.ok_or_else(|| self.expected("a field or a value"))?;
        self.next += 1;
        Ok(operand)
    }
}

fn add_name(names: &mut Vec<Name>, text: &str, may_be_text: bool) -> Operand {
    names.push(Name {
        text: text.into(),
        may_be_text,
    });
    Operand::Name(names.len() - 1)
}
