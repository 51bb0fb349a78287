//! The contents of prototypes, each read once however often it is instanced.

use std::collections::VecDeque;
use std::sync::Arc;

use super::instancer::Instances;
use super::walk::{Found, Kind, Scope, View, Walk};
use crate::error::{Error, ErrorKind, Result};
use crate::geom::primvar::{Holder, optional};
use crate::geom::xform_ops::Pose;
use crate::stage::Prim;
use crate::types::{FastMap, Path};

/// Something that is drawn, posed in the world or in a prototype.
#[derive(Clone, Debug)]
pub(super) struct Entry<'a> {
    pub(super) holder: Holder<'a>,
    pub(super) pose: Pose,
    pub(super) content: Content,
}

#[derive(Clone, Debug)]
pub(super) enum Content {
    Geometry { id: usize },
    Instance { link: Link, path: Path },
    Instancer(Arc<Instancer>),
}

#[derive(Debug)]
pub(super) struct Instancer {
    pub(super) instances: Instances,
    /// One for each prototype that shows.
    pub(super) links: Vec<Option<Link>>,
}

/// The use of a prototype by an instance or an instancer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    pub(super) prototype: usize,
    pub(super) color: Option<[f32; 3]>,
    uses: u64,
}

impl Content {
    fn links(&self) -> impl Iterator<Item = &Link> {
        let (one, many) = match self {
            Self::Geometry { .. } => (None, &[][..]),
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
    pub(super) entries: Vec<Entry<'a>>,
    size: Size<'a>,
}

/// How many instances and pieces of geometry one copy of something unfolds to.
#[derive(Clone, Copy, Debug)]
enum Size<'a> {
    Unknown,
    Counting,
    /// Zero if nothing is drawn.
    Known(u64),
    /// The prototype with this root contains itself.
    Endless(Prim<'a>),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Prototypes<'a> {
    all: Vec<Prototype<'a>>,
    /// The scope is there for a native prototype, whose instances can differ in it.
    numbers: FastMap<(Prim<'a>, Option<Scope>), usize>,
    unread: Vec<(usize, Walk<'a>)>,
    geometry_count: usize,
    /// Failures inside prototypes, each to be reported once.
    pub(super) errors: VecDeque<Error>,
    pub(super) warnings: Vec<Error>,
}

impl<'a> Prototypes<'a> {
    pub(super) fn get(&self, number: usize) -> &Prototype<'a> {
        &self.all[number]
    }

    /// Reads what was found and every prototype behind it. Returns it with its size.
    pub(super) fn resolve(&mut self, found: Found<'a>, view: &View) -> Result<(Entry<'a>, u64)> {
        let entry = self.entry(found);
        while let Some((number, mut walk)) = self.unread.pop() {
            while let Some(found) = walk.next(view) {
                match found.and_then(|found| self.entry(found)) {
                    Ok(entry) => self.all[number].entries.push(entry),
                    Err(error) => self.errors.push_back(error),
                }
            }
        }
        let entry = entry?;
        entry.content.links().for_each(|link| self.count(link.prototype));
        match self.size(&entry.content) {
            Ok(size) => Ok((entry, size)),
            Err(root) => {
                let message =
                    format!("the prototype <{}> contains an instance of itself", root.path());
                Err(Error::new(ErrorKind::Geometry, message).with_subject(found.holder.prim.path()))
            }
        }
    }

    fn entry(&mut self, Found { holder, pose, kind }: Found<'a>) -> Result<Entry<'a>> {
        let content = match kind {
            Kind::Geometry => {
                self.geometry_count += 1;
                Content::Geometry { id: self.geometry_count - 1 }
            }
            Kind::Instance(scope) => {
                let prim = holder.prim;
                let key = (prim.prototype().unwrap_or(prim), Some(scope));
                let prototype = match self.numbers.get(&key) {
                    Some(&number) => number,
                    None => self.add(key, prim, Walk::inside(prim, scope)),
                };
                let link = Link { prototype, color: self.color(&holder), uses: 1 };
                Content::Instance { link, path: prim.path() }
            }
            Kind::Instancer => {
                let (instances, roots) = Instances::read(&holder, &mut self.warnings)?;
                let color = self.color(&holder);
                let links = roots.into_iter().map(|root| {
                    let Some((root, uses)) = root else { return Ok(None) };
                    let above =
                        root.parent().and_then(|prim| self.color(&Holder { prim, ..holder }));
                    let prototype = self.point_prototype(root)?;
                    Ok(Some(Link { prototype, color: above.or(color), uses }))
                });
                let links = links.collect::<Result<_>>()?;
                Content::Instancer(Arc::new(Instancer { instances, links }))
            }
        };
        Ok(Entry { holder, pose, content })
    }

    fn color(&mut self, holder: &Holder<'a>) -> Option<[f32; 3]> {
        optional(holder.inherited_color(), &mut self.warnings)
    }

    fn point_prototype(&mut self, root: Prim<'a>) -> Result<usize> {
        if let Some(&number) = self.numbers.get(&(root, None)) {
            return Ok(number);
        }
        let walk = Walk::subtree(root, Scope::above(root, true)?, Pose::default(), root.parent());
        Ok(self.add((root, None), root, walk))
    }

    fn add(&mut self, key: (Prim<'a>, Option<Scope>), root: Prim<'a>, walk: Walk<'a>) -> usize {
        let (number, path) = (self.all.len(), root.path());
        self.all.push(Prototype { root, path, entries: Vec::new(), size: Size::Unknown });
        self.numbers.insert(key, number);
        self.unread.push((number, walk));
        number
    }

    /// Finds the size of a prototype, those inside it first.
    fn count(&mut self, number: usize) {
        if !matches!(self.all[number].size, Size::Unknown) {
            return;
        }
        let mut pending = vec![(number, false)];
        while let Some((number, has_inner_sizes)) = pending.pop() {
            if has_inner_sizes {
                let mut entries = std::mem::take(&mut self.all[number].entries);
                // Unfolding what draws nothing could take any time, and no limit would count it.
                entries.retain(|entry| self.size(&entry.content) != Ok(0));
                let mut sizes = entries.iter().map(|entry| self.size(&entry.content));
                let size = sizes.try_fold(0u64, |sum, size| Ok(sum.saturating_add(size?)));
                self.all[number].size = size.map_or_else(Size::Endless, Size::Known);
                self.all[number].entries = entries;
            } else if let Prototype { entries, size: size @ Size::Unknown, .. } =
                &mut self.all[number]
            {
                *size = Size::Counting;
                pending.push((number, true));
                let links = entries.iter().flat_map(|entry| entry.content.links());
                pending.extend(links.map(|link| (link.prototype, false)));
            }
        }
    }

    /// The size of something whose prototypes have been counted, or the root of an endless one.
    fn size(&self, content: &Content) -> Result<u64, Prim<'a>> {
        let mut inside = 0u64;
        for link in content.links() {
            let prototype = &self.all[link.prototype];
            match prototype.size {
                Size::Known(size) => inside = inside.saturating_add(size.saturating_mul(link.uses)),
                Size::Endless(root) => return Err(root),
                Size::Unknown | Size::Counting => return Err(prototype.root),
            }
        }
        Ok(match content {
            Content::Geometry { .. } => 1,
            _ if inside == 0 => 0,
            Content::Instance { .. } => inside.saturating_add(1),
            Content::Instancer(instancer) => {
                inside.saturating_add(instancer.instances.len() as u64)
            }
        })
    }
}
