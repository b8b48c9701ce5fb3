"""What all views of Nix values share. `views` has the classes that users see."""

from __future__ import annotations

from nixpoly.runtime.diagnostics.describe import show_value
from nixpoly.runtime.text import to_host
from nixpoly.runtime.values import peek

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, NoReturn, Self

    from nixpoly.interpreter import Interpreter
    from nixpoly.runtime.values import Lazy


class View:
    __slots__ = ("_generation", "_held", "_interpreter", "_known")

    def __init__(self, interpreter: Interpreter, slot: Lazy) -> None:
        self._interpreter = interpreter
        self._generation = interpreter.generation
        self._held = slot
        self._known: Any = peek(slot)

    @property
    def _slot(self) -> Lazy:
        """What Nix gets back, so that it is one and the same member."""
        self._interpreter.check_generation(self._generation)
        return self._held

    @property
    def _value(self) -> Any:
        """Each subclass knows its type."""
        self._interpreter.check_generation(self._generation)
        return self._known

    def __repr__(self) -> str:
        """Shows what is known so far, and evaluates nothing."""
        shown = self._interpreter.for_host(show_value(self._known))
        return f"<{type(self).__name__} {to_host(shown)}>"

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError("a lazy Nix value cannot be pickled; convert it with nixpoly.to_python")
