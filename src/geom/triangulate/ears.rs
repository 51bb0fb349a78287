//! Ear clipping: for small faces, and for what can be saved of a face that crosses itself.

use glam::DVec2;

use super::{Ring, Triangle, area, clip_spikes};

/// Clipping is cubic at worst, so it stops after this many steps for each corner of the face.
const STEPS_PER_CORNER: usize = 2048;

/// Clips corners off `ring` until a triangle is left or the steps are spent.
pub(super) fn clip(outline: &[DVec2], ring: &mut Ring, triangles: &mut Vec<Triangle>) {
    let mut steps = ring.len.saturating_mul(STEPS_PER_CORNER);
    let (mut corner, mut refused) = (ring.first, 0);
    while ring.len > 3 && steps > 0 {
        steps = steps.saturating_sub(ring.len);
        if refused == ring.len {
            // No ear is left, so the outline is flat or crosses itself: do the least harm.
            let size = |corner: &u32| ring.turn(outline, *corner).abs();
            corner = ring.corners().min_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(corner);
        } else if !is_ear(outline, ring, corner) {
            (corner, refused) = (ring.next(corner), refused + 1);
            continue;
        }
        let ear = ring.clip(corner);
        triangles.push(ear);
        // Going on from the far side keeps the triangles from fanning out of one corner.
        ring.first = ring.next(ear[2]);
        clip_spikes(outline, ring, triangles);
        (corner, refused) = (ring.first, 0);
    }
}

/// Whether a corner is convex and the rest of the outline stays out of its triangle.
fn is_ear(outline: &[DVec2], ring: &Ring, corner: u32) -> bool {
    let ear @ [a, b, c] = ring.positions(outline, corner);
    let depths = |point| [area(a, b, point), area(b, c, point), area(c, a, point)];
    let intrudes = |other: u32| {
        let [before, at, after] = ring.positions(outline, other);
        match ear.iter().position(|&own| own == at) {
            // Where the outline touches itself, its edges decide.
            Some(shared) => [before, after].into_iter().any(|end| {
                let depths = depths(end);
                depths[shared] > 0.0 && depths[(shared + 2) % 3] > 0.0
            }),
            None => depths(at).iter().all(|&depth| depth >= 0.0),
        }
    };
    area(a, b, c) > 0.0 && !ring.corners().any(intrudes)
}
