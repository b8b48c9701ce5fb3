"""Reads from a derivation's `meta` what a bill of materials says of it."""

from __future__ import annotations

from nixpoly.modules.attempts import attempt, message_of
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.checks import force_attrs, force_list, force_string
from nixpoly.runtime.values import Lazy, force
from nixpoly.tools.graph.licences import licences

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def _text(lazy: Lazy) -> str:
    return str(force_string(lazy))


def _texts(lazy: Lazy) -> list[str]:
    value = force(lazy)
    return [_text(each) for each in (value if type(value) is list else [value])]


def _possible_cpes(lazy: Lazy) -> list[str]:
    return [_text(force_attrs(each).attrs.get("cpe")) for each in force_list(lazy)]


_READERS: dict[str, Callable[[Lazy], object]] = {
    "description": _text,
    "homepage": _texts,
    "license": licences,
    "knownVulnerabilities": _texts,
    "identifiers.purl": _text,
    "identifiers.cpe": _text,
    "identifiers.possibleCPEs": _possible_cpes,
}


class Metadata:
    """`facts` has the fields on which all of `metas` agree. `gaps` says why others are missing."""

    def __init__(self, metas: list[Lazy]) -> None:
        self.facts: dict[str, Any] = {}
        self.gaps = (
            [] if metas else ["No value that was seen to make this derivation has a 'meta'."]
        )
        distinct = {id(attempt(force, meta)): meta for meta in metas}.values()
        for field in _READERS if metas else ():
            first, *others = found = [attempt(_read, meta, field) for meta in distinct]
            if error := next((each for each in found if isinstance(each, NixError)), None):
                self.gaps.append(f"'meta.{field}' cannot be read: {message_of(error)}")
            elif any(each != first for each in others):
                self.gaps.append(f"The values that share this derivation differ in 'meta.{field}'.")
                if field == "knownVulnerabilities":  # To leave one out would be the worse mistake.
                    lists: list[Any] = found
                    self.facts[field] = sorted({it for each in lists for it in each or ()})
            elif first:
                self.facts[field] = first
            elif field == "license":
                self.gaps.append("Its 'meta' has no licence.")


def _read(lazy: Lazy, field: str) -> object:
    for name in field.split("."):
        lazy = force_attrs(lazy).attrs.get(name)
        if force(lazy) is None:
            return None
    return _READERS[field](lazy) or None
