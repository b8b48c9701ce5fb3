"""Facts about the runtime and the operating system, and most of what differs between them.

Only this module finds out which they are. Code elsewhere that must differ tests these flags.
"""

import os
import sys

RUNTIME = sys.implementation.name
IS_CPYTHON = RUNTIME == "cpython"
IS_GRAALPY = RUNTIME == "graalpy"

FROM_LAUNCHER = os.environ.get("NIXPOLY_LAUNCHER", "").split() if IS_GRAALPY else []
"""What `build/bin/graalpy` says that its Java has: a `large-stack`, and a `table-runner`."""

KERNEL = "windows" if sys.platform == "win32" else sys.platform.rstrip("0123456789")
"""As Nix names it in a system, such as `linux` or `darwin`."""

IS_WINDOWS = KERNEL == "windows"
IS_PYODIDE = KERNEL == "emscripten"
"""Python in WebAssembly, which has no threads, sockets or processes."""


class Host:
    """The machine. Pyodide cannot see it, and is told by the program that it runs in."""

    kernel = KERNEL
    processor = ""  # Empty if Python knows.


class Stack:
    """Python cannot ask how large its stack is, so on GraalPy it counts as small unless a launcher
    says otherwise. The polyglot language sets these itself, before it imports the rest."""

    is_small = IS_GRAALPY and "large-stack" not in FROM_LAUNCHER
    """An evaluation continues on other threads of Python's."""
    is_shared = False
    """The host makes threads take turns, and moves an evaluation from one to another."""
    may_run_out = is_small
    """Whatever recurses must count its depth."""


def runtime_version() -> str:
    """That of GraalPy itself, and not of the Python that it implements."""
    return ".".join(map(str, getattr(sys, "graalpy_version_info", sys.implementation.version)[:3]))


def is_on_java_files() -> bool:
    """Whether this is an embedded GraalPy, which reaches files and processes through Java."""
    return IS_GRAALPY and __import__("__graalpython__").posix_module_backend() == "java"
