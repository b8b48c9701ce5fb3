"""What Pyodide's Python has to be told, or must ask JavaScript for."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from functools import cache

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping
    from typing import Any

_MALLINFO_BYTES = 40
_IN_USE = 28  # Where `uordblks` lies in it.


def allocated_bytes() -> int:
    """WebAssembly's memory never shrinks, so this asks the allocator, which walks its heap."""
    module, figures = _allocator()
    module._mallinfo(figures)
    return int(module.getValue(figures + _IN_USE, "i32")) % (1 << 32)


@cache
def _allocator() -> tuple[Any, int]:
    """Emscripten's module, and room for its answers, which may be scarce when they matter."""
    module = __import__("pyodide_js")._module
    return module, module._malloc(_MALLINFO_BYTES)


def move_archive(old: str, new: str) -> None:
    """Go on importing from a zip file that now has another name."""
    packages = [getattr(module, "__dict__", {}).get("__path__") for module in sys.modules.values()]
    for places in (sys.path, *packages):
        if isinstance(places, list):
            places[:] = [new + at[len(old) :] if at.startswith(old) else at for at in places]


def take_identity(process: int, user: int | None) -> None:
    """Emscripten makes these up, but files that are shared with other processes go by them."""
    vars(os)["getpid"] = lambda: process
    if user is None:
        vars(os).pop("getuid", None)
    else:
        vars(os)["getuid"] = lambda: user


def take_surroundings(folder: str, environment: Mapping[str, str]) -> None:
    """Follow the working folder and the variables of the process that holds this Python."""
    with suppress(OSError):
        os.chdir(folder)
    for name in os.environ.keys() - environment.keys():
        del os.environ[name]
    for name, value in environment.items():
        with suppress(OSError, ValueError):  # Windows has names such as `=C:`.
            os.environ[name] = value
