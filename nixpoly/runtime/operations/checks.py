"""Force a lazy value and insist on its type, with Nix's message if it has another."""

from __future__ import annotations

from nixpoly.runtime.diagnostics.describe import show_context, show_type, show_value
from nixpoly.runtime.errors import EvalError, MissingAttributeError, NixTypeError
from nixpoly.runtime.values import AttrSet, ContextString, Function, Lazy, NixList, Thunk, Value
from nixpoly.runtime.values.literals import show_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.positions import Position


def wrong_type(
    expected: str, value: Value, position: Position | None = None, *, at_site: bool = False
) -> NixTypeError:
    message = f"expected {expected} but found {show_type(value)}: {show_value(value)}"
    return NixTypeError(message, position, at_site=at_site)


def missing_attribute(owner: AttrSet, name: str) -> MissingAttributeError:
    from nixpoly.runtime.diagnostics.suggestions import closest

    suggestions = closest(name, owner.attrs)
    return MissingAttributeError(f"attribute '{show_name(name)}' missing", suggestions=suggestions)


def force_bool(lazy: Lazy) -> bool:
    value = lazy if type(lazy) is not Thunk else lazy.data if lazy.code is None else lazy.force()
    if type(value) is bool:
        return value
    raise wrong_type("a Boolean", value, at_site=True)


def force_int(lazy: Lazy) -> int:
    value = lazy if type(lazy) is not Thunk else lazy.data if lazy.code is None else lazy.force()
    if type(value) is int:
        return value
    raise wrong_type("an integer", value)


def force_float(lazy: Lazy) -> float:
    """Return a float, to which an integer is converted."""
    value = lazy if type(lazy) is not Thunk else lazy.data if lazy.code is None else lazy.force()
    if type(value) is float or type(value) is int:
        return float(value)
    raise wrong_type("a float", value)


def force_string(lazy: Lazy) -> str:
    """Return a string, which may have a context."""
    value = lazy if type(lazy) is not Thunk else lazy.data if lazy.code is None else lazy.force()
    if isinstance(value, str):
        return value
    raise wrong_type("a string", value)


def force_plain_string(lazy: Lazy, position: Position | None = None) -> str:
    """Return a string that must have no context, such as a name."""
    value = lazy if type(lazy) is not Thunk else lazy.data if lazy.code is None else lazy.force()
    if type(value) is str:
        return value
    if type(value) is ContextString:
        raise EvalError(
            f"the string '{value}' is not allowed to refer to a store path "
            f"(such as '{show_context(min(value.context))}')"
        )
    raise wrong_type("a string", value, position, at_site=True)


def force_list(lazy: Lazy) -> NixList:
    value = lazy if type(lazy) is not Thunk else lazy.data if lazy.code is None else lazy.force()
    if type(value) is list:
        return value
    raise wrong_type("a list", value)


def force_attrs(lazy: Lazy) -> AttrSet:
    value = lazy if type(lazy) is not Thunk else lazy.data if lazy.code is None else lazy.force()
    if type(value) is AttrSet:
        return value
    raise wrong_type("a set", value)


def force_callable(lazy: Lazy) -> Value:
    """Return a function, or a set with `__functor`."""
    value = lazy if type(lazy) is not Thunk else lazy.data if lazy.code is None else lazy.force()
    if isinstance(value, Function) or (type(value) is AttrSet and "__functor" in value.attrs):
        return value
    raise wrong_type("a function", value)


def required(owner: AttrSet, name: str) -> Lazy:
    """Return, without forcing it, an attribute that a builtin cannot do without."""
    if name not in owner.attrs:
        text = f"attribute '{show_name(name)}' missing"
        raise MissingAttributeError(text, class_in_nix="TypeError")
    return owner.attrs[name]
