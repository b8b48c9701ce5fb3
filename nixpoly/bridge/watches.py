"""Evaluates a script of Java's again after each change. `NixWatch.java` has the loop.

Only one thread can run in a context. So while a run is under way, that run itself looks for changes
now and then, and cancels itself if it finds one.
"""

from __future__ import annotations

import os
from time import monotonic

from nixpoly.bridge import flat
from nixpoly.bridge.resource_trees import ObservedClassPath
from nixpoly.runtime.errors import CancelledError, NixError
from nixpoly.runtime.evaluation.boundary import carry_on
from nixpoly.runtime.limits.alarms import at_next_poll, drop_chores, this_call
from nixpoly.runtime.operations.calls import call_for_host
from nixpoly.runtime.values import force
from nixpoly.system.platform.native import path_to_native
from nixpoly.tools.watching.grace import Grace
from nixpoly.tools.watching.live import LiveEvaluator

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from nixpoly.bridge.limits import Limits
    from nixpoly.bridge.scripts import Script
    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.values import Lazy, Value

_NEVER = float("inf")
_WORK_PER_LOOK = 10  # A run evaluates for so many times as long as it has just looked.


class Watch:
    """`argument` is empty, or holds the items of the value with which the script is called.

    `read` takes an evaluator and a lazy value of it, and evaluates that for Java. `aside` calls an
    action on a stack that has room, and outside the time limit.
    """

    def __init__(
        self,
        script: Script,
        argument: tuple[Any, ...],
        read: Callable[[tuple[Interpreter, Lazy]], object],
        limits: Limits,
        aside: Callable[[Callable[[], Any]], Any],
    ) -> None:
        self._script = script
        self._argument = argument
        self._read = read
        self._alarm = limits.alarm
        self._aside = aside
        self._next_look = _NEVER
        self._grace = Grace()
        self._was_overtaken = False  # A change has cancelled the last run.
        self._is_sound = True  # It is not once a run has been cut short by more than a Nix error.
        limits.on_check = self._look_soon
        self._start_afresh()

    def reload(self) -> object:
        """Take in all changes, and read the script's value."""
        if self._was_overtaken:
            self._grace.lengthen()
        else:
            self._grace = Grace()
        self._was_overtaken = False
        self._aside(self._refresh)
        try:
            self._is_sound, self._next_look = False, monotonic() + self._grace.seconds
            result = self._live.answer(self._answer)
        except NixError:
            self._is_sound = True
            raise
        finally:
            self._next_look = _NEVER
            drop_chores()
            if not self._was_overtaken:
                self._live.repeat_warnings()
        self._is_sound = True
        return result

    def has_changed(self, is_busy: bool = False) -> bool:
        """A cancelled run must be made up for, even if the change has been undone since."""
        if self._was_overtaken or self._class_path.has_changed():
            return True
        return self._live.has_changed(is_busy=is_busy)

    def _refresh(self) -> None:
        has_moved = self._real_places() != self._places
        if has_moved or not self._is_sound or self._class_path.has_changed():
            self._start_afresh()
        else:
            self._live.interpreter.alarm = None  # An alarm would say that a run is under way.
            self._live.refresh()

    def _start_afresh(self) -> None:
        """All the interpreters of one `LiveEvaluator` see the same class path and sandbox."""
        script = self._script
        self._places = self._real_places()
        class_path = self._class_path = ObservedClassPath(script.ask)
        self._live = LiveEvaluator(
            lambda hooks: script.new_interpreter(class_path, hooks), True, carry_on
        )
        if script.entry is not None:
            self._live.expect_edits(script.entry)

    def _answer(self, nix: Interpreter) -> object:
        """The call's work outlasts an edit only if its argument is the very same value again."""
        nix.alarm = self._alarm
        argument = nix.kept("argument", lambda: force(flat.build(self._argument)))

        def evaluate() -> Value:
            value = self._script.evaluate(nix, self._class_path)
            return call_for_host(value, [argument]) if self._argument else value

        return self._read((nix, nix.kept("value", evaluate)))

    def _real_places(self) -> list[tuple[str, bool]]:
        """Return what decides the sandbox. Once that changes, the old one opens the wrong files."""
        names = map(path_to_native, filter(None, [self._script.entry, *self._script.paths]))
        return [(os.path.realpath(name), os.path.isdir(name)) for name in names]

    def _look_soon(self) -> None:
        if monotonic() >= self._next_look:
            self._next_look = _NEVER
            at_next_poll(self._look)

    def _look(self) -> None:
        start, alarm = monotonic(), this_call.alarm
        try:
            this_call.alarm = None  # An alarm that stopped the check would pass for a change.
            self._was_overtaken = self._aside(lambda: self.has_changed(is_busy=True))
        finally:
            this_call.alarm = alarm
        if self._was_overtaken:
            self._alarm.stop(CancelledError("evaluation was cancelled by a change", at_site=True))
        else:
            self._grace.note_quiet_look()
            self._next_look = start + (1 + _WORK_PER_LOOK) * (monotonic() - start)
