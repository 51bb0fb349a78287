//! The stack of open prims, variant sets and variants.

use std::sync::OnceLock;

use crate::decode::unescape;
use crate::scan::Quoted;
use crate::types::{Path, SpecKind, Token};

#[derive(Clone, Default)]
pub(super) struct Scopes<'src> {
    stack: Vec<Scope<'src>>,
    prims: usize,
    variants: usize,
}

#[derive(Clone)]
struct Scope<'src> {
    kind: SpecKind,
    name: Quoted<'src>,
    /// Where its `{` is, once that has been read.
    brace: Option<usize>,
    /// Built on request, and kept so that asking at every event costs no more when it is deep.
    path: OnceLock<Path>,
}

impl<'src> Scopes<'src> {
    #[inline]
    pub(super) fn push(&mut self, kind: SpecKind, name: Quoted<'src>) {
        self.prims += usize::from(kind == SpecKind::Prim);
        self.variants += usize::from(kind == SpecKind::Variant);
        self.stack.push(Scope { kind, name, brace: None, path: OnceLock::new() });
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

    /// The path of the innermost scope.
    pub(super) fn path(&self) -> Path {
        self.path_of(self.stack.len())
    }

    /// The path of the innermost prim, where relative paths start.
    pub(super) fn anchor(&self) -> Path {
        let prim = self.stack.iter().rposition(|scope| scope.kind == SpecKind::Prim);
        self.path_of(prim.map_or(0, |index| index + 1))
    }

    /// The path of the first `len` scopes.
    fn path_of(&self, len: usize) -> Path {
        let stack = &self.stack[..len];
        let known = stack.iter().rposition(|scope| scope.path.get().is_some());
        let built = |index: Option<usize>| {
            index.and_then(|index| stack[index].path.get().cloned()).unwrap_or(Path::root())
        };
        for index in known.map_or(0, |known| known + 1)..len {
            let name = |index: usize| Token::new(&unescape(stack[index].name));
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
