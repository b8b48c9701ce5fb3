"""Trees of files that a host reads for nixpoly, such as Java's class path or a jar.

A volume takes the place of the disk below one path. Unlike the virtual store it is not always
open: the policy judges its files as it judges any others. It has no links and no executable files.
"""

from __future__ import annotations

from nixpoly.files.disk import DIRECTORY
from nixpoly.runtime.limits.alarms import alarms, poll


class Volume:
    """A subclass asks the host. Its names are relative to `root`, which is itself ""."""

    def __init__(self, root: str, label: str | None = None) -> None:
        """In messages, `label` replaces the root and the slash after it."""
        self.root = root
        self.label = root + "/" if label is None else label
        self._kinds: dict[str, str | None] = {root: DIRECTORY}

    def look(self, name: str) -> str:
        """Return an entry's kind, or "" if there is no entry. A folder need not have one."""
        raise NotImplementedError

    def names(self, folder: str) -> list[str]:
        """Return the names in a folder, and none if it is missing. This may be slow."""
        raise NotImplementedError

    def content(self, name: str) -> str:
        raise NotImplementedError

    def holds(self, path: str) -> bool:
        return path == self.root or path.startswith(self.root + "/")

    def name_of(self, path: str) -> str:
        return path[len(self.root) + 1 :]

    def kind(self, path: str) -> str | None:
        if path not in self._kinds:
            name = self.name_of(path)
            self._kinds[path] = self.look(name) or (DIRECTORY if self.names(name) else None)
        return self._kinds[path]

    def entries(self, path: str) -> dict[str, str]:
        """Return the names in a folder, with their kinds."""
        kinds = {}
        for name in sorted(self.names(self.name_of(path))):
            if alarms:
                poll()
            if found := self.kind(f"{path}/{name}"):
                kinds[name] = found
        return kinds

    def text(self, path: str) -> str:
        return self.content(self.name_of(path))
