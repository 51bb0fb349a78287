//! Skeletons and blend shapes, as `UsdSkel` defines them.
//!
//! A point gets from where it is authored to where it is drawn in four steps:
//!
//! 1. Blend shapes add their offsets, by the weights of the skeleton's animation.
//! 2. `geomBindTransform` takes it to the space in which the skeleton was bound.
//! 3. Each joint that influences it carries it from the joint's bind pose to its pose now, and the
//!    results are blended by the weights. It is then in the space of the skeleton.
//! 4. The transform from the skeleton to the prim brings it back into the prim's own space.
//!
//! If all points have the same influences, steps 2 to 4 become the transform of the prim instead.

mod binding;
mod blend_shapes;
mod skeleton;
mod skinning;

use glam::{DVec3, Vec3};

pub(super) use self::binding::{Binding, BindingKey, Rigging};
use self::blend_shapes::Offsets;
pub(super) use self::skeleton::Skeletons;
use self::skinning::Skinning;

/// The blend shapes and joint influences of one prim at one time, checked against its points.
pub(super) struct Skin {
    offsets: Option<Offsets>,
    skinning: Option<Skinning>,
}

impl Skin {
    /// Moves `points`, which are those from the number `first` on.
    pub(super) fn move_points(&self, first: usize, points: &mut [[f64; 3]]) {
        for (number, point) in (first..).zip(points) {
            let mut moved = DVec3::from(*point);
            if let Some(offsets) = &self.offsets {
                moved += offsets.of_point(number);
            }
            *point = self.skinning.as_ref().map_or(moved, |it| it.point(number, moved)).into();
        }
    }

    /// Where a normal at the point with this number points afterwards, at unit length.
    pub(super) fn normal(&self, number: usize, normal: [f32; 3]) -> [f32; 3] {
        let mut turned = Vec3::from(normal).as_dvec3();
        if let Some(offsets) = &self.offsets {
            turned += offsets.of_normal(number);
        }
        let turned = self.skinning.as_ref().map_or(turned, |it| it.normal(number, turned));
        turned.normalize_or_zero().as_vec3().into()
    }
}
