"""Builtins that write and read JSON, TOML and XML. The work is done in `nixpoly.formats`."""

from __future__ import annotations

from nixpoly.builtins.registry import PlainString, builtin
from nixpoly.runtime.values import Value


@builtin("toJSON")
def to_json(value: Value) -> str:
    """Write a value as JSON, with attributes in sorted order and no spaces.

    A path is copied to the store and gives its store path. A set with `__toString` or `outPath`,
    such as a derivation, stands for that. A function is an error.

        builtins.toJSON { b = [ 1 2.0 null ]; a = true; }
        => "{\\"a\\":true,\\"b\\":[1,2.0,null]}"
    """
    from nixpoly.formats import json

    return json.to_json(value)


@builtin("fromJSON")
def from_json(text: PlainString) -> Value:
    """Read JSON. A number is a float if it has a fraction or an exponent, and else an integer.

    ```
    builtins.fromJSON ''{"ports": [80, 443], "load": 0.5}''
    => { load = 0.5; ports = [ 80 443 ]; }
    ```
    """
    from nixpoly.formats import json

    return json.from_json(text)


@builtin("toTOML", extension=True)
def to_toml(attrs: Value) -> str:
    """Write a set as a TOML document. Paths and derivations are treated as by `toJSON`.

    TOML cannot hold `null` or a function, so either is an error that names its attribute path.

        builtins.toTOML { name = "web"; limits.memory = 512; }
        => "name = \\"web\\"\\n\\n[limits]\\nmemory = 512\\n"
    """
    from nixpoly.formats import toml

    return toml.to_toml(attrs)


@builtin("fromTOML", is_global=True)
def from_toml(text: PlainString) -> Value:
    """Read a TOML 1.0 document as a set.

    Dates and times need the experimental feature `parse-toml-timestamps`, and then each becomes
    `{ _type = "timestamp"; value = "..."; }`.

        fromTOML "server.port = 8080"
        => { server = { port = 8080; }; }
    """
    from nixpoly.formats import toml

    return toml.from_toml(text)


@builtin("toXML")
def to_xml(value: Value) -> str:
    """Write a value as an XML document, as `--xml --strict --no-location` prints it."""
    from nixpoly.formats import xml

    return xml.to_xml(value)
