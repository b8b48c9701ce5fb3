"""Derivations: their text, their store paths and the paths of their outputs.

An output's path comes from the hash of the derivation *modulo* its inputs: each input's path is
replaced by that input's own such hash, and a fixed-output input counts only by what it yields.
Where an input's outputs are known only after a build, so are this derivation's.
"""

from __future__ import annotations

from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.store import aterm
from nixpoly.store.paths import (
    METHOD_PREFIXES,
    digest_path,
    downstream_placeholder,
    fixed_path,
    name_part,
    output_name,
    own_placeholder,
    text_path,
)
from nixpoly.system.platform.digests import sha256

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Collection, Mapping
    from typing import Any, TypeAlias

    from nixpoly.store.hashes import Hash

    # By output: its path, how its content is hashed, and that hash. Each may be empty.
    Outputs: TypeAlias = dict[str, tuple[str, str, str]]
    # By derivation, the outputs used. `a!b` is output `b` of the derivation that output `a` is.
    Inputs: TypeAlias = Mapping[str, Collection[str]]

_DYNAMIC = 'DrvWithVersion("xp-dyn-drv",'


class Plan:
    """What `derivationStrict` was given, as strings."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.system = ""
        self.builder = ""
        self.arguments: list[str] = []
        self.environment: dict[str, str] = {}
        self.outputs = ["out"]  # Sorted.
        self.inputs: dict[str, set[str]] = {}
        self.sources: set[str] = set()
        self.method: str | None = None  # One of `METHOD_PREFIXES`.
        self.algorithm: str | None = None
        self.fixed: Hash | None = None
        self.content_addressed = False
        self.impure = False


class Derivation:
    """A finished derivation. All that is not needed to make others stays in `text`.

    `outputs` gives each output's path, or None where only a build would tell.
    """

    __slots__ = ("_modulo", "outputs", "path", "references", "text")

    def __init__(
        self, path: str, text: str, outputs: Outputs, references: list[str], modulo: str | None
    ) -> None:
        self.path = path
        self.text = text
        self.outputs = {name: output[0] or None for name, output in outputs.items()}
        self.references = references
        self._modulo = modulo

    @property
    def name(self) -> str:
        return name_part(self.path).removesuffix(".drv")

    def output_text(self, output: str) -> str:
        """What Nix code sees of an output: its path, or else a placeholder."""
        return self.outputs[output] or downstream_placeholder(self.path, [output])

    def fields(self) -> Fields:
        return Fields(self.text)


class Fields:
    """The parts of a derivation's text. Raises ValueError or TypeError if it has others."""

    def __init__(self, text: str) -> None:
        if not text.startswith(("Derive(", _DYNAMIC)):
            raise ValueError("not a derivation")
        outputs, inputs, sources, system, builder, arguments, environment = aterm.parse(text)[-7:]
        self.outputs: Outputs = {name: (path, how, digest) for name, path, how, digest in outputs}
        self.inputs: dict[str, list[str]] = {path: _read_uses(uses) for path, uses in inputs}
        self.sources: list[str] = sources
        self.system: str = system
        self.builder: str = builder
        self.arguments: list[str] = arguments
        self.environment: dict[str, str] = dict(environment)


def nested_uses(uses: Collection[str]) -> dict[str, list[str]]:
    """Of the outputs that are used as derivations, what is used of each."""
    nested: dict[str, list[str]] = {}
    for use in sorted(uses):
        output, _, rest = use.partition("!")
        if rest:
            nested.setdefault(output, []).append(rest)
    return dict(sorted(nested.items()))


def _read_uses(term: list[Any]) -> list[str]:
    if not term or isinstance(term[0], str):
        return term
    own, nested = term
    return [*own, *[f"{output}!{use}" for output, uses in nested for use in _read_uses(uses)]]


def _write_uses(uses: Collection[str]) -> str:
    if alarms:
        poll()
    plain = aterm.write_names(uses)
    if "!" not in plain:
        return plain
    own = aterm.write_names([use for use in uses if "!" not in use])
    nested = [f'("{output}",{_write_uses(rest)})' for output, rest in nested_uses(uses).items()]
    return f"({own},[{','.join(nested)}])"


def _write_inputs(inputs: Inputs) -> str:
    return ",".join([f'("{key}",{_write_uses(inputs[key])})' for key in sorted(inputs)])


