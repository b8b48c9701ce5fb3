"""Runs the `git` program, in a way that a repository's own configuration cannot turn against us.

Hooks, file monitors and filters are off, and only a fetch may use a transport.
Callers put text from Nix code only after `--`, or on standard input.
"""

from __future__ import annotations

import os
import signal
import subprocess
import time
from contextlib import contextmanager, suppress

from nixpoly.files import disk
from nixpoly.runtime.errors import AccessError, EvalError
from nixpoly.runtime.evaluation.observations import GIT
from nixpoly.runtime.evaluation.state import observe
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_bytes, from_host, to_bytes
from nixpoly.system import IS_PYODIDE, is_on_java_files
from nixpoly.system.caches.checksums import checksum
from nixpoly.system.platform.native import shown_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Mapping, Sequence
    from typing import BinaryIO

    from nixpoly.fetch.cache import Cache

_CONFIG = {
    "core.fsmonitor": "false",
    "core.hooksPath": os.devnull,
    "core.splitIndex": "false",
    "gc.auto": "0",
    "maintenance.auto": "false",
}
_ENVIRONMENT = {
    "GIT_ALLOW_PROTOCOL": "",
    "GIT_ATTR_NOSYSTEM": "1",
    "GIT_NO_REPLACE_OBJECTS": "1",
    "GIT_OPTIONAL_LOCKS": "0",
    "LC_ALL": "C",
}
_OF_ANOTHER_REPOSITORY = (  # Set when nixpoly runs in a Git hook.
    *("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_NAMESPACE"),
    *("GIT_OBJECT_DIRECTORY", "GIT_ALTERNATE_OBJECT_DIRECTORIES", "GIT_SHALLOW_FILE"),
    *("GIT_CONFIG", "GIT_GRAFT_FILE", "GIT_PREFIX", "GIT_QUARANTINE_PATH"),
    *("GIT_ATTR_SOURCE", "GIT_REFERENCE_BACKEND"),
)
_WAIT_SECONDS = 0.05
_NOT_FOUND = 127  # The status with which a shell says so.
_REDIRECT = 'exec "$@" <"$0/in" >"$0/out" 2>"$0/errors"'


class GitError(EvalError):
    """`git` ran and failed."""


