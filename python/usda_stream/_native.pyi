import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, final

import numpy as np
from numpy.typing import NDArray
from typing_extensions import Self, Unpack, disjoint_base

from ._errors import Error
from ._geometry import Mesh, Points
from ._resolver import Resolver
from ._values import LayerOffset, Reference

__all__ = [
    "Attribute",
    "EditTarget",
    "Event",
    "Layer",
    "LayerEditor",
    "Opinion",
    "Prim",
    "Prims",
    "Property",
    "Relationship",
    "Snapshot",
    "Spec",
    "Spline",
    "Stage",
    "StageEditor",
    "__version__",
    "check",
    "convert",
    "decode_elements",
    "decode_samples",
    "events",
    "layout",
    "read_array",
    "read_chunks",
    "split_array",
    "split_samples",
]
__version__: str

class _Readable(Protocol):
    def read(self, size: int, /) -> bytes | str: ...

class _Writable(Protocol):
    def write(self, contents: bytes, /) -> object: ...

_Path: TypeAlias = str | os.PathLike[str]
_File: TypeAlias = _Path | bytes | bytearray | memoryview | _Readable
_Output: TypeAlias = _Path | _Writable
_Specifier: TypeAlias = Literal["def", "over", "class"]
_Variability: TypeAlias = Literal["varying", "uniform"]
_ListEnd: TypeAlias = Literal["front_of_prepend", "back_of_prepend", "front_of_append", "back_of_append"]

class _ReadOptions(TypedDict, total=False):
    mmap: bool
    "Whether to map files, as by default, or to read them into memory."
    threads: int | None
    "How many threads large work may use, up to two a core. By default one a core, and at most 16."
    encoding: str | None
    'The codec for files that are not Unicode, such as "cp1252".'
    search_paths: Sequence[_Path]
    "Folders to look for assets in, before those of the environment."
    mappings: Sequence[_Path]
    "Mapping files, such as `usda deps --pin` writes."
    map_absolute: bool
    "Whether the pairs of a mapping apply to absolute identifiers too."
    resolver: Resolver | None
    "Finds all assets, in place of the file system."
    schemes: Mapping[str, Resolver]
    "A resolver for each scheme of URI."
    max_prim_depth: int
    max_variant_depth: int
    max_dictionary_depth: int
    max_list_depth: int
    max_statement_bytes: int
    expansion_limit: int

class _StageOptions(_ReadOptions, total=False):
    variants: Mapping[str, Mapping[str, str]]
    "By prim and then by set, the variants to select over those of the layers."
    variant_fallbacks: Mapping[str, Sequence[str]]
    "By set, the variants to try where none is selected."
    payloads: bool
    "Whether to load the payloads that `load` and `unload` do not speak of."
    load: Sequence[str]
    unload: Sequence[str]
    mask: Sequence[str]
    "Composes only these prims, their ancestors and their descendants."
    mute: Sequence[_Path]
    "Layers to leave out."
    session_layer: _File | None
    "A layer to put over the root layer."
    schemas: Sequence[_Path]
    "Folders of codeless schemas, besides those of the environment."
    interpolation: Literal["linear", "held"]
    limit: int
    proxy_limit: int
    open_clip_limit: int

class _Predicate(TypedDict, total=False):
    active: bool | None
    defined: bool | None
    loaded: bool | None
    abstract: bool | None
    model: bool | None
    group: bool | None
    instance: bool | None
    instance_proxies: bool

class _DrawOptions(TypedDict, total=False):
    prim: str | None
    "Draws only this prim and what is below it."
    purposes: Sequence[Literal["default", "render", "proxy", "guide"]]
    'By default "default" and "render".'
    shapes: bool
    "Whether implicit shapes, `TetMesh`es, curves and splats count, as by default."
    posed: bool
    "Whether skinning, blend shapes and velocities apply, as by default."
    match_units: bool
    "Whether to scale and turn each referenced asset from its own units and up axis to the stage's."
    max_instances: int

class _GeometryOptions(_DrawOptions, total=False):
    world: bool
    normals: bool
    colors: bool
    keep_going: bool
    "Whether a prim that cannot be read is a warning, and not the end."

class _MeshOptions(_GeometryOptions, total=False):
    texcoords: bool
    segments: int
    "How many straight pieces stand for a circle: 32 by default."

class _PointOptions(_GeometryOptions, total=False):
    widths: bool
    ids: bool

class _ExportOptions(_DrawOptions, total=False):
    doubles: bool
    "Whether to write positions as doubles, to a .ply or an .obj."
    normals: bool
    "Whether to give every mesh normals, and to write them to a .ply."
    materials: bool
    segments: int
    max_texture_pixels: int
    keep_going: bool
    "Whether a prim that cannot be read is a warning, and not the end."

