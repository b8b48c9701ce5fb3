"""Reads the argument of `derivationStrict`: its attributes as strings, their contexts as inputs.

Attributes are forced in the order of their names, as in Nix. This is a hot path of real code.
"""

from __future__ import annotations

from nixpoly.runtime.diagnostics.warnings import require_feature, warn
from nixpoly.runtime.errors import EvalError, NixError, within
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.operations.checks import (
    force_bool,
    force_list,
    force_plain_string,
    force_string,
)
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.values import AttrSet, ContextString, Lazy, Thunk, Value, context_of
from nixpoly.runtime.values.origins import attr_position
from nixpoly.store.derivations import Plan
from nixpoly.store.hashes import known_algorithm, parse_hash_or_empty
from nixpoly.store.paths import METHOD_PREFIXES, name_problem
from nixpoly.store.store import Store, split_output

_SPECIAL = frozenset(("args", "__contentAddressed", "__impure"))
_SETTINGS = frozenset(
    ("builder", "system", "outputs", "outputHash", "outputHashAlgo", "outputHashMode", "__json")
)
_OUTPUT_CHECKS = (
    *("allowedReferences", "allowedRequisites", "disallowedReferences", "disallowedRequisites"),
    *("maxSize", "maxClosureSize"),
)
_STRUCTURED_SETTINGS = _SETTINGS.union(_OUTPUT_CHECKS) - {"__json"}


def read_plan(name: str, arguments: AttrSet, store: Store) -> Plan:
    if problem := name_problem(name):
        raise EvalError(f"invalid derivation name: {problem}. Please pass a different 'name'.")
    reader = _Reader(name, arguments)
    reader.read_attributes()
    reader.add_inputs(store)
    reader.finish()
    return reader.plan


