"""Hands pieces of the search tree to an executor, and adds up what comes back.

A worker searches a piece for a moment and returns what is left of it, split. So long pieces are
split again, later ones get the better bound, and nothing keeps running after a stop. A piece counts
only through its one report, and stays ours until that arrives: a retry cannot count twice, and a
loss cannot pass unseen.

The default search of `solve` is not split. Each worker runs its own part of the portfolio on the
whole problem, and every order and report carries the best solution, the bound and short nogoods.
"""

from __future__ import annotations

import asyncio
import contextlib
import dataclasses
import functools
import os
import queue
import threading
import time
import uuid
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from bimodal import _core
from bimodal._solving.dask_executor import DaskExecutor, check_connection, is_client
from bimodal._solving.method_stats import MethodRow, MethodTable
from bimodal._solving.options import Plan, Task
from bimodal._solving.results import SearchLost, gap_between
from bimodal._solving.runs import Counters, Found
from bimodal._support import checks
from bimodal._support.checks import Values

FIRST_SLICE = 0.002  # seconds
LONGEST_SLICE = 0.5  # and so the longest that a worker goes on after Ctrl-C
PATIENCE = 1.0  # how long set-up or one node may take at first; doubled when it is too little
MAX_ATTEMPTS = 3
LONGEST_TURN = 0.25  # of a portfolio, whose workers hear of each other only between two
NOTHING = np.zeros(0, np.int64)

Findings = tuple[Values, list[Values]]  # a solution in the solvers' own variables, and nogoods


@dataclass(frozen=True)
class Order:
    run: str
    piece: Values
    seconds: float
    patience: float
    nodes: int | None
    failures: int | None
    split_into: int
    incumbent: int | None
    bound: int | None
    member: int
    findings: Findings


@dataclass(frozen=True)
class Parcel:
    """What a worker needs, once, to make its solver."""

    model: Values
    plan: Plan


class OutOfPatience(Exception):
    pass


_local = threading.local()
NEEDS_MODEL, NEEDS_TIME = "needs the model", "needs more time"


def search_piece(order: Order, parcel: Parcel | None) -> Any:
    """Runs on a worker, which keeps the solver of its latest run."""
    if getattr(_local, "run", None) != order.run:
        if parcel is None:
            return NEEDS_MODEL
        _local.solver = _core.PieceSolver(_core.Builder(parcel.model), parcel.plan, order.member)
    deadline = time.monotonic() + order.seconds + order.patience

    def tick() -> None:
        if time.monotonic() > deadline:
            raise OutOfPatience

    _local.run = None  # a solver that raises is spent
    limits = (order.seconds, order.nodes, order.failures)
    try:
        known = (order.incumbent, order.bound, order.findings)
        report = _local.solver.search(order.piece, *limits, order.split_into, *known, tick)
    except OutOfPatience:
        return NEEDS_TIME
    _local.run = order.run
    return report


@dataclass(frozen=True)
class Piece:
    path: Values
    failed_attempts: int = 0
    with_model: bool = False
    member: int = 0  # of a portfolio
    nogoods_told: int = 0


