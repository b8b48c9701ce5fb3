"""TOML documents, written by `tomli_w`."""

from __future__ import annotations

from nixpoly.formats.plain import Export
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import NixTypeError
from nixpoly.runtime.values import AttrSet, Lazy, force

_MAX_INDENTED_DEPTH = 100  # Indenting takes `tomli_w` time for the cube of the depth.


def to_toml(lazy: Lazy, *, copy: bool = True) -> str:
    """A document with the context of all its strings. The value must be a set."""
    import tomli_w

    value = force(lazy)
    export = Export("TOML", has_null=False, copy=copy)
    table = export.convert(value) if type(value) is AttrSet else None
    if not isinstance(table, dict):
        what = "a set that stands for a string" if type(value) is AttrSet else show_type(value)
        raise NixTypeError(f"cannot convert {what} to TOML; a document must be a set")
    indent = 4 if export.deepest <= _MAX_INDENTED_DEPTH else 0
    tomli_w.dump(table, export, indent=indent)  # type: ignore[arg-type]
    return export.result()
