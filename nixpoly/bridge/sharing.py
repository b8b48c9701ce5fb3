"""Shares compiled Nix functions between the contexts of one engine, through `SharedCode.java`.

A code object belongs to no context, and brings along all that GraalPy and its JIT have learnt of
it. The rest of a function travels marshalled, so no two contexts ever hold one mutable object.
"""

from __future__ import annotations

import marshal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.compiler.loading.program import Compiled


class EngineCode:
    def __init__(self, fetch: Any, publish: Any) -> None:
        self._fetch = fetch
        self._publish = publish

    def fetch(self, key: str) -> dict[str, Compiled]:
        return {name: (code, *marshal.loads(rest)) for name, code, rest in self._fetch(key)}

    def publish(self, key: str, name: str, unit: Compiled, is_library: bool) -> None:
        self._publish(key, name, (name, unit[0], marshal.dumps(unit[1:])), is_library)
