"""The operating system's files, named by byte strings. Every failure is a Nix error.

Nothing here asks the policy: callers have done so. Only plain calls that take a whole path are
used, since under the Java plugin they go through the host's `FileSystem`, which has no others.
Each call notes what it has seen in the evaluation's record, except for `chunks`.

A *stamp* shows without reading a file or a folder that it has not changed. Size and modification
time are not enough, since `cp -p` and `touch` keep them. A stamp also has the inode and its change
time, which no program can set. Where those cannot be trusted, the content itself is compared.
"""

from __future__ import annotations

import errno
import os
import stat
from time import time_ns

from nixpoly.runtime.errors import AccessError, EvalError, NixError
from nixpoly.runtime.evaluation import observations
from nixpoly.runtime.evaluation.state import (
    cannot_be_repeated,
    current_record,
    observe,
    observe_path,
)
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_host
from nixpoly.system import IS_CPYTHON, IS_PYODIDE, IS_WINDOWS
from nixpoly.system.caches.checksums import checksum_of, new_checksum
from nixpoly.system.platform.native import (
    can_exist,
    file_type,
    from_native,
    is_executable,
    is_windows_disk,
    path_from_native,
    path_to_native,
    to_native,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import TypeVar

    from nixpoly.runtime.evaluation.observations import Stamp

    Listing = TypeVar("Listing")

CHUNK_BYTES = 1 << 18
REGULAR, DIRECTORY, SYMLINK, UNKNOWN = "regular", "directory", "symlink", "unknown"
_KINDS = {stat.S_IFREG: REGULAR, stat.S_IFDIR: DIRECTORY, stat.S_IFLNK: SYMLINK}
_READ_FLAGS = os.O_RDONLY | getattr(os, "O_BINARY", 0)
_HAS_CHANGE_TIMES = IS_CPYTHON and not (IS_PYODIDE or IS_WINDOWS)
_COARSEST_TICK_NS = 2_500_000_000  # Some file systems count time in steps of two seconds.


def checked_text(string: str) -> str:
    """As `to_native`, for an argument or a variable's name that Nix code may have made."""
    return to_native(_without_nul(string))


def _located(path: str) -> str:
    if not can_exist(_without_nul(path)):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT))
    return path_to_native(path)


def _without_nul(path: str) -> str:
    if "\0" in path:
        shown = path.replace("\0", from_host("␀"))
        raise EvalError(f"path '{shown}' contains a NUL byte")
    return path


def failure(action: str, path: str, error: OSError) -> NixError:
    kind = AccessError if isinstance(error, PermissionError) else EvalError
    return kind(f"{action} '{path}': {from_host(error.strerror or str(error))}")


def current_folder() -> str:
    try:
        return path_from_native(os.getcwd())
    except OSError as error:
        raise failure("getting the working directory", ".", error) from None


def _lstat(path: str, fact: str) -> os.stat_result | None:
    try:
        return os.lstat(_located(path))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        observe((fact, path), None)
        raise failure("getting status of", path, error) from None


def status(path: str) -> os.stat_result | None:
    """What `lstat` says, or None if there is no such file. Its kind and mode are noted."""
    info = _lstat(path, observations.MODE)
    observe((observations.MODE, path), () if info is None else _mode(info))
    return info


def _mode(info: os.stat_result) -> tuple[str, bool]:
    return kind_of(info), is_executable(info)


def modified(path: str, info: os.stat_result) -> int:
    """Return the second in which a file with that status was last modified."""
    observe((observations.MODIFIED, path), second := int(info.st_mtime))
    return second


def kind_of(info: os.stat_result) -> str:
    return _KINDS.get(file_type(info), UNKNOWN)


def kind(path: str) -> str | None:
    info = _lstat(path, observations.KIND)
    found = None if info is None else kind_of(info)
    observe((observations.KIND, path), found or "")
    return found


def is_pipe(path: str) -> bool:
    try:
        return hasattr(os, "O_NONBLOCK") and stat.S_ISFIFO(os.stat(_located(path)).st_mode)
    except OSError:
        return False


def piped_chunks(path: str) -> Iterator[bytes]:
    """Read a pipe to its end. Limits and cancellation hold while it waits for the writer."""
    from select import select

    cannot_be_repeated()
    try:
        with open(os.open(_located(path), _READ_FLAGS | os.O_NONBLOCK), "rb", buffering=0) as pipe:
            chunk = None
            while chunk != b"":
                if alarms:
                    poll()
                if select([pipe], [], [], 0.05)[0] and (chunk := pipe.read(CHUNK_BYTES)):
                    yield chunk
    except OSError as error:
        raise failure("reading file", path, error) from None


