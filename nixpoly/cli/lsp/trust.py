"""Tells whether a setting that an editor has sent may have come from the workspace's own files.

Editors merge such files into the configuration that they send, and do not say what came from where.
So the server looks at the files itself. It runs none of them, and takes no setting from them.
"""

from __future__ import annotations

import os
import re
import shutil
from pathlib import Path

from nixpoly.system.platform.native import path_to_native

_SETTINGS_FILES = (
    ".vscode/settings.json",
    ".vscode/*.code-workspace",
    "*.code-workspace",
    ".devcontainer.json",
    ".devcontainer/devcontainer.json",
    ".dir-locals*.el",
    ".zed/settings.json",
    ".helix/languages.toml",
    ".neoconf.json",
    ".nlsp-settings/*",
    ".vim/coc-settings.json",
    ".vim-lsp-settings/settings.json",
    ".kateproject",
    "*.sublime-project",
)
_ESCAPE = re.compile(rb"\\[0-9uUxN\s]")  # With one of these, any name can be spelt unseen.
_LARGEST_FILE = 1 << 20


def source_in_workspace(name: str, value: object, folders: list[str]) -> str | None:
    """Return a file of the workspace that may have given a setting, or that it would run."""
    roots = [Path(path_to_native(each)) for each in folders]
    if name == "formatter" and isinstance(value, list):
        words = [os.path.expanduser(str(each)) for each in value if "\0" not in str(each)]
        for path in [*filter(None, map(shutil.which, words[:1])), *words]:
            if _is_in_workspace(path, roots):
                return path
    home = Path(os.path.expanduser("~")).resolve()
    around = {each for root in roots for each in (root, *root.parents)} - {home, *home.parents}
    for folder in sorted(around):
        for file in [each for pattern in _SETTINGS_FILES for each in folder.glob(pattern)]:
            if _may_name(file, name):
                return str(file)
    return None


def _is_in_workspace(path: str, roots: list[Path]) -> bool:
    """A formatter runs in an empty folder, so a relative path leads nowhere."""
    names = Path(os.path.normpath(path)), Path(os.path.realpath(path))
    return os.path.isabs(path) and any(n.is_relative_to(root) for n in names for root in roots)


def _may_name(file: Path, name: str) -> bool:
    try:
        if not file.is_file():
            return False
        with file.open("rb") as stream:
            data = stream.read(_LARGEST_FILE)
    except OSError:
        return True
    text = data.replace(b"\0", b"")  # It may be in UTF-16.
    is_named = re.search(rb"\b%b\b" % name.encode(), text.replace(b"\\", b""))
    return len(data) == _LARGEST_FILE or bool(is_named or _ESCAPE.search(text))
