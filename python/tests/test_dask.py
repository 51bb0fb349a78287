"""Dask on worker processes, from files and from an HTTP server, all on the loopback address."""

import gzip
import http.server
import re
import threading

import dask
import numpy as np
import pytest
from distributed import Client, LocalCluster

import usda_stream.dask
from support import assert_same, cloud, points, prim, run, spell
from usda_stream import Error

pytestmark = pytest.mark.filterwarnings("default")


@pytest.fixture(scope="module", autouse=True)
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        yield client


@pytest.fixture
def server(scan):
    """The URL of the scan, and the list of ranges that are asked for. `None` stands for the whole."""
    contents, ranges = scan.read_bytes(), []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            if self.path != "/scan.usda" or self.headers["Token"] != "sesame":
                return self.send_error(404)
            asked = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers["Range"] or "")
            start, end = (int(asked[1]), int(asked[2]) + 1) if asked else (0, len(contents))
            self.send_response(206 if asked else 200)
            if asked:
                self.send_header("Content-Range", f"bytes {start}-{end - 1}/{len(contents)}")
            self.send_header("Content-Length", end - start)
            self.end_headers()
            if self.command == "GET":
                ranges.append(asked and (start, end))
                self.wfile.write(contents[start:end])

        do_HEAD = do_GET

        def log_message(self, *_):
            pass

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/scan.usda", ranges
        server.shutdown()


def test_dask_is_imported_only_when_it_is_used():
    script = """
        import sys, usda_stream
        print("dask" in sys.modules, usda_stream.dask.read_array.__name__)
    """
    assert run(script) == "False read_array"


def test_workers_decode_the_pieces_of_a_file(scan, monkeypatch):
    monkeypatch.chdir(scan.parent)
    array = usda_stream.dask.read_array(scan.name, "/A.points", size=10_000)
    assert (array.shape, array.dtype) == ((200_000, 3), np.float32)
    assert 18 <= array.npartitions <= 22 and max(array.chunks[0]) < 15_000
    assert_same(array.compute(), points(200_000))
    assert array.name == usda_stream.dask.read_array(scan, "/A.points", size=10_000).name


def test_each_task_fetches_only_its_own_bytes(server, scan):
    url, ranges = server
    array = usda_stream.dask.read_array(url, "/A.points", size=10_000, storage_options={"headers": {"Token": "sesame"}})
    assert ranges == [None]
    ranges.clear()
    assert_same(array[:5].compute(), points(5))
    assert len(ranges) == 1
    ranges.clear()
    assert_same(array.compute(), points(200_000))
    starts, ends = zip(*sorted(ranges), strict=True)
    assert len(ranges) == array.npartitions and starts[1:] == ends[:-1]
    assert scan.read_bytes()[starts[0] : ends[-1]].decode() == spell(points(200_000))
    with pytest.raises(FileNotFoundError):
        usda_stream.dask.read_array(url, "/A.points")


def test_a_task_fails_if_its_bytes_have_changed(tmp_path):
    (path := tmp_path / "a.usda").write_bytes(cloud(1000))
    array = usda_stream.dask.read_array(path, "/A.points", size=100)
    path.write_bytes(cloud(1000).replace(b"-1.75", b"-1.25"))
    assert_same(array[500:].compute(), points(1000)[500:])
    with pytest.raises(Error, match="split it again"):
        array.compute()


def test_a_bad_element_is_raised_with_its_index(tmp_path):
    (path := tmp_path / "a.usda").write_bytes(prim("int[] a = [" + "1, " * 500 + "1.2.3]"))
    with pytest.raises(ValueError) as raised:
        usda_stream.dask.read_array(path, "/A.a", size=100).compute()
    assert raised.value.index == 500


@pytest.mark.parametrize(
    ("statement", "time"),
    [("int[] a = []", None), ("matrix2d[] a = [((1, 2), (3, 4))]", None), ("half[] a.timeSamples = {2: [1, 2]}", 2)],
)
def test_any_numeric_array_is_that_of_read_array(statement, time, tmp_path):
    (path := tmp_path / "a.usda").write_bytes(prim(statement))
    array = usda_stream.dask.read_array(path, "/A.a", size=1, time=time)
    assert_same(array.compute(), usda_stream.read_array(path, "/A.a", time))


def test_time_samples_are_rows_in_the_order_of_their_times(tmp_path):
    authored = [(3, 30), (1, 10), (2, 99), (4, 40), (2, 20)]
    samples = ",\n".join(f"{time}: {spell(points(5) + shift)}" for time, shift in authored)
    (path := tmp_path / "a.usda").write_bytes(prim(f"point3f[] a.timeSamples = {{\n{samples}\n}}"))
    times, array = usda_stream.dask.read_time_samples(path, "/A.a", size=10)
    assert times.tolist() == [1, 2, 3, 4]
    assert_same(array.compute(), np.stack([points(5) + shift for shift in (10, 20, 30, 40)]))


def test_samples_of_one_number_make_a_flat_array(tmp_path):
    (path := tmp_path / "a.usda").write_bytes(prim("double a.timeSamples = {1: 5, 2: 6, 3: 7}"))
    _, array = usda_stream.dask.read_time_samples(path, "/A.a", size=2)
    assert array.chunks == ((2, 1),)
    assert [it.tolist() for it in dask.compute(array, array.sum())] == [[5, 6, 7], 18]


@pytest.mark.parametrize("samples", ["1: [1], 2: [1, 2]", "1: [1], 2: None", ""])
def test_samples_that_make_no_array_are_refused(samples, tmp_path):
    (path := tmp_path / "a.usda").write_bytes(prim(f"int[] a.timeSamples = {{{samples}}}"))
    with pytest.raises(Error):
        usda_stream.dask.read_time_samples(path, "/A.a")


def test_what_has_no_pieces_is_refused_at_once(crate, tmp_path):
    (packed := tmp_path / "a.usda.gz").write_bytes(gzip.compress(cloud(1)))
    usda_stream.convert(cloud(1), package := tmp_path / "a.usdz")
    for file, advice in (crate, "from_array"), (packed, "unpack"), (package, "package"):
        with pytest.raises(Error, match=advice):
            usda_stream.dask.read_array(file, "/A.points")
