use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::{cubes, layer, volume};

struct Run {
    code: Option<i32>,
    messages: String,
    file: Option<Vec<u8>>,
}

fn export_text(text: &str, extension: &str, flags: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    let (input, target) =
        (folder.path().join("in.usda"), folder.path().join(format!("out.{extension}")));
    fs::write(&input, text).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_usda"));
    let output =
        command.arg("export").arg(input).arg("-o").arg(&target).args(flags).output().unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    Run { code: output.status.code(), messages, file: fs::read(target).ok() }
}

fn export(body: &str, extension: &str, flags: &[&str]) -> Run {
    export_text(&layer(body), extension, flags)
}

impl Run {
    fn bytes(&self) -> &[u8] {
        assert_eq!(self.code, Some(0), "{}", self.messages);
        self.file.as_deref().unwrap()
    }

    /// The header and the body of a PLY file.
    fn ply(&self) -> (&str, &[u8]) {
        let bytes = self.file.as_deref().expect(&self.messages);
        let (header, body) =
            bytes.split_at(memchr::memmem::find(bytes, b"end_header\n").unwrap() + 11);
        (str::from_utf8(header).unwrap(), body)
    }

    /// The JSON and the binary chunk of a .glb.
    fn glb(&self) -> (Value, &[u8]) {
        let bytes = self.bytes();
        let word = |at: usize| u32::from_le_bytes(bytes[at..at + 4].try_into().unwrap()) as usize;
        assert_eq!((&bytes[..4], word(8), word(12) % 4), (&b"glTF"[..], bytes.len(), 0));
        (serde_json::from_slice(&bytes[20..20 + word(12)]).unwrap(), &bytes[28 + word(12)..])
    }
}

fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
}

const SAMPLE: &str = include_str!("../../examples/scene.usda");

#[test]
fn ply_faces_run_counter_clockwise_in_world_space() {
    for cube in cubes() {
        let run = export(&cube, "ply", &[]);
        let (header, body) = run.ply();
        assert!(header.contains("element vertex 8\n") && header.contains("element face 12\n"));
        let (vertices, faces) = body.split_at(8 * 12);
        let corner = |face: &[u8], at: usize| u32::from_le_bytes(face[1..].as_chunks().0[at]);
        let triangles: Vec<_> =
            faces.chunks(13).map(|face| [0, 1, 2].map(|at| corner(face, at))).collect();
        assert_eq!(volume(floats(vertices).as_chunks().0, &triangles), 1.0, "{cube}");
    }
}

#[test]
fn ply_holds_doubles_normals_and_srgb_colours_at_the_start_time() {
    let text = r#"(startTimeCode = 2)
        def Points "P" {
            point3f[] points.timeSamples = {0: [(0, 0, 0)], 4: [(0.5, 0, 0)]}
            normal3f[] normals = [(0, 3, 0)]
            color3f[] primvars:displayColor = [(0.5, 2, -1)]
            MOVE(1e9, 0, 0)
        }"#;
    for (flags, x) in
        [(&["--double", "--normals"][..], 0.25), (&["--double", "--normals", "--time", "-3"], 0.0)]
    {
        let run = export(text, "ply", flags);
        let (header, body) = run.ply();
        assert!(header.contains("property double z\nproperty float nx\n"));
        assert_eq!(body[..8], f64::to_le_bytes(1e9 + x));
        assert_eq!((floats(&body[24..36]), &body[36..]), (vec![0.0, 1.0, 0.0], &[188, 255, 0][..]));
    }
}

#[test]
fn obj_keeps_a_surface_joined_across_a_seam() {
    let run = export(
        r#"def Points "P" { point3f[] points = [(7, 8, 9.5)]; }
        def Mesh "M" {
            int[] faceVertexCounts = [3, 3]
            int[] faceVertexIndices = [0, 1, 2, 2, 1, 0]
            point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
            normal3f[] normals = [(0, 0, 1), (0, 0, -1)] (interpolation = "uniform")
        }"#,
        "OBJ",
        &[],
    );
    let normals = "vn 0 0 1\n".repeat(3) + &"vn 0 0 -1\n".repeat(3);
    let mesh =
        format!("o /M\nv 0 0 0\nv 1 0 0\nv 0 1 0\n{normals}f 2//1 3//2 4//3\nf 4//4 3//5 2//6\n");
    assert_eq!(str::from_utf8(run.bytes()).unwrap(), format!("o /P\nv 7 8 9.5\np 1\n{mesh}"));
}

