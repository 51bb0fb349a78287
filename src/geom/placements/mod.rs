//! The traversal of everything that is drawn.

mod cycles;
mod imageable;
mod instancer;
mod lineage;
mod pieces;
mod placement;
mod prototypes;
mod walk;

use std::collections::hash_map::Entry as Slot;
use std::iter::FusedIterator;
use std::sync::Arc;

pub use self::imageable::Purpose;
use self::lineage::Lineage;
pub(crate) use self::lineage::Node;
use self::placement::Context;
pub use self::placement::{Geometry, Placement, PointInstance};
use self::prototypes::{Content, Instancer, PosedItem, Prototypes};
use self::walk::{Drawable, DrawableWalk, View};
use super::filter::FilterChain;
use super::{Bounds, Filter, Transform, TransformCache};
use crate::asset::Loader;
use crate::error::{Error, Result};
use crate::stage::Prim;
use crate::types::{FastMap, TimeCode};

/// An iterator over what a renderer would draw of a subtree at one time.
///
/// It leaves out what is inactive, abstract, undefined, unloaded, invisible or of another purpose,
/// and unfolds native instances and `PointInstancer`s, nested to any depth. It decodes no geometry:
/// load each [`geometry_id`](Placement::geometry_id) once, and a million instances cost one mesh.
///
/// An error stands for the part of the scene that it concerns, and the rest follows.
///
/// ```
/// use std::collections::HashMap;
/// use usda_stream::geom::{Geometry, MeshBuffers, Placements};
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::open("examples/scene.usda")?;
/// let (mut buffers, mut meshes, mut draws) = (MeshBuffers::new(), HashMap::new(), Vec::new());
/// for placement in Placements::new(stage.root(), 0.0) {
///     let placement = placement?;
///     if let Geometry::Mesh(mesh) = placement.geometry() {
///         let id = placement.geometry_id();
///         if !meshes.contains_key(&id) {
///             meshes.insert(id, buffers.append(&mesh)?);
///         }
///         draws.push((meshes[&id].clone(), placement.transform().rows()));
///     }
/// }
/// assert_eq!((meshes.len(), draws.len()), (5, 14));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Placements<'a> {
    loader: &'a Loader,
    view: View,
    /// Where the walk is yet to start. It waits for the options.
    root: Option<Prim<'a>>,
    walk: Option<DrawableWalk<'a>>,
    prototypes: Prototypes<'a>,
    /// The instances that are being unfolded, outermost first.
    frames: Vec<Unfolding<'a>>,
    transforms: TransformCache<'a>,
}

#[derive(Clone, Debug)]
struct Unfolding<'a> {
    items: Items<'a>,
    next: usize,
    context: Context<'a>,
    /// That of the instance or the instancer.
    lineage: Option<Arc<Lineage<'a>>>,
}

#[derive(Clone, Debug)]
enum Items<'a> {
    /// The entries of the prototype with this number, in a native instance.
    Native(usize),
    /// The same in one instance of an instancer.
    Point(usize),
    Instances(Prim<'a>, Arc<Instancer>),
}

impl<'a> Placements<'a> {
    /// The usual [`limit`](Self::limit).
    pub const DEFAULT_LIMIT: u64 = 100_000_000;

    /// Starts at `root`, which is [`Stage::root`](crate::stage::Stage::root) for the whole scene.
    /// The transforms, visibility and purpose of its ancestors apply.
    pub fn new(root: Prim<'a>, time: impl Into<TimeCode>) -> Self {
        let time = time.into();
        let view = View {
            time,
            purposes: vec![Purpose::Default, Purpose::Render],
            limit: Self::DEFAULT_LIMIT,
            ..View::default()
        };
        Self {
            loader: root.stage().loader(),
            view,
            root: Some(root),
            walk: None,
            prototypes: Prototypes::default(),
            frames: Vec::new(),
            transforms: TransformCache::new(time),
        }
    }

    /// The purposes to draw: `Default` and `Render` unless this says otherwise.
    #[must_use]
    pub fn purposes(mut self, purposes: impl IntoIterator<Item = Purpose>) -> Self {
        self.view.purposes = purposes.into_iter().collect();
        self
    }

    /// How many instances and instanced pieces of geometry there may be in all.
    ///
    /// Nesting multiplies, so a small file can describe more than any machine can visit. An
    /// instance or instancer that would pass the limit is an
    /// [`ErrorKind::Limit`](crate::ErrorKind::Limit) at once, before any of it is yielded.
    #[must_use]
    pub fn limit(mut self, limit: u64) -> Self {
        self.view.limit = limit;
        self
    }

