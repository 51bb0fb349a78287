//! `usda check`.

use serde_json::{Value, json};

use crate::support::{Folder, SAMPLE, prim, usda};

fn bad_values(count: usize) -> String {
    prim(&(0..count).map(|index| format!("int i{index} = x\n")).collect::<String>())
}

#[test]
fn a_valid_file_gives_silence() {
    assert_eq!(usda("check --strict a.usda", SAMPLE).text(), "");
    assert_eq!(usda("check --json a.usda", SAMPLE).text(), "[]\n");
}

#[test]
fn goes_on_after_a_bad_value_and_after_a_bad_file() {
    let folder =
        Folder::new().with("a.usda", bad_values(2)).with("b.usda", SAMPLE).with("c.usda", "");
    let message = folder.run("check a.usda missing.usda c.usda b.usda").fails(&[
        "a.usda:3:10",
        "a.usda:4:10",
        "missing.usda",
        "c.usda:1:1",
    ]);
    assert!(!message.contains("b.usda"), "{message}");
}

#[test]
fn stops_reporting_at_the_cap() {
    let errors = |message: String| message.matches("error:").count();
    let run = |options: &str, count| usda(&format!("check {options} a.usda"), bad_values(count));
    assert_eq!(errors(run("", 30).fails(&["--max-errors"])), 20);
    assert_eq!(errors(run("--max-errors 3", 30).fails(&["--max-errors"])), 3);
    assert_eq!(errors(run("--max-errors 0", 30).fails(&[])), 30);
    assert!(!run("", 20).fails(&[]).contains("--max-errors"));
}

#[test]
fn json_has_each_problem_with_its_places() {
    let text = "#usda 1.0\ndef \"A\" {\n  float[] f = [1, NaN]\n}\ndef \"A\" {}\n";
    let outcome = usda("check --json a.usda missing.usda", text);
    assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(1), ""));
    let mut problems: Vec<Value> = serde_json::from_slice(&outcome.stdout).unwrap();
    assert_eq!(problems.len(), 3);
    assert!(problems[0]["message"].take().as_str().unwrap().ends_with("found `NaN`"));
    assert_eq!(
        problems[0],
        json!({
            "file": "a.usda", "line": 3, "column": 19, "span": [38, 41], "kind": "Value",
            "message": null, "subject": "/A.f", "index": 1, "help": "USDA spells this `nan`",
        })
    );
    assert_eq!([&problems[1]["line"], &problems[1]["related"]["line"]], [5, 2]);
    assert_eq!([&problems[2]["file"], &problems[2]["kind"]], ["missing.usda", "Io"]);
}

#[test]
fn many_files_are_reported_in_the_order_given_on_any_threads() {
    let (mut folder, mut names) = (Folder::new(), String::new());
    for index in 0..60 {
        let text = prim(if index % 20 == 7 { "int a = x" } else { "int a = 1" });
        let contents = if index % 3 == 0 { crate::support::gzip(text) } else { text.into() };
        folder = folder.with(&format!("{index}.usda"), contents);
        names += &format!(" {index}.usda");
    }
    let report =
        |threads| folder.run(&format!("check --threads {threads}{names} gone.usda")).fails(&[]);
    let message = report(2);
    let places =
        ["7.usda", "27.usda", "47.usda", "gone.usda"].map(|name| message.find(name).unwrap());
    assert!(places.is_sorted() && message.matches("error:").count() == 4, "{message}");
    assert_eq!(message, report(1));
}
