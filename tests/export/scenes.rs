//! Geometry as PLY, OBJ and glTF.

use std::fs;
use std::io::{Cursor, Write};

use usda_stream::ErrorKind;
use usda_stream::export::{SceneExporter, SceneFormat};
use usda_stream::geom::Purpose;
use usda_stream::stage::Stage;

use crate::{FullDisk, stage};

const FORMATS: [SceneFormat; 3] = [SceneFormat::Ply, SceneFormat::Obj, SceneFormat::Glb];

const TRIANGLE: &str = "def Mesh 'Triangle' {
    point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
    int[] faceVertexCounts = [3]
    int[] faceVertexIndices = [0, 1, 2]
}";

fn bytes(exporter: &SceneExporter, stage: &Stage) -> Vec<u8> {
    let mut bytes = Vec::new();
    exporter.write(stage.root(), &mut bytes).unwrap();
    bytes
}

fn obj(exporter: impl Fn(SceneExporter) -> SceneExporter, stage: &Stage) -> String {
    String::from_utf8(bytes(&exporter(SceneExporter::new(SceneFormat::Obj)), stage)).unwrap()
}

#[test]
fn a_glb_in_memory_is_whole() {
    let glb = bytes(&SceneExporter::new(SceneFormat::Glb), &stage(TRIANGLE));
    let word = |at: usize| u32::from_le_bytes(glb[at..at + 4].try_into().unwrap()) as usize;
    assert_eq!((&glb[..4], word(8)), (&b"glTF"[..], glb.len()));
    let json: serde_json::Value = serde_json::from_slice(&glb[20..20 + word(12)]).unwrap();
    assert_eq!(json["nodes"][0]["name"], "/Triangle");
    assert_eq!(json["accessors"][0]["count"], 3);
}

#[test]
fn a_stream_a_seekable_output_and_a_saved_file_get_the_same_bytes() {
    let stage = Stage::open("examples/scene.usda").unwrap();
    let folder = tempfile::tempdir().unwrap();
    for exporter in FORMATS.map(SceneExporter::new) {
        let expected = bytes(&exporter, &stage);
        let mut cursor = Cursor::new(Vec::new());
        cursor.write_all(b"before").unwrap();
        exporter.write_seekable(stage.root(), &mut cursor).unwrap();
        cursor.write_all(b"after").unwrap();
        assert!(cursor.into_inner() == [b"before", &expected[..], b"after"].concat());

        exporter.save(stage.root(), folder.path().join("out")).unwrap();
        assert!(fs::read(folder.path().join("out")).unwrap() == expected);
    }
}

#[test]
fn a_ply_is_refused_by_a_file_that_only_appends() {
    let folder = tempfile::tempdir().unwrap();
    let file = fs::File::options().create(true).append(true).open(folder.path().join("out"));
    let outcome =
        SceneExporter::new(SceneFormat::Ply).write_seekable(stage(TRIANGLE).root(), file.unwrap());
    assert!(outcome.unwrap_err().error().message().contains("only appends"));
}

#[test]
fn only_a_large_export_needs_its_scratch_folder() {
    let folder = tempfile::tempdir().unwrap();
    let exporter =
        |format| SceneExporter::new(format).scratch_folder(folder.path().join("missing"));
    for format in FORMATS {
        assert!(!bytes(&exporter(format), &stage(TRIANGLE)).is_empty());
    }
    // A million vertices of 36 bytes pass 32 MiB.
    let points = "(0, 0, 0), ".repeat(1000);
    let large = stage(&format!(
        "def PointInstancer 'Many' {{
            rel prototypes = </Many/Cloud>
            int[] protoIndices = [{}]
            point3f[] positions = [{points}]
            def Points 'Cloud' {{ point3f[] points = [{points}]; }}
        }}",
        "0, ".repeat(1000)
    ));
    let ply = exporter(SceneFormat::Ply).doubles(true).normals(true);
    let failure = ply.write(large.root(), std::io::sink()).unwrap_err();
    assert!(failure.error().message().contains("missing"), "{failure}");
}

