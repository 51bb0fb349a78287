use std::collections::HashMap;

use glam::{Mat3, Quat, Vec3};
use usda_stream::export::{SceneExporter, SceneFormat, SceneReport};

use crate::stage;

fn splat(more: &str) -> String {
    format!(
        "def ParticleField3DGaussianSplat 'S' {{
            point3f[] positions = [(1, 2, 3)]
            quath[] orientationsh = [(0.5, 0.5, 0.5, 0.5)]
            float3[] scales = [(1, 2, 4)]
            float[] opacities = [0.75]
            int radiance:sphericalHarmonicsDegree = 1
            float3[] radiance:sphericalHarmonicsCoefficients = [(1, 2, 3), (4, 5, 6), (7, 8, 9), (10, 11, 12)]
            {more}
        }}\n"
    )
}

/// The header and the body of the PLY.
fn export(body: &str) -> (String, Vec<u8>, SceneReport) {
    let mut bytes = Vec::new();
    let report = SceneExporter::new(SceneFormat::Ply)
        .shapes(true)
        .write(stage(body).root(), &mut bytes)
        .unwrap();
    let body = bytes.split_off(memchr::memmem::find(&bytes, b"end_header\n").unwrap() + 11);
    (String::from_utf8(bytes).unwrap(), body, report)
}

fn properties(more: &str) -> Vec<(String, f32)> {
    let (header, body, _) = export(&splat(more));
    let names =
        header.lines().filter_map(|line| line.strip_prefix("property float ")).map(str::to_owned);
    let all = Vec::from_iter(names.zip(bytemuck::pod_collect_to_vec(&body)));
    assert!(4 * all.len() == body.len() && !header.contains("element face"));
    all
}

#[test]
fn splats_have_the_layout_that_viewers_read() {
    let (names, numbers): (Vec<_>, Vec<_>) = properties("").into_iter().unzip();
    let rest = Vec::from_iter((0..9).map(|at| format!("f_rest_{at}"))).join(" ");
    let expected = format!(
        "x y z nx ny nz f_dc_0 f_dc_1 f_dc_2 {rest} opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3"
    );
    assert_eq!(names.join(" "), expected);
    assert_eq!(
        numbers[..18],
        [1, 2, 3, 0, 0, 0, 1, 2, 3, 4, 7, 10, 5, 8, 11, 6, 9, 12].map(|it| it as f32)
    );
    assert_eq!(numbers[18..], [3f32.ln(), 0.0, 2f32.ln(), 4f32.ln(), 0.5, 0.5, 0.5, 0.5]);
}

#[test]
fn any_transform_carries_the_ellipsoid_along() {
    let own =
        Mat3::from_quat(Quat::from_array([0.5; 4])) * Mat3::from_diagonal(Vec3::new(1.0, 2.0, 4.0));
    for [a, b, c] in [
        [(0, 2, 0), (-2, 0, 0), (0, 0, 2)],
        [(-1, 0, 0), (0, 1, 0), (0, 0, 1)],
        [(1, 0, 0), (2, 3, 0), (0, 1, -1)],
    ] {
        let rows = [a, b, c].map(|(x, y, z)| format!("({x}, {y}, {z}, 0)")).join(", ");
        let placed = format!(
            "matrix4d xformOp:transform = ({rows}, (0, 0, 0, 1)); token[] xformOpOrder = ['xformOp:transform']"
        );
        let found: HashMap<_, _> = properties(&placed).into_iter().collect();
        let [real, x, y, z] = [0, 1, 2, 3].map(|at| found[&format!("rot_{at}")]);
        let scales = [0, 1, 2].map(|at| found[&format!("scale_{at}")].exp());
        let axes =
            Mat3::from_quat(Quat::from_xyzw(x, y, z, real)) * Mat3::from_diagonal(scales.into());
        let expected =
            Mat3::from_cols_array_2d(&[a, b, c].map(|(x, y, z)| [x as f32, y as f32, z as f32]))
                * own;
        assert!(
            (axes * axes.transpose()).abs_diff_eq(expected * expected.transpose(), 1e-3),
            "{rows}"
        );
    }
}

#[test]
fn the_colours_to_each_side_turn_with_the_splat() {
    let found =
        properties("float xformOp:rotateZ = 90; token[] xformOpOrder = ['xformOp:rotateZ']");
    // The three harmonics are -y, z and -x, and what lay along x now lies along y.
    assert_eq!([9, 10, 11].map(|at| found[at].1.round()), [10.0, 7.0, -4.0]);
}

#[test]
fn beside_a_mesh_splats_are_coloured_points_and_that_is_counted() {
    let (header, body, report) = export(&(splat("") + "def Cube 'C' {}"));
    assert!(header.contains("element vertex 9\n") && header.contains("element face 12\n"));
    assert_eq!(body[12..15], [199, 255, 255]);
    assert_eq!(Vec::from_iter(report.omitted_features()), [("splat sizes and opacities", 1)]);
}
