"""Threads, signals and forks. Each script gets a process of its own, so that a hang is a failure."""

import gzip
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from support import assert_same, layer, points, run
from usda_stream import Stage

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs signals and fork")


@pytest.fixture(scope="module")
def endless(tmp_path_factory):
    """Small files that would take many minutes."""
    folder = tmp_path_factory.mktemp("endless")
    start, blanks = gzip.compress(b'#usda 1.0\ndef "A" {\nint[] a = [1]\n'), gzip.compress(b"# padding\n" * 10**6)
    (folder / "padding.usda.gz").write_bytes(start + blanks * 2000)
    levels = ['class "L0" {\ndef Cube "C" {}\n}']
    for level in range(1, 10):
        copies = "\n".join(f'def "P{at}" (references = </L{level - 1}>; FLAG) {{}}' for at in range(10))
        levels.append(f'class "L{level}" {{\n{copies}\n}}')
    text = "\n".join([*levels, 'def "World" (references = </L9>) {}'])
    (folder / "instances.usda").write_bytes(layer(text.replace("FLAG", "instanceable = true")))
    (folder / "copies.usda").write_bytes(layer(text.replace("; FLAG", "")))
    (folder / "old.usda").write_text("precious")
    (folder / "old.ply").write_text("precious")
    return folder


JOBS = {
    "read_array": "read_array('padding.usda.gz', '/A.a', threads=threads)",
    "read_chunks": "list(read_chunks('padding.usda.gz', '/A.a', threads=threads))",
    "events": "list(events('padding.usda.gz', comments=False, threads=threads))",
    "check": "check('padding.usda.gz', threads=threads)",
    "convert": "convert('padding.usda.gz', 'old.usda', threads=threads)",
    "compose": "Stage.open('copies.usda', limit=2**32, threads=threads)",
    "bounds": "instances().bounds(max_instances=2**40)",
    "points": "list(instances().points(max_instances=2**40))",
    "export": "instances().export('old.ply', max_instances=2**40)",
    "silent pipe": "read_array(open(os.pipe()[0], 'rb', closefd=False), '/A.a', threads=threads)",
}


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("job", JOBS)
def test_ctrl_c_ends_long_work_which_lets_other_threads_run(job, threads, endless):
    # The signal comes from a Python thread, so it comes only if the job has released the interpreter lock.
    script = f"""
        import os, resource, signal, sys, threading
        from usda_stream import *

        resource.setrlimit(resource.RLIMIT_DATA, (4 << 30, 4 << 30))
        # Work that only ends by itself passes this limit, and the process is killed.
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.chdir(sys.argv[1])
        threads = {threads}
        instances = lambda: Stage.open("instances.usda", proxy_limit=2**40, threads=threads)
        threading.Timer(0.3, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
        try:
            {JOBS[job]}
        except KeyboardInterrupt:
            print("interrupted", instances()["/World"].name)
    """
    before = {it.name: it.stat().st_size for it in endless.iterdir()}
    assert run(script, endless) == "interrupted World"
    assert {it.name: it.stat().st_size for it in endless.iterdir()} == before


def test_a_signal_handler_runs_during_work_and_only_its_exception_ends_that(endless):
    script = """
        import signal, sys, usda_stream
        calls = []

        def handler(*_):
            calls.append(usda_stream.read_array(b'#usda 1.0\\ndef "A" { int a = 1; }', "/A.a"))
            if len(calls) == 3:
                raise TimeoutError
            signal.setitimer(signal.ITIMER_REAL, 0.05)

        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        try:
            usda_stream.check(sys.argv[1])
        except TimeoutError:
            print(sum(calls))
    """
    assert run(script, endless / "padding.usda.gz") == "3"


def test_old_and_new_work_goes_on_after_a_fork(scan):
    script = """
        import os, sys, warnings
        from support import assert_same, points
        from usda_stream import Stage, read_array, read_chunks

        # NumPy has threads of its own.
        warnings.simplefilter("ignore", DeprecationWarning)
        stage, chunks = Stage.open(sys.argv[1], threads=2), read_chunks(sys.argv[1], "/A.points", 100_000, threads=2)
        next(chunks)
        for generation in range(2):
            assert_same(read_array(sys.argv[1], "/A.points", threads=2), points(200_000))
            assert_same(stage["/A.points"].value(), points(200_000))
            if child := os.fork():
                sys.exit(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
        assert_same(next(chunks), points(200_000)[100_000:])
        print(Stage.open(sys.argv[1], threads=2).bounds().shape)
    """
    assert run(script, scan) == "(2, 3)"


def test_the_interpreter_can_exit_while_a_daemon_thread_works(endless):
    script = """
        import sys, threading, time, usda_stream
        for options in {"threads": 1}, {"threads": 2}:
            threading.Thread(target=usda_stream.check, args=sys.argv[1:], kwargs=options, daemon=True).start()
        time.sleep(0.3)
        print("done")
    """
    assert run(script, endless / "padding.usda.gz") == "done"


def test_many_threads_read_one_stage(scan):
    attribute = Stage.open(scan).attribute("/A.points")
    with ThreadPoolExecutor(8) as pool:
        for array in pool.map(lambda _: attribute.value(), range(16)):
            assert_same(array, points(200_000))


def test_an_array_that_does_not_fit_is_a_memory_error(tmp_path):
    (path := tmp_path / "zeros.usda").write_bytes(layer('def "A" {\ndouble[] a = [' + "0," * 2**25 + "]\n}"))
    script = """
        import pathlib, re, resource, sys, usda_stream
        used = int(re.search(r"VmData:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]) << 10
        resource.setrlimit(resource.RLIMIT_DATA, (used + (100 << 20), -1))
        try:
            usda_stream.read_array(sys.argv[1], "/A.a")
        except MemoryError:
            print(sum(map(len, usda_stream.read_chunks(sys.argv[1], "/A.a"))))
    """
    if not os.path.exists("/proc/self/status"):
        pytest.skip("needs /proc")
    assert run(script, path) == str(2**25)