#[test]
fn glb_holds_each_mesh_once_with_its_channels() {
    let run = export_text(SAMPLE, "glb", &[]);
    let (gltf, binary) = run.glb();
    let (meshes, nodes) = (gltf["meshes"].as_array().unwrap(), gltf["nodes"].as_array().unwrap());
    assert_eq!(
        (meshes.len(), nodes.iter().filter(|node| node.get("mesh").is_some()).count()),
        (6, 15)
    );
    assert_eq!(gltf["buffers"][0]["byteLength"], binary.len());

    let top = meshes.iter().find(|mesh| mesh["name"] == "Top").unwrap();
    let first = |name: &str, width: usize| {
        let index = |value: &Value| value.as_u64().unwrap() as usize;
        let accessor = &gltf["accessors"][index(&top["primitives"][0]["attributes"][name])];
        let start = index(&gltf["bufferViews"][index(&accessor["bufferView"])]["byteOffset"]);
        floats(&binary[start..][..4 * width])
    };
    assert_eq!(first("POSITION", 3), [-0.7, 0.5, 0.45]);
    assert_eq!(first("NORMAL", 3), [0.0, -1.0, 0.0]);
    assert_eq!(first("TEXCOORD_0", 2), [0.0, 0.0]);
    assert_eq!(first("COLOR_0", 3), [0.62, 0.38, 0.17]);
}

#[test]
fn glb_is_in_metres_with_y_up() {
    let run = export("(upAxis = \"Z\")\ndef Mesh \"M\" { TRIANGLE }", "glb", &[]);
    let (gltf, _) = run.glb();
    let root = &gltf["nodes"][gltf["scenes"][0]["nodes"][0].as_u64().unwrap() as usize];
    assert_eq!(root["scale"], json!([0.01, 0.01, 0.01]));
    let rotation =
        glam::DQuat::from_array(serde_json::from_value(root["rotation"].clone()).unwrap());
    crate::assert_near(rotation * glam::DVec3::Z, glam::DVec3::Y);
}

#[test]
fn what_is_not_exported_is_counted_in_one_warning() {
    let run = export(
        r#"def Mesh "M" { TRIANGLE
            vector3f[] velocities = [(0, 0, 1), (0, 0, 1), (0, 0, 1)]
            int[] primvars:skel:jointIndices = [0]
        }
        def Sphere "A" {}
        def Sphere "B" {}
        def BasisCurves "C" {}"#,
        "obj",
        &["--no-shapes", "--rest-pose"],
    );
    let kinds = "1 BasisCurves, 2 Sphere, the skinning of 1 prim, the velocities of 1 prim";
    assert!(
        run.messages.contains(kinds) && run.messages.matches("warning").count() == 1,
        "{}",
        run.messages
    );
    assert_eq!(run.code, Some(0));
}

#[test]
fn a_stage_with_no_geometry_says_so() {
    let body = "def Mesh \"M\" { TRIANGLE\nuniform token purpose = \"proxy\"\n}\ndef \"Empty\" {}";
    for extension in ["ply", "obj", "glb"] {
        let run = export(body, extension, &[]);
        assert!(run.code == Some(1) && run.file.is_none() && run.messages.contains("no geometry"));
    }
    assert_eq!(export(body, "obj", &["--purpose", "proxy"]).code, Some(0));
    assert_eq!(export(body, "obj", &["--purpose", "proxy", "--prim", "/Empty"]).code, Some(1));
    assert_eq!(export(body, "stl", &[]).code, Some(2));
}

#[test]
fn a_faulty_mesh_leaves_no_file_unless_asked_to_go_on() {
    let body = r#"def Mesh "Good" { TRIANGLE }
        def Mesh "Bad" (references = </Good>) { int[] faceVertexIndices = [0, 1, 9]; }"#;
    let run = export(body, "ply", &[]);
    assert!(
        run.code == Some(1)
            && run.file.is_none()
            && run.messages.contains("/Bad.faceVertexIndices")
    );
    let run = export(body, "ply", &["--keep-going"]);
    assert!(run.code == Some(1) && run.ply().0.contains("element face 1\n"));
}

