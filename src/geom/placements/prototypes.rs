//! The contents of prototypes, each read once however often it is instanced.

use std::collections::VecDeque;
use std::sync::Arc;

use super::cycles::on_cycles;
use super::imageable::DrawRules;
use super::instancer::Instances;
use super::lineage::Lineage;
use super::pieces::Pieces;
use super::placement::Piece;
use super::walk::{Drawable, DrawableWalk, Kind, View, WalkState};
use crate::error::{Error, ErrorKind, Result};
use crate::geom::primvar::{Holder, optional};
use crate::geom::xform_ops::Pose;
use crate::stage::Prim;
use crate::types::{FastMap, Path};

/// Something that is drawn, posed in the world or in a prototype.
#[derive(Clone, Debug)]
pub(super) struct PosedItem<'a> {
    pub(super) holder: Holder<'a>,
    pub(super) pose: Pose,
    /// The display colour that it brings along.
    pub(super) color: Option<[f32; 3]>,
    pub(super) lineage: Option<Arc<Lineage<'a>>>,
    pub(super) content: Content<'a>,
}

#[derive(Clone, Debug)]
pub(super) enum Content<'a> {
    Geometry(Piece<'a>),
    Instance { link: PrototypeUse, path: Path },
    Instancer(Arc<Instancer>),
}

#[derive(Clone, Debug)]
pub(super) struct Instancer {
    pub(super) instances: Arc<Instances>,
    /// One for each prototype that shows.
    pub(super) links: Vec<Option<PrototypeUse>>,
}

/// The use of a prototype by an instance or an instancer.
#[derive(Clone, Copy, Debug)]
pub(super) struct PrototypeUse {
    pub(super) prototype: usize,
    pub(super) color: Option<[f32; 3]>,
    uses: u64,
}

impl Content<'_> {
    fn links(&self) -> impl Iterator<Item = &PrototypeUse> {
        let (one, many) = match self {
            Self::Geometry(_) => (None, &[][..]),
            Self::Instance { link, .. } => (Some(link), &[][..]),
            Self::Instancer(instancer) => (None, &instancer.links[..]),
        };
        one.into_iter().chain(many.iter().flatten())
    }
}

#[derive(Clone, Debug)]
pub(super) struct Prototype<'a> {
    /// The first native instance, or the target of `prototypes`.
    pub(super) root: Prim<'a>,
    pub(super) path: Path,
    pub(super) entries: Vec<PosedItem<'a>>,
    /// Whether it contains an instance of itself, at any depth.
    is_endless: bool,
    /// How many instances and pieces of geometry one copy unfolds to: zero if nothing is drawn,
    /// and `None` until it is counted.
    size: Option<u64>,
}

