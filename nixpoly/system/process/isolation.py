"""Keeps apart the evaluations that run on different threads.

`PerThread` is the base of a class whose fields belong to the current thread's evaluation, and
`Guard` is a reentrant lock. Under Java one evaluation runs at a time, and may change threads. So
plain fields serve there, and no lock is needed. Taking one would even clear `Thread.interrupt`.
"""

from nixpoly.system import Stack

TYPE_CHECKING = False
if TYPE_CHECKING or not Stack.is_shared:
    from _thread import RLock as Guard
    from _thread import _local as PerThread
else:
    PerThread = object

    class Guard:
        def _pass(self, *_):
            pass

        acquire = release = __enter__ = __exit__ = _pass


__all__ = ["Guard", "PerThread"]
