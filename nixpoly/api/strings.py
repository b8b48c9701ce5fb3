"""Nix's strings and paths as Python text, and back."""

from __future__ import annotations

import os

from nixpoly.runtime.evaluation.aliases import outward
from nixpoly.runtime.text import checked_string, to_host
from nixpoly.runtime.values import ContextString, Path, canonical, with_context
from nixpoly.system.platform.native import path_from_native, shown_path, to_native, typed_path


class NixString(str):
    """A string that depends on store paths. Handed back to Nix unchanged, it still does."""

    _context: frozenset[str] = frozenset()


class NixPath(str):
    """A Nix path, as its absolute name. Handed back to Nix unchanged, it is a path again."""

    __slots__ = ()


def text_for_python(value: str | Path) -> str:
    if isinstance(value, Path):
        return NixPath(path_for_python(value.text))
    value = outward(value)
    if type(value) is not ContextString:
        return to_host(value)
    string = NixString(to_host(value))
    string._context = value.context
    return string


def text_for_nix(text: str | bytes | bytearray) -> str:
    """Raises ValueError, with the reason, for text that a Nix string cannot hold."""
    string = checked_string(str.__str__(text) if isinstance(text, str) else bytes(text))
    return with_context(string, text._context) if isinstance(text, NixString) else string


def path_for_nix(path: str | bytes | os.PathLike[str] | os.PathLike[bytes]) -> str:
    """It is made absolute now, since the working folder may change before Nix reads anything.

    File names follow the locale's encoding, so that Python's file functions find the file.
    """
    name = typed_path(text_for_nix(os.fsencode(path)))
    return canonical(name if name[:1] == "/" else f"{path_from_native(os.getcwd())}/{name}")


def path_for_python(path: str) -> str:
    return to_native(shown_path(outward(path)))
