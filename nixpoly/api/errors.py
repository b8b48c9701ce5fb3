"""The error that only the Python API raises."""

from __future__ import annotations

from nixpoly.runtime.errors import NixTypeError


class ValidationError(NixTypeError):
    """A value does not fit the type given as `into`. `path` leads to it, by names and indexes."""

    kind = "validation"
    path: tuple[str | int, ...] = ()