    /// Whether a `PointInstancer` whose arrays contradict each other draws nothing and is one of the
    /// [`warnings`](Self::warnings), as in OpenUSD. By default it is an error.
    #[must_use]
    pub fn skip_faulty_instancers(mut self, skips: bool) -> Self {
        self.view.skips_faulty_instancers = skips;
        self
    }

    /// Whether implicit shapes, `TetMesh`es, `BasisCurves` and Gaussian splats come as what they are.
    /// By default they are [`Geometry::Other`].
    #[must_use]
    pub fn shapes(mut self, shapes: bool) -> Self {
        self.view.takes_shapes = shapes;
        self
    }

    /// Whether skeletons, blend shapes and velocities move the geometry, as OpenUSD computes it. By
    /// default it is as authored, or interpolated between samples.
    ///
    /// It is what is read through a [`Placement`] that moves, and not its [`Geometry`]. A prim whose
    /// binding is faulty stays as authored, with a warning.
    #[must_use]
    pub fn posed(mut self, posed: bool) -> Self {
        self.view.is_posed = posed;
        self
    }

    /// Sends each prim through `filter`, after the filters that were added before.
    #[must_use]
    pub fn filtered(mut self, filter: impl Filter + 'static) -> Self {
        self.view.filters.push(filter);
        self
    }

    pub(crate) fn with_filters(mut self, filters: FilterChain) -> Self {
        self.view.filters = filters;
        self
    }

    /// Whether [`nodes`](Self::nodes) works, and cameras come too, as [`Geometry::Other`].
    pub(crate) fn with_hierarchy(mut self, keeps_hierarchy: bool) -> Self {
        self.view.keeps_hierarchy = keeps_hierarchy;
        self
    }

    /// What has been left out so far and why, such as the colours of instances or a prim with an
    /// unknown purpose.
    pub fn warnings(&self) -> &[Error] {
        &self.prototypes.state.warnings
    }

    /// The box in world space around what is still to come, or `None` if that is nothing.
    ///
    /// As in OpenUSD, it holds the box of each piece of geometry in its own space, so it can be
    /// wider than geometry that is rotated. Curves, implicit shapes and the widths of points count.
    ///
    /// ```
    /// use usda_stream::geom::Placements;
    /// use usda_stream::stage::Stage;
    ///
    /// let stage = Stage::open("examples/scene.usda")?;
    /// let table = stage.prim(&"/World/Table".parse()?).unwrap();
    /// let bounds = Placements::new(table, 0.0).bounds()?.unwrap();
    /// assert_eq!(bounds.max().map(|x| x as f32), [0.7, 0.55, 0.45]);
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The first error of the traversal, or of reading points.
    pub fn bounds(self) -> Result<Option<Bounds>> {
        let (mut shared, mut whole) = (FastMap::default(), None::<Bounds>);
        for placement in self {
            let placement = placement?;
            let measure = || Bounds::of(&placement.holder, placement.deformation());
            let own = match shared.entry(placement.geometry_id()) {
                Slot::Occupied(known) => *known.get(),
                Slot::Vacant(slot) if placement.is_instanced() => *slot.insert(measure()?),
                Slot::Vacant(_) => measure()?,
            };
            if let Some(placed) = own.map(|own| own.transformed(placement.transform())) {
                whole = Some(whole.map_or(placed, |whole| whole.union(&placed)));
            }
        }
        Ok(whole)
    }

    /// Takes up something that was found outside every prototype.
    fn admit(&mut self, found: Drawable<'a>) -> Result<Option<Placement<'a>>> {
        let (entry, size) = self.prototypes.resolve(found, &self.view)?;
        if !matches!(entry.content, Content::Geometry(_)) {
            self.prototypes.state.unfold(size, entry.holder.prim, &self.view)?;
        }
        if size > 0 { self.place(entry, Context::default()) } else { Ok(None) }
    }

    /// Returns geometry, or opens a frame for instances.
    fn place(
        &mut self,
        entry: PosedItem<'a>,
        mut context: Context<'a>,
    ) -> Result<Option<Placement<'a>>> {
        let PosedItem { holder, pose, color, lineage, content } = entry;
        let around =
            if pose.resets { self.reset_space(self.frames.len())? } else { context.transform };
        context.transform = pose.transform.then(&around);
        context.color = color.or(context.color);
        let items = match content {
            Content::Geometry(piece) => {
                return Ok(Some(Placement { holder, piece, context, lineage }));
            }
            Content::Instance { link, path } => {
                let first = self.prototypes.get(link.prototype).path.clone();
                context.renaming = Some((first, context.rename(path)));
                context.color = link.color.or(context.color);
                Items::Native(link.prototype)
            }
            Content::Instancer(instancer) => Items::Instances(holder.prim, instancer),
        };
        self.frames.push(Unfolding { items, next: 0, context, lineage });
        Ok(None)
    }

