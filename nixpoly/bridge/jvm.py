"""Python's end of the GraalVM language `nix`, whose other end is `Bridge.java` in `polyglot/`.

Java decides which thread evaluates and makes threads take turns, so `Interpreter.run` is not used.
It hands over Nix values as they are, and gets them back through `Bridge.export`. Several results
go through `pack`, since one call across with many arguments costs little more than with one.
"""

from __future__ import annotations

import sys

from nixpoly.bridge import flat
from nixpoly.bridge.context import Context, HostSource, absolute_path
from nixpoly.bridge.errors import Escaping, explain, misfit, validation_error
from nixpoly.bridge.limits import Limits
from nixpoly.bridge.stacks import CallersStack
from nixpoly.compiler.loading.loader import Pace, save_code
from nixpoly.runtime.diagnostics.describe import show_value
from nixpoly.runtime.errors import NixError, NixTypeError, UndefinedVariableError, again
from nixpoly.runtime.evaluation.boundary import carry_on
from nixpoly.runtime.limits.alarms import alarms, before_effect, poll
from nixpoly.runtime.limits.sizes import check_list_length
from nixpoly.runtime.operations.calls import call, call_all
from nixpoly.runtime.operations.checks import force_callable
from nixpoly.runtime.text import (
    checked_string,
    from_host,
    printable,
    to_host,
    to_readable,
)
from nixpoly.runtime.tracing import enters_builtin
from nixpoly.runtime.values import (
    AttrSet,
    Function,
    Lazy,
    NixList,
    Path,
    Thunk,
    Value,
    delay,
    force,
    make_function1,
    make_set,
    peek,
)
from nixpoly.runtime.values.functions import BuiltinInfo
from nixpoly.system.platform.java import JavaHelp
from nixpoly.system.platform.native import path_to_native

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, NoReturn, TypeAlias

    from nixpoly.bridge.watches import Watch
    from nixpoly.runtime.evaluation.state import EvalState

    Java: TypeAlias = Any  # An object or a function of Java's.

_NULL, _STRING, _LIST, _SET, _FUNCTION = range(5)
"""The kinds of wrapper, as `Bridge.wrap` in Java numbers them."""

# `System.exit` ends a Java program without closing its context.
_after_evaluation = Pace(burst_seconds=5.0).after_evaluation


