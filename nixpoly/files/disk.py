"""The operating system's files, named by byte strings. Every failure is a Nix error.

Nothing here asks the policy: callers have done so. Only plain calls that take a whole path are
used, since under the Java plugin they go through the host's `FileSystem`, which has no others.
"""

from __future__ import annotations

import errno
import os
import stat

from nixpoly.runtime.errors import AccessError, EvalError, NixError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.text import from_host
from nixpoly.system.file_kinds import file_type
from nixpoly.system.native import (
    can_exist,
    from_native,
    path_from_native,
    path_to_native,
    to_native,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

CHUNK_BYTES = 1 << 18
REGULAR, DIRECTORY, SYMLINK, UNKNOWN = "regular", "directory", "symlink", "unknown"
_KINDS = {stat.S_IFREG: REGULAR, stat.S_IFDIR: DIRECTORY, stat.S_IFLNK: SYMLINK}
_READ_FLAGS = os.O_RDONLY | getattr(os, "O_BINARY", 0)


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


def status(path: str) -> os.stat_result | None:
    """What `lstat` says, or None if there is no such file."""
    try:
        return os.lstat(_located(path))
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise failure("getting status of", path, error) from None


def kind_of(info: os.stat_result) -> str:
    return _KINDS.get(file_type(info), UNKNOWN)


def kind(path: str) -> str | None:
    info = status(path)
    return None if info is None else kind_of(info)


def is_pipe(path: str) -> bool:
    try:
        return hasattr(os, "O_NONBLOCK") and stat.S_ISFIFO(os.stat(_located(path)).st_mode)
    except OSError:
        return False


def piped_chunks(path: str) -> Iterator[bytes]:
    """Read a pipe to its end. Limits and cancellation hold while it waits for the writer."""
    from select import select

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
    try:
        return path_from_native(os.readlink(_located(path)))
    except OSError as error:
        raise failure("reading symbolic link", path, error) from None


def names(path: str) -> list[str]:
    try:
        return [from_native(name) for name in os.listdir(_located(path))]
    except OSError as error:
        raise failure("opening directory", path, error) from None


def chunks(path: str, offset: int = 0, size: int | None = None) -> Iterator[bytes]:
    """A file's bytes from `offset`: `size` of them, or fewer if it ends first."""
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
