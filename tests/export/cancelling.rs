//! Unwinding from a checkpoint, in the work on what a stage draws.

#[path = "../sources/canceller.rs"]
mod canceller;

use std::fs;

use canceller::{across_a_checkpoint, cancel, cancel_and_inspect};
use tempfile::TempDir;
use usda_stream::ReadOptions;
use usda_stream::asset::Loader;
use usda_stream::export::{SceneExporter, SceneFormat};
use usda_stream::geom::{Mesh, MeshBuffers, Placements};
use usda_stream::stage::{Stage, StageOptions};

fn stage(text: &str) -> impl Fn(ReadOptions) -> Stage {
    |options| {
        let loader = Loader::new().read_options(options);
        let root = loader.adopt_bytes("a.usda", text.to_owned()).unwrap();
        StageOptions::new().loader(loader).open_layer(root).unwrap()
    }
}

/// A mesh that has the same triangle so many times.
fn mesh(name: &str, faces: usize) -> String {
    let (counts, indices) = ("3,".repeat(faces), "0,1,2,".repeat(faces));
    format!(
        "def Mesh '{name}' {{
            point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
            int[] faceVertexCounts = [{counts}]
            int[] faceVertexIndices = [{indices}]
        }}\n"
    )
}

#[test]
fn a_walk_over_prims_that_draw_nothing_can_be_cancelled() {
    let empty = String::from_iter((0..50).map(|it| format!("def Xform 'X{it}' {{}}\n")));
    let count = |stage: &mut Stage| Placements::new(stage.root(), 0.0).count();
    assert!(cancel(stage(&format!("#usda 1.0\n{empty}")), count) > 50);
}

#[test]
fn the_triangulation_of_one_mesh_can_be_cancelled() {
    cancel(stage(&format!("#usda 1.0\n{}", mesh("M", 1 << 14))), |stage| {
        let mesh = Mesh::new(stage.root().child("M").unwrap(), 0.0).unwrap();
        MeshBuffers::new().append(&mesh).unwrap()
    });
}

#[test]
fn points_are_read_again_after_that_was_cancelled() {
    let points = "(1, 2, 3), ".repeat(1000);
    let text = across_a_checkpoint(&format!("def Mesh 'M' {{ point3f[] points = [{points}]; }}"));
    cancel(stage(&text), |stage| {
        let points = stage.attribute(&"/M.points".parse().unwrap()).unwrap();
        points.value(0.0).unwrap().unwrap().to_value().unwrap()
    });
}

#[test]
fn a_cancelled_export_leaves_the_old_file_and_no_other() {
    let text = format!("#usda 1.0\n{}{}", mesh("A", 1), mesh("B", 2));
    let prepare = |options| {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("out"), "old").unwrap();
        (stage(&text)(options), folder)
    };
    for format in [SceneFormat::Ply, SceneFormat::Obj, SceneFormat::Glb] {
        let save = |(stage, folder): &mut (Stage, TempDir)| {
            let path = folder.path().join("out");
            SceneExporter::new(format).save(stage.root(), &path).unwrap();
            fs::read(path).unwrap()
        };
        cancel_and_inspect(prepare, save, |(_, folder)| {
            assert_eq!(fs::read(folder.path().join("out")).unwrap(), b"old");
            assert_eq!(fs::read_dir(folder).unwrap().count(), 1);
        });
    }
}
