"""Reads what a `flake.nix` declares: its inputs, and what it says of itself."""

from __future__ import annotations

import posixpath

from nixpoly.flakes import references
from nixpoly.flakes.lock_file import parse_route
from nixpoly.resources import current_resources
from nixpoly.runtime.diagnostics.describe import show_type
from nixpoly.runtime.errors import EvalError, NixTypeError, within
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.operations.checks import force_attrs
from nixpoly.runtime.values import AttrSet, Function, Path, Value, force, without_context
from nixpoly.runtime.values.functions import LambdaInfo, describe
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.fetch.inputs import Input
    from nixpoly.flakes.lock_file import Route
    from nixpoly.flakes.references import FlakeRef

_EXPECTED: dict[type, str] = {
    AttrSet: "a set",
    Function: "a function",
    bool: "a Boolean",
    str: "a string",
}
_TOP_LEVEL = {"description": str, "inputs": AttrSet, "outputs": Function, "nixConfig": AttrSet}


class Declared:
    """One input. `overrides` are the inputs that it is given in place of its own."""

    def __init__(
        self, reference: FlakeRef | None = None, is_flake: bool = True, follows: Route | None = None
    ) -> None:
        self.reference = reference
        self.is_flake = is_flake
        self.follows = follows
        self.overrides: dict[str, Declared] = {}


class FlakeFile:
    """The `flake.nix` in `folder`. `route` leads to it from the root, for what it `follows`."""

    def __init__(self, folder: str, name: str, route: Route) -> None:
        self.folder = folder
        self._route = route
        self.inputs: dict[str, Declared] = {}
        self.own: Input = {}  # `inputs.self`: how to fetch this flake.
        path = posixpath.join(folder, "flake.nix")
        files = current_resources().files
        if files.kind(files.resolve(path)) is None:
            raise within(files.missing(path), f"while looking for the 'flake.nix' of '{name}'")
        flake = current_state().import_file(path)
        if type(flake) is not AttrSet:
            raise EvalError(f"file '{files.shown(path)}' must be an attribute set")
        for key in flake.attrs:
            if key not in _TOP_LEVEL:
                message = f"flake '{name}' has an unsupported attribute '{key}'"
                raise EvalError(message, attr_position(flake, key))
            _member(flake, key, _TOP_LEVEL[key])
        if "outputs" not in flake.attrs:
            raise EvalError(f"flake '{name}' lacks attribute 'outputs'")
        self.description: str | None = _optional(flake, "description")
        self.config: AttrSet | None = _optional(flake, "nixConfig")
        if "inputs" in flake.attrs:
            self.inputs = self._read_inputs(force_attrs(flake.attrs["inputs"]), is_top=True)
        outputs = describe(_optional(flake, "outputs"))
        for formal in (outputs.formals or ()) if isinstance(outputs, LambdaInfo) else ():
            if formal != "self":
                self.inputs.setdefault(formal, Declared(references.by_name(formal)))

    def _read_inputs(self, given: AttrSet, is_top: bool = False) -> dict[str, Declared]:
        declared = {}
        for name in given.attrs:
            entry = _member(given, name, AttrSet)
            if name != "self":
                declared[name] = self._read_input(entry)
            elif not is_top:
                raise EvalError("'self' input attribute not allowed", attr_position(given, name))
            else:
                for key in entry.attrs:
                    if key not in ("submodules", "lfs"):
                        raise EvalError(f"flake 'self' attribute '{key}' is not supported")
                    self.own[key] = _member(entry, key, bool)
        return declared

    def _read_input(self, entry: AttrSet) -> Declared:
        declared = Declared()
        attrs: Input = {}
        for key in entry.attrs:
            if key == "flake":
                declared.is_flake = _member(entry, key, bool)
            elif key == "inputs":
                declared.overrides = self._read_inputs(_member(entry, key, AttrSet))
            elif key == "follows":
                declared.follows = self._route + parse_route(_member(entry, key, str))
            elif key == "url" and type(path := force(entry.attrs[key])) is Path:
                attrs[key] = "path:" + posixpath.relpath(path.text, self.folder)
            else:
                attrs[key] = _member(entry, key, str) if key == "url" else _scalar(entry, key)
        if "type" in attrs:
            declared.reference = references.from_attrs(attrs)
        elif unexpected := sorted(attrs.keys() - {"url"}):
            message = f"unexpected flake input attribute '{unexpected[0]}'"
            raise EvalError(message, attr_position(entry, unexpected[0]))
        elif attrs:
            url = attrs["url"]
            declared.reference = references.parse(url, is_flake=declared.is_flake, relative=True)
        if declared.reference is not None and declared.follows is not None:
            message = "flake input has both a flake reference and a follows attribute"
            raise EvalError(message, attr_position(entry, "follows"))
        return declared


def _optional(flake: AttrSet, name: str) -> Any:
    """Return a top-level attribute, whose type has been checked already, or None."""
    return force(flake.attrs.get(name))


def _member(owner: AttrSet, name: str, kind: type) -> Any:
    value = force(owner.attrs[name])
    if not isinstance(value, kind):
        message = f"expected {_EXPECTED[kind]} but got {show_type(value)}"
        raise NixTypeError(message, attr_position(owner, name))
    return without_context(value) if isinstance(value, str) else value


def _scalar(entry: AttrSet, name: str) -> Value:
    value = force(entry.attrs[name])
    if isinstance(value, str):
        return without_context(value)
    if not isinstance(value, int):
        raise NixTypeError(
            f"flake input attribute '{name}' is {show_type(value)} "
            "while a string, Boolean, or integer is expected",
            attr_position(entry, name),
        )
    if value < 0:
        raise EvalError(f"negative value given for flake input attribute {name}: {value}")
    return value
