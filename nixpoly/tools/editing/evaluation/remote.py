"""Gives tasks to a worker, one at a time, without ever blocking the server's event loop."""

from __future__ import annotations

import asyncio
from concurrent.futures import ThreadPoolExecutor

from nixpoly.tools.editing.evaluation.messages import (
    SYSTEM_TIME_FACTOR,
    EditorJob,
    EditorTask,
    Workspace,
)
from nixpoly.workers.pool import Worker, borrow, give_back
from nixpoly.workers.protocol import CANCEL, Reply

_SECONDS_TO_START = 5.0
_ENDED = "the evaluator ended unexpectedly"


class Remote:
    def __init__(self, workspace: Workspace) -> None:
        self._job = EditorJob(workspace)
        self._limit = workspace.time_limit * (SYSTEM_TIME_FACTOR + 1) + _SECONDS_TO_START
        self._worker: Worker | None = None
        self._is_closed = False
        self._turn = asyncio.Lock()
        self._sender = ThreadPoolExecutor(1)  # One thread keeps the messages in order.

    async def ask(self, task: EditorTask) -> Reply:
        """If this is cancelled the worker is told, and keeps what it has evaluated so far."""
        await self._turn.acquire()
        try:
            worker = self._worker = borrow(self._job)
        except OSError:
            self._turn.release()
            return Reply(error=_ENDED)
        worker.allow(self._limit)
        self._sender.submit(worker.send, task)
        receiving = asyncio.get_running_loop().run_in_executor(None, _receive, worker)
        receiving.add_done_callback(lambda _: self._turn.release())
        try:
            return await asyncio.shield(receiving)
        except asyncio.CancelledError:
            if not receiving.done():
                self._sender.submit(worker.send, CANCEL)
            raise
        finally:
            if self._is_closed:  # This task was still waiting for its turn then.
                worker.process.kill()

    def close(self) -> None:
        self._is_closed = True
        if self._worker is not None:
            self._worker.process.kill()


def _receive(worker: Worker) -> Reply:
    reply: Reply | None = worker.receive()
    if reply is None:
        text = "the evaluator did not answer, and was stopped" if worker.overdue else _ENDED
        reply = Reply(error=text, is_last=True)
    give_back(worker, keep=not reply.is_last)
    return reply
