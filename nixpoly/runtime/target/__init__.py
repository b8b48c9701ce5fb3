"""The target: what kind of Python the runtime and the compiled code are shaped for.

What is quick in CPython's interpreter is often slow under GraalPy's JIT, and the reverse. Code that
differs asks `TARGET` for the one fact that concerns it. Both targets give the same results.

The target is chosen once for a process, since the classes of values depend on it. The JIT's target
is plain Python too, so tests choose it on CPython with `NIXPOLY_TARGET=jit`.
"""

import os

from nixpoly.system import IS_GRAALPY


class Target:
    """The facts, as they are for CPython's interpreter."""

    name = "interpreter"

    has_slots = True
    """Values keep their fields in `__slots__`. Otherwise they are laid out by shape (see `jit`),
    and lists of integers are stored unboxed."""

    shares_globals = True
    """The functions of a source share one dictionary of globals (see `loading.linking`)."""

    passes_globals = False
    """A tight recursion takes its globals as arguments. To read one costs as much as the rest of
    such a call, where contexts share an engine and so no global is a constant."""

    has_tiers = True
    """A function starts with short code, and is compiled again once it is hot."""

    copies_helpers = False
    """Each call site learns on its own what it meets, so shared helpers are copied or spelt out."""

    counts_depth = False
    """Code counts its own depth, because the recursion limit does nothing (see `limits.depth`)."""

    handlers_escape = False
    """A handler that asks for its exception slows all later code (see `catching`)."""


class _JitTarget(Target):
    name = "jit"
    has_slots = shares_globals = has_tiers = False
    copies_helpers = counts_depth = handlers_escape = passes_globals = True


TARGET = _JitTarget() if IS_GRAALPY or os.environ.get("NIXPOLY_TARGET") == "jit" else Target()