#[test]
fn a_composition_error_still_writes_the_rest() {
    let run = export("def Mesh \"M\" (references = @missing.usda@) { TRIANGLE }", "ply", &[]);
    assert!(run.code == Some(1) && run.ply().0.contains("element face 1\n"));
}

#[test]
fn too_many_instances_are_refused() {
    let run = export_text(SAMPLE, "glb", &["--max-instances", "5"]);
    assert!(run.code == Some(1) && run.file.is_none() && run.messages.contains("--max-instances"));
}

impl Run {
    fn text(&self) -> &str {
        str::from_utf8(self.file.as_deref().expect(&self.messages)).unwrap()
    }

    /// How many vertices and triangles a file in the format `extension` has.
    fn counts(&self, extension: &str) -> [usize; 2] {
        match extension {
            "obj" => ["v ", "f "]
                .map(|it| self.text().lines().filter(|line| line.starts_with(it)).count()),
            "ply" => ["element vertex ", "element face "].map(|it| {
                self.ply().0.lines().find_map(|line| line.strip_prefix(it)?.parse().ok()).unwrap()
            }),
            _ => {
                let gltf = self.glb().0;
                let count = |accessor: &Value| {
                    accessor.as_u64().map_or(0, |at| {
                        gltf["accessors"][at as usize]["count"].as_u64().unwrap() as usize
                    })
                };
                let drawn =
                    gltf["nodes"].as_array().unwrap().iter().filter_map(|it| it["mesh"].as_u64());
                let primitives = drawn.map(|mesh| &gltf["meshes"][mesh as usize]["primitives"][0]);
                primitives.fold([0, 0], |[vertices, triangles], it| {
                    [
                        vertices + count(&it["attributes"]["POSITION"]),
                        triangles + count(&it["indices"]) / 3,
                    ]
                })
            }
        }
    }
}

#[test]
fn what_is_not_finite_is_left_out_of_every_format_with_a_warning() {
    for (body, counts, warning) in [
        (
            r#"def Points "P" { point3f[] points = [(nan, 0, 0), (1, 2, 3), (0, inf, 0)]; }"#,
            [1, 0],
            "are left out: 2",
        ),
        (
            r#"def Mesh "M" {
                int[] faceVertexCounts = [3, 3]
                int[] faceVertexIndices = [0, 1, 2, 1, 3, 2]
                point3f[] points = [(nan, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)]
            }"#,
            [3, 1],
            "are left out: 1, with the triangles at them: 1",
        ),
        (
            r#"def PointInstancer "I" {
                rel prototypes = </I/M>
                int[] protoIndices = [0, 0]
                point3f[] positions = [(nan, 0, 0), (1, 0, 0)]
                def Mesh "M" { TRIANGLE }
            }"#,
            [3, 1],
            "its transform is infinite or `nan`",
        ),
        (
            r#"def Mesh "M" { TRIANGLE
                texCoord2f[] primvars:st = [(0, 0), (nan, 1), (1, 1)] (interpolation = "vertex")
                def Points "P" { point3f[] points = [(nan, nan, nan)]; }
            }"#,
            [3, 1],
            "are left out: 1",
        ),
    ] {
        for extension in ["ply", "obj", "glb"] {
            let run = export(body, extension, &[]);
            assert!(run.code == Some(0) && run.messages.contains(warning), "{}", run.messages);
            assert_eq!(run.counts(extension), counts, "{extension} of {body}");
        }
        assert!(!export(body, "obj", &["--normals"]).text().contains("NaN"));
    }
}

