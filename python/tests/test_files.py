"""Whatever can stand for a file, in and out."""

import gzip
import io
import os
import threading
import zipfile

import pytest

from support import SCENE, assert_same, cloud, layer, points, prim
from usda_stream import Error, Layer, Stage, UsdWarning, check, convert, events, read_array


def contents_in(form):
    if form in ("text", "gzip", "utf-16"):
        text = cloud(5)
        return {"text": text, "gzip": gzip.compress(text), "utf-16": text.decode().encode("utf-16")}[form]
    out = io.BytesIO()
    convert(cloud(5), out, format=form)
    return out.getvalue()


@pytest.mark.parametrize("form", ["text", "gzip", "utf-16", "usdc", "usdz"])
def test_each_form_is_read_from_a_path_bytes_or_a_file_object(form, tmp_path):
    contents, path = contents_in(form), tmp_path / "no extension"
    path.write_bytes(contents)
    readers = [
        lambda file: read_array(file, "/A.points"),
        lambda file: Layer.open(file)["/A.points"].value(),
        lambda file: Stage.open(file)["/A.points"].value(),
    ]
    for read in readers:
        with open(path, "rb") as opened:
            for file in path, str(path), contents, bytearray(contents), memoryview(contents), opened:
                assert_same(read(file), points(5))
            assert not opened.closed
    assert check(path) == check(contents) == check(io.BytesIO(contents)) == []


def test_a_file_in_text_mode_is_read():
    assert read_array(io.StringIO(prim("int[] größe = [1]").decode()), "/A.größe").tolist() == [1]


def test_a_file_object_may_give_one_byte_at_a_time():
    class Slow:
        rest = iter(cloud(3))

        def read(self, size):
            return bytes([byte]) if (byte := next(self.rest, None)) else b""

    assert_same(read_array(Slow(), "/A.points"), points(3))


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes")
def test_a_named_pipe_is_streamed(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=pipe.write_bytes, args=[cloud(20_000)])
    writer.start()
    assert_same(read_array(pipe, "/A.points"), points(20_000))
    writer.join()


@pytest.mark.parametrize("good_reads", [0, 1])
@pytest.mark.parametrize("read", [lambda it: read_array(it, "/A.points"), Layer.open, check, lambda it: [*events(it)]])
def test_the_exception_of_a_file_object_comes_through(read, good_reads):
    class Broken:
        pieces = iter([cloud(1000)[:-100]] * good_reads)

        def read(self, size):
            return next(self.pieces, None) or 1 / 0

    with pytest.raises(ZeroDivisionError):
        read(Broken())


@pytest.mark.skipif(os.name != "posix", reason="names are Unicode")
def test_a_name_need_not_be_utf8(tmp_path):
    path = tmp_path / os.fsdecode(b"\xff.usda")
    path.write_bytes(prim("int a = x"))
    assert check(path)[0].file == str(path)
    path.write_bytes(prim(""))
    assert Layer.open(path).name == str(path)


def test_a_codec_reads_what_is_not_unicode():
    source = prim('string city = "München"').decode().encode("cp1252")
    assert Layer.open(source, encoding="cp1252")["/A.city"].value() == "München"
    with pytest.raises(ValueError, match='`encoding`, as in `encoding="cp1252"`'):
        Layer.open(source)
    with pytest.raises(LookupError, match="klingon"):
        Layer.open(source, encoding="klingon")


@pytest.mark.parametrize("file", [None, 5, ["scene.usda"]])
def test_anything_else_is_refused(file):
    with pytest.raises(TypeError, match="a path, bytes or a file object"):
        Layer.open(file)


@pytest.mark.parametrize("options", [{"nmap": False}, {"mask": ["/A"]}, {"mmap": "no"}, {"search_paths": "lib"}])
def test_an_option_works_or_is_refused(options):
    with pytest.raises(TypeError, match=next(iter(options))):
        Layer.open(SCENE, **options)


@pytest.mark.parametrize(
    ("name", "start"), [("a.usda", b"#usda"), ("a.USDC", b"PXR"), ("a.usd", b"PXR"), ("a.usdz", b"PK")]
)
def test_the_extension_picks_the_format(name, start, tmp_path):
    convert(cloud(3), tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert_same(read_array(tmp_path / name, "/A.points"), points(3))


@pytest.mark.parametrize(("name", "format"), [("a.usda", "usdc"), ("a.usd", "usdz"), ("a.txt", None), ("a", "obj")])
def test_a_format_that_is_in_doubt_is_refused(name, format, tmp_path):
    with pytest.raises(ValueError, match="format"):
        convert(cloud(1), tmp_path / name, format=format)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("wrap", [bytes, io.BytesIO])
def test_a_failed_conversion_writes_nothing(wrap, tmp_path):
    (path := tmp_path / "old.usda").write_text("precious")
    out = io.BytesIO()
    for output in path, out:
        with pytest.raises(ValueError, match="element 1"):
            convert(wrap(prim("int[] a = [1, x]")), output, format="usda")
    assert (path.read_text(), out.getvalue(), list(tmp_path.iterdir())) == ("precious", b"", [path])


def test_a_lost_comment_is_a_warning_at_the_call(tmp_path):
    with pytest.warns(UsdWarning, match="comment") as caught:
        convert(SCENE, tmp_path / "scene.usdc")
    assert caught[0].filename == __file__


def test_a_package_takes_its_dependencies_or_names_the_missing_one(tmp_path):
    (root := tmp_path / "root.usda").write_bytes(layer('def "A" (references = @./part.usda@</A>) {}'))
    with pytest.raises(Error, match=r"part\.usda"):
        convert(root, tmp_path / "a.usdz")
    with pytest.warns(UsdWarning, match=r"part\.usda"):
        convert(root, tmp_path / "a.usdz", keep_going=True)
    (tmp_path / "part.usda").write_bytes(cloud(2))
    convert(root, tmp_path / "a.usdz")
    with zipfile.ZipFile(tmp_path / "a.usdz") as package:
        assert package.namelist() == ["root.usda", "part.usda"]
    assert_same(read_array(f"{tmp_path}/a.usdz[part.usda]", "/A.points"), points(2))
