"""Finds the derivations in a value as `nix-instantiate` does, and reads their store paths."""

from __future__ import annotations

from nixpoly.formats.json.writer import to_json
from nixpoly.runtime.calls import auto_call
from nixpoly.runtime.checks import force_bool, force_plain_string
from nixpoly.runtime.coerce import coerce_to_string
from nixpoly.runtime.errors import EvalError, NixError, NixTypeError, within
from nixpoly.runtime.origins import attr_position
from nixpoly.runtime.values import AttrSet, Lazy, Value, force, is_derivation, without_context
from nixpoly.store.show import show_derivations
from nixpoly.tools.selection import select

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.cli.inputs import Inputs
    from nixpoly.interpreter import Interpreter

_NAME_START = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
_NAME_REST = _NAME_START + "0123456789-+"


def print_derivations(
    interpreter: Interpreter, inputs: Inputs, write: Callable[[str], None]
) -> None:
    """Print the paths of the inputs' derivations, or what `nix derivation show` prints of them."""
    arguments = inputs.arguments(interpreter)
    shown = []
    for operand in inputs.operands:
        root = inputs.value(interpreter, operand)
        for path in inputs.options.attributes or [""]:
            value = inputs.applied(interpreter, select(root, path, arguments))
            for derivation in derivations_in(value, arguments):
                if inputs.options.command == "instantiate":
                    write(_output_path(derivation) + "\n")
                else:
                    shown.append(
                        interpreter.resources.store.derivation(derivation_path(derivation))
                    )
    if inputs.options.command == "show-derivation":
        write(to_json(show_derivations(shown)) + "\n")


def wants_recursion(value: Value) -> bool:
    return type(value) is AttrSet and force_bool(value.attrs.get("recurseForDerivations", False))


def derivations_in(value: Value, arguments: AttrSet) -> list[AttrSet]:
    found: dict[int, AttrSet] = {}
    _search(value, arguments, found)
    return list(found.values())


def _search(lazy: Lazy, arguments: AttrSet, found: dict[int, AttrSet]) -> None:
    """Collect a derivation, or those of a set or a list, each once."""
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


def _output_path(derivation: AttrSet) -> str:
    """The derivation's path, with `!output` unless the value stands for `out`."""
    path = derivation_path(derivation)
    output = force_plain_string(derivation.attrs.get("outputName", ""))
    if not output:
        raise EvalError(f"derivation '{path}' lacks an 'outputName' attribute")
    return path if output == "out" else f"{path}!{output}"
