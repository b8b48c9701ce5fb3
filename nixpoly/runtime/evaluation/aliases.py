"""Lets a local tree keep its first store path while it is being edited.

Each edit changes a flake's store path. The module system makes its keys of such paths, so all of it
would be evaluated again. So the first path stays as the tree's *alias*, and the real hash is an
input (see `incremental.marks`). Three kinds of code must then take care:

- What hashes a string, or hands it to the host, calls `outward`, which puts in the real hash.
- What makes a string that may hold a real hash calls `inward`.
- What depends on single characters of a string calls `look_inside`.

Where none of that would do, aliases are *given up*, and the evaluator starts afresh.

If an edit adds such code, a lazy value that reaches it may raise an error that asks for one more
refresh. Until then, a hash that was put together from its parts differs from the path. A message
that quotes only a part of the hash may quote the alias.
"""

from __future__ import annotations

from nixpoly.runtime.errors import NixError
from nixpoly.runtime.evaluation.state import current
from nixpoly.runtime.values import ContextString, context_of, with_context

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Hashable
    from typing import Any, TypeVar

    Result = TypeVar("Result")

_HASH = slice(len("/nix/store/"), len("/nix/store/") + 32)


class MovedTreeError(NixError):
    """The evaluator cannot go on under an alias."""


class Aliases:
    """Those of one evaluator. `depend_on` is that of its marks."""

    def __init__(self, depend_on: Callable[[Hashable], None]) -> None:
        self.real: dict[str, str] = {}  # The real hash for the hash of each alias.
        self.is_given_up = False
        self._depend_on = depend_on
        self._looks: dict[tuple[Any, ...], object] = {}

    @property
    def is_misleading(self) -> bool:
        """Whether an answer may be wrong, since they have been given up after an edit."""
        return self.is_given_up and any(alias != real for alias, real in self.real.items())

    def move(self, alias: str, path: str) -> list[Hashable]:
        """Give an alias its real path, and return the inputs that this changes."""
        before, self.real[alias[_HASH]] = self.real.get(alias[_HASH]), path[_HASH]
        if before == path[_HASH]:
            return []
        looks = [look for look, seen in self._looks.items() if self._look(look) != seen]
        for look in looks:
            del self._looks[look]
        return [(self, alias[_HASH]), *looks]

    def are_in(self, text: str) -> bool:
        return any(alias in text for alias in self.real)

    def outward(self, text: str, is_read: bool = True) -> str:
        """Without `is_read`, no value must come to depend on the result."""
        for alias, real in self.real.items():
            if alias in text or any(alias in element for element in context_of(text)):
                text = _replaced(text, alias, real)
                if is_read:
                    self._depend_on((self, alias))
        return text

    def inward(self, text: str) -> str:
        """Return a string that has come from outside, in which each hash is a real one."""
        for alias, real in self.real.items():
            if alias != real and alias in text:  # It names what the tree used to be.
                self.give_up()
            if real in text:
                text = _replaced(text, real, alias)
                self._depend_on((self, alias))
        return text

    def look_inside(self, function: Callable[..., Result], *arguments: Any) -> Result:
        """Call a pure function on the real strings.

        Its result is an input, so what depends on it stays for as long as new hashes give the same.
        """
        look = (function, *arguments)
        result = self._looks[look] = self._look(look)
        self._depend_on(look)
        return self.restored(result)  # type: ignore[no-any-return]

    def _look(self, look: tuple[Any, ...]) -> Any:
        real = [self.outward(it, is_read=False) if isinstance(it, str) else it for it in look[1:]]
        return self.restored(look[0](*real))

    def restored(self, result: Any) -> Any:
        """Return a copy of a string, or of a list of them, that has the aliases again."""
        if type(result) is list:
            return [self.restored(each) for each in result]
        for alias, real in self.real.items() if isinstance(result, str) else ():
            result = _replaced(result, real, alias)
        return result

    def checked_pieces(self, whole: str, pieces: Result) -> Result:
        """Return the pieces of a string, and give up if one has only a part of a hash.

        Such parts might be put together, and then compared with the alias.
        """
        for alias in self.real:
            masked = whole.replace(alias, "\0")
            texts = [text.replace(alias, "\0") for text in _strings_in(pieces)]
            self.is_given_up |= not all(text in masked for text in texts)
        return pieces

    def part_of(self, text: str, start: int, end: int) -> str:
        """Return `text[start:end]` as it is for the real paths."""
        starts_inside = self._is_inside_hash(text, start)
        if start >= end or not (starts_inside or self._is_inside_hash(text, end)):
            return text[start:end]
        self.is_given_up |= starts_inside  # It may complete a part that ends there.
        return self.look_inside(_part, text, start, end)

    def _is_inside_hash(self, text: str, offset: int) -> bool:
        reach = _HASH.stop - _HASH.start - 1
        return any(text.find(it, max(0, offset - reach), offset + reach) >= 0 for it in self.real)

    def give_up(self) -> None:
        """Say that something needs each alias to be the real path."""
        self.is_given_up = True
        self.check()

    def check(self) -> None:
        if self.is_misleading:
            raise MovedTreeError(
                "this needs the store path that a local flake has since its last edit; "
                "refresh the evaluator, and ask again"
            )


def _part(text: str, start: int, end: int) -> str:
    return text[start:end]


def _replaced(text: str, old: str, new: str) -> str:
    result = text.replace(old, new)
    if type(text) is ContextString:
        return with_context(result, {element.replace(old, new) for element in text.context})
    return result


def _strings_in(pieces: Any) -> list[str]:
    if type(pieces) is list:
        return [text for each in pieces for text in _strings_in(each)]
    return [pieces] if isinstance(pieces, str) else []


def current_aliases() -> Aliases | None:
    return None if current.state is None else current.state.aliases


def aliases_in(*texts: str) -> Aliases | None:
    """Return the aliases of the running evaluator, if one of them is in some strings."""
    aliases = current_aliases()
    return aliases if aliases is not None and any(map(aliases.are_in, texts)) else None


def outward(text: str) -> str:
    aliases = current_aliases()
    return text if aliases is None else aliases.outward(text)


def inward(text: str) -> str:
    aliases = current_aliases()
    return text if aliases is None else aliases.inward(text)


def needs_real(text: str) -> None:
    """Say that a string is used in a way that no alias in it would survive."""
    if (aliases := aliases_in(text)) is not None:
        aliases.give_up()
