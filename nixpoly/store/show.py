"""Derivations as other programs read them. The results are Nix values, for `formats` to write."""

from __future__ import annotations

from nixpoly.formats.json.reader import from_json
from nixpoly.runtime.text import split_at_last
from nixpoly.runtime.values import AttrSet, Lazy, make_set
from nixpoly.store.derivations import Derivation, nested_uses
from nixpoly.store.hashes import Hash
from nixpoly.store.paths import METHOD_PREFIXES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

_VERSION = 4


def show_derivations(derivations: Iterable[Derivation]) -> AttrSet:
    """What `nix derivation show` prints."""
    shown = {_base(each.path): _show(each) for each in derivations}
    return make_set({"version": _VERSION, "derivations": make_set(dict(shown))})


def _base(path: str) -> str:
    return path.rpartition("/")[2]


def _show(derivation: Derivation) -> AttrSet:
    fields = derivation.fields()
    structured = fields.environment.pop("__json", None)
    inputs = {_base(path): _show_uses(uses) for path, uses in fields.inputs.items()}
    outputs = {name: _show_output(*output) for name, output in fields.outputs.items()}
    sources = [_base(path) for path in fields.sources]
    shown: dict[str, Lazy] = {
        "args": fields.arguments,
        "builder": fields.builder,
        "env": make_set(fields.environment),
        "inputs": make_set({"drvs": make_set(inputs), "srcs": sources}),
        "name": derivation.name,
        "outputs": make_set(outputs),
        "system": fields.system,
        "version": _VERSION,
    }
    if structured is not None:
        shown["structuredAttrs"] = from_json(structured)
    return make_set(shown)


def _show_uses(uses: list[str]) -> AttrSet:
    nested = {output: _show_uses(rest) for output, rest in nested_uses(uses).items()}
    own = [use for use in uses if "!" not in use]
    return make_set({"dynamicOutputs": make_set(nested), "outputs": own})


def _show_output(path: str, how: str, digest: str) -> AttrSet:
    if not how:
        return make_set({"path": _base(path)} if path else {})
    algorithm = split_at_last(how, ":")[2]
    method = next(name for name, mark in METHOD_PREFIXES.items() if mark + algorithm == how)
    if path:
        return make_set({"hash": Hash(algorithm, bytes.fromhex(digest)).sri, "method": method})
    impure = {"impure": True} if digest else {}
    return make_set({"hashAlgo": algorithm, "method": method, **impure})