def read_array(
    file: _File,
    property: str,
    time: float | None = None,
    *,
    out: NDArray[Any] | None = None,
    **options: Unpack[_ReadOptions],
) -> NDArray[Any]:
    """Reads one attribute of one layer as an array of its declared scalar and shape.

    It gives the default value, or the sample that is authored at exactly `time`. Nothing is composed
    or interpolated: for that, open a `Stage`. With `out`, the numbers go to the start of that array,
    and the rows that they fill are returned. An array of a mapped crate file may be a read-only view.
    """

def read_chunks(
    file: _File, property: str, size: int = ..., *, time: float | None = None, **options: Unpack[_ReadOptions]
) -> Iterator[NDArray[Any]]:
    """Reads the same array as `read_array`, in chunks of at most `size` elements and in flat memory."""

def events(file: _File, *, comments: bool = True, **options: Unpack[_ReadOptions]) -> Iterator[Event]:
    """Iterates over the statements of a text layer, in flat memory. No value is decoded until it is asked for."""

def check(file: _File, *, strict: bool = False, max_errors: int = 20, **options: Unpack[_ReadOptions]) -> list[Error]:
    """Validates one layer, with every value in it, and returns its first `max_errors` problems.

    With `strict`, whatever this library reads and OpenUSD refuses is a problem too.
    """

def convert(
    file: _File,
    output: _Output,
    *,
    format: Literal["usda", "usdc", "usdz"] | None = None,
    keep_going: bool = False,
    **options: Unpack[_ReadOptions],
) -> None:
    """Writes a layer as "usda" or "usdc" in flat memory, or as "usdz" with all that it depends on.

    The format is by default that of the extension, and a .usd is a crate file. A package that lacks an
    asset is refused unless `keep_going`. For a composed stage as one layer, see `Stage.flatten`.
    """

@final
class Event:
    """One statement of a text, or the end of a scope. What does not apply to its kind is `None`."""

    @property
    def kind(self) -> str:
        """As `usda events` spells it: "primStart", "attribute", "timeSample" and so on."""

    @property
    def span(self) -> tuple[int, int]:
        """Where it starts and ends in the text, in bytes."""

    @property
    def depth(self) -> int:
        """How many prims, variant sets and variants are open."""

    @property
    def path(self) -> str:
        """The path of the prim, the variant or the property that it belongs to."""

    @property
    def name(self) -> str | None:
        """The name of the prim, the variant set, the variant, the property or the metadata field."""

    @property
    def type_name(self) -> str | None:
        """The type of the prim or the property."""

    @property
    def specifier(self) -> _Specifier | None:
        """ "def", "over" or "class", at the start of a prim."""

    @property
    def variability(self) -> _Variability | None:
        """ "varying" or "uniform", for a property."""

    @property
    def is_custom(self) -> bool:
        """Whether it declares a property with `custom`."""

    @property
    def position(self) -> str | None:
        """ "prepend", "append", "delete", "add" or "reorder", if it edits a list."""

    @property
    def time(self) -> float | None:
        """The time of a sample."""

    @property
    def text(self) -> str | None:
        """The text of a comment, or the version in the header."""

    def value(self) -> Any:
        """Decodes its value, or gives `None` if it has none.

        In a stream, an array of more than 256 KiB can be read once, and only before the next event is taken.
        """

@final
class Layer:
    """An index of the specs of one file. Its values stay in the file until they are asked for.

    `layer[path]` is a `Spec`, and iterating gives all of them.
    """

    @property
    def name(self) -> str:
        """What errors call it: as a rule, the path of its file."""

    @property
    def root(self) -> Spec:
        """The spec of the layer itself, whose path is "/"."""

    @staticmethod
    def open(file: _File, **options: Unpack[_ReadOptions]) -> Layer:
        """Opens text, a crate file, or the root layer of a package."""

    def get(self, path: str) -> Spec | None:
        """The spec at `path`, or `None`. A path may lead into a variant, as "/Tree{season=summer}Leaves" does."""

    def __getitem__(self, path: str, /) -> Spec: ...
    def __contains__(self, path: str, /) -> bool: ...
    def __iter__(self) -> Iterator[Spec]: ...

