"""Bounds recursion under GraalPy's JIT, where Python's recursion limit does nothing.

A stack that holds Nix's 10,000 calls interpreted holds millions compiled, and unwinding those takes
minutes and gigabytes. So there, functions and thunks draw on `headroom` while they run. Threads
share it, which is exact under the GIL and cheaper than one each.
"""

import sys

HAS_JIT = sys.implementation.name == "graalpy"

headroom = [50_000]  # Interpreted, so many fit in the launchers' stack of 1 GB.
