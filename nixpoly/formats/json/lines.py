"""Writes Python data as one line of JSON, for programs that read a stream of records."""

from __future__ import annotations

from nixpoly.runtime.text import from_host


def json_line(data: object) -> str:
    """Return a byte string that ends in a newline. The text in `data` is Python's own."""
    import json

    return from_host(json.dumps(data, ensure_ascii=False, separators=(",", ":"))) + "\n"
