use std::fs;

use glam::DMat4;
use usda_stream::geom::{Filter, FilteredPrim, MatchUnits, MeshBuffers, Placements, Transform};
use usda_stream::stage::Stage;
use usda_stream::{Error, ErrorKind, Result};

use crate::{assert_near, layer, prim, stage};

const TWINS: &str = "
    class 'Asset' { def Mesh 'Mesh' { TRIANGLE
        normal3f[] normals = [(0, 0, 1)]
    }
    }
    def Xform 'World' {
        def Xform 'A' (instanceable = true; references = </Asset>) { color3f[] primvars:displayColor = [(1, 0, 0)]; }
        def Xform 'B' (instanceable = true; references = </Asset>) { MOVE(5, 0, 0); }
    }";

/// A filter that does `change` to the prim at `path`.
fn at(path: &'static str, change: fn(&mut FilteredPrim<'_>)) -> impl Filter {
    move |prim: &mut FilteredPrim<'_>| {
        if prim.prim().path().to_string() == path {
            change(prim);
        }
        Ok(())
    }
}

fn lift(prim: &mut FilteredPrim<'_>) {
    let up = Transform::from(DMat4::from_translation(glam::DVec3::Z).to_cols_array_2d());
    prim.set_transform(prim.transform().0.then(&up));
}

fn drawn(placements: Placements<'_>) -> MeshBuffers {
    let mut buffers = MeshBuffers::new();
    placements.for_each(|it| _ = buffers.append_placement(&it.unwrap()).unwrap());
    buffers
}

#[test]
fn a_filter_hides_a_prim_of_one_instance() {
    let stage = stage(TWINS);
    let placements =
        Placements::new(stage.root(), 0.0).filtered(at("/World/A/Mesh", |it| it.hide()));
    assert_eq!(
        Vec::from_iter(placements.map(|it| it.unwrap().path().to_string())),
        ["/World/B/Mesh"]
    );
}

#[test]
fn filtered_instances_keep_their_colours_and_share_what_is_not_deformed() {
    let stage = stage(TWINS);
    let facts = |placements: Placements<'_>| {
        Vec::from_iter(placements.flatten().map(|it| (it.geometry_id(), it.color())))
    };
    let all = || Placements::new(stage.root(), 0.0);
    assert_eq!(facts(all().filtered(at("/World/B/Mesh", lift))), facts(all()));
    assert_eq!(facts(all().filtered(at("/World/B/Mesh", |it| it.deform(|_, it| it))))[1].0, 1);
}

#[test]
fn filters_chain_and_reach_the_ancestors_of_a_subtree() {
    let stage = stage(TWINS);
    let placements = Placements::new(prim(&stage, "/World/B"), 0.0)
        .filtered(at("/World", lift))
        .filtered(at("/World", lift))
        .filtered(at("/World/B/Mesh", |it| it.deform(|_, [x, y, z]| [x + 1.0, y, z])))
        .filtered(at("/World/B/Mesh", |it| it.deform(|_, point| point.map(|it| 2.0 * it))));
    assert_eq!(placements.clone().bounds().unwrap().unwrap().max(), [9.0, 2.0, 2.0]);
    assert_eq!(drawn(placements).positions()[0], [7.0, 0.0, 2.0]);
    assert_eq!(crate::world(&stage).positions()[3], [5.0, 0.0, 0.0]);
}

#[test]
fn a_deformed_mesh_gets_new_normals() {
    let stage = stage(TWINS);
    let stand_up = at("/World/A/Mesh", |it| it.deform(|_, [x, y, z]| [x, -z, y]));
    let buffers = drawn(Placements::new(stage.root(), 0.0).filtered(stand_up));
    assert_eq!([buffers.normals()[0], buffers.normals()[3]], [[0.0, -1.0, 0.0], [0.0, 0.0, 1.0]]);
}

#[test]
fn the_error_of_a_filter_costs_only_its_subtree() {
    let refuse = |it: &mut FilteredPrim<'_>| -> Result<()> {
        if it.prim().name() == "A" { Err(Error::new(ErrorKind::Invalid, "no")) } else { Ok(()) }
    };
    let stage = stage(TWINS);
    let outcomes = Placements::new(stage.root(), 0.0).filtered(refuse).map(|it| it.is_ok());
    assert_eq!(Vec::from_iter(outcomes), [false, true]);
}

/// Where the point (0, 1, 0) of each mesh is, in a stage in metres with Y up.
fn matched(set: &str) -> Vec<[f64; 3]> {
    let folder = tempfile::tempdir().unwrap();
    for (name, header, body) in [
        ("set", "metersPerUnit = 1", set),
        ("cm_z", "metersPerUnit = 0.01; upAxis = 'Z'", "def Mesh 'A' { TRIANGLE }"),
        ("moved", "metersPerUnit = 0.01", "def Mesh 'A' { TRIANGLE\nMOVE(300, 0, 0); }"),
        ("silent", "", "def Xform 'A' { def Mesh 'M' { TRIANGLE }\n}"),
        (
            "dm",
            "metersPerUnit = 0.1",
            "def Xform 'A' { def 'In' (payload = @cm_z.usda@) { MOVE(20, 0, 0); }\n}",
        ),
        ("wrapper", "metersPerUnit = 0.1", "def Xform 'A' (payload = @silent.usda@) {}"),
    ] {
        let text = layer(&format!("(\ndefaultPrim = 'A'\n{header}\n)\n{body}"));
        fs::write(folder.path().join(format!("{name}.usda")), text).unwrap();
    }
    let stage = Stage::open(folder.path().join("set.usda")).unwrap();
    assert!(stage.problems().is_empty());
    let placements = Placements::new(stage.root(), 0.0).filtered(MatchUnits::new());
    placements.map(|it| it.unwrap().transform().point([0.0, 1.0, 0.0])).collect()
}

#[test]
fn an_asset_comes_into_the_units_and_the_up_axis_of_the_stage() {
    for (set, expected) in [
        ("def 'A' (references = @cm_z.usda@) {}", [0.0, 0.0, -0.01]),
        // The position that the set gives is in its own units, and that of the asset in the asset's.
        ("def 'A' (references = @cm_z.usda@) { MOVE(0, 7, 0); }", [0.0, 7.0, -0.01]),
        ("def 'A' (references = @moved.usda@) {}", [3.0, 0.01, 0.0]),
        (
            "def 'A' (references = @moved.usda@) { double3 xformOp:translate = (4, 0, 0); }",
            [4.0, 0.01, 0.0],
        ),
        ("def 'A' (references = @dm.usda@) {}", [2.0, 0.0, -0.01]),
        ("def 'A' (instanceable = true; references = @dm.usda@) {}", [2.0, 0.0, -0.01]),
        ("def 'A' (references = @silent.usda@) {}", [0.0, 1.0, 0.0]),
        ("def 'A' (references = @wrapper.usda@) {}", [0.0, 0.1, 0.0]),
        ("def Mesh 'A' { TRIANGLE }", [0.0, 1.0, 0.0]),
    ] {
        assert_near(matched(set)[0], expected);
    }
}

#[test]
fn a_prim_that_the_set_adds_to_an_asset_stays_in_the_units_of_the_set() {
    let found = matched(
        "def 'A' (references = @cm_z.usda@) { def Mesh 'Added' { TRIANGLE\nMOVE(2, 0, 0); }\n}",
    );
    assert_near(found[1], [2.0, 1.0, 0.0]);
}
