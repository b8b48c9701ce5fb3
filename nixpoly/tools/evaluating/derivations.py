"""Finds the derivations in a value as `nix-instantiate` does, and describes them."""

from __future__ import annotations

from nixpoly.formats.json.reader import from_json
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import EvalError, NixError, NixTypeError, within
from nixpoly.runtime.operations.calls import auto_call
from nixpoly.runtime.operations.checks import force_bool, force_plain_string
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.text import split_at_last
from nixpoly.runtime.values import (
    AttrSet,
    Lazy,
    Value,
    context_of,
    force,
    is_derivation,
    without_context,
)
from nixpoly.runtime.values.origins import attr_position
from nixpoly.store.derivations import Derivation, nested_uses
from nixpoly.store.hashes import Hash
from nixpoly.store.paths import METHOD_PREFIXES
from nixpoly.store.store import split_output

_NAME_START = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
_NAME_REST = _NAME_START + "0123456789-+"
_VERSION = 4


def derivations_as_json(paths: list[str], *, recursive: bool = False) -> str:
    """Describe derivations as `nix derivation show` does, and if `recursive` all that they use."""
    from nixpoly.fetch.documents import write_document

    store = current_resources().store
    shown = set(paths)
    for path in paths if recursive else ():
        shown.update([each for each in store.requisites(path) if each.endswith(".drv")])
    described = {_base(path): _show(store.derivation(path)) for path in sorted(shown)}
    return write_document({"version": _VERSION, "derivations": described})


def derivation_behind(value: Value) -> str | None:
    """Return the path of the derivation that a string refers to, if it refers to exactly one."""
    if not (isinstance(value, str) and len(context := context_of(value)) == 1):
        return None
    [element] = context
    path = split_output(element)[0] if element[0] == "!" else element.removeprefix("=")
    return path if path.endswith(".drv") else None


def wants_recursion(value: Value) -> bool:
    return type(value) is AttrSet and force_bool(value.attrs.get("recurseForDerivations", False))


def derivations_in(value: Value, arguments: AttrSet) -> list[AttrSet]:
    """Return the value if it is a derivation, or else those that it holds, each once."""
    found: dict[int, AttrSet] = {}
    _search(value, arguments, found)
    return list(found.values())


def _search(lazy: Lazy, arguments: AttrSet, found: dict[int, AttrSet]) -> None:
    value = auto_call(force(lazy), arguments)
    if is_derivation(value):
        derivation_name(value)
        found[id(value)] = value
    elif type(value) is list:
        for item in value:
            _search(item, arguments, found)
    elif type(value) is AttrSet:
        for name in sorted(value.attrs):
            if not name or name[0] not in _NAME_START or name.strip(_NAME_REST):
                continue
            try:
                member = force(value.attrs[name])
                if is_derivation(member) or wants_recursion(member):
                    _search(member, arguments, found)
            except NixError as error:
                text = f"while evaluating the attribute '{name}'"
                raise within(error, text, attr_position(value, name)) from None
    else:
        raise NixTypeError(
            "expression does not evaluate to a derivation (or a set or list of those)"
        )


def derivation_name(derivation: AttrSet) -> str:
    if "name" not in derivation.attrs:
        raise NixTypeError("derivation name missing")
    return force_plain_string(derivation.attrs["name"])


def derivation_path(derivation: AttrSet) -> str:
    if "drvPath" not in derivation.attrs:
        raise EvalError("derivation does not contain a 'drvPath' attribute")
    try:
        path = without_context(coerce_to_string(derivation.attrs["drvPath"], copy=False))
        folder, _, name = path.rpartition("/")
        if folder != "/nix/store":
            raise EvalError(f"path '{path}' is not in the Nix store")
        if not name.endswith(".drv"):
            raise EvalError(f"store path '{name}' is not a valid derivation path")
    except NixError as error:
        text = "while evaluating the 'drvPath' attribute of a derivation"
        raise within(error, text, attr_position(derivation, "drvPath")) from None
    return path


def path_with_output(derivation: AttrSet) -> str:
    """Return the derivation's path, with `!output` unless the value stands for `out`."""
    path = derivation_path(derivation)
    output = force_plain_string(derivation.attrs.get("outputName", ""))
    if not output:
        raise EvalError(f"derivation '{path}' lacks an 'outputName' attribute")
    return path if output == "out" else f"{path}!{output}"


def _base(path: str) -> str:
    return path.rpartition("/")[2]


def _show(derivation: Derivation) -> dict[str, object]:
    fields = derivation.fields()
    structured = fields.environment.pop("__json", None)
    inputs = {_base(path): _show_uses(uses) for path, uses in fields.inputs.items()}
    outputs = {name: _show_output(*output) for name, output in fields.outputs.items()}
    sources = [_base(path) for path in fields.sources]
    shown: dict[str, object] = {
        "args": fields.arguments,
        "builder": fields.builder,
        "env": fields.environment,
        "inputs": {"drvs": inputs, "srcs": sources},
        "name": derivation.name,
        "outputs": outputs,
        "system": fields.system,
        "version": _VERSION,
    }
    if structured is not None:
        shown["structuredAttrs"] = from_json(structured)
    return shown


def _show_uses(uses: list[str]) -> dict[str, object]:
    nested = {output: _show_uses(rest) for output, rest in nested_uses(uses).items()}
    own = [use for use in uses if "!" not in use]
    return {"dynamicOutputs": nested, "outputs": own}


def _show_output(path: str, how: str, digest: str) -> dict[str, object]:
    if not how:
        return {"path": _base(path)} if path else {}
    algorithm = split_at_last(how, ":")[2]
    method = next(name for name, mark in METHOD_PREFIXES.items() if mark + algorithm == how)
    if path:
        return {"hash": Hash(algorithm, bytes.fromhex(digest)).sri, "method": method}
    impure = {"impure": True} if digest else {}
    return {"hashAlgo": algorithm, "method": method, **impure}
