"""The calls into Windows that Python's library lacks."""

from __future__ import annotations

import ctypes
from ctypes import byref, c_size_t, c_uint32, c_void_p

_THIS_PROCESS = c_void_p(-1)
_SYNCHRONIZE = 0x100000
_NO_SUCH_PROCESS = 87  # ERROR_INVALID_PARAMETER
_VIRTUAL_TERMINAL = 4

_kernel = vars(ctypes)["WinDLL"]("kernel32", use_last_error=True)
_kernel.OpenProcess.restype = c_void_p


class _MemoryCounters(ctypes.Structure):
    _fields_ = (
        ("size", c_uint32),
        ("page_faults", c_uint32),
        ("peak_working_set", c_size_t),
        ("working_set", c_size_t),
        ("others", c_size_t * 6),
    )


def working_set_bytes() -> int:
    counters = _MemoryCounters()
    _kernel.K32GetProcessMemoryInfo(_THIS_PROCESS, byref(counters), ctypes.sizeof(counters))
    return int(counters.working_set)


def may_be_running(process: int) -> bool:
    if handle := _kernel.OpenProcess(_SYNCHRONIZE, False, c_uint32(process)):
        return bool(_kernel.CloseHandle(c_void_p(handle)))
    return bool(vars(ctypes)["get_last_error"]() != _NO_SUCH_PROCESS)


def enable_escapes(descriptor: int) -> bool:
    """Ask a console to obey escape sequences, and say whether it will."""
    console, mode = c_void_p(__import__("msvcrt").get_osfhandle(descriptor)), c_uint32()
    return bool(
        _kernel.GetConsoleMode(console, byref(mode))
        and _kernel.SetConsoleMode(console, mode.value | _VIRTUAL_TERMINAL)
    )
