//! The text form of a path, read without allocating.

use super::names::{identifier_length, namespaced_length, variant_length, variant_set_length};

/// How deep target paths may nest in each other, which bounds every recursion over them.
pub(super) const MAX_NESTING: u8 = 64;

/// One piece of a path's text.
#[derive(Clone, Copy)]
pub(super) enum Step<'a> {
    /// Starts an absolute path: the whole one, or a target within it.
    Root,
    /// Starts a relative path.
    Here,
    Up,
    Prim(&'a str),
    Variant(&'a str, &'a str),
    Property(&'a str),
    /// Ends the path last started, as the target of the one before.
    Target,
    /// Ends the path last started, as a mapper of the one before.
    Mapper,
    Argument(&'a str),
    Expression,
}

/// Hands each step of `text` to `visit`, or gives the offset of the first byte that cannot be.
#[inline]
pub(super) fn read<'a>(text: &'a str, visit: impl FnMut(Step<'a>)) -> Result<(), usize> {
    let mut reader = Reader { rest: text, visit };
    match reader.path(0) {
        Some(()) if reader.rest.is_empty() => Ok(()),
        _ => Err(text.len() - reader.rest.len()),
    }
}

struct Reader<'a, F> {
    rest: &'a str,
    visit: F,
}

impl<'a, F: FnMut(Step<'a>)> Reader<'a, F> {
    fn path(&mut self, nesting: u8) -> Option<()> {
        if self.eat("/") {
            (self.visit)(Step::Root);
            if self.at_end() {
                return Some(());
            }
            self.prims()?;
        } else {
            (self.visit)(Step::Here);
            if nesting == 0 && self.rest == "." {
                return self.expect(".");
            }
            while self.eat("..") {
                (self.visit)(Step::Up);
                if self.at_end() {
                    return Some(());
                }
                self.expect("/")?;
            }
            if !self.rest.starts_with('.') {
                self.prims()?;
            }
        }
        if self.eat(".") { self.property(nesting) } else { Some(()) }
    }

    fn prims(&mut self) -> Option<()> {
        loop {
            let name = self.name(identifier_length)?;
            (self.visit)(Step::Prim(name));
            if self.eat("/") {
                continue;
            }
            if !self.variants()? || identifier_length(self.rest) == 0 {
                return Some(());
            }
        }
    }

    /// Reads variant selections, the one place where blanks may stand. Tells if there were any.
    fn variants(&mut self) -> Option<bool> {
        let mut any = false;
        while self.eat_padded('{') {
            let set = self.name(variant_set_length)?;
            self.eat_padded('=').then_some(())?;
            let variant = self.name(variant_length).unwrap_or_default();
            self.eat_padded('}').then_some(())?;
            (self.visit)(Step::Variant(set, variant));
            any = true;
        }
        Some(any)
    }

    fn property(&mut self, nesting: u8) -> Option<()> {
        let name = self.name(namespaced_length)?;
        (self.visit)(Step::Property(name));
        if self.eat("[") {
            self.bracketed(Step::Target, nesting)?;
            if !self.eat(".") {
                return Some(());
            }
            let name = self.name(namespaced_length)?;
            (self.visit)(Step::Property(name));
        }
        if self.eat("[") {
            self.bracketed(Step::Target, nesting)?;
        } else if self.eat(".mapper[") {
            self.bracketed(Step::Mapper, nesting)?;
            if self.eat(".") {
                let name = self.name(identifier_length)?;
                (self.visit)(Step::Argument(name));
            }
        } else if self.eat(".expression") {
            (self.visit)(Step::Expression);
        }
        Some(())
    }

    fn bracketed(&mut self, end: Step<'a>, nesting: u8) -> Option<()> {
        if nesting == MAX_NESTING {
            return None;
        }
        self.path(nesting + 1)?;
        self.expect("]")?;
        (self.visit)(end);
        Some(())
    }

    #[inline]
    fn name(&mut self, length: impl Fn(&str) -> usize) -> Option<&'a str> {
        let name;
        (name, self.rest) = self.rest.split_at(length(self.rest));
        (!name.is_empty()).then_some(name)
    }

    fn at_end(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with(']')
    }

    #[inline]
    fn eat(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }

    #[inline]
    fn expect(&mut self, text: &str) -> Option<()> {
        self.eat(text).then_some(())
    }

    fn eat_padded(&mut self, mark: char) -> bool {
        const BLANKS: [char; 2] = [' ', '\t'];
        let after = self.rest.trim_start_matches(BLANKS).strip_prefix(mark);
        after.map(|rest| self.rest = rest.trim_start_matches(BLANKS)).is_some()
    }
}

/// What a path ends in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PathKind {
    /// `/` alone.
    Root,
    /// A prim's name, `.` or `..`.
    Prim,
    /// `{set=variant}`.
    VariantSelection,
    /// A property of a prim or of a target.
    Property,
    /// `[/Path]`.
    Target,
    /// `.mapper[/Path]`.
    Mapper,
    /// The name after a mapper.
    MapperArgument,
    /// `.expression`.
    Expression,
}

/// What a validator needs to know about a path. Nothing inside square brackets counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct PathClass {
    pub(crate) kind: PathKind,
    pub(crate) is_absolute: bool,
    pub(crate) has_variant_selection: bool,
    /// How many `..` it starts with.
    pub(crate) leading_parents: usize,
    /// How many prims it names after those.
    pub(crate) prim_names: usize,
}

/// Describes the path that `text` spells, if it spells one.
pub(crate) fn classify(text: &str) -> Option<PathClass> {
    let mut class = PathClass {
        kind: if text == "/" { PathKind::Root } else { PathKind::Prim },
        is_absolute: text.starts_with('/'),
        has_variant_selection: false,
        leading_parents: 0,
        prim_names: 0,
    };
    let mut open_paths = 0;
    let outcome = read(text, |step| match step {
        Step::Root | Step::Here => open_paths += 1,
        Step::Target => (open_paths, class.kind) = (open_paths - 1, PathKind::Target),
        Step::Mapper => (open_paths, class.kind) = (open_paths - 1, PathKind::Mapper),
        _ if open_paths > 1 => {}
        Step::Up => class.leading_parents += 1,
        Step::Prim(_) => (class.prim_names, class.kind) = (class.prim_names + 1, PathKind::Prim),
        Step::Variant(..) => {
            class.kind = PathKind::VariantSelection;
            class.has_variant_selection = true;
        }
        Step::Property(_) => class.kind = PathKind::Property,
        Step::Argument(_) => class.kind = PathKind::MapperArgument,
        Step::Expression => class.kind = PathKind::Expression,
    });
    outcome.ok().map(|()| class)
}
