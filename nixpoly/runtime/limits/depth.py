"""Bounds recursion under GraalPy's JIT, where Python's recursion limit does nothing.

A stack that holds Nix's 10,000 calls interpreted holds millions compiled, and unwinding those takes
minutes and gigabytes. So there, functions and thunks draw on `headroom` while they run. Threads
share it, which is exact under the GIL and cheaper than one each.
"""

from __future__ import annotations

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

HAS_JIT = sys.implementation.name == "graalpy"

LAST_STRETCH = 400
headroom = [50_000 - LAST_STRETCH]  # Interpreted, so many fit in the launchers' stack of 1 GB.
_reserve = [LAST_STRETCH]


def last_stretch(code: Callable[..., Any], *arguments: object) -> Any:
    """Make a call for which there is no headroom left, out of a small reserve.

    GraalPy can reach the end of a traceback only through all of it, which takes seconds. An
    overflow in here becomes the cause of a new one, so that its own traceback is that end.
    """
    if not _reserve:
        raise RecursionError
    try:
        headroom[0] += _reserve.pop()
        return code(*arguments)
    except RecursionError as overflow:
        raise RecursionError from overflow
    finally:
        headroom[0] -= LAST_STRETCH
        _reserve.append(LAST_STRETCH)
