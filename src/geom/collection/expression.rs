//! The members of a collection by its `membershipExpression`.
//!
//! An expression can refer to those of other collections. Copying them in could double its size
//! with each one, so each becomes a *formula* of its own, which later formulas refer to by number.
//!
//! A reference to a collection that is still being read closes a cycle, and matches nothing. What
//! a collection in a cycle means thus depends on where the cycle was entered, and it gets a new
//! formula each time.

use std::rc::Rc;

use super::instance::Collection;
use super::pattern::Pattern;
use crate::decode::path_expression::parsed::{self, Operand, Step, evaluate};
use crate::error::{Error, ErrorKind, Location, Result};
use crate::stage::Prim;
use crate::types::{FastMap, FastSet, Path};

/// Bounds the steps that cycles add. Unfolding them can take exponential time.
const MOST_REPEATED_STEPS: usize = 10_000;

/// An expression with all that it refers to.
pub(super) struct Expression {
    patterns: Vec<Pattern>,
    /// Each refers only to earlier ones, and the last is the whole.
    formulas: Vec<Vec<Step<Term>>>,
}

#[derive(Clone, Copy)]
enum Term {
    Nothing,
    Pattern(usize),
    Formula(usize),
}

impl Expression {
    pub(super) fn read(collection: Collection<'_>) -> Result<Self> {
        let mut builder = Builder::default();
        builder.enter(collection)?;
        while builder.advance()? {}
        Ok(Self { patterns: builder.patterns, formulas: builder.formulas })
    }

    pub(super) fn contains(&self, prim: Prim<'_>) -> bool {
        let mut lineage = Vec::from_iter(prim.lineage().filter(|it| !it.is_root()));
        lineage.reverse();
        let matches = Vec::from_iter(self.patterns.iter().map(|it| it.matches(&lineage)));
        let mut results = Vec::with_capacity(self.formulas.len());
        for formula in &self.formulas {
            let result = evaluate(formula, |&term| match term {
                Term::Nothing => false,
                Term::Pattern(number) => matches[number],
                Term::Formula(number) => results[number],
            });
            results.push(result == Some(true));
        }
        results.pop() == Some(true)
    }
}

/// The expression of one collection, whose references have not been followed.
#[derive(Default)]
struct Source<'a> {
    steps: Vec<Step<SourceTerm<'a>>>,
    /// Where it is written, and the path of its attribute.
    place: Option<(Location, Path)>,
}

enum SourceTerm<'a> {
    Known(Term),
    Reference(Collection<'a>),
}

/// A collection that is being read.
struct Frame<'a> {
    collection: Collection<'a>,
    source: Rc<Source<'a>>,
    /// One step for each of the source's that has been read.
    formula: Vec<Step<Term>>,
    meets_cycle: bool,
}

#[derive(Default)]
struct Builder<'a> {
    patterns: Vec<Pattern>,
    formulas: Vec<Vec<Step<Term>>>,
    sources: FastMap<Collection<'a>, Rc<Source<'a>>>,
    /// The formulas that met no cycle.
    reusable: FastMap<Collection<'a>, usize>,
    stack: Vec<Frame<'a>>,
    on_stack: FastSet<Collection<'a>>,
    repeated_steps: usize,
}

impl<'a> Builder<'a> {
    fn enter(&mut self, collection: Collection<'a>) -> Result<()> {
        let source = if let Some(source) = self.sources.get(&collection) {
            self.repeated_steps += source.steps.len();
            if self.repeated_steps > MOST_REPEATED_STEPS {
                let message = format!(
                    "cycles of references between collections unfold to more than \
                     {MOST_REPEATED_STEPS} steps"
                );
                return Err(source.blame(Error::new(ErrorKind::Limit, message)));
            }
            source.clone()
        } else {
            let source = Rc::new(Source::read(&collection, &mut self.patterns)?);
            self.sources.insert(collection.clone(), source.clone());
            source
        };
        self.on_stack.insert(collection.clone());
        self.stack.push(Frame { collection, source, formula: Vec::new(), meets_cycle: false });
        Ok(())
    }

    /// Reads one step of the innermost collection, and says whether there is more to do.
    fn advance(&mut self) -> Result<bool> {
        let Some(frame) = self.stack.last_mut() else { return Ok(false) };
        let step = match frame.source.steps.get(frame.formula.len()) {
            Some(Step::Not) => Step::Not,
            Some(Step::And) => Step::And,
            Some(Step::Or) => Step::Or,
            Some(Step::Operand(SourceTerm::Known(term))) => Step::Operand(*term),
            Some(Step::Operand(SourceTerm::Reference(other))) => {
                if let Some(&number) = self.reusable.get(other) {
                    Step::Operand(Term::Formula(number))
                } else if self.on_stack.contains(other) {
                    frame.meets_cycle = true;
                    Step::Operand(Term::Nothing)
                } else {
                    let other = other.clone();
                    return self.enter(other).map(|()| true);
                }
            }
            None => {
                self.leave();
                return Ok(true);
            }
        };
        frame.formula.push(step);
        Ok(true)
    }

    /// Keeps the formula of the innermost collection, as the operand of the one that refers to it.
    fn leave(&mut self) {
        let Some(Frame { collection, formula, meets_cycle, .. }) = self.stack.pop() else { return };
        let number = self.formulas.len();
        self.formulas.push(formula);
        self.on_stack.remove(&collection);
        if !meets_cycle {
            self.reusable.insert(collection, number);
        }
        if let Some(outer) = self.stack.last_mut() {
            outer.formula.push(Step::Operand(Term::Formula(number)));
            outer.meets_cycle |= meets_cycle;
        }
    }
}

impl<'a> Source<'a> {
    /// Appends its patterns to `patterns`.
    fn read(collection: &Collection<'a>, patterns: &mut Vec<Pattern>) -> Result<Self> {
        let (prim, stage) = (collection.prim, collection.prim.stage());
        let Some(attribute) = prim.attribute(&collection.property("membershipExpression")) else {
            return Ok(Self::default());
        };
        let Some((text, location)) = attribute.authored_expression()? else {
            return Ok(Self::default());
        };
        let mut term = |operand| match operand {
            Operand::Pattern(pattern) => {
                patterns.push(Pattern::new(pattern, stage.schemas())?);
                Ok(SourceTerm::Known(Term::Pattern(patterns.len() - 1)))
            }
            Operand::Reference { path, name } => {
                let owner = match path {
                    "" => Some(prim),
                    path => path.parse().ok().and_then(|path| stage.prim(&path)),
                };
                let other = owner.map(|prim| Collection { prim, name: name.to_owned() });
                let other = other.filter(Collection::is_applied);
                Ok(other.map_or(SourceTerm::Known(Term::Nothing), SourceTerm::Reference))
            }
        };
        let source = Self { steps: Vec::new(), place: Some((location, attribute.path())) };
        let steps = parsed::parse(&text)
            .and_then(|steps| steps.into_iter().map(|step| step.try_map(&mut term)).collect());
        Ok(Self { steps: steps.map_err(|error| source.blame(error))?, ..source })
    }

    fn blame(&self, error: Error) -> Error {
        match &self.place {
            Some((location, path)) => error.at(location.clone()).with_subject(path),
            None => error,
        }
    }
}
