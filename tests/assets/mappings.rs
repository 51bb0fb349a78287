//! Each entry of a mapping file.

use usda_stream::ErrorKind;
use usda_stream::asset::{FileResolver, Mapping};

use crate::folder::Folder;

fn resolver(folder: &Folder, entries: &str) -> FileResolver {
    FileResolver::new().mapping(Mapping::read(folder.write_mapping(entries)).unwrap())
}

#[test]
fn search_paths_start_from_the_mapping_file() {
    let folder = Folder::with(&["library/a.usda"]);
    let resolver = resolver(&folder, r#"string[] searchPaths = ["../library"]"#);
    assert_eq!(folder.resolve(&resolver, "a.usda").unwrap(), "library/a.usda");
}

#[test]
fn pairs_replace_an_identifier_and_their_targets_are_searched_for() {
    let folder = Folder::with(&["shot/chair.usda", "library/chair_v3.usda"]);
    for name in ["mappingPairs", "pathMappingPairs"] {
        let entries = format!(r#"string[] {name} = ["chair.usda", "chair_v3.usda"]"#);
        let resolver = resolver(&folder, &entries).search_path(folder.path("library"));
        assert_eq!(folder.resolve(&resolver, "chair.usda").unwrap(), "library/chair_v3.usda");
    }
}

#[test]
fn a_missing_target_is_named_and_does_not_fall_back() {
    let folder = Folder::with(&["shot/a.usda"]);
    let resolver = resolver(&folder, r#"string[] mappingPairs = ["a.usda", "gone.usda"]"#);
    let error = folder.resolve(&resolver, "a.usda").unwrap_err();
    assert_eq!(error.message(), "cannot find @a.usda@, which is mapped to @gone.usda@");
}

#[test]
fn absolute_identifiers_are_mapped_only_on_request() {
    let folder = Folder::with(&["shot/a.usda", "b.usda"]);
    let pair = r#"string[] mappingPairs = ["../shot/a.usda", "../b.usda"]"#;
    assert_eq!(folder.resolve(&resolver(&folder, pair), "./a.usda").unwrap(), "shot/a.usda");
    for asked in [
        resolver(&folder, pair).mapping(Mapping::new().map_absolute(true)),
        resolver(&folder, &format!("{pair}\nbool mapAbsolute = true")),
    ] {
        assert_eq!(folder.resolve(&asked, "./a.usda").unwrap(), "b.usda");
    }
}

#[test]
fn patterns_rewrite_a_path_in_order() {
    let folder = Folder::with(&["shot/high/a_final.usda"]);
    let entries =
        r#"string[] regexMappingPairs = ["^proxy/", "high/", "high/(\\w+)", "high/$1_final"]"#;
    let found = folder.resolve(&resolver(&folder, entries), "proxy/a.usda");
    assert_eq!(found.unwrap(), "shot/high/a_final.usda");
}

#[test]
fn the_regex_variables_affect_only_the_look_up_of_a_pair() {
    let folder = Folder::with(&["shot/table_v012.usda", "config/chair_v007.usda"]);
    let file =
        folder.write_mapping(r#"string[] mappingPairs = ["chair_v000.usda", "chair_v007.usda"]"#);
    let variables = [
        ("ADSK_AR_MAPPING_FILE", file.as_str()),
        ("AR_SEARCH_REGEX_EXPRESSION", r"v\d\d\d"),
        ("AR_SEARCH_REGEX_FORMAT", "v000"),
    ];
    let resolver = FileResolver::new().environment(variables).unwrap();
    assert_eq!(folder.resolve(&resolver, "chair_v012.usda").unwrap(), "config/chair_v007.usda");
    assert_eq!(folder.resolve(&resolver, "table_v012.usda").unwrap(), "shot/table_v012.usda");
}

#[test]
fn tokens_are_replaced_but_udim_is_not() {
    let folder = Folder::with(&["assets/trees/oak.usda", "assets/bark.1001.png"]);
    let resolver =
        resolver(&folder, r#"string[] tokenMappingPairs = ["assets", "../assets", "UDIM", "x"]"#);
    assert_eq!(
        folder.resolve(&resolver, "<assets>/trees/oak.usda").unwrap(),
        "assets/trees/oak.usda"
    );
    assert_eq!(
        folder.resolve(&resolver, "<assets>/bark.<UDIM>.png").unwrap(),
        "assets/bark.<UDIM>.png"
    );
}

#[test]
fn the_first_rule_for_a_source_wins() {
    let folder = Folder::with(&["a", "b"]);
    let [strong, weak] = ["a", "b"].map(|target| Mapping::new().pair("x", &folder.path(target)));
    assert_eq!(folder.resolve(&FileResolver::new().mapping(strong.merge(weak)), "x").unwrap(), "a");
}

#[test]
fn a_faulty_entry_is_an_error_with_its_place() {
    let folder = Folder::with(&[]);
    for (entry, kind, words) in [
        (r#"string[] mappingPairs = ["a", "b", "c"]"#, ErrorKind::Value, "odd number"),
        (r#"string[] tokenMappingPairs = ["a"]"#, ErrorKind::Value, "odd number"),
        (r#"string[] regexMappingPairs = ["(", ""]"#, ErrorKind::Value, "invalid pattern"),
        (r#"string searchPaths = "a""#, ErrorKind::Type, "`string[]`"),
    ] {
        let error = Mapping::read(folder.write_mapping(entry)).unwrap_err();
        assert_eq!((error.kind(), error.location().unwrap().line()), (kind, 2));
        assert!(error.message().contains(words), "{error}");
    }
}

#[test]
fn a_mapping_reads_back_as_it_was_written() {
    let folder = Folder::with(&[]);
    let mapping = Mapping::new().search_path("/a").pair("b\"]\n\\", "é").token("t", "/c");
    let text = mapping.regex(r"\d", "$&").unwrap().map_absolute(true).to_string();
    assert_eq!(Mapping::read(folder.write("map.usda", &text)).unwrap().to_string(), text);
}

#[test]
fn a_source_that_one_file_gives_twice_is_a_warning() {
    let folder = Folder::with(&["config/first"]);
    for entries in [
        r#"string[] mappingPairs = ["a/x", "first", "a//x", "second"]"#,
        "string[] mappingPairs = [\"a/x\", \"first\"]\nstring[] pathMappingPairs = [\"a/x\", \"second\"]",
    ] {
        let resolver = resolver(&folder, entries);
        assert_eq!(folder.resolve(&resolver, "a/x").unwrap(), "config/first");
        let [warning] = resolver.warnings() else { panic!("{entries}") };
        assert!(warning.message().contains("twice") && warning.location().is_some(), "{warning}");
    }
    assert_eq!(
        resolver(&folder, r#"string[] tokenMappingPairs = ["t", "a", "<t>", "b"]"#)
            .warnings()
            .len(),
        1
    );
}

#[test]
fn a_variable_exposes_absolute_identifiers_to_pairs() {
    let folder = Folder::with(&["shot/a.usda", "b.usda"]);
    let resolver = resolver(&folder, r#"string[] mappingPairs = ["../shot/a.usda", "../b.usda"]"#);
    for (word, expected) in [("1", "b.usda"), ("True", "b.usda"), ("0", "shot/a.usda")] {
        let set = resolver.clone().environment([("AR_EXPOSE_ABSOLUTE_PATH_IDENTIFIERS", word)]);
        assert_eq!(folder.resolve(&set.unwrap(), "./a.usda").unwrap(), expected);
    }
}
