import io
import subprocess
import sysconfig

import numpy as np
import pytest

from support import SCENE, assert_same, layer, points
from usda_stream import Error, Stage, UsdWarning

MOVED = 'double3 xformOp:translate = (10, 0, 0)\nuniform token[] xformOpOrder = ["xformOp:translate"]'
TRIANGLE = """int[] faceVertexCounts = [3]
int[] faceVertexIndices = [0, 1, {}]
point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]"""


def test_a_mesh_is_triangles_in_world_space():
    stage = Stage.open(layer(f'def Mesh "A" {{\n{TRIANGLE.format(2)}\n{MOVED}\n}}'))
    [mesh] = stage.meshes()
    assert_same(mesh.positions, np.array([[10, 0, 0], [11, 0, 0], [10, 1, 0]], np.float32))
    assert_same(mesh.triangles, np.array([[0, 1, 2]], np.uint32))
    assert mesh.normals.tolist() == [[0, 0, 1]] * 3 and mesh.texcoords is mesh.colors is mesh.instance is None
    assert repr(mesh) == "<Mesh '/A' of 3 vertices and 1 triangles>"
    [own] = stage.meshes(world=False, normals=False)
    assert own.normals is None and np.array_equal(own.positions + own.transform[3, :3], mesh.positions)
    assert stage.bounds().tolist() == [[10, 0, 0], [11, 1, 0]]


def test_instances_share_an_id(stage):
    trees = list(stage.meshes(prim="/World/Forest"))
    assert [it.instance for it in trees] == list(range(7)) and len({it.geometry_id for it in trees}) == 1


def test_time_purposes_and_shapes_decide_what_is_drawn(stage):
    [start], [later] = (stage.meshes(time, prim="/World/Flag") for time in (None, 24))
    assert not np.array_equal(start.positions, later.positions)
    guide = Stage.open(layer('def Sphere "A" { uniform token purpose = "guide"; }'))
    assert list(guide.meshes()) == list(guide.meshes(purposes=["guide"], shapes=False)) == [] and guide.bounds() is None
    [coarse], [fine] = (guide.meshes(purposes=["guide"], segments=count) for count in (4, 64))
    assert len(coarse.triangles) < len(fine.triangles)


def test_a_cloud_comes_in_chunks_in_world_space(scan):
    stage = Stage.open(
        scan, session_layer=layer(f'over "A" {{\nfloat[] widths = [2] (interpolation = "constant")\n{MOVED}\n}}')
    )
    chunks = list(stage.points())
    assert max(len(it.positions) for it in chunks) == 65_536
    assert (chunks[0].widths == 2).all() and chunks[0].ids is None
    assert_same(np.concatenate([it.positions for it in chunks]), points(200_000) + np.float32([10, 0, 0]))
    assert_same(next(stage.points(world=False)).positions[:100], points(100))


def test_points_that_are_authored_as_doubles_stay_so():
    stage = Stage.open(layer(f'def Points "A" {{\npoint3d[] points = [(6378137.001, 0, 0)]\n{MOVED}\n}}'))
    assert next(stage.points()).positions.tolist() == [[6378137.001 + 10, 0, 0]]


def test_a_bad_mesh_ends_the_iteration_unless_it_keeps_going():
    stage = Stage.open(
        layer(f'def Mesh "Bad" {{\n{TRIANGLE.format(9)}\n}}\ndef Mesh "Good" {{\n{TRIANGLE.format(2)}\n}}')
    )
    with pytest.raises(Error, match="/Bad"):
        list(stage.meshes())
    with pytest.warns(UsdWarning, match="/Bad"):
        assert [it.path for it in stage.meshes(keep_going=True)] == ["/Good"]


@pytest.mark.filterwarnings("ignore::usda_stream.UsdWarning")
@pytest.mark.parametrize("format", ["glb", "obj", "ply"])
def test_an_export_is_that_of_the_program(stage, format, tmp_path):
    folders = tmp_path / "python", tmp_path / "program"
    for folder in folders:
        folder.mkdir()
    stage.export(folders[0] / f"scene.{format}", 12)
    command = [f"{sysconfig.get_path('scripts')}/usda", "export", SCENE, "--time", "12", "--format", format, "-o"]
    subprocess.run([*command, folders[1] / f"scene.{format}"], check=True)
    ours, theirs = ({it.name: it.read_bytes() for it in folder.iterdir()} for folder in folders)
    assert ours == theirs
    stage.export(out := io.BytesIO(), 12, format=format)
    assert out.getvalue() == subprocess.run([*command, "-"], check=True, capture_output=True).stdout


def test_an_export_warns_of_what_it_leaves_out_and_refuses_what_it_cannot_do(tmp_path):
    stage = Stage.open(layer('def Cube "A" {}\ndef Volume "B" {}'))
    with pytest.warns(UsdWarning, match="not exported: 1 Volume"):
        stage.export(tmp_path / "a.ply")
    for name, options in ("a.glb", {"doubles": True}), ("a.stl", {}), ("a.obj", {"segments": 2}):
        with pytest.raises(ValueError):
            stage.export(tmp_path / name, **options)
    assert [it.name for it in tmp_path.iterdir()] == ["a.ply"]