#[test]
fn the_channels_of_a_mesh_follow_its_vertices_past_a_gap() {
    let body = r#"def Mesh "M" {
        int[] faceVertexCounts = [3, 3]
        int[] faceVertexIndices = [0, 1, 2, 1, 3, 2]
        point3f[] points = [(nan, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)]
        texCoord2f[] primvars:st = [(0, 0), (1, 0), (2, 0), (3, 0)] (interpolation = "vertex")
    }"#;
    let (points, normals) = ("v 1 0 0\nv 0 1 0\nv 1 1 0\n", "vn 0 0 1\n".repeat(3));
    let expected = format!("o /M\n{points}vt 1 0\nvt 2 0\nvt 3 0\n{normals}f 1/1/1 3/3/3 2/2/2\n");
    assert_eq!(export(body, "obj", &["--normals"]).text(), expected);
}

#[test]
fn double_keeps_the_digits_of_points_that_are_authored_as_doubles() {
    let body = r#"def Mesh "M" {
            int[] faceVertexCounts = [3]
            int[] faceVertexIndices = [0, 1, 2]
            point3d[] points = [(7000000.25, 0, 0), (7000000.375, 0, 0), (7000000.25, 1, 0)]
        }
        def Points "P" { point3d[] points = [(7000000.0625, 0, 0)]; }
        def PointInstancer "I" {
            rel prototypes = </I/P>; int[] protoIndices = [0]; point3d[] positions = [(7000000.125, 0, 0)]
            def Points "P" { point3f[] points = [(0, 0, 0)]; }
        }"#;
    let expected = [0.25, 0.375, 0.25, 0.0625, 0.125].map(|x| 7e6 + x);
    let obj = export(body, "obj", &["--double"]);
    let firsts = obj.text().lines().filter_map(|line| line.strip_prefix("v ")?.split(' ').next());
    assert_eq!(Vec::from_iter(firsts.map(|x| x.parse::<f64>().unwrap())), expected);
    let ply = export(body, "ply", &["--double"]);
    let firsts = ply.ply().1.as_chunks().0.iter().step_by(3).take(5);
    assert_eq!(Vec::from_iter(firsts.copied().map(f64::from_le_bytes)), expected);
}

#[test]
fn a_faulty_instancer_costs_only_itself() {
    for (fault, words) in [
        ("point3f[] positions = [(0, 0, 0), (1, 0, 0), (2, 0, 0)]", "3 values for the 2"),
        ("int[] protoIndices = [0, 4]", "index 4"),
        ("float3[] scales = [(1, 1, 1)]", "/I.scales"),
        ("point3f[] positions = None", "no `positions`"),
        ("int[] protoIndices = []", "no `protoIndices`"),
    ] {
        let body = format!(
            r#"def Mesh "Good" {{ TRIANGLE }}
            def PointInstancer "I" {{
                rel prototypes = </Good>; int[] protoIndices = [0, 0]
                point3f[] positions = [(0, 0, 0), (1, 0, 0)]
                {fault}
            }}"#
        );
        let run = export(&body, "obj", &[]);
        assert!(
            run.messages.contains("warning") && run.messages.contains(words),
            "{}",
            run.messages
        );
        assert_eq!((run.code, run.counts("obj")), (Some(0), [3, 1]));
    }
}

#[test]
fn glb_takes_a_misspelled_up_axis_as_it_was_meant_and_says_so() {
    let with_axis = |word: &str| {
        export(&format!("(upAxis = {word:?})\ndef Mesh \"M\" {{ TRIANGLE }}"), "glb", &[])
    };
    for (written, meant) in [("z", "Z"), ("y", "Y"), ("X", "Y")] {
        let (odd, usual) = (with_axis(written), with_axis(meant));
        assert!(odd.bytes() == usual.bytes() && usual.messages.is_empty());
        assert!(odd.messages.contains(&format!("taken as {meant} up")), "{}", odd.messages);
    }
}

#[test]
fn glb_has_the_normals_that_are_authored_and_computes_others_on_request() {
    let has_normals = |attributes: &str, flags: &[&str]| {
        let gltf =
            export(&format!("def Mesh \"M\" {{ TRIANGLE\n{attributes}\n}}"), "glb", flags).glb().0;
        gltf["meshes"][0]["primitives"][0]["attributes"].get("NORMAL").is_some()
    };
    assert!(has_normals("normal3f[] normals = [(0, 0, 1)]", &[]));
    assert!(!has_normals("", &[]) && has_normals("", &["--normals"]));
}