@final
class Spec:
    """What one layer says about a prim, a property, a variant set, a variant or itself.

    `spec[name]` is the value of a field, under OpenUSD's name for it.
    """

    @property
    def kind(self) -> str:
        """ "layer", "prim", "attribute", "relationship", "variantSet" or "variant"."""

    @property
    def name(self) -> str:
        """The last part of its path."""

    @property
    def path(self) -> str:
        """Its path in the layer."""

    @property
    def layer(self) -> Layer:
        """The layer that it is in."""

    @property
    def line(self) -> int | None:
        """The line on which it is declared, if the layer is text."""

    @property
    def specifier(self) -> _Specifier | None:
        """ "def", "over" or "class", for a prim."""

    @property
    def type_name(self) -> str | None:
        """The type of a prim or an attribute."""

    @property
    def variability(self) -> _Variability:
        """ "varying" or "uniform"."""

    @property
    def is_custom(self) -> bool:
        """Whether it is a property that is declared with `custom`."""

    @property
    def parent(self) -> Spec | None:
        """The spec that it is in."""

    @property
    def children(self) -> list[Spec]:
        """The prims in it."""

    @property
    def properties(self) -> list[Spec]:
        """Its attributes and relationships."""

    @property
    def variant_sets(self) -> list[Spec]:
        """Its variant sets."""

    @property
    def variants(self) -> list[Spec]:
        """The variants of a variant set."""

    @property
    def fields(self) -> list[str]:
        """The names of its fields."""

    def sample_times(self) -> list[float]:
        """The times of an attribute's samples, in order."""

    def value(self, time: float | None = None, *, out: NDArray[Any] | None = None) -> Any:
        """The default of an attribute, or its sample at exactly `time`. `None` if there is none."""

    def get(self, name: str) -> Any:
        """The value of a field, or `None`."""

    def __getitem__(self, name: str, /) -> Any: ...
    def __contains__(self, name: str, /) -> bool: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Spline:
    """An animation curve of a layer. A stage evaluates it, and an editor takes it as a value."""

    @property
    def knots(self) -> list[tuple[float, float]]:
        """The time and the value of each knot."""

@final
class Stage:
    """A composed scene. It never changes, and any thread may read it.

    `stage[path]` is a prim or a property, and iterating gives the prims of `traverse()`.
    """

    @property
    def root(self) -> Prim:
        """The prim at "/", which has the metadata of the stage."""

    @property
    def default_prim(self) -> Prim | None:
        """The prim that the root layer names as its `defaultPrim`."""

    @property
    def prototypes(self) -> list[Prim]:
        """The prototypes that its instances share."""

    @property
    def root_layer(self) -> Layer:
        """The layer that it was opened on."""

    @property
    def layer_stack(self) -> list[Layer]:
        """The session layer, the root layer and their sublayers, the strongest first."""

    @property
    def layers(self) -> list[Layer]:
        """Every layer that it is composed of."""

    @property
    def problems(self) -> list[Error]:
        """What could not be composed, and what was wrong with the value clips that have been read."""

    @property
    def start_time_code(self) -> float:
        """The first time code of its animation."""

    @property
    def end_time_code(self) -> float:
        """The last time code of its animation."""

    @property
    def time_codes_per_second(self) -> float:
        """How many time codes make a second."""

    @property
    def frames_per_second(self) -> float:
        """The rate at which it is meant to be played."""

    @staticmethod
    def open(file: _File, **options: Unpack[_StageOptions]) -> Stage:
        """Composes a file, a package or a URI. Whatever goes wrong below the root layer is a warning, and
        is listed in `problems`.
        """

    def prim(self, path: str) -> Prim:
        """The prim at `path`. Raises `KeyError` if there is none."""

    def attribute(self, path: str) -> Attribute:
        """The attribute at `path`. Raises `KeyError` if there is none."""

    def relationship(self, path: str) -> Relationship:
        """The relationship at `path`. Raises `KeyError` if there is none."""

    def get(self, path: str) -> Prim | Attribute | Relationship | None:
        """The prim or the property at `path`, or `None`."""

    def traverse(self, **predicate: Unpack[_Predicate]) -> Prims:
        """Iterates depth first over the prims that are active, defined, loaded and not abstract.

        Each keyword demands that answer of a prim, and `None` takes either. A prim that fails is left
        out with all below it. With `instance_proxies`, it goes inside instances.
        """

    def meshes(self, time: float | None = None, **options: Unpack[_MeshOptions]) -> Iterator[Mesh]:
        """Iterates over the meshes and shapes that are drawn at `time`, as triangles in world space.

        Each instance is a mesh of its own. With `world=False` they stay in their own space.
        """

    def points(self, time: float | None = None, **options: Unpack[_PointOptions]) -> Iterator[Points]:
        """Iterates over the point clouds that are drawn at `time`, in world space and in flat memory.

        A cloud comes in chunks of up to 65,536 points. With `world=False` they stay in their own space.
        """

    def bounds(self, time: float | None = None, **options: Unpack[_DrawOptions]) -> NDArray[np.float64] | None:
        """The lowest and the highest corner of the box around what is drawn at `time`, if anything is."""

    def export(
        self,
        output: _Output,
        time: float | None = None,
        *,
        format: Literal["glb", "obj", "ply"] | None = None,
        **options: Unpack[_ExportOptions],
    ) -> None:
        """Writes what is drawn at `time` as "glb", "obj" or "ply", as `usda export` does.

        The format is by default that of the extension. An .obj file gets its materials beside it.
        Whatever the format cannot hold is a warning.
        """

    def flatten(
        self, output: _Output, *, format: Literal["usda", "usdc", "usdz"] | None = None, keep_going: bool = False
    ) -> None:
        """Writes the composed stage as one layer: "usda", "usdc", or "usdz" with its textures.

        The format is by default that of the extension. A stage that has problems, or a package that
        lacks an asset, is refused unless `keep_going`.
        """

    def __getitem__(self, path: str, /) -> Any: ...
    def __contains__(self, path: str, /) -> bool: ...
    def __iter__(self) -> Prims: ...

