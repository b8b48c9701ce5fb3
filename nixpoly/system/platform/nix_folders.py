"""Where an installation of Nix keeps its configuration. These are native paths."""

from __future__ import annotations

import os


def system_folder() -> str:
    return os.environ.get("NIX_CONF_DIR") or "/etc/nix"


def user_folder() -> str:
    return _own("NIX_CONFIG_HOME", "XDG_CONFIG_HOME", "~/.config")


def data_folder() -> str:
    return _own("NIX_DATA_HOME", "XDG_DATA_HOME", "~/.local/share")


def _own(variable: str, shared_variable: str, usual: str) -> str:
    shared = os.environ.get(shared_variable) or os.path.expanduser(usual)
    return os.environ.get(variable) or os.path.join(shared, "nix")


def configuration_files() -> list[str]:
    """Each `nix.conf`, in the order in which they are read, so that the last one wins."""
    if (listed := os.environ.get("NIX_USER_CONF_FILES")) is not None:
        own = listed.split(os.pathsep)
    else:
        shared = os.environ.get("XDG_CONFIG_DIRS", "/etc/xdg").split(os.pathsep)
        folders = [user_folder(), *[os.path.join(each, "nix") for each in shared if each]]
        own = [os.path.join(folder, "nix.conf") for folder in folders]
    return [os.path.join(system_folder(), "nix.conf"), *filter(None, reversed(own))]


def channel_folders(uses_xdg: bool) -> list[tuple[str, str]]:
    """Return those of Nix's default search path entries that exist, each as a prefix and a path."""
    state = _own("NIX_STATE_HOME", "XDG_STATE_HOME", "~/.local/state")
    own = os.path.join(state, "defexpr") if uses_xdg else os.path.expanduser("~/.nix-defexpr")
    roots = (os.environ.get("NIX_STATE_DIR") or "/nix/var/nix") + "/profiles/per-user/root/channels"
    entries = [("", os.path.join(own, "channels")), ("nixpkgs=", f"{roots}/nixpkgs"), ("", roots)]
    return [(prefix, path) for prefix, path in entries if os.path.exists(path)]