def _write_outputs(outputs: Outputs) -> str:
    return ",".join([f'("{name}","{p}","{how}","{h}")' for name, (p, how, h) in outputs.items()])


def _write_tail(given: Plan | Fields) -> str:
    return (
        f'],{aterm.write_names(given.sources)},"{given.system}","{aterm.escape(given.builder)}",'
        f"{aterm.write_strings(given.arguments)},{aterm.write_pairs(given.environment)})"
    )


def _digest(text: str) -> str:
    return sha256(text.encode("latin-1")).hexdigest()


def _inputs_modulo(inputs: Inputs, find: Callable[[str], Derivation]) -> str | None:
    """The inputs as they count towards output paths, or None if they leave those open."""
    by_hash: dict[str, Collection[str]] = {}
    for path, uses in inputs.items():
        if alarms:
            poll()
        modulo = find(path)._modulo
        if modulo is None:
            return None
        by_hash[modulo] = {*by_hash[modulo], *uses} if modulo in by_hash else uses
    written = _write_inputs(by_hash)
    return None if "!" in written else written


def _fixed_modulo(outputs: Outputs) -> str:
    path, how, digest = outputs["out"]
    return _digest(f"fixed:out:{how}:{digest}:{path}")


def _declared_outputs(plan: Plan) -> Outputs:
    """The outputs that are named by their content. Also enters them in the environment."""
    if plan.fixed is not None:
        method = plan.method or "flat"
        path = plan.environment["out"] = fixed_path(plan.name, method, plan.fixed)
        return {"out": (path, METHOD_PREFIXES[method] + plan.fixed.algorithm, plan.fixed.base16)}
    how = METHOD_PREFIXES[plan.method or "nar"] + (plan.algorithm or "sha256")
    for output in plan.outputs:
        if alarms:
            poll()
        plan.environment[output] = own_placeholder(output)
    return dict.fromkeys(plan.outputs, ("", how, "impure" if plan.impure else ""))


def instantiate(plan: Plan, find: Callable[[str], Derivation]) -> Derivation:
    """Finish a derivation. `find` gives its inputs by their paths."""
    modulo = None
    if plan.fixed is not None or plan.content_addressed or plan.impure:
        outputs = _declared_outputs(plan)
        head, tail = _write_outputs(outputs), _write_tail(plan)
        if plan.fixed is not None:
            modulo = _fixed_modulo(outputs)
    else:
        outputs = dict.fromkeys(plan.outputs, ("", "", ""))
        plan.environment.update(dict.fromkeys(plan.outputs, aterm.GAP))
        pieces = _write_tail(plan).split(aterm.GAP)
        head, tail = _write_outputs(outputs), "".join(pieces)
        if (masked := _inputs_modulo(plan.inputs, find)) is not None:
            digest = _digest(f"Derive([{head}],[{masked}{tail}")
            for index, output in enumerate(plan.outputs):
                if alarms:
                    poll()
                path = digest_path(f"output:{output}", digest, output_name(plan.name, output))
                outputs[output] = (path, "", "")
                pieces[index] += path
            head, tail = _write_outputs(outputs), "".join(pieces)
            modulo = _digest(f"Derive([{head}],[{masked}{tail}")
    inputs = _write_inputs(plan.inputs)
    text = f"{_DYNAMIC if ',([' in inputs else 'Derive('}[{head}],[{inputs}{tail}"
    references = list(plan.sources.union(plan.inputs))
    path = text_path(plan.name + ".drv", text, references)
    return Derivation(path, text, outputs, references, modulo)


def load(path: str, text: str, find: Callable[[str], Derivation]) -> Derivation:
    """A derivation that another program wrote."""
    try:
        fields = Fields(text)
        tail = _write_tail(fields)
        references = sorted({*fields.sources, *fields.inputs})
        first_path, how, _ = next(iter(fields.outputs.values()))
        modulo = _fixed_modulo(fields.outputs) if first_path and how else None
    except (ValueError, TypeError, AttributeError, LookupError, StopIteration):
        raise EvalError(f"error parsing derivation '{path}'") from None
    if first_path and not how and (masked := _inputs_modulo(fields.inputs, find)) is not None:
        modulo = _digest(f"Derive([{_write_outputs(fields.outputs)}],[{masked}{tail}")
    return Derivation(path, text, fields.outputs, references, modulo)
