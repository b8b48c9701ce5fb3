"""Builtins that describe the evaluator and the machine it runs on."""

from __future__ import annotations

from nixpoly.builtins.registry import builtin
from nixpoly.runtime.evaluation.observations import CLOCK
from nixpoly.runtime.evaluation.state import current_state, observe

NIX_VERSION = "2.36.0"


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

    observe((CLOCK,), now := int(time()))
    return now


@builtin("currentSystem", impure=True)
def current_system() -> str:
    """The machine's processor and kernel, such as `"x86_64-linux"`, unless `--system` is given."""
    return current_state().system()
