import gc

import numpy as np
import pytest

from support import SCENE, layer, prim
from usda_stream import AssetPath, Attribute, Error, LayerOffset, Prim, Relationship, Stage, UsdWarning


def paths(prims):
    return [it.path for it in prims]


def test_prims_and_properties_are_found_by_path(stage):
    top = stage["/World/Table/Top"]
    assert isinstance(top, Prim) and top == stage.prim("/World/Table")["Top"] == top["points"].prim
    assert isinstance(stage["/World/Table/Top.points"], Attribute) and isinstance(top["material:binding"], Relationship)
    assert len({top["points"], top.attribute("points"), stage.attribute("/World/Table/Top.points"), top["extent"]}) == 2
    assert "/World.purpose" in stage and "/Moon" not in stage and "points" in top and "tail" not in top
    assert stage.get("/Moon") is top.get("tail") is stage.root.parent is None
    assert repr(top) == "<Prim '/World/Table/Top' of type 'Mesh'>"
    assert repr(top["points"]) == "<Attribute '/World/Table/Top.points' of type 'point3f[]'>"
    assert (repr(stage), stage.default_prim.name) == (f"<Stage {str(SCENE)!r}>", "World")


@pytest.mark.parametrize(
    "lookup",
    [
        lambda it: it["/Moon"],
        lambda it: it.prim("/World.purpose"),
        lambda it: it.attribute("/World/Table/Top.material:binding"),
        lambda it: it.relationship("/World.purpose"),
        lambda it: it.root["Moon"],
        lambda it: it.root.attribute("World"),
    ],
)
def test_what_is_not_there_is_a_key_error(stage, lookup):
    with pytest.raises(KeyError):
        lookup(stage)


def test_a_traversal_takes_demands_and_can_skip(stage):
    assert paths(stage)[:3] == ["/World", "/World/Rug", "/World/Table"]
    assert paths(stage.traverse(abstract=None))[:2] == ["/Leg", "/Leg/Post"]
    assert paths(stage.traverse(model=True)) == ["/World", "/World/Table"]
    assert "/World/Table/Leg1/Post" not in paths(stage)
    assert paths(stage["/World/Table/Leg1"].subtree(instance_proxies=True))[1] == "/World/Table/Leg1/Post"
    assert len(stage["/World/Table"].children(instance=True)) == 4
    prims = stage.traverse()
    next(prims)
    prims.skip_children()
    assert list(prims) == []
    with pytest.raises(TypeError, match="visible"):
        stage.traverse(visible=True)


def test_a_prim_tells_what_it_is(stage):
    table, leg, top = (stage[f"/World/Table{it}"] for it in ("", "/Leg1", "/Top"))
    assert (table.kind, table.is_component, table.metadata["kind"]) == ("component", True, "component")
    assert (table.variant_sets, table.variant_selection("finish")) == ({"finish": ["oak", "walnut"]}, "oak")
    assert leg.is_instance and [leg.prototype] == stage.prototypes and leg in leg.prototype.instances
    assert top.is_a("Gprim") and top.has_api("MaterialBindingAPI") and top.bound_material() == "/World/Varnish"
    assert top["material:binding"].targets == ["/World/Varnish"] and top["material:binding"] in top.relationships
    assert [it.name for it in stage["/World/Fireflies"].attributes if it.is_authored][-1] == "widths"
    assert [(it.arc, it.spec.path) for it in table.opinions] == [
        ("local", "/World/Table"),
        ("variant", "/World/Table{finish=oak}"),
    ]
    assert stage["/World/Forest/Tree"].world_transform()[3].tolist() == [0, 0.55, 0, 1]
    assert np.array_equal(stage["/World/Forest/Tree"].local_transform(), np.eye(4))


