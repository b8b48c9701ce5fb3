"""Builtins that describe the evaluator and the machine it runs on."""

from __future__ import annotations

import sys

from nixpoly.builtins.registry import builtin
from nixpoly.runtime.state import current_state

NIX_VERSION = "2.36.0"

_PROCESSORS = {"amd64": "x86_64", "arm64": "aarch64", "i386": "i686", "ppc64le": "powerpc64le"}


@builtin("nixVersion")
def nix_version() -> str:
    """The version of Nix whose language nixpoly implements."""
    return NIX_VERSION


@builtin("langVersion")
def lang_version() -> int:
    """The revision of the Nix language, as an integer."""
    return 6


@builtin("currentTime", impure=True)
def current_time() -> int:
    """The seconds since 1970, in UTC. An evaluator reads the clock only once."""
    from time import time

    return int(time())


@builtin("currentSystem", impure=True)
def current_system() -> str:
    """The machine's processor and kernel, such as `"x86_64-linux"`, unless `--system` is given."""
    return current_state().settings.system or _this_system()


def _this_system() -> str:
    import os

    if hasattr(os, "uname"):
        processor = os.uname().machine.lower()
    else:
        import platform

        processor = platform.machine().lower()
    kernel = "windows" if sys.platform == "win32" else sys.platform.rstrip("0123456789")
    return f"{_PROCESSORS.get(processor, processor)}-{kernel}"
