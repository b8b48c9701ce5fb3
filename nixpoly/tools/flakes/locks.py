"""Locks a flake as a request says, and writes its lock file if the request asks for that."""

from __future__ import annotations

import os

from nixpoly.files.user_files import read_file
from nixpoly.flakes.lock_file import follow, parse_lock_file
from nixpoly.flakes.locking import Locker, LockRequest
from nixpoly.flakes.references import FlakeRef, by_name, parse_typed
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import NixError, within
from nixpoly.runtime.evaluation.state import cannot_be_repeated, current_state
from nixpoly.runtime.limits.sizes import MAX_DOCUMENT_BYTES
from nixpoly.system.platform.native import path_to_native
from nixpoly.tools.evaluating.inputs import Input

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence

    from nixpoly.flakes.lock_file import Edge
    from nixpoly.flakes.locked import LockedFlake
    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.values import AttrSet, Value


def lock_flake(
    reference: FlakeRef, request: LockRequest, on_config: Callable[[AttrSet], None] | None = None
) -> LockedFlake:
    """`on_config` gets the flake's `nixConfig`, if it has one, before any input is fetched."""
    locker = Locker(request)
    flake = locker.open(reference)
    if on_config is not None and flake.file.config is not None:
        on_config(flake.file.config)
    try:
        locker.lock(flake)
        if not request.writes:
            return flake.leave_unwritten()
        if flake.is_modified() or request.output_file is not None:
            from nixpoly.flakes.writing import write_lock_file

            write_lock_file(flake, request, current_state().settings)
    except NixError as error:
        text = f"while updating the lock file of flake '{flake.root.locked}'"
        raise within(error, text) from None
    return flake


class LockedOutputs(Input):
    """The outputs of a flake as this evaluator has locked it, for another process to evaluate."""

    def __init__(self, flake: LockedFlake, request: LockRequest) -> None:
        self.name = str(flake.root.original)
        self._reference = flake.resolved
        self._request = request

    def value(self, interpreter: Interpreter) -> Value:
        locker = Locker(self._request)
        return locker.lock(locker.open(self._reference)).leave_unwritten().outputs()


def read_other_lock_file(file: str) -> dict[str, Edge]:
    """Read a file that is to stand in for a flake's own lock file. A missing one locks nothing."""
    if not current_state().settings.allow_dirty:
        raise NixError(
            "reference lock file was provided, but the `allow-dirty` setting is set to false"
        )
    if not os.path.exists(path_to_native(file)):
        cannot_be_repeated()
        return {}
    return parse_lock_file(read_file(file, MAX_DOCUMENT_BYTES), file)


def extend_registry(targets: Mapping[str, str], inputs_from: Sequence[str]) -> None:
    """Put entries before all registries: these `targets` by name, and those flakes' inputs."""
    policy = current_resources().policy
    entries = [(parse_typed(name, policy), parse_typed(to, policy)) for name, to in targets.items()]
    for text in inputs_from:
        locker = Locker(LockRequest())
        root = locker.lock(locker.open(parse_typed(text, policy))).leave_unwritten().root
        for name, edge in root.inputs.items():
            if (found := follow(root, edge)) is not None:
                entries.append((by_name(name), found.locked))
    state, pairs = current_state(), [(a.source, b.to_attrs()) for a, b in entries]
    state.reconfigure(state.settings.changed(registry_entries=pairs))