class _Reader:
    def __init__(self, name: str, arguments: AttrSet) -> None:
        self.plan = Plan(name)
        self.arguments = arguments
        self.context: set[str] = set()
        self.output_hash: str | None = None

    def read_attributes(self) -> None:
        attrs = self.arguments.attrs
        structured = force_bool(attrs.get("__structuredAttrs", False))
        ignore_nulls = force_bool(attrs.get("__ignoreNulls", False))
        environment, context = self.plan.environment, self.context
        json = None
        if structured:
            from nixpoly.formats.json.writer import Writer

            json = Writer(copy=True)
        for key in sorted(attrs):
            if alarms:
                poll()
            try:
                value = attrs[key]
                if type(value) is Thunk:
                    value = value.force()
                if (value is None and ignore_nulls) or key == "__ignoreNulls":
                    continue
                if key in _SPECIAL and (key == "args" or force_bool(value)):
                    self.read_special(key, value)
                elif json is not None:
                    if key != "__structuredAttrs":
                        json.add_member(key, value)
                        if key in _STRUCTURED_SETTINGS:
                            self.read_structured(key, value)
                else:
                    if type(value) is list and not value:
                        value = ""
                    elif type(value) is not str:
                        value = coerce_to_string(value, True)
                        if type(value) is ContextString:
                            context |= value.context
                    environment[key] = value
                    if key in _SETTINGS:
                        self.read_setting(key, value)
                continue
            except NixError:
                error = caught()
            text = f"while evaluating attribute '{key}' of derivation '{self.plan.name}'"
            raise within(error, text, attr_position(self.arguments, key))
        if json is not None:
            environment["__json"] = "{" + json.text() + "}"
            context |= json.context

    def read_special(self, key: str, value: Value) -> None:
        if key == "args":
            for item in force_list(value):
                if alarms:
                    poll()
                argument = _argument(item)
                self.context |= context_of(argument)
                self.plan.arguments.append(argument)
        elif key == "__impure":
            require_feature("impure-derivations")
            self.plan.impure = True
        else:
            require_feature("ca-derivations")
            self.plan.content_addressed = True

    def read_structured(self, key: str, value: Value) -> None:
        if key == "builder":
            self.plan.builder = force_string(value)
        elif key == "outputs":
            self.read_outputs([force_plain_string(item) for item in force_list(value)])
        elif key in _SETTINGS:
            self.read_setting(key, force_plain_string(value))
        else:
            self.warn(
                key,
                f"'structuredAttrs' disables the effect of the derivation attribute '{key}'; "
                f"use 'outputChecks.<output>.{key}' instead",
            )

    def read_setting(self, key: str, text: str) -> None:
        if key == "builder":
            self.plan.builder = text
        elif key == "system":
            self.plan.system = text
        elif key == "outputs":
            spaced = text.replace("\t", " ").replace("\n", " ").replace("\r", " ")
            self.read_outputs([output for output in spaced.split(" ") if output])
        elif key == "outputHash":
            self.output_hash = text
        elif key == "outputHashAlgo":
            self.plan.algorithm = known_algorithm(text)
        elif key == "outputHashMode":
            self.read_method(text)
        else:
            self.read_json(text)

    def read_outputs(self, outputs: list[str]) -> None:
        seen = set()
        for output in outputs:
            if alarms:
                poll()
            if output in seen:
                raise EvalError(f"duplicate derivation output '{output}'")
            if output == "drvPath":
                raise EvalError("invalid derivation output name 'drvPath'")
            seen.add(output)
        if not outputs:
            raise EvalError("derivation cannot have an empty set of outputs")
        self.plan.outputs = sorted(outputs)

    def read_method(self, mode: str) -> None:
        method = self.plan.method = "nar" if mode == "recursive" else mode
        if method not in METHOD_PREFIXES:
            raise EvalError(f"invalid value '{mode}' for 'outputHashMode' attribute")
        if method == "text":
            reason = f"text-hashed derivation '{self.plan.name}', outputHashMode = \"text\""
            require_feature("dynamic-derivations", reason)
        elif method == "git":
            require_feature("git-hashing")

    def read_json(self, text: str) -> None:
        from nixpoly.formats.json.reader import from_json
        from nixpoly.formats.json.writer import to_json

        self.warn(
            "__json",
            "setting structured attributes via '__json' is deprecated, and may be disallowed in "
            "future versions of Nix. Set '__structuredAttrs = true' instead.",
        )
        self.plan.environment["__json"] = to_json(from_json(text))

    def warn(self, key: str, text: str) -> None:
        doing = f"while evaluating derivation '{self.plan.name}'"
        warn(text, attr_position(self.arguments, key), doing)

    def add_inputs(self, store: Store) -> None:
        inputs, sources = self.plan.inputs, self.plan.sources
        for element in self.context:
            if alarms:
                poll()
            if element[0] == "/":
                sources.add(element)
            elif element[0] == "!":
                _, use, path = element.split("!", 2)
                if path[0] != "/":
                    path, outputs = split_output(element)
                    use = "!".join(outputs)
                inputs.setdefault(path, set()).add(use)
            else:
                for path in store.requisites(element[1:]):
                    if alarms:
                        poll()
                    sources.add(path)
                    if path.endswith(".drv"):
                        inputs.setdefault(path, set()).update(store.derivation(path).outputs)

    def finish(self) -> None:
        plan = self.plan
        if not plan.builder:
            raise EvalError("required attribute 'builder' missing")
        if not plan.system:
            raise EvalError("required attribute 'system' missing")
        if plan.name.endswith(".drv") and (plan.method != "text" or plan.outputs != ["out"]):
            raise EvalError(
                "derivation names are allowed to end in '.drv' "
                "only if they produce a single derivation file"
            )
        if self.output_hash is not None:
            if plan.outputs != ["out"]:
                raise EvalError("multiple outputs are not supported in fixed-output derivations")
            plan.fixed = parse_hash_or_empty(self.output_hash, plan.algorithm)
        elif plan.content_addressed and plan.impure:
            raise EvalError("derivation cannot be both content-addressed and impure")


def _argument(item: Lazy) -> str:
    try:
        return coerce_to_string(item, True)
    except NixError:
        error = caught()
    raise within(error, "while evaluating an element of the argument list")
