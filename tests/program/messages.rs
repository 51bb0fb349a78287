//! A refusal names the cause and the mend.

use usda_stream::{Checker, Layer, Parser, ReadOptions};

use crate::support::{Folder, Outcome, SAMPLE, prim, usda};

#[track_caller]
fn refuses(text: impl AsRef<[u8]>, words: &[&str]) -> String {
    usda("check a.usda", text).fails(words)
}

#[test]
fn a_diagnostic_has_the_place_an_excerpt_and_a_caret() {
    let message = refuses(prim("    float r = undefined"), &[]);
    let lines: Vec<_> = message.lines().collect();
    assert!(lines[0].starts_with("a.usda:3:15: error: expected a `float`"), "{message}");
    assert!(lines[0].contains("`inf`") && lines[0].ends_with("found `undefined`"), "{message}");
    assert_eq!(lines[2..], ["3 |     float r = undefined", "  |               ^^^^^^^^^ in /A.r"]);
}

#[test]
fn numbers_from_other_languages_get_their_spelling() {
    for (written, spelled) in [
        ("NaN", "nan"),
        ("Infinity", "inf"),
        ("-Infinity", "-inf"),
        ("-nan(ind)", "nan"),
        ("1.#INF", "inf"),
        ("1.0f", "1.0"),
        ("+1", "1"),
    ] {
        let help = format!("USDA spells this `{spelled}`");
        refuses(prim(&format!("float r = {written}")), &[&help, "a.usda:3:11", "/A.r"]);
        refuses(prim(&format!("float3[] r = [(0, {written}, 0)]")), &[&help, "a.usda:3:19"]);
    }
}

#[test]
fn too_many_components_suggest_a_decimal_comma() {
    refuses(prim("float3 p = (1,5, 2,5, 3,5)"), &["six values for three", "decimal comma"]);
}

#[test]
fn a_bad_element_deep_in_an_array_has_its_index_in_every_command() {
    let points = "(1, 2, 3), ".repeat(50_000);
    let text = prim(&format!("point3f[] points = [{points}(1, x, 3), {points}]"));
    for command in
        ["check a.usda", "stats a.usda", "events a.usda", "json a.usda", "extract a.usda /A.points"]
    {
        let message =
            usda(command, &text).fails(&["a.usda:3:550025", "element 50000 of /A.points"]);
        assert!(message.len() < 2048, "{message}");
    }
}

#[test]
fn a_file_cut_short_says_where_the_open_part_began() {
    for (rest, began) in [
        ("    int i = 1\n", "a.usda:2:9"),
        ("    int[] i = [1, 2,\n 3", "a.usda:3:15"),
        ("    float3 p = (1, 2", "a.usda:3:16"),
        ("    string s = \"ab", "a.usda:3:16"),
        ("    string s = \"\"\"ab\n\n", "a.usda:3:16"),
        ("    asset a = @ab", "a.usda:3:15"),
        ("    /* ab\n", "a.usda:3:5"),
        ("    int i = 1 (\n doc = \"\"\n", "a.usda:3:15"),
        ("    int i.timeSamples = {\n 1: 2,", "a.usda:3:25"),
    ] {
        let text = format!("#usda 1.0\ndef \"A\" {{\n{rest}");
        for command in ["check a.usda", "json a.usda", "stats a.usda"] {
            usda(command, &text).fails(&["ends too early", began]);
        }
    }
}

#[test]
fn an_illegal_name_is_explained() {
    refuses("#usda 1.0\ndef \"my mesh\" {}\n", &["`my mesh`", "has a space"]);
    refuses("#usda 1.0\ndef \"1st\" {}\n", &["`1st`", "starts with a digit"]);
    refuses("#usda 1.0\ndef “Mesh” {}\n", &["a.usda:2:5", "curly quotes"]);
    refuses("#usda 1.0\ndef Mesh ‘Mesh’ {}\n", &["a.usda:2:10", "curly quotes"]);
}

#[test]
fn metadata_among_the_properties_is_sent_to_the_parentheses() {
    for statement in ["references = @b.usda@", "prepend references = @b.usda@", "kind = \"group\""]
    {
        refuses(prim(statement), &["metadata", "parentheses"]);
    }
}

#[test]
fn a_property_with_no_type_is_told_so() {
    for (statement, name, help) in [
        ("size = 2", "size", "starts with its type"),
        ("size=2", "size", "starts with its type"),
        ("uniform info:id = \"Paint\"", "info:id", "starts with its type"),
        ("outputs:surface", "outputs:surface", "starts with its type"),
        ("size.timeSamples = {}", "size", "starts with its type"),
        ("inputs:a.connect = </A.b>", "inputs:a", "starts with its type"),
        ("material:binding = </A>", "material:binding", "starts with `rel`"),
    ] {
        refuses(prim(statement), &[&format!("`{name}` has no type"), help]);
    }
}

#[test]
fn an_at_sign_in_an_asset_path_is_explained_wherever_the_path_stands() {
    for statement in [
        "asset a = @icon@2x.png@",
        "asset[] a = [@a.png@, @icon@2x.png@]",
        "asset a.timeSamples = {1: @./@scope/a.png@}",
        "def \"B\" (references = @me@host/b.usda@</B>) {}",
        "def \"B\" (customData = {asset a = @icon@2x.png@}) {}",
    ] {
        for command in ["check a.usda", "tree a.usda"] {
            usda(command, prim(statement)).fails(&["`@@@...@@@`"]);
        }
    }
    for statement in ["asset a = @a.png", "asset[] a = [@a.png@ @b.png@]"] {
        assert!(!refuses(prim(statement), &[]).contains("@@@"));
    }
}

