use super::*;

fn path(text: &str) -> Path {
    text.parse().unwrap()
}

#[test]
fn legal_paths_print_as_written() {
    let legal = "/ . .. ../.. ../A ../.a .a A A.b /A.b:c /A{a=b} /A{a=} /A{a=b}B /A{a=b}{c=d}.e \
        /A{a-b=.1-b|c} /A.r[/B] /A.r[..] /A.r[/] /A.r[/B].a:b[/C] /A.r[/B.c[/D]] .a[/B] \
        /A.a.mapper[/B.c].arg /A.r[/B].a.expression /München{größe=ü1}B.ß /_";
    for text in legal.split(' ') {
        assert_eq!(path(text).to_string(), text);
        assert!(classify(text).is_some(), "{text}");
    }
}

#[test]
fn illegal_paths_are_refused() {
    let illegal = "../ ...a ./A A/ A/.. /.. /.a /A.b: /A.b::c /A.b:1 /1 /A{a} /A{a=b}/B /A{a=b.c} \
        /A{a|b=c} /A{=} {a=b} /A.r[.] /A.r[] /A.r[/B][/C] /A.r[/B].a[/C].d /A.a.mapper /A.a.b \
        /A.a.expressionb /A//B /A[/B] /· ..A /A]";
    for text in illegal.split(' ').chain(["", " /A", "/A ", "/A/ B"]) {
        assert!(text.parse::<Path>().is_err(), "{text}");
        assert_eq!(classify(text), None, "{text}");
    }
}

#[test]
fn blanks_may_surround_the_parts_of_a_selection() {
    assert_eq!(path("/A { a =\tb } C"), path("/A{a=b}C"));
}

#[test]
fn a_class_ignores_what_is_in_brackets() {
    let expected = PathClass {
        kind: PathKind::Target,
        is_absolute: false,
        has_variant_selection: false,
        leading_parents: 2,
        prim_names: 1,
    };
    assert_eq!(classify("../../A.r[../B{a=b}]"), Some(expected));
    assert_eq!(classify("/").unwrap().kind, PathKind::Root);
    assert!(classify("/A{a=b}C").unwrap().has_variant_selection);
}

#[test]
fn names_follow_unicode_identifiers() {
    assert!(is_identifier("größe_2") && !is_identifier("2a") && !is_identifier("a:b"));
    assert!(is_namespaced_identifier("a:b") && !is_namespaced_identifier("a:"));
    assert!(is_variant_name(".1-ü|c") && !is_variant_name("a.b") && !is_variant_name(""));
    assert!(is_variant_set_name("a-b") && !is_variant_set_name("-a"));
}

#[test]
fn a_path_knows_its_parts() {
    let size = path("/A{s=v}B.geo:size");
    assert_eq!((size.name(), size.depth()), ("geo:size", 4));
    assert_eq!(size.prim_path(), path("/A{s=v}B"));
    assert_eq!(size.without_variant_selections(), path("/A/B.geo:size"));
    assert_eq!(path("/A{s=v}").variant_selection(), Some(("s", "v")));
    assert_eq!(path("/A.r[/B]").target(), Some(&path("/B")));
    assert_eq!(path("..").parent(), Some(path("../..")));
    assert_eq!(Path::root().parent(), None);
}

#[test]
fn appending_checks_the_name_and_the_place() {
    let built =
        Path::root().child("A").and_then(|a| a.variant("s", "v")?.property("r")?.with_target(&a));
    assert_eq!(built, Some(path("/A{s=v}.r[/A]")));
    assert_eq!(Path::root().child("a b"), None);
    assert_eq!(Path::root().property("a"), None);
    assert_eq!(path("/A.b").child("C"), None);
}

#[test]
fn a_prefix_is_whole_elements() {
    assert!(path("/A/B.c").starts_with(&path("/A")) && path("/A").starts_with(&Path::root()));
    assert!(!path("/AB").starts_with(&path("/A")) && !path("A").starts_with(&Path::root()));
    let moved = |text| path(text).replace_prefix(&path("/A"), &path("/Z/Y")).unwrap();
    assert_eq!(moved("/A.r[/A/B]"), path("/Z/Y.r[/Z/Y/B]"));
    assert_eq!(moved("/AB"), path("/AB"));
}

#[test]
fn relative_and_absolute_undo_each_other() {
    for (absolute, anchor, relative) in [
        ("/A/B", "/A", "B"),
        ("/A", "/A", "."),
        ("/A.b", "/A/B", "../.b"),
        ("/C/D", "/A/B", "../../C/D"),
        ("/", "/A", ".."),
        ("/A/C", "/A{a=b}B", "../../C"),
    ] {
        assert_eq!(path(absolute).to_relative(&path(anchor)), Some(path(relative)));
        assert_eq!(path(relative).to_absolute(&path(anchor)), Some(path(absolute)));
    }
    assert_eq!(path("A.r[B]").to_absolute(&path("/X")), Some(path("/X/A.r[/X/A/B]")));
    assert_eq!(path("../..").to_absolute(&path("/A")), None);
}

#[test]
fn paths_sort_as_a_tree() {
    let sorted = "/ /A /A.b /A.b[/C] /A.b[/C].d /A.b.mapper[/C] /A.b.expression /A/B /A/a /A{a=b} \
        /A{a=b}C /AA /B /a . .a .. ../A A";
    let paths: Vec<Path> = sorted.split(' ').map(path).collect();
    for (i, left) in paths.iter().enumerate() {
        for (j, right) in paths.iter().enumerate() {
            assert_eq!(left.cmp(right), i.cmp(&j), "{left} {right}");
        }
    }
}

#[test]
fn depth_does_not_overflow_the_stack() {
    let text = "/A".repeat(200_000);
    let (one, other) = (path(&text), path(&text));
    assert!(one == other && one.cmp(&other).is_eq() && one.to_string() == text);
    assert!("/A.r[".repeat(200_000).parse::<Path>().is_err());
}
