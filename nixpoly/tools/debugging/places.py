"""What a debugger can find out at the place where the program has stopped.

Only the functions whose names start with `evaluate` force anything.
"""

from __future__ import annotations

import re
import sys

from nixpoly.builtins.control import try_eval
from nixpoly.builtins.registry import all_builtins, global_names
from nixpoly.formats.attr_paths import split_path
from nixpoly.runtime.errors import NixError, finish, stack_overflow
from nixpoly.runtime.limits.alarms import Alarm
from nixpoly.runtime.limits.watchdog import Watchdog
from nixpoly.runtime.operations.operators import look_up
from nixpoly.runtime.positions import STRING_ORIGIN, Source
from nixpoly.runtime.values import AttrSet, Lazy, Value, delay, peek

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from types import FrameType

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.probes.debugging import Activation, Environment, Observer

_SECONDS = 10.0  # This bounds what the user evaluates, since a debugger does nothing meanwhile.
_WORD = re.compile(r"[A-Za-z_][A-Za-z0-9_'-]*")


def activations(observer: Observer) -> list[Activation]:
    """Return the running functions and thunks, innermost first."""
    found, here = [], observer.top
    while here is not None:
        found += [here] if here.trail else []
        here = here.outer
    return found


def levels(environment: Environment | None) -> list[Environment]:
    """Return an environment and those around it, innermost first."""
    found = []
    while environment is not None:
        found.append(environment)
        environment = environment.outer
    return found


def variables(environment: Environment | None) -> dict[str, Lazy]:
    """Return the variables in scope, innermost first, except those that a `with` supplies."""
    found: dict[str, Lazy] = {}
    for level in levels(environment):
        for name, slot in zip(level.names or (), level.slots, strict=False):
            found.setdefault(name, slot)
    return found


def with_sets(environment: Environment | None) -> list[Lazy]:
    return [level.slots[0] for level in levels(environment) if level.names is None]


def evaluate(
    interpreter: Interpreter,
    text: str,
    folder: str,
    environment: Environment | None,
    more: Mapping[str, Lazy],
) -> Value:
    """Evaluate text in an environment. The variables in `more` hide the environment's own."""
    visible, sets = {**variables(environment), **more}, tuple(with_sets(environment))
    scope = {name: visible[name] for name in visible if name in text or name.startswith("__")}
    for word in {*_WORD.findall(text)} - {*visible, *global_names()} if sets else ():
        if not (word.startswith("__") and word[2:] in all_builtins()):
            scope[word] = delay(lambda name: look_up(name, sets), word)
    return interpreter.evaluate(Source(text, STRING_ORIGIN, folder), scope)


def evaluate_briefly(interpreter: Interpreter, action: Callable[[], Value]) -> Value:
    """Run `action` under a short time limit, and leave the stopped program's limits as they are."""
    own, alarm = interpreter.alarm, Alarm()
    interpreter.alarm = alarm
    try:
        with Watchdog(alarm, _SECONDS, None):
            return interpreter.run(action)
    finally:
        interpreter.alarm = own
        alarm.end()


def evaluate_in(interpreter: Interpreter, here: Activation, text: str) -> Value:
    folder, environment = here.source.folder, here.trail[-1][2]
    return evaluate_briefly(
        interpreter, lambda: evaluate(interpreter, text, folder, environment, {})
    )


def known_value(here: Activation, text: str) -> Lazy:
    """Look up a variable, or an attribute path in one, through what is evaluated already."""
    environment = here.trail[-1][2]
    members: dict[str, Lazy] = {}
    for each in reversed(with_sets(environment)):
        members.update(known.attrs if type(known := peek(each)) is AttrSet else {})
    members.update(variables(environment))
    for name in split_path(text) or [""]:
        if name not in members:
            raise NixError(f"'{text}' has not been evaluated")
        value = peek(members[name])
        members = value.attrs if type(value) is AttrSet else {}
    return value


def is_under_try() -> bool:
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code is not try_eval.__code__:
        frame = frame.f_back
    return frame is not None


def as_it_stands(error: NixError | RecursionError) -> NixError:
    """Return a finished copy of an error that is still propagating."""
    if isinstance(error, RecursionError):
        return stack_overflow()
    return finish(error._copy().with_traceback(error.__traceback__))
