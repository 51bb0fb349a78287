import gc
import io
import os

import numpy as np
import pytest

from support import assert_same, cloud, points, prim
from usda_stream import Error, Layer, Stage, convert, read_array, read_chunks

TYPES = [
    ("bool[]", "[true, 0]", np.array([True, False])),
    ("uchar[]", "[0, 255]", np.array([0, 255], np.uint8)),
    ("int[]", "[-1, 2]", np.array([-1, 2], np.int32)),
    ("uint[]", "[4294967295]", np.array([4294967295], np.uint32)),
    ("int64[]", "[-9007199254740993]", np.array([-9007199254740993], np.int64)),
    ("uint64[]", "[18446744073709551615]", np.array([18446744073709551615], np.uint64)),
    ("half2[]", "[(0.1, -0)]", np.array([[0.1, -0.0]], np.float16)),
    ("float[]", "[0.1, inf]", np.array([0.1, np.inf], np.float32)),
    ("timecode[]", "[0.1]", np.array([0.1])),
    ("color4d[]", "[(1, 2, 3, 4)]", np.array([[1.0, 2, 3, 4]])),
    ("quatf[]", "[(1, 2, 3, 4)]", np.array([[1, 2, 3, 4]], np.float32)),
    ("matrix2d[]", "[((1, 2), (3, 4))]", np.array([[[1.0, 2], [3, 4]]])),
    ("point3f[]", "[]", np.empty((0, 3), np.float32)),
    ("float3", "(1, 2, 3)", np.array([1, 2, 3], np.float32)),
    ("half3", "(0.1, 2, 3)", np.array([0.1, 2, 3], np.float16)),
    ("matrix2d", "((1, 2), (3, 4))", np.array([[1.0, 2], [3, 4]])),
]


def as_crate(text):
    converted = io.BytesIO()
    convert(text, converted, format="usdc")
    return converted.getvalue()


@pytest.mark.parametrize(("type_name", "text", "expected"), TYPES, ids=[it[0] for it in TYPES])
def test_every_way_gives_the_declared_scalar_and_shape(type_name, text, expected):
    source = prim(f"{type_name} a = {text}")
    for contents in source, as_crate(source):
        assert_same(read_array(contents, "/A.a"), expected)
        assert_same(read_array(io.BytesIO(contents), "/A.a"), expected)
        assert_same(read_array(contents, "/A.a", out=np.zeros_like(expected)), expected)
        assert_same(Layer.open(contents)["/A.a"].value(), expected)
        assert_same(Stage.open(contents).attribute("/A.a").value(), expected)


def test_one_number_is_an_array_with_no_axes():
    assert_same(read_array(prim("float a = 0.1"), "/A.a"), np.array(0.1, np.float32))


def test_a_time_picks_the_sample_that_is_authored_there():
    source = prim("int[] a = [0]\nint[] a.timeSamples = {1: [1], 2.5: [2, 3]}")
    assert read_array(source, "/A.a", 2.5).tolist() == [2, 3]
    assert [it.tolist() for it in read_chunks(io.BytesIO(source), "/A.a", 1, time=2.5)] == [[2], [3]]
    with pytest.raises(KeyError, match=r"nearest are at 1 and 2\.5; `Attribute\.value` interpolates"):
        read_array(source, "/A.a", time=2)


@pytest.mark.parametrize("threads", [1, 2])
def test_an_array_of_text_is_numpys_own(scan, threads):
    array = read_array(scan, "/A.points", threads=threads)
    assert_same(array, points(200_000))
    assert array.flags.owndata and array.flags.writeable


@pytest.mark.parametrize("wrap", [bytes, io.BytesIO, as_crate])
def test_out_takes_the_numbers_at_its_start(wrap):
    out = np.full((5, 3), -1, np.float32)
    filled = read_array(wrap(cloud(3)), "/A.points", out=out)
    assert_same(filled, points(3))
    assert filled.base is out and (out[3:] == -1).all()
    assert read_array(wrap(cloud(5)), "/A.points", out=out) is out


