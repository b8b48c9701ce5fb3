"""How Nix values are held.

| Nix | Python |
| --- | --- |
| null, Boolean, integer, float | `None`, `bool`, `int`, `float` |
| string | `str` of bytes (see `text`), or its subclass `ContextString` |
| path, set, function | `Path`, `AttrSet`, a subclass of `Function` |
| list | `list` |

A `Value` is one of these. A `Lazy` is a value or a `Thunk`; lists and sets hold those. To mypy the
two are unions, so it reports a forgotten `force`. Values are never changed once they are shared.
Test for an integer with `type(x) is int`, since `True` is an instance of `int`, and for a string
with `isinstance(x, str)`, which takes in those with a context.

A lazy set, list or function is also a *slot*, whose identity equality can see. So hand on the lazy
that you got, not its value; and give a value that is not new its `new_slot`.

The classes differ a little by target. CPython is quickest with `__slots__`. GraalPy's JIT can do
without the allocation of a plain object, but only if all instances of a class have one *shape*. So
set all the fields of a new object, and in the order in which its class lists them.
"""

from __future__ import annotations

from nixpoly.runtime.errors import (
    CatchableError,
    InfiniteRecursionError,
    NixError,
    again,
    relay,
    remembered,
)
from nixpoly.runtime.limits.depth import headroom, last_stretch
from nixpoly.runtime.target import TARGET
from nixpoly.runtime.target.catching import caught
from nixpoly.runtime.target.jit import fix_shape, own_copy

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn, TypeAlias, TypeGuard, final

    from nixpoly.runtime.positions import Origin

    Value: TypeAlias = "bool | int | float | str | Path | AttrSet | Function | list[Any] | None"
    Lazy: TypeAlias = "Value | Thunk"
    NixList: TypeAlias = list[Lazy]
else:
    Value = Lazy = object
    NixList = list

    def final(cls):
        return cls


MAX_INT = 9223372036854775807
MIN_INT = -MAX_INT - 1  # As a literal, GraalPy would make it a big integer.


@final
class Thunk:
    """A value that is computed when first needed. Make one with `make_thunk` or `delay`.

    Pending, `code(data, data2, data3)` computes the value. Running, `code` is `running`. Done,
    `code` is None and `data` is the value; the other two are cleared, to free what was captured.
    In an incremental evaluator a thunk may instead end up marked (see `incremental.marks`).
    """

    if TARGET.has_slots:
        __slots__ = ("code", "data", "data2", "data3")
    code: Callable[[Any, Any, Any], Value] | None
    data: Any
    data2: Any
    data3: Any

    if TARGET.counts_depth:
        # The JIT gives each caller its own copy of a function of up to 200 bytes of bytecode, and
        # can then inline the one `code` that the copy calls. Failure is handled as `catching` says.

        def force(self) -> Value:
            code = self.code
            if code is None:
                return self.data
            left = headroom.left
            if left < 0:
                return last_stretch(Thunk.force, self)
            try:
                try:
                    headroom.left = left - 1
                    self.code = running
                    self.data = value = code(self.data, self.data2, self.data3)
                    self.code = self.data2 = self.data3 = None
                    headroom.left = left
                    return value
                except NixError:
                    self.code = code
                    value = caught()
            except:  # Naming a class runs code, which a polyglot context's interrupt would stop.
                self.code = code
                raise
            raise _fail(self, value, left)

    else:

        def force(self) -> Value:
            code = self.code
            if code is None:
                return self.data
            try:
                self.code = running
                value = code(self.data, self.data2, self.data3)
            except BaseException as error:
                self.code = code
                if isinstance(error, CatchableError):
                    remember(self, error)
                raise
            self.data = value
            self.code = self.data2 = self.data3 = None
            return value


def _fail(thunk: Thunk, error: NixError, left: int) -> NixError:
    headroom.left = left
    if isinstance(error, CatchableError):
        remember(thunk, error)
    return relay(error)


def remember(thunk: Thunk, error: CatchableError) -> None:
    """Nix remembers an error that `tryEval` may catch. After any other, a thunk is tried afresh."""
    if thunk.code is not _failed:
        thunk.data, thunk.data2, thunk.data3 = remembered(error), None, None
        thunk.code = _failed


def running(*_: object) -> NoReturn:
    raise InfiniteRecursionError("infinite recursion encountered", at_site=True)


def _failed(error: CatchableError, *_: object) -> NoReturn:
    raise again(error)


def make_thunk(
    code: Callable[[Any, Any, Any], Value], data: Any = None, data2: Any = None, data3: Any = None
) -> Thunk:
    """Make a thunk for `code(data, data2, data3)`, which must return a value, never a thunk."""
    thunk = Thunk()  # An `__init__` would take twice as long on CPython.
    thunk.code = code
    thunk.data = data
    thunk.data2 = data2
    thunk.data3 = data3
    return thunk


def delay(function: Callable[[Any], Value], argument: Any) -> Thunk:
    """Make a thunk for a Python function of one argument. It is slower than `make_thunk`."""
    return make_thunk(_apply, function, argument)


def _apply(function: Callable[[Any], Value], argument: Any, _: None) -> Value:
    return function(argument)


def force(lazy: Lazy) -> Value:
    if type(lazy) is Thunk:
        return lazy.data if lazy.code is None else lazy.force()
    return lazy


def new_slot(value: Value) -> Lazy:
    """Give a value a slot of its own, as if a thunk had computed it (see `compare`)."""
    kind = type(value)
    if kind is int or kind is str or kind is bool or (kind is float and value == value):
        return value
    thunk = Thunk()
    thunk.code = None
    thunk.data = value
    thunk.data2 = thunk.data3 = None
    return thunk


