"""What an operand stands for: a flake's output, or an attribute of `--file` or `--expr`.

`FLAKE#a.b` is looked for in `packages.SYSTEM`, in `legacyPackages.SYSTEM` and at the top, and
`FLAKE#.a.b` only at the top. A flake without an attribute stands for its default package.
"""

from __future__ import annotations

from nixpoly.cli.inputs import Inputs
from nixpoly.cli.nix.invocation import Invocation
from nixpoly.cli.options import UsageError
from nixpoly.cli.streams import read_input
from nixpoly.formats.attr_paths import without_outputs
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.tools.evaluating.inputs import Input, Selected
from nixpoly.tools.evaluating.selection import select

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.flakes.locked import LockedFlake
    from nixpoly.runtime.values import Value


class Installables(Inputs):
    """`names` are the installables. `root` is the file or expression, if there is one."""

    def __init__(self, options: NixOptions) -> None:
        self.names = list(options.operands)
        if options.operands_from_stdin:
            self.names += [word for word in read_input().split() if word]
        operand = options.file if options.expression is None else options.expression
        options.expressions = options.expression is not None
        super().__init__(options, [] if operand is None else [operand])
        self.root = self.roots[0] if self.roots else None

    def find(
        self, call: Invocation, name: str, defaults: list[list[str]] | None = None
    ) -> list[tuple[list[str], Value]]:
        """Return what an installable names, as a path among a flake's outputs and a value.

        The `defaults` are the paths to try if the installable has no attribute.
        """
        name = without_outputs(name)
        if self.root is not None:
            root = self.root.value(call.interpreter)
            arguments = self.query.argument_set(call.interpreter)
            return [([], select(root, _attribute(name), arguments))]
        return self._in_flake(call, name, defaults or _default_package(), only_first=True)[1]

    def one(self, call: Invocation, name: str) -> Value:
        return self.find(call, name)[0][1]

    def package_sets(
        self, call: Invocation, name: str
    ) -> tuple[Input, list[tuple[list[str], Value]]]:
        """Return all that an installable names, after the input in whose value the paths start."""
        from nixpoly.cli.nix.locks import lock_request
        from nixpoly.flakes.outputs import package_sets
        from nixpoly.tools.flakes.locks import LockedOutputs

        name = without_outputs(name)
        if self.root is not None:
            selected = Selected(self.root, self.query, _attribute(name))
            return selected, [([], selected.value(call.interpreter))]
        flake, found = self._in_flake(call, name, package_sets(), only_first=False)
        return LockedOutputs(flake, lock_request(call.options)), found

    def _in_flake(
        self, call: Invocation, name: str, defaults: list[list[str]], *, only_first: bool
    ) -> tuple[LockedFlake, list[tuple[list[str], Value]]]:
        if self.options.arguments:
            raise UsageError("'--arg' and '--argstr' are incompatible with flakes")
        from nixpoly.cli.nix.locks import lock_flake
        from nixpoly.fetch.urls import decode
        from nixpoly.flakes.outputs import candidates, find_outputs, package_sets

        reference, _, attribute = name.partition("#")
        flake = lock_flake(call, reference, configure=True)
        paths = candidates(decode(attribute), package_sets(), defaults)
        title = str(flake.root.original)
        return flake, find_outputs(flake.outputs(), paths, title, only_first=only_first)


def _attribute(name: str) -> str:
    return "" if name == "." else name


def _default_package() -> list[list[str]]:
    system = current_state().system()
    return [["packages", system, "default"], ["defaultPackage", system]]
