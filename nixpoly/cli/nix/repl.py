"""`nix repl`: nixpoly's own REPL, which starts with installables in its scope."""

from __future__ import annotations

from nixpoly.cli.nix.installables import Installables
from nixpoly.cli.nix.invocation import Invocation
from nixpoly.cli.repl.loop import run_repl

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.settings import Settings
    from nixpoly.runtime.values import Value


class _Loaded(Installables):
    def __init__(self, options: NixOptions) -> None:
        super().__init__(options)
        self._options = options
        self.operands = self.names or ["."] * (self.root is not None)

    def value(self, interpreter: Interpreter, operand: str) -> Value:
        return self.find(Invocation(self._options, interpreter), operand, [[]])[0][1]


def run(options: NixOptions, settings: Settings) -> None:
    run_repl(_Loaded(options), settings, insists=True)
