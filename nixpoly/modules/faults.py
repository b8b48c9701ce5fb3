"""What is wrong with a system, and where the user can mend it."""

from __future__ import annotations

from nixpoly.formats.attr_paths import split_path
from nixpoly.modules import wording
from nixpoly.modules.attempts import message_of
from nixpoly.modules.blame import stray_attribute
from nixpoly.modules.definitions import Definition, used
from nixpoly.modules.parts import GROUP, Part
from nixpoly.modules.suspects import literals_of
from nixpoly.runtime.errors import MissingAttributeError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable, Iterable, Sequence

    from nixpoly.runtime.errors import NixError
    from nixpoly.runtime.positions import Position

UNKNOWN_OPTION, EVALUATION = "unknown-option", "evaluation"
ASSERTION, WARNING = "assertion", "warning"


class Fault:
    """`places` has the likeliest first, and is empty if nothing of the user's is known to count.

    A fault that `is_error` keeps the system from being built.
    """

    def __init__(self, kind: str, message: str, places: Iterable[Definition] = ()) -> None:
        self.kind = kind
        self.message = message
        self.places = list({_identity(each): each for each in places}.values())
        self.is_error = kind != WARNING
        self.path: list[str] | None = None  # The option, or the part of one, that is at fault.
        self.suggestions: Sequence[str] = ()  # What a misspelt name may have meant.
        self.hint: str | None = None  # A sentence on how to mend it.
        self.error: NixError | None = None
        self.origin: Position | None = None  # The line that raises it, which may be nixpkgs'.
        self.told = ""  # The message of an assertion or a warning, exactly as the system has it.

    def identity(self) -> Hashable:
        """One error shows wherever its value is used, but is one fault."""
        return self.message, _identity(self.places[0]) if self.places else None


def _identity(place: Definition) -> Hashable:
    position = place.position
    return (position.source.name, position.offset) if position else place.module


def place_at(position: Position) -> Definition:
    return Definition(position.source.name, None, None).changed(position=position, is_exact=True)


def fault_of(
    error: NixError,
    is_own: Callable[[str], bool],
    parts: Sequence[Part] = (),
    definitions: Sequence[Definition] = (),
) -> Fault:
    """Place an error at the user's code that raises it, or else at the `definitions` that give it.

    Failing both, it goes to the innermost step of its trace that the user has a part in.
    """
    message, origin = message_of(error), error._place()
    if error._missing_path and (literals := literals_of(error._missing_path, is_own)):
        places = list(map(place_at, literals))
    elif origin is not None and is_own(origin.source.name):
        places = [place_at(origin)]
    elif (stray := wording.stray_attribute_in(error._text)) is not None:
        places = [stray_attribute(*stray)]
    else:
        places = list(definitions) or _in_trace(error, is_own, parts)
    fault = Fault(EVALUATION, message, places)
    fault.error, fault.origin, fault.suggestions = error, origin, error._suggestions
    is_of_library = origin is not None and origin.source.name.endswith("/modules.nix")
    if isinstance(error, MissingAttributeError) and is_of_library and (name := argument_in(error)):
        fault.hint = (
            f"Nothing gives the module its argument '{name}'. Add that to `specialArgs`, "
            "which home-manager calls `extraSpecialArgs`."
        )
    return fault


def argument_in(error: NixError) -> str | None:
    """Return the argument of a module that was being looked up, unless an option lies between."""
    for frame in reversed(error.trace):
        if (name := wording.argument_in(frame._text)) or wording.option_in(frame._text):
            return name
    return None


def is_about(error: NixError, path: list[str]) -> bool:
    """Tell whether the innermost option in an error's trace, if any, holds or lies at a path."""
    texts = [error._text, *[frame._text for frame in reversed(error.trace)]]
    named = split_path(next(filter(None, map(wording.option_in, texts)), ""))
    return all(a == b for a, b in zip(named, path, strict=False))


def _in_trace(
    error: NixError, is_own: Callable[[str], bool], parts: Sequence[Part]
) -> list[Definition]:
    steps = [(frame._text, frame._position) for frame in reversed(error.trace)]
    for words, position in [(error._text, None), *steps]:
        if position is not None and is_own(position.source.name):
            return [place_at(position)]
        if found := _nearest(parts, split_path(wording.option_in(words) or "")):
            return found
    return []


def _nearest(parts: Sequence[Part], path: list[str]) -> list[Definition]:
    """Return what the user has defined at a path, or else in the member or group that holds it."""
    found: list[Definition] = []
    for index, step in enumerate(path):
        part = next((each for each in parts if each.path[-1] == step), None)
        if part is None:
            break
        # That the user has some service says nothing about another one.
        is_about = index == len(path) - 1 or part.submodule is not None
        is_about |= part.role == GROUP and 0 < index == len(path) - 2
        found, parts = used(part.definitions) if is_about else found, part.parts
    return found