@final
class Prims:
    """An iterator of prims, depth first."""

    def skip_children(self) -> None:
        """Leaves out all that is below the last prim."""

    def __iter__(self) -> Self: ...
    def __next__(self) -> Prim: ...

@final
class Prim:
    """A composed prim. It keeps its stage alive.

    `prim[name]` is a property, or else a child.
    """

    @property
    def name(self) -> str:
        """The last part of its path."""

    @property
    def path(self) -> str:
        """Its path on the stage."""

    @property
    def type_name(self) -> str | None:
        """The strongest type that it is given."""

    @property
    def specifier(self) -> _Specifier:
        """ "def", "over" or "class"."""

    @property
    def kind(self) -> str | None:
        """Its `kind`, such as "component"."""

    @property
    def stage(self) -> Stage:
        """The stage that it is on."""

    @property
    def parent(self) -> Prim | None:
        """The prim that it is in, unless it is the root."""

    @property
    def is_active(self) -> bool:
        """Whether it and its ancestors are active."""

    @property
    def is_defined(self) -> bool:
        """Whether it and its ancestors are each a `def` or a `class`."""

    @property
    def is_abstract(self) -> bool:
        """Whether it or an ancestor is a `class`."""

    @property
    def is_loaded(self) -> bool:
        """Whether the payloads at and above it are loaded."""

    @property
    def has_payload(self) -> bool:
        """Whether it has a payload, loaded or not."""

    @property
    def is_model(self) -> bool:
        """Whether its kind makes it part of the model hierarchy."""

    @property
    def is_group(self) -> bool:
        """Whether it is a model that may hold others."""

    @property
    def is_component(self) -> bool:
        """Whether it is a leaf of the model hierarchy."""

    @property
    def is_instance(self) -> bool:
        """Whether it shares all below it with a prototype."""

    @property
    def is_instance_proxy(self) -> bool:
        """Whether it lies below an instance."""

    @property
    def is_prototype(self) -> bool:
        """Whether it is the root of a prototype."""

    @property
    def is_in_prototype(self) -> bool:
        """Whether it is a prototype, or lies in one."""

    @property
    def prototype(self) -> Prim | None:
        """The prototype of an instance."""

    @property
    def instances(self) -> list[Prim]:
        """The instances of a prototype."""

    @property
    def api_schemas(self) -> list[str]:
        """Its API schemas, applied and built in."""

    @property
    def attributes(self) -> list[Attribute]:
        """Its attributes, whether a layer or a schema declares them."""

    @property
    def relationships(self) -> list[Relationship]:
        """Its relationships, whether a layer or a schema declares them."""

    @property
    def metadata(self) -> dict[str, Any]:
        """Its composed metadata."""

    @property
    def variant_sets(self) -> dict[str, list[str]]:
        """The variants that each of its variant sets has."""

    @property
    def opinions(self) -> list[Opinion]:
        """The specs that it is composed of, the strongest first."""

    def children(self, **predicate: Unpack[_Predicate]) -> list[Prim]:
        """The prims in it that meet the demands of `Stage.traverse`."""

    def subtree(self, **predicate: Unpack[_Predicate]) -> Prims:
        """Iterates over it and all below it, as `Stage.traverse` does."""

    def is_a(self, name: str) -> bool:
        """Whether its type is the schema `name`, or derives from it."""

    def has_api(self, name: str) -> bool:
        """Whether it has the API schema `name`."""

    def attribute(self, name: str) -> Attribute:
        """The attribute called `name`. Raises `KeyError` if there is none."""

    def relationship(self, name: str) -> Relationship:
        """The relationship called `name`. Raises `KeyError` if there is none."""

    def variant_selection(self, name: str) -> str | None:
        """The variant that is selected in the set called `name`."""

    def local_transform(self, time: float | None = None) -> NDArray[np.float64]:
        """Its transform to the space of its parent, for row vectors as in USD."""

    def world_transform(self, time: float | None = None) -> NDArray[np.float64]:
        """Its transform to world space, for row vectors as in USD."""

    def bound_material(self, purpose: str | None = None) -> str | None:
        """The path of its material for a `purpose` such as "preview", or else for all purposes."""

    def get(self, name: str) -> Prim | Attribute | Relationship | None:
        """The property called `name`, or else the child, or `None`."""

    def __getitem__(self, name: str, /) -> Any: ...
    def __contains__(self, name: str, /) -> bool: ...
    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@disjoint_base
