"""Values as the XML documents of `builtins.toXML` and `nix-instantiate --xml`."""

from __future__ import annotations

from nixpoly.formats.exports import in_attribute
from nixpoly.runtime.diagnostics.describe import lambda_info, show_scalar
from nixpoly.runtime.errors import NixError, stack_overflow
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.depth import recursive
from nixpoly.runtime.limits.sizes import MAX_STRING_BYTES, check_string_length
from nixpoly.runtime.operations.deep import in_element
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.values import (
    TYPE_NAMES,
    AttrSet,
    Function,
    Lazy,
    Thunk,
    Value,
    context_of,
    force,
    is_derivation,
    peek,
    with_context,
)
from nixpoly.runtime.values.functions import LambdaInfo
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.positions import Position

_ESCAPES = (("&", "&amp;"), ('"', "&quot;"), ("<", "&lt;"), (">", "&gt;"), ("\n", "&#xA;"))


def to_xml(lazy: Lazy, *, strict: bool = True, locations: bool = False) -> str:
    """A document with the context of all its strings. Unless `strict`, little is evaluated."""
    writer = _Writer(strict, locations)
    writer.open("expr")
    writer.write(lazy, current_state().settings.max_call_depth, None)
    writer.close()
    return with_context(writer.document(), writer.context)


class _Writer:
    def __init__(self, strict: bool, locations: bool) -> None:
        self.look = force if strict else peek
        self.locations = locations
        # Indented only at the end, since the spaces of a value that is too deep would be huge.
        self.lines = [(0, "<?xml version='1.0' encoding='utf-8'?>")]
        self.open_tags: list[str] = []
        self.length = 0  # This counts only the fields, which may be many copies of one string.
        self.context: set[str] = set()
        self.derivations: set[str] = set()

    def document(self) -> str:
        parts, length = [], 0
        for depth, line in self.lines:
            if alarms:
                poll()
            length += 2 * depth + len(line) + 1
            if length > MAX_STRING_BYTES:
                check_string_length(length)
            parts.append(f"{'  ' * depth}{line}\n")
        return "".join(parts)

    def tag(self, name: str, fields: dict[str, str] | None = None, ending: str = " />") -> None:
        for key in sorted(fields) if fields else ():
            text = fields[key]  # type: ignore[index]
            for raw, escaped in _ESCAPES:
                text = text.replace(raw, escaped)
            name += f' {key}="{text}"'
            self.length += len(text)
            check_string_length(self.length)
        self.lines.append((len(self.open_tags), f"<{name}{ending}"))

    def open(self, name: str, fields: dict[str, str] | None = None) -> None:
        self.tag(name, fields, ">")
        self.open_tags.append(name)

    def close(self) -> None:
        name = self.open_tags.pop()
        self.lines.append((len(self.open_tags), f"</{name}>"))

    def location(self, position: Position | None) -> dict[str, str]:
        if position is None or not self.locations:
            return {}
        fields = {"line": str(position.line), "column": str(position.column)}
        if position.source.is_file:
            fields["path"] = position.source.name
        return fields

    @recursive
    def write(self, lazy: Lazy, levels: int, position: Position | None) -> None:
        if levels < 0:
            raise stack_overflow(position)
        if alarms:
            poll()
        value = self.look(lazy)
        if type(value) is AttrSet:
            self.write_set(value, levels - 1)
        elif type(value) is list:
            self.open("list")
            for index, item in enumerate(value):
                try:
                    self.write(item, levels - 1, position)
                    continue
                except NixError:
                    error = caught()
                raise in_element(error, index, None)
            self.close()
        elif info := lambda_info(value):
            self.write_lambda(info)
        elif type(value) is Thunk or isinstance(value, Function):
            self.tag("unevaluated")
        else:
            self.write_scalar(value)

    def write_scalar(self, value: Value) -> None:
        if value is None:
            self.tag("null")
        elif isinstance(value, str):
            self.context.update(context_of(value))
            self.tag("string", {"value": value})
        else:
            self.tag(TYPE_NAMES[type(value)], {"value": show_scalar(value)})

    def write_set(self, owner: AttrSet, levels: int) -> None:
        if not is_derivation(owner):
            self.open("attrs")
            self.write_attributes(owner, levels)
        else:
            known = {name: self.look(owner.attrs.get(name)) for name in ("drvPath", "outPath")}
            paths = {name: path for name, path in known.items() if isinstance(path, str)}
            self.open("derivation", paths)
            if paths.get("drvPath") and paths["drvPath"] not in self.derivations:
                self.derivations.add(paths["drvPath"])
                self.write_attributes(owner, levels)
            else:
                self.tag("repeated")
        self.close()

    def write_attributes(self, owner: AttrSet, levels: int) -> None:
        for name in sorted(owner.attrs):
            position = attr_position(owner, name)
            self.open("attr", {"name": name, **self.location(position)})
            try:
                self.write(owner.attrs[name], levels, position)
                self.close()
                continue
            except NixError:
                error = caught()
            raise in_attribute(error, owner, name)

    def write_lambda(self, info: LambdaInfo) -> None:
        self.open("function", self.location(info.position))
        fields = {"name": info.parameter} if info.parameter else {}
        if info.formals is None:
            self.tag("varpat", fields)
        else:
            self.open("attrspat", {**fields, "ellipsis": "1"} if info.ellipsis else fields)
            for name in sorted(info.formals):
                self.tag("attr", {"name": name})
            self.close()
        self.close()
