"""Reads and replaces files that the user names. The sandbox of Nix code does not cover these."""

from __future__ import annotations

import os
import stat
from contextlib import contextmanager, suppress

from nixpoly.files import disk
from nixpoly.runtime.errors import LimitError, system_error
from nixpoly.runtime.evaluation.observations import CONTENT
from nixpoly.runtime.evaluation.state import (
    cannot_be_repeated,
    current_record,
    observe,
    observe_path,
)
from nixpoly.runtime.text import from_bytes, to_bytes
from nixpoly.system.caches.checksums import checksum
from nixpoly.system.drafts import Draft
from nixpoly.system.platform.native import path_to_native, typed_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator

_STREAMS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")


def read_file(name: str, limit: int) -> str:
    if current_record() is None:
        return _read(name, limit)
    # The system resolves `..` after links, so the name must not be made canonical.
    path, text = typed_path(name), None
    path = path if path.startswith("/") else f"{disk.current_folder()}/{path}"
    observe_path(path)
    if not disk.is_regular(path):
        cannot_be_repeated()
    try:
        text = _read(name, limit)
        return text
    finally:
        is_whole = text is not None and disk.is_regular(path)
        observe((CONTENT, path), checksum(to_bytes(text or "")) if is_whole else None)


def _read(name: str, limit: int) -> str:
    chunks = []
    try:
        with open(path_to_native(name), "rb") as file:
            while chunk := file.read(1 << 20):
                chunks.append(chunk)
                if len(chunks) << 20 > limit:
                    raise LimitError(f"'{name}' is too large; the limit is {limit} bytes")
    except OSError as error:
        raise system_error(f"opening file '{name}'", error) from None
    return from_bytes(b"".join(chunks))


@contextmanager
def replacing(name: str) -> Iterator[Callable[[str], None]]:
    """Yield a function that collects a file's new content, and write it if the block succeeds.

    Readers see the old content or the new, never a part. A link is followed, and the owner and
    permissions stay. The new file appears only at the end, so that Nix code cannot find it in its
    own sources.
    """
    path = path_to_native(name)
    parts: list[str] = []
    try:
        # Fail now, and not after a long evaluation.
        os.stat(os.path.dirname(path) or ".")
        if os.path.isdir(path or "."):
            raise IsADirectoryError("Is a directory")
    except OSError as error:
        raise system_error(f"cannot write '{name}'", error) from None
    yield parts.append
    cannot_be_repeated()  # An evaluation that writes a file must run each time.
    try:
        _replace(path, to_bytes("".join(parts)))
    except OSError as error:
        raise system_error(f"cannot write '{name}'", error) from None


def _replace(path: str, content: bytes) -> None:
    old = os.stat(path) if os.path.exists(path) else None
    # A device or a pipe cannot be replaced. A file that a stream is redirected to must not be.
    if old is not None and (not stat.S_ISREG(old.st_mode) or path.startswith(_STREAMS)):
        with open(path, "ab") as stream:
            stream.write(content)
        return
    path = os.path.realpath(path)
    with Draft(os.path.dirname(path)) as draft:
        with open(draft, "xb") as file:
            has_owner = old is None or take_over(draft, old)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if has_owner or not os.access(path, os.W_OK):
            os.replace(draft, path)
            return
    # Only writing in place keeps another user's file theirs. The draft has shown that it fits.
    with open(path, "r+b") as file:
        with suppress(ImportError, OSError):  # Two such writers must not mix their content.
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX)
        file.write(content)
        file.truncate()


def take_over(path: str, old: os.stat_result) -> bool:
    """Give a new file the owner and permissions of an old one. Return whether it has that owner."""
    new = os.stat(path)
    if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
        with suppress(OSError, AttributeError, NotImplementedError):
            os.chown(path, old.st_uid, old.st_gid)
    os.chmod(path, stat.S_IMODE(old.st_mode))
    return os.stat(path).st_uid == old.st_uid
