"""What the tools need to know of nixpkgs' option types, which are sets with a `name`."""

from __future__ import annotations

from nixpoly.modules.attempts import attempt, items, member, members, text
from nixpoly.modules.snapshots import option_snapshot
from nixpoly.modules.wording import alias_target_in, describes_alias
from nixpoly.runtime.diagnostics.describe import lambda_info
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.calls import call, run_call2
from nixpoly.runtime.values import AttrSet, Function, Lazy, Path, Value, make_set, make_thunk
from nixpoly.runtime.values.functions import describe
from nixpoly.runtime.values.origins import attr_position

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Hashable, Sequence

    from nixpoly.modules.snapshots import Snapshot

SETS_OF = ("attrsOf", "lazyAttrsOf", "loaOf")

_ALTERNATIVES = {
    "nullOr": ("elemType",),
    "unique": ("elemType",),
    "uniq": ("elemType",),
    "either": ("left", "right"),
}
_DEEPEST = 50
_MOST_REPEATS = 3


def nested(kind: Lazy, role: str = "elemType") -> Value:
    return member(kind, "nestedTypes", role)


def accepts(kind: Lazy, value: Lazy) -> bool:
    """Make a type's own check, which does not look at members."""
    return attempt(call, member(kind, "check"), value) is True


def merged(kind: Lazy, path: Sequence[str], definitions: Sequence[tuple[str, Lazy]]) -> Lazy:
    """Return a thunk for what a type makes of some files' values."""
    given: list[Lazy] = [make_set({"file": file, "value": value}) for file, value in definitions]
    return make_thunk(run_call2, member(kind, "merge"), list(path), given)


def chosen(kind: Value, values: Sequence[Lazy]) -> Value:
    """Return the type that will merge these values, from behind `nullOr`, `either` and the like."""
    for _ in range(_DEEPEST):
        choices = [nested(kind, role) for role in _ALTERNATIVES.get(text(kind, "name"), ())]
        if not choices:
            break
        fitting = (each for each in choices if all(accepts(each, value) for value in values))
        kind = next(fitting, choices[-1])
    return kind


def sub_options(option: Lazy, path: Sequence[str]) -> dict[str, Lazy]:
    """Return the options of the submodules in an option's type, as documentation has them."""
    found = attempt(call, member(option, "type", "getSubOptions"), list(path))
    return {} if isinstance(found, NixError) else members(found)


def enum_values(kind: Lazy) -> list[Snapshot] | None:
    payload = member(kind, "functor", "payload") if text(kind, "name") == "enum" else None
    values = option_snapshot(payload if type(payload) is list else member(payload, "values"))
    return values if isinstance(values, list) else None


def description_of(option: Lazy) -> str:
    return text(option, "description") or text(option, "description", "text")


def default_text_of(option: Lazy) -> str:
    """Return the words that document an option's default, or nothing if it has none."""
    return text(option, "defaultText", "text") or text(option, "defaultText")


def is_internal(option: Lazy) -> bool:
    return member(option, "internal") is True or member(option, "visible") in (False, "shallow")


def is_alias(option: Lazy) -> bool:
    """Tell whether an option only passes on to another, or says that it was removed."""
    value = member(option)
    if type(value) is not AttrSet or not (info := lambda_info(member(value, "apply"))):
        return False
    maker = attr_position(value, "_type")
    return (
        maker is not None
        and info.position.source.name == maker.source.folder + "/modules.nix"
        and (member(value, "visible") is False or describes_alias(description_of(value)))
    )


def alias_target(option: Lazy) -> tuple[str, ...]:
    """Return the path that an alias passes its definitions on to. Only its description tells."""
    return alias_target_in(description_of(option))


class Submodules:
    """The modules of a submodule type, to tell when a type contains itself.

    Types of the same `identity` have the very same modules. Those of the same `shape` were written
    in the same place, but a function may have made them, and with other arguments each time.
    """

    def __init__(self, kind: Lazy) -> None:
        self._modules = [_unwrapped(each) for each in items(kind, "getSubModules")]
        self.identity = tuple([m.text if type(m) is Path else id(m) for m in self._modules])
        self.shape = tuple(map(_shape, self._modules))

    def goes_on_without_end(self, around: Sequence[Submodules]) -> bool:
        return [each.shape for each in around].count(self.shape) >= _MOST_REPEATS


def _unwrapped(module: Lazy) -> Value:
    """Take off the modules that only say from which file another one came."""
    for _ in range(_DEEPEST):
        if members(module).keys() != {"_file", "imports"} or len(items(module, "imports")) != 1:
            break
        module = items(module, "imports")[0]
    return member(module)


def _shape(module: Value) -> Hashable:
    if isinstance(module, Function):
        return str(getattr(describe(module), "position", None))
    if type(module) is AttrSet:
        options = member(module, "options")
        names = sorted(members(options))
        return str(attr_position(module, "options")), *names
    return getattr(module, "text", None)