class Property:
    """What attributes and relationships have in common. It keeps its stage alive."""

    @property
    def name(self) -> str:
        """Its name, with any namespaces."""

    @property
    def path(self) -> str:
        """Its path on the stage."""

    @property
    def prim(self) -> Prim:
        """The prim that it belongs to."""

    @property
    def is_authored(self) -> bool:
        """Whether a layer has a spec for it, and not only a schema."""

    @property
    def is_custom(self) -> bool:
        """Whether it is declared with `custom`."""

    @property
    def variability(self) -> _Variability:
        """ "varying" or "uniform"."""

    @property
    def metadata(self) -> dict[str, Any]:
        """Its composed metadata."""

    @property
    def opinions(self) -> list[Opinion]:
        """The specs that it is composed of, the strongest first."""

    def __eq__(self, other: object, /) -> bool: ...
    def __hash__(self) -> int: ...

@final
class Attribute(Property):
    """A composed attribute."""

    @property
    def type_name(self) -> str:
        """Its type, such as "point3f[]"."""

    @property
    def has_value(self) -> bool:
        """Whether a layer or a schema gives it a value."""

    @property
    def has_authored_value(self) -> bool:
        """Whether a layer gives it a value."""

    @property
    def is_blocked(self) -> bool:
        """Whether its strongest opinion is a block."""

    @property
    def might_vary(self) -> bool:
        """Whether its value may differ from one time to another."""

    @property
    def connections(self) -> list[str]:
        """The paths that it is connected to."""

    def value(self, time: float | None = None, *, out: NDArray[Any] | None = None) -> Any:
        """Its resolved value at `time`, or its default. `None` if it has none, or if that is blocked.

        With `out`, the numbers go to the start of that array, and the rows that they fill are returned.
        """

    def chunks(self, time: float | None = None, *, size: int = ...) -> Iterator[NDArray[Any]]:
        """The same array in chunks of at most `size` elements, in flat memory."""

    def sample_times(self, start: float | None = None, end: float | None = None) -> list[float]:
        """The times of its samples on the stage, from `start` to `end` inclusive."""

    def bracketing_times(self, time: float) -> tuple[float, float] | None:
        """The times of the samples on either side of `time`, if it has any."""

    def winner(self, time: float | None = None) -> Opinion | None:
        """The opinion that gives its value at `time`."""

@final
class Relationship(Property):
    """A composed relationship."""

    @property
    def targets(self) -> list[str]:
        """The paths that it points at."""

    @property
    def forwarded_targets(self) -> list[str]:
        """The same, with each relationship among them replaced by its own."""

@final
class Opinion:
    """One of the specs that a prim or a property is composed of."""

    @property
    def spec(self) -> Spec:
        """The spec, which knows its layer and its line."""

    @property
    def arc(self) -> str:
        """The kind of arc that brings it in: "local", "reference", "variant" and so on."""

    @property
    def offset(self) -> LayerOffset:
        """What takes the times of its layer to those of the stage."""

