//! Triangulation by a sweep from bottom to top, in `n log n` steps whatever the shape.
//!
//! The sweep line crosses the face in separate regions. Each keeps the corners below the line that
//! still lack triangles, and every new corner takes as many of them as it can see.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use glam::DVec2;

use super::{Ring, Triangle, area};

/// How far corners move to part edges that touch, relative to the size of the face: far below what
/// `f32` resolves and far above the rounding of `f64`.
const NUDGE: f64 = 1.0 / (1u64 << 36) as f64;

/// Appends the triangles of `ring`. Returns false, and appends nothing, if it crosses itself.
pub(super) fn cut(outline: &[DVec2], ring: &Ring, triangles: &mut Vec<Triangle>) -> bool {
    let size = outline.iter().fold(0.0, |size, corner| corner.abs().max_element().max(size));
    let start = triangles.len();
    // Shrinking opens the slit that joins a hole to the rim; growing opens a pinched waist.
    [NUDGE, -NUDGE].into_iter().any(|nudge| {
        let outline = &inset(outline, ring, nudge * size);
        let mut sweep = Sweep { outline, ring, regions: BTreeMap::new(), triangles };
        let is_whole = sweep.run().is_some() && triangles.len() - start == ring.len - 2;
        if !is_whole {
            triangles.truncate(start);
        }
        is_whole
    })
}

/// Moves each corner inwards along its bisector.
fn inset(outline: &[DVec2], ring: &Ring, distance: f64) -> Vec<DVec2> {
    let mut moved = outline.to_vec();
    for corner in ring.corners() {
        let [before, at, after] = ring.positions(outline, corner);
        let along = (at - before).normalize_or_zero() + (after - at).normalize_or_zero();
        moved[corner as usize] += along.normalize_or_zero().perp() * distance;
    }
    moved
}

/// The order in which the sweep meets points.
fn by_height(a: DVec2, b: DVec2) -> Ordering {
    a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x))
}

/// An edge that the sweep line crosses, or a point on that line. Ordered from left to right.
#[derive(Clone, Copy)]
struct Edge {
    bottom: DVec2,
    top: DVec2,
}

impl Ord for Edge {
    fn cmp(&self, other: &Self) -> Ordering {
        let side = |edge: &Self, point| {
            area(edge.bottom, edge.top, point).partial_cmp(&0.0).unwrap_or(Ordering::Equal)
        };
        match by_height(self.bottom, other.bottom) {
            Ordering::Less => side(self, other.bottom),
            Ordering::Equal => side(self, other.top),
            Ordering::Greater => side(other, self.bottom).reverse(),
        }
    }
}

impl PartialOrd for Edge {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Edge {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Edge {}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}

/// Corners that lack triangles, lowest first. All but the first lie on one side.
struct Chain {
    corners: Vec<u32>,
    side: Side,
}

impl Chain {
    fn new(corner: u32) -> Self {
        Self { corners: vec![corner], side: Side::Left }
    }

    /// The triangle between `corner` and two neighbours of the chain.
    fn triangle(&self, lower: u32, upper: u32, corner: u32) -> Triangle {
        match self.side {
            Side::Left => [upper, lower, corner],
            Side::Right => [lower, upper, corner],
        }
    }
}

/// A stretch of the sweep line inside the face.
struct Region {
    chain: Chain,
    /// The right-hand chain, if two regions have merged and no corner has come since.
    merged: Option<Chain>,
    /// The corners at which the left and the right edge end. They prove that a corner was given to
    /// the region that it belongs to.
    ends: [u32; 2],
}

/// Each step gives `None` if it finds that the outline crosses itself.
struct Sweep<'a> {
    outline: &'a [DVec2],
    ring: &'a Ring,
    /// Keyed by their left edges.
    regions: BTreeMap<Edge, Region>,
    triangles: &'a mut Vec<Triangle>,
}

