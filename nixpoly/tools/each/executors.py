"""The executors that a job runs on: this machine's, or a Dask cluster's."""

from __future__ import annotations

from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress

from nixpoly.runtime.errors import NixError
from nixpoly.runtime.text import from_host, to_host
from nixpoly.workers.pool import dismiss_workers

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from nixpoly.tools.each.messages import AttrJob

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