@final
class LayerEditor:
    """Changes one layer. A change that is refused changes nothing, and saved text keeps every other byte."""

    @property
    def is_modified(self) -> bool:
        """Whether it has changes that are not saved."""

    @property
    def changes(self) -> list[str]:
        """A description of each change that is in effect, the earliest first."""

    def __new__(cls, name: str = "<new>", **options: Unpack[_ReadOptions]) -> Self: ...
    @staticmethod
    def open(file: _File, **options: Unpack[_ReadOptions]) -> LayerEditor:
        """Starts from a file. `LayerEditor()` starts from nothing."""

    def snapshot(self) -> Layer:
        """The layer as it is now. Later changes do not reach it."""

    def to_text(self) -> str:
        """The layer as USDA."""

    def group(self) -> AbstractContextManager[None]:
        """A `with` block whose changes are undone as one, and are all taken back if it raises."""

    def undo(self) -> bool:
        """Takes back the last change or group. False if there is none."""

    def redo(self) -> bool:
        """Makes again what was undone last. False if there is none."""

    def clear_history(self) -> None:
        """Keeps the changes, and frees what only undoing them needs."""

    def save(self) -> None:
        """Replaces the file that it was read from or last saved as, unless that has changed since."""

    def save_as(self, path: _Path, *, format: Literal["usda", "usdc"] | None = None) -> None:
        """Saves it as a .usda, a .usdc or a .usd, perhaps with .gz or .zst. Then `save` writes there."""

    def add_prim(self, path: str, type_name: str | None = None, *, specifier: _Specifier = "def") -> None:
        """Adds a prim, whose parent has to be there."""

    def add_property(self, path: str, type_name: str, *, custom: bool = False, uniform: bool = False) -> None:
        """Adds an attribute of a type such as "float3[]", or with "rel" a relationship."""

    def ensure(self, path: str) -> None:
        """Adds what is missing on the way to a prim, a variant set or a variant. New prims are `over`s."""

    def remove(self, path: str) -> None:
        """Removes a spec with all that is in it."""

    def set_specifier(self, path: str, specifier: _Specifier) -> None:
        """Makes a prim a "def", an "over" or a "class"."""

    def set_type_name(self, path: str, type_name: str | None) -> None:
        """Sets the type of a prim, or with `None` clears it."""

    def set_value(self, path: str, value: object) -> None:
        """Sets the default of an attribute, its spline, or with a `ListOp` the targets of a relationship."""

    def set_time_sample(self, path: str, time: float, value: object) -> None:
        """Sets the value of an attribute at one time."""

    def remove_time_sample(self, path: str, time: float) -> None:
        """Removes the sample at exactly `time`."""

    def set_field(self, path: str, name: str, value: object) -> None:
        """Sets a field of a spec, or with the path "/" one of the layer. A `ListOp` replaces the whole opinion."""

    def clear_field(self, path: str, name: str) -> None:
        """Removes a field."""

    def set_field_entry(self, path: str, name: str, key: str, value: object) -> None:
        """Sets one entry of a dictionary such as "customData". In `key`, ":" leads into a nested one."""

    def clear_field_entry(self, path: str, name: str, key: str) -> None:
        """Removes one entry of a dictionary."""

    def apply_metadata(self, path: str, text: str) -> None:
        """Applies metadata that is spelled as in USDA, such as "prepend references = @oak.usda@"."""

    def parse_value(self, path: str, text: str) -> Any:
        """The value that `text` spells in USDA for the property at `path`. In braces, that is a spline."""

    def insert_sublayer(self, index: int, asset_path: str, offset: LayerOffset | None = None) -> None:
        """Adds a sublayer, as the strongest at `index` 0."""

    def remove_sublayer(self, asset_path: str) -> None:
        """Removes the sublayer that is written as `asset_path`."""

    def rename(self, path: str, name: str) -> str:
        """Gives a spec another name, and returns its new path."""

    def move_to(self, path: str, to: str) -> None:
        """Moves a spec. Whatever names it stays as it is, until `retarget`."""

    def retarget(self, path: str, to: str) -> None:
        """Has the targets and arcs that name `path`, or something in it, name `to`."""

    def copy(self, path: str, to: str) -> None:
        """Copies a spec with all that is in it."""

    def copy_from(self, spec: Spec, to: str) -> None:
        """Copies a spec of any layer."""

