//! The changes of `usda edit`.

use serde_json::{Value, json};

use crate::support::{Folder, Outcome};

pub(crate) const BALL: &str = "#usda 1.0
# Toys.
def Sphere 'Ball' {
\tdouble radius = 1.00  # metres
\trel paint = </Red>
\tvariantSet 'size' = {
\t\t'big' {
\t\t\tcolor3f color = (0,0,0)
\t\t}
\t}
}
def Material 'Red' {}
";

/// Edits [`BALL`]. The words of `changes` are apart by `|`.
fn edit(changes: &str) -> Outcome {
    let folder = Folder::new().with("a.usda", BALL);
    folder.command("edit a.usda").args(changes.split('|')).output().unwrap().into()
}

/// The layer that `changes` give.
#[track_caller]
fn specs(changes: &str) -> Value {
    Folder::new().pipe("json -", edit(changes).bytes()).json()
}

#[test]
fn a_value_changes_and_nothing_else() {
    assert_eq!(edit("--set|/Ball.radius|2.5").text(), BALL.replace("1.00", "2.5"));
    let color = edit("--set|/Ball{size=big}.color|(1, 0, 0)").text();
    assert_eq!(color, BALL.replace("(0,0,0)", "(1, 0, 0)"));
}

#[test]
fn each_change_does_what_it_says() {
    for (changes, path, field, expected) in [
        ("--set|/Ball.radius|None", "/Ball.radius", "default", json!(null)),
        ("--set|/Ball.paint|</Blue>", "/Ball.paint", "targetPaths", json!({"explicit": ["/Blue"]})),
        ("--sample|/Ball.radius|12|3", "/Ball.radius", "timeSamples", json!({"12": 3.0})),
        ("--declare|/Ball.mass|float", "/Ball.mass", "typeName", json!("float")),
        ("--declare|/Ball.owner|custom rel", "/Ball.owner", "custom", json!(true)),
        ("--declare|/Red.ops|uniform token[]", "/Red.ops", "variability", json!("uniform")),
        (
            "--declare|/Ball{size=big}.color|float3",
            "/Ball{size=big}.color",
            "typeName",
            json!("float3"),
        ),
        ("--define|/World/Light|SphereLight", "/World/Light", "typeName", json!("SphereLight")),
        ("--define|/World/Light|", "/World", "specifier", json!("def")),
        ("--over|/New|--define|/New|Cube", "/New", "specifier", json!("def")),
        ("--define|/Ball|Cube", "/Ball", "typeName", json!("Cube")),
        ("--over|/Chair/Seat", "/Chair/Seat", "specifier", json!("over")),
        ("--over|/Ball{size=small}", "/Ball{size=}", "variantChildren", json!(["big", "small"])),
        ("--metadata|/|upAxis = 'Z'", "/", "upAxis", json!("Z")),
        (
            "--metadata|/Red|prepend references = @oak.usda@",
            "/Red",
            "references",
            json!({"prepend": [{"asset": "oak.usda"}]}),
        ),
        ("--remove|/Ball.paint", "/Ball", "propertyChildren", json!(["radius"])),
        ("--move|/Ball|/Red/Ball", "/Red/Ball.radius", "default", json!(1.0)),
        ("--copy|/Ball|/Twin", "/", "primChildren", json!(["Ball", "Red", "Twin"])),
        ("--retarget|/Red|/Blue", "/Ball.paint", "targetPaths", json!({"explicit": ["/Blue"]})),
    ] {
        assert_eq!(specs(changes)[path].get(field), Some(&expected), "{changes}");
    }
    assert_eq!(
        specs("--clear|/Ball.radius|default")["/Ball.radius"],
        json!({"typeName": "double"})
    );
}

