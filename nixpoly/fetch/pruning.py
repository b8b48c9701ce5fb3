"""Keeps the download cache within its size, while other processes use it.

An evaluator reads an entry through a hard link in a folder of its own (a `Hold`), so the entry's
name in its section can be removed at any time. No lock is needed, which suits the JVM too.
"""

from __future__ import annotations

import os
import time
import weakref
from contextlib import suppress

from nixpoly.system.drafts import Draft, remove
from nixpoly.system.platform.machine import is_running

_DAY = 24 * 3600
_BLOCK = 4096
_SECTIONS = ("files", "trees", "records", "git")


def remove_with(owner: object, path: str) -> None:
    """Remove a path once its owner is collected or the process ends, but not from a fork."""
    weakref.finalize(owner, _remove_own, path, os.getpid())


def _remove_own(path: str, process: int) -> None:
    if os.getpid() == process:
        remove(path)


def mark_used(path: str) -> None:
    with suppress(OSError):
        os.utime(path)


def link(source: str, target: str) -> bool:
    """Give a file a second name, unless that is taken."""
    try:
        os.link(source, target)
    except (OSError, NotImplementedError, AttributeError):  # Not every Python has links.
        return False
    return True


class Hold:
    """The entries that one evaluator uses."""

    def __init__(self, root: str) -> None:
        self._folder = os.path.join(root, "held", f"{os.getpid()}-{os.urandom(8).hex()}")
        self._count = 0
        remove_with(self, self._folder)

    def take(self, path: str) -> str | None:
        """A name for a file that lasts as long as this object, if the system can give one."""
        if not os.path.exists(path):
            return None
        with suppress(OSError):
            os.makedirs(self._folder, 0o700, exist_ok=True)
        self._count += 1
        own = os.path.join(self._folder, f"{os.getpid()}-{self._count}")
        mark_used(path)
        return own if link(path, own) else None


def sweep(root: str) -> None:
    """Remove what killed runs have left behind. A process in another container may seem dead."""
    for section in ("partial", "held"):
        for name in _names(root, section):
            path, process = os.path.join(root, section, name), name.partition("-")[0]
            with suppress(FileNotFoundError):
                is_old = time.time() - os.lstat(path).st_mtime > _DAY
                if is_old and not (
                    section == "held" and process.isdecimal() and is_running(int(process))
                ):
                    remove(path)


def prune(root: str, most_bytes: int) -> None:
    """Remove the entries that were used longest ago. Git's copies stay for a day after use."""
    entries = []
    for section in _SECTIONS:
        for name in _names(root, section):
            path = os.path.join(root, section, name)
            with suppress(FileNotFoundError):
                entries.append((os.lstat(path).st_mtime, _size(path), section, path))
    for used, size, section, path in sorted(entries, reverse=True):
        most_bytes -= size
        if most_bytes >= 0:
            continue
        if section != "git":
            remove(path)
        elif time.time() - used > _DAY:
            _retire(root, path)


def _retire(root: str, path: str) -> None:
    """A folder goes in one step, so that a kill leaves no part of it under its name."""
    with suppress(OSError), Draft(os.path.join(root, "partial")) as aside:
        os.rename(path, aside)


def _names(root: str, section: str) -> list[str]:
    folder = os.path.join(root, section)
    return os.listdir(folder) if os.path.isdir(folder) else []


def _size(path: str) -> int:
    inside = [os.path.join(folder, name) for folder, _, names in os.walk(path) for name in names]
    return sum([os.lstat(each).st_size + _BLOCK for each in (path, *inside)])
