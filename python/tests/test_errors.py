import errno
import io
import pickle
import zipfile

import pytest

from support import SCENE, layer, prim
from usda_stream import Error, Layer, Stage, check, convert, read_array


def test_an_error_has_its_place_and_its_mend(tmp_path):
    (path := tmp_path / "bad.usda").write_bytes(prim("point3f[] a = [(0, 0, 0), (1; 2, 3)]"))
    with pytest.raises(Error) as raised:
        read_array(path, "/A.a")
    error = raised.value
    assert isinstance(error, ValueError)
    assert (error.file, error.line, error.column, error.index) == (str(path), 4, 29, 1)
    assert error.excerpt == "point3f[] a = [(0, 0, 0), (1; 2, 3)]"
    assert str(error).startswith(f"{path}:4:29: {error.message}")


def test_advice_is_in_the_terms_of_python():
    with pytest.raises(Error) as raised:
        Layer.open(layer('def "A" {\ndef "B" {}\n}'), max_prim_depth=1)
    assert raised.value.kind == "Limit"
    assert "`max_prim_depth`" in raised.value.help and raised.value.help in str(raised.value)


@pytest.mark.parametrize("read", [Layer.open, Stage.open, check, lambda it: read_array(it, "/A.a")])
def test_a_missing_file_is_a_file_not_found_error(read, tmp_path):
    with pytest.raises(FileNotFoundError, match=r"nothing\.usda") as raised:
        read(tmp_path / "nothing.usda")
    assert isinstance(raised.value, Error) and raised.value.errno == errno.ENOENT


def test_a_missing_folder_for_the_output_is_an_os_error(tmp_path):
    with pytest.raises(OSError, match="nowhere"):
        convert(SCENE, tmp_path / "nowhere" / "a.usda")


def test_a_missing_attribute_is_a_key_error_that_offers_the_others():
    with pytest.raises(KeyError) as raised:
        read_array(prim("int[] points = []"), "/A.pionts")
    assert str(raised.value) == "<bytes> has no /A.pionts; that prim has points"


@pytest.mark.parametrize("file", [prim("int[] a = [x]"), prim(""), "nothing.usda"])
def test_an_error_can_go_to_another_process(file):
    with pytest.raises(Error) as raised:
        read_array(file, "/A.a")
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (type(copy), str(copy), vars(copy)) == (raised.type, str(raised.value), vars(raised.value))


@pytest.mark.parametrize("wrap", [bytes, io.BytesIO])
def test_check_lists_problems(wrap):
    source = prim("int a = x\nint b = 1\nfloat c = y")
    assert [(it.line, it.subject) for it in check(wrap(source))] == [(4, "/A.a"), (6, "/A.c")]
    assert len(check(wrap(source), max_errors=1)) == 1
    assert [it.kind for it in check(wrap(b"GIF89a"))] == ["Format"]
    marked = b"\xef\xbb\xbf" + prim("")
    assert check(wrap(marked)) == [] and "OpenUSD refuses" in check(wrap(marked), strict=True)[0].message


def test_check_looks_at_the_package_too(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.usdz", "w") as package:
        package.writestr("a.usda", prim(""))
        package.writestr("texture.png", b"precious")
    path.write_bytes(path.read_bytes().replace(b"precious", b"poisoned"))
    assert any("texture.png" in str(it) for it in check(path))