/// What makes instances share a prototype. They can differ in the scope that they hand down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key<'a> {
    Native(Prim<'a>, DrawRules),
    Point(Prim<'a>, DrawRules),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Prototypes<'a> {
    all: Vec<Prototype<'a>>,
    numbers: FastMap<Key<'a>, usize>,
    unread: Vec<(usize, DrawableWalk<'a>)>,
    pieces: Pieces<'a>,
    /// Failures inside prototypes, each to be reported once.
    pub(super) errors: VecDeque<Error>,
    pub(super) state: WalkState<'a>,
}

impl<'a> Prototypes<'a> {
    pub(super) fn get(&self, number: usize) -> &Prototype<'a> {
        &self.all[number]
    }

    /// Reads what was found and every prototype behind it. Returns it with its size.
    pub(super) fn resolve(
        &mut self,
        found: Drawable<'a>,
        view: &View,
    ) -> Result<(PosedItem<'a>, u64)> {
        let first_new = self.all.len();
        let mut entry = self.entry(found, view)?;
        while let Some((number, mut walk)) = self.unread.pop() {
            while let Some(found) = walk.next(view, &mut self.state) {
                match found.and_then(|found| self.entry(found, view)) {
                    Ok(entry) => self.all[number].entries.push(entry),
                    Err(error) => self.errors.push_back(error),
                }
            }
        }
        if self.all.len() > first_new {
            self.mark_endless(first_new);
        }
        self.unlink_endless(&mut entry);
        entry.content.links().for_each(|link| self.count(link.prototype));
        let size = self.size(&entry.content);
        Ok((entry, size))
    }

    fn entry(
        &mut self,
        Drawable { holder, pose, mut color, lineage, kind }: Drawable<'a>,
        view: &View,
    ) -> Result<PosedItem<'a>> {
        let content = match kind {
            Kind::Geometry(deformation) => {
                let warnings = &mut self.state.warnings;
                let (piece, own_color) = self.pieces.identify(&holder, deformation, view, warnings);
                color = own_color.or(color);
                Content::Geometry(piece)
            }
            Kind::Instance(scope) => {
                let prim = holder.prim;
                let key = Key::Native(prim.prototype().unwrap_or(prim), scope);
                let prototype = match self.numbers.get(&key) {
                    Some(&number) => number,
                    None => self.add(key, prim, DrawableWalk::inside(prim, scope)),
                };
                let link = PrototypeUse { prototype, color: self.color(&holder), uses: 1 };
                Content::Instance { link, path: prim.path() }
            }
            Kind::Instancer(scope) => {
                Content::Instancer(self.instancer(holder, scope, view)?.into())
            }
        };
        Ok(PosedItem { holder, pose, color, lineage, content })
    }

    /// A prototype that cannot be had is an error of its own, and the others are drawn.
    fn instancer(
        &mut self,
        holder: Holder<'a>,
        scope: DrawRules,
        view: &View,
    ) -> Result<Instancer> {
        let (instances, roots) =
            match Instances::read(&holder, view.is_posed, &mut self.state.warnings) {
                Err(error)
                    if view.skips_faulty_instancers && error.kind() == ErrorKind::Geometry =>
                {
                    self.state.warnings.push(error.with_help("the instancer is left out"));
                    Default::default()
                }
                read => read?,
            };
        let (color, mut links) = (self.color(&holder), Vec::new());
        for root in roots {
            let link = root.map(|root| {
                let (root, uses) = root?;
                let above = root.parent().and_then(|prim| self.color(&Holder { prim, ..holder }));
                let prototype =
                    self.point_prototype(root, scope.of_prototype(root, view.time)?, view);
                Ok(PrototypeUse { prototype, color: above.or(color), uses })
            });
            links.push(link.and_then(|link| link.map_err(|it| self.errors.push_back(it)).ok()));
        }
        Ok(Instancer { instances: Arc::new(instances), links })
    }

    fn color(&mut self, holder: &Holder<'a>) -> Option<[f32; 3]> {
        optional(holder.inherited_color(), &mut self.state.warnings)
    }

    fn point_prototype(&mut self, root: Prim<'a>, scope: DrawRules, view: &View) -> usize {
        let key = Key::Point(root, scope);
        let walk = || DrawableWalk::prototype(root, scope, view);
        self.numbers.get(&key).copied().unwrap_or_else(|| self.add(key, root, walk()))
    }

    fn add(&mut self, key: Key<'a>, root: Prim<'a>, walk: DrawableWalk<'a>) -> usize {
        let (number, path) = (self.all.len(), root.path());
        self.all.push(Prototype { root, path, entries: Vec::new(), is_endless: false, size: None });
        self.numbers.insert(key, number);
        self.unread.push((number, walk));
        number
    }

    /// Finds the endless prototypes from the number `first` on. Earlier ones lead to none of these.
    fn mark_endless(&mut self, first: usize) {
        let inner = |prototype: &Prototype<'_>| {
            let links = prototype.entries.iter().flat_map(|entry| entry.content.links());
            links.filter_map(|link| link.prototype.checked_sub(first)).collect()
        };
        let is_endless = on_cycles(&Vec::from_iter(self.all[first..].iter().map(inner)));
        for (prototype, is_endless) in self.all[first..].iter_mut().zip(is_endless) {
            prototype.is_endless = is_endless;
        }
    }

    /// Takes its endless prototypes from an instancer. Every cycle passes through an instancer, so
    /// this leaves none, and native instances keep the rest of their contents.
    fn unlink_endless(&mut self, entry: &mut PosedItem<'a>) {
        let Content::Instancer(instancer) = &mut entry.content else { return };
        for link in &mut Arc::make_mut(instancer).links {
            if let Some(endless) = link.take_if(|link| self.all[link.prototype].is_endless) {
                let path = &self.all[endless.prototype].path;
                let message = format!("the prototype <{path}> contains an instance of itself");
                let error = Error::new(ErrorKind::Geometry, message);
                self.errors.push_back(error.with_subject(entry.holder.prim.path()));
            }
        }
    }

    /// Finds the size of a prototype, those inside it first.
    fn count(&mut self, number: usize) {
        if self.all[number].size.is_some() {
            return;
        }
        let mut pending = vec![(number, false)];
        while let Some((number, has_inner_sizes)) = pending.pop() {
            if !has_inner_sizes && self.all[number].size.is_some() {
                continue;
            }
            let mut entries = std::mem::take(&mut self.all[number].entries);
            let mut size = 0u64;
            if has_inner_sizes {
                // Unfolding what draws nothing could take any time, and no limit would count it.
                entries.retain(|entry| self.size(&entry.content) > 0);
                let sizes = entries.iter().map(|entry| self.size(&entry.content));
                size = sizes.fold(size, u64::saturating_add);
            } else {
                entries.iter_mut().for_each(|entry| self.unlink_endless(entry));
                pending.push((number, true));
                let links = entries.iter().flat_map(|entry| entry.content.links());
                pending.extend(links.map(|link| (link.prototype, false)));
            }
            (self.all[number].entries, self.all[number].size) = (entries, Some(size));
        }
    }

    /// The size of something whose prototypes have been counted.
    fn size(&self, content: &Content<'_>) -> u64 {
        let copies = |link: &PrototypeUse| {
            self.all[link.prototype].size.unwrap_or(0).saturating_mul(link.uses)
        };
        let inside = content.links().map(copies).fold(0, u64::saturating_add);
        match content {
            Content::Geometry(_) => 1,
            _ if inside == 0 => 0,
            Content::Instance { .. } => inside.saturating_add(1),
            Content::Instancer(instancer) => {
                inside.saturating_add(instancer.instances.len() as u64)
            }
        }
    }
}
