"""Describes the definitions that a system's options accept, as a JSON Schema of draft 2020-12.

The schema errs on the side of accepting. Wherever Nix checks more, it has a `$comment`.

That is so for `addCheck`, a type of the user's own, a nested system, a float (a schema cannot tell
`1` from `1.0`), and a pattern that counts the bytes of text outside ASCII. Hidden options are
included. These things are beyond the schema:

- It describes plain data, and so not `mkIf`, `mkForce`, `imports` or what `_module` does. A path in
  the place of a submodule must end in `.nix`.
- It takes `1.0` and integers beyond 64 bits as integers, which Nix does not.
- A type that depends on the configuration is described as it is in the given system, or in an empty
  submodule.
"""

from __future__ import annotations

from nixpoly.modules.attempts import member, members, quietly, text
from nixpoly.modules.finding import Subtree
from nixpoly.modules.option_types import (
    SETS_OF,
    Submodules,
    accepts,
    description_of,
    is_internal,
    nested,
)
from nixpoly.modules.snapshots import NO_PACKAGES, in_one_line, marks_in, option_snapshot
from nixpoly.modules.systems import System, is_option, library_of, open_submodule
from nixpoly.modules.wording import describes_non_empty
from nixpoly.runtime.diagnostics.describe import lambda_info
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.values import AttrSet, Lazy, Value, force, make_set
from nixpoly.runtime.values.origins import attr_position
from nixpoly.tools.explaining.options.scalar_schemas import scalar_schema

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable

    from nixpoly.tools.explaining.options.scalar_schemas import Schema

_DRAFT = "https://json-schema.org/draft/2020-12/schema"
_DEEPEST = 60
_MOST_MODULES = 250  # A submodule with more is a whole system, such as a specialisation of NixOS.
_ANY_NAME = "anyName0"  # What a submodule gets as its `name`.
_OF_MEMBERS = ("items", "properties", "additionalProperties")
_MODULE_SYNTAX = ("_class", "_file", "config", "disabledModules", "imports", "key", "options")


def option_schema(subject: System | Subtree) -> Schema:
    writer = _Writer(subject.library)
    with quietly():
        found = (
            writer.of_system(subject)
            if isinstance(subject, System)
            else writer.of_subtree(subject.options)
        )
    schema = {"$schema": _DRAFT, **found}
    return {**schema, "$defs": writer.shared} if writer.shared else schema


def _noted(schema: Schema, note: str) -> Schema:
    return {**schema, "$comment": f"{schema['$comment']} {note}" if "$comment" in schema else note}


def _outside(schema: Schema) -> Schema:
    """Keep of a schema what a type's `check` looks at, which is none of a value's members."""
    if "$ref" in schema:
        return {}
    kept = {name: each for name, each in schema.items() if name not in _OF_MEMBERS}
    return {**kept, "anyOf": list(map(_outside, kept["anyOf"]))} if "anyOf" in kept else kept