def read_link(path: str) -> str:
    target = None
    try:
        target = path_from_native(os.readlink(_located(path)))
        return target
    except OSError as error:
        raise failure("reading symbolic link", path, error) from None
    finally:
        observe((observations.TARGET, path), target)
        observe_path(path)


def names(path: str) -> list[str]:
    """Return the names in a folder, sorted."""
    return _listed(observations.NAMES, path, _names)


def _names(folder: str) -> list[str]:
    return sorted([from_native(name) for name in os.listdir(folder)])


def entries(path: str, is_wanted: Callable[[str], bool]) -> dict[str, str]:
    """Return those names in a folder whose paths are wanted, with their kinds."""
    prefix = path.rstrip("/") + "/"
    # On a native Unix CPython, a listing has the kinds already.
    if IS_CPYTHON and not (IS_PYODIDE or is_windows_disk()):
        listing = _listed(observations.ENTRIES, path, _names_and_kinds)
        return {name: found for name, found in listing if is_wanted(prefix + name)}
    kinds = {}
    for name in names(path):
        if alarms:
            poll()
        if is_wanted(prefix + name) and (found_kind := kind(prefix + name)):
            kinds[name] = found_kind
    return kinds


def _names_and_kinds(folder: str) -> list[tuple[str, str]]:
    found = []
    with os.scandir(folder) as listing:
        for entry in listing:
            if alarms:
                poll()
            if entry.is_symlink():
                its_kind = SYMLINK
            else:
                its_kind = REGULAR if entry.is_file() else DIRECTORY if entry.is_dir() else UNKNOWN
            found.append((from_native(entry.name), its_kind))
    return sorted(found)


def _listed(fact: str, path: str, list_folder: Callable[[str], Listing]) -> Listing:
    record = current_record()
    observe_path(path)
    try:
        stamp = None if record is None else trusted_stamp(_located(path))
        listing = list_folder(_located(path))
    except OSError as error:
        observe((fact, path), None)
        raise failure("opening directory", path, error) from None
    if record is not None:
        record.note((fact, path), checksum_of(listing), stamp)
    return listing


def read(path: str, size: int | None = None) -> Iterator[bytes]:
    """Yield the bytes of a regular file. If its `size` is known, no more are read."""
    record = current_record()
    if record is None:
        yield from chunks(path, 0, size)
        return
    record.paths[path] = None
    stamp, hasher, length = trusted_stamp(_located(path)), new_checksum(), 0
    try:
        for chunk in chunks(path, 0, size):
            hasher.update(chunk)
            length += len(chunk)
            yield chunk
    except BaseException:
        record.is_repeatable = False
        record.note((observations.UNFINISHED, path), current_stamp(path))
        raise
    has_true_size = stamp is not None and stamp[0] == length  # It has not under `/sys`.
    record.note((observations.CONTENT, path), hasher.digest(), stamp if has_true_size else None)


def current_stamp(path: str) -> tuple[int, ...] | None:
    try:
        return stamp_of(os.stat(_located(path)))
    except OSError:
        return None


def is_regular(path: str) -> bool:
    """Tell whether a path leads to a regular file, through any links. Nothing is noted."""
    return can_exist(path) and os.path.isfile(path_to_native(path))


def chunks(path: str, offset: int = 0, size: int | None = None) -> Iterator[bytes]:
    """A file's bytes from `offset`: `size` of them, or fewer if it ends first.

    Nothing is noted, so this is only for nixpoly's own files. The user's go through `read`.
    """
    try:
        descriptor = os.open(_located(path), _READ_FLAGS)
    except OSError as error:
        raise failure("opening file", path, error) from None
    try:
        if offset:
            os.lseek(descriptor, offset, os.SEEK_SET)
        while size != 0:
            if alarms:
                poll()
            chunk = os.read(descriptor, CHUNK_BYTES if size is None else min(size, CHUNK_BYTES))
            if not chunk:
                break
            if size is not None:
                size -= len(chunk)
            yield chunk
    except OSError as error:
        raise failure("reading file", path, error) from None
    finally:
        os.close(descriptor)


def stamp_of(info: os.stat_result) -> Stamp:
    return info.st_size, info.st_mtime_ns, info.st_ctime_ns, info.st_ino, info.st_dev


def trusted_stamp(native_path: str) -> Stamp | None:
    """Return the stamp of what is about to be read, if any later change would alter it.

    A second change within the same tick of the clock would not. Nor would one on a file system
    that makes its times up, as `/proc` does, whose folders have no size.
    """
    if not _HAS_CHANGE_TIMES:
        return None
    try:
        info = os.stat(native_path)
    except OSError:
        return None
    is_settled = 0 < info.st_ctime_ns < time_ns() - _COARSEST_TICK_NS
    return stamp_of(info) if is_settled and info.st_size else None
