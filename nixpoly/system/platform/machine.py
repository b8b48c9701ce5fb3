"""What the operating system tells of this machine and this process."""

from __future__ import annotations

import os

from nixpoly.system import IS_GRAALPY, IS_PYODIDE, IS_WINDOWS, KERNEL, Host
from nixpoly.system.platform.java import java_class

_PROCESSORS = {
    "amd64": "x86_64",
    "arm64": "aarch64",
    "i386": "i686",
    "ia32": "i686",
    "ppc64le": "powerpc64le",
    "x64": "x86_64",
    "x86": "i686",
}


def this_system() -> str:
    """The processor and the kernel, as in `x86_64-linux`."""
    if Host.processor:
        processor = Host.processor
    elif IS_WINDOWS and (named := os.environ.get("PROCESSOR_ARCHITECTURE")):
        processor = named.lower()
    elif hasattr(os, "uname"):
        processor = os.uname().machine.lower()
    else:
        import platform

        processor = platform.machine().lower()
    return f"{_PROCESSORS.get(processor, processor)}-{Host.kernel}"


def memory_in_use() -> int:
    """In bytes: the used heap on the JVM and Pyodide, and else the resident size of the process."""
    if IS_GRAALPY and (kind := java_class("java.lang.Runtime")) is not None:
        runtime = kind.getRuntime()
        return int(runtime.totalMemory() - runtime.freeMemory())
    if IS_PYODIDE:
        from nixpoly.system.platform.pyodide import allocated_bytes

        return allocated_bytes()
    if IS_WINDOWS:
        from nixpoly.system.platform.windows_calls import working_set_bytes

        return working_set_bytes()
    try:
        with open("/proc/self/statm", "rb") as figures:
            return int(figures.read().split()[1]) * os.sysconf("SC_PAGE_SIZE")
    except OSError:
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        return peak if KERNEL == "darwin" else peak * 1024


def known_stack_bytes(most: int) -> int:
    """How much machine stack this thread is known to have. Only the main one can learn that."""
    if IS_GRAALPY:
        return most  # The JVM notices the end of a smaller one by itself.
    import threading

    if IS_WINDOWS or IS_PYODIDE or threading.current_thread() is not threading.main_thread():
        return 0
    import resource

    size = resource.getrlimit(resource.RLIMIT_STACK)[0]
    return most if size == resource.RLIM_INFINITY else min(size, most)


def is_running(process: int) -> bool:
    """Whether a process may still be there."""
    if IS_WINDOWS:  # There `os.kill` would end it.
        from nixpoly.system.platform.windows_calls import may_be_running

        return may_be_running(process)
    try:
        if not IS_PYODIDE:
            os.kill(process, 0)
    except (ProcessLookupError, OverflowError):
        return False
    except OSError:
        pass
    return True
