"""Locks the flake that a command line names, as its flags ask: `flake lock` and `flake update`."""

from __future__ import annotations

from nixpoly.cli.configuration import with_settings
from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.cli.options import UsageError
from nixpoly.flakes.locking import LockRequest
from nixpoly.flakes.outputs import parse_input, typed_request
from nixpoly.flakes.references import parse_typed
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.values import AttrSet
from nixpoly.tools.flakes import locks

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.flakes.locked import LockedFlake
    from nixpoly.runtime.settings import Settings


def lock(options: NixOptions, settings: Settings) -> None:
    settings = settings.changed(tarball_ttl=0)
    invoke(options, settings, lambda call: lock_flake(call, named_flake(options), configure=True))


def update(options: NixOptions, settings: Settings) -> None:
    for name in options.operands:
        try:
            parse_input(name)
        except NixError as error:
            hint = f"To update a specific flake, use 'nix flake update --flake {name}' instead."
            raise UsageError(f"{error._text}\n{hint}") from None
    options.updates += options.operands
    options.update_all = not options.updates
    options.operands = [options.flake or "."]
    lock(options, settings)


def named_flake(options: NixOptions) -> str:
    return options.operands[0] if options.operands else "."


def lock_flake(call: Invocation, name: str, *, configure: bool = False) -> LockedFlake:
    """Lock a flake, and write its lock file if need be. With `configure`, apply its `nixConfig`."""
    options, interpreter = call.options, call.interpreter

    def apply(config: AttrSet) -> None:
        from nixpoly.tools.flakes.nix_config import trusted_settings

        given = trusted_settings(config)
        interpreter.reconfigure(with_settings(given, interpreter.settings, options))

    request = lock_request(options)
    reference = parse_typed(name or ".", interpreter.resources.policy)
    return locks.lock_flake(reference, request, apply if configure else None)


def lock_request(options: NixOptions) -> LockRequest:
    request = typed_request(options.overrides)
    request.updates = {parse_input(name) for name in options.updates}
    request.update_all = options.update_all
    if options.reference_lock is not None:
        request.old = locks.read_other_lock_file(options.reference_lock)
    is_for_locking = options.command in ("flake lock", "flake update")
    request.writes = is_for_locking or (options.write_lock and not options.overrides)
    request.must_write = options.command == "flake lock"
    request.may_change = options.may_update_lock
    request.commits = options.commit_lock
    request.output_file = options.output_lock
    return request
