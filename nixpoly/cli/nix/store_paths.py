"""The store paths that the operands of a command stand for."""

from __future__ import annotations

from nixpoly.files.filesystem import split_store_path
from nixpoly.files.policy import absolute, disk_link, follow_links
from nixpoly.runtime.diagnostics.describe import show_type, show_value
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.values import Path, context_of, is_derivation
from nixpoly.store.paths import is_store_path
from nixpoly.tools.evaluating.derivations import derivation_behind, derivation_path, derivations_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.installables import Installables
    from nixpoly.cli.nix.invocation import Invocation


def derivation_paths(call: Invocation, installables: Installables, name: str) -> list[str]:
    """Return the derivations that an operand names, or that make the outputs which it names."""
    paths = []
    for path, _ in _named(call, installables, name):
        if not path.endswith(".drv"):
            if (maker := call.interpreter.resources.store.maker(path)) is None:
                raise NixError(f"'{path}' does not have a known deriver")
            path = maker.path
        paths.append(path)
    return paths


def store_paths(call: Invocation, installables: Installables, name: str) -> list[str]:
    """Without `--derivation`, an operand must be no output, since only a build knows of those."""
    if call.options.derivation:
        return derivation_paths(call, installables, name)
    named, store = _named(call, installables, name), call.interpreter.resources.store
    if any(means_output or store.maker(path) for path, means_output in named):
        raise NixError(
            f"'{name}' is the output of a derivation, and nixpoly never builds. "
            "Add '--derivation' to ask about the derivation itself."
        )
    return [path for path, _ in named]


def _named(call: Invocation, installables: Installables, name: str) -> list[tuple[str, bool]]:
    """Each path comes with whether it is a derivation that stands for its outputs."""
    if installables.root is None and "/" in name and "#" not in name:
        path, caret, _ = name.partition("^")
        owner = split_store_path(follow_links(absolute(path), disk_link))[0]
        if is_store_path(owner):
            return [(owner, bool(caret))]
    value = installables.one(call, name)
    if (behind := derivation_behind(value)) is not None:
        return [(behind, value != behind)]
    if type(value) is Path or (isinstance(value, str) and context_of(value) == {value}):
        return [(str(coerce_to_string(value)), False)]
    if installables.root is None and not is_derivation(value):
        raise NixError(
            f"expected flake output attribute '{name}' to be a derivation "
            f"but found {show_type(value)}: {show_value(value)}"
        )
    found = derivations_in(value, installables.query.argument_set(call.interpreter))
    return [(derivation_path(each), True) for each in found]