@final
class StageEditor:
    """Changes a composed scene. It takes the paths and times of the stage, and writes to its edit target."""

    @property
    def layer(self) -> LayerEditor:
        """An editor of whichever layer is the edit target, for its sublayers and all else that is its own."""

    @property
    def edit_target(self) -> EditTarget:
        """Where opinions go. At first that is the root layer."""

    @edit_target.setter
    def edit_target(self, target: EditTarget) -> None: ...
    def __new__(cls, stage: Stage) -> Self: ...
    @staticmethod
    def open(file: _File, **options: Unpack[_StageOptions]) -> StageEditor:
        """Starts from a file. `StageEditor(stage)` starts from a stage, which stays as it is."""

    @staticmethod
    def create(path: _Path, **options: Unpack[_StageOptions]) -> StageEditor:
        """Starts from an empty root layer, which `save` will write to `path`."""

    def snapshot(self) -> Snapshot:
        """The stage as it is now, with the paths that have changed since the last snapshot."""

    def with_edit_target(self, target: EditTarget) -> AbstractContextManager[None]:
        """A `with` block in which `target` is the edit target."""

    def root_target(self) -> EditTarget:
        """The root layer, as an edit target."""

    def session_target(self) -> EditTarget:
        """The session layer, which is made if need be and is never saved."""

    def layer_target(self, asset_path: _Path) -> EditTarget:
        """A layer of the root layer stack."""

    def variant_target(self, path: str, variant_set: str, variant: str) -> EditTarget:
        """A variant, in the layer of the present edit target."""

    def arc_target(self, path: str, arc: Reference | str) -> EditTarget:
        """The far side of a reference or a loaded payload of the prim at `path`."""

    def group(self) -> AbstractContextManager[None]:
        """A `with` block whose changes are undone as one, and are all taken back if it raises."""

    def undo(self) -> bool:
        """Takes back the last change or group. False if there is none."""

    def redo(self) -> bool:
        """Makes again what was undone last. False if there is none."""

    def clear_history(self) -> None:
        """Keeps the changes, and frees what only undoing them needs."""

    def save(self) -> None:
        """Saves the layers that have changed, but for the session layer. All are written before any is replaced."""

    def save_layer_as(self, path: _Path) -> None:
        """Saves the layer of the edit target as the file at `path`."""

    def define_prim(self, path: str, type_name: str | None = None) -> None:
        """Makes the prim at `path` a `def`, with those of its ancestors that are not defined."""

    def override_prim(self, path: str) -> None:
        """Adds an `over`, unless the stage has that prim."""

    def create_class(self, path: str) -> None:
        """Adds a `class`."""

    def remove_prim(self, path: str) -> None:
        """Removes what the edit target says of a prim."""

    def create_property(self, path: str, type_name: str, *, custom: bool = False, uniform: bool = False) -> None:
        """Declares an attribute of a type such as "float3[]", or with "rel" a relationship."""

    def remove_property(self, path: str) -> None:
        """Removes what the edit target says of a property."""

    def set_value(self, path: str, value: object) -> None:
        """Sets the default or the spline of an attribute that a layer or a schema declares."""

    def set_time_sample(self, path: str, time: float, value: object) -> None:
        """Sets its value at a time of the stage."""

    def block_values(self, path: str) -> None:
        """Clears its values in the edit target, and hides those of weaker layers."""

    def clear_value(self, path: str, time: float | None = None) -> None:
        """Removes from the edit target the sample at `time`, or else the default."""

    def clear_values(self, path: str) -> None:
        """Removes from the edit target its default, its time samples and its spline."""

    def set_metadata(self, path: str, name: str, value: object) -> None:
        """Sets a field of a prim, of a property, or with the path "/" of the stage."""

    def clear_metadata(self, path: str, name: str) -> None:
        """Removes a field from the edit target."""

    def set_metadata_entry(self, path: str, name: str, key: str, value: object) -> None:
        """Sets one entry of a dictionary such as "customData". In `key`, ":" leads into a nested one."""

    def clear_metadata_entry(self, path: str, name: str, key: str) -> None:
        """Removes one entry of a dictionary from the edit target."""

    def set_active(self, path: str, active: bool) -> None:
        """Activates or deactivates a prim."""

    def set_instanceable(self, path: str, instanceable: bool) -> None:
        """Says whether a prim may share what its arcs bring in."""

    def set_kind(self, path: str, kind: str) -> None:
        """Sets the kind of a prim, such as "component"."""

    def apply_api(self, path: str, name: str) -> None:
        """Applies an API schema, such as "CollectionAPI:lights"."""

    def remove_api(self, path: str, name: str) -> None:
        """Takes an API schema off a prim."""

    def add_variant_set(self, path: str, name: str, *, end: _ListEnd | None = None) -> None:
        """Gives a prim a variant set."""

    def add_variant(self, path: str, variant_set: str, variant: str) -> None:
        """Adds an empty variant to a set."""

    def select_variant(self, path: str, variant_set: str, variant: str) -> None:
        """Selects a variant."""

    def clear_variant_selection(self, path: str, variant_set: str) -> None:
        """Removes a selection from the edit target."""

    def load(self, path: str) -> None:
        """Loads the payloads at, above and below a prim."""

    def unload(self, path: str) -> None:
        """Unloads the payloads at and below a prim."""

    def move_to(self, path: str, to: str) -> None:
        """Moves a prim or a property in the whole root layer stack. Whatever names it follows."""

    def rename(self, path: str, name: str) -> str:
        """Gives a prim or a property another name, as `move_to` would, and returns its new path."""

    def add_reference(self, path: str, item: Reference | str, *, end: _ListEnd | None = None) -> None:
        """Adds an item to the list, by default at the back of what the edit target prepends."""

    def remove_reference(self, path: str, item: Reference | str) -> None:
        """Deletes an item from the list, whichever layer adds it."""

    def set_references(self, path: str, items: Sequence[Reference | str]) -> None:
        """Makes these the whole list, whatever weaker layers say."""

    def clear_references(self, path: str) -> None:
        """Removes all that the edit target says about the list."""

    def add_payload(self, path: str, item: Reference | str, *, end: _ListEnd | None = None) -> None:
        """Adds an item to the list, by default at the back of what the edit target prepends."""

    def remove_payload(self, path: str, item: Reference | str) -> None:
        """Deletes an item from the list, whichever layer adds it."""

    def set_payloads(self, path: str, items: Sequence[Reference | str]) -> None:
        """Makes these the whole list, whatever weaker layers say."""

    def clear_payloads(self, path: str) -> None:
        """Removes all that the edit target says about the list."""

    def add_inherit(self, path: str, item: str, *, end: _ListEnd | None = None) -> None:
        """Adds an item to the list, by default at the back of what the edit target prepends."""

    def remove_inherit(self, path: str, item: str) -> None:
        """Deletes an item from the list, whichever layer adds it."""

    def set_inherits(self, path: str, items: Sequence[str]) -> None:
        """Makes these the whole list, whatever weaker layers say."""

    def clear_inherits(self, path: str) -> None:
        """Removes all that the edit target says about the list."""

    def add_specialize(self, path: str, item: str, *, end: _ListEnd | None = None) -> None:
        """Adds an item to the list, by default at the back of what the edit target prepends."""

    def remove_specialize(self, path: str, item: str) -> None:
        """Deletes an item from the list, whichever layer adds it."""

    def set_specializes(self, path: str, items: Sequence[str]) -> None:
        """Makes these the whole list, whatever weaker layers say."""

    def clear_specializes(self, path: str) -> None:
        """Removes all that the edit target says about the list."""

    def add_target(self, path: str, item: str, *, end: _ListEnd | None = None) -> None:
        """Adds an item to the list, by default at the back of what the edit target prepends."""

    def remove_target(self, path: str, item: str) -> None:
        """Deletes an item from the list, whichever layer adds it."""

    def set_targets(self, path: str, items: Sequence[str]) -> None:
        """Makes these the whole list, whatever weaker layers say."""

    def clear_targets(self, path: str) -> None:
        """Removes all that the edit target says about the list."""

    def add_connection(self, path: str, item: str, *, end: _ListEnd | None = None) -> None:
        """Adds an item to the list, by default at the back of what the edit target prepends."""

    def remove_connection(self, path: str, item: str) -> None:
        """Deletes an item from the list, whichever layer adds it."""

    def set_connections(self, path: str, items: Sequence[str]) -> None:
        """Makes these the whole list, whatever weaker layers say."""

    def clear_connections(self, path: str) -> None:
        """Removes all that the edit target says about the list."""

