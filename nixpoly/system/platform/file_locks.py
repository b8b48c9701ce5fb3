"""Locks between processes, which end when their file is closed or their process dies."""

from __future__ import annotations

import errno

from nixpoly.system import IS_WINDOWS


def try_lock(descriptor: int) -> bool | None:
    """False if another process has the lock, and None where there are no locks."""
    try:
        if IS_WINDOWS:
            msvcrt = __import__("msvcrt")
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            fcntl = __import__("fcntl")
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except ImportError:
        return None
    except OSError as error:
        is_held = error.errno != errno.EINVAL if IS_WINDOWS else error.errno == errno.EAGAIN
        return False if is_held else None
    return True