impl Sweep<'_> {
    fn run(&mut self) -> Option<()> {
        let mut corners: Vec<u32> = self.ring.corners().collect();
        corners.sort_unstable_by(|&a, &b| by_height(self.at(a), self.at(b)));
        corners.into_iter().try_for_each(|corner| self.visit(corner))?;
        self.regions.is_empty().then_some(())
    }

    fn visit(&mut self, corner: u32) -> Option<()> {
        // The outline runs down the left side of a region and up its right side.
        let [before, _, after] = self.ring.ear(corner);
        let is_below = |other| by_height(self.at(other), self.at(corner)).is_lt();
        let is_convex = self.ring.turn(self.outline, corner) > 0.0;
        let own_edge = self.edge(corner, before);
        match (is_below(before), is_below(after)) {
            (false, false) if is_convex => self.open(own_edge, Chain::new(corner), [before, after]),
            (false, false) => {
                let (edge, region) = self.take_around(corner)?;
                let [left_end, right_end] = region.ends;
                let (left, right) = self.split(region, corner)?;
                self.open(edge, left, [left_end, after])?;
                self.open(own_edge, right, [before, right_end])
            }
            (false, true) => {
                let region = self.regions.remove(&self.edge(after, corner))?;
                let ends = [before, region.ends[1]];
                let chain = self.advance(region, corner, Side::Left)?;
                self.open(own_edge, chain, ends)
            }
            (true, false) => {
                let (edge, region) = self.take_around(corner)?;
                let ends = [region.ends[0], after];
                let chain = self.advance(region, corner, Side::Right)?;
                self.open(edge, chain, ends)
            }
            (true, true) if is_convex => {
                let region = self.regions.remove(&self.edge(after, corner))?;
                (region.ends == [corner; 2]).then_some(())?;
                region.merged.iter().chain([&region.chain]).try_for_each(|c| self.close(c, corner))
            }
            (true, true) => {
                let right = self.regions.remove(&self.edge(after, corner))?;
                let (edge, left) = self.take_around(corner)?;
                let ends = [left.ends[0], right.ends[1]];
                let chain = self.advance(left, corner, Side::Right)?;
                let merged = Some(self.advance(right, corner, Side::Left)?);
                self.regions.insert(edge, Region { chain, merged, ends }).is_none().then_some(())
            }
        }
    }

    fn at(&self, corner: u32) -> DVec2 {
        self.outline[corner as usize]
    }

    fn edge(&self, bottom: u32, top: u32) -> Edge {
        Edge { bottom: self.at(bottom), top: self.at(top) }
    }

    fn open(&mut self, edge: Edge, chain: Chain, ends: [u32; 2]) -> Option<()> {
        self.regions.insert(edge, Region { chain, merged: None, ends }).is_none().then_some(())
    }

    /// Removes the region whose left edge is the nearest to the left of `corner`.
    fn take_around(&mut self, corner: u32) -> Option<(Edge, Region)> {
        let (&edge, _) = self.regions.range(..self.edge(corner, corner)).next_back()?;
        self.regions.remove_entry(&edge)
    }

    /// Carries a region past a corner on one of its sides.
    fn advance(&mut self, region: Region, corner: u32, side: Side) -> Option<Chain> {
        (region.ends[side as usize] == corner).then_some(())?;
        let (near, far) = match (region.merged, side) {
            (None, _) => return self.extend(region.chain, corner, side),
            (Some(right), Side::Left) => (region.chain, right),
            (Some(right), Side::Right) => (right, region.chain),
        };
        self.close(&near, corner)?;
        self.extend(far, corner, side)
    }

    /// Parts a region along the line from `corner` to the highest corner below it.
    fn split(&mut self, region: Region, corner: u32) -> Option<(Chain, Chain)> {
        let highest = *region.chain.corners.last()?;
        let (left, right) = match (region.merged, region.chain.side) {
            (Some(right), _) => (region.chain, right),
            (None, Side::Left) => (Chain::new(highest), region.chain),
            (None, Side::Right) => (region.chain, Chain::new(highest)),
        };
        Some((self.extend(left, corner, Side::Right)?, self.extend(right, corner, Side::Left)?))
    }

    fn extend(&mut self, mut chain: Chain, corner: u32, side: Side) -> Option<Chain> {
        if side == chain.side {
            while let [.., lower, upper] = chain.corners[..]
                && self.area(chain.triangle(lower, upper, corner)) > 0.0
            {
                self.triangles.push(chain.triangle(lower, upper, corner));
                chain.corners.pop();
            }
        } else {
            self.close(&chain, corner)?;
            chain.corners.drain(..chain.corners.len() - 1);
            chain.side = side;
        }
        chain.corners.push(corner);
        Some(chain)
    }

    /// Joins `corner` to the whole of a chain that lies opposite it.
    fn close(&mut self, chain: &Chain, corner: u32) -> Option<()> {
        chain.corners.windows(2).try_for_each(|pair| {
            let triangle = chain.triangle(pair[0], pair[1], corner);
            let [a, b, c] = triangle.map(|corner| self.at(corner));
            let rounding = NUDGE * (b - a).length_squared().max((c - a).length_squared());
            (area(a, b, c) >= -rounding).then(|| self.triangles.push(triangle))
        })
    }

    fn area(&self, triangle: Triangle) -> f64 {
        let [a, b, c] = triangle.map(|corner| self.at(corner));
        area(a, b, c)
    }
}
