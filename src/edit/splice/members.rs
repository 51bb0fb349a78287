//! The statements that each spec is going to have, wherever it ends up.

use super::block::{NewItem, Spacing};
use super::lines::Lines;
use super::property::Part;
use super::splices::Piece;
use crate::error::Span;
use crate::layer::SpecId;
use crate::types::FastMap;
use crate::{Spec, SpecKind};

pub(super) struct Members<'a> {
    lines: Lines<'a>,
    /// The old statements of the specs that can keep theirs, sorted, each with the kind of spec in
    /// whose body it is.
    statements: Vec<(SpecId, Span, SpecKind)>,
    /// Those of the properties that have changed. `None` for one that has to be written anew.
    pub(super) properties: FastMap<SpecId, Option<Vec<Part<'a>>>>,
}

impl<'a> Members<'a> {
    pub(super) fn new(lines: Lines<'a>, mut statements: Vec<(SpecId, Span, SpecKind)>) -> Self {
        statements.sort_by_key(|(id, span, _)| (*id, span.start));
        Self { lines, statements, properties: FastMap::default() }
    }

    fn statements_of(&self, spec: Spec<'_>) -> &[(SpecId, Span, SpecKind)] {
        let rest = &self.statements[self.statements.partition_point(|it| it.0 < spec.id())..];
        &rest[..rest.partition_point(|it| it.0 == spec.id())]
    }

    pub(super) fn has_text(&self, spec: Spec<'_>) -> bool {
        !self.statements_of(spec).is_empty()
    }

    /// The statements of `spec`. Each spec has one parent, so this is asked once.
    pub(super) fn parts(&mut self, spec: Spec<'a>) -> Vec<Part<'a>> {
        self.known_parts(spec).unwrap_or_else(|| vec![Part::New(self.write_anew(spec))])
    }

    fn known_parts(&mut self, spec: Spec<'a>) -> Option<Vec<Part<'a>>> {
        self.properties.remove(&spec.id()).unwrap_or_else(|| {
            let old = self.statements_of(spec).iter().map(|(_, span, _)| Part::Old(span.clone()));
            self.has_text(spec).then(|| old.collect())
        })
    }

    /// One of those, to stand in another place.
    pub(super) fn item(&self, spec: Spec<'a>, part: Part<'a>) -> NewItem<'a> {
        let item = match part {
            Part::New(pieces) => NewItem::new(pieces),
            Part::Old(span) => {
                let parent = self.statements_of(spec)[0].2;
                NewItem::moved(self.lines, span.end, Piece::Statement(span, parent))
            }
        };
        let spacing = if spec.kind().is_property() { Spacing::Any } else { Spacing::OwnLine };
        NewItem { spacing, ..item }
    }

    /// The text of `top`, which has none of its own. Specs that have been moved into it keep theirs.
    fn write_anew(&mut self, top: Spec<'a>) -> Vec<Piece<'a>> {
        enum Step<'a> {
            Write(Spec<'a>),
            Add(Piece<'a>),
        }
        let (mut pieces, mut pending) = (Vec::new(), vec![Step::Write(top)]);
        while let Some(step) = pending.pop() {
            let spec = match step {
                Step::Write(spec) => spec,
                Step::Add(piece) => {
                    pieces.push(piece);
                    continue;
                }
            };
            if !spec.subtree().skip(1).any(|it| it.text_start().is_some()) {
                pieces.push(Piece::Spec(spec));
                continue;
            }
            pieces.push(match spec.kind() {
                SpecKind::VariantSet => Piece::text(format!("variantSet \"{}\" = {{", spec.name())),
                _ => Piece::Head(spec),
            });
            let (mut steps, mut follows_section) = (vec![Step::Add(Piece::Indent)], None);
            for member in spec.members().filter(|it| it.is_listed()) {
                let is_section = matches!(member.kind(), SpecKind::Prim | SpecKind::VariantSet);
                if follows_section.replace(is_section).is_some_and(|it| it || is_section) {
                    steps.push(Step::Add(Piece::BlankLine));
                }
                let Some(parts) = self.known_parts(member) else {
                    steps.extend([Step::Add(Piece::Break), Step::Write(member)]);
                    continue;
                };
                for part in parts {
                    let NewItem { pieces, comment, .. } = self.item(member, part);
                    let line =
                        [Piece::Break].into_iter().chain(pieces).chain(comment.map(Piece::Copy));
                    steps.extend(line.map(Step::Add));
                }
            }
            steps.extend([Piece::Outdent, Piece::Break, Piece::text("}")].map(Step::Add));
            pending.extend(steps.into_iter().rev());
        }
        pieces
    }
}