    /// Where `!resetXformStack!` leads inside the first `depth` frames. It escapes a native instance. An
    /// instancer still moves its prototype as a whole, as that stands on the stage.
    fn reset_space(&mut self, depth: usize) -> Result<Transform> {
        let innermost = self.frames[..depth].iter().rev().find_map(|frame| match frame.items {
            Items::Point(number) => Some((self.prototypes.get(number), &frame.context)),
            _ => None,
        });
        let Some((prototype, context)) = innermost else { return Ok(Transform::IDENTITY) };
        let root = prototype.root.stage().prim(&context.rename(prototype.path.clone()));
        let around = root.and_then(|root| root.parent()).map(|it| self.transforms.world(it));
        let from_world = around.transpose()?.and_then(|around| around.inverse());
        Ok(from_world.unwrap_or_default().then(&context.transform))
    }

    /// The prims from the top of the stage down to `placement`, which has just been yielded.
    pub(crate) fn nodes(
        &mut self,
        placement: &Placement<'a>,
        out: &mut Vec<Node<'a>>,
    ) -> Result<()> {
        out.clear();
        let mut instance = None;
        for depth in 0..=self.frames.len() {
            let lineage = self.frames.get(depth).map_or(&placement.lineage, |it| &it.lineage);
            if let Some(lineage) = lineage.clone() {
                lineage.append_to(out, instance.take(), || self.reset_space(depth))?;
            }
            if let Some(Unfolding { items: Items::Instances(_, instancer), next, .. }) =
                self.frames.get(depth)
            {
                instance = Some((next - 1, instancer.instances.transform(next - 1)));
            }
        }
        Ok(())
    }

    /// Takes one step in the innermost frame.
    fn unfold(&mut self) -> Result<Option<Placement<'a>>> {
        let Some(frame) = self.frames.last_mut() else { return Ok(None) };
        let index = frame.next;
        frame.next += 1;
        match &frame.items {
            &(Items::Native(number) | Items::Point(number)) => {
                if let Some(entry) = self.prototypes.get(number).entries.get(index) {
                    let context = frame.context.clone();
                    return self.place(entry.clone(), context);
                }
            }
            Items::Instances(prim, instancer) if index < instancer.instances.len() => {
                let Instancer { instances, links } = &**instancer;
                if let Some(link) = instances.prototype(index).and_then(|shown| links[shown]) {
                    let context = Context {
                        transform: instances.transform(index).then(&frame.context.transform),
                        color: instances.color(index).or(link.color).or(frame.context.color),
                        renaming: frame.context.renaming.clone(),
                        point_instance: Some(PointInstance { instancer: *prim, index }),
                    };
                    self.frames.push(Unfolding {
                        items: Items::Point(link.prototype),
                        next: 0,
                        context,
                        lineage: None,
                    });
                }
                return Ok(None);
            }
            Items::Instances(..) => {}
        }
        self.frames.pop();
        Ok(None)
    }
}

impl<'a> Iterator for Placements<'a> {
    type Item = Result<Placement<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.loader.pass_checkpoint();
            let step = if let Some(error) = self.prototypes.errors.pop_front() {
                Err(error)
            } else if let Some(root) = self.root.take() {
                let walk = DrawableWalk::from_top(root, &self.view, &mut self.prototypes.state);
                walk.map(|walk| self.walk = walk).map(|()| None)
            } else if self.frames.is_empty() {
                let found = self.walk.as_mut()?.next(&self.view, &mut self.prototypes.state)?;
                found.and_then(|found| self.admit(found))
            } else {
                self.unfold()
            };
            if let Some(item) = step.transpose() {
                return Some(item);
            }
        }
    }
}

impl FusedIterator for Placements<'_> {}
