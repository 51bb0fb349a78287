import numpy as np
import pytest

from support import assert_same, layer, points, prim
from usda_stream import Block, Error, Layer, LayerEditor, LayerOffset, ListOp, Reference, Stage, StageEditor


def test_a_save_changes_only_what_was_edited(tmp_path):
    (path := tmp_path / "a.usda").write_bytes(prim("  double radius = 1.00  # metres"))
    editor = LayerEditor.open(path)
    editor.set_value("/A.radius", 2.5)
    assert editor.is_modified and editor.changes == ["change `default` of /A.radius"]
    editor.save()
    assert path.read_bytes() == prim("  double radius = 2.5  # metres") and not editor.is_modified
    path.write_bytes(prim(""))
    with pytest.raises(OSError) as raised:
        editor.save()
    assert raised.value.kind == "Conflict" and path.read_bytes() == prim("")


def test_a_layer_is_built_from_nothing(tmp_path):
    editor = LayerEditor()
    editor.add_prim("/A", "Points")
    editor.add_property("/A.points", "point3f[]")
    editor.set_value("/A.points", np.asfortranarray(points(4), dtype=float))
    editor.set_time_sample("/A.points", 1, [(1, 2, 3)])
    editor.add_property("/A.friend", "rel", custom=True)
    editor.set_value("/A.friend", ListOp(["/A"]))
    editor.apply_metadata("/A", 'kind = "component"')
    editor.insert_sublayer(0, "weak.usda", LayerOffset(scale=2))
    editor.copy("/A", "/B")
    editor.retarget("/A", editor.rename("/A", "C"))
    editor.save_as(tmp_path / "a.usd", format="usdc")
    saved = Layer.open(tmp_path / "a.usd")
    assert_same(saved["/B.points"].value(), points(4))
    assert saved["/C.points"].value(1).tolist() == [[1, 2, 3]] and saved["/C"].line is None
    assert (saved["/C.friend"]["targetPaths"], saved["/B"]["kind"]) == (ListOp(["/C"]), "component")


@pytest.mark.parametrize(
    ("type_name", "value"),
    [
        ("int", 1.5),
        ("int", 2**31),
        ("uint", -1),
        ("uint64", -1),
        ("int64", 2**63),
        ("int", float("nan")),
        ("bool", 2),
        ("half", 1e6),
        ("float", "1"),
        ("float", None),
        ("float", 1j),
        ("float", [1.0]),
        ("float3", (1, 2)),
        ("float3[]", [1, 2, 3]),
        ("float3[]", [(1, 2, 3), (4, 5)]),
        ("matrix2d", (1, 0, 0, 1)),
        ("string", 5),
        ("string[]", "abc"),
        ("token", object()),
    ],
)
def test_a_value_that_does_not_fit_changes_nothing(type_name, value):
    editor = LayerEditor.open(prim(f"{type_name} a"))
    with pytest.raises(TypeError):
        editor.set_value("/A.a", value)
    assert editor.changes == []


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (True, "bool k = 1"),
        (1, "int k = 1"),
        (2**40, "int64 k = 1099511627776"),
        (0.5, "double k = 0.5"),
        (np.float32(0.5), "float k = 0.5"),
        ((1.0, 2.0), "double2 k = (1, 2)"),
        ([1, 2], "int[] k = [1, 2]"),
        (np.ones((1, 3), np.float32), "float3[] k = [(1, 1, 1)]"),
        (["a"], 'string[] k = ["a"]'),
    ],
)
def test_an_entry_gets_the_nearest_type(value, text):
    editor = LayerEditor.open(prim(""))
    editor.set_field_entry("/A", "customData", "k", value)
    assert text in editor.to_text().replace("true", "1")


def test_a_dictionary_that_contains_itself_is_refused():
    endless = {}
    endless["again"] = endless
    with pytest.raises(Error, match="nest deeper"):
        LayerEditor.open(prim("")).set_field("/A", "customData", endless)