class Bridge:
    """One context's evaluator. Java calls the public methods."""

    none = None

    def __init__(self, java: Java, *options: Any) -> None:
        """`java` has the members that `Bridge.java` lists. `options` holds the names of settings
        and their values, in turn."""
        JavaHelp.table_runner = java.table_runner
        self._pack, self._wrap, self._log = java.pack, java.wrap, java.log
        self.marks = java.pack(flat.LIST, flat.SET, flat.END)
        self._null = java.wrap(_NULL, None, 0)
        self._flattener = flat.Flattener(self.export, java.list_mark, java.set_mark)
        self._stack = CallersStack(java)
        settings = {"log": self._write_log, **_by_name(options)}
        shared = None
        if (engine := java.engine) is not False:
            from nixpoly.bridge.sharing import EngineCode

            shared = EngineCode(engine[0], engine[1])
        self._context = Context(
            settings, java.may_read, java.may_connect, java.read_precompiled, shared
        )
        self._state, self._prepare = self._context.interpreter, self._context.prepare
        limits = self._limits = Limits(self._state.settings.memory_limit, java.used_memory)
        self._state.alarm = limits.alarm
        self.check_limits, self.reset_limits = limits.check, limits.reset
        self.reset_stack = self._stack.reset

    def _write_log(self, entry: str) -> None:
        self._stack.may_start_again = False
        self._log(entry)

    def close(self) -> None:
        save_code()
        # `threading` takes whichever thread imported it for the main one, and Python would wait
        # for that to end. Here it is one of Java's, whose end Python never hears of.
        if threading := sys.modules.get("threading"):
            threading._shutdown_locks.discard(threading.main_thread()._tstate_lock)

    # Evaluation.

    def check(self, origin: Java, text: str, name: str, path: Any, *variables: str) -> None:
        """Raise a source's syntax error. Its variables may yet be bound before it runs."""
        state = self._state
        names = [from_host(variable) for variable in variables]
        try:  # noqa: SIM105 (`contextlib` is slow to import)
            carry_on(state, lambda: self._prepare(HostSource.of(origin, text, name, path), names))
        except UndefinedVariableError:
            pass

    def evaluate(self, origin: Java, text: str, name: str, path: Any, *variables: Any) -> object:
        """`variables` holds names, and functions that give their values, in turn."""
        scope = {from_host(n): delay(_read, (get, 0)) for n, get in _by_name(variables).items()}
        return self._run(
            lambda: self._prepare(HostSource.of(origin, text, name, path), scope).run(scope)
        )

    def apply(self, function: Value, *arguments: Lazy) -> object:
        return self._run(lambda: call_all(function, arguments))

    def element(self, items: NixList, index: int) -> object:
        return self._run(lambda: _done(items[index]))

    def attribute(self, owner: AttrSet, name: str) -> object:
        return self._run(lambda: _done(owner.attrs[from_host(name)]))

    def _run(self, action: Callable[[], Value]) -> object:
        try:
            return self.export(self._stack.run(self._state, action))
        finally:
            _after_evaluation()

    # Whole values, for `Gateway.java`. An opened script is its evaluator and its value.

    def open(self, must_be_callable: bool, *described: Any) -> tuple[EvalState, Value]:
        from nixpoly.bridge.scripts import open_script

        state, evaluate = open_script(self._context, *described)
        state.alarm = self._state.alarm
        action = (lambda: force_callable(evaluate())) if must_be_callable else evaluate
        return state, self._stack.run(state, action)

    def call(self, script: tuple[EvalState, Lazy], plan: flat.Plan, *argument: Any) -> Java:
        """Read the result of a script's function, or with no `argument` the script's own value.

        Java keeps the first item, so that it can ask for the places of the value's mistakes.
        """
        state, value = script
        given = flat.build(argument) if argument else None

        def read() -> list[Any]:
            result = call(force(value), given) if argument else value
            out: list[Any] = [(state, result)]
            if too_deep := self._flattener.flatten(result, plan, out, 0):
                complaint = f"it nests more than {flat.DEEPEST} levels deep"
                raise validation_error(force(result), [(too_deep[::-1], complaint, [])])
            return out

        try:
            return self._pack(*self._stack.run(state, read))
        finally:
            _after_evaluation()

    def watch(self, described: Java, plan: flat.Plan, *argument: Any) -> Watch:
        from nixpoly.bridge.scripts import Script
        from nixpoly.bridge.watches import Watch

        script = Script(self._context, *described)
        return Watch(
            script, argument, lambda opened: self.call(opened, plan), self._limits, self._stack.load
        )

    def reload(self, watch: Watch) -> Java:
        return watch.reload()

    def has_changed(self, watch: Watch) -> bool:
        return watch.has_changed()

    def plan(self, describe: Java, takes: Java) -> flat.Plan:
        return flat.Plan(describe, takes)

    def read(self, lazy: Lazy, plan: flat.Plan) -> Java:
        return self.call((self._state, peek(lazy)), plan)

    def invalid(self, result: tuple[EvalState, Lazy], *mistakes: Java) -> None:
        """Raise the error for a result that Java refuses (see `Mistake` in `Gateway.java`)."""

        def refuse() -> NoReturn:
            found = [misfit(path, complaint, known) for complaint, known, *path in mistakes]
            raise validation_error(force(result[1]), found)

        self._stack.run(result[0], refuse)

    # Nix values for the host. Nothing here evaluates.

    def export(self, lazy: Any, slot: Thunk | None = None) -> object:
        """A value as Java takes it, or None for a thunk that is not evaluated yet.

        A set, a list or a function comes with its slot, which is what Java hands back.
        """
        kind = type(lazy)
        if kind is int or kind is bool or kind is float:
            return lazy
        if kind is Thunk:
            known = lazy.data if lazy.code is None else peek(lazy)  # A marked thunk keeps its code.
            return None if known is lazy else self.export(known, lazy)
        if kind is list:
            return self._wrap(_LIST, lazy, len(lazy), slot or lazy)
        if kind is AttrSet:
            return self._wrap(_SET, lazy, "__functor" in lazy.attrs, slot or lazy)
        if kind is Path:
            return self._wrap(_STRING, lazy, path_to_native(lazy.text))
        if not isinstance(lazy, str):
            return self._null if lazy is None else self._wrap(_FUNCTION, lazy, 0, slot or lazy)
        if kind is str and lazy.isascii():
            return lazy
        text = to_readable(lazy)
        return text if kind is str and "\ufffd" not in text else self._wrap(_STRING, lazy, text)

    def peek_elements(self, items: NixList, start: int, count: int) -> Java:
        page: list[Any] = items[start : start + count]
        for index in range(len(page)):
            if type(page[index]) is not int:
                page[index] = self.export(page[index])
        return self._pack(*page)

    def peek_attribute(self, owner: AttrSet, name: str) -> Java:
        """One result, or none if there is no such attribute."""
        try:
            return self._pack(self.export(owner.attrs[from_host(name)]))
        except (KeyError, UnicodeEncodeError):
            return self._pack()

    def names(self, owner: AttrSet) -> Java:
        return self._pack(*[to_host(name) for name in sorted(owner.attrs)])

    def show(self, value: Value) -> str:
        return to_host(carry_on(self._state, lambda: show_value(value)))

    # Host values for Nix. A `reader` takes an index, and gives the Nix value of that part.

    def string(self, text: str) -> str:
        try:
            return checked_string(text)
        except ValueError as reason:
            self.refuse(f"cannot convert a string to a Nix value: {reason}")

    def path(self, name: str) -> Path:
        self.string(name)
        return Path(absolute_path(name, self._state.settings))

    def build(self, *items: Any) -> Lazy:
        return flat.build(items)

    def later(self, reader: Java) -> Thunk:
        return delay(_read, (reader, 0))

    def ready_list(self, *items: Value) -> NixList:
        check_list_length(len(items))
        return list(items)

    def lazy_list(self, reader: Java, length: int) -> NixList:
        check_list_length(length)
        return [delay(_read, (reader, index)) for index in range(length)]

    def lazy_set(self, reader: Java, host: Java, *names: str) -> AttrSet:
        attrs: dict[str, Lazy] = {
            self.string(name): delay(_read, (reader, index)) for index, name in enumerate(names)
        }
        return make_set(attrs, None if host is None else flat.HostOrigin(attrs, host))

    def function(self, take: Java, name: str) -> Function:
        """`take` gets one exported argument, and gives a Nix value."""
        return make_function1(enter_builtin, _HostFunction(self, take, name))

    # Errors.

    def refuse(self, message: str) -> NoReturn:
        raise NixTypeError(printable(message), at_site=True)

    def rethrow(self, error: NixError) -> NoReturn:
        """Go on with a Nix error that has passed through a callback."""
        raise again(error)

    def escape(self, exception: Java) -> NoReturn:
        raise Escaping(exception)

    def explain(self, error: BaseException) -> Java:
        return explain(error, self._pack)


class _HostFunction(BuiltinInfo):
    __slots__ = ("bridge", "take")

    def __init__(self, bridge: Bridge, take: Java, name: str) -> None:
        super().__init__(printable(name) or "host")
        self.bridge = bridge
        self.take = take


@enters_builtin
def enter_builtin(self: Function, argument: Lazy, hops: int) -> Value:
    """The code of every host function."""
    host = self.env
    given = host.bridge.export(_done(argument))
    before_effect()
    host.bridge._stack.may_start_again = False
    result = force(host.take(given))
    if alarms:
        poll()
    return result


def _read(part: tuple[Java, int]) -> Value:
    reader, index = part
    before_effect()
    return force(reader(index))


def _done(lazy: Lazy) -> Any:
    force(lazy)
    return lazy


def _by_name(pairs: Sequence[Any]) -> dict[str, Any]:
    return dict(zip(pairs[::2], pairs[1::2], strict=True))
