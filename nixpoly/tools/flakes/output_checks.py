"""What `nix flake check` demands of one app, overlay, template and so on. `name` is its path."""

from __future__ import annotations

from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.describe import lambda_info, show_type
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.checks import force_attrs, force_plain_string, force_string
from nixpoly.runtime.operations.coerce import coerce_to_path
from nixpoly.runtime.values import Lazy, force, is_derivation, make_set
from nixpoly.tools.evaluating.derivations import derivation_name, derivation_path
from nixpoly.tools.evaluating.selection import select


def derivation(lazy: Lazy, name: str) -> str | None:
    """Return the derivation's path, if it has one."""
    value = force(lazy)
    if not is_derivation(value):
        raise NixError(f"flake attribute '{name}' is not a derivation")
    derivation_name(value)
    return derivation_path(value) if "drvPath" in value.attrs else None


def app(lazy: Lazy, name: str) -> None:
    attrs = force_attrs(lazy).attrs
    what = f"app '{name}'"
    force_plain_string(_needed(attrs, "type", what))
    force_string(_needed(attrs, "program", what))
    if "meta" not in attrs:
        warn(f"{what} lacks attribute 'meta'")
    elif "description" not in (meta := force_attrs(attrs["meta"]).attrs):
        warn(f"{what} lacks attribute 'meta.description'")
    else:
        force_plain_string(meta["description"])
    _nothing_but(attrs, ("type", "program", "meta"), what)


def template(lazy: Lazy, name: str) -> None:
    attrs = force_attrs(lazy).attrs
    what = f"template '{name}'"
    path, _ = coerce_to_path(_needed(attrs, "path", what))
    files = current_resources().files
    if files.kind(files.resolve(path, last=False)) is None:
        raise NixError(f"{what} refers to a non-existent path '{files.shown(path)}'")
    force_plain_string(_needed(attrs, "description", what))
    _nothing_but(attrs, ("path", "description", "welcomeText"), what)


def overlay(lazy: Lazy, name: str) -> None:
    value = force(lazy)
    if (info := lambda_info(value)) is None:
        raise NixError(f"overlay is not a function, but {show_type(value)} instead")
    if info.formals is not None or info.parameter not in ("final", "_final", "_"):
        raise NixError("overlay does not take an argument named 'final'")


def module(lazy: Lazy, name: str) -> None:
    force(lazy)


def configuration(lazy: Lazy, name: str) -> None:
    if not is_derivation(select(lazy, "config.system.build.toplevel", make_set({}))):
        raise NixError("attribute 'config.system.build.toplevel' is not a derivation")


def bundler(lazy: Lazy, name: str) -> None:
    if lambda_info(force(lazy)) is None:
        raise NixError("bundler must be a function")


def _needed(attrs: dict[str, Lazy], name: str, what: str) -> Lazy:
    if name not in attrs:
        raise NixError(f"{what} lacks attribute '{name}'")
    return attrs[name]


def _nothing_but(attrs: dict[str, Lazy], allowed: tuple[str, ...], what: str) -> None:
    if others := sorted(attrs.keys() - allowed):
        raise NixError(f"{what} has unsupported attribute '{others[0]}'")
