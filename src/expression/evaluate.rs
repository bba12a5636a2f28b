//! Three-valued logic: a test of a null is neither true nor false, and so is its negation.
//!
//! These are SQL's rules, with `None` for unknown. A feature matches only if the whole is true. The
//! tree is walked once for each feature, and `and` and `or` stop at the first part that decides.

use std::cmp::Ordering;

use super::syntax::{Comparison, Condition, Operand};
use crate::layer::{Feature, Value};
use crate::words::composed;

/// An expression tied to the fields of one layer.
#[derive(Clone, Debug)]
pub(crate) struct Filter {
    pub(super) condition: Condition,
    pub(super) bindings: Vec<Binding>,
}

/// What a name stands for in one layer.
#[derive(Clone, Debug)]
pub(super) enum Binding {
    Field(usize),
    Constant(Value),
}

impl Filter {
    pub fn matches(&self, feature: &Feature) -> bool {
        self.truth(&self.condition, feature) == Some(true)
    }

    fn truth(&self, condition: &Condition, feature: &Feature) -> Option<bool> {
        match condition {
            Condition::Any(parts) => self.decided_by(true, parts, feature),
            Condition::All(parts) => self.decided_by(false, parts, feature),
            Condition::Not(inner) => self.truth(inner, feature).map(|truth| !truth),
            Condition::IsNull(operand) => Some(self.non_null(operand, feature).is_none()),
            Condition::IsTrue(operand) => self.non_null(operand, feature)?.as_bool(),
            Condition::Compare(left, comparison, right) => {
                let left = self.non_null(left, feature)?;
                let right = self.non_null(right, feature)?;
                comparison.holds(order(left, right))
            }
            Condition::Like {
                text,
                pattern,
                any_case,
            } => {
                let text = self.non_null(text, feature)?.to_text();
                let text = if *any_case { text.to_lowercase() } else { text };
                let characters: Vec<_> = composed(&text).chars().collect();
                Some(is_like(&characters, pattern))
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

    fn non_null<'a>(&'a self, operand: &'a Operand, feature: &'a Feature) -> Option<&'a Value> {
        let value = self.value(operand, feature);
        if value.is_null() { None } else { Some(value) }
    }

    fn value<'a>(&'a self, operand: &'a Operand, feature: &'a Feature) -> &'a Value {
        match operand {
            Operand::Constant(value) => value,
            Operand::Name(index) => match &self.bindings[*index] {
                Binding::Field(field) => feature.value(*field),
                Binding::Constant(value) => value,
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
    match (left, right) {
        (Value::Text(left), Value::Text(right)) => Some(composed(left).cmp(&composed(right))),
        (Value::Bool(_), _) | (_, Value::Bool(_)) => Some(left.as_bool()?.cmp(&right.as_bool()?)),
        // Integers are compared as such, since a real cannot tell large neighbours apart.
        _ => match (integer(left), integer(right)) {
            (Some(left), Some(right)) => Some(left.cmp(&right)),
            _ => left.as_number()?.partial_cmp(&right.as_number()?),
        },
    }
}

fn integer(value: &Value) -> Option<i64> {
    match value {
        Value::Integer(number) => Some(*number),
        Value::Text(text) => text.trim().parse().ok(),
        _ => None,
    }
}

/// `%` stands for any run of characters and `_` for one. Only the last `%` is ever retried, so time
/// stays quadratic.
fn is_like(text: &[char], pattern: &[char]) -> bool {
    let mut in_text = 0;
    let mut in_pattern = 0;
    // Where to go on after a mismatch, with the last `%` taking one more character.
    let mut retry = None;

    while in_text < text.len() {
        match (pattern.get(in_pattern), retry) {
            (Some('%'), _) => {
                in_pattern += 1;
                retry = Some((in_text + 1, in_pattern));
            }
            (Some(&wanted), _) if wanted == '_' || wanted == text[in_text] => {
                in_text += 1;
                in_pattern += 1;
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
