//! The syntax tree of a condition.

use crate::layer::Value;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Condition {
    Any(Vec<Condition>),
    All(Vec<Condition>),
    Not(Box<Condition>),
    Compare(Operand, Comparison, Operand),
    Like {
        text: Operand,
        pattern: Vec<char>,
        any_case: bool,
    },
    IsNull(Operand),
    /// An operand that stands alone, as in `capital and not coastal`.
    IsTrue(Operand),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Operand {
    /// An index into the expression's list of names.
    Name(usize),
    Constant(Value),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Name {
    pub text: String,
    /// In `name = "Bern"` people mean text, though SQL reads a field. It is text unless such a
    /// field exists.
    pub may_be_text: bool,
}
