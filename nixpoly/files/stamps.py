"""Stamps, which show without reading a file or a folder that it has not changed.

Size and modification time are not enough, since `cp -p` and `touch` keep them. A stamp also has the
inode and its change time, which no program can set. Where those cannot be trusted there is no
stamp, and the content itself is compared.
"""

from __future__ import annotations

import os
from time import time_ns

from nixpoly.system import IS_CPYTHON, IS_PYODIDE, IS_WINDOWS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.evaluation.observations import Stamp

_HAS_CHANGE_TIMES = IS_CPYTHON and not (IS_PYODIDE or IS_WINDOWS)
_COARSEST_TICK_NS = 2_500_000_000  # Some file systems count time in steps of two seconds.


def stamp_of(info: os.stat_result) -> Stamp:
    return info.st_size, info.st_mtime_ns, info.st_ctime_ns, info.st_ino, info.st_dev


def trusted_stamp(native_path: str) -> Stamp | None:
    """Return the stamp of what is about to be read, if any later change would alter it.

    A second change within the same tick of the clock would not. Nor would one on a file system
    that makes its times up, as `/proc` does, whose folders have no size.
    """
    if not _HAS_CHANGE_TIMES:
        return None
    try:
        info = os.stat(native_path)
    except OSError:
        return None
    is_settled = 0 < info.st_ctime_ns < time_ns() - _COARSEST_TICK_NS
    return stamp_of(info) if is_settled and info.st_size else None