@final
class EditTarget:
    """A layer, and the way from the paths and times of a stage to its own."""

    @property
    def offset(self) -> LayerOffset:
        """What takes the times of the layer to those of the stage."""

    def map_path(self, path: str) -> str | None:
        """The path in the layer for a path of the stage, if it has one."""

@final
class Snapshot:
    """An edited stage at one moment."""

    @property
    def stage(self) -> Stage:
        """The stage. Later changes do not reach it."""

    @property
    def structure_changes(self) -> list[str]:
        """The prims and properties that have come or gone, or may differ in any way, with all that is in them."""

    @property
    def value_changes(self) -> list[str]:
        """The other properties and prims whose values, targets or metadata may differ."""

    def affects(self, path: str) -> bool:
        """Whether either list speaks for `path`, which may lie inside an instance."""

def split_array(path: _Path, name: str, property: str, time: float | None, size: int) -> tuple[str, list[list[int]]]:
    """The type of an array, and its pieces of about `size` elements."""

def split_samples(path: _Path, name: str, property: str, size: int) -> tuple[str, list[float], int, list[list[int]]]:
    """The type of time samples, their times in the order of the file, how many elements each has, and
    their pieces of about `size` elements.
    """

def layout(type_name: str, count: int) -> tuple[np.dtype[Any], list[int]]:
    """The scalar of a type, and the shape of one of its values with `count` elements."""

def decode_elements(name: str, type_name: str, numbers: Sequence[int], contents: bytes) -> NDArray[Any]:
    """The elements of a piece of an array, given its bytes."""

def decode_samples(name: str, type_name: str, numbers: Sequence[int], contents: bytes) -> NDArray[Any]:
    """The numbers of all the samples in a piece, one after another, given its bytes."""
