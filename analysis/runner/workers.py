"""Running tasks in this process, in local processes or on a Dask cluster."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any, Self, TypeVar

from ...scheduler import InputError
from .limits import MAX_JOBS, check_count

Task = TypeVar("Task")
Result = TypeVar("Result")

_TASKS_PER_WORKER = 3  # enough in hand that no worker waits for its next one
_CONNECT_SECONDS = 10
_SECONDS_WITHOUT_WORKERS = 120
_RESUME = "Run the same command again to resume."


class Workers:
    """A context that runs tasks. Processes start, or the cluster is joined, when the first task is given."""

    def __init__(self, jobs: int = 1, cluster: str | None = None) -> None:
        check_count("jobs", jobs, 1, MAX_JOBS)
        if cluster is not None and jobs != 1:
            raise InputError("Both jobs and a cluster were given. Give one: a cluster uses all of its workers.")
        self._jobs = jobs
        self._address = cluster
        self._cluster: _Cluster | None = None
        self._executor: Executor | None = None
        self._exits = ExitStack()

    @property
    def in_process(self) -> bool:
        """Whether tasks run here, and so need not be pickled."""
        return self._jobs == 1 and self._address is None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """End the local processes, or leave the cluster, and drop any unfinished tasks."""
        self._exits.close()

    def map(self, function: Callable[[Task], Result], tasks: Iterable[Task]) -> Iterator[tuple[Task, Result]]:
        """Yield each task with its result, in the order they finish. Only a few tasks are drawn ahead."""
        tasks = iter(tasks)
        if self.in_process:
            yield from ((task, function(task)) for task in tasks)
            return
        running: dict[Future[Result], Task] = {}
        try:
            while True:
                room = _TASKS_PER_WORKER * (self._cluster.size() if self._cluster else self._jobs) - len(running)
                running.update((self._submit(function, task), task) for task in islice(tasks, max(0, room)))
                if not running:
                    return
                for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), self._cluster.result(future) if self._cluster else future.result()
        except BrokenExecutor:
            raise InputError(f"A worker process died, perhaps for lack of memory. {_RESUME}") from None

    def _submit(self, function: Callable[[Task], Result], task: Task) -> Future[Result]:
        if self._executor is not None:
            return self._executor.submit(function, task)
        if self._address is not None:
            self._cluster = _Cluster(self._address, self._exits)
            self._executor = self._cluster.executor
            return self._executor.submit(function, task)
        # Loky, unlike multiprocessing, does not run the user's script again in each worker.
        from joblib.externals.loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(self._jobs, initializer=_start_worker, initargs=(os.getpid(),))
        self._exits.callback(pool.shutdown, kill_workers=True)
        self._executor = pool
        with _interrupts_ignored():
            return pool.submit(function, task)


@contextmanager
def _interrupts_ignored() -> Iterator[None]:
    """Processes started here inherit deafness to Ctrl-C, which would otherwise print a traceback from each."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.getppid() == parent or os.name == "posix":  # on Windows a launcher may stand between the two
        threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    """A study that is killed outright cannot stop its workers, so they watch for it."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


class _Cluster:
    """A connection to a Dask scheduler, which itself reruns the tasks of a worker that dies."""

    def __init__(self, address: str, exits: ExitStack) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("A cluster needs Dask. Install tmasim with its 'cluster' extra.") from None
        try:
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"No Dask scheduler answers at {address!r} ({error}). Give the address that 'dask scheduler' prints."
            ) from None
        exits.callback(self._client.close, timeout=_CONNECT_SECONDS)
        self.executor: Executor = self._client.get_executor(pure=False)
        self._address = address
        self._threads = 1
        self._counted = -float("inf")
        self._last_staffed = time.monotonic()

    def size(self) -> int:
        """How many tasks the cluster can run at once. Workers come and go, so they are counted every second."""
        now = time.monotonic()
        if now - self._counted >= 1:
            with self._failures():
                if self._client.status != "running":
                    raise OSError(self._client.status)
                threads = sum(self._client.nthreads().values())
            if threads:
                self._last_staffed = now
            elif now - self._last_staffed > _SECONDS_WITHOUT_WORKERS:
                raise InputError(f"The cluster at {self._address} has no workers. Start some. {_RESUME}")
            elif self._threads:
                warnings.warn(f"Waiting for workers. Start one with: dask worker {self._address}", stacklevel=1)
            self._threads, self._counted = threads, now
        return max(1, self._threads)

    def result(self, future: Future[Result]) -> Result:
        """What a finished task returned."""
        with self._failures():
            return future.result()

    @contextmanager
    def _failures(self) -> Iterator[None]:
        from concurrent.futures import CancelledError

        from distributed import KilledWorker

        try:
            yield
        except KilledWorker:
            raise InputError(f"Several workers died on one run, perhaps for lack of memory. {_RESUME}") from None
        except (CancelledError, OSError):
            raise InputError(f"The cluster at {self._address} stopped answering. {_RESUME}") from None
        except ImportError as error:
            raise InputError(f"A worker of the cluster lacks a module ({error}). Install it there.") from None
