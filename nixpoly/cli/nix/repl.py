"""`nix repl`: nixpoly's own REPL, which starts with installables in its scope."""

from __future__ import annotations

from nixpoly.cli.inputs import make_interpreter
from nixpoly.cli.nix.installables import Installables
from nixpoly.cli.nix.invocation import Invocation
from nixpoly.cli.repl.loop import run_repl
from nixpoly.tools.evaluating.inputs import Input

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.settings import Settings
    from nixpoly.runtime.values import Value


class _Installable(Input):
    def __init__(self, name: str, installables: Installables, options: NixOptions) -> None:
        self.name = name
        self._installables = installables
        self._options = options

    def value(self, interpreter: Interpreter) -> Value:
        call = Invocation(self._options, interpreter)
        return self._installables.find(call, self.name, [[]])[0][1]


def run(options: NixOptions, settings: Settings) -> None:
    inputs = Installables(options)
    if options.registry or options.inputs_from:
        call = Invocation(options, make_interpreter(options, settings))
        call.run(call.extend_registry)
        settings = call.interpreter.settings
    names = inputs.names or ["."] * (inputs.root is not None)
    inputs.roots = [_Installable(name, inputs, options) for name in names]
    run_repl(inputs, settings, insists=True)