class DistributedRun:
    """Acts as `_core.Run` does."""

    def __init__(self, builder: _core.Builder, plan: Plan, executor: Any) -> None:
        if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
            kind = checks.kind_of(executor)
            raise TypeError(f"executor must be an Executor or a Dask Client, not {kind}")
        self._start = time.monotonic()
        _core.check_plan(builder, plan)  # on a worker, a misuse would look like a loss
        self._plan = plan
        self._executor = executor
        self._dask = DaskExecutor(executor) if is_client(executor) else None
        self._name = uuid.uuid4().hex
        self._splits = plan.task != Task.SOLVE or bool(plan.search)
        self._stored: Values | None = builder.store()
        self._parcel: Parcel | None = None
        objective = builder.objective() if plan.task == Task.SOLVE else None
        self._sign = 0 if objective is None else -1 if objective[1] else 1
        self._waiting = deque([Piece(NOTHING, with_model=True)])
        self._best = NOTHING
        self._nogoods: list[Values] = []
        self._running: dict[Any, Piece] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._found: deque[Found] = deque()
        self._counters = [0] * 7
        self._incumbent: int | None = None
        self._hinted: int | None = None  # the workers get to this objective by themselves
        self._bound = builder.bounds(objective[0])[objective[1]] if objective else None
        self._patience = PATIENCE
        self._delivered = 0
        self._seconds = 0.0
        self._complete = self._over = False
        self._methods: tuple[MethodRow, ...] = ()
        if (hinted := _core.hinted_solution(builder, plan)) is not None:
            self._found.append(hinted)
            self._hinted = hinted[1]

    def next(self, tick: Callable[[], None] | None) -> Found | None:
        while not self._over and not self._found:
            self._complete = self._complete or not (self._waiting or self._running)
            if self._complete or self._limit_reached():
                self.end()
                break
            try:
                check_connection(self._executor)
                self._submit()
            except MemoryError:
                raise
            except Exception as error:
                raise SearchLost(f"the executor takes no more work: {error!r}") from error
            self._collect()
            if tick is not None and not self._found:  # a tick that raises must not lose one
                tick()
        if not self._found:
            return None
        self._delivered += 1
        found = self._found.popleft()
        if self._plan.task == Task.SOLVE and not self._sign:
            self.end()
        return found

    def end(self) -> None:
        if self._over:
            return
        self._seconds = self._elapsed()
        self._over = True
        self._found.clear()
        for future in self._running:
            with contextlib.suppress(Exception):  # a broken executor must not cost the result
                future.cancel()
        self._running.clear()
        self._parcel = self._stored = None
        if self._dask:
            self._dask.release()

    def complete(self) -> bool:
        return self._complete

    def bound(self) -> int | None:
        return self._incumbent if self._complete else self._bound

    def stats(self) -> Counters:
        nodes, failures, solutions, restarts, propagations, _, learned = self._counters
        if self._plan.task != Task.COUNT:
            solutions = self._delivered
        seconds = self._seconds if self._over else self._elapsed()
        return nodes, failures, solutions, restarts, propagations, seconds, learned, self._methods

    def _elapsed(self) -> float:
        return time.monotonic() - self._start

    @functools.cached_property
    def _capacity(self) -> int:
        count = self._plan.workers if self._plan.workers > 1 else self._worker_count()
        return 2 * count if self._splits else count

    def _worker_count(self) -> int:
        if self._dask:
            return sum(self._executor.nthreads().values()) or 1
        return getattr(self._executor, "_max_workers", None) or os.cpu_count() or 1

    def _left(self, limit: int | None, counter: int) -> int | None:
        return None if limit is None else max(0, limit - self._counters[counter])

    def _time_left(self) -> float:
        limit = self._plan.time_limit
        return float("inf") if limit is None else limit - self._elapsed()

    def _limit_reached(self) -> bool:
        plan = self._plan
        left = (self._left(plan.node_limit, 0), self._left(plan.failure_limit, 1))
        gap = gap_between(self._incumbent, self._bound)
        close = gap is not None and plan.gap_limit is not None and 0 < gap <= plan.gap_limit
        return self._time_left() <= 0 or 0 in left or close

    def _slice(self, short_of_pieces: bool) -> float:
        """Short while the work must spread, and otherwise long beside the cost of dispatch."""
        wanted = self._elapsed() * (0.25 if short_of_pieces else 2)
        longest = LONGEST_SLICE if self._splits else LONGEST_TURN
        return min(max(FIRST_SLICE, wanted), longest, self._time_left())

    def _begin(self, stored: Values) -> None:
        members = 1 if self._splits else self._capacity
        self._parcel = Parcel(stored, dataclasses.replace(self._plan, workers=members))
        self._waiting.extend(Piece(NOTHING, 0, True, member) for member in range(1, members))

    def _submit(self) -> None:
        if self._parcel is None and self._stored is not None:
            self._begin(self._stored)
        while self._waiting and len(self._running) < self._capacity:
            piece = self._waiting.popleft()
            short_of_pieces = len(self._waiting) + len(self._running) < self._capacity
            seconds = self._slice(short_of_pieces)
            order = Order(
                run=self._name,
                piece=piece.path,
                seconds=seconds,
                patience=min(self._patience, self._time_left() - seconds),
                nodes=self._left(self._plan.node_limit, 0),
                failures=self._left(self._plan.failure_limit, 1),
                split_into=8 if short_of_pieces else 1,
                incumbent=self._incumbent,
                bound=self._bound,
                member=piece.member,
                findings=(self._best, self._nogoods[piece.nogoods_told :]),
            )
            if self._dask:
                future = self._dask.submit(search_piece, order, self._parcel)
            else:
                parcel = self._parcel if piece.with_model else None
                future = self._executor.submit(search_piece, order, parcel)
            self._running[future] = dataclasses.replace(piece, nogoods_told=len(self._nogoods))
            future.add_done_callback(self._finished.put)

    def _collect(self) -> None:
        try:
            future = self._finished.get(timeout=0.02)
        except queue.Empty:
            return
        piece = self._running.pop(future)
        try:
            if future.cancelled():
                raise RuntimeError("the executor cancelled it")
            report = future.result()
        except MemoryError:
            raise
        except (Exception, asyncio.CancelledError) as error:
            if piece.failed_attempts + 1 == MAX_ATTEMPTS:
                message = f"part of the search was lost after {MAX_ATTEMPTS} attempts: {error!r}"
                raise SearchLost(message) from error
            attempts = piece.failed_attempts + 1
            self._waiting.appendleft(
                dataclasses.replace(piece, failed_attempts=attempts, with_model=True)
            )
            return
        if isinstance(report, str):
            self._patience *= 2 if report == NEEDS_TIME else 1
            self._waiting.appendleft(dataclasses.replace(piece, with_model=True))
        else:
            self._take(piece, *report)

    def _take(
        self,
        piece: Piece,
        counters: Counters,
        found: list[Found],
        left: list[Values],
        bound: int | None,
        findings: Findings,
    ) -> None:
        if bound is not None and self._bound is not None:
            self._bound = max(bound, self._bound, key=lambda value: self._sign * value)
        self._counters = [a + int(b) for a, b in zip(self._counters, counters[:-1], strict=True)]
        self._methods = MethodTable(self._methods + counters[-1])._rows()
        self._waiting.extend(
            Piece(path, 0, False, piece.member, piece.nogoods_told) for path in left
        )
        self._nogoods += findings[1]
        self._complete = self._complete or not (self._splits or left)
        for solution in found:
            objective = solution[1]
            if self._sign and objective is not None:
                if self._incumbent is not None and self._sign * (objective - self._incumbent) >= 0:
                    continue
                self._incumbent, self._best = objective, findings[0]
                if self._hinted is not None and self._sign * (objective - self._hinted) >= 0:
                    continue
            self._found.append(solution)