#[test]
fn a_materialx_document_is_named_and_costs_no_geometry() {
    let text =
        prim("def Points \"P\" (references = @./m.mtlx@) { point3f[] points = [(1, 2, 3)]; }");
    let folder = Folder::new().with("a.usda", text).with("m.mtlx", "<materialx/>");
    folder.run("export a.usda -o a.obj").fails(&["MaterialX", "the geometry is whole"]);
    assert_eq!(folder.read("a.obj"), b"o /A/P\nv 1 2 3\np 1\n");
}

#[test]
fn the_library_names_its_own_settings_where_the_program_names_flags() {
    let options = ReadOptions::new().limits(usda_stream::Limits::new().prim_depth(0));
    for (bytes, setting, flag) in [
        (prim("").into_bytes(), "`Limits::prim_depth`", "--max-prim-depth"),
        (b"#usda 1.0\n# \xe9\n".into(), "`ReadOptions::legacy_encoding`", "--encoding"),
    ] {
        let source = options.read_bytes("a.usda", bytes.clone());
        let text = source.and_then(|it| usda_stream::check(&it)).unwrap_err().to_string();
        assert!(text.contains(setting) && !text.contains("--"), "{text}");
        let message = usda("check --max-prim-depth 0 a.usda", &bytes).fails(&[flag]);
        let listed = usda("check --json --max-prim-depth 0 a.usda", &bytes).stdout;
        assert!(!message.contains("::") && String::from_utf8(listed).unwrap().contains(flag));
    }
}

#[test]
fn what_is_not_usda_is_named() {
    let pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n";
    for (bytes, words) in [
        (&b"PXR-USDC\0\x08\0\xff"[..], ["crate file", "cut short"]),
        (pointer.as_bytes(), ["a Git LFS pointer", "git lfs pull"]),
        (b"\x1f\x8b\x08\0", ["gzip data", "ends too early"]),
        (b"\xfd7zXZ\0", ["an xz file", "xz -dc"]),
        (b"", ["an empty file", "#usda 1.0"]),
        (b"\xff\xfe", ["an empty file", "#usda 1.0"]),
        (b"\n\n<!DOCTYPE html>\n", ["an HTML page", "raw file"]),
        (&[0; 4096], ["zero bytes", "full disk"]),
        (b"\x07\0\xfe\xed", ["binary data", "#usda 1.0"]),
        (b"def \"A\" {}\n", ["a.usda:1:1", "#usda 1.0"]),
    ] {
        refuses(bytes, &words);
    }
    Folder::new().run("check .").fails(&["a directory"]);
    Folder::new().run("check missing.usda").fails(&["missing.usda"]);
}

#[test]
fn hostile_text_neither_drives_the_terminal_nor_fills_it() {
    let (escapes, long) = ("\x1b[2J\u{9b}\u{202e}\x01".repeat(5000), "Ä".repeat(50_000));
    let controls = "\x1f".repeat(100);
    for text in [
        prim(&format!("string s = \"{escapes}\" {escapes}")),
        prim(&format!("/*{controls}*/ int[] i = [/*{controls}*/\n/*{controls}")),
        format!("#usda 1.0\ndef \"{escapes}\" {{}}\n"),
        format!("#usda 1.0\ndef \"{long}\" {{\n int {long} = {long}\n}}\n"),
        format!("#usda 1.0\ndef \"{long}\" {{}}\ndef \"{long}\" {{}}\n"),
    ] {
        let message = refuses(text, &["a.usda:"]);
        assert!(message.len() < 2048, "{message}");
        assert!(!message.contains(|c: char| c != '\n' && c.is_control() || c == '\u{202e}'));
    }
}

#[test]
fn colour_can_be_asked_for() {
    let folder = Folder::new().with("a.usda", prim("int i = x"));
    let output = folder.command("check a.usda").env("CLICOLOR_FORCE", "1").output().unwrap();
    Outcome::from(output).fails(&["\x1b["]);
}

/// Through the library, because a process for each of thousands of prefixes would take minutes.
#[test]
fn every_prefix_of_the_sample_is_read_or_refused_with_a_place() {
    for end in 0..=SAMPLE.len() {
        let prefix = &SAMPLE.as_bytes()[..end];
        let errors = match ReadOptions::new().read_bytes("a.usda", prefix) {
            Err(error) => vec![error],
            Ok(source) => {
                let mut errors: Vec<_> = Checker::new(&source).collect();
                let is_valid = errors.is_empty();
                errors.extend(Parser::new(&source).filter_map(|event| {
                    event.and_then(|it| it.value().map(|value| value.to_value()).transpose()).err()
                }));
                errors.extend(Layer::new(source).err());
                assert_eq!(errors.is_empty(), is_valid, "{end} bytes: {errors:?}");
                errors
            }
        };
        let count = |byte| prefix.iter().filter(|&&it| it == byte).count();
        assert!(count(b'{') == count(b'}') || !errors.is_empty(), "{end} bytes");
        for error in errors {
            let place = error.location().unwrap();
            assert!(place.line() <= count(b'\n') + 1 && place.excerpt().text().len() < 200);
        }
    }
}
