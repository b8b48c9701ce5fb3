"""The text of one Python function under construction.

The code is flat, with one step that can fail on each line, so that a line number names a Nix
expression: each line has a site (see `runtime.tracing`).
"""

from __future__ import annotations

from nixpoly.compiler.emit.operands import Operand
from nixpoly.runtime.tracing import NOWHERE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, TypeAlias

    from nixpoly.runtime.tracing import Context, Site

    Recipe: TypeAlias = tuple[Any, ...]  # It says how to make a global (see `loading.namespace`).


class Lines:
    suffix = ""  # It sets the globals of a fragment apart from the others (see `tables`).

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.sites: list[Site] = []
        self.globals: dict[str, Recipe] = {}
        self.indent = 1
        self.context: Context = None
        self._temporaries = 0

    def write(self, text: str, site: Site | None = None) -> None:
        self.lines.append("    " * self.indent + text)
        self.sites.append(site or (NOWHERE, self.context))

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
        self.write(
            f"{target} = {operand.code}" if target else f"return {operand.code}", operand.site
        )

    def need(self, name: str, *recipe: Any) -> str:
        """Ask the loader for a global."""
        name += self.suffix
        self.globals[name] = recipe
        return name

    def insert(self, at: int, lines: list[tuple[str, Site | None]]) -> None:
        self.lines[at:at] = [text for text, _ in lines]
        self.sites[at:at] = [site or (NOWHERE, None) for _, site in lines]

    def before_returns(self, statement: str) -> None:
        """Run a statement at each `return` so far, after its result has been computed."""
        lines = self.lines
        for index, line in enumerate(lines):
            code = line.lstrip()
            if code.startswith("return "):
                start, _, result = line.partition("return ")
                if result.isidentifier():
                    lines[index] = f"{start}{statement}; return {result}"
                else:
                    lines[index] = f"{start}result = {result}; {statement}; return result"

    def indent_from(self, start: int, levels: int = 1) -> None:
        self.lines[start:] = ["    " * levels + line for line in self.lines[start:]]
