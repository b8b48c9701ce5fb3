"""Looks up a flake's name, such as `nixpkgs`, in the user's and the system's Nix registry."""

from __future__ import annotations

from nixpoly.fetch import inputs
from nixpoly.fetch.documents import MALFORMED, MAX_DOCUMENT_BYTES, parse_document
from nixpoly.files.filesystem import FileSystem
from nixpoly.files.policy import absolute
from nixpoly.flakes import references
from nixpoly.flakes.references import FlakeRef
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import EvalError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.fetch.inputs import Input
    from nixpoly.files.policy import Policy

_MAX_STEPS = 100


def resolve(reference: FlakeRef, policy: Policy) -> FlakeRef:
    """A reference that can be fetched. Under any sandbox, no registry is read."""
    if reference.source["type"] != "indirect":
        return reference
    entries = [] if policy.guards_files else _entries(policy)
    for _ in range(_MAX_STEPS):
        if reference.source["type"] != "indirect":
            return reference
        reference = _step(reference, entries)
    raise EvalError(f"cycle detected in flake registry for '{reference}'")


def _step(reference: FlakeRef, entries: list[tuple[Input, FlakeRef, bool]]) -> FlakeRef:
    wanted = reference.source
    version: Input = {name: wanted[name] for name in ("ref", "rev") if name in wanted}
    for name, target, exact in entries:
        source = dict(target.source)
        if name != wanted:
            if exact or {**name, **version} != wanted or "ref" in name or "rev" in name:
                continue
            if source["type"] in inputs.FORGES:
                source.pop("ref" if "rev" in version else "rev", None)
            source.update(version)
        return FlakeRef(inputs.checked(source), target.folder or reference.folder)
    raise EvalError(f"cannot find flake '{reference}' in the flake registries")


def _entries(policy: Policy) -> list[tuple[Input, FlakeRef, bool]]:
    files = FileSystem(policy)
    own = policy.get_env("XDG_CONFIG_HOME") or policy.get_env("HOME") + "/.config"
    entries = []
    for folder in (f"{own}/nix", policy.get_env("NIX_CONF_DIR") or "/etc/nix"):
        path = files.resolve(absolute(f"{folder}/registry.json"))
        if files.kind(path) is None:
            continue
        try:
            for entry in parse_document(files.text(path, MAX_DOCUMENT_BYTES), path)["flakes"] or ():
                target = references.from_attrs(entry["to"])
                entries.append((inputs.checked(entry["from"]), target, bool(entry.get("exact"))))
        except (*MALFORMED, EvalError):
            warn(f"cannot parse flake registry '{path}'")
    return entries
