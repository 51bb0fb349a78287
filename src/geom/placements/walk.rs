//! Finds what is drawn in one subtree.
//!
//! A native instance is usually left to its prototype, which is walked once. The walk goes through
//! it instead where its contents can differ from those of the others: if there are filters, or a
//! skeleton may be posed from outside.

use std::sync::Arc;

use super::imageable::{DrawRules, Purpose, ancestors, is_invisible};
use super::lineage::Lineage;
use crate::error::{Error, ErrorKind, Result};
use crate::geom::deformation::Deformation;
use crate::geom::filter::FilterChain;
use crate::geom::primvar::{Holder, optional};
use crate::geom::skel::{Binding, Rigging, Skeletons};
use crate::geom::xform_ops::Pose;
use crate::stage::{Children, Prim};
use crate::types::TimeCode;

/// What a whole traversal asks for.
#[derive(Clone, Debug, Default)]
pub(super) struct View {
    pub(super) time: TimeCode,
    pub(super) purposes: Vec<Purpose>,
    pub(super) limit: u64,
    pub(super) skips_faulty_instancers: bool,
    pub(super) takes_shapes: bool,
    pub(super) is_posed: bool,
    pub(super) keeps_hierarchy: bool,
    pub(super) filters: FilterChain,
}

/// What all the walks of a traversal share.
#[derive(Clone, Debug, Default)]
pub(super) struct WalkState<'a> {
    pub(super) warnings: Vec<Error>,
    skeletons: Skeletons<'a>,
    unfolded: u64,
}

impl WalkState<'_> {
    /// Counts the objects that an instance or an instancer unfolds to against the limit.
    pub(super) fn unfold(&mut self, size: u64, prim: Prim<'_>, view: &View) -> Result<()> {
        let unfolded = self.unfolded.checked_add(size).filter(|&all| all <= view.limit);
        self.unfolded = unfolded.ok_or_else(|| {
            let message = format!("instancing unfolds to more than {} objects", view.limit);
            let error =
                Error::new(ErrorKind::Limit, message).with_help("raise `Placements::limit`");
            error.with_subject(prim.path())
        })?;
        Ok(())
    }
}

#[derive(Clone, Debug)]
pub(super) enum Kind<'a> {
    Geometry(Deformation<'a>),
    Instance(DrawRules),
    Instancer(DrawRules),
}

/// A prim that draws something, posed relative to where the walk began.
#[derive(Clone, Debug)]
pub(super) struct Drawable<'a> {
    pub(super) holder: Holder<'a>,
    pub(super) pose: Pose,
    /// The display colour from the instances that the walk has gone through.
    pub(super) color: Option<[f32; 3]>,
    pub(super) lineage: Option<Arc<Lineage<'a>>>,
    pub(super) kind: Kind<'a>,
}

/// What a prim hands down to its children.
#[derive(Clone, Debug)]
struct Inherited<'a> {
    scope: DrawRules,
    /// A failure travels down until geometry depends on it, so that a camera whose transform
    /// cannot be read does not spoil the scene.
    pose: Result<Pose>,
    rigging: Rigging<'a>,
    lineage: Option<Arc<Lineage<'a>>>,
    /// Where the inheritance of primvars ends, and the display colour from above that.
    boundary: Option<Prim<'a>>,
    color: Option<[f32; 3]>,
    /// Whether an instance above has been counted against the limit with all that is in it.
    is_counted: bool,
}

impl<'a> Inherited<'a> {
    fn new(scope: DrawRules, boundary: Option<Prim<'a>>) -> Self {
        let (pose, rigging) = (Ok(Pose::default()), Rigging::default());
        Self { scope, pose, rigging, lineage: None, boundary, color: None, is_counted: false }
    }

    /// The state of `prim` and what moves its points, or `None` if it is hidden.
    fn enter(
        &self,
        prim: Prim<'a>,
        view: &View,
        state: &mut WalkState<'a>,
    ) -> Result<Option<(Self, Deformation<'a>)>> {
        if is_invisible(prim, view.time, &mut state.warnings)? {
            return Ok(None);
        }
        let scope = self.scope.inside(prim, view.time, &mut state.warnings)?;
        let (mut own, mut rigging) = (Pose::of(prim, view.time), self.rigging);
        let mut deformation = Deformation::default();
        if view.is_posed {
            rigging = rigging.inside(prim);
            deformation.follows_velocities = true;
            if scope.is_drawn(&view.purposes) {
                let holder = Holder { prim, time: view.time, boundary: self.boundary };
                deformation.binding = bind(holder, rigging, &mut own, state);
            }
        }
        if !view.filters.is_empty() && !prim.is_root() {
            let pose = *own.as_ref().unwrap_or(&Pose::default());
            let Some(filtered) = view.filters.run(prim, view.time, pose)? else { return Ok(None) };
            (own, deformation.deformers) = (own.map(|_| filtered.pose), filtered.deformers);
        }
        let is_node = view.keeps_hierarchy && !prim.is_root();
        let lineage = own.as_ref().ok().filter(|_| is_node);
        let lineage = lineage.map(|&own| Lineage::new(prim, own, self.lineage.clone()));
        let pose = own.and_then(|own| match &self.pose {
            Ok(parent) => Ok(own.within(parent)),
            Err(_) if own.resets => Ok(own),
            Err(error) => Err(error.clone()),
        });
        Ok(Some((Self { scope, pose, rigging, lineage, ..*self }, deformation)))
    }
}