class Git:
    """One repository. `folder` and `work_tree` are byte strings."""

    is_observed = False  # The answers are facts about the world, if the repository is the user's.

    def __init__(self, cache: Cache, folder: str, work_tree: str | None = None) -> None:
        if IS_PYODIDE:
            raise EvalError("a Git repository needs the 'git' program, which Pyodide cannot run")
        self.cache = cache
        self.folder = folder
        self.work_tree = work_tree
        self.config = dict(_CONFIG)
        self.environment = dict(_ENVIRONMENT)

    def text(self, *arguments: str, given: str = "") -> str:
        printed = None
        try:
            with self.output(arguments, given) as file:
                printed = file.read()
            return from_bytes(printed)
        finally:
            if self.is_observed and not self._asks_about_a_commit(arguments[0]):
                question = (GIT, self.folder, self.work_tree, tuple(self.config.items()))
                observe(
                    (*question, arguments, given), None if printed is None else checksum(printed)
                )

    def _asks_about_a_commit(self, command: str) -> bool:
        """Such an answer never changes. An index of our own only ever holds a commit."""
        return (
            command in ("cat-file", "ls-tree", "rev-list") or "GIT_INDEX_FILE" in self.environment
        )

    def line(self, *arguments: str) -> str | None:
        """The one line that a query prints, or None if it fails."""
        try:
            return self.text(*arguments).removesuffix("\n")
        except GitError:
            return None

    def fields(self, *arguments: str, given: str = "") -> list[str]:
        """The output of a command that ends each field with a NUL."""
        return self.text(*arguments, given=given).split("\0")[:-1]

    @contextmanager
    def output(
        self, arguments: Sequence[str], given: str = "", watch: Callable[[], None] | None = None
    ) -> Iterator[BinaryIO]:
        """Run to the end, calling `watch` now and then. Files stand in for pipes, which block."""
        with self.cache.scratch() as scratch:
            os.mkdir(scratch)
            names = [os.path.join(scratch, name) for name in ("in", "out", "errors")]
            with open(names[0], "wb") as file:
                file.write(to_bytes(given))
            with open(names[0], "rb") as a, open(names[1], "wb") as b, open(names[2], "wb") as c:
                status = _wait(self._start(arguments, scratch, (a, b, c)), watch)
            if status == _NOT_FOUND:
                raise _missing_git()
            with open(names[2 if status else 1], "rb") as result:
                if status:
                    said = from_bytes(result.read(4096)).strip("\n")
                    raise GitError(f"'git {arguments[0]}' failed with status {status}: {said}")
                yield result

    def _start(
        self, arguments: Sequence[str], scratch: str, streams: tuple[BinaryIO, BinaryIO, BinaryIO]
    ) -> subprocess.Popen[bytes]:
        places = [f"--git-dir={shown_path(self.folder)}"]
        if self.work_tree is not None:
            work_tree = shown_path(self.work_tree)
            places += [f"--work-tree={work_tree}", "-C", work_tree]
        command = [disk.checked_text(word) for word in ("git", *places, *arguments)]
        if is_on_java_files():  # There a child silently gets Java's streams in place of files.
            command = ["/bin/sh", "-c", _REDIRECT, scratch, *command]
        try:
            return subprocess.Popen(
                command,
                stdin=streams[0],
                stdout=streams[1],
                stderr=streams[2],
                cwd=scratch,
                env=_environment(self.config, self.environment),
            )
        except FileNotFoundError:
            raise _missing_git() from None
        except OSError as error:
            reason = from_host(error.strerror or str(error))
            if not isinstance(error, PermissionError):
                raise EvalError(f"cannot run 'git': {reason}") from None
            if is_on_java_files():
                reason = "allow it with Context.Builder.allowCreateProcess"
            raise AccessError(f"cannot run 'git': {reason}") from None


def _missing_git() -> EvalError:
    return EvalError("fetching a Git repository needs the 'git' program on PATH")


def _environment(config: Mapping[str, str], own: Mapping[str, str]) -> dict[str, str]:
    environment = {k: v for k, v in os.environ.items() if k not in _OF_ANOTHER_REPOSITORY}
    # Unlike `-c`, these variables take any name, also one with an equals sign.
    inherited = environment.get("GIT_CONFIG_COUNT", "")
    count = int(inherited) if inherited.isdecimal() else 0
    for name, value in config.items():
        environment[f"GIT_CONFIG_KEY_{count}"] = disk.checked_text(name)
        environment[f"GIT_CONFIG_VALUE_{count}"] = value
        count += 1
    return {**environment, **own, "GIT_CONFIG_COUNT": str(count)}


def _wait(process: subprocess.Popen[bytes], watch: Callable[[], None] | None) -> int:
    try:
        delay = 0.001
        while (status := process.poll()) is None:
            if alarms:
                poll()
            if watch is not None:
                watch()
            time.sleep(delay)
            delay = min(delay * 1.3, _WAIT_SECONDS)
        return status
    finally:
        if process.poll() is None:
            _stop(process)


def _stop(process: subprocess.Popen[bytes]) -> None:
    """End `git` and its helpers. They share our process group, in order to ask for passwords."""
    for child in _descendants(process.pid):
        with suppress(OSError):
            os.kill(child, signal.SIGTERM)
    process.terminate()  # On this signal Git removes its lock files.
    try:
        process.wait(2)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()


def _descendants(parent: int) -> list[int]:
    """As far as the system tells, which Linux does."""
    try:
        with open(f"/proc/{parent}/task/{parent}/children", "rb") as file:
            children = [int(word) for word in file.read().split()]
    except OSError:
        return []
    return children + [each for child in children for each in _descendants(child)]
