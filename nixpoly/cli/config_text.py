"""Settings in the syntax of `nix.conf`, as `NIX_CONFIG` holds them."""

from __future__ import annotations

import os

from nixpoly.cli.options import UsageError
from nixpoly.files.user_files import read_file
from nixpoly.runtime.errors import LimitError, NixError
from nixpoly.runtime.limits.sizes import MAX_SOURCE_BYTES
from nixpoly.runtime.text import decode_source
from nixpoly.runtime.values import canonical_from
from nixpoly.system.platform.native import path_to_native, typed_path

_DEEPEST = 40


def readable_text(path: str) -> str | None:
    """Nix skips a file that it cannot read, such as one that keeps access tokens for root."""
    try:
        return decode_source(read_file(path, MAX_SOURCE_BYTES))
    except LimitError:
        raise
    except NixError:
        return None


def read_settings(text: str, name: str, folder: str, depth: int = 0) -> list[tuple[str, str]]:
    """Return the names and values, in order. Included files are looked for from `folder`."""
    found = []
    for whole in text.split("\n"):
        line = whole.partition("#")[0].replace("\t", " ").strip(" \r")
        word, _, rest = line.partition(" ")
        if word in ("include", "!include") and (rest := typed_path(rest.strip(" "))):
            path = canonical_from(folder, rest)
            if depth > _DEEPEST:
                raise UsageError(f"file '{path}' includes itself")
            if (included := readable_text(path)) is not None:
                found += read_settings(included, path, path.rpartition("/")[0], depth + 1)
            elif word == "include" and not os.path.exists(path_to_native(path)):
                raise UsageError(f"file '{path}' included from '{name}' not found")
        elif "=" in line:
            setting, _, value = line.partition("=")
            found.append((setting.strip(" "), value.strip(" ")))
        elif line:
            raise UsageError(f"syntax error in configuration line '{line}' in '{name}'")
    return found
