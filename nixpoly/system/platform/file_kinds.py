"""What a file's status means to Nix, which knows links and one executable bit."""

from __future__ import annotations

import os
import stat

from nixpoly.system.platform.native import is_windows_disk

_JUNCTION = 0xA0000003  # IO_REPARSE_TAG_MOUNT_POINT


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
