"""Reads a derivation's attributes alike, whether they are variables or structured."""

from __future__ import annotations

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.store.derivations import Derivation


class Attributes:
    """`values` has all that the builder sees. An attribute of another type counts as empty."""

    def __init__(self, derivation: Derivation) -> None:
        self.derivation = derivation
        self.fields = derivation.fields()
        self.values: dict[str, Any] = dict(self.fields.environment)
        self.is_structured = "__json" in self.values
        if self.is_structured:
            try:
                self.values.update(json.loads(self.values.pop("__json")))
                self.values.update(self.values.pop("env", None) or {})
            except (ValueError, TypeError, RecursionError):
                self.values = {"__json": self.fields.environment["__json"]}

    @property
    def is_fixed(self) -> bool:
        path, _, digest = self.fields.outputs.get("out", ("", "", ""))
        return bool(path and digest)

    def text(self, name: str) -> str:
        value = self.values.get(name)
        return value if isinstance(value, str) else ""

    def flag(self, name: str) -> bool:
        return bool(self.values.get(name))

    def words(self, name: str) -> list[str]:
        value = self.values.get(name)
        if isinstance(value, list):
            return [item for item in value if isinstance(item, str)]
        return [word for word in self.text(name).replace("\n", " ").split(" ") if word]
