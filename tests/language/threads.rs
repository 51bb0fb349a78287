//! Many small prims on several threads.

use usda_stream::{Checker, Limits, ReadOptions};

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

/// What `read` makes of `text` on one thread, having checked that three make the same.
fn on_any_threads<R: PartialEq + Send>(
    text: &str,
    limits: Limits,
    read: impl Fn(usda_stream::Source) -> R + Sync,
) -> R {
    let with = |parallel| {
        read(
            ReadOptions::new().limits(limits).parallel(parallel).read_bytes("scene", text).unwrap(),
        )
    };
    let (alone, pool) = (with(false), rayon::ThreadPoolBuilder::new().num_threads(3).build());
    assert!(pool.unwrap().install(|| with(true)) == alone);
    alone
}

/// Prims that nest at random, each with one of `bodies`.
#[cfg(feature = "layer")]
fn forest(count: usize, bodies: &[&str]) -> String {
    let (mut random, mut text, mut depth) =
        (fastrand::Rng::with_seed(3), String::from("#usda 1.0\n"), 0);
    for index in 0..count {
        let body = bodies[random.usize(..bodies.len())].replace('$', &index.to_string());
        text += &format!("def Kind{} 'P{index}' {body}\n", index % 7);
        let closed = random.usize(..3).min(depth + 1).max(usize::from(depth == 6));
        (text, depth) = (text + &"}\n".repeat(closed), depth + 1 - closed);
    }
    text + &"}\n".repeat(depth)
}

#[cfg(feature = "layer")]
#[test]
fn prims_that_other_threads_index_keep_every_field() {
    let common = [
        "{",
        "(kind = 'k$'; prepend references = @a$.usda@) {\nint a$ = $ (doc = 'd')\nrel r = </A>",
        "(typeName = 'Other') {\nVec3f v = (1, 2, $)\nfloat f.connect = </A.b>\nfloat f = 1",
        "{\ndouble t.timeSamples = { 2: $, 1: None }\nint[] u.timeSamples = { $: [1, $] }",
        "(variantSets = ['v', 'w']) {\nvariantSet 'v' = {\n'a' {\ndef 'In' { int i = $; }\n}\n}",
    ];
    let rare = [
        "{\nrel r = <Child.p$>",
        "{\nvariantSet 'v' = {\n'a' {\ndef 'Old' {}\n}\n'a' {\ndef 'New' {}\n}\n}",
        "{\nvariantSet 'v' = {\n'' {\ndef 'Hidden' {}\n}\n}",
    ];
    let text = forest(8000, &[common.repeat(10), rare.to_vec()].concat());
    let (specs, _) = on_any_threads(&text, Limits::new(), |source| {
        let (layer, mut writer) =
            (usda_stream::Layer::new(source).unwrap(), usda_stream::Writer::new(Vec::new()));
        writer.layer(&layer).unwrap();
        let specs = layer.specs().map(|spec| {
            assert!(layer.spec(&spec.path()).is_some(), "{}", spec.path());
            (spec.path(), spec.location().span())
        });
        (Vec::from_iter(specs), writer.finish().unwrap())
    });
    assert!(specs.len() > 20_000);
}

#[test]
fn limits_of_depth_count_the_scopes_around_what_another_thread_has_read() {
    let filling = format!("def 'F' {{\n{}}}\n", "# A line that takes up room.\n".repeat(10_000));
    let prims = ("def 'A' {\n", "}\n", Limits::new().prim_depth(4), "prims");
    let variants = (
        "def 'A' {\nvariantSet 'v' = {\n'a' {\n",
        "}\n}\n}\n",
        Limits::new().variant_depth(4),
        "variants",
    );
    for (open, close, limits, what) in [prims, variants] {
        for inner in [2, 3] {
            let text = format!(
                "#usda 1.0\n{}{filling}{}{}",
                open.repeat(2),
                open.repeat(inner),
                close.repeat(2 + inner)
            );
            let outcome = on_any_threads(&text, limits, |source| {
                usda_stream::check(&source).map_err(|it| it.to_string())
            });
            assert_eq!(outcome.is_err_and(|message| message.contains(what)), inner == 3, "{what}");
        }
    }
}
