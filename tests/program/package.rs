//! `usda convert` to a `.usdz`.

use std::io::Cursor;

use zip::CompressionMethod;

use crate::support::{Folder, package, prim};

fn members(bytes: &[u8]) -> Vec<String> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let name = |at| String::from_utf8(archive.by_index(at).unwrap().name_raw().into()).unwrap();
    (0..zip::ZipArchive::new(Cursor::new(bytes)).unwrap().len()).map(name).collect()
}

fn scene() -> Folder {
    let root = "#usda 1.0\n(subLayers = [@b.usda@])\n";
    Folder::new().with("a.usda", root).with("b.usda", prim("asset map = @x.png@"))
}

#[test]
fn a_file_a_pipe_and_a_second_run_get_the_same_package() {
    let folder = scene().with("x.png", "pixels");
    folder.run("convert a.usda -o a.usdz").bytes();
    let first = folder.read("a.usdz");
    assert_eq!(members(&first), ["a.usda", "b.usda", "x.png"]);
    assert_eq!(folder.run("convert a.usda --format usdz -o -").bytes(), first);
    folder.run("convert a.usda -o a.usdz").bytes();
    assert_eq!(folder.read("a.usdz"), first);
    folder.run("check --strict a.usdz").exits(0, &[]);
}

#[test]
fn the_root_may_come_through_a_pipe() {
    let folder = scene().with("x.png", "pixels");
    let packed = folder.pipe("convert - --format usdz -o -", folder.read("a.usda")).bytes();
    assert_eq!(members(&packed), ["root.usda", "b.usda", "x.png"]);
    assert_eq!(folder.pipe("convert - --format usdz -o -", &packed).bytes(), packed);
}

#[test]
fn a_missing_asset_writes_nothing() {
    let folder = scene().with("a.usdz", "before");
    folder.run("convert a.usda -o a.usdz").fails(&["x.png", "b.usda:3:", "--keep-going"]);
    assert_eq!((folder.read("a.usdz"), folder.names().len()), (b"before".to_vec(), 3));
    assert!(folder.run("convert a.usda --format usdz -o -").stdout.is_empty());
}

#[test]
fn going_on_writes_the_rest_and_fails() {
    let folder = scene();
    folder.run("convert a.usda -o a.usdz --keep-going").fails(&["x.png"]);
    assert_eq!(members(&folder.read("a.usdz")), ["a.usda", "b.usda"]);
}

#[test]
fn search_paths_apply() {
    let (folder, library) = (scene(), Folder::new().with("x.png", "pixels"));
    let mut command = folder.command("convert a.usda -o a.usdz --search-path");
    assert!(command.arg(library.path("")).status().unwrap().success());
    assert!(members(&folder.read("a.usdz"))[2].starts_with("external/"));
}

#[test]
fn a_compressed_package_is_mended_in_place() {
    let files = [("a.usda", &*prim("asset map = @x.tga@")), ("x.tga", "pixels")];
    let folder = Folder::new().with("a.usdz", package(CompressionMethod::Deflated, &files));
    folder.run("check --strict a.usdz").fails(&["compressed"]);
    folder.run("convert a.usdz -o a.usdz").exits(0, &["warning", "x.tga"]);
    folder.run("check --strict a.usdz").exits(0, &[]);
}

#[test]
fn flattening_gives_one_crate_root() {
    let folder = scene().with("x.png", "pixels");
    folder.run("convert --flatten a.usda -o a.usdz").bytes();
    assert_eq!(members(&folder.read("a.usdz")), ["a.usdc", "x.png"]);
    assert!(folder.run("cat a.usdz").text().contains("asset map = @./x.png@"));
}

#[test]
fn a_stage_with_problems_is_flattened_only_on_request() {
    let folder = Folder::new().with("a.usda", "#usda 1.0\n(subLayers = [@gone.usda@])\n");
    folder.run("convert --flatten a.usda -o a.usdz").fails(&["gone.usda", "--keep-going"]);
    assert_eq!(folder.names(), ["a.usda"]);
    folder.run("convert --flatten --keep-going a.usda -o a.usdz").fails(&["gone.usda"]);
    assert_eq!(members(&folder.read("a.usdz")), ["a.usdc"]);
}

/// The image is a hole in its file, and takes no room.
#[cfg(target_os = "linux")]
#[test]
fn a_large_member_needs_no_memory_and_a_larger_one_is_refused() {
    let folder = scene();
    let run = |size: u64| {
        std::fs::File::create(folder.path("x.png")).unwrap().set_len(size).unwrap();
        let script =
            "ulimit -d 65536; exec timeout 120 \"$0\" convert --threads 1 a.usda -o a.usdz";
        let output = folder.program("sh").args(["-c", script, crate::support::PROGRAM]).output();
        crate::support::Outcome::from(output.unwrap())
    };
    run(4 << 30).fails(&["4 GiB", "x.png"]);
    assert!(!folder.path("a.usdz").exists());
    run(160 << 20).bytes();
    assert!(folder.path("a.usdz").metadata().unwrap().len() > 160 << 20);
}
