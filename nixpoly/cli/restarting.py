"""Lets `--watch` replace its own process, once its edits have left much garbage.

To search a heap of gigabytes for cycles takes longer than to evaluate again, stops all else, and
gives little back to the system. So the command starts again under the same process ID, and
*rehearses*: it evaluates what it has answered last, and shows nothing.
"""

from __future__ import annotations

import marshal
import os
import sys
from contextlib import contextmanager, suppress

from nixpoly.compiler.loading.loader import save_code
from nixpoly.runtime.evaluation.observations import Record
from nixpoly.system import IS_WINDOWS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nixpoly.cli.options import Options
    from nixpoly.tools.watching.live import LiveEvaluator

_VARIABLE = "NIXPOLY_WATCH_STATE"  # It has the descriptor of a file with what must not be lost.


def restart(options: Options, live: LiveEvaluator) -> None:
    """Return only if the process cannot be replaced."""
    from tempfile import TemporaryFile

    if IS_WINDOWS or options.watching is None or live.project is None:
        return
    record, project = live.record, live.project
    seen = (record.facts, record.stamps, record.torn)
    learnt = (project.learnt, project.suits_aliases)
    save_code()
    with suppress(OSError), TemporaryFile() as file:
        marshal.dump((options.piped, options.watching.written_tree, learnt, seen), file)  # type: ignore[arg-type]
        file.seek(0)
        os.set_inheritable(file.fileno(), True)
        sys.stdout.flush()
        command = [sys.executable, *sys.orig_argv[1:]]  # Python finds its packages by this name.
        os.execve(sys.executable, command, {**os.environ, _VARIABLE: str(file.fileno())})


def resume(options: Options, live: LiveEvaluator) -> Record | None:
    """Take over from the process that this one replaces, if any. Return what that had observed."""
    descriptor = os.environ.pop(_VARIABLE, None)
    if descriptor is None or options.watching is None or live.project is None:
        return None
    record = Record()
    with open(int(descriptor), "rb") as file:
        options.piped, options.watching.written_tree, learnt, seen = marshal.load(file)
    live.project.learnt, live.project.suits_aliases = learnt
    record.facts, record.stamps, record.torn = seen
    return record


@contextmanager
def rehearsal(options: Options) -> Iterator[None]:
    """Discard all that a command writes in a `with` block."""
    assert options.watching is not None
    before = sys.stdout, sys.stderr, options.output, options.junit
    with open(os.devnull, "w") as nowhere:
        try:
            sys.stdout, sys.stderr, options.output, options.junit = nowhere, nowhere, None, None
            options.watching.is_rehearsal = True
            yield
        finally:
            sys.stdout, sys.stderr, options.output, options.junit = before
            options.watching.is_rehearsal = False
