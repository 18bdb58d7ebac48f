"""Tasks on a dask.distributed cluster. Imported only once the user has passed one of its objects.

The network travels as a worker plugin. The scheduler keeps a plugin and hands it once to every
worker, present or future, so a worker that dies takes nothing with it. Scattered data would be lost
with its holder, and Dask drops and resends the copies of any data that it manages.

A Dask future that is done may still lose its result with the worker that holds it, and asking for
it then blocks until some worker has made it again. So results are fetched in the client's own event
loop, many at a time, and the Runner sees only futures whose result has arrived.
"""

import asyncio
import threading
import time
import uuid
import weakref
from collections.abc import Callable, Mapping
from concurrent import futures
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import distributed
from distributed.cfexecutor import ClientExecutor

from .._progress import News, as_task
from ._runner import Stop, Task

_EVERY = 2.0  # seconds between a task's reports, and between counts of the workers


class _Holder(distributed.WorkerPlugin):
    """On each worker: the network, and the signal that stops each batch of tasks."""

    def __init__(self, network: Any) -> None:
        self.network = network
        self.stops: dict[str, threading.Event] = {}

    def stop(self, batch: str) -> threading.Event:
        return self.stops.setdefault(batch, threading.Event())

    def teardown(self, worker: Any) -> None:
        # A worker that is shutting down hands its tasks back, and must not report them as failed.
        if worker.status.name not in ("closing", "closing_gracefully", "closed"):
            for stop in list(self.stops.values()):
                stop.set()


class _Janitor(distributed.SchedulerPlugin):
    """On the scheduler: frees the network and the workers if the client vanishes."""

    def __init__(self, name: str, client: str) -> None:
        self.name, self.client = name, client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self.client:
            scheduler.remove_plugin(self.name)
            scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, self.name)


@dataclass(frozen=True)
class _Job:
    """One task, in one piece, so that Dask does not search its arguments for tasks and keys."""

    holder: str
    batch: str
    index: int
    function: Callable[..., Any]
    task: Task

    def __call__(self) -> Any:
        worker: Any = distributed.get_worker()
        holder, due = worker.plugins[self.holder], time.monotonic() + _EVERY

        def report(news: News) -> None:
            nonlocal due
            if time.monotonic() > due:
                due = time.monotonic() + _EVERY
                worker.log_event(self.holder, [self.batch, self.index, *map(float, news)])

        with as_task(holder.stop(self.batch), report):
            return self.function(holder.network, **self.task)


def _hear(stops: Mapping[str, Stop], event: tuple[float, Any]) -> None:
    """Pass a task's report on. The client keeps this for good, so it must not hold the network."""
    batch, index, share, left = event[1]
    if (stop := stops.get(batch)) is not None:
        stop.news[index] = share, left


async def _fetch(future: Any) -> Any:
    return await future


def _stop(holder: str, batch: str, dask_worker: Any) -> None:
    dask_worker.plugins[holder].stop(batch).set()


class Cluster:
    """The Runner's backend for a Client, or for the executor that its `get_executor` returns."""

    def __init__(self, network: Any, executor: Any) -> None:
        self._client: Any = executor
        self._options: dict[str, Any] = {}
        if isinstance(executor, ClientExecutor):
            self._client, self._options = executor._client, executor._kwargs
        elif not isinstance(executor, distributed.Client):
            raise ValueError(
                f"executor must be a Dask Client, not a {type(executor).__name__}: "
                "pass Client(cluster)"
            )
        if self._client.status in ("closing", "closed"):
            raise ValueError("executor is a Dask Client that has been closed")
        if self._client.asynchronous:
            raise ValueError("executor must be a Dask Client with asynchronous=False")
        self._network = network
        self._holder: str | None = None  # sent with the first task: a full cache needs none
        self._batches: weakref.WeakKeyDictionary[Stop, str] = weakref.WeakKeyDictionary()
        self._stops: weakref.WeakValueDictionary[str, Stop] = weakref.WeakValueDictionary()
        self._remote: weakref.WeakKeyDictionary[Any, Any] = weakref.WeakKeyDictionary()
        self._width, self._width_expires = 1, 0.0

    def width(self) -> int:
        if time.monotonic() > self._width_expires:  # workers come and go
            self._width = sum(self._client.nthreads().values())
            self._width_expires = time.monotonic() + _EVERY
        return self._width

    def submit(
        self, function: Callable[..., Any], task: Task, index: int, stop: Stop
    ) -> futures.Future[Any]:
        if self._holder is None:
            name = self._holder = f"sisnet-{uuid.uuid4().hex}"
            self._client.register_plugin(_Janitor(name, self._client.id), name=name)
            self._client.register_plugin(_Holder(self._network), name=name)
            self._client.subscribe_topic(name, partial(_hear, self._stops))
        batch = self._batches.setdefault(stop, uuid.uuid4().hex)
        self._stops[batch] = stop
        options = {**self._options, "key": f"sisnet-{uuid.uuid4().hex}", "pure": False}
        remote = self._client.submit(_Job(self._holder, batch, index, function, task), **options)
        local = asyncio.run_coroutine_threadsafe(_fetch(remote), self._client.loop.asyncio_loop)
        self._remote[local] = remote
        return local

    def cancel(self, running: list[Any], stop: Stop) -> None:
        with suppress(Exception):  # a cluster that is gone has nothing left to stop
            self._client.cancel([self._remote[local] for local in running])
            self._client.run(_stop, self._holder, self._batches[stop], on_error="ignore")

    def close(self) -> None:
        name, self._holder = self._holder, None
        if name is not None:
            with suppress(Exception):
                self._client.unsubscribe_topic(name)
            with suppress(Exception):
                self._client.unregister_worker_plugin(name)
            with suppress(Exception):
                self._client.unregister_scheduler_plugin(name)
