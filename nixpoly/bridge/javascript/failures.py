"""Errors on their way to JavaScript, and from its callbacks."""

from __future__ import annotations

from nixpoly.bridge.javascript.host_values import HostThing
from nixpoly.runtime.errors import Frame, NixError, internal_error
from nixpoly.runtime.evaluation.boundary import as_nix_error
from nixpoly.runtime.text import printable


class UsageError(NixError):
    """An option or an argument is wrong."""

    kind = "usage"


class CallbackError(NixError):
    """JavaScript code threw something that is no Nix error."""

    kind = "callback"


def from_callback(kind: str, message: str, thrown: HostThing) -> NixError:
    """Its class follows `kind`, so that `tryEval` catches what it would have."""
    error = (_class_of(kind, NixError) or CallbackError)(printable(message), at_site=True)
    error.__dict__.update(_finished=True, thrown=thrown)
    return error


def _class_of(kind: str, root: type[NixError]) -> type[NixError] | None:
    if root.kind == kind:
        return root
    return next(filter(None, [_class_of(kind, each) for each in root.__subclasses__()]), None)


def describe(error: BaseException) -> dict[str, object]:
    """The fields of a `NixError` in JavaScript, and the handle of what a callback threw."""
    if isinstance(error, RecursionError | MemoryError):
        error = as_nix_error(error)
    elif not isinstance(error, NixError):
        error = internal_error(error)
    fields = {**_fields(error), "kind": error.kind, "trace": [_fields(f) for f in error.trace]}
    if thrown := error.__dict__.get("thrown"):
        fields["thrown"] = thrown.handle
    return fields


def _fields(subject: NixError | Frame) -> dict[str, object]:
    return {name: getattr(subject, name) for name in ("message", "file", "line", "column")}
