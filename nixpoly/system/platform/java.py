"""Classes of the JVM, where GraalPy runs on one and may look them up."""

from __future__ import annotations

from nixpoly.system import FROM_LAUNCHER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def java_class(name: str) -> Any:
    """The class of that name, or None. The native GraalPy can look up almost none."""
    try:
        import java

        return java.type(name)
    except Exception:  # Which one differs by version, and by what the context may do.
        return None


def _launchers_runner(tables: str) -> Callable[[str], str] | None:
    kind = java_class("org.nixpoly.tables.TableRunner")
    return kind(tables).run if kind is not None else None


class JavaHelp:
    """What Java can do for the evaluator, where there is a way to reach it.

    `table_runner` takes the grammar's tables, and returns a function that runs them on a text (see
    `syntax.replay`). The bridge of the polyglot language puts its own here.
    """

    table_runner: Callable[[str], Callable[[str], str] | None] | None = (
        _launchers_runner if "table-runner" in FROM_LAUNCHER else None
    )
