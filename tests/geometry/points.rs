use usda_stream::geom::{Channels, Points};

use crate::{prim, stage};

#[test]
fn channels_stay_in_step_from_chunk_to_chunk() {
    const COUNT: i64 = 2000;
    let positions = |y| Vec::from_iter((0..COUNT).map(|at| (at, y, 0)));
    let (first, last) = (positions(0), positions(2));
    let (numbers, parity) = (Vec::from_iter(0..COUNT), Vec::from_iter((0..COUNT).map(|at| at % 2)));
    let stage = stage(&format!(
        r#"def Points "P" {{
            point3d[] points.timeSamples = {{0: {first:?}, 2: {last:?}}}
            float[] widths = {numbers:?}
            int64[] ids = {numbers:?}
            normal3f[] normals = [(0, 0, 1)]
            color3f[] primvars:displayColor = [(0, 0, 0), (1, 1, 1)] (interpolation = "vertex")
            int[] primvars:displayColor:indices = {parity:?}
        }}"#
    ));
    let cloud = Points::new(prim(&stage, "/P"), 1.0).unwrap();
    let mut reader = cloud.reader(Channels::ALL).unwrap();
    let (mut seen, mut chunks) = (0, 0);
    while let Some(chunk) = reader.next_chunk().unwrap() {
        for (at, &position) in chunk.positions().iter().enumerate() {
            assert_eq!(position, [seen as f32, 1.0, 0.0]);
            assert_eq!((chunk.widths()[at], chunk.ids()[at]), (seen as f32, seen));
            assert_eq!(chunk.colors()[at], [(seen % 2) as f32; 3]);
            assert_eq!(chunk.normals()[at], [0.0, 0.0, 1.0]);
            seen += 1;
        }
        chunks += 1;
    }
    assert_eq!((seen, cloud.count().unwrap()), (COUNT, COUNT as usize));
    assert!(chunks > 1 && reader.warnings().is_empty());
}

#[test]
fn channels_of_the_wrong_length_are_left_out_with_a_warning() {
    let stage = stage(
        r#"def Points "P" {
            point3f[] points = [(0, 0, 0), (1, 0, 0), (2, 0, 0)]
            float[] widths = [1, 2]
            int64[] ids = [1, 2, 3, 4]
        }"#,
    );
    let cloud = Points::new(prim(&stage, "/P"), 0.0).unwrap();
    let mut reader = cloud.reader(Channels::ALL).unwrap();
    let subjects: Vec<_> = reader.warnings().iter().filter_map(|it| it.subject()).collect();
    assert_eq!(subjects, ["/P.widths", "/P.ids"]);
    let chunk = reader.next_chunk().unwrap().unwrap();
    assert_eq!((chunk.positions().len(), chunk.widths().len(), chunk.ids().len()), (3, 0, 0));
    assert!(cloud.reader(Channels::NONE).unwrap().warnings().is_empty());
}

#[test]
fn an_index_out_of_range_ends_the_reading() {
    let stage = stage(
        r#"def Points "P" {
            point3f[] points = [(0, 0, 0), (1, 0, 0)]
            float[] primvars:widths = [1] (interpolation = "vertex")
            int[] primvars:widths:indices = [0, 1]
        }"#,
    );
    let mut reader = Points::new(prim(&stage, "/P"), 0.0).unwrap().reader(Channels::ALL).unwrap();
    assert_eq!(reader.next_chunk().unwrap_err().index(), Some(1));
    assert_eq!(reader.next_chunk().unwrap(), None);
}
