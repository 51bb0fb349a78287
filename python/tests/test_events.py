import gc
import io
import json
import subprocess
import sysconfig

import pytest

from support import SCENE, assert_same, cloud, points, prim
from usda_stream import Error, events


@pytest.mark.parametrize("wrap", [bytes, io.BytesIO])
def test_events_are_those_of_the_program(wrap):
    usda = f"{sysconfig.get_path('scripts')}/usda"
    printed = subprocess.run([usda, "events", "--paths", SCENE], check=True, capture_output=True).stdout
    expected = [json.loads(line) for line in printed.splitlines()]
    actual = list(events(wrap(SCENE.read_bytes())))
    assert len(actual) == len(expected) > 100
    for event, line in zip(actual, expected, strict=True):
        assert (event.kind, list(event.span), event.depth, event.path) == tuple(
            line[key] for key in ("event", "span", "depth", "path")
        )
        mine = {"name": event.name, "typeName": event.type_name, "time": event.time, "position": event.position}
        mine |= {"specifier": event.specifier, "variability": event.variability, "text": event.text}
        assert all(line[key] == value for key, value in mine.items() if key in line)


@pytest.mark.parametrize("wrap", [bytes, io.BytesIO])
def test_a_value_outlives_its_iterator_and_fails_only_when_it_is_asked_for(wrap):
    kept = [
        it for it in events(wrap(prim('int[] a = [1, 2]\ntoken b = "x"\nint c\nint d = x'))) if it.kind == "attribute"
    ]
    gc.collect()
    assert (kept[0].value().tolist(), kept[1].value(), kept[2].value()) == ([1, 2], "x", None)
    with pytest.raises(ValueError, match=r":7:9"):
        kept[3].value()
    assert repr(kept[0]) == "<Event attribute at '/A.a'>"


def test_a_long_array_of_a_stream_is_read_once_and_before_the_next_event():
    def at_array():
        stream = events(io.BytesIO(cloud(30_000)))
        return stream, next(it for it in stream if it.kind == "attribute")

    stream, event = at_array()
    assert_same(event.value(), points(30_000))
    with pytest.raises(Error, match="only once"):
        event.value()
    assert [it.kind for it in stream] == ["primEnd"]

    stream, event = at_array()
    assert next(stream).kind == "primEnd"
    with pytest.raises(Error, match="before the next event"):
        event.value()


def test_comments_can_be_left_out():
    assert "comment" in {it.kind for it in events(SCENE)}
    assert "comment" not in {it.kind for it in events(SCENE, comments=False)}


def test_a_crate_file_has_no_events(crate):
    with pytest.raises(Error, match=r"crate file, which has no events; open it with `Layer\.open`"):
        events(crate)