class _Writer:
    def __init__(self, library: str | None) -> None:
        self._library = library
        self.shared: dict[str, Schema] = {}  # The types that contain themselves.
        self._names: dict[Hashable, str] = {}  # Their names in there.
        self._kept: list[object] = []  # What those keys identify, so that no id is used again.
        self._open: list[Hashable] = []  # The types that are being described.
        self._submodules: list[Submodules] = []

    def of_system(self, system: System) -> Schema:
        options = {name: lazy for name, lazy in system.options.attrs.items() if name != "_module"}
        free = system.free_form_type()
        schema = self._of_group(options, free, system.checks_names())
        return {**schema, "properties": {**schema["properties"], "_module": {}}}

    def of_subtree(self, tree: Lazy) -> Schema:
        if is_option(tree):
            return self._of_option(force(tree))
        return self._of_group(members(tree), None, True)

    @recursive
    def _of_group(self, group: dict[str, Lazy], free: Value, is_checked: bool) -> Schema:
        """`free` is the type that merges the undeclared attributes of this group, if any does."""
        inner = nested(free) if text(free, "name") in SETS_OF else free
        properties = {}
        unset = []
        for name in sorted(group):
            value = force(group[name])
            if not is_option(value):
                properties[name] = self._of_group(members(value), inner, is_checked)
                continue
            properties[name] = self._of_option(value)
            if "default" not in members(value) and "value" not in members(
                value, "type", "emptyValue"
            ):
                unset.append(name)
        schema: Schema = {"type": "object", "properties": properties}
        if free is None:
            schema["additionalProperties"] = not is_checked
        elif (rest := self._free_members(free)) is not None:
            schema["additionalProperties"] = rest
        else:
            schema = _noted(schema, f"Nix checks other members as '{text(free, 'description')}'.")
        if unset:
            schema = _noted(schema, f"Some module must define what is read of: {', '.join(unset)}.")
        return schema

    def _free_members(self, free: Value) -> Schema | None:
        """Return the schema of each member of a set of this type, if that is known."""
        if not self._is_standard(free):
            return None
        name = text(free, "name")
        if name in ("anything", "attrs", "raw", "unspecified"):
            return {}
        if name in SETS_OF:
            return self.of_type(nested(free))
        sets = [each for each in self._alternatives(free) if accepts(each, make_set({}))]
        return self._free_members(sets[0]) if sets and sets[0] is not free else None

    def _of_option(self, option: Value) -> Schema:
        attrs = members(option)
        self._library = self._library or library_of(option)
        schema = dict(self.of_type(member(option, "type")))
        if words := description_of(option):
            schema["description"] = words
        if "default" in attrs and "defaultText" not in attrs and not is_internal(option):
            default = option_snapshot(attrs["default"], NO_PACKAGES)
            if not marks_in(default) and _ANY_NAME not in in_one_line(default):
                schema["default"] = default
        if member(option, "readOnly") is True:
            schema = _noted({**schema, "readOnly": True}, "Nix refuses a second definition.")
        if "apply" in attrs:
            schema = _noted(schema, "The option's 'apply' function may refuse more.")
        return schema

    @recursive
    def of_type(self, kind: Value) -> Schema:
        if type(kind) is not AttrSet:
            return {"$comment": "The type is not known."}
        modules = Submodules(kind) if text(kind, "name") == "submodule" else None
        key = modules.identity if modules and modules.identity else id(kind)
        if key in self._open and key not in self._names:
            self._names[key] = f"type{len(self._names) + 1}"
            self._kept.append((kind, modules))
        if key not in self._names:
            if len(self._open) > _DEEPEST or (
                modules and modules.goes_on_without_end(self._submodules)
            ):
                return {"$comment": "The type goes on, perhaps without end."}
            self._open.append(key)
            schema = self._described(kind, modules)
            self._open.pop()
            if key not in self._names:
                return schema
            self.shared[self._names[key]] = schema
        return {"$ref": f"#/$defs/{self._names[key]}"}

    def _described(self, kind: AttrSet, modules: Submodules | None) -> Schema:
        found = None
        if self._is_standard(kind):
            found = self._of_submodule(kind, modules) if modules else self._of_composite(kind)
            if found is None and _ANY_NAME in repr(found := scalar_schema(kind)):
                return {"$comment": "The type depends on the name of its submodule."}
        if found is None:
            return {"$comment": f"Nix checks this as '{text(kind, 'description')}'."}
        schema, known_checks = found
        if _added_checks(kind) > known_checks:
            return _noted(schema, "Nix makes a further check, which is a function.")
        return schema

    def _is_standard(self, kind: Value) -> bool:
        """Tell whether a type's check is nixpkgs' own, so that its name can be believed."""
        position = attr_position(kind, "check") if type(kind) is AttrSet else None
        check = member(kind, "check", "__functor") or member(kind, "check")
        places = [position, info.position] if (info := lambda_info(check)) else [position]
        return all(place and place.source.name.startswith(f"{self._library}/") for place in places)

    def _of_submodule(self, kind: AttrSet, modules: Submodules) -> tuple[Schema, int] | None:
        if len(modules.identity) > _MOST_MODULES:
            return None
        system = open_submodule(kind, [_ANY_NAME], [])
        if system is None or len(system.modules) > _MOST_MODULES:
            return None
        self._submodules.append(modules)
        schema = self.of_system(system)
        self._submodules.pop()
        if member(kind, "functor", "payload", "shorthandOnlyDefinesConfig") is not True:
            schema["properties"] = {**{name: {} for name in _MODULE_SYNTAX}, **schema["properties"]}
        return {**schema, "type": ["object", "string"], "pattern": r"^/.*\.nix$"}, 0

    def _of_composite(self, kind: AttrSet) -> tuple[Schema, int] | None:
        name = text(kind, "name")
        if name == "listOf":
            schema: Schema = {"type": "array", "items": self.of_type(nested(kind))}
            if _added_checks(kind) and describes_non_empty(text(kind, "description")):
                return {**schema, "minItems": 1}, 1
        elif name in SETS_OF:
            schema = {"type": "object", "additionalProperties": self.of_type(nested(kind))}
        elif name in ("uniq", "unique"):
            schema = self.of_type(nested(kind))
        elif name == "attrTag":
            tags = {tag: self._of_option(nested(kind, tag)) for tag in members(kind, "nestedTypes")}
            schema = {"type": "object", "properties": tags, "additionalProperties": False}
            schema.update(minProperties=1, maxProperties=1)
        elif name == "coercedTo":
            outside = _outside(self.of_type(nested(kind, "coercedType")))
            choices = [outside, self.of_type(nested(kind, "finalType"))]
            schema = _noted({"anyOf": choices}, "Nix checks the value again after converting it.")
        elif name in ("either", "nullOr"):
            schema = self._of_choice(kind)
        else:
            return None
        return schema, 0

    def _alternatives(self, kind: Value, depth: int = 0) -> list[Value]:
        """Flatten `either` and `nullOr`. None stands for null, and for a type that is hidden."""
        name = text(kind, "name")
        is_plain_choice = type(kind) is AttrSet and not (depth and _added_checks(kind))
        if name not in ("either", "nullOr") or not is_plain_choice or depth > _DEEPEST:
            return [kind]
        if not self._is_standard(kind) or not members(kind, "nestedTypes"):
            return [kind]
        roles = ("left", "right") if name == "either" else ("elemType",)
        found = [
            each for role in roles for each in self._alternatives(nested(kind, role), depth + 1)
        ]
        return found if name == "either" else [None, *found]

    def _of_choice(self, kind: AttrSet) -> Schema:
        choices = self._alternatives(kind)
        if choices == [kind]:
            return {"$comment": f"Nix checks this as '{text(kind, 'description')}'."}
        schemas = [{"type": "null"} if each is None else self.of_type(each) for each in choices]
        if {"type": "integer"} in schemas:  # Then the float takes every number.
            numbers = [each for each in choices if text(each, "name") == "float"]
            if any(type(each) is AttrSet and not _added_checks(each) for each in numbers):
                schemas[choices.index(numbers[0])] = {"type": "number"}
        schema: Schema = {"anyOf": schemas}
        # Nix settles on the first type that takes a list or a set, whatever its members are.
        empty: list[Lazy] = [[], make_set({})]
        if any(sum(accepts(each, sample) for each in choices) > 1 for sample in empty):
            return _noted(schema, "Nix tries only the first of these that takes a list or a set.")
        return schema


def _added_checks(kind: AttrSet) -> int:
    """Count how often `//` has replaced a type's check, which is how `addCheck` works."""
    count, origin = 0, kind.origin
    while isinstance(origin, tuple):
        count += "check" in origin[0]
        origin = origin[2]
    return count
