//! `usda extract`.

use crate::support::{Folder, SAMPLE, prim, usda};

#[test]
fn npy_has_the_declared_type_and_shape_and_bin_the_same_data() {
    let doubles = [1.0f64, 2.0, 3.0, 4.0].map(f64::to_le_bytes).concat();
    for (statement, scalar, shape, data) in [
        ("bool[] a = [1, 0]", "|b1", "(2,)", &[1u8, 0][..]),
        ("uchar[] a = [255]", "|u1", "(1,)", &[255]),
        ("int2[] a = [(1, -1)]", "<i4", "(1, 2)", &[1, 0, 0, 0, 255, 255, 255, 255]),
        ("uint a = 258", "<u4", "(1,)", &[2, 1, 0, 0]),
        ("int64[] a = [-1]", "<i8", "(1,)", &[255; 8]),
        ("uint64[] a = [1]", "<u8", "(1,)", &[1, 0, 0, 0, 0, 0, 0, 0]),
        ("half[] a = [1, -2]", "<f2", "(2,)", &[0, 0x3c, 0, 0xc0]),
        ("float[] a = [1]", "<f4", "(1,)", &[0, 0, 0x80, 0x3f]),
        ("point3f[] a = []", "<f4", "(0, 3)", &[]),
        ("timecode[] a = [1, 2, 3, 4]", "<f8", "(4,)", &doubles),
        ("quatd[] a = [(1, 2, 3, 4)]", "<f8", "(1, 4)", &doubles),
        ("matrix2d a = ((1, 2), (3, 4))", "<f8", "(1, 2, 2)", &doubles),
    ] {
        let folder = Folder::new().with("a.usda", prim(statement));
        folder.run("extract a.usda /A.a -o a.npy").bytes();
        folder.run("extract a.usda /A.a -o a.BIN").bytes();
        let fields = format!("{{'descr': '{scalar}', 'fortran_order': False, 'shape': {shape}, }}");
        let npy = [b"\x93NUMPY\x01\0\x76\0", format!("{fields:117}\n").as_bytes(), data].concat();
        assert_eq!(folder.read("a.npy"), npy, "{statement}");
        assert_eq!(folder.read("a.BIN"), data, "{statement}");
        assert_eq!(folder.run("extract a.usda /A.a --format npy").bytes(), npy, "{statement}");
    }
}

#[test]
fn csv_has_a_line_for_each_element() {
    let csv = |statement| usda("extract a.usda /A.a", prim(statement)).text();
    assert_eq!(csv("float2[] a = [(0.1, 2), (nan, -inf)]"), "0.1,2.0\nnan,-inf\n");
    assert_eq!(csv("matrix2d a = ((1, 2), (3, 4))"), "1.0,2.0,3.0,4.0\n");
    assert_eq!(csv(r#"string[] a = ['a,"b"', "=1+1"]"#), "\"a,\"\"b\"\"\"\n\"'=1+1\"\n");
    assert_eq!(csv("asset a = @wood.png@"), "\"wood.png\"\n");
}

#[test]
fn a_bad_text_has_its_index() {
    usda("extract a.usda /A.a", prim("token[] a = ['x', 1]")).fails(&["element 1 of /A.a"]);
}

#[test]
fn a_path_names_one_attribute_among_its_namesakes() {
    let text = prim(
        r#"def "B" { int x = 1; }
        variantSet "s" = {
            "v" {
                int x = 2
                def "B" { int x = 3; }
            }
            "w" { int x = 4; }
        }
        int x = 5"#,
    ) + "def \"B\" { int x = 6; }\n";
    let paths = ["/A/B.x", "/A{s=v}.x", "/A{s=v}B.x", "/A{s=w}.x", "/A.x", "/B.x"];
    for (path, value) in paths.into_iter().zip(1..) {
        assert_eq!(usda(&format!("extract a.usda {path}"), &text).text(), format!("{value}\n"));
    }
}

#[test]
fn the_last_opinion_wins() {
    let text = prim(
        "int x = 1\nint x = 2\nint x\nint x.timeSamples = {7: 3}\nint x.timeSamples = {-1.5: 4, -1.5: 5}",
    );
    assert_eq!(usda("extract a.usda /A.x", &text).text(), "2\n");
    assert_eq!(usda("extract a.usda /A.x --time -1.5", &text).text(), "5\n");
    usda("extract a.usda /A.x --time 7", &text).fails(&["no sample at time 7", "-1.5"]);
}

#[test]
fn a_missing_value_is_explained_and_writes_no_file() {
    let folder = Folder::new().with("a.usda", format!("{SAMPLE}def \"B\" {{ int[] i = None; }}\n"));
    for (request, words) in [
        ("/World/Chair/Seat.points", ["has no /World/Chair\n", "usda tree"]),
        ("/World/Rug.point", ["has no /World/Rug.point", "faceVertexIndices, points"]),
        ("/World/Flag.points", ["no default", "from 0 to 48"]),
        ("/World/Flag.points --time 30", ["no sample at time 30", "24 and 48"]),
        ("/World/Rug.points --time 0", ["no time samples", "leave out --time"]),
        ("/World/Forest.prototypes", ["a relationship", "usda get"]),
        ("/World/Rug.subdivisionScheme", ["`token`", ".csv"]),
        ("/B.i", ["blocked", "/B.i"]),
    ] {
        folder.run(&format!("extract a.usda {request} -o out.npy")).fails(&words);
    }
    assert_eq!(folder.names(), ["a.usda"]);
}

#[test]
fn wrong_arguments_are_usage_errors() {
    usda("extract a.usda /World/Rug.points -o a.txt", SAMPLE).exits(2, &[".npy, .csv, .bin"]);
    usda("extract a.usda /World/Rug", SAMPLE).exits(2, &["/World/Mesh.points"]);
    usda("extract a.usda Rug.points", SAMPLE).exits(2, &["absolute"]);
}
