"""Times every call of a Nix function, and sums the times by function and by call stack.

A thunk's time goes to the function that forced it, as in Nix's own profiler. Reading and parsing
a file has a frame of its own, so that it is not taken for the importing function's work.

A lambda that the compiler has made into a loop, as in `filter (x: ...) list`, counts towards its
caller. Compiling a function counts towards its first caller. A function that calls itself is one
frame.
"""

from __future__ import annotations

from time import perf_counter_ns

from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.instruments import around
from nixpoly.runtime.positions import Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.evaluation.instruments import Code
    from nixpoly.runtime.values import Value
    from nixpoly.runtime.values.functions import LambdaInfo

# Past either bound, a call's time stays with its caller's stack. A function's totals stay exact.
_MAX_STACKS = 1_000_000
_MAX_DEPTH = 1_000
_SEPARATORS = str.maketrans(";\n\r", ",  ")


class FunctionTotals:
    """The nanoseconds of one lambda: its `own`, and the `total` of its outermost calls."""

    __slots__ = ("active", "calls", "is_import", "label", "own", "since", "total")

    def __init__(self, label: str, is_import: bool = False) -> None:
        self.label = label.translate(_SEPARATORS)
        self.is_import = is_import
        self.calls = self.own = self.total = self.active = self.since = 0


class _Stack:
    """A path in the call tree, with the time spent at its end."""

    __slots__ = ("callees", "caller", "depth", "function", "length", "own")

    def __init__(self, function: FunctionTotals, caller: _Stack | None) -> None:
        self.function = function
        self.caller = caller
        self.callees: dict[FunctionTotals, _Stack] = {}
        self.depth: int = caller.depth + 1 if caller else 0
        self.length: int = len(function.label) + 1 + (caller.length if caller else 0)
        self.own = 0

    def text(self) -> str:
        labels = []
        stack: _Stack | None = self
        while stack is not None:
            labels.append(stack.function.label)
            stack = stack.caller
        return ";".join(reversed(labels))


class Profiler:
    def __init__(self) -> None:
        self.function = FunctionTotals("(top level)")
        self.stack = _Stack(self.function, None)
        self.functions: dict[str, FunctionTotals] = {}
        self.stacks = [self.stack]  # Callers come before their callees.
        self.callers: list[tuple[FunctionTotals, _Stack]] = []
        self.clock = self.start = 0
        self.hooks = Hooks(instrument=self.instrument, around_import=self.timed_import)

    def begin(self, interpreter: Interpreter) -> None:
        """Start the clock for an evaluator with these `hooks`. Call this outside its `run`."""
        # Load the compiler first, so that no Nix function is charged for that.
        interpreter.run(lambda: interpreter.emit_python(Source("builtins.map")))
        self.clock = self.start = perf_counter_ns()

    def timed_import(self, path: str, evaluate: Callable[[], Value]) -> Value:
        self.enter(self.find(f"builtins.import ({path})", is_import=True))
        try:
            return evaluate()
        finally:
            self.leave()

    def instrument(self, code: Code, info: LambdaInfo) -> Code:
        place = info.position
        function = self.find(f"{info.name or 'lambda'} ({place.file_name}:{place.line})")
        return around(code, lambda: self.enter(function), self.leave)

    def find(self, label: str, is_import: bool = False) -> FunctionTotals:
        if label not in self.functions:
            self.functions[label] = FunctionTotals(label, is_import)
        return self.functions[label]

    def charge(self) -> None:
        """Give the time since the last event to what was running."""
        now = perf_counter_ns()
        self.function.own += now - self.clock
        self.stack.own += now - self.clock
        self.clock = now

    def enter(self, function: FunctionTotals) -> None:
        self.charge()
        caller = self.stack
        stack = caller if function is caller.function else caller.callees.get(function)
        if stack is None:
            stack = caller
            if len(self.stacks) < _MAX_STACKS and caller.depth < _MAX_DEPTH:
                stack = caller.callees[function] = _Stack(function, caller)
                self.stacks.append(stack)
        self.callers.append((self.function, caller))
        self.function, self.stack = function, stack
        function.calls += 1
        if not function.active:
            function.since = self.clock
        function.active += 1

    def leave(self) -> None:
        self.charge()
        function = self.function
        function.active -= 1
        if not function.active:
            function.total += self.clock - function.since
        self.function, self.stack = self.callers.pop()

    def collapsed_stacks(self, most_bytes: int) -> str:
        """Return a line for each stack, with its microseconds, as `flamegraph.pl` reads them.

        To stay within about `most_bytes`, the lightest stacks pass their time to their callers.
        """
        least = 0
        while True:
            weights = self._weights(least)
            if sum(stack.length for stack in weights) <= most_bytes:
                break
            least = max(least * 2, (self.clock - self.start) // 100_000, 1)
        lines = [
            f"{stack.text()} {max(round(time / 1000), 1)}\n" for stack, time in weights.items()
        ]
        return "".join(sorted(lines))

    def _weights(self, least: int) -> dict[_Stack, int]:
        """Return each stack's time, after those with less than `least` have passed theirs up."""
        weights = {stack: stack.own for stack in self.stacks}
        for stack in reversed(self.stacks):
            if weights[stack] < least and stack.caller is not None:
                weights[stack.caller] += weights.pop(stack)
        return weights

    def slowest(self, count: int) -> list[FunctionTotals]:
        """Return the Nix functions with the most time of their own. Imports are left out."""
        called = [each for each in self.functions.values() if each.calls and not each.is_import]
        return sorted(called, key=lambda function: -function.own)[:count]
