"""Spread the runs of a job over cores or a cluster, and yield their results in order."""

import logging
import multiprocessing
import os
import pickle
import sys
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cache, partial
from threading import Event, Thread
from types import SimpleNamespace
from typing import Any

from semo_verify._base.errors import InputError, PartError
from semo_verify.simulation.chunks import Chunk, Job
from semo_verify.simulation.long_runs import Stopwatch, Tell, warning_once
from semo_verify.simulation.plain import run_plainly
from semo_verify.simulation.worker_signals import (
    leave_interrupts_to_parent,
    shielding_new_processes,
)

_SECONDS_PER_CHUNK = 0.2
_MOST_PER_CHUNK = 100_000
_SECONDS_TO_CONNECT = 10
_in_worker = SimpleNamespace()


def run_chunk(
    job: Job, first: int, size: int, stopped: Callable[[], bool] = bool, tell: Tell | None = None
) -> tuple[Chunk, float]:
    """The results, and the seconds that they took. `tell` hears of a run that is too long."""
    began, stopwatch = time.perf_counter(), Stopwatch(job, tell)
    if job.engine == "reference":
        chunk = run_plainly(job, first, size, stopped, stopwatch)
    else:
        from semo_verify.simulation.compiled import simulator_for

        chunk = simulator_for(job).run(first, size, stopped, stopwatch)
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
    pace, tell = _Pace(first, stop, jobs), warning_once()
    if jobs == 1:
        yield from (pace.noted(run_chunk(job, *span, tell=tell)) for span in pace)
        return
    from joblib import Parallel, delayed

    # Kernels release the interpreter's lock, so threads do unless Python code runs in the loop.
    threads, stopped = job.is_all_compiled, Event()
    if not threads and job.engine == "compiled":
        run_chunk(job, first, 0)  # Compile here if need be, and not in each process.
    work = delayed(
        partial(run_chunk, tell=tell, stopped=stopped.is_set) if threads else _run_in_process
    )
    backend: dict[str, Any] = (
        {"backend": "threading"}
        if threads
        else {"backend": "loky", "initializer": _end_with, "initargs": _lifeline()[:1]}
    )
    parallel = Parallel(jobs, return_as="generator", batch_size=1, **backend)
    with _explaining_processes(), ExitStack() as stack:
        stack.callback(stopped.set)
        if not threads:
            Thread(target=_relay, args=(tell, stopped), daemon=True).start()
        with nullcontext() if threads else shielding_new_processes():
            results = parallel(work(job, *span) for span in pace)
            stack.callback(_cancel, results, stopped)
        yield from map(pace.noted, results)


def _cancel(results: Generator[Any, None, None], stopped: Event) -> None:
    stopped.set()
    with warnings.catch_warnings(action="ignore"):  # of tasks that are no longer wanted
        results.close()


@cache
def _lifeline() -> tuple[Any, Any]:
    """A pipe's ends, for the workers and for us. The system closes ours however we end."""
    # joblib's helper process then tidies up, and would warn that it does. It inherits this option.
    sys.warnoptions.append("ignore:resource_tracker")
    return multiprocessing.Pipe()


def _relay(tell: Tell, stopped: Event) -> None:
    """Pass on what worker processes tell."""
    ours = _lifeline()[1]
    while not stopped.wait(_SECONDS_PER_CHUNK):
        while ours.poll():
            tell(ours.recv())


def _run_in_process(job: Job, first: int, size: int) -> tuple[Chunk, float]:
    return run_chunk(job, first, size, tell=_in_worker.lifeline.send)


def _end_with(lifeline: Any) -> None:
    """In a worker: end with the parent, which has no chance to say so after a SIGKILL."""
    _in_worker.lifeline = lifeline
    leave_interrupts_to_parent()

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    Thread(target=watch, daemon=True).start()


@contextmanager
def _explaining_processes() -> Iterator[None]:
    try:
        yield
    except (BrokenExecutor, pickle.PicklingError) as error:
        if isinstance(error, BrokenExecutor) and not error.__cause__:  # It left no traceback.
            raise InputError(
                "a worker process died: it was killed, crashed or ran out of memory"
            ) from error
        cause = str(error.__cause__ or error).strip('\n"').splitlines()[-1]
        raise PartError(f"the setting cannot be sent to a worker ({cause}); use one job") from error
    except OSError as error:
        raise InputError(f"cannot run the workers: {error}; use fewer jobs") from error


def on_cluster(job: Job, first: int, stop: int, address: str) -> Generator[Chunk, None, None]:
    """Dask runs a lost worker's chunks again, and they come out the same."""
    with _connected(address) as client:
        # As bytes, a user's part is no concern of the scheduler's, and fails where we can explain.
        packed = _packed(job)
        tell = warning_once()
        client.subscribe_topic(_topic(job), lambda event: tell(event[1]))
        workers = max(sum(client.nthreads().values()), 1)
        pace = _Pace(first, stop, workers)
        pending: deque[Any] = deque()
        for span in pace:
            pending.append(client.submit(_run_for_dask, packed, *span, pure=False))
            if len(pending) > 2 * workers:
                yield pace.noted(pending.popleft().result())
        yield from (pace.noted(future.result()) for future in pending)


def _topic(job: Job) -> str:
    return f"semo-verify-{job.token}"


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    """A client of this scheduler. Whatever fails while it is in use becomes one message."""
    try:
        from distributed import Client, KilledWorker
        from distributed.comm import get_address_host
    except ImportError:
        raise InputError(
            "a cluster needs Dask: install semo-verify with the extra `cluster`"
        ) from None
    try:
        get_address_host(address)  # A client that fails on this later hangs as Python ends.
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from error
    with _muted("distributed.batched"), _muted("distributed.client"), client:
        try:
            yield client
        except (InputError, MemoryError):
            raise
        except Exception as error:
            if client.status != "running" or isinstance(error, OSError):
                cause = "the connection to its scheduler was lost"
            elif isinstance(error, KilledWorker):
                cause = "every worker that tried some of the runs died"
            else:
                cause = f"{type(error).__name__}: {error}"
            raise InputError(f"the cluster at {address!r} failed: {cause}") from error


@contextmanager
def _muted(name: str) -> Iterator[None]:
    """Dask logs the tracebacks of failures that it then raises."""
    logger = logging.getLogger(name)
    usual, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = usual


def _packed(job: Job) -> bytes:
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(job))
    except Exception as error:
        raise PartError(f"the setting cannot be sent to a worker ({error})") from error


def _run_for_dask(packed: bytes, first: int, size: int) -> tuple[Chunk, float]:
    """Dask cannot stop a task whose client has gone, but marks it, so the task stops itself."""
    from distributed import Reschedule, get_worker

    try:
        job = pickle.loads(packed)
    except Exception as error:
        raise PartError(
            f"a worker of the cluster cannot load the setting ({type(error).__name__}: {error}); "
            "install there what your own parts import"
        ) from error
    worker = get_worker()

    def stopped() -> bool:
        if _is_cancelled(worker):
            raise Reschedule  # Should it be wanted again, half a chunk must not be its result.
        return False

    return run_chunk(job, first, size, stopped, partial(worker.log_event, _topic(job)))


def _is_cancelled(worker: Any) -> bool:
    """Only Dask's private state says so. Where that is built otherwise, a chunk runs to its end."""
    try:
        return bool(worker.state.tasks[worker.get_current_task()].state == "cancelled")
    except (AttributeError, LookupError, TypeError):
        return False
