//! The program takes no more maps, descriptors or threads than the machine can spare.

use std::fs;
use std::io::Read;
use std::process::Child;

use crate::support::{Folder, Outcome, PROGRAM, prim};

/// A root with `count` sublayers of about `bytes` each, and a value that overflows any pipe.
fn scene(count: usize, bytes: usize) -> Folder {
    let names = Vec::from_iter((0..count).map(|number| format!("@./layer{number}.usda@")));
    let root = prim(&format!("string s = \"{}\"", "a".repeat(1 << 20)));
    let root = root.replacen('\n', &format!("\n(subLayers = [{}])\n", names.join(", ")), 1);
    (0..count).fold(Folder::new().with("a.usda", root), |folder, number| {
        let body = format!("int i{number} = {number} # {}", "x".repeat(bytes));
        folder.with(&format!("layer{number}.usda"), prim(&body))
    })
}

/// What `/proc` says of a run that has opened everything and stalls on its full pipe.
fn observe(mut child: Child, file: &str) -> String {
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    let text = fs::read_to_string(format!("/proc/{}/{file}", child.id())).unwrap();
    Outcome::from(child.wait_with_output().unwrap()).bytes();
    text
}

#[test]
fn small_layers_take_no_maps() {
    let folder = scene(100, 1000);
    let maps = observe(folder.command("get a.usda /A.s").spawn().unwrap(), "maps");
    assert!(maps.contains("/a.usda") && !maps.contains("/layer"), "{maps}");
}

#[test]
fn many_mapped_layers_need_few_descriptors() {
    let folder = scene(100, 70_000);
    let script = "ulimit -n 64; exec \"$0\" get a.usda /A.s";
    let maps = observe(folder.program("sh").args(["-c", script, PROGRAM]).spawn().unwrap(), "maps");
    assert_eq!(maps.matches("/layer").count(), 100);
}

#[test]
fn threads_are_capped_near_the_number_of_cores() {
    let (folder, cores) = (scene(0, 0), std::thread::available_parallelism().unwrap().get());
    let asked = 2 * cores + 50;
    let child = folder.command(&format!("json --threads {asked} a.usda")).spawn().unwrap();
    let status = observe(child, "status");
    assert!(status.contains(&format!("Threads:\t{}\n", 2 * cores)), "{status}");
}
