"""The executors that a job runs on, and the function that they call for each attribute.

That function borrows a worker of its own machine, so any executor with threads will do: a local
one, or a Dask cluster's.

On a cluster, each thread gets a worker process of its own, and `builtins.getEnv` sees the
environment of the cluster's workers.
"""

from __future__ import annotations

from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress

from nixpoly.runtime.errors import NixError, TimeLimitError, system_error
from nixpoly.runtime.text import from_host, to_host
from nixpoly.tools.each.messages import AttrJob, AttrReply, failed
from nixpoly.workers.pool import Worker, borrow, dismiss_workers, give_back

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nixpoly.tools.each.messages import AttrPath

_CONNECT_SECONDS = 10
_TASKS_PER_THREAD = 4  # So many in flight hide the round trip to the scheduler.


@contextmanager
def local_executor(job: AttrJob, workers: int) -> Iterator[tuple[Executor, int]]:
    """Yield an executor, and the number of tasks to keep in it."""
    executor = ThreadPoolExecutor(workers)
    try:
        yield executor, workers
    finally:
        executor.shutdown(wait=False, cancel_futures=True)
        dismiss_workers(job.token)


@contextmanager
def cluster_executor(job: AttrJob, workers: int, address: str) -> Iterator[tuple[Executor, int]]:
    """Do the same on the cluster whose scheduler has that address."""
    try:
        from distributed import Client
    except ImportError:
        raise NixError(
            "'--scheduler' needs Dask, on CPython: install nixpoly with its 'dask' extra"
        ) from None
    try:
        client = Client(to_host(address), timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise NixError(
            f"cannot reach the Dask scheduler at '{address}': {from_host(str(error))}"
        ) from None
    with client:
        threads = max(sum(client.nthreads().values()), workers)
        try:
            yield client.get_executor(pure=False), threads * _TASKS_PER_THREAD
        finally:
            with suppress(OSError):  # Idle workers also leave by themselves, in time.
                client.run(dismiss_workers, job.token, on_error="ignore")


def evaluate_attribute(job: AttrJob, path: AttrPath, lane: int) -> AttrReply:
    """Attributes of one `lane` go to the same worker where they can."""
    try:
        worker = borrow(job, lane)
    except OSError as error:
        return failed(job, path, system_error("cannot start a worker", error))
    loading = _ask(worker, job, ()) if worker.is_new and path else AttrReply()
    reply = loading
    if not loading.error:
        reply = _ask(worker, job, path)
        reply.log, reply.counts = loading.log + reply.log, loading.counts + reply.counts
        reply.observed = loading.observed + reply.observed
    give_back(worker, keep=not reply.is_last)
    return reply


def _ask(worker: Worker, job: AttrJob, path: AttrPath) -> AttrReply:
    limit = job.time_limit(path)
    reply: AttrReply | None = worker.ask(path, limit)
    if reply is not None:
        return reply
    if worker.overdue:
        text = f"evaluation exceeded the time limit of {limit:g} s"
        return failed(job, path, TimeLimitError(text))
    status = worker.process.returncode
    how = f"signal {-status}" if status < 0 else f"status {status}"
    return failed(job, path, NixError(f"the worker died ({how})"))