#[test]
fn changes_apply_in_the_order_given_across_flags() {
    let layer = specs(
        "--set|/Ball.radius|2|--move|/Ball|/Old|--define|/Ball|Cube|--declare|/Ball.radius|int|\
         --sample|/Ball.radius|1|3|--set|/Ball.radius|4|--copy|/Ball|/Twin|--set|/Ball.radius|5|\
         --sample|/Ball.radius|1|6|--remove|/Old.paint",
    );
    let values = ["/Old", "/Twin", "/Ball"].map(|prim| {
        let radius = &layer[&format!("{prim}.radius")];
        json!([radius["default"], radius["timeSamples"]["1"]])
    });
    assert_eq!(json!(values), json!([[2.0, null], [4, 3], [5, 6]]));
}

#[test]
fn values_and_times_may_start_with_a_minus() {
    let layer = specs("--set|/Ball.radius|-inf|--sample|/Ball.radius|-1.5|-2e3|--format|usda");
    assert_eq!(layer["/Ball.radius"]["default"], "-inf");
    assert_eq!(layer["/Ball.radius"]["timeSamples"], json!({"-1.5": -2000.0}));
}

#[test]
fn an_error_names_the_change_and_the_place_and_nothing_is_written() {
    for (change, words) in [
        ("--set|/Ball{size=big}.color|(1, x, 0)", &["<value>:1:5", "(1, x, 0)"][..]),
        ("--set|/Ball.mass|1", &["`--declare /Ball.mass TYPE`"]),
        ("--sample|/Ball.mass|1|1", &["`--declare /Ball.mass TYPE`"]),
        ("--set|/Bal.mass|1", &["--define or --over", "`--declare /Bal.mass TYPE`"]),
        ("--set|/Ball|1", &["a prim, not a property"]),
        ("--sample|/Ball.paint|1|</Red>", &["a relationship, not an attribute"]),
        ("--declare|/Ball.mass|flaot", &["found `flaot`"]),
        ("--declare|/Ball|float", &["names no property"]),
        ("--declare|/Bal.mass|float", &["`--over /Bal`"]),
        ("--declare|/Ball.radius|string", &["its values are not of the type"]),
        ("--metadata|/Ball|active = perhaps", &["<value>:1:10"]),
        ("--move|/Ball|/Red", &["a.usda:12:", "a prim at </Red> already"]),
        ("--move|/Ball|/Props/Ball", &["`--define /Props TYPE`"]),
        ("--remove|/Blue", &["nothing at </Blue>"]),
    ] {
        let outcome = edit(&format!("--set|/Ball.radius|2|{change}"));
        assert!(outcome.stdout.is_empty());
        let label = Vec::from_iter(change.split('|').take(2)).join(" ");
        outcome.fails(&[&[&*format!("change 2 ({label})")], words].concat());
    }
}

#[test]
fn a_change_that_no_layer_could_take_is_wrong_usage() {
    for (changes, words) in [
        ("--set|Ball.radius|1", "starts with `/`"),
        ("--move|/Ball|/a b", "change 1 (--move /Ball)"),
        ("--sample|/Ball.radius|soon|1", "expected a time"),
        ("--sample|/Ball.radius|nan|1", "expected a time"),
        ("--set|/Ball.radius", "2 values required"),
    ] {
        edit(changes).exits(2, &[words]);
    }
}

#[test]
fn a_move_warns_of_the_paths_that_it_leaves_dangling() {
    let outcome = edit("--move|/Red|/Crimson");
    assert!(str::from_utf8(&outcome.stdout).unwrap().contains("paint = </Red>"));
    outcome.exits(0, &["warning", "`targetPaths` of </Ball.paint>", "`--retarget /Red /Crimson`"]);

    let mended = edit("--move|/Red|/Crimson|--retarget|/Red|/Crimson").text();
    assert_eq!(mended, BALL.replace("Red", "Crimson"));
    for harmless in [
        "--move|/Red|/Crimson|--define|/Red|Material",
        "--move|/Ball|/Globe",
        "--move|/Ball{size=big}|/Ball{size=large}",
    ] {
        edit(harmless).bytes();
    }
}

#[test]
fn a_name_that_matches_nothing_is_a_warning() {
    edit("--clear|/Ball.radius|defualt").exits(0, &["does nothing: it has no `defualt`"]);
    edit("--retarget|/Rde|/Blue").exits(0, &["change 1 (--retarget /Rde) does nothing"]);
}
