use usda_stream::geom::Splats;

use crate::{prim, stage};

fn splats(body: &str) -> usda_stream::stage::Stage {
    stage(&format!("def ParticleField3DGaussianSplat 'S' {{ {body}\n}}"))
}

#[test]
fn floats_win_over_halves_and_what_is_missing_has_its_default() {
    let stage = splats(
        "point3h[] positionsh = [(1, 2, 3)]
        float3[] scales = [(4, 5, 6), (0, 0, 0)]
        half3[] scalesh = [(9, 9, 9)]
        float[] opacities = []
        half[] opacitiesh = [0.5]",
    );
    let mut reader = Splats::new(prim(&stage, "/S"), 0.0).unwrap().reader().unwrap();
    assert!(reader.degree().is_none() && reader.warnings().is_empty());
    let chunk = reader.next_chunk().unwrap().unwrap();
    assert_eq!(
        (chunk.positions(), chunk.scales()),
        (&[[1.0, 2.0, 3.0]][..], &[[4.0, 5.0, 6.0]][..])
    );
    assert_eq!(
        (chunk.opacities(), chunk.orientations()),
        (&[0.5][..], &[[1.0, 0.0, 0.0, 0.0]][..])
    );
    assert!(chunk.harmonics().is_empty() && reader.next_chunk().unwrap().is_none());
}

#[test]
fn an_array_that_is_too_short_is_ignored_with_a_warning() {
    for degree in [1, i32::MAX, -1] {
        let stage = splats(&format!(
            "point3f[] positions = [(0, 0, 0), (1, 0, 0)]
            float[] opacities = [0.5]
            int radiance:sphericalHarmonicsDegree = {degree}
            float3[] radiance:sphericalHarmonicsCoefficients = [(1, 1, 1), (1, 1, 1)]"
        ));
        let mut reader = Splats::new(prim(&stage, "/S"), 0.0).unwrap().reader().unwrap();
        assert_eq!((reader.degree(), reader.warnings().len()), (None, 2));
        assert_eq!(reader.next_chunk().unwrap().unwrap().opacities(), [1.0; 2]);
    }
}

#[test]
fn the_arrays_stay_in_step_across_chunks() {
    const COUNT: usize = 40_000;
    let triples = |count| Vec::from_iter((0..count).map(|at| (at, 0, 0)));
    let stage = splats(&format!(
        "point3f[] positions = {:?}
        int radiance:sphericalHarmonicsDegree = 1
        float3[] radiance:sphericalHarmonicsCoefficients = {:?}",
        triples(COUNT),
        triples(4 * COUNT)
    ));
    let mut reader = Splats::new(prim(&stage, "/S"), 0.0).unwrap().reader().unwrap();
    let (mut count, mut chunks) = (0, 0);
    while let Some(chunk) = reader.next_chunk().unwrap() {
        for (position, harmonics) in chunk.positions().iter().zip(chunk.harmonics().chunks(4)) {
            assert_eq!([position[0], harmonics[3][0]], [count as f32, (4 * count + 3) as f32]);
            count += 1;
        }
        chunks += 1;
    }
    assert!(count == COUNT && chunks > 1);
}