def peek(lazy: Lazy) -> Lazy:
    """Return the value if it is known already, and otherwise the thunk. Nothing is evaluated."""
    if type(lazy) is not Thunk:
        return lazy
    if lazy.code is None or lazy.code is count_literal:
        return lazy.data
    look = getattr(lazy.code, "peek", None)  # Some code of an incremental evaluator has this.
    return lazy if look is None else look(lazy)


def count_literal(value: Value, counts: list[int], point: int) -> Value:
    """The code of a literal that has a thunk only for the sake of coverage."""
    counts[point] += 1
    return value


def is_running(thunk: Thunk) -> bool:
    return thunk.code is running


def is_pending(thunk: Thunk) -> bool:
    if hasattr(thunk.code, "peek"):
        return peek(thunk) is thunk
    return thunk.code not in (None, running, _failed)


class ContextString(str):
    """A string that depends on store paths. Make one with `with_context`.

    The context is never empty. Its elements are spelt as in Nix: `PATH` for a source, `=DRV` for a
    derivation with its whole closure, and `!OUTPUT!DRV` for one output. Paths are absolute.
    """

    __slots__ = ("context",)
    context: frozenset[str]


NO_CONTEXT: frozenset[str] = frozenset()


def with_context(text: str, context: set[str] | frozenset[str]) -> str:
    if not context:
        return without_context(text)
    string = ContextString(text)
    string.context = frozenset(context)
    return string


def store_string(path: str) -> str:
    """Return a store path as Nix code sees it: a string that depends on that path."""
    return with_context(path, {path})


def without_context(string: str) -> str:
    return string if type(string) is str else str.__str__(string)


def context_of(string: str) -> frozenset[str]:
    return string.context if type(string) is ContextString else NO_CONTEXT


class Path:
    """An absolute path in canonical form (see `canonical`)."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text


def canonical(path: str) -> str:
    """Remove `.`, `..`, and repeated and trailing slashes from an absolute path, as text."""
    if "/." not in path and "//" not in path and path[:1] == "/" and path[-1] != "/":
        return without_context(path)
    names: list[str] = []
    for name in path.split("/"):
        if name == "..":
            del names[-1:]
        elif name and name != ".":
            names.append(name)
    return "/" + "/".join(names)


def canonical_from(folder: str, path: str) -> str:
    """Do the same for a path that may be relative, and then starts from `folder`."""
    return canonical(path if path[:1] == "/" else f"{folder}/{path}")


class AttrSet:
    """A set. Make one with `make_set`. `attrs` is in no order: sort it wherever order shows.

    Even a small set keeps a dictionary. Fields would speed up a walk of a tree under the JIT, but
    would give sets several shapes, which slows the module system.
    """

    if TARGET.has_slots:
        __slots__ = ("attrs", "origin")
    attrs: dict[str, Lazy]
    origin: Origin


def make_set(attrs: dict[str, Any], origin: Origin = None) -> AttrSet:
    """Make a set that owns `attrs`. `origin` knows where they were defined (see `origins`)."""
    result = AttrSet()
    result.attrs = attrs
    result.origin = origin
    return result


class Function:
    """A lambda, a builtin, or either with some of its arguments. See `calls`.

    `f.code(f, *arguments, hops)` runs it on exactly `arity` lazy arguments. Each arity has its own
    class, so that one test of the type tells a caller that it may do so.
    """

    if TARGET.has_slots:
        __slots__ = ("code", "env", "env2", "env3")
    arity: int
    code: Callable[..., Value]
    env: Any
    env2: Any
    env3: Any


class Function1(Function):
    __slots__ = ()
    arity = 1


class Function2(Function):
    __slots__ = ()
    arity = 2


class Function3(Function):
    __slots__ = ()
    arity = 3


class Function4(Function):
    __slots__ = ()
    arity = 4


FUNCTION_CLASSES = {1: Function1, 2: Function2, 3: Function3, 4: Function4}
MAX_ARITY = 4


def _maker(kind: type[Function]) -> Callable[..., Function]:
    def make(
        code: Callable[..., Value], env: Any = None, env2: Any = None, env3: Any = None
    ) -> Function:
        function = kind()
        function.code = code
        function.env = env
        function.env2 = env2
        function.env3 = env3
        return function

    # One function for all four classes would be five times as large to the JIT as each copy is.
    return own_copy(make) if TARGET.copies_helpers else make


FUNCTION_MAKERS = {arity: _maker(kind) for arity, kind in FUNCTION_CLASSES.items()}
make_function1, make_function2, make_function3, make_function4 = FUNCTION_MAKERS.values()

if not TARGET.has_slots:
    fix_shape(Thunk, "code", "data", "data2", "data3")
    for _kind in FUNCTION_CLASSES.values():
        fix_shape(_kind, "code", "env", "env2", "env3")


TYPE_NAMES: dict[type, str] = {
    type(None): "null",
    bool: "bool",
    int: "int",
    float: "float",
    str: "string",
    ContextString: "string",
    Path: "path",
    list: "list",
    AttrSet: "set",
    **dict.fromkeys(FUNCTION_CLASSES.values(), "lambda"),
}
"""What `builtins.typeOf` says of each class."""


def is_derivation(value: Value) -> TypeGuard[AttrSet]:
    return type(value) is AttrSet and force(value.attrs.get("type")) == "derivation"
