"""`PerThread` is the base of a class whose fields belong to the evaluation on the current thread.

Under Java one evaluation runs at a time, and may change threads, so plain fields serve there.
"""

from nixpoly.system import Stack

TYPE_CHECKING = False
if TYPE_CHECKING or not Stack.is_shared:
    from _thread import _local as PerThread
else:
    PerThread = object

__all__ = ["PerThread"]
