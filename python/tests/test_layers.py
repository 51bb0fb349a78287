import pytest

from support import SCENE, layer, prim
from usda_stream import AssetPath, Block, Layer, LayerEditor, LayerOffset, ListOp, Reference, Verbatim


def test_specs_are_found_by_path_and_lead_to_each_other():
    scene = Layer.open(SCENE)
    table = scene["/World/Table"]
    assert (table.kind, table.name, table.specifier, table.type_name, table.line) == (
        "prim",
        "Table",
        "def",
        "Xform",
        35,
    )
    assert table.parent == scene["/World"] != table and len({table, scene["/World/Table"]}) == 1
    assert table.children[0].properties[0].path == "/World/Table/Top.extent"
    assert [it.path for it in table.variant_sets[0].variants] == [
        "/World/Table{finish=oak}",
        "/World/Table{finish=walnut}",
    ]
    assert table["kind"] == "component" and "kind" in table and "kind" in table.fields and table.get("active") is None
    assert table in list(scene) and "/World" in scene and "/Moon" not in scene and scene.get("/Moon") is None
    assert (repr(table), repr(table.layer)) == ("<Spec prim '/World/Table'>", f"<Layer {str(SCENE)!r}>")
    for lookup in lambda: scene["/Moon"], lambda: table["active"]:
        with pytest.raises(KeyError):
            lookup()


def test_an_attribute_has_a_default_and_samples():
    spec = Layer.open(prim("custom uniform int a = 1\nint b.timeSamples = {2: 5, 1: None}"))["/A"]
    a, b = spec.properties
    assert (a.value(), a.value(1), a.is_custom, a.variability) == (1, None, True, "uniform")
    assert (b.sample_times(), b.value(), b.value(1), b.value(2)) == ([1, 2], None, Block.VALUE, 5)
    with pytest.raises(ValueError, match="not the absolute path of an attribute"):
        spec.value()


VALUES = [
    ("bool a = true", True),
    ("uint64 a = 18446744073709551615", 2**64 - 1),
    ("half a = 0.5", 0.5),
    ("double a = 0.1", 0.1),
    ('string a = "x\\ny"', "x\ny"),
    ('token[] a = ["x", "y"]', ["x", "y"]),
    ("token[] a = []", []),
    ("asset a = @a.png@", AssetPath("a.png")),
    ("asset[] a = [@a.png@]", [AssetPath("a.png")]),
    ('pathExpression a = "/A//"', "/A//"),
    ("int[] a = None", Block.VALUE),
    ("int a = AnimationBlock", Block.ANIMATION),
    ("int[] a = edit [append 1]", Verbatim("edit [append 1]")),
    ("mystery a = (1, 2)", Verbatim("(1, 2)")),
]


@pytest.mark.parametrize(("statement", "expected"), VALUES)
def test_a_value_is_pythons_own_and_an_editor_takes_it_back(statement, expected):
    value = Layer.open(prim(statement).replace(b"1.0", b"1.2"))["/A.a"].value()
    assert value == expected and type(value) is type(expected)
    editor = LayerEditor.open(prim(statement.split(" = ")[0]))
    editor.set_value("/A.a", value)
    assert Layer.open(editor.to_text().encode())["/A.a"].value() == expected


FIELDS = [
    ("/", "subLayers", "subLayers = [@a.usda@ (offset = 2)]", [(AssetPath("a.usda"), LayerOffset(2))]),
    ("/", "layerRelocates", "relocates = {</A/B>: </A/C>, </A/D>: <>}", [("/A/B", "/A/C"), ("/A/D", None)]),
    ("/", "framesPerSecond", "framesPerSecond = 30", 30),
    ("/A", "customData", 'customData = {dictionary d = {int i = 1; string s = "x"}}', {"d": {"i": 1, "s": "x"}}),
    ("/A", "apiSchemas", 'prepend apiSchemas = ["X"]; delete apiSchemas = ["Y"]', ListOp(prepend=["X"], delete=["Y"])),
    ("/A", "inactiveIds", "inactiveIds = [3]", ListOp([3])),
    ("/A", "inheritPaths", "append inherits = </B>", ListOp(append=["/B"])),
    ("/A", "references", "references = None", ListOp([])),
    ("/A", "payload", "payload = @a.usda@</B> (scale = 2)", ListOp([Reference("a.usda", "/B", LayerOffset(scale=2))])),
    ("/A", "variantSelection", 'variants = {string size = "big"}', {"size": "big"}),
]


@pytest.mark.parametrize(("path", "name", "statement", "expected"), FIELDS, ids=[it[1] for it in FIELDS])
def test_a_field_is_pythons_own_and_an_editor_takes_it_back(path, name, statement, expected):
    source = layer('def "A" {}', f"({statement})") if path == "/" else layer(f'def "A" ({statement}) {{}}')
    assert Layer.open(source)[path][name] == expected
    editor = LayerEditor.open(prim(""))
    editor.set_field(path, name, expected)
    assert Layer.open(editor.to_text().encode())[path][name] == expected


def test_a_list_operation_shows_only_what_it_has():
    assert (repr(ListOp(prepend=["X"])), repr(ListOp([]))) == ("ListOp(prepend=['X'])", "ListOp(explicit=[])")


def test_a_dictionary_of_any_depth_is_read():
    depth = 20_000
    source = layer('def "A" (customData = {' + "dictionary d = {" * depth + "}" * depth + "}) {}")
    data = Layer.open(source, max_dictionary_depth=depth + 1)["/A"]["customData"]
    for _ in range(depth):
        data = data["d"]
    assert data == {}
