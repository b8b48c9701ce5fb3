"""The REPL's variables, and the evaluator that they belong to.

To see files afresh, `repeat_in` takes an evaluator that is new or has been refreshed, and repeats
in it the steps that made the variables, which is cheap since bindings are lazy.
"""

from __future__ import annotations

from nixpoly.builtins.registry import global_names
from nixpoly.runtime.errors import NixError
from nixpoly.runtime.operations.checks import force_attrs
from nixpoly.runtime.positions import STRING_ORIGIN, Source

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.values import Lazy, Value


class Step:
    """Something that added variables. Steps that load a file have its name as their `label`."""

    def __init__(self, make_set: Callable[[], Value], label: str | None = None) -> None:
        self.make_set = make_set
        self.label = label
        self.variables: dict[str, Lazy] = {}


class Variables:
    """Relative paths in expressions start from `folder`."""

    def __init__(self, interpreter: Interpreter, folder: str) -> None:
        self.folder = folder
        self.interpreter = interpreter
        self.variables: dict[str, Lazy] = {}
        self.steps: list[Step] = []
        self.has_old_variables = False  # A step has failed when it was repeated.

    def evaluate(self, text: str, is_step: bool = False) -> Value:
        """Return the value of an expression. Only this method is called inside `run`.

        The work of a step is kept for when it is repeated.
        """
        # A package set has many thousand names, so pass on only those that the text may use.
        # Operators use names such as `__sub` without spelling them.
        names = [name for name in self.variables if name in text or name.startswith("__")]
        source = Source(text, STRING_ORIGIN, self.folder)
        scope = {name: self.variables[name] for name in names}
        if is_step:
            return self.interpreter.evaluate(source, scope)
        return self.interpreter.load(source, scope).run(scope)

    def add(self, step: Step) -> None:
        """Take a step. If it fails, nothing changes."""
        step.variables = self.interpreter.run(lambda: force_attrs(step.make_set()).attrs)
        self.variables.update(step.variables)
        self.steps.append(step)

    def repeat_in(self, interpreter: Interpreter, report: Callable[[NixError], None]) -> None:
        """Repeat all steps in an evaluator. A step that now fails keeps its old variables."""
        before = self.variables, self.steps
        self.interpreter = interpreter
        self.variables, self.steps, self.has_old_variables = {}, [], False
        try:
            for step in before[1]:
                try:
                    self.add(Step(step.make_set, step.label))
                except NixError as error:
                    report(error)
                    self.has_old_variables = True
                    self.variables.update(step.variables)
                    self.steps.append(step)
        except BaseException:
            self.variables, self.steps = before
            self.has_old_variables = True
            raise

    def names(self) -> set[str]:
        """Return every name that an expression can use."""
        return {*global_names(), *self.variables}
