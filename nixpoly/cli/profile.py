"""`--profile`: writes collapsed stacks to a file, and prints the ten slowest functions.

A run that fails or is stopped still gets its profile. To bound the file, the stacks with the least
time are merged into their callers.
"""

from __future__ import annotations

from nixpoly.cli.streams import write_message
from nixpoly.files.user_files import replacing
from nixpoly.tools.measuring.profiling import Profiler

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from nixpoly.interpreter import Interpreter

_MAX_FILE_BYTES = 32 << 20
_ROWS = 10


def run_profiled(
    profiler: Profiler, interpreter: Interpreter, file: str, action: Callable[[], None]
) -> None:
    """Run `action`. A run that fails, or is stopped for being slow, still gets its profile."""
    failure = None
    with replacing(file) as write:
        profiler.begin(interpreter)
        try:
            interpreter.run(action)
        except BaseException as error:
            failure = error
        profiler.charge()
        write(profiler.collapsed_stacks(_MAX_FILE_BYTES))
    write_message(_table(profiler))
    if failure is not None:
        raise failure


def _table(profiler: Profiler) -> str:
    elapsed = max(profiler.clock - profiler.start, 1)
    lines = [f"{'self':>6} {'self ms':>10} {'total ms':>10} {'calls':>10}  function\n"]
    for function in profiler.slowest(_ROWS):
        lines.append(
            f"{function.own / elapsed:6.1%} {function.own / 1e6:10.1f} "
            f"{function.total / 1e6:10.1f} {function.calls:10}  {function.label}\n"
        )
    return "".join(lines)
