"""Spread the runs of a job over cores or a cluster, and yield their results in order."""

import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator
from functools import partial
from threading import Event
from typing import Any

from semo_verify._base.errors import InputError
from semo_verify.model.problems import Benchmark
from semo_verify.simulation.chunks import Chunk, Job
from semo_verify.simulation.plain import run_plainly

_SECONDS_PER_CHUNK = 0.2
_MOST_PER_CHUNK = 100_000
_SECONDS_TO_CONNECT = 10


def run_chunk(
    job: Job, first: int, size: int, stopped: Callable[[], bool] = bool
) -> tuple[Chunk, float]:
    """The results, and the seconds that they took."""
    began = time.perf_counter()
    if job.engine == "reference":
        chunk = run_plainly(job, first, size, stopped)
    else:
        from semo_verify.simulation.compiled import simulator_for

        chunk = simulator_for(job).run(first, size, stopped)
    return chunk, time.perf_counter() - began


class _Pace:
    """Cuts the runs into chunks that take a moment each, going by those that have come back."""

    def __init__(self, first: int, stop: int, workers: int) -> None:
        self._next, self._stop, self._size = first, stop, 1
        self._most = min(_MOST_PER_CHUNK, (stop - first) // (1 if workers == 1 else 4 * workers))

    def __iter__(self) -> Iterator[tuple[int, int]]:
        while self._next < self._stop:
            first, self._next = self._next, min(self._next + self._size, self._stop)
            yield first, self._next - first

    def noted(self, result: tuple[Chunk, float]) -> Chunk:
        chunk, seconds = result
        fitting = len(chunk.times) * min(_SECONDS_PER_CHUNK / max(seconds, 1e-6), 50)
        self._size = max(1, min(int(fitting), self._most))
        return chunk


def on_cores(job: Job, first: int, stop: int, jobs: int) -> Generator[Chunk, None, None]:
    pace = _Pace(first, stop, jobs)
    if jobs == 1:
        yield from (pace.noted(run_chunk(job, *span)) for span in pace)
        return
    from joblib import Parallel, delayed

    # Kernels release the interpreter's lock, so threads do unless Python code runs in the loop.
    built_in = job.setting.has_built_in_selection and isinstance(job.setting.problem, Benchmark)
    threads, stopped = built_in and job.engine == "compiled", Event()
    work = delayed(partial(run_chunk, stopped=stopped.is_set) if threads else run_chunk)
    parallel = Parallel(
        jobs, "threading" if threads else "loky", return_as="generator", batch_size=1
    )
    results = parallel(work(job, *span) for span in pace)
    try:
        yield from map(pace.noted, results)
    finally:
        stopped.set()
        with warnings.catch_warnings(action="ignore"):  # of tasks that are no longer wanted
            results.close()


def on_cluster(job: Job, first: int, stop: int, address: str) -> Generator[Chunk, None, None]:
    """Dask runs a lost worker's chunks again, and they come out the same."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            "a cluster needs Dask: install semo-verify with the extra `cluster`"
        ) from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from error
    with client:
        workers = max(sum(client.nthreads().values()), 1)
        pace = _Pace(first, stop, workers)
        pending: deque[Any] = deque()
        try:
            for span in pace:
                pending.append(client.submit(run_chunk, job, *span, pure=False))
                if len(pending) > 2 * workers:
                    yield pace.noted(pending.popleft().result())
            yield from (pace.noted(future.result()) for future in pending)
        except (KilledWorker, OSError) as error:
            raise InputError(f"the cluster at {address!r} failed: {error}") from error
