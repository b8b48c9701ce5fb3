"""Plays steps on one incremental evaluator, and checks each answer against a new evaluator's."""

import itertools
import traceback
from collections import Counter
from pprint import pformat

from edited.answers import Asker, StoppedError
from edited.world import new_world

_COMPARED_NAMES = ("a", "b", "c", "f", "m")


class FaultError(AssertionError):
    """`kind` is "answer", "trace", "repeated work" or "crash"."""

    def __init__(self, kind, details):
        super().__init__(f"{kind}\n{details}")
        self.kind = kind


class Comparison:
    def __init__(self, setup, world, counts=None, checks_reuse=True):
        self._setup, self._world, self._checks_reuse = setup, world, checks_reuse
        self._counts = Counter() if counts is None else counts
        self._live = None
        self._kept = set()  # The traces of finished work that no edit has touched since.
        self._was_sound = False

    def play(self, step):
        """Return the new evaluator that gave the expected answers, if the step has any."""
        self._world.apply(step.changes)
        for action in step.git:
            self._world.git(action)
        try:
            answers = self._live_answers(step)
        except StoppedError:
            self._counts["stopped"] += 1
            answers = None
        except Exception:
            raise FaultError("crash", traceback.format_exc(-12)) from None
        if answers is None or not step.refreshes:
            self._was_sound = False
            return None
        fresh = Asker(self._setup, self._world, incremental=False)
        expected = fresh.ask(step)
        self._counts["answers"] += len(answers)
        self._counts.update(f"error: {failure.kind}" for failure in fresh.failures)
        if answers == expected:
            self._check_traces(fresh)
        elif not self._has_other_order(step, answers):
            wrong = next(name for name in answers if answers[name] != expected[name])
            both = f"got {pformat(answers[wrong])}\nnot {pformat(expected[wrong])}"
            raise FaultError("answer", f"For {wrong!r},\n{both}")
        self._check_reuse(step, fresh)
        return fresh

    def _live_answers(self, step):
        if self._live is None:
            self._live = Asker(self._setup, self._world, incremental=True)
        live = self._live
        live.traces.clear()
        live.failures.clear()
        if step.refreshes:
            self._counts["refreshes that found a change"] += live.nix.refresh()
        live.stop = step.stop
        try:
            return live.ask(step)
        finally:
            live.stop = None

    def _has_other_order(self, step, answers):
        """Tell whether a new evaluator gives these answers after it has read other code first.

        Nix compares sets in the order in which it first read their names, which decides the error
        that comes first.
        """
        for names in itertools.permutations(_COMPARED_NAMES, 2):
            other = Asker(self._setup, self._world, incremental=False)
            other.nix.eval(f"{{ {' '.join(f'{name} = 0;' for name in names)} }}")
            if other.ask(step) == answers:
                self._counts["answers in another order"] += 1
                return True
        return False

    def _check_traces(self, fresh):
        """Where two errors have the same frames, those must be at the same places."""
        for got, expected in zip(self._live.failures, fresh.failures, strict=True):
            messages = [[frame.message for frame in each.trace] for each in (got, expected)]
            if messages[0] == messages[1] and repr(got.trace) != repr(expected.trace):
                raise FaultError(
                    "trace", f"got {pformat(got.trace)}\nnot {pformat(expected.trace)}"
                )

    def _check_reuse(self, step, fresh):
        is_sound = not any(each.kind in ("syntax", "undefined-variable") for each in fresh.failures)
        if not (step.is_local and is_sound and self._was_sound):
            self._kept.clear()
        self._was_sound = is_sound
        traces = {trace for trace in self._live.traces if "kept" in trace}
        if self._checks_reuse and (repeated := traces & self._kept):
            raise FaultError("repeated work", f"It printed again: {sorted(repeated)}")
        self._counts["reused traces"] += len(self._kept.intersection(fresh.traces))
        self._kept |= traces


def play(setup, steps, checks_reuse=True):
    """Raise `FaultError` at the first step that goes wrong."""
    with new_world() as world:
        comparison = Comparison(setup, world, checks_reuse=checks_reuse)
        for step in steps:
            comparison.play(step)
