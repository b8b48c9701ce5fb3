"""Plays steps on one incremental evaluator, and checks each answer against a new evaluator's."""

import itertools
import traceback
from collections import Counter
from pprint import pformat

from edited.answers import Asker, StoppedError
from edited.steps import TEXT
from edited.world import new_world
from nixpoly.runtime.evaluation.aliases import MovedTreeError

_COMPARED_NAMES = ("a", "b", "c", "f", "m")


class FaultError(AssertionError):
    """`kind` is "answer", "trace", "warnings", "repeated work" or "crash"."""

    def __init__(self, kind, details):
        super().__init__(f"{kind}\n{details}")
        self.kind = kind


class Comparison:
    def __init__(self, setup, world, counts=None, checks_reuse=True):
        self._setup, self._world = setup, world
        self._checks_reuse = checks_reuse and not setup.counts_calls
        self._counts = Counter() if counts is None else counts
        self._live = None
        self._kept = set()  # The traces of finished work that no edit has touched since.
        self._is_sound = True
        self._found_change = False

    def play(self, step):
        """Return the new evaluator that gave the expected answers, if the step has any."""
        self._world.apply(step.changes)
        # A change in a tree that Nix code has fetched starts afresh.
        self._checks_reuse &= "fetchTree" not in repr(step.changes)
        for action in step.git:
            self._world.git(action)
        try:
            answers = self._live_answers(step)
        except StoppedError:
            self._counts["stopped"] += 1
            answers = None
        except Exception as error:
            lines = traceback.format_exception(error.__cause__ or error, limit=-4, chain=False)
            raise FaultError("crash", "".join(lines)) from None
        if answers is None or not step.refreshes:
            self._is_sound = False
            return None
        fresh = Asker(self._setup, self._world, incremental=False)
        expected = fresh.ask(step)
        self._counts["answers"] += len(answers)
        self._counts.update(f"error: {failure.kind}" for failure in fresh.failures)
        if answers == expected:
            self._check_traces(fresh)
            self._check_warnings(fresh)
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
            before = live.nix._interpreter
            self._found_change = live.nix.refresh()
            self._counts["refreshes that found a change"] += self._found_change
            self._counts["refreshes that started afresh"] += live.nix._interpreter is not before
        live.stop = step.stop
        try:
            return live.ask(step)
        except MovedTreeError:
            self._counts["requests for another refresh"] += 1
            live.traces.clear()
            live.failures.clear()
            self._found_change = live.nix.refresh()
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

    def _check_warnings(self, fresh):
        if self._found_change and (got := self._live.warnings()) != fresh.warnings():
            raise FaultError("warnings", f"got {got}\nnot {fresh.warnings()}")

    def _check_reuse(self, step, fresh):
        """After an error, the next change may start afresh, as it does after a failed fetch."""
        has_error = fresh.failures or self._live.may_start_afresh()
        if has_error or not (step.is_local and self._is_sound):
            self._kept.clear()
        self._is_sound = not has_error and (self._is_sound or self._found_change)
        # What a host has not asked for between two changes is dropped.
        if self._setup.entry.endswith("flake") and step.questions == (TEXT,):
            self._kept.clear()
            return
        if self._checks_reuse and (repeated := self._kept.intersection(self._live.traces)):
            raise FaultError("repeated work", f"It printed again: {sorted(repeated)}")
        self._counts["reused traces"] += len(self._kept.intersection(fresh.traces))
        self._kept.update(trace for trace in fresh.traces if "kept" in trace)


def play(setup, steps, checks_reuse=True):
    """Raise `FaultError` at the first step that goes wrong."""
    with new_world() as world:
        comparison = Comparison(setup, world, checks_reuse=checks_reuse)
        for step in steps:
            comparison.play(step)
