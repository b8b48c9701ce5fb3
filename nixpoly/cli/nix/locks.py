"""Locks the flake that a command line names, as its flags ask: `flake lock` and `flake update`."""

from __future__ import annotations

import os

from nixpoly.cli.nix.invocation import Invocation, invoke
from nixpoly.cli.options import UsageError
from nixpoly.fetch.sizes import MAX_DOCUMENT_BYTES
from nixpoly.files.user_files import read_file
from nixpoly.flakes.lock_file import follow, parse_lock_file
from nixpoly.flakes.locking import Locker, LockRequest
from nixpoly.flakes.outputs import parse_input, typed_request
from nixpoly.flakes.references import FlakeRef, by_name, parse_typed
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import NixError, within
from nixpoly.system.native import path_to_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.cli.nix.commands import NixOptions
    from nixpoly.flakes.locked import LockedFlake
    from nixpoly.runtime.settings import Settings


def lock(options: NixOptions, settings: Settings) -> None:
    settings.tarball_ttl = 0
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
    """Also writes its lock file, if need be. With `configure`, its `nixConfig` counts."""
    options = call.options
    extend_registry(call)
    locker = Locker(_request(call))
    flake = locker.open(parse_typed(name or ".", current_resources().policy))
    if configure and flake.file.config is not None:
        from nixpoly.tools.flakes.nix_config import apply_flake_config

        apply_flake_config(flake.file.config, call.interpreter, options)
    is_its_purpose = options.command in ("flake lock", "flake update")
    try:
        locker.lock(flake)
        if not (is_its_purpose or (options.write_lock and not options.overrides)):
            return flake.leave_unwritten()
        if flake.is_modified() or options.output_lock is not None:
            from nixpoly.flakes.writing import write_lock_file

            write_lock_file(flake, options, call.interpreter.settings)
    except NixError as error:
        text = f"while updating the lock file of flake '{flake.root.locked}'"
        raise within(error, text) from None
    return flake


def _request(call: Invocation) -> LockRequest:
    options = call.options
    request = typed_request(options.overrides)
    request.updates = {parse_input(name) for name in options.updates}
    request.update_all = options.update_all
    if (file := options.reference_lock) is not None:
        if not call.interpreter.settings.allow_dirty:
            raise NixError(
                "reference lock file was provided, but the `allow-dirty` setting is set to false"
            )
        exists = os.path.exists(path_to_native(file))
        request.old = parse_lock_file(read_file(file, MAX_DOCUMENT_BYTES), file) if exists else {}
    return request


def extend_registry(call: Invocation) -> None:
    """Carry out `--override-flake` and `--inputs-from`."""
    policy = current_resources().policy
    entries: list[tuple[FlakeRef, FlakeRef]] = [
        (parse_typed(name, policy), parse_typed(target, policy))
        for name, target in call.options.registry.items()
    ]
    for text in call.options.inputs_from:
        locker = Locker(LockRequest())
        root = locker.lock(locker.open(parse_typed(text, policy))).leave_unwritten().root
        for name, edge in root.inputs.items():
            if (found := follow(root, edge)) is not None:
                entries.append((by_name(name), found.locked))
    call.interpreter.settings.registry_entries = [(a.source, b.to_attrs()) for a, b in entries]
