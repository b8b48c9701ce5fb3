"""Answers `load` and `loads` from the evaluation cache.

What is kept is the Nix value, as far as converting it has evaluated it. So it can be converted
again into any type, whose own code then runs as usual. If that needs a part that was not kept, or
finds a fault that should be shown at its place, the question is evaluated after all.

The cache is not used if `args` or `builtins` hold anything but functions, paths, and Python's own
scalars, lists, tuples and dicts, or if the result holds a lazy value.
"""

from __future__ import annotations

import os
from contextlib import suppress

from nixpoly.api.strings import NixPath, NixString
from nixpoly.formats.fold import Fold
from nixpoly.runtime.errors import NixTypeError
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.runtime.operations.deep import member_at
from nixpoly.runtime.values import (
    AttrSet,
    ContextString,
    Function,
    Lazy,
    Path,
    Thunk,
    Value,
    force,
    make_set,
    make_thunk,
    peek,
    with_context,
)
from nixpoly.tools.caching.eval_cache import Question

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, NoReturn

    from nixpoly.interpreter import Interpreter

_MOST_LEVELS = 200
_MOST_CONTAINERS = 2_000_000
_ABSENT = ()  # This stands for a function, or for what has not been evaluated.


class _NotKept(BaseException):
    """A value is not in the cache, or cannot be put there. No user's code may catch this."""


def answer(
    interpreter: Interpreter,
    given: object,
    evaluate: Callable[[], tuple[Value, Any]],
    convert: Callable[[Value], Any],
) -> Any:
    """Return a result. `evaluate` gives it with its value, and `convert` makes it from a value.

    `given` holds the user's arguments. Unless they are plain data, nothing is cached.
    """
    try:
        question = Question(interpreter, _described(given, _MOST_LEVELS))
    except _NotKept:
        return evaluate()[1]
    if (kept := question.recall()) is not None:
        converting = Record()
        try:
            with interpreter.hooked(Hooks(record=converting)):
                result = convert(force(_Decoder().decode(kept.value)))
        except (_NotKept, NixTypeError):
            converting.is_repeatable = False
        if converting.is_repeatable:
            question.repeat(kept)
            return result
    with interpreter.hooked(question.hooks):
        value, result = evaluate()
    with suppress(_NotKept):
        question.keep(_Encoder().convert(value))
    return result


def _described(thing: Any, levels: int) -> object:
    """Return plain data that tells a Python value from all that Nix code could tell it from."""
    kind = type(thing)
    if thing is None or kind in (bool, int, float, str, bytes):
        return thing
    if not levels:
        raise _NotKept
    if kind is list or kind is tuple:
        return ["list", *[_described(item, levels - 1) for item in thing]]
    if kind is dict:
        return ["dict", *[_described(item, levels - 1) for item in thing.items()]]
    if kind is NixString:
        return ["string", str(thing), sorted(thing._context)]
    if kind is NixPath or isinstance(thing, os.PathLike):
        return ["path", os.fsencode(thing)]
    if kind.__name__ in ("function", "builtin_function_or_method", "method"):
        return ["function"]  # An evaluation that calls it is not kept.
    raise _NotKept


class _Encoder(Fold):
    """Makes plain data of a value without evaluating any of it. What was shared stays so."""

    def __init__(self) -> None:
        super().__init__()
        self._done: dict[int, object] = {}

    def convert(self, lazy: Lazy) -> object:
        value = peek(lazy)
        if type(value) is AttrSet or type(value) is list:
            if id(value) not in self._done:
                if len(self.steps) == _MOST_LEVELS or len(self._done) > _MOST_CONTAINERS:
                    raise _NotKept
                self._done[id(value)] = _ABSENT  # A value that holds itself is never converted.
                self._done[id(value)] = self.members(value, list(getattr(value, "attrs", ())))
            return self._done[id(value)]
        if type(value) is ContextString:
            return (str.__str__(value), sorted(value.context))
        if type(value) is Path:
            return (value.text,)
        return _ABSENT if isinstance(value, (Thunk, Function)) else value

    def member(self, owner: Any, key: str | int) -> object:
        """A derivation mostly stands for its output, and would bring all its dependencies along."""
        value = peek(member_at(owner, key))
        is_derivation = type(owner) is AttrSet and peek(owner.attrs.get("type")) == "derivation"
        return _ABSENT if is_derivation and type(value) in (AttrSet, list) else self.convert(value)


class _Decoder:
    def __init__(self) -> None:
        self._done: dict[int, Lazy] = {}

    def decode(self, data: Any) -> Lazy:
        if type(data) is tuple:
            if not data:
                return make_thunk(_absent)
            return Path(data[0]) if len(data) == 1 else with_context(data[0], set(data[1]))
        if type(data) is not dict and type(data) is not list:
            return data  # type: ignore[no-any-return]
        if id(data) not in self._done:
            self._done[id(data)] = (
                make_set({name: self.decode(member) for name, member in data.items()})
                if type(data) is dict
                else [self.decode(item) for item in data]
            )
        return self._done[id(data)]


def _absent(*_: object) -> NoReturn:
    raise _NotKept
