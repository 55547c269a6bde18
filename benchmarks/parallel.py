"""Counting on two threads and on two Dask workers, and a simulation of many more."""

from __future__ import annotations

import heapq
import time
from concurrent.futures import Future, ThreadPoolExecutor
from statistics import median
from typing import Any

import dask
import numpy as np
from distributed import Client, LocalCluster

import bimodal as bm
from benchmarks.problems import queens
from benchmarks.runner import Rows, Settings, three_figures
from bimodal._solving.distributed import DistributedRun
from bimodal._solving.options import Task, make_plan


class SimulatedCluster:
    """Runs the real coordinator and the real pieces here, and keeps the time of many workers.

    Each piece takes what it took here; the coordinator and the scheduler spend `overhead` on each,
    one piece at a time. Reports arrive in the order of that clock.
    """

    def __init__(self, workers: int, overhead: float) -> None:
        self.overhead = overhead
        self.free_at = [0.0] * workers
        self.pending: list[tuple[float, int, Future[Any], Any]] = []
        self.now = self.dispatcher_free_at = 0.0
        self.pieces = 0

    def submit(self, function: Any, *arguments: Any) -> Future[Any]:
        began = time.perf_counter()
        report = function(*arguments)
        self.dispatcher_free_at = max(self.now, self.dispatcher_free_at) + self.overhead
        end = max(self.dispatcher_free_at, self.free_at[0]) + time.perf_counter() - began
        heapq.heapreplace(self.free_at, end)
        self.pieces += 1
        future: Future[Any] = Future()
        heapq.heappush(self.pending, (end, self.pieces, future, report))
        return future

    def deliver_next(self) -> None:
        self.now, _, future, report = heapq.heappop(self.pending)
        future.set_result(report)


class SimulatedRun(DistributedRun):
    def _elapsed(self) -> float:
        return float(self._executor.now)

    def _collect(self) -> None:
        self._executor.deliver_next()
        super()._collect()


def dask_overhead(client: Client) -> float:
    """Seconds for each of many tasks that do nothing."""
    start = time.perf_counter()
    client.gather([client.submit(int, k, pure=False) for k in range(500)])
    return (time.perf_counter() - start) / 500


def parallel(settings: Settings) -> Rows:
    yield ["on", "s", "speed-up"]
    size = 13 if settings.quick else 14
    (case,) = queens(size, count_all=True)
    model, q = case.build("auto")
    search = bm.Search(q)

    def seconds(**options: Any) -> float:
        count = model.count(search=search, time_limit=settings.limit, **options)
        assert count.solutions == case.solutions
        return count.stats.seconds

    def half_of_two_at_once() -> float:
        with ThreadPoolExecutor(2) as pool:
            return sum(pool.map(lambda _: seconds(), range(2))) / 4

    # Dask's own profiler would take a tenth of the two cores.
    dask.config.set({"distributed.worker.profile.enabled": False})
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        queens(8)[0].build("auto")[0].count(executor=client)  # the workers import the package
        times = np.array(
            [
                [seconds(), seconds(workers=2), seconds(executor=client), half_of_two_at_once()]
                for _ in range(settings.rounds)
            ]
        )
        overhead = dask_overhead(client)
    labels = [
        "1 thread",
        "2 threads",
        "2 Dask workers",
        "the machine's best: two counts at once, halved",
    ]
    yield from [
        [label, three_figures(median(column)), three_figures(median(times[:, 0] / column))]
        for label, column in zip(labels, times.T, strict=True)
    ]
    for workers in (16, 256):
        for label, cost in (
            ("free dispatch", 0.0),
            (f"{1000 * overhead:.1f} ms to dispatch a piece", overhead),
        ):
            simulated = SimulatedCluster(workers, cost)
            plan = make_plan(model, Task.COUNT, {"search": search, "workers": workers})
            run = SimulatedRun(model._builder, plan, simulated)
            run.next(None)
            assert run.stats()[2] == case.solutions
            speed_up = three_figures(median(times[:, 0]) / simulated.now)
            yield [
                f"simulation: {workers} workers, {label}",
                three_figures(simulated.now),
                speed_up,
            ]
