"""The text of one Python function under construction.

The code is flat, with one step that can fail on each line, so that a line number names a Nix
expression: each line has a site (see `runtime.tracing`).
"""

from __future__ import annotations

from nixpoly.compiler.emit.operands import Operand
from nixpoly.compiler.roles import WHOLE, name_in
from nixpoly.runtime.tracing import NOWHERE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    from nixpoly.runtime.tracing import Context, Site

    Recipe: TypeAlias = tuple[Any, ...]  # It says how to make a global (see `loading.namespace`).
    # Its level of indentation, its text, its site, and whether the text is a value to return.
    Line: TypeAlias = tuple[int, str, Site, bool]


class Lines:
    fragment = WHOLE  # See `tables`.
    before_return = ""  # This statement runs at each `return`, once the result has been computed.

    def __init__(self) -> None:
        self.lines: list[Line] = []
        self.globals: dict[str, Recipe] = {}
        self.indent = 1
        self.context: Context = None
        self._temporaries = 0

    def write(self, text: str, site: Site | None = None) -> None:
        self.lines.append((self.indent, text, site or (NOWHERE, self.context), False))

    def site(self, offset: int) -> Site:
        return (offset, self.context)

    def site_in(self, text: str, offset: int, own: int = NOWHERE) -> Site:
        """Return a site inside one more context. Errors that need a position take `own`."""
        return (own, (text, offset, self.context))

    def temporary(self) -> str:
        self._temporaries += 1
        return f"t{self._temporaries}"

    def hold(self, operand: Operand, name: str | None = None) -> Operand:
        """Assign an operand to a local unless it is an atom already, and return the atom."""
        if operand.is_atom:
            return operand
        name = name or self.temporary()
        self.write(f"{name} = {operand.code}", operand.site)
        return operand.named(name)

    def give(self, operand: Operand, target: str | None) -> None:
        if target:
            self.write(f"{target} = {operand.code}", operand.site)
        else:
            site = operand.site or (NOWHERE, self.context)
            self.lines.append((self.indent, operand.code, site, True))

    def need(self, name: str, *recipe: Any) -> str:
        """Ask the loader for a global."""
        name = name_in(self.fragment, name)
        self.globals[name] = recipe
        return name

    def insert(self, at: int, level: int, text: str, site: Site | None = None) -> None:
        self.lines.insert(at, (level, text, site or (NOWHERE, None), False))

    def indent_from(self, start: int, levels: int = 1) -> None:
        self.lines[start:] = [
            (level + levels, text, site, is_result)
            for level, text, site, is_result in self.lines[start:]
        ]

    def text(self) -> str:
        return "".join(
            [
                f"{'    ' * level}{self._returning(text) if is_result else text}\n"
                for level, text, _, is_result in self.lines
            ]
        )

    def _returning(self, result: str) -> str:
        if not self.before_return:
            return f"return {result}"
        return f"result = {result}; {self.before_return}; return result"
