"""Run many tasks on one network: in this thread, in threads, on an executor or on Dask."""

import os
import queue
import threading
import time
import weakref
from collections.abc import Callable, Generator, Iterable, Mapping
from concurrent import futures
from contextlib import closing, suppress
from functools import partial
from typing import Any, Protocol, Self, TypeVar

from .. import _validate
from .._progress import News, Progress, as_task
from ._cache import MISSING, Cache

Result = TypeVar("Result")
Task = Mapping[str, Any]

_AHEAD = 4  # tasks a worker that a stream holds, running or waiting their turn
_QUEUED = 4096  # tasks that a map hands over at once: plenty for a cluster that grows on demand
_DESERTED = 10.0  # seconds without any worker before a batch says so


class Stop(threading.Event):
    """The signal that ends a batch, and the latest news of its tasks, by index.

    Another process gets one of its own, which is never set, and which nobody reads.
    """

    def __init__(self, heard: bool = True) -> None:
        super().__init__()
        self.heard = heard
        self.news: dict[int, News] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Stop, (False,)


class Backend(Protocol):
    """Where tasks run."""

    def width(self) -> int:
        """How many tasks run at once. 0 while a cluster has no worker."""

    def submit(self, function: Callable[..., Any], task: Task, index: int, stop: Stop) -> Any:
        """Start a task, and return its future. Once that is done, its result must be at hand."""

    def cancel(self, running: list[Any], stop: Stop) -> None:
        """Give up the futures of a batch whose `stop` has been set."""

    def close(self) -> None:
        """Release what the backend itself made."""


def _call(
    function: Callable[..., Result], network: Any, task: Task, index: int, stop: Stop
) -> Result:
    if stop.is_set():
        raise futures.CancelledError
    with as_task(stop, partial(stop.news.__setitem__, index) if stop.heard else None):
        return function(network, **task)


class _Pool:
    """A concurrent.futures executor. Threads share the network; processes get a copy a task."""

    def __init__(self, network: Any, executor: futures.Executor, *, owned: bool) -> None:
        self._network, self._executor, self._owned = network, executor, owned

    def width(self) -> int:
        return getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1

    def submit(self, function: Callable[..., Any], task: Task, index: int, stop: Stop) -> Any:
        return self._executor.submit(_call, function, self._network, task, index, stop)

    def cancel(self, running: list[Any], stop: Stop) -> None:
        started = [future for future in running if not future.cancel()]
        if isinstance(self._executor, futures.ThreadPoolExecutor):  # only threads see `stop`
            futures.wait(started)

    def close(self) -> None:
        if self._owned:
            self._executor.shutdown(cancel_futures=True)


def _backend(network: Any, workers: object, executor: Any) -> Backend | None:
    """The backend that the user's arguments ask for. None means the caller's own thread."""
    if executor is None:
        count = 1 if workers is None else _validate.integer("workers", workers)
        if count == 1:
            return None
        return _Pool(network, futures.ThreadPoolExecutor(count, "sisnet"), owned=True)
    if workers is not None:
        raise ValueError("give workers or executor, not both: an executor has its own workers")
    if any(kind.__module__.startswith("distributed.") for kind in type(executor).__mro__):
        from ._dask import Cluster

        return Cluster(network, executor)
    if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
        raise ValueError(
            f"executor must be a concurrent.futures executor or a Dask Client, not {executor!r}"
        )
    return _Pool(network, executor, owned=False)


class _Watch:
    """Warns, once each time, when a batch has been left without any worker."""

    def __init__(self, backend: Backend, bar: Progress) -> None:
        self._backend, self._bar = backend, bar
        self._last_seen, self._warned = time.monotonic(), False

    def look(self, idle: bool) -> None:
        if not idle or self._backend.width():
            self._last_seen, self._warned = time.monotonic(), False
        elif not self._warned and time.monotonic() - self._last_seen > _DESERTED:
            self._warned = True
            self._bar.warn(
                "the cluster has no workers, so the work waits until one joins. They may be "
                "queued, or have died and not been replaced. Ctrl-C stops the wait"
            )


