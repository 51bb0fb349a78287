"""The exception and the warning of this package."""

import functools
import warnings
from typing import Any

# What the library's errors advise, and how that is said in Python.
_ADVICE = {
    "`Limits::prim_depth`": "`max_prim_depth`",
    "`Limits::variant_depth`": "`max_variant_depth`",
    "`Limits::dictionary_depth`": "`max_dictionary_depth`",
    "`Limits::list_depth`": "`max_list_depth`",
    "`Limits::statement_bytes`": "`max_statement_bytes`",
    "`Limits::expansion`": "`expansion_limit`",
    "`Loader::expansion_limit`": "`expansion_limit`",
    "`Placements::limit`": "`max_instances`",
    "`ReadOptions::legacy_encoding`": '`encoding`, as in `encoding="cp1252"`',
    "`SceneExporter::doubles`": "`doubles=True`",
    "`SceneExporter::keep_going`": "`keep_going=True`",
    "`SceneExporter::pixel_limit`": "`max_texture_pixels`",
    "`SceneExporter::time`": "`time`",
    "`SceneExporter::purposes`": "`purposes`",
    "`StageOptions::limit`": "`limit`",
    "`StageOptions::proxy_limit`": "`proxy_limit`",
    "`Layer::read`": "`Layer.open`",
    "`Layer::specs`": "`Layer.open(file)`",
    "`Attribute::value`": "`Attribute.value`",
    "`Relationship::targets`": "`Relationship.targets`",
}

# The built-in exception for each kind of error. Any other kind is a `ValueError`.
_BUILT_IN: dict[str, type[Exception]] = {
    "Io": OSError,
    "Conflict": OSError,
    "Unresolved": KeyError,
    "Type": TypeError,
}


class Error(Exception):
    """Any failure of this package. Its text has the place, what is wrong, and how to mend it.

    Each is also the built-in exception that suits its kind: an `OSError` such as `FileNotFoundError`, a `KeyError`,
    a `TypeError` or a `ValueError`.
    """

    kind: str = "Usage"
    """The class of the error, as in `usda check --json`: "Syntax", "Value", "Io" and so on."""
    message: str = ""
    """What is wrong, without the place."""
    help: str | None = None
    """How to mend it."""
    file: str | None = None
    """The file that has the fault."""
    line: int | None = None
    """The line, from 1, if the file is text."""
    column: int | None = None
    """The column, from 1, in characters."""
    excerpt: str | None = None
    """That line, cut to a readable width."""
    subject: str | None = None
    """The prim or the property concerned."""
    index: int | None = None
    """Which element of an array is wrong, from 0."""

    # That of `KeyError` would put the text in quotes, and that of `OSError` would replace it.
    __str__ = BaseException.__str__

    def __reduce__(self) -> tuple[Any, ...]:
        return from_library, (str(self), getattr(self, "errno", None), vars(self))


class UsdWarning(UserWarning):
    """Something was left out or could not be kept. Its first argument is the `Error` that says what."""


Error.__module__ = UsdWarning.__module__ = "usda_stream"


_CLASSES: dict[type[Exception], type[Error]] = {}


def _error_class(built_in: type[Exception]) -> type[Error]:
    if built_in not in _CLASSES:
        _CLASSES.setdefault(built_in, type(built_in.__name__, (Error, built_in), {"__module__": "usda_stream"}))
    return _CLASSES[built_in]


def _advised(text: str) -> str:
    return functools.reduce(lambda text, names: text.replace(*names), _ADVICE.items(), text)


def from_library(text: str, errno: int | None, details: dict[str, Any]) -> Error:
    """The exception with this text and these attributes. An `errno` picks the subclass of `OSError`."""
    built_in = type(OSError(errno, "")) if errno else _BUILT_IN.get(details.get("kind", ""), ValueError)
    error = _error_class(built_in)(_advised(text))
    vars(error).update(details)
    error.help = error.help and _advised(error.help)
    if errno and isinstance(error, OSError):
        error.errno = errno
    return error


def misfit(message: str) -> Error:
    """The error for a value that does not fit its type."""
    return from_library(message, None, {"kind": "Type", "message": message})


def warn(first: list[Error], count: int) -> None:
    """Warns of the `first` of `count` problems, as of the line that has called the native module."""
    for error in first:
        warnings.warn(UsdWarning(error), stacklevel=2)
    if count > len(first):
        message = f"and {count - len(first)} more problems"
        warnings.warn(UsdWarning(from_library(message, None, {"kind": "Limit", "message": message})), stacklevel=2)
