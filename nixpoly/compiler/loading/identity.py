"""Tells this nixpoly and runtime from any other, since compiled code suits only its maker."""

from __future__ import annotations

import os
import sys

import nixpoly
from nixpoly.system import RUNTIME, runtime_version
from nixpoly.system.caches.checksums import checksum, checksum_of

# These folders hold all that compiled code depends on.
_CODE_FOLDERS = ("syntax", "builtins", "runtime", "compiler")

_known: dict[str, str] = {}


def code_key(text: str, options: str, origin: str = "") -> str:
    """Return a key for what a source's text compiles to, under the options with that key."""
    return checksum(f"{origin} {options}\0{text}".encode("latin-1")).hex()


def this_installation() -> str:
    """Return a key for this copy of nixpoly. It is quick to compute, and may raise `OSError`."""
    if "installation" not in _known:
        found = _from_archive() or [_stamp(file) for file in _code_files(_CODE_FOLDERS)]
        _known["installation"] = checksum_of((_runtime(), found)).hex()
    return _known["installation"]


def whole_installation() -> str:
    """Do the same for every file of nixpoly, since any of them may decide a result."""
    if "whole" not in _known:
        found = _from_archive() or _stamps_below(nixpoly.__path__[0])
        _known["whole"] = checksum_of((_runtime(), found)).hex()
    return _known["whole"]


def _stamps_below(folder: str) -> list[object]:
    with os.scandir(folder) as entries:
        files = sorted(entries, key=lambda entry: entry.name)
    return [
        _stamps_below(each.path) if each.is_dir() else _stamp(each)
        for each in files
        if each.name != "__pycache__"
    ]


def this_release() -> str:
    """Return a key that all copies of this code share, the jar too. It may raise `OSError`."""
    if "release" not in _known:
        _known["release"] = f"{_runtime()} {_from_archive() or hash_of_code()}"
    return _known["release"]


def hash_of_code() -> str:
    from nixpoly import generated

    # ANTLR's own output starts with a capital, and is not installed.
    tables = [file for file in _code_files(generated.__path__) if not file.name[0].isupper()]
    contents = []
    for file in _code_files(_CODE_FOLDERS) + tables:
        with open(file, "rb", buffering=0) as stream:
            contents.append(stream.read())
    return checksum(b"\0".join(contents)).hex()


def _from_archive() -> str | None:
    """The jar and the npm package have no files to look at, and carry their `hash_of_code`."""
    return getattr(nixpoly, "_BUILD", None)


def _runtime() -> str:
    bytecode = sys.modules["_frozen_importlib_external"].MAGIC_NUMBER.hex()
    return f"nixpoly {nixpoly.__version__} {RUNTIME} {runtime_version()} {bytecode}"


def _code_files(folders: tuple[str, ...] | list[str]) -> list[os.DirEntry[str]]:
    files = []
    for folder in folders:
        with os.scandir(os.path.join(nixpoly.__path__[0], folder)) as entries:
            found = sorted(entries, key=lambda entry: entry.name)
        files += [each for each in found if each.name.endswith(".py")]
        below = [each.path for each in found if each.is_dir() and each.name != "__pycache__"]
        files += _code_files(below)
    return files


def _stamp(file: os.DirEntry[str]) -> tuple[str, int, int]:
    status = file.stat()
    return file.name, status.st_size, status.st_mtime_ns
