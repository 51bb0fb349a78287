//! Finds what is drawn in one subtree, without entering instances.

use crate::error::Result;
use crate::geom::primvar::Holder;
use crate::geom::read::authored_token;
use crate::geom::xform_ops::Pose;
use crate::stage::{Children, Predicate, Prim};
use crate::types::TimeCode;

/// What geometry is for. A prim has the purpose of the nearest ancestor that states one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Purpose {
    /// For every use.
    Default,
    /// The full version, for final pictures.
    Render,
    /// A light stand-in for interactive viewers.
    Proxy,
    /// An aid for the author, such as a rig's control.
    Guide,
}

/// What a whole traversal asks for.
#[derive(Clone, Debug)]
pub(super) struct View {
    pub(super) time: TimeCode,
    pub(super) purposes: Vec<Purpose>,
}

/// What decides, from above, which prims of a subtree are drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Scope {
    /// `None` for a word that is no purpose, which is never drawn.
    purpose: Option<Purpose>,
    /// The prototypes of a `PointInstancer` are often kept under an `over` or a `class`, so that
    /// they do not appear by themselves.
    takes_undefined: bool,
}

impl Scope {
    /// The scope that `prim` is in.
    pub(super) fn above(prim: Prim<'_>, takes_undefined: bool) -> Result<Self> {
        let stated = ancestors(prim).find_map(|ancestor| stated_purpose(ancestor).transpose());
        Ok(Self { purpose: stated.transpose()?.unwrap_or(Some(Purpose::Default)), takes_undefined })
    }

    fn predicate(self) -> Predicate {
        if self.takes_undefined { Predicate::ALL.active(true) } else { Predicate::DEFAULT }
            .instance_proxies()
    }
}

pub(super) fn ancestors(prim: Prim<'_>) -> impl Iterator<Item = Prim<'_>> {
    std::iter::successors(prim.parent(), |prim| prim.parent())
}

fn stated_purpose(prim: Prim<'_>) -> Result<Option<Option<Purpose>>> {
    if !prim.is_a("Imageable") {
        return Ok(None);
    }
    Ok(authored_token(prim, "purpose", TimeCode::DEFAULT)?.map(|word| match &*word {
        "default" => Some(Purpose::Default),
        "render" => Some(Purpose::Render),
        "proxy" => Some(Purpose::Proxy),
        "guide" => Some(Purpose::Guide),
        _ => None,
    }))
}

pub(super) fn is_invisible(prim: Prim<'_>, time: TimeCode) -> Result<bool> {
    Ok(prim.is_a("Imageable")
        && authored_token(prim, "visibility", time)?.is_some_and(|word| word == "invisible"))
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Geometry,
    Instance(Scope),
    Instancer,
}

/// A prim that draws something, posed relative to where the walk began.
#[derive(Clone, Copy, Debug)]
pub(super) struct Found<'a> {
    pub(super) holder: Holder<'a>,
    pub(super) pose: Pose,
    pub(super) kind: Kind,
}

/// What a prim hands down to its children.
#[derive(Clone, Debug)]
struct State {
    scope: Scope,
    /// A failure travels down until geometry depends on it, so that a camera that moves along a
    /// spline does not spoil the scene.
    pose: Result<Pose>,
}

#[derive(Clone, Debug)]
pub(super) struct Walk<'a> {
    first: Option<(Prim<'a>, State)>,
    levels: Vec<(Children<'a>, State)>,
    /// The second find of a prim that is both geometry and an instance.
    held: Option<Result<Found<'a>>>,
    boundary: Option<Prim<'a>>,
}

impl<'a> Walk<'a> {
    /// Walks `root`, whose parent is at `pose`, and what is under it.
    pub(super) fn subtree(
        root: Prim<'a>,
        scope: Scope,
        pose: Pose,
        boundary: Option<Prim<'a>>,
    ) -> Self {
        let first =
            scope.predicate().matches(root).then_some((root, State { scope, pose: Ok(pose) }));
        Self { first, levels: Vec::new(), held: None, boundary }
    }

    /// Walks what is under a native instance.
    pub(super) fn inside(instance: Prim<'a>, scope: Scope) -> Self {
        let state = State { scope, pose: Ok(Pose::default()) };
        let levels = vec![(instance.children_with(scope.predicate()), state)];
        Self { first: None, levels, held: None, boundary: Some(instance) }
    }

    pub(super) fn next(&mut self, view: &View) -> Option<Result<Found<'a>>> {
        self.held.take().or_else(|| {
            loop {
                let (prim, parent) = self.next_prim()?;
                if let Some(found) = self.visit(prim, parent, view) {
                    return Some(found);
                }
            }
        })
    }

    fn next_prim(&mut self) -> Option<(Prim<'a>, State)> {
        while let Some((children, parent)) = self.levels.last_mut() {
            if let Some(child) = children.next() {
                return Some((child, parent.clone()));
            }
            self.levels.pop();
        }
        self.first.take()
    }

    fn visit(&mut self, prim: Prim<'a>, parent: State, view: &View) -> Option<Result<Found<'a>>> {
        let State { scope, pose } = match enter(prim, &parent, view.time) {
            Ok(state) => state?,
            Err(error) => State { pose: Err(error), ..parent },
        };
        let holder = Holder { prim, time: view.time, boundary: self.boundary };
        let found = |kind| pose.clone().map(|pose| Found { holder, pose, kind });
        let is_wanted = scope.purpose.is_some_and(|purpose| view.purposes.contains(&purpose));
        if prim.is_a("PointInstancer") {
            return is_wanted.then(|| found(Kind::Instancer));
        }
        let geometry = (is_wanted && prim.is_a("Gprim")).then(|| found(Kind::Geometry));
        if prim.is_instance() {
            self.held = Some(found(Kind::Instance(scope)));
        } else {
            self.levels.push((prim.children_with(scope.predicate()), State { scope, pose }));
        }
        geometry.or_else(|| self.held.take())
    }
}

/// The state of `prim`, or `None` if it is invisible.
fn enter(prim: Prim<'_>, parent: &State, time: TimeCode) -> Result<Option<State>> {
    if is_invisible(prim, time)? {
        return Ok(None);
    }
    let purpose = stated_purpose(prim)?.unwrap_or(parent.scope.purpose);
    let pose = Pose::of(prim, time).and_then(|own| match &parent.pose {
        Ok(parent) => Ok(own.within(parent)),
        Err(_) if own.resets => Ok(own),
        Err(error) => Err(error.clone()),
    });
    Ok(Some(State { scope: Scope { purpose, ..parent.scope }, pose }))
}