#[test]
fn a_mesh_keeps_its_faces_at_an_infinite_point_unless_the_format_forbids_that() {
    let body = r#"def Mesh "M" {
        int[] faceVertexCounts = [3, 3]
        int[] faceVertexIndices = [0, 1, 2, 1, 3, 2]
        point3f[] points = [(inf, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)]
    }"#;
    for (extension, counts) in [("ply", [4, 2]), ("obj", [4, 2]), ("glb", [3, 1])] {
        let run = export(body, extension, &[]);
        assert!(run.messages.contains("warning: points that are infinite"), "{}", run.messages);
        assert_eq!((run.code, run.counts(extension)), (Some(0), counts));
    }
}

#[test]
fn shapes_are_exported_at_the_fineness_that_is_asked_for() {
    let cone = "def Cone 'C' {}";
    assert_eq!(export(cone, "ply", &[]).counts("ply"), [33, 62]);
    assert_eq!(export(cone, "ply", &["--segments", "8"]).counts("ply"), [9, 14]);
    assert_eq!(export(cone, "ply", &["--no-shapes"]).code, Some(1));
    assert_eq!(export(cone, "ply", &["--segments", "3"]).code, Some(2));
}

#[test]
fn the_rest_pose_leaves_velocities_alone() {
    let body = "def Points 'P' {
        point3f[] points.timeSamples = {0: [(0, 0, 0)]}
        vector3f[] velocities.timeSamples = {0: [(24, 0, 0)]}
    }";
    assert!(export(body, "obj", &["--time", "2"]).text().contains("v 2 0 0\n"));
    assert!(export(body, "obj", &["--time", "2", "--rest-pose"]).text().contains("v 0 0 0\n"));
}

/// The names of the files in a folder of `files` after `usda export in.usda -o out.obj` has run there.
fn export_in_folder(files: &[(&str, &str)], flags: &[&str]) -> (Vec<String>, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    files.iter().for_each(|(name, body)| fs::write(folder.path().join(name), layer(body)).unwrap());
    let mut command = Command::new(env!("CARGO_BIN_EXE_usda"));
    command
        .current_dir(&folder)
        .args(["export", "in.usda", "-o", "out.obj"])
        .args(flags)
        .output()
        .unwrap();
    let name =
        |entry: std::io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string().unwrap();
    let mut names = Vec::from_iter(fs::read_dir(&folder).unwrap().map(name));
    names.sort();
    (names, folder)
}

#[test]
fn units_are_matched_on_request() {
    let files = [
        ("in.usda", "def 'A' (references = @metres.usda@</P>) {}"),
        ("metres.usda", "(metersPerUnit = 1)\ndef Points 'P' { point3f[] points = [(1, 0, 0)]; }"),
    ];
    for (flags, line) in [(&[][..], "v 1 0 0\n"), (&["--match-units"], "v 100 0 0\n")] {
        let (_, folder) = export_in_folder(&files, flags);
        assert!(fs::read_to_string(folder.path().join("out.obj")).unwrap().contains(line));
    }
}

#[test]
fn the_library_of_an_obj_is_written_only_along_with_it() {
    let good = "def Material 'M' {}\ndef Cube 'C' { rel material:binding = </M>; }";
    assert_eq!(export_in_folder(&[("in.usda", good)], &[]).0, ["in.usda", "out.mtl", "out.obj"]);
    assert_eq!(
        export_in_folder(&[("in.usda", good)], &["--no-materials"]).0,
        ["in.usda", "out.obj"]
    );
    let bad = format!("{good}\ndef Mesh 'Bad' {{ int[] points = [1]; }}");
    assert_eq!(export_in_folder(&[("in.usda", &bad)], &[]).0, ["in.usda"]);
}

#[test]
fn shaders_and_textures_that_are_left_out_are_in_the_one_warning() {
    let body = "def Cube 'C' { rel material:binding = </M>; }
        def Volume 'V' {}
        def Material 'M' {
            token outputs:surface.connect = </M/S.outputs:surface>
            def Shader 'S' { token info:id = 'Toon'; }
        }";
    let run = export(body, "glb", &[]);
    assert!(run.code == Some(0) && run.messages.contains("not exported: 1 Volume, 1 shader\n"));
}
