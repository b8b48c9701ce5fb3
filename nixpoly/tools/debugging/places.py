"""What a debugger can find out where the program has stopped. Only `evaluate` forces anything."""

from __future__ import annotations

import re
import sys

from nixpoly.builtins.control import try_eval
from nixpoly.builtins.registry import all_builtins
from nixpoly.runtime.errors import NixError, finish, stack_overflow
from nixpoly.runtime.operators import look_up
from nixpoly.runtime.positions import STRING_ORIGIN, Source
from nixpoly.runtime.values import Lazy, Value, delay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from types import FrameType

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.probes.debugging import Activation, Environment, Observer

_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_'-]*")


def activations(observer: Observer) -> list[Activation]:
    """Innermost first."""
    found, here = [], observer.top
    while here is not None:
        found += [here] if here.trail else []
        here = here.outer
    return found


def levels(environment: Environment | None) -> list[Environment]:
    """Innermost first."""
    found = []
    while environment is not None:
        found.append(environment)
        environment = environment.outer
    return found


def variables(environment: Environment | None) -> dict[str, Lazy]:
    """All but those of `with`, the innermost first."""
    found: dict[str, Lazy] = {}
    for level in levels(environment):
        for name, slot in zip(level.names or (), level.slots, strict=False):
            found.setdefault(name, slot)
    return found


def with_sets(environment: Environment | None) -> list[Lazy]:
    return [level.slots[0] for level in levels(environment) if level.names is None]


def global_names() -> list[str]:
    names = [name for name, builtin in all_builtins().items() if builtin.is_global]
    return sorted({*names, "builtins", "true", "false", "null"})


def evaluate(
    interpreter: Interpreter,
    text: str,
    folder: str,
    environment: Environment | None,
    more: Mapping[str, Lazy],
) -> Value:
    """The value of an expression as though it stood at that place. `more` hides its variables."""
    visible, sets = {**variables(environment), **more}, tuple(with_sets(environment))
    scope = {name: visible[name] for name in visible if name in text or name.startswith("__")}
    for word in {*_WORD.findall(text)} - {*visible, *global_names()} if sets else ():
        if not (word.startswith("__") and word[2:] in all_builtins()):
            scope[word] = delay(lambda name: look_up(name, sets), word)
    return interpreter.evaluate(Source(text, STRING_ORIGIN, folder), scope)


def is_under_try() -> bool:
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code is not try_eval.__code__:
        frame = frame.f_back
    return frame is not None


def as_it_stands(error: NixError | RecursionError) -> NixError:
    """A finished copy of an error that is still on its way."""
    if isinstance(error, RecursionError):
        return stack_overflow()
    return finish(error._copy().with_traceback(error.__traceback__))
