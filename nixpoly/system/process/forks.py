"""What must happen around `fork`, whose child has none of the other threads."""

from __future__ import annotations

import os
import sys

from nixpoly.system import IS_CPYTHON, IS_PYODIDE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _thread import LockType, RLock
    from collections.abc import Callable

CAN_FORK = IS_CPYTHON and not IS_PYODIDE and hasattr(os, "register_at_fork")


def hold_across_forks(lock: LockType | RLock) -> None:
    """Have a fork wait for a lock, so that the child finds it free and what it guards whole."""
    if CAN_FORK:
        os.register_at_fork(
            before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release
        )


def in_each_child(action: Callable[[], None]) -> None:
    if CAN_FORK:
        os.register_at_fork(after_in_child=action)


def forget_unfinished_imports() -> None:
    """Python would wait for ever for one of our late imports that a lost thread had begun."""
    from _thread import get_ident

    locks = getattr(sys.modules.get("_frozen_importlib"), "_module_locks", {})
    for name, reference in list(locks.items()):
        if getattr(reference(), "owner", None) not in (None, get_ident()):
            del locks[name]
            if getattr(getattr(sys.modules.get(name), "__spec__", None), "_initializing", False):
                for each in [each for each in sys.modules if f"{each}.".startswith(f"{name}.")]:
                    del sys.modules[each]
