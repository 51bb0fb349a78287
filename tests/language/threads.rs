//! Many small prims on several threads.

use usda_stream::{Checker, ReadOptions};

/// Statements that a thread which starts in the middle of a file could get wrong.
const TRAPS: [&str; 10] = [
    "}\ndef 'Twice' {",
    "int b = x",
    "float a",
    "rel r = <../../../..>",
    "rel r = <../Sibling>",
    "rel r = <>",
    "string s = '''\ndef \"InString\" {\n}\n'''",
    "/*\ndef 'InComment' { string s = '''\n*/",
    "def 'Child' {}\ndef 'Child' {}",
    "variantSet 'v' = { 'a' {\ndef 'B' {\nrel r = <C>\n}\n} }",
];

fn scene(random: &mut fastrand::Rng, traps: &[&str]) -> String {
    let mut text = String::from("#usda 1.0\ndef 'World' {\n");
    for index in 0..30_000 {
        let trap = traps.get(random.usize(..traps.len() * 100)).unwrap_or(&"");
        text += &format!("  def Mesh 'é{index}' {{\n    int[] a = [1, 2]\n{trap}\n  }}\n");
    }
    text
}

#[test]
fn any_number_of_threads_finds_the_same_problems() {
    let text = scene(&mut fastrand::Rng::with_seed(7), &TRAPS);
    let problems = |threads: usize| {
        let source =
            ReadOptions::new().parallel(threads > 1).read_bytes("scene", text.as_str()).unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Vec::from_iter(Checker::new(&source).strict(true).map(|it| it.to_string())))
    };
    let expected = problems(1);
    assert!(expected.len() > 100 && expected.last().unwrap().contains("ends too early"));
    assert_eq!(problems(2), expected);
    assert_eq!(problems(5), expected);
}

#[cfg(feature = "layer")]
#[test]
fn any_number_of_threads_makes_the_same_layer() {
    let describe = |text: &str, threads: usize| {
        let source = ReadOptions::new().parallel(threads > 1).read_bytes("scene", text).unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let layer =
            pool.install(|| usda_stream::Layer::new(source)).map_err(|it| it.to_string())?;
        Ok::<_, String>(Vec::from_iter(layer.specs().map(|it| (it.path(), it.fields().count()))))
    };
    let sound = scene(&mut fastrand::Rng::with_seed(7), &TRAPS[4..8]) + "}\n";
    assert!(describe(&sound, 1).unwrap().len() > 60_000);
    for text in [sound.clone(), sound + "def 'World' {}\n"] {
        assert!(describe(&text, 3) == describe(&text, 1));
    }
}