class Runner:
    """Calls `function(network, **task)` for many tasks, with the same results wherever they run.

    The function must be defined at the top level of a module, and draw only on the seed in its
    task. When a task fails, or on Ctrl-C, the others stop and what has finished is in the cache.

    Parameters
    ----------
    network
        What every task shares. May be None.
    workers
        The number of threads. One by default.
    executor
        In place of `workers`: a concurrent.futures executor, or a dask.distributed Client or its
        `get_executor()`. It is never shut down.
    cache
        A folder where each result is kept as its task finishes, and looked for before it starts.
    """

    def __init__(
        self,
        network: Any,
        workers: int | None = None,
        executor: Any = None,
        cache: str | os.PathLike[str] | None = None,
    ) -> None:
        self._network = network
        self._backend = _backend(network, workers, executor)
        self._cache = None if cache is None else Cache(cache, network)
        self._streams: weakref.WeakSet[Generator[Any, None, None]] = weakref.WeakSet()
        self._unseen = Progress("the work", None, False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            for stream in list(self._streams):
                stream.close()
        finally:
            if self._backend is not None:
                self._backend.close()

    def map(
        self,
        function: Callable[..., Result],
        tasks: Iterable[Task],
        done: Callable[[int], object] | None = None,
    ) -> list[Result]:
        """Return every result, in task order. `done(index)` is called here as each finishes."""
        with closing(self._run(function, tasks, done, bounded=False)) as results:
            return list(results)

    def stream(
        self,
        function: Callable[..., Result],
        tasks: Iterable[Task],
        done: Callable[[int], object] | None = None,
    ) -> Generator[Result, None, None]:
        """Yield the results in task order, holding only a few a worker. `tasks` may be endless."""
        stream = self._run(function, tasks, done, bounded=True)
        self._streams.add(stream)
        return stream

    def _run(
        self,
        function: Callable[..., Result],
        tasks: Iterable[Task],
        done: Callable[[int], object] | None,
        *,
        bounded: bool,
    ) -> Generator[Result, None, None]:
        report = done or (lambda index: None)
        owner = getattr(done, "__self__", None)  # a bar that counts tasks also follows them
        bar = owner if isinstance(owner, Progress) else self._unseen
        if self._backend is None:
            return self._in_turn(function, tasks, report, bar)
        return self._together(self._backend, function, tasks, report, bar, bounded)

    def _look_up(self, function: Callable[..., Any], task: Task) -> tuple[str, Any]:
        if self._cache is None:
            return "", MISSING
        key = self._cache.key(function, task)
        return key, self._cache.load(key)

    def _keep(self, key: str, result: Result) -> Result:
        if self._cache is not None:
            self._cache.store(key, result)
        return result

    def _in_turn(
        self,
        function: Callable[..., Result],
        tasks: Iterable[Task],
        done: Callable[[int], object],
        bar: Progress,
    ) -> Generator[Result, None, None]:
        def listen(news: News) -> None:
            bar.hear({index: news})

        for index, task in enumerate(tasks):
            key, result = self._look_up(function, task)
            if result is MISSING:
                with as_task(Stop(), listen):
                    result = self._keep(key, function(self._network, **task))
            done(index)
            yield result

    def _together(
        self,
        backend: Backend,
        function: Callable[..., Result],
        tasks: Iterable[Task],
        done: Callable[[int], object],
        bar: Progress,
        bounded: bool,
    ) -> Generator[Result, None, None]:
        waiting = enumerate(tasks)
        running: dict[int, tuple[str, Any]] = {}
        ready: dict[int, Result] = {}
        finished: queue.SimpleQueue[int] = queue.SimpleQueue()
        stop, watch = Stop(), _Watch(backend, bar)

        def has_room() -> bool:
            if bounded:
                return len(running) + len(ready) < _AHEAD * max(backend.width(), 1)
            return len(running) < _QUEUED

        def start(index: int, task: Task) -> None:
            key, result = self._look_up(function, task)
            if result is MISSING:
                future = backend.submit(function, task, index, stop)
                running[index] = key, future
                future.add_done_callback(lambda _: finished.put(index))
            else:
                ready[index] = result
                done(index)

        def collect() -> None:
            try:
                index = finished.get(timeout=0.2)  # on Windows an endless wait ignores Ctrl-C
            except queue.Empty:
                index = None
            bar.hear({i: news for i, news in stop.news.copy().items() if i in running})
            watch.look(idle=index is None)
            if index is None:
                return
            key, future = running[index]
            ready[index] = self._keep(key, future.result())
            del running[index]
            stop.news.pop(index, None)
            done(index)

        turn = 0
        try:
            while True:
                if not finished.empty():
                    collect()
                elif has_room() and (item := next(waiting, None)) is not None:
                    start(*item)
                elif turn in ready:
                    yield ready.pop(turn)
                    turn += 1
                elif running:
                    collect()
                else:
                    return
        finally:
            if running:
                stop.set()
                self._abandon(backend, list(running.values()), stop)

    def _abandon(self, backend: Backend, running: list[tuple[str, Any]], stop: Stop) -> None:
        """End a batch early, and cache whatever has finished all the same."""

        def rescue(entries: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
            unfinished = []
            for key, future in entries:
                if not future.done():
                    unfinished.append((key, future))
                elif self._cache is not None:
                    with suppress(Exception):  # the error that ended the batch is the one to show
                        if future.exception() is None:
                            self._keep(key, future.result())
            return unfinished

        try:
            running = rescue(running)  # first, since Dask forgets a result that is cancelled
        finally:
            backend.cancel([future for _, future in running], stop)
        rescue(running)
