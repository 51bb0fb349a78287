//! Path expressions: `/World//{isa:Mesh} - %_`.
//!
//! OpenUSD keeps the parsed form of an expression and not its text, so the value of a
//! `pathExpression` is that form written out again.

mod infix;
pub(crate) mod operands;
#[cfg(feature = "stage")]
pub(crate) mod parsed;
mod pattern;
mod predicate;
mod readable;
mod reader;
#[cfg(test)]
mod tests;

use self::infix::{Operator, Phrase};
pub(crate) use self::readable::readable_at;
use self::reader::Reader;
use crate::{Path, Result};

const DIFFERENCE: Operator = Operator { text: " - ", binding: 1 };
const INTERSECTION: Operator = Operator { text: " & ", binding: 2 };
const UNION: Operator = Operator { text: " + ", binding: 3 };
const IMPLIED_UNION: Operator = Operator { text: " ", binding: 4 };

/// Checks an expression and spells it as OpenUSD does. With an `anchor`, relative patterns and
/// references start from the prim that it names or belongs to.
///
/// The error has no place: the caller knows where the text stands.
pub(crate) fn normalize(text: &str, anchor: Option<&Path>) -> Result<String> {
    spell(Reader::new(text), anchor)
}

/// As [`normalize`], but predicates stay as they are. OpenUSD spells `true` as `1`, which is not
/// the same to every predicate.
#[cfg(feature = "stage")]
pub(crate) fn normalize_paths(text: &str, anchor: Option<&Path>) -> Result<String> {
    let mut reader = Reader::new(text);
    reader.copies_predicates = true;
    spell(reader, anchor)
}

fn spell(mut reader: Reader<'_>, anchor: Option<&Path>) -> Result<String> {
    if reader.rest().is_empty() {
        return Ok(String::new());
    }
    let set = expression(&mut reader, anchor.map(Path::prim_path).as_ref())?;
    reader.skip_spaces();
    // OpenUSD reads one line, and ignores any others.
    if !(reader.rest().is_empty() || reader.eat("\n") || reader.eat("\r\n")) {
        return Err(reader.unexpected("an operator"));
    }
    Ok(match set {
        Set::Nothing => String::new(),
        Set::Everything => "//".to_owned(),
        Set::Only(phrase) => phrase.into_text(),
        Set::AllBut(phrase) => phrase.prefixed("~").into_text(),
    })
}

/// What an expression matches, in as much detail as OpenUSD's simplifications need.
enum Set {
    Nothing,
    Everything,
    Only(Phrase),
    AllBut(Phrase),
}

impl Set {
    fn complement(self) -> Self {
        match self {
            Self::Nothing => Self::Everything,
            Self::Everything => Self::Nothing,
            Self::Only(phrase) => Self::AllBut(phrase),
            Self::AllBut(phrase) => Self::Only(phrase),
        }
    }

    fn combine(self, operator: Operator, right: Self) -> Self {
        use Set::{AllBut, Everything, Nothing, Only};

        match (self, operator, right) {
            (left @ (Nothing | Everything), DIFFERENCE, right)
            | (left, DIFFERENCE, right @ (Nothing | Everything)) => {
                left.combine(INTERSECTION, right.complement())
            }
            (Nothing, INTERSECTION, _) | (_, INTERSECTION, Nothing) => Nothing,
            (Everything, INTERSECTION, other) | (other, INTERSECTION, Everything) => other,
            (Everything, _, _) | (_, _, Everything) => Everything,
            (Nothing, _, other) | (other, _, Nothing) => other,
            (AllBut(left), _, right) => Only(left.prefixed("~")).combine(operator, right),
            (Only(left), _, AllBut(right)) => Only(left.join(operator, right.prefixed("~"))),
            (Only(left), _, Only(right)) => Only(left.join(operator, right)),
        }
    }
}

fn expression(reader: &mut Reader<'_>, anchor: Option<&Path>) -> Result<Set> {
    infix::chain(reader, |reader| operand(reader, anchor), operator, Set::combine)
}

fn operand(reader: &mut Reader<'_>, anchor: Option<&Path>) -> Result<Set> {
    reader.skip_spaces();
    let complemented = reader.eat("~");
    reader.skip_spaces();
    let set = if reader.eat("(") {
        reader.group(|reader| expression(reader, anchor))?
    } else if reader.eat("%") {
        Set::Only(Phrase::atom(pattern::reference(reader, anchor)?))
    } else if reader.rest().starts_with('/') {
        match pattern::absolute(reader)? {
            pattern if pattern == "//" => Set::Everything,
            pattern => Set::Only(Phrase::atom(pattern)),
        }
    } else {
        Set::Only(Phrase::atom(pattern::relative(reader, anchor)?))
    };
    Ok(if complemented { set.complement() } else { set })
}

fn operator(reader: &mut Reader<'_>) -> Option<Operator> {
    let spaced = reader.skip_spaces();
    let written = [DIFFERENCE, INTERSECTION, UNION].into_iter().find(|it| reader.eat(it.sign()));
    written.or_else(|| (spaced && !reader.at_end_of_list()).then_some(IMPLIED_UNION))
}
