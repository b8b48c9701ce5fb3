"""The workers that this process has started. Any thread may borrow one, and then gives it back."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from nixpoly.workers.protocol import Job

# The module path travels as arguments, since Nix code can see the environment.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from nixpoly.workers.serving import serve; serve()"
)
_GRACE_SECONDS = 5.0  # A worker has so long to notice its time limit by itself, or to exit.
_POLL_SECONDS = 0.5

_lock = threading.Lock()
_workers: list[Worker] = []


def borrow(job: Job, lane: int = 0) -> Worker:
    """Return an idle worker of the job, if possible the last one of that `lane`, or a new one."""
    with _lock:
        for worker in sorted(_workers, key=lambda worker: worker.lane != lane):
            if worker.job.token == job.token and not worker.busy and worker.process.poll() is None:
                worker.busy, worker.lane, worker.deadline = True, lane, None
                return worker
        worker = Worker(job, lane)
        _workers.append(worker)
    threading.Thread(target=_supervise, args=(worker,), daemon=True).start()
    return worker


def give_back(worker: Worker, *, keep: bool) -> None:
    with _lock:
        if keep and worker.process.poll() is None:
            seconds = worker.job.idle_seconds
            worker.busy, worker.deadline = False, seconds and time.monotonic() + seconds
            return
        if worker not in _workers:
            return
        _workers.remove(worker)
    worker.close()


def dismiss_workers(token: str) -> None:
    """End this machine's workers for a job."""
    with _lock:
        dismissed = [worker for worker in _workers if worker.job.token == token]
    for worker in dismissed:
        if worker.busy:
            worker.process.kill()  # Its borrower cleans up.
        else:
            worker.hang_up()  # All are told first, so that they save their code at the same time.
    for worker in dismissed:
        if not worker.busy:
            give_back(worker, keep=False)


def _supervise(worker: Worker) -> None:
    """Kill a worker at its deadline. It is then idle, or stuck where it cannot check the time."""
    while worker.process.poll() is None:
        time.sleep(_POLL_SECONDS)
        with _lock:
            if worker.deadline is not None and time.monotonic() > worker.deadline:
                worker.overdue = True
                worker.process.kill()
                worker.process.wait()
    if not worker.busy:
        give_back(worker, keep=False)


class Worker:
    def __init__(self, job: Job, lane: int) -> None:
        self.job = job
        self.lane = lane
        self.busy = True
        self.is_new = True  # It has been sent nothing yet.
        self.overdue = False
        self.deadline: float | None = None
        self.process: Any = subprocess.Popen(
            [sys.executable, "-c", _START, *map(os.path.abspath, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=job.first_folder,
        )

    def ask(self, task: object, limit: float | None) -> Any:
        """Send a task that may take `limit` seconds, and receive its reply."""
        self.allow(limit)
        self.send(task)
        return self.receive()

    def allow(self, limit: float | None) -> None:
        self.deadline = limit and time.monotonic() + limit + _GRACE_SECONDS

    def send(self, message: object) -> None:
        with suppress(OSError):  # `receive` will find that the worker has died.
            if self.is_new:
                self.is_new = False
                pickle.dump(self.job, self.process.stdin)
            pickle.dump(message, self.process.stdin)
            self.process.stdin.flush()

    def receive(self) -> Any:
        """Return the next reply, or None if the worker has died, or was killed as `overdue`."""
        try:
            return pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            return None

    def hang_up(self) -> None:
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                pipe.close()

    def close(self) -> None:
        self.hang_up()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_GRACE_SECONDS)
        self.process.kill()
        self.process.wait()
