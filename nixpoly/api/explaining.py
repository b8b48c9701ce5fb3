"""The calls that explain a system, such as `explain_option`, `diff` and `bill_of_materials`."""

from __future__ import annotations

from functools import partial

from nixpoly.api.callbacks import enter
from nixpoly.api.documents import with_evaluator
from nixpoly.api.option_checks import words
from nixpoly.api.strings import text_for_nix
from nixpoly.formats.attr_paths import split_path
from nixpoly.modules.finding import options_in
from nixpoly.modules.snapshots import as_data
from nixpoly.modules.systems import open_system
from nixpoly.runtime.values import Value, force
from nixpoly.tools.explaining.diff.comparing import compare
from nixpoly.tools.explaining.diff.sides import Side
from nixpoly.tools.explaining.options import explanation, listing, schema

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any


def explain_option(system: object, path: str | Sequence[str]) -> dict[str, Any]:
    """Say why an option has its value, with the data of `nixpoly --why OPTION --json`.

    `system` is what an `Evaluator` gave for `lib.evalModules`, NixOS or the like. `path` is text
    such as "services.nginx.enable", or a list of names.
    """
    steps = split_path(text_for_nix(path)) if isinstance(path, str) else words("path", path)
    return _about(system, lambda value: explanation.explain(open_system(value), steps))


def list_options(system: object) -> dict[str, Any]:
    """Return a system's options by name, each with the fields of NixOS' `options.json`.

    This call and `option_schema` also take a part of a system's `options`.
    """
    return _about(system, lambda value: listing.list_options(options_in(value)))


def option_schema(system: object) -> dict[str, Any]:
    """Return a JSON Schema, of draft 2020-12, for the definitions that a system accepts."""
    return _about(system, lambda value: schema.option_schema(options_in(value)))


def diff(old: object, new: object) -> dict[str, Any]:
    """Compare two systems, sets of them or other values, as `nixpoly --diff --json` does.

    The two may come from different evaluators, or be Python's own data.
    """
    pairs = with_evaluator(old), with_evaluator(new)

    def changes() -> Any:
        sides = [Side(partial(force, lazy), each.run) for each, lazy in pairs]
        return as_data(compare(*sides).fields())

    # Each evaluator's limits hold for the whole call. A fixed order keeps threads from a deadlock.
    first, second = sorted([pair[0] for pair in pairs], key=lambda each: each.number)
    result: dict[str, Any] = enter(first, lambda: second.run(changes))
    return result


def bill_of_materials(value: object) -> dict[str, Any]:
    """Return the CycloneDX document of `nixpoly --sbom`, for a derivation, a system or a home.

    Call it before you read the value's paths. Otherwise a package that only a string had may be
    gone, and the document then says that its `meta` is unknown.
    """
    from nixpoly.tools.graph import bill

    return _about(value, lambda subject: bill.bill_of_materials(lambda: subject))


def _about(system: object, question: Callable[[Value], object]) -> dict[str, Any]:
    interpreter, lazy = with_evaluator(system)
    result: dict[str, Any] = enter(interpreter, lambda: as_data(question(force(lazy))))
    return result
