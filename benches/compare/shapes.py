"""Scenes that are large in one way only, to show how a cost grows with that one count."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

ROOT = "root.usda"


def layer(file: Path, body: Iterable[str], metadata: str = "") -> None:
    file.write_text("#usda 1.0\n" + (f"(\n{metadata}\n)\n" if metadata else "") + "\n".join(body) + "\n")


def listed(items: Iterable[str]) -> str:
    return ",\n".join(items)


def relocates(folder: Path, count: int) -> None:
    layer(folder / "asset.usda", ['def "Asset" {', *(f'def "Old{n}" {{}}' for n in range(count)), "}"])
    moves = listed(f"</Root/Old{n}>: </Root/New{n}>" for n in range(count))
    layer(folder / ROOT, ['def "Root" (references = @./asset.usda@</Asset>) {}'], f"relocates = {{\n{moves}\n}}")


def variants(folder: Path, count: int) -> None:
    looks = (f'"v{n}" {{\nint number = {n}\n}}' for n in range(count))
    layer(folder / "asset.usda", ['def "Asset" (variantSets = "look") {', 'variantSet "look" = {', *looks, "}", "}"])
    arcs = 'references = @./asset.usda@</Asset>\nvariants = {{ string look = "v{0}" }}'
    layer(folder / ROOT, (f'def "Prim{n}" (\n{arcs.format(n)}\n) {{}}' for n in range(count)))


def variant_sets(folder: Path, count: int) -> None:
    names = listed(f'"set{n}"' for n in range(count))
    selections = "\n".join(f'string set{n} = "on"' for n in range(count))
    sets = (f'variantSet "set{n}" = {{\n"on" {{\nint value{n} = {n}\n}}\n"off" {{}}\n}}' for n in range(count))
    layer(folder / ROOT, [f'def "Root" (\nvariantSets = [{names}]\nvariants = {{\n{selections}\n}}\n) {{', *sets, "}"])


def sublayers(folder: Path, count: int, body: str) -> None:
    for n in range(count):
        layer(folder / f"layer{n}.usda", [body.format(n)])
    layer(folder / ROOT, [], f"subLayers = [{listed(f'@./layer{n}.usda@' for n in range(count))}]")


def sublayer_attributes(folder: Path, count: int) -> None:
    sublayers(folder, count, 'def "Root" {{\nint value{0} = {0}\n}}')


def sublayer_prims(folder: Path, count: int) -> None:
    sublayers(folder, count, 'def "Prim{0}" {{}}')


def references(folder: Path, count: int) -> None:
    for n in range(count):
        layer(folder / f"asset{n}.usda", [f'def "Asset" {{\ndef "Part{n}" {{}}\n}}'])
    arcs = listed(f"@./asset{n}.usda@</Asset>" for n in range(count))
    layer(folder / ROOT, [f'def "Root" (references = [{arcs}]) {{}}'])


def udims(folder: Path, count: int) -> None:
    (folder / "maps").mkdir(exist_ok=True)
    for n in range(count):
        for tile in (1001, 1002):
            (folder / "maps" / f"map{n}.{tile}.png").touch()
    layer(folder / ROOT, (f'def "Map{n}" {{\nasset file = @./maps/map{n}.<UDIM>.png@\n}}' for n in range(count)))


@dataclass(frozen=True)
class Shape:
    title: str
    write: Callable[[Path, int], None]
    count: int
    """N, the smaller of the two sizes."""
    command: tuple[str, ...]
    """The words between `usda` and the file."""
    operands: tuple[str, ...] = ()
    """The words after the file."""


TREE, JSON = ("tree", "--stage"), ("json", "--stage")
SHAPES = {
    "relocates": Shape("N relocates under one prim", relocates, 200, TREE),
    "variants": Shape("N prims that each select one of N variants", variants, 1000, TREE),
    "variant-sets": Shape("N variant sets on one prim", variant_sets, 200, ("get",), ("/Root.value0",)),
    "sublayer-attributes": Shape("N sublayers that each add an attribute", sublayer_attributes, 1000, JSON),
    "sublayer-prims": Shape("N sublayers with a prim each", sublayer_prims, 1000, TREE),
    "references": Shape("N references on one prim, with a child each", references, 500, TREE),
    "udims": Shape("N UDIM paths", udims, 300, ("deps",)),
}
