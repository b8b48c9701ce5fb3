"""Runs an evaluation on a thread with a large stack, where the caller's may be too small.

On GraalPy each Python call takes kilobytes of the machine's stack. The native program has 16 MB,
which is not enough for a fifth of Nix's depth. So unless a launcher vouches for the stack, each
thread that evaluates gets a *partner* thread, and only one of the two runs at any time. The partner
evaluates, and hands the host's callbacks back, so that those stay on the host's own thread.
"""

from __future__ import annotations

from _queue import Empty, SimpleQueue
from _thread import _local, allocate_lock, get_ident, stack_size, start_new_thread

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias, TypeVar

    Result = TypeVar("Result")
    Message: TypeAlias = tuple[int, Any]
    Stop: TypeAlias = Callable[[int, BaseException], None]

_STACK_BYTES = 1 << 30
_IDLE_SECONDS = 1.0  # After so long without work a partner ends, which frees its stack.
_LOOK_SECONDS = 0.05  # A waiting caller wakes this often, so that it can handle a signal.

_CALL, _RETURN, _RAISE = range(3)  # What a message holds: an action, its result or its exception.

_starting = allocate_lock()


class _Pair:
    """A caller and its partner. Each answers the other's calls while it waits for its own."""

    def __init__(self) -> None:
        self.to_partner: SimpleQueue[Message] = SimpleQueue()
        self.to_caller: SimpleQueue[Message] = SimpleQueue()
        self.partner = 0
        self.depth = 0  # How many calls of the caller's are under way.
        # The caller holds this during its calls. The partner takes it for good when it ends.
        self.in_use = allocate_lock()
        self.in_use.acquire()

    def serve(self) -> None:
        """The whole life of the partner."""
        _this_thread.pair, self.partner = self, get_ident()
        while True:
            try:
                self.to_caller.put(_outcome(self.to_partner.get(True, _IDLE_SECONDS)[1]))
            except Empty:
                if self.in_use.acquire(False):
                    return

    def call_caller(self, action: Callable[[], object]) -> Any:
        self.to_caller.put((_CALL, action))
        while (message := self.to_partner.get())[0] == _CALL:
            self.to_caller.put(_outcome(message[1]))
        return _unpack(message)

    def call_partner(self, action: Callable[[], object], stop: Stop) -> Message:
        """If a signal's handler raises meanwhile, the partner is stopped with that exception.
        If one raises a second time, this gives up waiting."""
        self.to_partner.put((_CALL, action))
        interruption = None
        while True:
            try:
                if interruption is not None:
                    stop(self.partner, interruption)
                message = self.to_caller.get(True, _LOOK_SECONDS)
            except Empty:
                continue
            except BaseException as error:
                if interruption is not None:
                    raise
                interruption = error
                continue
            if message[0] != _CALL:
                return message if interruption is None else (_RAISE, interruption)
            self.to_partner.put(_outcome(message[1]))


class _ThisThread(_local):
    pair: _Pair | None = None


_this_thread = _ThisThread()


def on_large_stack(action: Callable[[], Result], stop: Stop) -> Result:
    """Call `action` on this thread's partner, or here if no thread can be started.

    `stop` takes the partner's identity and an exception, and should make `action` raise that.
    """
    pair = _this_thread.pair
    if pair is None or not (
        pair.depth or pair.partner == get_ident() or pair.in_use.acquire(False)
    ):
        pair = _this_thread.pair = _new_pair()
    if pair is None or pair.partner == get_ident():
        return action()
    pair.depth += 1
    try:
        message = pair.call_partner(action, stop)
    except BaseException:
        _this_thread.pair = None  # Its next message would be taken for the answer to another call.
        raise
    finally:
        pair.depth -= 1
        if not pair.depth:
            pair.in_use.release()
    return _unpack(message)  # type: ignore[no-any-return]


def on_callers_stack(action: Callable[[], Result]) -> Result:
    """Call `action` on the thread that this one is the partner of, if it is one."""
    pair = _this_thread.pair
    if pair is None or pair.partner != get_ident():
        return action()
    return pair.call_caller(action)  # type: ignore[no-any-return]


def _new_pair() -> _Pair | None:
    pair = _Pair()
    with _starting:  # Python has one stack size for all the threads that it starts.
        usual = stack_size(_STACK_BYTES)
        try:
            start_new_thread(pair.serve, ())
        except Exception:  # An embedded GraalPy may have no permission.
            return None
        finally:
            stack_size(usual)
    return pair


def _outcome(action: Callable[[], object]) -> Message:
    try:
        return _RETURN, action()
    except BaseException as error:
        return _RAISE, error


def _unpack(message: Message) -> Any:
    kind, content = message
    if kind == _RAISE:
        raise content
    return content
