"""The task that an executor runs for each attribute, and the worker processes behind it.

A task borrows an idle worker of its own machine, or starts one. So any executor whose tasks run
in threads will do, local or Dask's, and each attribute has a process that can die, be killed or
be replaced without harm to the others. A `ProcessPoolExecutor` would break as a whole.
"""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import threading
import time
from contextlib import suppress

from nixpoly.runtime.errors import NixError, TimeLimitError, system_error
from nixpoly.tools.each.messages import AttrJob, AttrReply, failed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.tools.each.messages import AttrPath

# The module path travels as arguments, since Nix code can see the environment.
_START = (
    "import sys; sys.path[:] = sys.argv[1:]; from nixpoly.tools.each.worker import serve; serve(%d)"
)
_GRACE_SECONDS = 5.0  # A worker has so long to notice its time limit by itself, or to exit.
_IDLE_SECONDS = 120.0  # After so long, a worker on a cluster assumes that the driver has gone.
_POLL_SECONDS = 0.5

_lock = threading.Lock()
_workers: list[_Worker] = []


def evaluate_attribute(job: AttrJob, path: AttrPath, lane: int) -> AttrReply:
    """Tasks of one `lane` go to the same worker where they can."""
    try:
        worker = _borrow(job, lane)
    except OSError as error:
        return failed(job, path, system_error("cannot start a worker", error))
    earlier = AttrReply()
    if not worker.loaded:
        loading = worker.ask((), job.load_limit)
        worker.loaded = not loading.error
        if loading.error or not path:
            _give_back(worker, keep=worker.loaded)
            return loading
        earlier = loading
    reply = worker.ask(path, job.time_limit)
    reply.log, reply.counts = earlier.log + reply.log, earlier.counts + reply.counts
    reply.observed = earlier.observed + reply.observed
    overgrown = reply.out_of_memory or reply.memory > job.worker_memory
    _give_back(worker, keep=not overgrown)
    return reply


def dismiss_workers(token: str) -> None:
    """End this machine's workers for a job."""
    with _lock:
        dismissed = [worker for worker in _workers if worker.job.token == token]
    for worker in dismissed:
        if worker.busy:
            worker.process.kill()  # Its task cleans up.
        else:
            worker.hang_up()  # All are told first, so that they save their code at the same time.
    for worker in dismissed:
        if not worker.busy:
            _give_back(worker, keep=False)


def _borrow(job: AttrJob, lane: int) -> _Worker:
    with _lock:
        for worker in sorted(_workers, key=lambda worker: worker.lane != lane):
            if worker.job.token == job.token and not worker.busy and worker.process.poll() is None:
                worker.busy, worker.lane, worker.deadline = True, lane, None
                return worker
        worker = _Worker(job, lane)
        _workers.append(worker)
    threading.Thread(target=_supervise, args=(worker,), daemon=True).start()
    return worker


def _give_back(worker: _Worker, *, keep: bool) -> None:
    with _lock:
        if keep and worker.process.poll() is None:
            worker.busy, worker.deadline = False, time.monotonic() + _IDLE_SECONDS
            return
        if worker not in _workers:
            return
        _workers.remove(worker)
    worker.close()


def _supervise(worker: _Worker) -> None:
    """Kill a worker at its deadline. It is then idle, or stuck where it cannot check the time."""
    while worker.process.poll() is None:
        time.sleep(_POLL_SECONDS)
        with _lock:
            if worker.deadline is not None and time.monotonic() > worker.deadline:
                worker.overdue = True
                worker.process.kill()
                worker.process.wait()
    if not worker.busy:
        _give_back(worker, keep=False)


class _Worker:
    def __init__(self, job: AttrJob, lane: int) -> None:
        self.job = job
        self.lane = lane
        self.busy = True
        self.loaded = False
        self.overdue = False
        self.deadline: float | None = None
        command = [sys.executable, "-c", _START % os.getpid(), *map(os.path.abspath, sys.path)]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    def ask(self, path: AttrPath, limit: float | None) -> AttrReply:
        requests, replies = self.process.stdin, self.process.stdout
        assert requests is not None and replies is not None
        self.deadline = limit and time.monotonic() + limit + _GRACE_SECONDS
        try:
            if not self.loaded:
                pickle.dump(self.job, requests)
            pickle.dump(path, requests)
            requests.flush()
            reply: AttrReply = pickle.load(replies)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.close()
            return failed(self.job, path, self.cause_of_death(limit))
        return reply

    def cause_of_death(self, limit: float | None) -> NixError:
        if self.overdue:
            return TimeLimitError(f"evaluation exceeded the time limit of {limit:g} s")
        status = self.process.returncode
        how = f"signal {-status}" if status < 0 else f"status {status}"
        return NixError(f"the worker died ({how})")

    def hang_up(self) -> None:
        for pipe in (self.process.stdin, self.process.stdout):
            with suppress(OSError):
                assert pipe is not None
                pipe.close()

    def close(self) -> None:
        self.hang_up()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_GRACE_SECONDS)
        self.process.kill()
        self.process.wait()
