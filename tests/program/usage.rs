//! Help, versions, completions and wrong usage.

use crate::support::{Folder, SAMPLE, usda};

#[test]
fn every_command_has_examples_and_a_section_in_the_manual() {
    let (folder, manual) = (Folder::new(), include_str!("../../docs/cli.md"));
    let help = folder.run("--help").text();
    let listed = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let listed = listed.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let commands: Vec<_> = listed.filter_map(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"check"), "{help}");
    for command in commands.into_iter().filter(|&command| command != "help") {
        let help = folder.run(&format!("{command} --help")).text();
        let (options, examples) = help.split_once("Examples:").expect(command);
        assert!(examples.contains(&format!("usda {command}")), "{help}");
        assert!(manual.contains(&format!("## usda {command}\n")), "{command}");
        let words = options.split(|c: char| !c.is_ascii_lowercase() && c != '-');
        for option in words.filter(|word| word.starts_with("--")) {
            assert!(manual.contains(option), "{command} {option}");
        }
    }
}

#[test]
fn prints_its_version_and_completions() {
    let folder = Folder::new();
    assert_eq!(folder.run("--version").text(), concat!("usda ", env!("CARGO_PKG_VERSION"), "\n"));
    assert!(folder.run("completions bash").text().contains("--max-errors"));
}

#[test]
fn wrong_usage_exits_with_two() {
    for arguments in ["", "chek a.usda", "check", "check --threads 0 a.usda", "stats a.usda a.usda"]
    {
        usda(arguments, SAMPLE).exits(2, &["--help"]);
    }
}