/// Binds a prim to its skeleton. That replaces its `pose`, or gives what moves its points, or both.
fn bind<'a>(
    holder: Holder<'a>,
    rigging: Rigging<'a>,
    pose: &mut Result<Pose>,
    state: &mut WalkState<'a>,
) -> Option<Arc<Binding<'a>>> {
    let WalkState { skeletons, warnings, .. } = state;
    let not_applied = |error| Binding::not_applied(error, holder.prim);
    let binding = Binding::find(holder, rigging, skeletons, warnings).map_err(not_applied);
    let binding = optional(binding, warnings)?;
    if let Some(transform) = optional(binding.rigid_transform().map_err(not_applied), warnings) {
        *pose = Ok(Pose { transform, resets: false });
    }
    binding.moves_points().then(|| Arc::new(binding))
}

#[derive(Clone, Debug)]
pub(super) struct DrawableWalk<'a> {
    first: Option<(Prim<'a>, Inherited<'a>)>,
    levels: Vec<(Children<'a>, Inherited<'a>)>,
    /// The second find of a prim that is both geometry and an instance.
    held: Option<Result<Drawable<'a>>>,
}

impl<'a> DrawableWalk<'a> {
    /// Walks `root` and what is under it in world space, unless an ancestor hides it.
    pub(super) fn from_top(
        root: Prim<'a>,
        view: &View,
        state: &mut WalkState<'a>,
    ) -> Result<Option<Self>> {
        let mut above = Inherited::new(DrawRules::TOP, None);
        for ancestor in Vec::from_iter(ancestors(root)).into_iter().rev() {
            let Some((inherited, _)) = above.enter(ancestor, view, state)? else { return Ok(None) };
            above = inherited;
        }
        above.pose.clone().map(|_| Some(Self::subtree(root, above)))
    }

    /// Walks the prototype of a `PointInstancer`, in the space around its root.
    pub(super) fn prototype(root: Prim<'a>, scope: DrawRules, view: &View) -> Self {
        let mut above = Inherited::new(scope, root.parent());
        if view.is_posed {
            above.rigging =
                Vec::from_iter(ancestors(root)).into_iter().rfold(above.rigging, Rigging::inside);
        }
        Self::subtree(root, above)
    }

    fn subtree(root: Prim<'a>, above: Inherited<'a>) -> Self {
        let first = above.scope.predicate().matches(root).then_some((root, above));
        Self { first, levels: Vec::new(), held: None }
    }

    /// Walks what is under a native instance.
    pub(super) fn inside(instance: Prim<'a>, scope: DrawRules) -> Self {
        let children = instance.children_with(scope.predicate());
        Self {
            first: None,
            levels: vec![(children, Inherited::new(scope, Some(instance)))],
            held: None,
        }
    }

    pub(super) fn next(
        &mut self,
        view: &View,
        state: &mut WalkState<'a>,
    ) -> Option<Result<Drawable<'a>>> {
        self.held.take().or_else(|| {
            loop {
                let (prim, parent) = self.next_prim()?;
                prim.stage().loader().pass_checkpoint();
                if let Some(found) = self.visit(prim, parent, view, state) {
                    return Some(found);
                }
            }
        })
    }

    fn next_prim(&mut self) -> Option<(Prim<'a>, Inherited<'a>)> {
        while let Some((children, parent)) = self.levels.last_mut() {
            if let Some(child) = children.next() {
                return Some((child, parent.clone()));
            }
            self.levels.pop();
        }
        self.first.take()
    }

    fn visit(
        &mut self,
        prim: Prim<'a>,
        parent: Inherited<'a>,
        view: &View,
        state: &mut WalkState<'a>,
    ) -> Option<Result<Drawable<'a>>> {
        let (own, deformation) = match parent.enter(prim, view, state) {
            Ok(entered) => entered?,
            Err(error) => (Inherited { pose: Err(error), ..parent }, Deformation::default()),
        };
        let Inherited { scope, color, .. } = own;
        let holder = Holder { prim, time: view.time, boundary: own.boundary };
        let found = |kind| {
            own.pose.clone().map(|pose| Drawable {
                holder,
                pose,
                color,
                lineage: own.lineage.clone(),
                kind,
            })
        };
        let is_wanted = scope.is_drawn(&view.purposes);
        if prim.is_a("PointInstancer") {
            return is_wanted.then(|| found(Kind::Instancer(scope)));
        }
        let mut geometry = None;
        if is_wanted && prim.is_a("Gprim") {
            geometry = Some(found(Kind::Geometry(deformation)));
        } else if is_wanted && view.keeps_hierarchy && prim.is_a("Camera") {
            let camera = found(Kind::Geometry(Deformation::default()));
            let camera = camera.map_err(|error| error.with_help("the camera is left out"));
            geometry = optional(camera.map(Some), &mut state.warnings).map(Ok);
        }
        if !prim.is_instance() {
            self.levels.push((prim.children_with(scope.predicate()), own));
        } else if view.filters.is_empty() && !own.rigging.can_differ() {
            self.held = Some(found(Kind::Instance(scope)));
        } else {
            self.held = self.go_through(holder, own, view, state).err().map(Err);
        }
        geometry.or_else(|| self.held.take())
    }

    /// Goes on with the prims of a native instance.
    fn go_through(
        &mut self,
        instance: Holder<'a>,
        own: Inherited<'a>,
        view: &View,
        state: &mut WalkState<'a>,
    ) -> Result<()> {
        let prim = instance.prim;
        if !own.is_counted {
            state.unfold(prim.unfolded_size(), prim, view)?;
        }
        let color = optional(instance.inherited_color(), &mut state.warnings).or(own.color);
        let inside = Inherited { boundary: Some(prim), color, is_counted: true, ..own };
        self.levels.push((prim.children_with(inside.scope.predicate()), inside));
        Ok(())
    }
}