def test_a_spline_is_parsed_and_set():
    editor = StageEditor.open(prim("double a"))
    spline = editor.layer.parse_value("/A.a", "{0: 0; post linear, 10: 5}")
    editor.set_value("/A.a", spline)
    assert spline.knots == [(0, 0), (10, 5)] and editor.snapshot().stage["/A.a"].value(5) == 2.5
    assert editor.layer.snapshot()["/A.a"]["spline"] == spline


@pytest.mark.parametrize("kind", [LayerEditor, StageEditor])
def test_a_group_is_one_step_and_is_taken_back_if_it_raises(kind):
    editor = kind.open(prim("int a = 0\nint b = 0"))

    def values():
        now = editor.snapshot()
        return [getattr(now, "stage", now)[path].value() for path in ("/A.a", "/A.b")]

    with editor.group():
        editor.set_value("/A.a", 1)
        with pytest.raises(ZeroDivisionError), editor.group():
            editor.set_value("/A.a", 9)
            editor.set_value("/A.b", 1 // 0)
        editor.set_value("/A.b", 2)
    assert values() == [1, 2]
    assert editor.undo() and values() == [0, 0] and not editor.undo()
    assert editor.redo() and values() == [1, 2]


def test_a_snapshot_and_its_views_stay_as_they_were():
    editor = LayerEditor.open(prim("float3[] a"))
    editor.set_value("/A.a", points(100))
    view = editor.snapshot()["/A.a"].value()
    editor.remove("/A")
    editor.clear_history()
    del editor
    assert_same(view, points(100))


def test_a_stage_is_built_through_edit_targets(tmp_path):
    (tmp_path / "lamp.usda").write_bytes(layer('def SphereLight "Lamp" {}', '(defaultPrim = "Lamp")'))
    editor = StageEditor.create(tmp_path / "room.usda")
    editor.define_prim("/Room/Key")
    editor.add_reference("/Room/Key", lamp := Reference("./lamp.usda", offset=LayerOffset(10)))
    editor.set_metadata("/", "endTimeCode", 30)
    editor.create_property("/Room.lights", "rel")
    editor.add_target("/Room.lights", "/Room/Key", end="back_of_append")
    editor.add_variant_set("/Room", "mood")
    with editor.with_edit_target(editor.variant_target("/Room", "mood", "dim")):
        assert editor.edit_target.map_path("/Room/Key") == "/Room{mood=dim}Key"
        editor.set_value("/Room/Key.inputs:intensity", 4)
    editor.select_variant("/Room", "mood", "dim")
    with editor.with_edit_target(editor.arc_target("/Room/Key", lamp)):
        editor.set_time_sample("/Room/Key.inputs:color", 11, (1, 0.5, 0))
    assert editor.rename("/Room/Key", "Fill") == "/Room/Fill"
    editor.edit_target = editor.session_target()
    editor.set_value("/Room/Fill.inputs:intensity", Block.VALUE)
    assert editor.snapshot().structure_changes == ["/Room"]
    editor.save()

    stage = Stage.open(tmp_path / "room.usda")
    assert (stage["/Room/Fill.inputs:intensity"].value(), stage.end_time_code) == (4, 30)
    assert stage["/Room.lights"].targets == ["/Room/Fill"]
    assert Layer.open(tmp_path / "lamp.usda")["/Lamp.inputs:color"].sample_times() == [1]


def test_an_editor_leaves_its_stage_alone(stage):
    editor = StageEditor(stage)
    editor.set_value("/World/Fireflies.widths", [1] * 6)
    snapshot = editor.snapshot()
    assert snapshot.value_changes == ["/World/Fireflies.widths"] and not snapshot.affects("/World/Rug")
    assert snapshot.stage["/World/Fireflies.widths"].value()[0] == 1 != stage["/World/Fireflies.widths"].value()[0]


def test_the_layer_of_a_stage_is_undone_by_the_stage():
    editor = StageEditor.open(prim(""))
    editor.layer.add_prim("/B")
    assert "/B" in editor.snapshot().stage
    with pytest.raises(Error, match="StageEditor"):
        editor.layer.undo()
    assert editor.undo() and "/B" not in editor.snapshot().stage