#[test]
fn the_options_choose_what_is_written() {
    let stage = stage(
        "(startTimeCode = 10)
        def Points 'Moving' { point3d[] points.timeSamples = {0: [(0.123456789, 0, 0)], 10: [(8, 0, 0)]}; }
        def Points 'Guide' { uniform token purpose = 'guide'; point3f[] points = [(1, 2, 3)]; }",
    );
    assert_eq!(obj(|it| it, &stage), "o /Moving\nv 8 0 0\np 1\n");
    assert!(obj(|it| it.time(0.0), &stage).contains("v 0.12345679 0 0"));
    assert!(obj(|it| it.time(0.0).doubles(true), &stage).contains("v 0.123456789 0 0"));
    assert_eq!(obj(|it| it.purposes([Purpose::Guide]), &stage), "o /Guide\nv 1 2 3\np 1\n");

    let triangle = crate::stage(TRIANGLE);
    assert!(!obj(|it| it, &triangle).contains("vn"));
    assert!(obj(|it| it.normals(true), &triangle).contains("vn 0 0 1"));
}

#[test]
fn the_report_counts_what_is_left_out() {
    let flawed = (0..12).map(|number| {
        format!("def Points 'P{number}' {{ point3f[] points = [(0, 0, 0), (nan, 0, 0)]; }}\n")
    });
    let stage = stage(&format!(
        "(upAxis = 'z')
        {}
        def Volume 'A' {{}}
        def Volume 'B' {{}}
        def Points 'Fast' {{ point3f[] points = [(0, 0, 0)]; vector3f[] velocities = [(1, 0, 0)]; }}",
        String::from_iter(flawed)
    ));
    let report = SceneExporter::new(SceneFormat::Glb).write(stage.root(), Vec::new()).unwrap();
    assert_eq!(Vec::from_iter(report.omitted_types()), [("Volume", 2)]);
    assert_eq!(Vec::from_iter(report.omitted_features()), [("velocities", 1)]);
    assert_eq!((report.warnings().len(), report.warning_count()), (11, 13));
    assert!(report.warnings()[0].message().contains("upAxis"));
}

#[test]
fn a_faulty_prim_ends_the_export_and_keeps_the_old_file_unless_it_keeps_going() {
    let faulty = TRIANGLE.replace("Triangle", "Faulty").replace("[0, 1, 2]", "[0, 1, 9]");
    let stage = stage(&format!("{TRIANGLE}\n{faulty}"));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.obj");
    fs::write(&path, "old").unwrap();
    let exporter = SceneExporter::new(SceneFormat::Obj);

    let failure = exporter.save(stage.root(), &path).unwrap_err();
    assert!(failure.error().help().unwrap().contains("`SceneExporter::keep_going`"));
    assert_eq!(fs::read(&path).unwrap(), b"old");

    let report = exporter.keep_going(true).save(stage.root(), &path).unwrap();
    assert_eq!(report.problems()[0].subject(), Some("/Faulty.faceVertexIndices"));
    assert!(fs::read_to_string(&path).unwrap().starts_with("o /Triangle\n"));
}

#[test]
fn each_failure_has_its_kind() {
    let stage = Stage::open("examples/scene.usda").unwrap();
    let kind = |exporter: SceneExporter| {
        exporter.write(stage.root(), FullDisk).unwrap_err().error().kind()
    };
    assert_eq!(FORMATS.map(SceneExporter::new).map(kind), [ErrorKind::Io; 3]);
    let glb = || SceneExporter::new(SceneFormat::Glb);
    assert_eq!(kind(glb().doubles(true)), ErrorKind::Usage);
    assert_eq!(kind(glb().instance_limit(1)), ErrorKind::Limit);
    assert_eq!(kind(glb().purposes([])), ErrorKind::Geometry);
}

#[test]
fn omissions_are_summed_up_in_one_warning() {
    let omissions = |body: &str| {
        let report = SceneExporter::new(SceneFormat::Glb).write(stage(body).root(), Vec::new());
        report.unwrap().omissions().map(|it| (it.kind(), it.message().to_owned()))
    };
    assert_eq!(omissions(TRIANGLE), None);
    let moving =
        TRIANGLE.replace('}', "vector3f[] velocities = [(1, 0, 0), (1, 0, 0), (1, 0, 0)]\n}");
    let message = "not exported: 2 Volume, the velocities of 1 prim".to_owned();
    let found = omissions(&format!("{moving}\ndef Volume 'A' {{}}\ndef Volume 'B' {{}}"));
    assert_eq!(found, Some((ErrorKind::Unsupported, message)));
}
