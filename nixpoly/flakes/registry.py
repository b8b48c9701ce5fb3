"""Looks up a flake's name, such as `nixpkgs`, in the user's, system's and global registry."""

from __future__ import annotations

from nixpoly.fetch import inputs
from nixpoly.fetch.documents import MALFORMED, parse_document
from nixpoly.fetch.fetcher import reporting_failures
from nixpoly.fetch.requests import Request
from nixpoly.files.filesystem import FileSystem
from nixpoly.files.policy import Policy, absolute
from nixpoly.flakes import references
from nixpoly.flakes.references import FlakeRef
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.sizes import MAX_DOCUMENT_BYTES
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.target.catching import caught
from nixpoly.system.platform.native import path_from_native, typed_path
from nixpoly.system.platform.nix_folders import system_folder, user_folder

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import TypeAlias

    from nixpoly.fetch.fetcher import Fetcher
    from nixpoly.fetch.inputs import Input

    Entry: TypeAlias = tuple[Input, FlakeRef, bool]  # A name, its target, and whether it is exact.

_MAX_STEPS = 100
_VERSION = 2


def resolve(
    reference: FlakeRef, fetcher: Fetcher, *, use: bool, is_input: bool = False
) -> FlakeRef:
    """A reference that can be fetched. No registry is read without `use`, or in a sandbox.

    A flake's input is looked up in the global registry, so that it means the same to everybody.
    """
    use = use and fetcher.downloads.settings.use_registries and not fetcher.policy.guards_uris
    for _ in range(_MAX_STEPS):
        if reference.source["type"] != "indirect":
            return reference
        reference = _step(reference, _entries(fetcher, is_input) if use else iter(()))
    raise EvalError(f"cycle detected in flake registry for '{reference}'")


def names(fetcher: Fetcher) -> list[str]:
    """Those that can be looked up."""
    return [str(FlakeRef(name)).removeprefix("flake:") for name, _, _ in _entries(fetcher, False)]


def _step(reference: FlakeRef, entries: Iterator[Entry]) -> FlakeRef:
    wanted = {**reference.source, **reference.pins}
    pinned = {"narHash": wanted.pop("narHash")} if "narHash" in wanted else {}
    version: Input = {name: wanted[name] for name in ("ref", "rev") if name in wanted}
    for name, target, exact in entries:
        source = dict(target.source)
        if name != wanted:
            if exact or {**name, **version} != wanted or "ref" in name or "rev" in name:
                continue
            if source["type"] in inputs.FORGES:
                source.pop("ref" if "rev" in version else "rev", None)
            elif source["type"] not in ("git", "indirect"):
                named = "/".join(version.values())
                raise EvalError(f"don't know how to apply '{named}' to '{target}'")
            source.update(version)
        if inputs.is_relative(source):
            raise EvalError(
                f"cannot use '{target}' for '{reference}' because it is a relative path"
            )
        return FlakeRef(inputs.checked({**source, **pinned}), target.folder or reference.folder)
    raise EvalError(f"cannot find flake '{reference}' in the flake registries")


def _entries(fetcher: Fetcher, is_input: bool) -> Iterator[Entry]:
    """Each registry is read only if those before it lack the name."""
    for name, target in fetcher.downloads.settings.registry_entries:
        yield dict(name), references.from_attrs(dict(target)), False
    folders = (user_folder(), system_folder())
    local = [absolute(path_from_native(f"{folder}/registry.json")) for folder in folders]
    shared = [fetcher.downloads.settings.flake_registry]
    fallback = [] if fetcher.policy.pure else local  # For an input that Nix would not find.
    places = shared + fallback if is_input else local + shared
    for place in filter(None, places):
        try:
            yield from _parse(_read(place, fetcher), place)
        except MALFORMED:
            warn(f"cannot parse flake registry '{place}'")
        except EvalError:
            warn(f"cannot read flake registry '{place}': {caught()._text}")


def _read(place: str, fetcher: Fetcher) -> str | None:
    if typed_path(place).startswith("/"):
        files = FileSystem(Policy(Settings(trusted=True)))  # Also for pure evaluation.
        path = files.resolve(absolute(place))
        return files.kind(path) and files.text(path, MAX_DOCUMENT_BYTES)
    with reporting_failures():
        return fetcher.downloads.text(Request(place))


def _parse(text: str | None, place: str) -> Iterator[Entry]:
    """As in Nix, the entries before a bad one still count."""
    if text is None:
        return
    document = parse_document(text, place)
    if (version := document.get("version", 0)) != _VERSION:
        raise EvalError(f"it has unsupported version {version}")
    for each in document.get("flakes") or ():
        # `nix registry pin` marks its target as final, which only saves Nix some checks.
        name, target = [
            {key: value for key, value in each[side].items() if key != "__final"}
            for side in ("from", "to")
        ]
        yield inputs.checked(name), references.from_attrs(target), bool(each.get("exact"))
