"""The base of resolvers that are written in Python."""

import abc


class Resolver(abc.ABC):
    """Finds assets and opens them: all of them as `resolver=`, or the URIs of one scheme in `schemes=`.

    An asset path is what a layer wrote. Its identifier names the same asset from any layer, and the resolved path
    says where that asset is now. Any thread may call these methods, unless the option `threads` is 1.
    """

    @abc.abstractmethod
    def resolve(self, identifier: str) -> str | None:
        """The resolved path of an asset, or `None` if there is no such asset."""

    @abc.abstractmethod
    def open(self, resolved: str) -> bytes | bytearray | memoryview | str:
        """The contents of the asset at a path that `resolve` has returned."""

    def identifier(self, asset_path: str, anchor: str | None) -> str | None:
        """The identifier of `asset_path`, as written in the layer whose resolved path is `anchor`.

        With `None`, a URI is its own identifier, and any other path is taken from the anchor's folder.
        """
        return None

    def is_writable(self, resolved: str) -> bool:
        """Whether an editor may save this asset. By default it may if the class has its own `write`."""
        return type(self).write is not Resolver.write

    def write(self, resolved: str, contents: bytes) -> None:
        """Replaces the contents of an asset all at once, or raises and leaves it as it was."""
        raise PermissionError(f"{type(self).__name__} cannot write {resolved}")
