"""Asks an evaluator through the Python API, and turns all that it says into plain data."""

import re
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial

import nixpoly
from edited.steps import TEXT
from nixpoly.runtime.diagnostics.report import excerpt

_DEPTH = 4  # A set may hold itself.
_SHOWN_VALUE = re.compile(r"(?<=: )[\[{] .*|(?<=')[\[{] .* [\]}](?=')", re.DOTALL)


class StoppedError(Exception):
    """The evaluation was stopped on purpose, so it has no answer."""


@dataclass(frozen=True)
class Failure:
    """The trace is not compared, since its frames depend on the optimiser."""

    kind: str
    message: str = ""
    place: tuple = ()
    excerpt: str = ""
    trace: tuple = field(default=(), compare=False, repr=False)


def _failure(error):
    if error.kind in ("infinite-recursion", "stack-overflow"):
        return Failure("endless")  # Where a cycle is noticed depends on where it was entered.
    # How much of a set or a list has been evaluated depends on what was asked before.
    message = _SHOWN_VALUE.sub("...", error.message)
    place = error._place()
    return Failure(
        error.kind,
        message,
        (error.file, error.line, error.column),
        excerpt(place) if place else "",
        error.trace,
    )


class Asker:
    """One evaluator. It gathers its traces and its failures, for the caller to take."""

    def __init__(self, setup, world, incremental):
        self._setup, self._world = setup, world
        self.traces, self.failures = [], []
        self.stop = None
        root = world.root
        self.nix = nixpoly.Evaluator(
            incremental=incremental,
            trusted=setup.is_trusted,
            allow_paths=[root],
            search_path=[] if setup.is_trusted else [root / "first", root / "second"],
            builtins={"pause": self._pause},
            import_hook=world.buffers.get if setup.has_hook else None,
            on_trace=self.traces.append,
            time_limit=setup.time_limit if incremental else None,
            max_call_depth=300,
            max_tail_calls=2000,
            warn_dirty=False,
            flake_registry="",
            substituters=[],
        )

    def _pause(self, value):
        if self.stop is not None:
            way, calls = self.stop
            self.stop = (way, calls - 1) if calls else None
            if not calls:
                self._stop(way)
        return value

    def _stop(self, way):
        if way == "cancel":
            self.nix.cancel()
        elif way == "wait":
            time.sleep(self._setup.time_limit * 1.2)
        else:
            raise StoppedError

    def ask(self, step):
        """Return an answer for each question. A failure stands in the place of what failed."""
        root = cache(lambda: self._root(step))

        def value(question):
            if question == TEXT:
                return self.nix.eval(self._world.text, folder=self._world.root / "project")
            return root()[question]

        return {each: self._read(partial(value, each), _DEPTH) for each in step.questions}

    def _root(self, step):
        root, entry = self._world.root, self._setup.entry
        if entry.endswith("flake"):
            scheme = "path:" if entry == "path flake" else "git+file://"
            return self.nix.eval_flake(f"{scheme}{root}")
        value = self.nix.eval_file(root / "project/default.nix")
        return value(a=step.argument) if entry == "function" else value

    def _read(self, get, depth):
        try:
            value = get()
        except (nixpoly.CancelledError, nixpoly.TimeLimitError) as error:
            raise StoppedError from error
        except nixpoly.InternalError:
            raise
        except nixpoly.NixError as error:
            self.failures.append(_failure(error))
            return self.failures[-1]
        if isinstance(value, str):
            return value, sorted(getattr(value, "_context", ())), type(value).__name__
        if not isinstance(value, (Mapping, Sequence, nixpoly.NixFunction)):
            return repr(value)
        if not depth:
            return "..."
        if isinstance(value, nixpoly.NixFunction):
            argument = {"a": 3} if self._takes_set(value) else 3
            return repr(value), self._read(lambda: value(argument), depth - 1)
        keys = list(value) if isinstance(value, Mapping) else range(len(value))
        return [(key, self._read(lambda key=key: value[key], depth - 1)) for key in keys]

    def _takes_set(self, function):
        return self.nix.eval("f: builtins.functionArgs f != { }")(function)
