"""Reads a derivation's attributes alike, whether they are variables or structured."""

from __future__ import annotations

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.store.derivations import Derivation


class Attributes:
    """A missing attribute, or one of an unexpected type, counts as empty."""

    def __init__(self, derivation: Derivation) -> None:
        self.fields = derivation.fields()
        self._values: dict[str, object] = dict(self.fields.environment)
        try:
            self._values.update(json.loads(self.fields.environment.get("__json", "{}")))
        except (ValueError, TypeError, RecursionError):
            self._values.clear()

    def text(self, name: str) -> str:
        value = self._values.get(name)
        return value if isinstance(value, str) else ""

    def flag(self, name: str) -> bool:
        return bool(self._values.get(name))

    def words(self, name: str) -> list[str]:
        value = self._values.get(name)
        if isinstance(value, list):
            return [item for item in value if isinstance(item, str)]
        return self.text(name).split()
