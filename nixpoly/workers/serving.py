"""The process that evaluates for a language server."""

from __future__ import annotations

import os
import pickle
import queue
import threading
from typing import Any, BinaryIO

from nixpoly.compiler.loading.loader import save_code
from nixpoly.runtime.errors import CancelledError, MemoryLimitError
from nixpoly.system.process.own_process import collect_rarely, collect_young, take_pipes
from nixpoly.tools.editing.evaluation.messages import CANCEL, LENGTH_BYTES, Reply, framed
from nixpoly.tools.editing.evaluation.session import Session
from nixpoly.tools.evaluating.failures import blame


def serve() -> None:
    requests, replies = take_pipes()
    session = Session(_receive(requests))
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        while True:
            message = _receive(requests)
            if message == CANCEL:
                session.cancel()
            else:
                session.is_cancelled = False
                tasks.put(message)

    threading.Thread(target=listen, daemon=True).start()
    collect_rarely()
    while True:
        task = tasks.get()
        try:
            reply = Reply(session.answer(task))
        except CancelledError:
            reply = Reply()
        except Exception as stray:
            error = blame(stray, bool(os.environ.get("NIXPOLY_TRACEBACK")))
            reply = Reply(failure=error._text, is_last=isinstance(error, MemoryLimitError))
        try:
            replies.write(framed(reply))
            replies.flush()
        except OSError:
            os._exit(0)
        save_code()
        collect_young()


def _receive(requests: BinaryIO) -> Any:
    """Return the next message. When the server has gone, end at once, whatever is running."""
    try:
        return pickle.loads(requests.read(int.from_bytes(requests.read(LENGTH_BYTES))))
    except (EOFError, OSError, pickle.UnpicklingError):
        os._exit(0)
