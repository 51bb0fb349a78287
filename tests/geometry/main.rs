//! Transforms, meshes, point clouds, the traversal and `usda export`.

mod collections;
mod curves;
#[cfg(feature = "cli")]
mod export;
mod filters;
mod instancing;
mod losses;
mod materials;
mod meshes;
mod points;
mod posing;
mod primvars;
mod shapes;
mod splats;
mod surfaces;
mod transforms;
mod traversal;

use glam::{DVec3, Vec3};
use usda_stream::geom::{Mesh, MeshBuffers, Placement, Placements};
use usda_stream::stage::{Prim, Stage};
use usda_stream::{Error, Source};

/// The properties of a triangle that faces +Z.
const TRIANGLE: &str = "
    int[] faceVertexCounts = [3]
    int[] faceVertexIndices = [0, 1, 2]
    point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
";

/// The points and counts of the cube from 0 to 1, whose corners follow.
const CUBE: &str = "
    int[] faceVertexCounts = [4, 4, 4, 4, 4, 4]
    point3f[] points = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)]
";
const CUBE_CORNERS: [u32; 24] =
    [3, 2, 1, 0, 4, 5, 6, 7, 0, 1, 5, 4, 1, 2, 6, 5, 2, 3, 7, 6, 3, 0, 4, 7];

/// A layer in which `TRIANGLE` stands for those properties, and `MOVE(x, y, z)` for a translation.
fn layer(body: &str) -> String {
    let order = "uniform token[] xformOpOrder = [\"xformOp:translate\"]\n";
    let body = body.replace("MOVE", &format!("{order}double3 xformOp:translate = "));
    format!("#usda 1.0\n{}\n", body.replace("TRIANGLE", TRIANGLE))
}

/// Unit cubes in every combination of orientation and mirroring.
fn cubes() -> Vec<String> {
    let cube = |(orientation, scale): (&str, &str)| {
        let mut corners = CUBE_CORNERS;
        if orientation == "leftHanded" {
            corners.reverse();
        }
        format!(
            r#"def Mesh "Cube" {{ {CUBE}
                int[] faceVertexIndices = {corners:?}
                uniform token orientation = "{orientation}"
                float3 xformOp:scale = {scale}
                uniform token[] xformOpOrder = ["xformOp:scale"]
            }}"#
        )
    };
    let scales = ["(1, 1, 1)", "(-1, 1, 1)", "(-1, -1, 1)", "(-1, -1, -1)"];
    let pairs = ["rightHanded", "leftHanded"].map(|orientation| scales.map(|it| (orientation, it)));
    pairs.into_iter().flatten().map(cube).collect()
}

fn stage(body: &str) -> Stage {
    let stage = Stage::new(Source::from(layer(body))).unwrap();
    assert!(stage.problems().is_empty(), "{:?}", stage.problems());
    stage
}

fn prim<'a>(stage: &'a Stage, path: &str) -> Prim<'a> {
    stage.prim(&path.parse().unwrap()).unwrap()
}

fn mesh<'a>(stage: &'a Stage, path: &str) -> Mesh<'a> {
    Mesh::new(prim(stage, path), 0.0).unwrap()
}

fn placements(stage: &Stage) -> Vec<Placement<'_>> {
    Placements::new(stage.root(), 0.0).map(Result::unwrap).collect()
}

fn errors(placements: Placements<'_>) -> Vec<Error> {
    placements.filter_map(Result::err).collect()
}

/// Everything that a stage draws, in world space.
fn world(stage: &Stage) -> MeshBuffers {
    let mut buffers = MeshBuffers::new();
    for placement in placements(stage) {
        buffers.append_placement(&placement).unwrap();
    }
    buffers
}

/// The placements with shapes and poses turned on.
fn shown(stage: &Stage, time: f64) -> Vec<Placement<'_>> {
    Placements::new(stage.root(), time).shapes(true).posed(true).map(Result::unwrap).collect()
}

fn shown_world(stage: &Stage) -> MeshBuffers {
    let mut buffers = MeshBuffers::new();
    shown(stage, 0.0).iter().for_each(|it| _ = buffers.append_placement(it).unwrap());
    buffers
}

fn corners(positions: &[[f32; 3]], triangle: [u32; 3]) -> [DVec3; 3] {
    triangle.map(|vertex| Vec3::from(positions[vertex as usize]).as_dvec3())
}

/// Positive for a closed surface whose triangles run counter-clockwise.
fn volume(positions: &[[f32; 3]], triangles: &[[u32; 3]]) -> f64 {
    let cones = triangles.iter().map(|&triangle| corners(positions, triangle));
    cones.map(|[a, b, c]| a.dot(b.cross(c))).sum::<f64>() / 6.0
}

#[track_caller]
fn assert_near(found: impl Into<DVec3>, expected: impl Into<DVec3>) {
    let (found, expected) = (found.into(), expected.into());
    assert!(found.abs_diff_eq(expected, 1e-4), "found {found}, expected {expected}");
}
