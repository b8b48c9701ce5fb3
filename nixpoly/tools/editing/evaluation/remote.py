"""Asks a worker process, one task at a time, and starts another when it dies or hangs."""

from __future__ import annotations

import asyncio
import os
import pickle
import sys
from contextlib import suppress

from nixpoly.tools.editing.evaluation.messages import (
    CANCEL,
    LENGTH_BYTES,
    SYSTEM_TIME_FACTOR,
    EditorTask,
    Reply,
    Workspace,
    framed,
)

_START = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from nixpoly.workers.serving import serve; serve()"
)
_GRACE_SECONDS = 10.0  # A worker has so long to notice its time limits by itself.


class Remote:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._process: asyncio.subprocess.Process | None = None
        self._turn = asyncio.Lock()
        self._exchanges: set[asyncio.Task[Reply]] = set()

    async def ask(self, task: EditorTask) -> Reply:
        """If this is cancelled the worker is told, and keeps what it has evaluated so far."""
        await self._turn.acquire()
        exchange = asyncio.create_task(self._exchange(task))
        self._exchanges.add(exchange)
        exchange.add_done_callback(self._exchanges.discard)
        try:
            return await asyncio.shield(exchange)
        except asyncio.CancelledError:
            if not exchange.done():
                self._send(CANCEL)
            raise

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            with suppress(ProcessLookupError):
                process.kill()

    async def _exchange(self, task: EditorTask) -> Reply:
        patience = self._workspace.time_limit * (SYSTEM_TIME_FACTOR + 1) + _GRACE_SECONDS
        try:
            reply = await asyncio.wait_for(self._talk(task), patience)
        except TimeoutError:
            reply = Reply(failure="the evaluator did not answer, and was stopped", is_last=True)
        except (OSError, EOFError, pickle.UnpicklingError):
            reply = Reply(failure="the evaluator ended unexpectedly", is_last=True)
        finally:
            self._turn.release()
        if reply.is_last:
            self.close()
        return reply

    async def _talk(self, task: EditorTask) -> Reply:
        process = self._process
        if process is None or process.returncode is not None:
            process = self._process = await asyncio.create_subprocess_exec(
                *[sys.executable, "-c", _START, *map(os.path.abspath, sys.path)],
                stdin=asyncio.subprocess.PIPE,
                stdout=asyncio.subprocess.PIPE,
                cwd=os.path.abspath(os.sep),
            )
            self._send(self._workspace)
        self._send(task)
        assert process.stdout is not None
        length = int.from_bytes(await process.stdout.readexactly(LENGTH_BYTES))
        reply: Reply = pickle.loads(await process.stdout.readexactly(length))
        return reply

    def _send(self, message: object) -> None:
        if self._process is not None and self._process.stdin is not None:
            self._process.stdin.write(framed(message))
