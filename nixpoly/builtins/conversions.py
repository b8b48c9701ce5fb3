"""Builtins that write and read JSON, TOML and XML. The work is done in `nixpoly.formats`."""

from __future__ import annotations

from nixpoly.builtins.registry import PlainString, builtin
from nixpoly.runtime.values import Value


@builtin("toJSON")
def write_json(value: Value) -> str:
    """Write a value as JSON, with attributes in sorted order and no spaces.

    A path is copied to the store and gives its store path. A set with `__toString` or `outPath`,
    such as a derivation, stands for that. A function is an error.

        builtins.toJSON { b = [ 1 2.0 null ]; a = true; }
        => "{\\"a\\":true,\\"b\\":[1,2.0,null]}"
    """
    from nixpoly.formats.json.writer import to_json

    return to_json(value)


@builtin("fromJSON")
def read_json(text: PlainString) -> Value:
    """Read JSON. A number is a float if it has a fraction or an exponent, and else an integer.

    For example:

        builtins.fromJSON ''{"ports": [80, 443], "load": 0.5}''
        => { load = 0.5; ports = [ 80 443 ]; }
    """
    from nixpoly.formats.json.reader import from_json

    return from_json(text)


@builtin("toTOML", extension=True)
def write_toml(attrs: Value) -> str:
    """Write a set as a TOML document. Paths and derivations are treated as by `toJSON`.

    TOML cannot hold `null` or a function, so either is an error that names its attribute path.

        builtins.toTOML { name = "web"; limits.memory = 512; }
        => "name = \\"web\\"\\n\\n[limits]\\nmemory = 512\\n"
    """
    from nixpoly.formats.library_writers import to_toml

    return to_toml(attrs)


@builtin("fromTOML", is_global=True)
def read_toml(text: PlainString) -> Value:
    """Read a TOML 1.0 document as a set.

    Dates and times need the experimental feature `parse-toml-timestamps`, and then each becomes
    `{ _type = "timestamp"; value = "..."; }`.

        fromTOML "server.port = 8080"
        => { server = { port = 8080; }; }
    """
    from nixpoly.formats.toml import from_toml

    return from_toml(text)


@builtin("toXML")
def write_xml(value: Value) -> str:
    """Write a value as an XML document, as `--xml --strict --no-location` prints it."""
    from nixpoly.formats.xml import to_xml

    return to_xml(value)
