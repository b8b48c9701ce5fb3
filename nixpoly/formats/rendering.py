"""Writes a value as a document in one of the output formats."""

from __future__ import annotations

from nixpoly.runtime.values import Value


def render(
    value: Value, format: str, *, strict: bool = True, locations: bool = True, brief: bool = False
) -> str:
    """Return a value as "nix", "json", "toml", "yaml", "xml" or "raw" text.

    All formats but the last end in a newline. Without `strict`, Nix syntax and XML show the value
    only as far as it has been evaluated. `locations` adds source positions to XML. With `brief`,
    Nix syntax shows a derivation by its path.
    """
    if format == "raw":
        from nixpoly.runtime.operations.coerce import coerce_to_string

        return coerce_to_string(value)
    if format == "json":
        from nixpoly.formats.json.writer import to_json

        return to_json(value) + "\n"
    if format == "toml":
        from nixpoly.formats.library_writers import to_toml

        return to_toml(value)
    if format == "yaml":
        from nixpoly.formats.library_writers import to_yaml

        return to_yaml(value)
    if format == "xml":
        from nixpoly.formats.xml import to_xml

        return to_xml(value, strict=strict, locations=locations)
    from nixpoly.formats.nix import to_nix
    from nixpoly.runtime.operations.deep import force_deep

    return to_nix(force_deep(value, brief=brief) if strict else value, brief=brief) + "\n"
