//! The stack of open prims, variant sets and variants.

use std::sync::OnceLock;

use crate::decode::unescape;
use crate::error::Span;
use crate::scan::Quoted;
use crate::source::Slide;
use crate::types::{Path, SpecKind, Token};

/// It holds offsets and no text, so that it can outlast the window of a stream.
#[derive(Clone, Default)]
pub(super) struct Scopes {
    stack: Vec<Scope>,
    prims: usize,
    variants: usize,
}

#[derive(Clone)]
struct Scope {
    kind: SpecKind,
    /// What stands between the quotes of its name.
    name: Span,
    has_escapes: bool,
    /// Where its `{` is, once that has been read.
    brace: Option<usize>,
    /// Built on request, and kept so that asking at every event costs no more when it is deep.
    path: OnceLock<Path>,
}

impl Scopes {
    /// Opens a scope whose `name` is a part of `text`.
    #[inline]
    pub(super) fn push(&mut self, kind: SpecKind, name: Quoted<'_>, text: &str) {
        self.prims += usize::from(kind == SpecKind::Prim);
        self.variants += usize::from(kind == SpecKind::Variant);
        let (name, has_escapes) = (span_in(text, name.raw), name.has_escapes);
        self.stack.push(Scope { kind, name, has_escapes, brace: None, path: OnceLock::new() });
    }

    #[inline]
    pub(super) fn pop(&mut self) {
        self.prims -= usize::from(self.kind() == SpecKind::Prim);
        self.variants -= usize::from(self.kind() == SpecKind::Variant);
        self.stack.pop();
    }

    /// What the innermost scope is.
    #[inline]
    pub(super) fn kind(&self) -> SpecKind {
        self.stack.last().map_or(SpecKind::Layer, |scope| scope.kind)
    }

    pub(super) fn prim_depth(&self) -> usize {
        self.prims
    }

    pub(super) fn variant_depth(&self) -> usize {
        self.variants
    }

    /// Notes the `{` of the innermost scope.
    #[inline]
    pub(super) fn set_brace(&mut self, at: usize) {
        if let Some(scope) = self.stack.last_mut() {
            scope.brace = Some(at);
        }
    }

    /// The innermost open `{`.
    pub(super) fn brace(&self) -> Option<usize> {
        self.stack.iter().rev().find_map(|scope| scope.brace)
    }

    /// Drops the scopes inside the innermost prim. Returns its `{`, and how many were open.
    pub(super) fn unwind_to_prim(&mut self) -> (usize, usize) {
        let mut braces = 1;
        while matches!(self.kind(), SpecKind::Variant | SpecKind::VariantSet) {
            self.pop();
            braces += 1;
        }
        (self.brace().unwrap_or_default(), braces)
    }

    /// Forgets the scopes and the braces from the offset `at` on.
    pub(super) fn rewind(&mut self, at: usize) {
        while self.stack.last().is_some_and(|scope| scope.name.start > at) {
            self.pop();
        }
        if let Some(scope) = self.stack.last_mut() {
            scope.brace.take_if(|brace| *brace >= at);
        }
    }

    /// Keeps every name and brace through a slide of the window.
    pub(super) fn keep(&mut self, slide: &mut Slide<'_>) {
        for scope in &mut self.stack {
            slide.keep_text(&mut scope.name);
            scope.brace.iter_mut().for_each(|brace| slide.keep_bracket(brace));
        }
    }

    /// The path of the innermost scope, or of its `property`.
    pub(super) fn path(&self, text: &str, property: Option<&str>) -> Path {
        let scope = self.path_of(self.stack.len(), text);
        match property {
            Some(name) => scope.with_property(Token::new(name)),
            None => scope,
        }
    }

    /// The path of the innermost prim, where relative paths start.
    pub(super) fn anchor(&self, text: &str) -> Path {
        let prim = self.stack.iter().rposition(|scope| scope.kind == SpecKind::Prim);
        self.path_of(prim.map_or(0, |index| index + 1), text)
    }

    /// The path of the first `len` scopes.
    fn path_of(&self, len: usize, text: &str) -> Path {
        let stack = &self.stack[..len];
        let known = stack.iter().rposition(|scope| scope.path.get().is_some());
        let built = |index: Option<usize>| {
            index.and_then(|index| stack[index].path.get().cloned()).unwrap_or(Path::root())
        };
        for index in known.map_or(0, |known| known + 1)..len {
            let name = |index: usize| {
                let Scope { name, has_escapes, .. } = &stack[index];
                Token::new(&unescape(Quoted {
                    raw: &text[name.clone()],
                    has_escapes: *has_escapes,
                }))
            };
            let parent = built(index.checked_sub(1));
            stack[index].path.get_or_init(|| match stack[index].kind {
                SpecKind::VariantSet => parent.with_variant(name(index), Token::default()),
                SpecKind::Variant => {
                    built(index.checked_sub(2)).with_variant(name(index - 1), name(index))
                }
                _ => parent.with_child(name(index)),
            });
        }
        built(len.checked_sub(1))
    }
}

/// Where `part` lies in `text`. It is a slice of that, or else empty.
#[inline]
pub(crate) fn span_in(text: &str, part: &str) -> Span {
    let start = part.as_ptr().addr().wrapping_sub(text.as_ptr().addr());
    if start <= text.len() { start..start + part.len() } else { 0..0 }
}
