import sys
import threading

import pytest

from support import cloud, layer, prim
from usda_stream import Error, Layer, LayerEditor, Resolver, Stage, StageEditor, UsdWarning, read_array


class Database(Resolver):
    def __init__(self, assets):
        self.assets, self.threads = assets, set()

    def resolve(self, identifier):
        self.threads.add(threading.get_ident())
        return identifier if identifier in self.assets else None

    def open(self, resolved):
        contents = self.assets[resolved]
        return contents() if callable(contents) else contents


class WritableDatabase(Database):
    def write(self, resolved, contents):
        self.assets[resolved] = contents


def references(*assets):
    return layer("\n".join(f'def "P{at}" (references = @{it}@</A>) {{}}' for at, it in enumerate(assets)))


def test_a_resolver_takes_a_scheme_and_the_relative_paths_in_it():
    database = Database(
        {"db://set/a.usda": layer('def "A" (references = @./b.usda@</A>) {}'), "db://set/b.usda": cloud(2).decode()}
    )
    stage = Stage.open(references("db://set/a.usda"), schemes={"db": database})
    assert stage["/P0.points"].value().shape == (2, 3)
    assert len(read_array("db://set/b.usda", "/A.points", schemes={"db": database})) == 2


def test_a_resolver_can_take_every_path_and_name_its_assets():
    class ByName(Database):
        def identifier(self, asset_path, anchor):
            return asset_path.rpartition("/")[2]

    database = ByName({"root.usda": references("/any/where/a.usda"), "a.usda": prim("int n = 1")})
    assert Stage.open("root.usda", resolver=database, threads=1)["/P0.n"].value() == 1
    assert database.threads == {threading.get_ident()}
    with pytest.raises(FileNotFoundError):
        Stage.open("other.usda", resolver=database)
    with pytest.raises(TypeError, match="search_paths"):
        Stage.open("root.usda", resolver=database, search_paths=["lib"])
    with pytest.raises(TypeError, match="Resolver"):
        Stage.open("root.usda", resolver=database.assets)


def test_threads_call_a_resolver_that_calls_the_library():
    def generated(number):
        return lambda: prim(f"int n = {read_array(prim(f'int a = {number}'), '/A.a')}")

    database = Database({f"db:{at}.usda": generated(at) for at in range(500)})
    stage = Stage.open(references(*database.assets), schemes={"db": database}, threads=4)
    assert [it["n"].value() for it in stage] == list(range(500))


def test_its_exception_is_raised_for_the_root_and_is_a_problem_below_it():
    schemes = {"db": Database({"db:bad.usda": lambda: 1 / 0, "db:odd.usda": 5})}
    with pytest.raises(ZeroDivisionError):
        Layer.open("db:bad.usda", schemes=schemes)
    with pytest.warns(UsdWarning):
        stage = Stage.open(references("db:bad.usda", "db:odd.usda"), schemes=schemes)
    assert "division by zero" in str(stage.problems[0]) and "TypeError" in str(stage.problems[1])


@pytest.mark.parametrize("threads", [1, 2])
def test_an_exit_or_an_interrupt_in_a_resolver_is_no_mere_problem(threads):
    with pytest.raises(SystemExit):
        Stage.open(references("db:a.usda"), schemes={"db": Database({"db:a.usda": sys.exit})}, threads=threads)


def test_an_editor_saves_through_a_resolver_that_writes():
    assets = {"db:a.usda": prim("int n = 1")}
    editor = LayerEditor.open("db:a.usda", schemes={"db": Database(assets)})
    with pytest.raises(Error, match="read-only"):
        editor.save()
    editor = StageEditor.open("db:a.usda", schemes={"db": WritableDatabase(assets)})
    editor.set_value("/A.n", 2)
    editor.save()
    assert assets == {"db:a.usda": prim("int n = 2")}


def test_a_resolver_that_reaches_for_its_own_editor_gets_an_exception():
    database = WritableDatabase({"db:a.usda": prim("int n = 1")})
    editor = LayerEditor.open("db:a.usda", schemes={"db": database})
    database.write = lambda *_: editor.undo()
    with pytest.raises(RuntimeError, match="borrowed"):
        editor.save()
