"""What `load` and its kin are asked for: which part of a value, and as what type."""

from __future__ import annotations

from nixpoly.api import option_checks
from nixpoly.api.callbacks import enter
from nixpoly.api.views.lazy import from_python
from nixpoly.api.views.plain import plain
from nixpoly.formats.attr_paths import MemberPath, extended
from nixpoly.runtime.operations.calls import auto_call
from nixpoly.runtime.positions import Position, Source
from nixpoly.runtime.values import Value, force, make_set
from nixpoly.tools.evaluating.selection import follow

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Mapping
    from typing import Any

    from nixpoly.api.evaluator import Evaluator


class Target:
    """What a value is to become: plain data, or an instance of the type `into`."""

    def __init__(self, into: object, ignore_unknown: bool) -> None:
        self.into = into
        self.ignore_unknown = option_checks.flag("ignore_unknown", ignore_unknown)

    def convert(self, value: Value, path: MemberPath, position: Position | None) -> Any:
        """`path` leads to the value. Errors that have no better place take `position`."""
        if self.into is None:
            return plain(value, path, position)
        from nixpoly.api.typed.places import Place
        from nixpoly.api.typed.reading import read_as

        return read_as(self.into, value, Place(path, position), self.ignore_unknown)


class Loading:
    """The checked arguments of `load`, apart from its source and the evaluator's options."""

    def __init__(
        self,
        into: object,
        attr: str | None,
        args: Mapping[str, object] | None,
        ignore_unknown: bool,
        eval_cache: bool,
    ) -> None:
        self._target = Target(into, ignore_unknown)
        self._attribute = "" if attr is None else option_checks.text("attr", attr)
        self._arguments = None if args is None else option_checks.by_name("args", args)
        self._uses_cache = option_checks.flag("eval_cache", eval_cache)

    def load_text(self, nix: Evaluator, source: Source) -> Any:
        def read() -> tuple[Value, Source]:
            return nix._interpreter.evaluate(source), source

        return self._load(nix, (source.text, source.folder), read)

    def load_file(self, nix: Evaluator, entry: str) -> Any:
        def read() -> tuple[Value, Source]:
            value, interpreter = nix._import(entry), nix._interpreter
            return value, interpreter.read_source(interpreter.resources.files.resolve_import(entry))

        return self._load(nix, entry, read)

    def _load(
        self, nix: Evaluator, subject: object, read: Callable[[], tuple[Value, Source]]
    ) -> Any:
        interpreter, target, given = nix._interpreter, self._target, self._arguments or {}
        arguments = make_set(
            {name: from_python(interpreter, given[name], f"argument '{name}'") for name in given}
        )

        def evaluate() -> tuple[Value, Any]:
            interpreter.name_order.note(tuple(sorted(given)))
            root, source = read()
            selection = follow(root, self._attribute, arguments)
            value = force(selection.member)
            if self._arguments is not None:
                value = auto_call(value, arguments)
            path = extended(None, selection.keys)
            return value, target.convert(value, path, selection.position() or Position(source, 0))

        if not self._uses_cache or interpreter.marks is not None:
            return enter(interpreter, evaluate)[1]
        from nixpoly.api.kept_values import answer

        # The type decides how much is evaluated, and so which traces there are.
        shape = (repr(target.into), target.ignore_unknown)
        asked = (subject, self._attribute, self._arguments, nix._builtins, shape)
        return enter(
            interpreter,
            lambda: answer(interpreter, asked, evaluate, lambda it: target.convert(it, None, None)),
        )
