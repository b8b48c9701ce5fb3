"""`Evaluator.eval_flake` and `Evaluator.lock_flake`, and the changes that the latter returns."""

from __future__ import annotations

import os
from dataclasses import dataclass

from nixpoly.api.callbacks import enter
from nixpoly.api.option_checks import words
from nixpoly.api.strings import path_for_nix, text_for_nix
from nixpoly.files.policy import Policy
from nixpoly.flakes.lock_changes import changes
from nixpoly.flakes.lock_file import Lock, show_route
from nixpoly.flakes.locking import LockRequest
from nixpoly.flakes.outputs import kept_flake, output_at, parse_input
from nixpoly.flakes.references import FlakeRef, at_path, parse_typed
from nixpoly.formats.attr_paths import without_outputs
from nixpoly.runtime.operations.checks import force_attrs
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import to_host
from nixpoly.tools.flakes.locks import lock_flake

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Mapping

    from nixpoly.api.option_checks import AnyPath
    from nixpoly.flakes.lock_file import Edge
    from nixpoly.flakes.locked import LockedFlake
    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.values import Value


@dataclass(frozen=True)
class LockChange:
    """One input whose entry in a lock file has changed.

    `input` is its name, or for an input of an input a path such as "utils/systems". `old` and
    `new` are each a locked flake reference, or "follows " and another input, or None if the input
    was added or removed.
    """

    input: str
    old: str | None
    new: str | None


class _Named:
    """A flake reference as the host gave it: text as on the command line, or a path object."""

    def __init__(self, reference: AnyPath) -> None:
        self._is_path = isinstance(reference, os.PathLike)
        if isinstance(reference, str):
            self._text, _, self.attribute = without_outputs(text_for_nix(reference)).partition("#")
        elif self._is_path:
            self._text, self.attribute = path_for_nix(reference), ""
        else:
            raise TypeError(f"a flake reference is a string or a path, not {reference!r}")
        self.key = (self._text, self._is_path, os.stat(".").st_ino)  # It may be relative.

    def fetched(self, interpreter: Interpreter, *, search: bool = True) -> FlakeRef:
        """Parse it, and fetch it if it is local. The host's own choice needs no permission."""
        parse = at_path if self._is_path else parse_typed
        reference = parse(self._text or ".", Policy(Settings(trusted=True)), search=search)
        interpreter.resources.fetcher.tree_for_host(reference.source)
        return reference


def flake_outputs(
    reference: AnyPath, override_inputs: Mapping[str, AnyPath]
) -> Callable[[Interpreter], Value]:
    """Check the arguments, and return what evaluates the flake inside an interpreter."""
    flake = _Named(reference)
    names = words("override_inputs", override_inputs)
    overrides = dict(zip(names, map(_Named, override_inputs.values()), strict=True))
    key = (flake.key, *[(name, override.key) for name, override in overrides.items()])

    def lock(interpreter: Interpreter) -> LockedFlake:
        request = LockRequest()
        for name, override in overrides.items():
            request.overrides[parse_input(name)] = override.fetched(interpreter, search=False)
        return lock_flake(flake.fetched(interpreter), request)

    def evaluate(interpreter: Interpreter) -> Value:
        locked, value = kept_flake(key, lambda: lock(interpreter))
        outputs = force_attrs(value.attrs["outputs"])
        return output_at(outputs, flake.attribute, str(locked.root.original))

    return evaluate


def write_lock(
    interpreter: Interpreter, reference: AnyPath, update: Iterable[str] | bool
) -> list[LockChange]:
    flake = _Named(reference)
    if flake.attribute:
        raise ValueError(f"a flake is locked as a whole, so {reference!r} can have no attribute")
    names = [] if isinstance(update, bool) else words("update", update)

    def lock() -> list[LockChange]:
        request = LockRequest()
        request.writes = request.must_write = True
        request.update_all = update is True
        request.updates = {parse_input(name) for name in names}
        # Inputs are to be locked as they are now, and later calls are to see the new lock file.
        fetcher = interpreter.resources.fetcher
        try:
            fetcher.forget_all()
            with interpreter.adjusted(tarball_ttl=0):
                locked = lock_flake(flake.fetched(interpreter), request)
        finally:
            fetcher.forget_all()
        return [
            LockChange(to_host(show_route(route)), _described(old), _described(new))
            for route, old, new in changes(locked.old, locked.root.inputs)
        ]

    return enter(interpreter, lock)


def _described(edge: Edge | None) -> str | None:
    if edge is None:
        return None
    return to_host(str(edge.locked) if isinstance(edge, Lock) else f"follows {show_route(edge)}")
