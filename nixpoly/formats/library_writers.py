"""The formats that libraries write for us: TOML by `tomli_w`, and YAML by PyYAML.

They are given plain Python data with real text. The YAML reads back the same under 1.1 and 1.2.

A string such as "no" or "1.0" is always written so that it is read back as a string. A value that
the format cannot hold, such as a function, is an error that names its attribute path.
"""

from __future__ import annotations

from nixpoly.formats.exports import in_attribute, stand_in
from nixpoly.formats.fold import Fold, nested_too_deeply
from nixpoly.runtime.diagnostics.describe import lambda_info, show_type
from nixpoly.runtime.errors import (
    EvalError,
    NixTypeError,
    framed,
    stack_overflow,
)
from nixpoly.runtime.evaluation.state import current_state
from nixpoly.runtime.limits.alarms import alarms, poll
from nixpoly.runtime.limits.sizes import MAX_DATA_NESTING, check_string_length
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.text import from_bytes, to_bytes
from nixpoly.runtime.values import (
    AttrSet,
    Function,
    Lazy,
    Path,
    Value,
    context_of,
    force,
    with_context,
)
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import Any

    from yaml import SafeDumper, ScalarNode

    from nixpoly.runtime.positions import Position

_MAX_INDENTED_DEPTH = 100  # Indenting takes `tomli_w` time for the cube of the depth.
_KEYWORDS = frozenset(("y", "n", "yes", "no", "on", "off", "true", "false", "null"))
_MAY_START_A_NUMBER = tuple("0123456789+-._")
_BREAKS_IN_YAML_1_1_ONLY = frozenset("\x85\u2028\u2029")
_NEVER_FOLD = 1 << 30


class _Table(dict[str, object]):
    """A dictionary that polls for alarms while a library goes through it."""

    def items(self) -> Any:
        return _polling(super().items())


class _Array(list[object]):
    """A list that does the same."""

    def __iter__(self) -> Iterator[object]:
        return _polling(super().__iter__())


def _polling(members: Iterable[object]) -> Iterator[object]:
    for member in members:
        if alarms:
            poll()
        yield member


class Export(Fold):
    """One document: `convert` a value, let a library `write` here, and take the `result`."""

    def __init__(self, format_name: str, *, has_null: bool, copy: bool) -> None:
        """Without `copy`, a path is written as its own name, and stays out of the store."""
        super().__init__()
        self.copy = copy
        self.format_name = format_name
        self.has_null = has_null
        self.max_depth = current_state().settings.max_call_depth
        self.deepest = 0
        self.length = 0  # This counts the strings that have been converted.
        self.context: set[str] = set()
        self.output = bytearray()

    def write(self, data: bytes) -> None:
        if alarms:
            poll()
        check_string_length(len(self.output) + len(data))
        self.output += data

    def result(self) -> str:
        return with_context(from_bytes(bytes(self.output)), self.context)

    def convert(self, lazy: Lazy) -> object:
        depth = len(self.steps)
        if depth > self.max_depth:
            raise stack_overflow(self._position())
        if depth > MAX_DATA_NESTING:
            raise nested_too_deeply(self.format_name, self._position())
        self.deepest = max(self.deepest, depth)
        value = force(lazy)
        if type(value) is AttrSet:
            value = stand_in(value, self.max_depth - depth)
        if type(value) is AttrSet:
            return _Table({name: member for member, name in self.members(value).values()})
        if type(value) is list:
            return _Array(self.members(value))
        if isinstance(value, (str, Path)):
            return self._text(coerce_to_string(value, copy=self.copy), "a string")
        if isinstance(value, Function) or (value is None and not self.has_null):
            raise self._refusal(show_type(value), value)
        return value

    def member(self, owner: Any, key: str | int) -> object:
        """An attribute gives its value and then its name, and has the same frame as in JSON."""
        if isinstance(key, int):
            return super().member(owner, key)
        return framed(
            lambda: (self.convert(owner.attrs[key]), self._text(key, "a name")),
            lambda error: in_attribute(error, owner, key),
        )

    def _text(self, string: str, what: str) -> str:
        self.context.update(context_of(string))
        self.length += len(string)
        check_string_length(self.length)
        try:
            return to_bytes(string).decode("utf-8")
        except UnicodeDecodeError:
            raise self._refusal(f"{what} that is not UTF-8") from None

    def _position(self) -> Position | None:
        attributes = [(owner, key) for owner, key in self.steps if isinstance(key, str)]
        return attr_position(*attributes[-1]) if attributes else None

    def _refusal(self, what: str, value: Value = None) -> NixTypeError:
        text = f"cannot convert {what} to {self.format_name}{self.at(abridged=False)}"
        info = lambda_info(value)
        return NixTypeError(text, info.position if info else self._position())


def to_toml(lazy: Lazy, *, copy: bool = True) -> str:
    """A document with the context of all its strings. The value must be a set."""
    import tomli_w

    value = force(lazy)
    export = Export("TOML", has_null=False, copy=copy)
    table = export.convert(value) if type(value) is AttrSet else None
    if not isinstance(table, dict):
        what = "a set that stands for a string" if type(value) is AttrSet else show_type(value)
        raise NixTypeError(f"cannot convert {what} to TOML; a document must be a set")
    indent = 4 if export.deepest <= _MAX_INDENTED_DEPTH else 0
    tomli_w.dump(table, export, indent=indent)  # type: ignore[arg-type]
    return export.result()


def to_yaml(lazy: Lazy, *, copy: bool = True) -> str:
    """A document in block style, with the context of all its strings."""
    try:
        import yaml
    except ImportError:
        raise EvalError(
            "writing YAML needs PyYAML; install it with: pip install 'nixpoly[yaml]'"
        ) from None

    class Dumper(yaml.SafeDumper):  # type: ignore[misc, unused-ignore]
        """A class of our own, so that other users of PyYAML in this process see no change."""

        def represent_data(self, data: object) -> object:
            if alarms:
                poll()
            return super().represent_data(data)

    Dumper.add_representer(str, _represent_text)
    Dumper.add_representer(_Table, Dumper.represent_dict)
    Dumper.add_representer(_Array, Dumper.represent_list)
    export = Export("YAML", has_null=True, copy=copy)
    data = export.convert(lazy)
    yaml.dump(
        data,
        export,
        Dumper,
        encoding="utf-8",
        allow_unicode=True,
        sort_keys=False,
        width=_NEVER_FOLD,
    )
    if not isinstance(data, (dict, list)) and export.output.endswith(b"\n...\n"):
        del export.output[-len(b"...\n") :]  # No document follows, so none need be ended.
    return export.result()


def _represent_text(dumper: SafeDumper, text: str) -> ScalarNode:
    """PyYAML quotes only what it would misread itself. Other parsers know more kinds of scalar."""
    style = None
    if not _BREAKS_IN_YAML_1_1_ONLY.isdisjoint(text):
        style = '"'
    elif "\n" in text:
        style = "|"
    elif text.startswith(_MAY_START_A_NUMBER) or text.lower() in _KEYWORDS:
        style = "'"
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, style)
