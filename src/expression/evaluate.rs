//! Three-valued logic: a test of a null is neither true nor false, and so is its negation.

use std::cmp::Ordering;

use super::syntax::{Comparison, Condition, Operand};
use crate::layer::{Feature, Value};
use crate::words::composed;

/// An expression tied to the fields of one layer.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    pub(super) condition: Condition,
    pub(super) meanings: Vec<Meaning>,
}

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Field(usize),
    Constant(Value),
}

impl Filter {
    pub fn matches(&self, feature: &Feature) -> bool {
        self.truth(&self.condition, feature) == Some(true)
    }

    fn truth(&self, condition: &Condition, feature: &Feature) -> Option<bool> {
        let present = |operand| Some(self.value(operand, feature)).filter(|value| !value.is_null());
        match condition {
            Condition::Any(parts) => self.decided_by(true, parts, feature),
            Condition::All(parts) => self.decided_by(false, parts, feature),
            Condition::Not(inner) => self.truth(inner, feature).map(|truth| !truth),
            Condition::IsNull(operand) => Some(present(operand).is_none()),
            Condition::IsTrue(operand) => present(operand)?.as_bool(),
            Condition::Compare(left, comparison, right) => {
                comparison.holds(order(present(left)?, present(right)?))
            }
            Condition::Like {
                text,
                pattern,
                any_case,
            } => {
                let text = present(text)?.to_text();
                let text = if *any_case { text.to_lowercase() } else { text };
                Some(is_like(
                    &composed(&text).chars().collect::<Vec<_>>(),
                    pattern,
                ))
            }
        }
    }

    /// One part with the `decisive` value settles the whole.
    fn decided_by(&self, decisive: bool, parts: &[Condition], feature: &Feature) -> Option<bool> {
        let mut result = Some(!decisive);
        for part in parts {
            match self.truth(part, feature) {
                Some(truth) if truth == decisive => return Some(decisive),
                Some(_) => {}
                None => result = None,
            }
        }
        result
    }

    fn value<'a>(&'a self, operand: &'a Operand, feature: &'a Feature) -> &'a Value {
        match operand {
            Operand::Constant(value) => value,
            Operand::Name(index) => match &self.meanings[*index] {
                Meaning::Field(field) => feature.value(*field),
                Meaning::Constant(value) => value,
            },
        }
    }
}

impl Comparison {
    /// Values that have no order, such as a word and a number, are unequal and no more.
    fn holds(self, order: Option<Ordering>) -> Option<bool> {
        match self {
            Self::Equal => Some(order == Some(Ordering::Equal)),
            Self::NotEqual => Some(order != Some(Ordering::Equal)),
            Self::Less => order.map(Ordering::is_lt),
            Self::LessOrEqual => order.map(Ordering::is_le),
            Self::Greater => order.map(Ordering::is_gt),
            Self::GreaterOrEqual => order.map(Ordering::is_ge),
        }
    }
}

fn order(left: &Value, right: &Value) -> Option<Ordering> {
    // Integers are compared as such, since a real cannot tell large neighbours apart.
    let integer = |value: &Value| match value {
        Value::Integer(number) => Some(*number),
        Value::Text(text) => text.trim().parse().ok(),
        _ => None,
    };
    match (left, right) {
        (Value::Text(left), Value::Text(right)) => Some(composed(left).cmp(&composed(right))),
        (Value::Bool(_), _) | (_, Value::Bool(_)) => Some(left.as_bool()?.cmp(&right.as_bool()?)),
        _ => match (integer(left), integer(right)) {
            (Some(left), Some(right)) => Some(left.cmp(&right)),
            _ => left.as_number()?.partial_cmp(&right.as_number()?),
        },
    }
}

/// `%` stands for any run of characters and `_` for one. Only the last `%` is ever retried, so time
/// stays quadratic.
fn is_like(text: &[char], pattern: &[char]) -> bool {
    let (mut in_text, mut in_pattern) = (0, 0);
    let mut retry = None;
    while in_text < text.len() {
        match (pattern.get(in_pattern), retry) {
            (Some('%'), _) => {
                in_pattern += 1;
                retry = Some((in_text + 1, in_pattern));
            }
            (Some(&wanted), _) if wanted == '_' || wanted == text[in_text] => {
                (in_text, in_pattern) = (in_text + 1, in_pattern + 1);
            }
            (_, Some(start)) => {
                (in_text, in_pattern) = start;
                retry = Some((in_text + 1, in_pattern));
            }
            (_, None) => return false,
        }
    }
    pattern[in_pattern..].iter().all(|wanted| *wanted == '%')
}
