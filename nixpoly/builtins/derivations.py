"""Derivations as Nix code sees them: lazy sets around one call of `derivationStrict`."""

from __future__ import annotations

from nixpoly.builtins.registry import PlainString, builtin
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import EvalError, NixError, within
from nixpoly.runtime.evaluation.aliases import needs_real, outward
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.operations.checks import (
    force_attrs,
    force_list,
    force_plain_string,
    missing_attribute,
    required,
)
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.text import from_host
from nixpoly.runtime.values import (
    AttrSet,
    Function,
    Lazy,
    Thunk,
    Value,
    context_of,
    delay,
    force,
    make_function1,
    make_set,
    make_thunk,
    with_context,
)
from nixpoly.runtime.values.functions import LambdaInfo
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.store.derivations import Derivation


@builtin("derivationStrict", is_global=True)
def derivation_strict(arguments: AttrSet) -> AttrSet:
    """Add a derivation to the store at once. Return its `drvPath` and the path of each output."""
    from nixpoly.store.derivation_arguments import read_plan

    name = _name(arguments)
    try:
        store = current_resources().store
        return make_set(_paths(store.add_derivation(read_plan(name, arguments, store))))
    except NixError:
        error = caught()
    place = attr_position(arguments, "name") or from_host("«none»:0")
    text = f"while evaluating derivation '{name}'\n  whose name attribute is located at {place}"
    raise within(error, text, always=True)


def _name(arguments: AttrSet) -> str:
    name = required(arguments, "name")
    try:
        return force_plain_string(name)
    except NixError:
        error = caught()
    text = "while evaluating the derivation attribute 'name'"
    raise within(error, text, attr_position(arguments, "name"))


def _paths(made: Derivation) -> dict[str, Lazy]:
    paths: dict[str, Lazy] = {"drvPath": with_context(made.path, {"=" + made.path})}
    for output in made.outputs:
        if alarms:
            poll()
        paths[output] = with_context(made.output_text(output), {f"!{output}!{made.path}"})
    return paths


def _instantiate(arguments: AttrSet) -> AttrSet:
    try:
        return derivation_strict(arguments)
    except NixError:
        error = caught()
    raise within(error, "while calling the 'derivationStrict' builtin")


def _select(strict: Thunk, name: str, _: None) -> Value:
    paths = force_attrs(strict)
    if name not in paths.attrs:
        raise missing_attribute(paths, name)
    return force(paths.attrs[name])


def _output_set(common: AttrSet, strict: Thunk, output: str) -> AttrSet:
    attrs = common.attrs.copy()
    attrs["outPath"] = make_thunk(_select, strict, output)
    attrs["drvPath"] = make_thunk(_select, strict, "drvPath")
    attrs["type"] = "derivation"
    attrs["outputName"] = output
    return make_set(attrs, common.origin)


def _link_outputs(common: AttrSet, strict: Thunk, outputs: list[str]) -> list[Thunk]:
    """A lazy set for each output. `common` gains them all, so each leads to the others."""
    sets = []
    for output in outputs:
        if alarms:
            poll()
        sets.append(make_thunk(_output_set, common, strict, output))
    common.attrs.update(zip(outputs, sets, strict=True))
    common.attrs["all"] = sets
    return sets


def _derivation(self: Function, lazy: Lazy, hops: int) -> Value:
    arguments = force_attrs(lazy)
    outputs = ["out"]
    if "outputs" in arguments.attrs:
        outputs = [force_plain_string(name) for name in force_list(arguments.attrs["outputs"])]
        if not outputs:
            raise EvalError("'builtins.head' called on an empty list")
    common = make_set(arguments.attrs.copy(), arguments.origin)
    sets = _link_outputs(common, delay(_instantiate, arguments), outputs)
    common.attrs["drvAttrs"] = lazy
    return sets[0].force()


def _as_lambda() -> list[LambdaInfo]:
    """In Nix `derivation` is written in Nix, which `functionArgs` and the printers can tell."""
    source = Source(
        'drvAttrs@{ outputs ? [ "out" ], ... }: ...',
        from_host("«nix-internal»/derivation-internal.nix"),
    )
    return [LambdaInfo(None, Position(source, 0), "drvAttrs", {"outputs": True}, None, True)]


_derivation.lambdas = _as_lambda  # type: ignore[attr-defined]


@builtin("derivation", is_global=True)
def derivation() -> Function:
    """Describe a build, from a set with `name`, `system`, `builder` and whatever else it needs.

    The result has those attributes, and `drvPath`, `outPath` and a set for each of its `outputs`.
    The paths are computed when they are first needed. nixpoly never runs the build.
    """
    return make_function1(_derivation)


def import_derivation(path: str) -> Value:
    """The value of `import` for a `.drv` file."""
    made = current_resources().store.derivation(path)
    common = make_set({})
    sets = _link_outputs(common, delay(make_set, _paths(made)), sorted(made.outputs))
    common.attrs["name"] = made.fields().environment.get("name", "")
    return sets[0].force()


@builtin("placeholder", is_global=True)
def placeholder(output: PlainString) -> str:
    """Return the text that a build replaces with the path of one of the derivation's outputs."""
    from nixpoly.store.paths import own_placeholder

    return own_placeholder(outward(output))


@builtin("outputOf")
def output_of(reference: str, output: PlainString) -> str:
    """Return an output of a derivation that is given by its path, or as another's output.

    Needs the `dynamic-derivations` feature.
    """
    from nixpoly.runtime.diagnostics.warnings import require_feature
    from nixpoly.store.paths import downstream_placeholder
    from nixpoly.store.store import split_output

    require_feature("dynamic-derivations")
    needs_real(reference + output)
    context = context_of(reference)
    if len(context) != 1:
        raise EvalError(
            f"string '{reference}' has {len(context)} entries in its context. "
            "It should only have exactly one entry"
        )
    (element,) = context
    if element[0] == "=":
        raise EvalError(
            f"string '{reference}' has a context which refers to a complete source and binary "
            "closure. This is not supported at this time"
        )

    def text_of(path: str, outputs: list[str]) -> str:
        if len(outputs) != 1:
            return downstream_placeholder(path, outputs) if outputs else path
        made = current_resources().store.derivation(path)
        if outputs[0] not in made.outputs:
            raise EvalError(f"derivation '{path}' does not have output '{outputs[0]}'")
        return made.output_text(outputs[0])

    path, outputs = split_output(element) if element[0] == "!" else (element, [])
    if reference != (expected := text_of(path, outputs)):
        raise EvalError(f"string '{reference}' has the context of the different '{expected}'")
    return with_context(text_of(path, [*outputs, output]), {f"!{output}!{element.lstrip('!')}"})
