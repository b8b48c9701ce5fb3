"""All the ways in which a host or a tool can take part in an evaluation."""

from __future__ import annotations

from nixpoly.runtime.frozen import Frozen

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from nixpoly.runtime.errors import NixError
    from nixpoly.runtime.evaluation.instruments import Instrument
    from nixpoly.runtime.evaluation.observations import Record
    from nixpoly.runtime.positions import Source
    from nixpoly.runtime.settings import Settings
    from nixpoly.runtime.values import NixList, Value


class Hooks(Frozen):
    """`a + b` has the hooks of both. A type that is `Any` here belongs to a higher layer."""

    # Listeners, whose names start with `on_`. In a sum, each is called in turn.
    on_start: Callable[[Any], object] | None = None  # It gets the new `Interpreter`.
    on_source: Callable[[Source], object] | None = None  # A Nix file has been read, or text is cut.
    # Such a file starts with a byte-order mark, which Nix does not take. This may refuse it.
    on_mark: Callable[[Source], object] | None = None
    on_log: Callable[[str], object] | None = None  # It sees each entry before the host does.
    on_closure: Callable[[NixList], object] | None = None  # `genericClosure` has a result.
    # A call from the host has failed. As part of that call, this may evaluate and amend the error.
    on_failure: Callable[[NixError], object] | None = None

    # An evaluator has at most one of each of the others. In a sum, the later one counts.
    record: Record | None = None  # All that is observed is noted there.
    observer: Any = None  # The debugger (see `probes.debugging`).
    instrument: Instrument | None = None  # It wraps every compiled lambda.
    around_import: Callable[[str, Callable[[], Value]], Value] | None = None
    is_quiet: bool = False  # If true, traces and warnings are dropped.
    policy: Callable[[Settings], Any] | None = None  # It makes a `Policy` for the usual one.
    lacks_home: Callable[[], str | None] | None = None  # See `EvalState.lacks_home`.
    precompiled: Callable[[Source], Any] | None = None  # It lists what may hold a source's code.
    volumes: Any = None  # These trees of the host's take the place of the disk below their roots.
    marks: Any = None  # It makes the evaluator incremental (see `incremental.marks`).
    is_editable: Callable[[str], bool] | None = None  # It says which files are cut into places.
    follow_tree: Callable[[Any, Any], Any] | None = None  # It fetches an input, given how to.
    engine: Any = None  # It shares compiled code between polyglot contexts.

    def __add__(self, other: Hooks) -> Hooks:
        added = {name: hook for name, hook in other.given().items() if hook is not None}
        for name, hook in added.items():
            if name.startswith("on_") and (earlier := getattr(self, name)) is not None:
                added[name] = _in_turn(earlier, hook)
        return self.changed(**added)


NO_HOOKS = Hooks()


def _in_turn(
    first: Callable[[Any], object], second: Callable[[Any], object]
) -> Callable[[Any], None]:
    def both(subject: object) -> None:
        first(subject)
        second(subject)

    return both
