"""Gives tasks to a worker, one at a time, without ever blocking the server's event loop.

What the user waits for comes first. It interrupts a check, which is sent again afterwards and finds
its finished work still there. A second worker would need as much memory as the first.
"""

from __future__ import annotations

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

from nixpoly.tools.editing.evaluation.messages import (
    CHECK,
    FETCH,
    HINTS,
    HOSTS,
    REFERENCES,
    SECONDS_TO_FETCH,
    SYSTEM_TIME_FACTOR,
    Answer,
    EditorJob,
    EditorTask,
    Workspace,
)
from nixpoly.workers.pool import Worker, borrow, give_back
from nixpoly.workers.protocol import CANCEL

_SECONDS_TO_START = 5.0
_SECONDS_TO_RESUME = 0.05  # One request is often followed by the next.
_ENDED = "the evaluator ended unexpectedly"
_PATIENCE = {HINTS: 1, HOSTS: 2, CHECK: 2}  # A task gives way to any that has less.


class Remote:
    """`on_renewal` is called when a worker has left because of its garbage."""

    def __init__(self, workspace: Workspace, on_renewal: Callable[[], None] = lambda: None) -> None:
        self._job = EditorJob(workspace)
        self._on_renewal = on_renewal
        self._worker: Worker | None = None
        self._is_closed = False
        self._running: int | None = None  # The patience of the task that the worker has.
        self._is_interrupted = False
        self._waiting: list[int] = []
        self._has_changed = asyncio.Event()
        self._sender = ThreadPoolExecutor(1)  # One thread keeps the messages in order.

    async def ask(self, task: EditorTask, buffers: Callable[[], dict[str, str]] = dict) -> Answer:
        """If this is cancelled the worker is told, and keeps what it has evaluated so far.

        The `buffers` are read when the task's turn comes, so that no edit is ever taken back.
        """
        patience = _PATIENCE.get(task.kind, 0)
        is_crowded = False
        while True:
            await self._wait_for_turn(patience)
            if self._is_closed:
                return Answer()
            task.buffers = buffers()
            answer = await self._send(task, patience)
            if not answer.is_unfinished or (answer.is_crowded and is_crowded):
                answer.is_crowded = is_crowded
                return answer
            is_crowded |= answer.is_crowded
            if not answer.is_last:
                await asyncio.sleep(_SECONDS_TO_RESUME)

    async def _wait_for_turn(self, patience: int) -> None:
        self._waiting.append(patience)
        try:
            while self._running is not None or patience > min(self._waiting):
                if self._running is not None and patience < self._running:
                    self._interrupt()
                await self._has_changed.wait()
        finally:
            self._waiting.remove(patience)
            self._wake_all()

    def _wake_all(self) -> None:
        self._has_changed.set()
        self._has_changed = asyncio.Event()

    def _interrupt(self) -> None:
        if self._worker is not None and not self._is_interrupted:
            self._is_interrupted = True
            self._worker.allow(self._job.workspace.time_limit + _SECONDS_TO_START)
            self._sender.submit(self._worker.send, CANCEL)

    async def _send(self, task: EditorTask, patience: int) -> Answer:
        try:
            worker = self._worker = borrow(self._job)
        except OSError:
            return Answer(error=_ENDED)
        self._running, self._is_interrupted = patience, False
        worker.allow(self._seconds_for(task) + _SECONDS_TO_START)
        self._sender.submit(worker.send, task)
        receiving = asyncio.get_running_loop().run_in_executor(None, _receive, worker)
        receiving.add_done_callback(self._note_end)
        try:
            answer = await asyncio.shield(receiving)
        except asyncio.CancelledError:
            if not receiving.done():
                self._interrupt()
            raise
        return Answer() if self._is_closed else answer

    def _seconds_for(self, task: EditorTask) -> float:
        """A task may have to find its systems first."""
        factor = SYSTEM_TIME_FACTOR + (SYSTEM_TIME_FACTOR if task.kind == REFERENCES else 1)
        return SECONDS_TO_FETCH if task.kind == FETCH else self._job.workspace.time_limit * factor

    def _note_end(self, receiving: asyncio.Future[Answer]) -> None:
        self._running = None
        self._wake_all()
        if not receiving.cancelled() and not self._is_closed and receiving.result().is_worn:
            self._on_renewal()

    def close(self) -> None:
        self._is_closed = True
        if self._worker is not None:
            self._worker.process.kill()


def _receive(worker: Worker) -> Answer:
    answer: Answer | None = worker.receive()
    if answer is None:
        text = "the evaluator did not answer, and was stopped" if worker.overdue else _ENDED
        answer = Answer(error=text, is_last=True)
        answer.is_limit = worker.overdue
    give_back(worker, keep=not answer.is_last)
    return answer
