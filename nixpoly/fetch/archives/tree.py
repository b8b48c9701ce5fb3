"""The tree that an archive's members make. As in Nix, `..` in a name stops at the root."""

from __future__ import annotations

import stat

from nixpoly.fetch.compression import Stream
from nixpoly.fetch.sizes import LAST_SECOND, check_entries, check_unpacked_size
from nixpoly.files.trees import Link, descend, place
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import split_at_last
from nixpoly.runtime.values import canonical

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO

    from nixpoly.fetch.packs import PackWriter
    from nixpoly.files.trees import Folder, Node

MAX_TARGET = 4095


class Tree:
    """A later member replaces an earlier one, unless that is a folder with something in it."""

    def __init__(self, pack: PackWriter) -> None:
        self._pack = pack
        self._root: Folder = {}
        self._hard_links: dict[str, str] = {}
        self._entries = 0
        self.last_modified = 0

    def note_time(self, modified: float) -> None:
        self.last_modified = max(self.last_modified, min(int(modified), LAST_SECOND))

    def add_folder(self, name: str) -> None:
        self._add(name, {})

    def add_file(self, name: str, content: IO[bytes], size: int, mode: int) -> None:
        check_unpacked_size(self._pack.size + size)
        self._add(name, self._pack.add(Stream.of(content).chunks(), bool(mode & stat.S_IXUSR)))

    def add_link(self, name: str, target: str) -> None:
        if not target or "\0" in target or len(target) > MAX_TARGET:
            raise EvalError(f"symbolic link '{name}' in archive has an invalid target")
        self._add(name, Link(target))

    def add_hard_link(self, name: str, target: str) -> None:
        self._hard_links[_relative(name)] = _relative(target)
        check_entries(self._entries + len(self._hard_links))

    def finish(self) -> Folder:
        for name, target in sorted(self._hard_links.items()):
            node = descend(self._root, self._end_of_links(target))
            if node is None or isinstance(node, dict):
                raise EvalError(f"cannot find hard link target '{target}' for path '{name}'")
            self._add(name, node)
        return self._root

    def _end_of_links(self, name: str) -> str:
        """Where a chain of hard links leads. It is cut short, so that it is walked only once."""
        passed = set()
        while name in self._hard_links and name not in passed:
            passed.add(name)
            name = self._hard_links[name]
        self._hard_links.update(dict.fromkeys(passed, name))
        return name

    def _add(self, name: str, node: Node) -> None:
        if alarms:
            poll()
        relative = _relative(name)
        above, _, last = split_at_last(relative, "/")
        parent = descend(self._root, above)
        self._entries += 1 if parent is not None else relative.count("/") + 1
        check_entries(self._entries)
        if isinstance(parent, dict) and parent.get(last) == {}:
            del parent[last]
        if relative or not isinstance(node, dict):
            place(self._root, relative, node)


def unsupported_type(name: str) -> EvalError:
    return EvalError(f"file '{name}' in tarball has unsupported file type")


def _relative(name: str) -> str:
    return canonical("/" + name)[1:]


def without_top_folder(root: Folder) -> Node:
    """Leave out the one folder that most archives have at the top."""
    top = list(root.values())
    return top[0] if len(top) == 1 and isinstance(top[0], dict) else root
