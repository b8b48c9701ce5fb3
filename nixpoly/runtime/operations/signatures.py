"""Makes a Nix function of an annotated Python function (see `builtins.registry`)."""

from __future__ import annotations

from nixpoly.runtime.operations import checks
from nixpoly.runtime.operations.coerce import coerce_to_string
from nixpoly.runtime.tracing import enters_builtin
from nixpoly.runtime.values import (
    FUNCTION_MAKERS,
    AttrSet,
    Function,
    Lazy,
    Value,
    force,
)
from nixpoly.runtime.values.functions import BuiltinInfo

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.runtime.settings import Settings

UNFORCED = ("Lazy", "Slot")
PREPARERS: dict[str, tuple[type | None, Callable[[Lazy], Value] | None]] = {
    "Lazy": (None, None),
    "Slot": (None, None),
    "Value": (None, force),
    "int": (int, checks.force_int),
    "bool": (bool, checks.force_bool),
    "float": (float, checks.force_float),
    "str": (str, checks.force_string),
    "PlainString": (str, checks.force_plain_string),
    "Interpolated": (str, coerce_to_string),
    "NixList": (list, checks.force_list),
    "AttrSet": (AttrSet, checks.force_attrs),
    "NixCallable": (None, checks.force_callable),
}
"""For each annotation: a class that is ready as it is, and the function that prepares the rest."""


class Builtin(BuiltinInfo):
    """A declared builtin. `value` is the Nix function, or None for a constant."""

    __slots__ = ("extension", "function", "impure", "is_global", "order", "parameters", "value")

    def __init__(
        self,
        name: str,
        function: Callable[..., Value],
        is_global: bool = False,
        extension: bool = False,
        impure: bool = False,
        order: tuple[int, ...] | None = None,
    ) -> None:
        super().__init__(name, function.__doc__)
        self.function = function
        self.is_global = is_global
        self.extension = extension
        self.impure = impure
        self.parameters = [
            kind for key, kind in function.__annotations__.items() if key != "return"
        ]
        arity = len(self.parameters)
        self.order = order or tuple(range(arity))
        self.value = FUNCTION_MAKERS[arity](self._adapter(), self) if arity else None

    @property
    def module(self) -> str:
        return self.function.__module__

    @property
    def result(self) -> str:
        """The annotation of its result."""
        return str(self.function.__annotations__.get("return"))

    @property
    def global_name(self) -> str | None:
        """The name under which it is in scope."""
        return None if self.extension else self.name if self.is_global else f"__{self.name}"

    def is_available(self, settings: Settings) -> bool:
        return (settings.extensions or not self.extension) and not (
            self.impure and settings.pure_eval
        )

    def _adapter(self) -> Callable[..., Value]:
        preparers = [PREPARERS[kind] for kind in self.parameters]
        if len(preparers) == 1:
            return _adapter1(self.function, *preparers[0])
        if len(preparers) == 2 and self.order == (0, 1):
            return _adapter2(self.function, *preparers[0], *preparers[1])
        if len(preparers) == 3 and self.order == (0, 1, 2):
            return _adapter3(self.function, *[prepare for _, prepare in preparers])
        steps = [(index, prepare) for index in self.order if (prepare := preparers[index][1])]
        return _any_adapter(self.function, steps)


def _adapter1(
    function: Callable[..., Value], ready: type | None, prepare: Callable[[Lazy], Value] | None
) -> Callable[..., Value]:
    @enters_builtin
    def enter_builtin(self: Function, a: Lazy, hops: int) -> Value:
        return function(a if prepare is None or type(a) is ready else prepare(a))

    return enter_builtin


def _adapter2(
    function: Callable[..., Value],
    ready_a: type | None,
    prepare_a: Callable[[Lazy], Value] | None,
    ready_b: type | None,
    prepare_b: Callable[[Lazy], Value] | None,
) -> Callable[..., Value]:
    @enters_builtin
    def enter_builtin(self: Function, a: Lazy, b: Lazy, hops: int) -> Value:
        return function(
            a if prepare_a is None or type(a) is ready_a else prepare_a(a),
            b if prepare_b is None or type(b) is ready_b else prepare_b(b),
        )

    return enter_builtin


def _adapter3(
    function: Callable[..., Value], *preparers: Callable[[Lazy], Value] | None
) -> Callable[..., Value]:
    prepare_a, prepare_b, prepare_c = preparers

    @enters_builtin
    def enter_builtin(self: Function, a: Lazy, b: Lazy, c: Lazy, hops: int) -> Value:
        return function(
            a if prepare_a is None else prepare_a(a),
            b if prepare_b is None else prepare_b(b),
            c if prepare_c is None else prepare_c(c),
        )

    return enter_builtin


def _any_adapter(
    function: Callable[..., Value], steps: list[tuple[int, Callable[[Lazy], Value]]]
) -> Callable[..., Value]:
    @enters_builtin
    def enter_builtin(self: Function, a: Lazy, b: Lazy, c: Lazy, hops: int | None = None) -> Value:
        arguments = [a, b, c]  # With two parameters, `c` is the hops.
        for index, prepare in steps:
            arguments[index] = prepare(arguments[index])
        if hops is None:
            return function(arguments[0], arguments[1])
        return function(arguments[0], arguments[1], arguments[2])

    return enter_builtin
