"""The settings that an editor sends. `docs/editors.md` lists them."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Any

from nixpoly.cli.options import parse_seconds, parse_size
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import from_host
from nixpoly.system.platform.native import path_from_native
from nixpoly.tools.editing.evaluation.messages import Workspace

# These can run a program or widen the sandbox.
GUARDED = ("formatter", "allowPaths", "allowDownloads", "searchPath", "evaluate")
_NAMES = (*GUARDED, "system", "timeLimit", "memoryLimit")


def own_section(given: object) -> dict[str, object] | None:
    """Return nixpoly's part of an editor's configuration, which may be all for other servers."""
    if not isinstance(given, dict):
        return None
    if isinstance(section := given.get("nixpoly"), dict):
        return section
    if isinstance(outer := given.get("nix"), dict):  # VS Code's Nix IDE sends all its settings.
        return own_section(outer.get("serverSettings")) or {}
    return given if any(name in given for name in _NAMES) else None


class Preferences:
    """A setting that makes no sense keeps its default, and is named among the `complaints`."""

    def __init__(self, given: dict[str, object], settings: Settings, folders: list[str]) -> None:
        self._given = given
        self.complaints: list[str] = []
        self.formatter: list[str] = self._read("formatter", _strings, [])
        self.evaluates: bool = self._read("evaluate", _flag, True)
        entries = map(from_host, self._read("searchPath", _strings, []))
        settings = settings.changed(search_path=[*entries, *settings.search_path])
        self.workspace = workspace = Workspace(settings, folders)
        paths = map(os.path.expanduser, self._read("allowPaths", _strings, []))
        workspace.allow_paths = [path_from_native(os.path.abspath(path)) for path in paths]
        workspace.allow_downloads = self._read("allowDownloads", _flag, False)
        workspace.system = self._read("system", _string, None)
        seconds, size = settings.time_limit, settings.memory_limit
        workspace.time_limit = self._read("timeLimit", _seconds, seconds or workspace.time_limit)
        workspace.memory_limit = self._read("memoryLimit", _size, size or workspace.memory_limit)

    def _read(self, name: str, convert: Callable[[object], object], default: object) -> Any:
        if self._given.get(name) is None:
            return default
        try:
            return convert(self._given[name])
        except ValueError as wanted:
            self.complaints.append(f"nixpoly's setting '{name}' takes {wanted}")
            return default


def _flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError("true or false")
    return value


def _string(value: object) -> str:
    if not isinstance(value, str):
        raise ValueError("a string")
    return from_host(value)


def _strings(value: object) -> list[str]:
    if not isinstance(value, list) or not all(isinstance(n, str) and "\0" not in n for n in value):
        raise ValueError("a list of strings")
    return value


def _seconds(value: object) -> float:
    return parse_seconds(str(value))


def _size(value: object) -> int:
    return parse_size(str(value))
