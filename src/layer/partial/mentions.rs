//! Finds the scene paths in a text that a move or a retargeting may have to change.
//!
//! It searches bytes and parses nothing, so it also finds what only looks like a path, in a string or
//! a comment. That costs an index some prims which it does not need, and no more.

use memchr::{memchr_iter, memmem};

use super::needs::Wanted;
use super::search::Search;
use crate::error::Span;
use crate::source::Source;

/// The paths of an expression have no brackets to be found by, so its type stands for them.
const EXPRESSION: &[u8] = b"pathExpression";

/// Their offsets, in order.
#[derive(Default)]
pub(super) struct Mentions(Vec<usize>);

impl Mentions {
    pub(super) fn find(source: &Source, wanted: &Wanted) -> Self {
        let mut all = Self::default();
        if !wanted.has_relative_paths {
            return all;
        }
        let retargeted = Vec::from_iter(wanted.retargeted.iter().map(ToString::to_string));
        let (text, search, mut start) = (source.text().as_bytes(), Search::new(source), 0);
        while start < text.len() {
            let (end, found) = search.window(start, |piece| starting_in(text, piece, &retargeted));
            all.0.extend(found);
            start = end;
        }
        all
    }

    pub(super) fn any_in(&self, span: Span) -> bool {
        self.0.get(self.0.partition_point(|&at| at < span.start)).is_some_and(|&at| at < span.end)
    }
}

fn starting_in(text: &[u8], piece: Span, retargeted: &[String]) -> Vec<usize> {
    let brackets = memchr_iter(b'<', &text[piece.clone()]).map(|at| piece.start + at);
    let mut found = Vec::from_iter(brackets.filter(|at| may_change(&text[at + 1..], retargeted)));
    let overlapping = &text[piece.start..text.len().min(piece.end + EXPRESSION.len() - 1)];
    found.extend(memmem::find_iter(overlapping, EXPRESSION).map(|at| piece.start + at));
    found.sort_unstable();
    found
}

/// False only if the `text` after a `<` is plainly the absolute path of something else.
fn may_change(text: &[u8], retargeted: &[String]) -> bool {
    let is_plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"_/.:".contains(byte);
    let length = text.iter().take_while(|byte| is_plain(byte) || !byte.is_ascii()).count();
    let (path, rest) = text.split_at(length);
    let is_in = |top: &String| {
        path.strip_prefix(top.as_bytes()).is_some_and(|it| matches!(it, [] | [b'/' | b'.', ..]))
    };
    !(path.starts_with(b"/") && rest.starts_with(b">"))
        || path.windows(2).any(|pair| pair == b"/.")
        || retargeted.iter().any(is_in)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_absolute_path_of_something_else_is_passed_over() {
        let retargeted = ["/A/B".to_owned(), "/C.x".to_owned()];
        let changes = |path: &str| may_change(path.as_bytes(), &retargeted);
        for path in ["/A>", "/A/Bé>", "/A/B2/C>", "/C.xy>", "/C.x:y>", "/D/A/B>"] {
            assert!(!changes(path), "{path}");
        }
        for path in ["/A/B>", "/A/B/C>", "/A/B.x>", "/C.x>", "B>", "../D>", ".x>", "/D/../A/B>"] {
            assert!(changes(path), "{path}");
        }
        assert!(changes("/D.r[/A/B]>") && changes("/D{v=x}E>") && changes("/D"));
    }

    #[test]
    fn wherever_a_text_is_cut_each_is_found_once() {
        let text = b"pathExpression e = '' rel r = [</A>, <B>, </C/D>]";
        for cut in 0..text.len() {
            let found = [0..cut, cut..text.len()].map(|it| starting_in(text, it, &["/C".into()]));
            assert_eq!(found.concat(), [0, 37, 42]);
        }
    }
}
