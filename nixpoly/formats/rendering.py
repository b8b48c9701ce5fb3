"""Writes a value as a document in one of the output formats."""

from __future__ import annotations

from nixpoly.runtime.values import Lazy


def render(
    value: Lazy,
    format: str,
    *,
    copy: bool = True,
    strict: bool = True,
    locations: bool = True,
    brief: bool = False,
) -> str:
    """Return a value as "nix", "source", "json", "toml", "yaml", "properties", "xml" or "raw".

    "nix" is what Nix prints, and "source" evaluates to the same data. Without `copy`, the data
    formats leave paths out of the store. Without `strict`, "nix" and XML show the value only as far
    as it has been evaluated. `locations` adds source positions to XML. With `brief`, "nix" shows a
    derivation by its path. Only the chosen format's module is imported.
    """
    if format == "raw":
        from nixpoly.runtime.operations.coerce import coerce_to_string

        return coerce_to_string(value)
    if format == "json":
        from nixpoly.formats.json.writer import to_json

        return to_json(value, copy=copy)
    if format in ("toml", "yaml"):
        from nixpoly.formats.library_writers import to_toml, to_yaml

        return (to_toml if format == "toml" else to_yaml)(value, copy=copy)
    if format == "properties":
        from nixpoly.formats.properties import to_properties

        return to_properties(value)
    if format == "xml":
        from nixpoly.formats.xml import to_xml

        return to_xml(value, strict=strict, locations=locations)
    if format == "source":
        from nixpoly.formats.nix_source import to_nix_source

        return to_nix_source(value)
    from nixpoly.formats.nix import to_nix
    from nixpoly.runtime.operations.deep import force_deep

    return to_nix(force_deep(value, brief=brief) if strict else value, brief=brief)
