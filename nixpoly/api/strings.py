"""Nix's strings and paths as Python text, and back."""

from __future__ import annotations

import os

from nixpoly.runtime.text import from_bytes, from_host, to_bytes, to_host
from nixpoly.runtime.values import ContextString, Path, with_context


class NixString(str):
    """A string that depends on store paths. Handed back to Nix unchanged, it still does."""

    _context: frozenset[str] = frozenset()


class NixPath(str):
    """A Nix path, as its absolute name. Handed back to Nix unchanged, it is a path again."""

    __slots__ = ()


def text_for_python(value: str | Path) -> str:
    if isinstance(value, Path):
        return NixPath(path_for_python(value.text))
    if type(value) is not ContextString:
        return to_host(value)
    string = NixString(to_host(value))
    string._context = value.context
    return string


def text_for_nix(text: str | bytes | bytearray) -> str:
    """Raises ValueError, with the reason, for text that a Nix string cannot hold."""
    if not isinstance(text, str):
        string = from_bytes(bytes(text))
    else:
        try:
            string = from_host(str.__str__(text))
        except UnicodeEncodeError:
            raise ValueError("it holds a lone surrogate") from None
    if "\0" in string:
        raise ValueError("it holds a null byte")
    return with_context(string, text._context) if isinstance(text, NixString) else string


# File names follow the locale's encoding, so that Python's file functions find the same file.


def path_for_python(path: str) -> str:
    return path if path.isascii() else os.fsdecode(to_bytes(path))


def path_for_nix(path: str | bytes | os.PathLike[str] | os.PathLike[bytes]) -> str:
    return text_for_nix(os.fsencode(path))


def printable(text: str) -> str:
    """Any Python text as a byte string, for a message."""
    return from_bytes(text.encode("utf-8", "backslashreplace"))
