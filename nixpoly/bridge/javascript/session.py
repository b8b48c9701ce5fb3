"""One evaluator, and what JavaScript may ask of it. Each public method is a verb."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from nixpoly.api.callbacks import enter
from nixpoly.api.evaluator import Evaluator
from nixpoly.api.views.lazy import view
from nixpoly.bridge.javascript.channel import Channel, UsageError, names_store_path
from nixpoly.bridge.javascript.host_values import LATER, with_plain_data
from nixpoly.bridge.javascript.outline import Outline
from nixpoly.runtime.text import printable, to_host
from nixpoly.runtime.values import Lazy, peek

_PLAIN = (type(None), bool, int, float, str)
_LONGEST_PEEK = 256


class Session:
    _nix: Evaluator

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self._outline: Outline | None = None

    def open(self, options: dict[str, Any]) -> None:
        """JavaScript has checked the options' types, and given them Python's names."""
        for name in options.keys() & {"builtins", "import_hook", "on_trace"}:
            options[name] = self.channel.decode(options[name])
        try:
            self._nix = Evaluator(**options)
        except (TypeError, ValueError) as error:
            raise UsageError(printable(f"invalid option: {error}")) from None

    def refresh(self) -> bool:
        """After a change, JavaScript refuses its views from before, and so needs no handle."""
        has_changed = self._nix.refresh()
        if has_changed:
            self.channel.views.clear()
            self._outline = None
        return has_changed

    def release(self, handles: list[int]) -> None:
        for handle in handles:
            self.channel.views.pop(handle, None)

    def evaluate(self, text: str, folder: str) -> object:
        return self.channel.encode(self._nix.eval(text, folder=folder))

    def evaluate_file(self, path: str) -> object:
        return self.channel.encode(self._nix.eval_file(path))

    def files_read(self) -> list[str]:
        return self._nix.files_read

    def apply(self, handle: int, *arguments: object) -> object:
        channel = self.channel
        function = channel.views[handle]
        given = [channel.decode(argument) for argument in arguments]
        if self._nix._interpreter.settings.incremental:
            given = with_plain_data(given)
        # A call of the object itself would go through C, and so take JavaScript's stack.
        return channel.encode(type(function).__call__(function, *given))

    def member(self, handle: int, key: str | int) -> object:
        return self.channel.encode(self.channel.views[handle][key])

    def attributes(self, handle: int) -> list[object]:
        """A set's names, and what `_known` says of their values."""
        attrs = self.channel.views[handle]._value.attrs
        names = sorted(attrs)
        return [[to_host(name) for name in names], self._known([attrs[name] for name in names])]

    def elements(self, handle: int, start: int, count: int) -> list[object]:
        return self._known(self.channel.views[handle]._value[start : start + count])

    def _known(self, members: Iterable[Lazy]) -> list[object]:
        """Small values that need no evaluation come at once, which saves a request for each."""
        found: list[object] = []
        for member in members:
            value = peek(member)
            is_small = type(value) in _PLAIN and (
                type(value) is not str
                or (len(value) <= _LONGEST_PEEK and not names_store_path(value))
            )
            is_small &= self._nix._interpreter.aliases is None  # Only a request replaces those.
            found.append(
                self.channel.encode(view(self._nix._interpreter, value)) if is_small else LATER
            )
        return found

    # The playground's, which has an evaluator for each program.

    def page(self, text: str, route: list[int], start: int) -> object:
        return enter(self._nix._interpreter, lambda: self._outline_of(text).page(route, start))

    def python(self, text: str) -> str:
        return enter(self._nix._interpreter, lambda: self._outline_of(text).python())

    def problems(self, text: str) -> object:
        from nixpoly.bridge.javascript.problems import errors_in

        interpreter = self._nix._interpreter
        return enter(interpreter, lambda: errors_in(text, interpreter.settings))

    def _outline_of(self, text: str) -> Outline:
        self._outline = self._outline or Outline(self._nix._interpreter, text)
        return self._outline
