"""Spreading batches of runs over threads, processes or a Dask cluster."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from railsim.core.errors import InputError
from railsim.studies.stress.batch import Job, Tally, run_batch

_BATCH_SECONDS = 0.25
_WORTH_PROCESSES = 4.0  # seconds of work; less is done sooner than processes can start
_PATIENCE = 10  # seconds to wait for a scheduler, or for it to have a worker


def batches(job: Job, runs: int, workers: int, client: Any = None) -> Iterator[Tally]:
    """The runs 1 to `runs`, in order."""
    if client:
        size = max(1, min({"keep-order": 20_000, "first-come": 50}.get(job.dispatch, 2), runs // 64))
        yield from _on_cluster(client, job, _ranges(1, runs, size))
        return
    done, each = 0, 0.0
    for count in (1, 200 if job.dispatch == "keep-order" else 1):  # the first compiles, the second tells the pace
        if count := min(count, runs - done):
            began = time.perf_counter()
            tally = run_batch(job, done + 1, count)
            done, each = done + count, (time.perf_counter() - began) / count
            yield tally
    import joblib

    compiled = job.dispatch == "keep-order"  # which leaves the interpreter free for other threads
    jobs = workers if compiled or each * (runs - done) > _WORTH_PROCESSES else 1
    parallel = joblib.Parallel(
        jobs, prefer="threads" if compiled else "processes", return_as="generator", max_nbytes=None
    )
    ranges = _ranges(done + 1, runs, max(1, int(_BATCH_SECONDS / each)))
    yield from parallel(joblib.delayed(run_batch)(job, *numbers) for numbers in ranges)


def _ranges(first: int, last: int, size: int) -> list[tuple[int, int]]:
    return [(start, min(size, last + 1 - start)) for start in range(first, last + 1, size)]


@contextmanager
def connected(address: str | None) -> Iterator[Any]:
    """A Dask client, or None if there is no address."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask: pip install "railsim[cluster]".') from None
    try:
        client = Client(address, timeout=_PATIENCE / 2, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(
            f'cannot reach a Dask scheduler at "{address}": {cause}. Is `dask scheduler` running there?'
        ) from None
    with client:
        yield client


def _on_cluster(client: Any, job: Job, ranges: list[tuple[int, int]]) -> Iterator[Tally]:
    """The job goes as a task, not as scattered data, so that the scheduler can redo whatever a lost worker held."""
    shared = client.submit(_unboxed, _Box(job), pure=False)
    futures = [client.submit(run_batch, shared, *numbers, pure=False) for numbers in ranges]
    futures.reverse()
    alone = 0
    while futures:
        try:
            tally = futures[-1].result(timeout=_PATIENCE)
        except TimeoutError:
            alone = 0 if client.nthreads() else alone + 1
            if alone == 1:
                logging.getLogger("railsim").warning("The cluster has no workers. Waiting for one.")
            if alone > 2:
                raise InputError("the cluster has no workers: start some with `dask worker ADDRESS`.") from None
        except Exception as error:  # whatever went wrong on another machine, or on the way there
            raise InputError(f"the cluster failed: {error!r}. Has each worker this version of railsim?") from None
        else:
            futures.pop()
            yield tally


class _Box:
    """Keeps Dask from taking a tuple apart in search of tasks."""

    def __init__(self, job: Job) -> None:
        self.job = job


def _unboxed(box: _Box) -> Job:
    return box.job
