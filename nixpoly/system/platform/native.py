"""The host's files as Nix sees them: their names as bytes, their kinds and one executable bit.

Python decodes names, arguments and variables by the locale, so its text need not be their UTF-8. On
Windows a path is also spelt differently (see `windows_paths`), so paths have their own functions.
"""

from __future__ import annotations

import os
import stat

from nixpoly.system import IS_WINDOWS, Host

_JUNCTION = 0xA0000003  # IO_REPARSE_TAG_MOUNT_POINT


def is_windows_disk() -> bool:
    """True also for Pyodide on Node for Windows, though its own `os` takes Nix's spelling."""
    return Host.kernel == "windows"


def to_native(string: str) -> str:
    """The text under which Python reaches the bytes of a Nix string."""
    if string.isascii():
        return string
    try:
        return os.fsdecode(string.encode("latin-1"))
    except UnicodeDecodeError:  # Windows has no such names.
        return string.encode("latin-1").decode("utf-8", "surrogateescape")


def from_native(text: str) -> str:
    """The bytes behind text that Python has decoded. Text from elsewhere gives its UTF-8."""
    if text.isascii():
        return text
    try:
        return os.fsencode(text).decode("latin-1")
    except UnicodeEncodeError:
        return text.encode("utf-8", "surrogateescape").decode("latin-1")


def typed_path(string: str) -> str:
    """Nix's spelling of a path that a user or another program wrote."""
    if not is_windows_disk():
        return string
    from nixpoly.system.platform.windows_paths import from_windows

    return from_windows(string)


def shown_path(path: str) -> str:
    """The opposite of `typed_path`."""
    if not is_windows_disk():
        return path
    from nixpoly.system.platform.windows_paths import to_windows

    return to_windows(path)


def path_to_native(path: str) -> str:
    """The text under which Python reaches a path."""
    return to_native(shown_path(path) if IS_WINDOWS else path)


def path_from_native(text: str) -> str:
    return typed_path(from_native(text))


def reachable(text: str) -> str:
    """A path from the host's environment, for Python's `os`. Only Pyodide on Windows needs it."""
    return path_to_native(path_from_native(text))


def can_exist(path: str) -> bool:
    """Whether the disk could hold a file of this very name."""
    if not is_windows_disk():
        return True
    from nixpoly.system.platform.windows_paths import is_plain

    return is_plain(path)


def file_type(info: os.stat_result) -> int:
    """One of `stat.S_IF...`. A junction leads elsewhere, so the sandbox must see it as a link."""
    if is_windows_disk() and getattr(info, "st_reparse_tag", 0) == _JUNCTION:
        return stat.S_IFLNK
    return info.st_mode & 0o170000


def keeps_modes() -> bool:
    """Windows keeps no executable bit, and Git there often writes a link as a plain file."""
    return not is_windows_disk()


def is_executable(info: os.stat_result) -> bool:
    return keeps_modes() and bool(info.st_mode & stat.S_IXUSR)