def read_only():
    array = np.zeros((3, 3), np.float32)
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "out",
    [
        np.zeros((3, 3)),
        np.zeros((3, 3), ">f4"),
        np.zeros(9, np.float32),
        np.zeros((2, 3), np.float32),
        np.zeros((3, 3), np.float32, order="F"),
        np.zeros((6, 3), np.float32)[::2],
        np.zeros(37, np.uint8)[1:].view(np.float32).reshape(3, 3),
        read_only(),
        [[0.0] * 3] * 3,
    ],
)
def test_an_out_that_does_not_fit_is_refused(out):
    with pytest.raises(TypeError) as raised:
        read_array(cloud(3), "/A.points", out=out)
    assert isinstance(raised.value, Error)


def test_a_mapped_crate_file_lends_a_read_only_view_that_outlives_everything(crate):
    stage = Stage.open(crate)
    views = [
        read_array(crate, "/A.points"),
        Layer.open(crate)["/A.points"].value(),
        stage.attribute("/A.points").value(),
    ]
    assert np.shares_memory(views[2], stage.attribute("/A.points").value())
    del stage
    gc.collect()
    os.remove(crate)
    for view in views:
        assert_same(view, points(200_000))
        assert not view.flags.owndata and not view.flags.writeable
        for array in view, view.base:
            with pytest.raises(ValueError, match="WRITEABLE"):
                array.flags.writeable = True


def test_what_was_read_does_not_depend_on_its_file(crate):
    array, layer = read_array(crate, "/A.points", mmap=False), Layer.open(crate, mmap=False)
    crate.write_bytes(b"")
    assert array.flags.writeable
    assert_same(array, points(200_000))
    assert_same(layer["/A.points"].value(), array)


@pytest.mark.parametrize("size", [777, 65_536, 200_000, 2**62])
def test_chunks_are_full_but_for_the_last(scan, crate, size):
    attribute = Stage.open(scan).attribute("/A.points")
    files = scan, crate, io.BytesIO(scan.read_bytes())
    for chunks in map(list, [*(read_chunks(it, "/A.points", size=size) for it in files), attribute.chunks(size=size)]):
        assert all(len(it) == size for it in chunks[:-1]) and 0 < len(chunks[-1]) <= size
        assert_same(np.concatenate(chunks), points(200_000))


@pytest.mark.parametrize("wrap", [bytes, io.BytesIO])
def test_an_empty_array_has_no_chunks(wrap):
    assert list(read_chunks(wrap(prim("int[] a = []")), "/A.a")) == []


@pytest.mark.parametrize("size", [0, -1])
def test_a_chunk_needs_an_element(size):
    with pytest.raises(ValueError, match="at least 1"):
        read_chunks(cloud(1), "/A.points", size)


def test_chunks_end_with_the_error_of_a_bad_element():
    chunks = read_chunks(prim("int[] a = [1, 2, 3, oops, 5]"), "/A.a", 2)
    assert next(chunks).tolist() == [1, 2]
    with pytest.raises(ValueError) as raised:
        next(chunks)
    assert raised.value.index == 3
    assert list(chunks) == []


def test_of_two_statements_the_last_counts_or_the_stream_says_so():
    source = prim("int[] a = [1]\nint[] a = [2, 3]")
    assert read_array(io.BytesIO(source), "/A.a").tolist() == [2, 3]
    assert [it.tolist() for it in read_chunks(source, "/A.a")] == [[2, 3]]
    with pytest.raises(Error, match="a stream cannot go back"):
        list(read_chunks(io.BytesIO(source), "/A.a"))


@pytest.mark.parametrize("statement", ['string[] a = ["x"]', "int[] a = None", "mystery a = 1"])
@pytest.mark.parametrize("wrap", [bytes, io.BytesIO])
def test_what_holds_no_numbers_is_no_array(statement, wrap):
    with pytest.raises(TypeError) as raised:
        read_array(wrap(prim(statement)), "/A.a")
    assert raised.value.line == 4
    with pytest.raises(TypeError):
        list(read_chunks(wrap(prim(statement)), "/A.a"))
