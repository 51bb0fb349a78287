//! An expression in the form in which it is evaluated: a list of steps, operands first.
//!
//! `/A - ~/B` is `/A`, `/B`, *not*, *not*, *and*. A list is evaluated and dropped with no
//! recursion, however long the expression is.

use super::infix::{self, Operator};
use super::operands::operand_length;
use super::predicate::{self, Logic, OR};
pub(crate) use super::predicate::{Argument, Call};
use super::reader::Reader;
use super::{DIFFERENCE, INTERSECTION};
use crate::Result;

/// An operand, or an operator that takes the results of the steps before it.
#[derive(Debug)]
pub(crate) enum Step<T> {
    Operand(T),
    Not,
    And,
    Or,
}

#[derive(Debug)]
pub(crate) enum Operand<'t> {
    Pattern(Pattern<'t>),
    /// `%/Set:lights`. The path is empty for a collection of the same prim.
    Reference {
        path: &'t str,
        name: &'t str,
    },
}

/// `/Set//Chair*/{isa:Mesh}`.
#[derive(Debug)]
pub(crate) struct Pattern<'t> {
    /// The elements before, between and after its `//`. The first and the last may be empty.
    pub(crate) segments: Vec<Vec<Element<'t>>>,
    /// Whether it starts at the root and does not end in a property.
    pub(crate) selects_prims: bool,
}

/// What one name of a path has to be like. Either part may be empty.
#[derive(Debug)]
pub(crate) struct Element<'t> {
    pub(crate) glob: &'t str,
    pub(crate) predicate: Vec<Step<Call>>,
}

/// Reads an expression that has been normalized. Its paths may have been anchored and mapped
/// since, so they can hold any name of a prim. An empty expression has no steps.
pub(crate) fn parse(text: &str) -> Result<Vec<Step<Operand<'_>>>> {
    if text.is_empty() { Ok(Vec::new()) } else { expression(&mut Reader::new(text)) }
}

fn expression<'t>(reader: &mut Reader<'t>) -> Result<Vec<Step<Operand<'t>>>> {
    infix::chain(reader, operand, super::operator, |mut steps, operator, mut right| {
        steps.append(&mut right);
        match operator {
            DIFFERENCE => steps.extend([Step::Not, Step::And]),
            INTERSECTION => steps.push(Step::And),
            _ => steps.push(Step::Or),
        }
        steps
    })
}

fn operand<'t>(reader: &mut Reader<'t>) -> Result<Vec<Step<Operand<'t>>>> {
    reader.skip_spaces();
    let is_complement = reader.eat("~");
    let mut steps = if reader.eat("(") {
        reader.group(expression)?
    } else {
        let text = reader.take(operand_length(reader.rest()));
        vec![Step::Operand(match text.strip_prefix('%') {
            Some(reference) => {
                let (path, name) = reference.split_once(':').unwrap_or((reference, ""));
                Operand::Reference { path, name }
            }
            None => Operand::Pattern(pattern(text)?),
        })]
    };
    steps.extend(is_complement.then_some(Step::Not));
    Ok(steps)
}

fn pattern(text: &str) -> Result<Pattern<'_>> {
    let mut reader = Reader::new(text);
    let (mut segments, mut segment) = (Vec::new(), Vec::new());
    let mut selects_prims = text.starts_with('/');
    while !reader.rest().is_empty() {
        if reader.eat("//") {
            segments.push(std::mem::take(&mut segment));
        } else if reader.eat(".") {
            selects_prims = false;
        } else if !reader.eat("/") {
            let rest = reader.rest();
            let glob = reader.take(rest.find(['/', '.', '{']).unwrap_or(rest.len()));
            let mut predicate = Vec::new();
            if reader.eat("{") {
                predicate = predicate::predicate(&mut reader)?;
                reader.expect("}")?;
            }
            segment.push(Element { glob, predicate });
        }
    }
    segments.push(segment);
    Ok(Pattern { segments, selects_prims })
}

impl Logic for Vec<Step<Call>> {
    fn call(call: Call) -> Self {
        vec![Step::Operand(call)]
    }

    fn negated(mut self, times: usize) -> Self {
        self.extend((times % 2 == 1).then_some(Step::Not));
        self
    }

    fn combine(mut self, operator: Operator, mut right: Self) -> Self {
        self.append(&mut right);
        self.push(if operator == OR { Step::Or } else { Step::And });
        self
    }
}

impl<T> Step<T> {
    /// The same step, with what `convert` makes of its operand.
    pub(crate) fn try_map<U>(self, convert: impl FnOnce(T) -> Result<U>) -> Result<Step<U>> {
        Ok(match self {
            Self::Operand(operand) => Step::Operand(convert(operand)?),
            Self::Not => Step::Not,
            Self::And => Step::And,
            Self::Or => Step::Or,
        })
    }
}

/// The result of `steps`, given that of each operand. `None` if there are no steps.
pub(crate) fn evaluate<T>(steps: &[Step<T>], mut test: impl FnMut(&T) -> bool) -> Option<bool> {
    let mut results: Vec<bool> = Vec::new();
    for step in steps {
        let result = match step {
            Step::Operand(operand) => test(operand),
            Step::Not => !results.pop()?,
            Step::And => results.pop()? & results.pop()?,
            Step::Or => results.pop()? | results.pop()?,
        };
        results.push(result);
    }
    results.pop()
}