def test_a_value_is_resolved_and_explained(stage):
    flag = stage.attribute("/World/Flag.points")
    assert flag.value() is None and flag.might_vary and flag.has_authored_value and not flag.is_blocked
    assert np.allclose(flag.value(12), (flag.value(0) + flag.value(time=24)) / 2)
    assert (flag.sample_times(), flag.sample_times(1, 24), flag.bracketing_times(30)) == ([0, 24, 48], [24], (24, 48))
    assert flag.winner(0).spec.layer.name == str(SCENE) and flag.winner(0).offset == LayerOffset()
    out = np.empty((10, 3), np.float32)
    assert flag.value(12, out=out) is out and np.array_equal(out, flag.value(12))
    assert stage["/World.purpose"].value() == "default" and not stage["/World.purpose"].is_authored
    assert stage["/World/Varnish.outputs:surface"].connections == ["/World/Varnish/Surface.outputs:surface"]
    assert (stage.start_time_code, stage.end_time_code, stage.root.metadata["upAxis"]) == (0, 48, "Y")


def test_a_handle_keeps_its_stage():
    prims, attribute = iter(Stage.open(SCENE)), Stage.open(SCENE).attribute("/World/Fireflies.widths")
    spec = Stage.open(SCENE)["/World"].opinions[0].spec
    gc.collect()
    assert next(prims).stage["/World/Rug"].name == "Rug" and len(attribute.value()) == 6 and spec["kind"] == "assembly"


@pytest.fixture
def shot(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "part.usda").write_bytes(prim("float x.timeSamples = {0: 0, 10: 10}\nasset me = @./part.usda@"))
    (tmp_path / "weak.usda").write_bytes(layer('def "Weak" {}'))
    body = """
def "One" (payload = @part.usda@</A>) {}
def "Two" (payload = @part.usda@</A>; variantSets = "size") {
    variantSet "size" = {
        "big" { int n = 2; }
        "small" { int n = 1; }
    }
}"""
    (tmp_path / "shot.usda").write_bytes(layer(body, "(subLayers = [@./weak.usda@])"))
    return lambda **options: Stage.open(tmp_path / "shot.usda", **{"search_paths": [tmp_path / "lib"], **options})


def test_options_choose_what_is_composed(shot, tmp_path):
    assert paths(shot()) == ["/Weak", "/One", "/Two"] and (len(shot().layer_stack), len(shot().layers)) == (2, 3)
    assert shot()["/One.me"].value() == AssetPath("./part.usda", str(tmp_path / "lib" / "part.usda"))
    assert paths(shot(payloads=False, load=["/Two"])) == paths(shot(unload=["/One"])) == ["/Weak", "/Two"]
    assert paths(shot(mask=["/One"])) == ["/One"] and paths(shot(mute=["weak.usda"])) == ["/One", "/Two"]
    assert shot(variants={"/Two": {"size": "big"}})["/Two.n"].value() == 2
    assert shot(variant_fallbacks={"size": ["huge", "small"]})["/Two.n"].value() == 1
    assert (shot()["/One.x"].value(4), shot(interpolation="held")["/One.x"].value(4)) == (4, 0)
    assert shot(session_layer=layer('over "One" { float x = 7; }'))["/One.x"].value(4) == 7
    with pytest.raises(Error, match="raise `limit`"):
        shot(limit=3)
    with pytest.raises(ValueError, match="absolute path of a prim"):
        shot(mask=["One"])
    with pytest.raises(ValueError, match="'linear', 'held'"):
        shot(interpolation="cubic")


def test_what_cannot_be_composed_is_a_warning_and_a_problem(shot, tmp_path):
    with pytest.warns(UsdWarning, match=r"part\.usda"):
        stage = shot(search_paths=[])
    assert [(it.kind, it.line) for it in stage.problems] == [("Unresolved", 4), ("Unresolved", 5)]
    with pytest.raises(KeyError, match=r"part\.usda"):
        stage.flatten(tmp_path / "flat.usda")
    stage.flatten(tmp_path / "flat.usda", keep_going=True)
    assert paths(Stage.open(tmp_path / "flat.usda")) == paths(stage)


@pytest.mark.parametrize("name", ["flat.usda", "flat.usdc", "flat.usdz"])
def test_a_flattened_stage_needs_no_other_layer(stage, name, tmp_path):
    stage.flatten(tmp_path / name)
    flat = Stage.open(tmp_path / name)
    assert len(flat.layers) == 1 and paths(flat) == paths(stage)
    assert np.array_equal(flat["/World/Flag.points"].value(7), stage["/World/Flag.points"].value(7))
