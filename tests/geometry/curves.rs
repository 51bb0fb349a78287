use usda_stream::Result;
use usda_stream::geom::{Channels, Polylines};

use crate::{shown, stage};

/// With two lines for each cubic segment.
fn polylines(body: &str) -> Result<Polylines> {
    let stage = stage(&format!("def BasisCurves 'C' {{ {body}\n}}"));
    shown(&stage, 0.0)[0].polylines(Channels::ALL, 8).map(Option::unwrap)
}

/// One curve whose control points lie on the X axis.
fn along_x(kind: &str, points: &[i32]) -> Polylines {
    let (count, points) = (points.len(), Vec::from_iter(points.iter().map(|&x| (x, 0, 0))));
    polylines(&format!(
        "{kind}; int[] curveVertexCounts = [{count}]; point3f[] points = {points:?}"
    ))
    .unwrap()
}

#[test]
fn each_basis_and_wrap_gives_its_positions() {
    let [bspline, catmull_rom] =
        ["bspline", "catmullRom"].map(|it| format!("token basis = '{it}'"));
    let wrapped = |kind: &str, wrap| format!("{kind}; token wrap = '{wrap}'");
    for (kind, points, expected) in [
        ("token type = 'linear'".to_owned(), &[0, 4, 1][..], &[0.0, 4.0, 1.0][..]),
        (wrapped("token type = 'linear'", "periodic"), &[0, 4, 1], &[0.0, 4.0, 1.0, 0.0]),
        ("token basis = 'bezier'".to_owned(), &[0, 8, 8, 16, 0, 0, 8], &[0.0, 8.0, 16.0, 3.0, 8.0]),
        (wrapped("token basis = 'bezier'", "periodic"), &[8, 0, 16], &[8.0, 8.0, 8.0]),
        (bspline.clone(), &[0, 48, 0, 0], &[32.0, 23.0, 8.0]),
        (wrapped(&bspline, "periodic"), &[48, 0, 0], &[8.0, 2.0, 8.0, 23.0, 32.0, 23.0, 8.0]),
        (wrapped(&bspline, "pinned"), &[0, 48, 0], &[0.0, 22.0, 32.0, 22.0, 0.0]),
        (wrapped(&bspline, "pinned"), &[2, 6], &[2.0, 4.0, 6.0]),
        (catmull_rom.clone(), &[0, 16, 0, 0], &[16.0, 9.0, 0.0]),
        (wrapped(&catmull_rom, "pinned"), &[0, 16, 0], &[0.0, 10.0, 16.0, 10.0, 0.0]),
    ] {
        let found = Vec::from_iter(along_x(&kind, points).positions().iter().map(|it| it[0]));
        assert_eq!(found, expected, "{kind}");
    }
}

#[test]
fn widths_and_colours_follow_their_interpolation() {
    let two = "int[] curveVertexCounts = [4, 4]
        point3f[] points = [(0, 0, 0), (0, 0, 0), (0, 0, 0), (0, 0, 0), (1, 1, 1), (1, 1, 1), (1, 1, 1), (1, 1, 1)]";
    for (widths, interpolation, expected) in [
        ("2", "constant", [2.0; 6]),
        ("1, 2", "uniform", [1.0, 1.0, 1.0, 2.0, 2.0, 2.0]),
        ("1, 3, 4, 0", "varying", [1.0, 2.0, 3.0, 4.0, 2.0, 0.0]),
        ("0, 8, 0, 0, 8, 0, 0, 0", "vertex", [0.0, 3.0, 0.0, 8.0, 1.0, 0.0]),
    ] {
        let lines = polylines(&format!(
            "{two}\nfloat[] widths = [{widths}] (interpolation = '{interpolation}')"
        ))
        .unwrap();
        assert_eq!((lines.widths(), lines.curves()), (&expected[..], &[0..3, 3..6][..]));
    }
    let colors =
        "color3f[] primvars:displayColor = [(1, 0, 0), (0, 1, 0)] (interpolation = 'uniform')";
    let lines = polylines(&format!("{two}\n{colors}\nfloat[] widths = [1, 2, 3]")).unwrap();
    assert_eq!(lines.colors()[2..4], [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
    assert!(lines.widths().is_empty() && lines.warnings()[0].subject() == Some("/C.widths"));
}

#[test]
fn a_pinned_curve_takes_varying_values_with_or_without_its_ends() {
    for (widths, expected) in
        [("0, 2, 4, 6", [0, 1, 2, 3, 4, 5, 6]), ("2, 4", [2, 2, 2, 3, 4, 4, 4])]
    {
        let kind = format!(
            "token basis = 'bspline'; token wrap = 'pinned'; float[] widths = [{widths}] (interpolation = 'varying')"
        );
        assert_eq!(along_x(&kind, &[0, 1, 2, 3]).widths(), expected.map(|it| it as f32));
    }
}

#[test]
fn faulty_counts_are_errors_and_short_curves_are_warnings() {
    let with_counts = |counts| {
        polylines(&format!(
            "token type = 'linear'; int[] curveVertexCounts = {counts}; point3f[] points = [(0, 0, 0), (1, 0, 0), (2, 0, 0)]"
        ))
    };
    assert!(with_counts("[2, -1]").unwrap_err().message().contains("cannot have -1 points"));
    assert!(with_counts("[2, 2]").unwrap_err().message().contains("add up to 4"));
    let lines = with_counts("[1, 0, 2]").unwrap();
    assert_eq!((lines.curves(), lines.positions()[0]), (&[0..0, 0..0, 0..2][..], [1.0, 0.0, 0.0]));
    assert!(lines.warnings()[0].message().contains("too few points are left out: 1"));
}
