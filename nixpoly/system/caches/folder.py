"""Where nixpoly keeps its caches."""

from __future__ import annotations

import os

from nixpoly.system import Host
from nixpoly.system.platform.native import reachable


def cache_folder(name: str) -> str:
    """A subfolder of the user's cache, as a host path, made if need be.

    Raises `OSError` if it cannot be made, or if another user could write to it: what is found
    there is trusted.
    """
    root = os.environ.get("NIXPOLY_CACHE_DIR") or os.path.join(_user_cache(), "nixpoly")
    folder = os.path.abspath(os.path.join(reachable(root), name))
    if not os.path.isdir(folder):
        os.makedirs(os.path.dirname(folder), 0o700, exist_ok=True)
        os.makedirs(folder, 0o700, exist_ok=True)
    status = os.stat(folder)
    if hasattr(os, "getuid") and (status.st_uid != os.getuid() or status.st_mode & 0o022):
        raise PermissionError(f"the cache folder '{folder}' is not private")
    return folder


def _user_cache() -> str:
    if named := os.environ.get("XDG_CACHE_HOME"):
        return named
    if Host.kernel == "windows":
        return os.environ.get("LOCALAPPDATA") or os.path.expanduser("~/AppData/Local")
    return os.path.expanduser("~/Library/Caches" if Host.kernel == "darwin" else "~/.cache")
