//! Registered and unregistered metadata, and dictionaries.

use usda_stream::{Dictionary, ListOp, ListPosition, Token, Value, ValueType};

use crate::support::{accepts, on_attribute, on_layer, on_prim, refuses, value};

#[test]
fn entries_end_with_a_line_break_or_a_semicolon() {
    accepts(on_prim, &["", "'a comment'; doc = 'b';\nkind = 'c'"]);
    refuses(
        on_prim,
        &[
            ("active = true kind = 'a'", "a line break, `;` or `)`"),
            ("active = true, kind = 'a'", "a line break, `;` or `)`"),
            (";", "a metadata field"),
            ("a:b = 1", "expected `=`"),
            ("float a = 1", "belongs in the braces"),
        ],
    );
}

#[test]
fn registered_fields_have_their_type() {
    assert_eq!(value(on_layer, "metersPerUnit = 1"), Value::from(1.0));
    assert_eq!(value(on_layer, "upAxis = 'Z'"), Value::from(Token::new("Z")));
    assert_eq!(value(on_attribute, "weight = 0.1"), Value::from(0.1_f32));
    refuses(
        on_prim,
        &[
            ("active = 'maybe'", "`bool`"),
            ("active = None", "`bool`"),
            ("kind = group", "text in quotes"),
            ("doc = {}", "text in quotes"),
            ("assetInfo = 1", "a dictionary"),
            ("apiSchemas = 'A'", "square brackets"),
        ],
    );
    refuses(on_layer, &[("framesPerSecond = 0", "above 0")]);
}

#[test]
fn a_field_is_registered_only_in_its_place() {
    assert_eq!(value(on_prim, "upAxis = 3"), Value::Unknown("3".into()));
    let forbidden = ["subLayers = []", "relocates = {}", "specifier = def", "primOrder = ['a']"];
    refuses(on_prim, &forbidden.map(|text| (text, "in this place")));
    refuses(on_attribute, &[("references = @a@", "in this place")]);
}

#[test]
fn some_fields_take_bare_words() {
    assert_eq!(value(on_prim, "permission = private").as_str(), Some("private"));
    assert_eq!(value(on_prim, "symmetryFunction =").as_str(), Some(""));
    assert_eq!(value(on_attribute, "displayUnit = cm").as_str(), Some("cm"));
    refuses(on_attribute, &[("permission = secret", "`public`"), ("displayUnit = au", "`mm`")]);
}

#[test]
fn lists_are_edited_at_a_position() {
    let names = ListOp::new().with(ListPosition::Delete, [Token::new("A")]);
    assert_eq!(value(on_prim, "delete apiSchemas = ['A']"), names.into());
    let ids = ListOp::<i64>::new().with(ListPosition::Append, [1, 2]);
    assert_eq!(value(on_prim, "append inactiveIds = [1, 2]"), ids.into());
    let unknown = ListOp::new().with(ListPosition::Add, ["1".to_owned(), "(2, 'b')".to_owned()]);
    assert_eq!(value(on_prim, "add mystery = [1, (2, 'b')]"), Value::UnknownListOp(unknown.into()));
    refuses(
        on_prim,
        &[
            ("prepend apiSchemas = []", "an item"),
            ("prepend mystery = 1", "`None` or a list"),
            ("prepend kind = ['a']", "not a list to edit"),
            ("variantSets = []", "one name"),
            ("variantSets = ['a', 'a']", "twice"),
            ("variantSets = 'a b'", "not a legal variant name"),
        ],
    );
}

#[test]
fn dictionaries_nest_and_the_last_key_wins() {
    let text = "customData = {\nint a = 1; dictionary 'b c' = { string def = 'x'; }\nint a = 2 }";
    let inner = Dictionary::from_iter([("def", "x")]);
    let outer = Dictionary::from_iter([("a", Value::from(2)), ("b c", inner.into())]);
    assert_eq!(value(on_prim, text), outer.into());
    refuses(
        on_prim,
        &[
            ("customData = { a = 1 }", "is not a type"),
            ("customData = { int a = None }", "expected an `int`"),
            ("customData = { int[] a = [1, x] }", "element 1"),
            ("customData = { int a = 1, int b = 2 }", "a line break, `;` or `}`"),
            ("customData = { int a:b = 1 }", "expected `=`"),
        ],
    );
}

#[test]
fn variant_selections_are_names_or_expressions() {
    accepts(on_prim, &["variants = { string a = ''; string b = '1-2'; string c = '`${V}`' }"]);
    refuses(
        on_prim,
        &[
            ("variants = { token a = 'b' }", "of type `string`"),
            ("variants = { string a = 'b c' }", "not a legal variant name"),
        ],
    );
}

#[test]
fn substitutions_are_pairs_of_strings() {
    let pairs = Dictionary::from_iter([("a", "b"), ("c", "d")]);
    assert_eq!(value(on_prim, "prefixSubstitutions = {'a': 'b',\n'c' : 'd',}"), pairs.into());
}

#[test]
fn only_registered_fields_of_plain_values_have_a_type() {
    let name = |field| ValueType::of_metadata(field).map(|ty| ty.name());
    let typed = ["framesPerSecond", "doc", "documentation", "allowedTokens"].map(name);
    assert_eq!(typed, ["double", "string", "string", "token[]"].map(Some));
    let others = ["customData", "apiSchemas", "references", "permission", "default", "mine", ""];
    assert_eq!(others.map(name), [None; 7]);
}
