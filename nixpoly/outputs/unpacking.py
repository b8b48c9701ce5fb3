"""What the script of nixpkgs' `fetchzip` makes of an archive, and which archives it refuses."""

from __future__ import annotations

import re

from nixpoly.files import disk
from nixpoly.files.trees import Link
from nixpoly.outputs.known_scripts import UNPACK_ALL, UNPACK_TOP
from nixpoly.outputs.standard_builds import kind_of, plain_lines
from nixpoly.runtime.errors import EvalError
from nixpoly.store.hashes import parse_hash
from nixpoly.store.paths import name_part
from nixpoly.system.platform.native import path_to_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

    from nixpoly.fetch.cache import Cache
    from nixpoly.files.trees import Folder, Node, Slice
    from nixpoly.outputs.attributes import Attributes

_SCRIPT = re.compile(
    r'(.*\nrenamed="\$TMPDIR/)(?P<name>[^"$`\\\n]*)("\n.*?\nmv "\$unpackDir(?:/\$fn)?" "\$out")'
    r"(?P<rest>\n.*|)",
    re.DOTALL,
)
_PERMISSIONS = re.compile(r'(\nchmod (755|-R a-w|-R u=rwX,g=rX,o=rX) "\$out")*')
_ZIP, _XZ, _TAR = "zip", "xz", "tar"
_STARTS = {b"PK": _ZIP, b"\xfd7zXZ": _XZ, b"\x1f\x8b": _TAR, b"BZh": _TAR}
_USTAR = 257  # A tar file has its mark at this offset.


class UnbuildableError(EvalError):
    """A real build would fail, so there is no output."""


def split_script(post_fetch: str) -> tuple[str, str, str]:
    """Return `fetchzip`'s own part without the archive's name, that name, and what follows."""
    found = _SCRIPT.fullmatch(plain_lines(post_fetch))
    return (found[1] + found[3], found["name"], found["rest"]) if found else ("", "", "")


class Unpacking:
    """The `postFetch` of a derivation `is_known` if it starts as that of `fetchzip` does."""

    def __init__(self, attributes: Attributes, cache: Cache) -> None:
        self._cache = cache
        script, self._name, rest = split_script(attributes.text("postFetch"))
        self._kind = kind_of(script)
        self.is_known = self._kind in (UNPACK_TOP, UNPACK_ALL)
        self.is_all = self.is_known and _PERMISSIONS.fullmatch(rest) is not None
        inputs = map(name_part, attributes.words("nativeBuildInputs"))
        self._has_unzip = any(name.startswith("unzip-") for name in inputs)

    def tree(self, file: Slice, is_sure: bool) -> tuple[Node, str | None]:
        """Return the output, and any reason why a real build's may be another.

        If it `is_sure`, the derivation brings no other way to unpack than the usual ones.
        """
        found, allowed = _format_of(file), self._allowed_formats()
        if is_sure and not allowed:
            raise UnbuildableError(
                f"A build would fail, since 'fetchzip' cannot unpack a file named '{self._name}'. "
                "Set its 'extension'."
            )
        tree = self._unpacked(file, _top_entry if self._kind == UNPACK_TOP else lambda root: root)
        if found not in allowed:
            return tree, f"an archive that the usual tools may not unpack as '{self._name}'"
        if not isinstance(tree, dict) or (found == _ZIP and _has_odd_name(tree)):
            return tree, "an entry that the usual tools may unpack in another way"
        return tree, None

    def _allowed_formats(self) -> tuple[str, ...]:
        """`unpackFile` goes by the name. `tar` then finds the compression by itself."""
        if self._name.endswith((".tar.xz", ".tar.lzma", ".txz")):
            return (_XZ,)
        if self._name.endswith((".tar", ".tgz", ".tbz2", ".tbz")) or ".tar." in self._name:
            return _TAR, _XZ
        return (_ZIP,) if self._name.endswith(".zip") and self._has_unzip else ()

    def guesses(self, file: Slice) -> Iterator[Node]:
        """Yield what an unknown script is likely to make of a file, if that is an archive."""
        from nixpoly.fetch.archives.tree import without_top_folder

        for choose in (without_top_folder, lambda root: root):
            try:
                yield self._unpacked(file, choose)
            except EvalError:
                return

    def _unpacked(self, file: Slice, choose: Callable[[Folder], Node]) -> Node:
        from nixpoly.fetch.archives.unpack import unpack

        record = unpack(path_to_native(file.path), self._cache, is_named_zip=True, choose=choose)
        tree = self._cache.tree(parse_hash(record["hash"]))
        assert tree is not None
        return tree


def _top_entry(root: Folder) -> Node:
    if len(root) != 1:
        raise UnbuildableError(
            f"A build would fail, since the archive has {len(root)} entries at its top and "
            "'fetchzip' needs one. Set 'stripRoot = false'."
        )
    (top,) = root.values()
    return top if isinstance(top, dict | Link) else root


def _format_of(file: Slice) -> str | None:
    start = b"".join(disk.chunks(file.path, file.offset, min(file.size, 2 * _USTAR)))
    if start.startswith(b"ustar", _USTAR):
        return _TAR
    return next((name for mark, name in _STARTS.items() if start.startswith(mark)), None)


def _has_odd_name(folder: Folder) -> bool:
    """`unzip` converts such names by the system that wrote the archive, and by the locale."""
    return any(
        not (name.isascii() and name.isprintable())
        or "\\" in name
        or (isinstance(node, dict) and _has_odd_name(node))
        for name, node in folder.items()
    )
