"""Asks an evaluator through the Python API, and turns all that it says into plain data."""

import time
from collections.abc import Mapping, Sequence
from functools import cache, partial

import nixpoly
from edited.failures import failure_of
from edited.steps import TEXT, VARIABLE
from nixpoly.runtime.evaluation import observations
from nixpoly.runtime.evaluation.aliases import MovedTreeError

_DEPTH = 4  # A set may hold itself.


class StoppedError(Exception):
    """The evaluation was stopped on purpose, so it has no answer."""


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
            **({"max_call_depth": 300} if setup.counts_calls else {}),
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

    def may_start_afresh(self):
        """It may while a file is broken, or once code has needed the very path of a flake."""
        live = self.nix._live
        aliases = live.interpreter.aliases
        is_moved = not live.project.suits_aliases or (aliases and aliases.is_given_up)
        return bool(is_moved) or live._aside is not None

    def used(self):
        """Return the parts of the project that have been read, and the kinds of those facts."""
        facts = self.nix._live.record.facts
        used = {path.removeprefix(f"{self._world.root}/") for path in self.nix.files_read}
        used.update(VARIABLE + fact[1] for fact in facts if fact[0] == observations.VARIABLE)
        used.update(fact[0] for fact in facts)
        used.update(["$HOME"] if self._world.names_home else [])
        return used - {"$NIX_PATH"}

    def warnings(self):
        """Return those that a watcher would have shown for the answers since the last change."""
        self.nix._live.repeat_warnings()
        return {trace for trace in self.traces if "warning: note" in trace}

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
        except (nixpoly.InternalError, MovedTreeError):
            raise
        except nixpoly.NixError as error:
            self.failures.append(failure_of(error))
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
