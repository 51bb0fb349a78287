//! Operators between operands, which expressions and their predicates both have.

use super::reader::Reader;
use crate::Result;

/// A left-associative operator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Operator {
    /// How it is written out, with its spaces.
    pub(super) text: &'static str,
    /// The higher, the tighter it binds.
    pub(super) binding: u8,
}

impl Operator {
    pub(super) fn sign(self) -> &'static str {
        self.text.trim()
    }
}

/// Text that knows when it needs parentheses.
pub(super) struct Phrase {
    text: String,
    /// That of its loosest operator.
    binding: u8,
}

const TIGHTEST: u8 = u8::MAX;

impl Phrase {
    pub(super) fn atom(text: String) -> Self {
        Self { text, binding: TIGHTEST }
    }

    pub(super) fn prefixed(self, prefix: &str) -> Self {
        Self::atom(prefix.to_owned() + &self.binding_at_least(TIGHTEST))
    }

    pub(super) fn join(self, operator: Operator, right: Self) -> Self {
        let left = self.binding_at_least(operator.binding);
        let text = left + operator.text + &right.binding_at_least(operator.binding + 1);
        Self { text, binding: operator.binding }
    }

    pub(super) fn into_text(self) -> String {
        self.text
    }

    fn binding_at_least(self, binding: u8) -> String {
        if self.binding < binding { format!("({})", self.text) } else { self.text }
    }
}

/// Reads operands for as long as an operator follows, and combines the tightest pairs first.
pub(super) fn chain<'t, T>(
    reader: &mut Reader<'t>,
    operand: impl Fn(&mut Reader<'t>) -> Result<T>,
    operator: fn(&mut Reader<'_>) -> Option<Operator>,
    combine: fn(T, Operator, T) -> T,
) -> Result<T> {
    let mut waiting: Vec<(T, Operator)> = Vec::new();
    loop {
        let mut right = operand(reader)?;
        let next = operator(reader);
        let binding = next.map_or(0, |next| next.binding);
        while let Some((left, earlier)) = waiting.pop_if(|(_, it)| it.binding >= binding) {
            right = combine(left, earlier, right);
        }
        match next {
            Some(next) => waiting.push((right, next)),
            None => return Ok(right),
        }
    }
}
