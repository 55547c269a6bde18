"""Drives one run, whether it is in this process or on an executor."""

from __future__ import annotations

import dataclasses
import operator
import time
from collections.abc import Generator, Iterator
from typing import Any

from bimodal import _core
from bimodal._modelling.pool import Pool
from bimodal._solving.options import Options, Task, make_plan
from bimodal._solving.progress import ProgressLine
from bimodal._solving.results import Interrupted, Result, SearchLost, Stats, Status, make_stats
from bimodal._solving.runs import Counters, Run
from bimodal._solving.starting import start_run
from bimodal._solving.units import Units, units_of

#: Narrowing a core cannot be stopped from outside, so under `stop` it gets only these seconds.
STOPPABLE_NARROWING = 0.1


class Job:
    def __init__(self, pool: Pool, task: Task, options: Options) -> None:
        plan = make_plan(pool, task, options)
        self._pool = pool
        self._plan = plan
        self._penalty_count = len(pool._penalties)
        self._goals, self._units = pool._goals, units_of(pool)
        self._optimising = task is Task.SOLVE and bool(self._goals)
        self._on_solution = options.get("on_solution")
        progress: Any = options.get("progress")
        self._progress = (
            ProgressLine() if progress and not hasattr(progress, "update") else progress
        )
        self._found: Any = None
        self._stop = options.get("stop")
        self._was_ended_by_callback = False
        self._run = self._start(options)

    def _start(self, options: Options) -> Run:
        return start_run(self._pool._builder, self._plan, options)

    @property
    def complete(self) -> bool:
        return bool(self._run.complete())

    @property
    def stats(self) -> Stats:
        return make_stats(*self._run.stats())

    @property
    def counters(self) -> Counters:
        return self._run.stats()

    @property
    def is_called_off(self) -> bool:
        """Whether the user has asked for it to end, by ``stop`` or by StopIteration."""
        return self._was_ended_by_callback or (self._stop is not None and self._stop.is_set())

    def result(self) -> Result:
        if self._found is None:
            status = Status.INFEASIBLE if self.complete else Status.UNKNOWN
        else:
            status = Status.OPTIMAL if self.complete and self._optimising else Status.FEASIBLE
        core = [*range(len(self._plan.assumed))] if status is Status.INFEASIBLE else None
        return Result(
            self._pool,
            status,
            self.stats,
            self._found,
            self._run.bound(),
            core,
            self._penalty_count,
            self._goals,
            self._units,
        )

    def with_core(self, result: Result) -> Result:
        """Narrows the core, from all the assumptions, in the time that is left."""
        if not result.core:
            return result
        start, stats, limit = time.monotonic(), result.stats, self._plan.time_limit
        left = None if limit is None else limit - stats.seconds
        if self._stop is not None and (left is None or left > STOPPABLE_NARROWING):
            left = STOPPABLE_NARROWING
        plan = dataclasses.replace(self._plan, time_limit=left)
        try:
            result.core, more = _core.core(self._pool._builder, plan, stats.nodes, stats.failures)
        except KeyboardInterrupt:
            raise Interrupted(result) from None
        extra = dataclasses.replace(make_stats(*more), seconds=time.monotonic() - start)
        totals = map(operator.add, *map(dataclasses.astuple, (stats, extra)))
        result.stats = make_stats(*totals, stats.methods._rows())
        return result

    def solutions(self) -> Generator[Result, None, None]:
        try:
            while (found := self._run.next(self._tick if self._progress else None)) is not None:
                self._found = found
                result = self.result()
                if self._on_solution is not None:
                    try:
                        self._on_solution(result)
                    except StopIteration:
                        self._was_ended_by_callback = True
                        self._run.end()
                if self._progress:
                    self._tick()
                yield result
        except KeyboardInterrupt:
            self._run.end()
            raise Interrupted(self.result()) from None
        except SearchLost as error:
            self._run.end()
            if not hasattr(error, "result"):  # else it is from a solve inside `on_solution`
                error.result = self.result()
            raise
        finally:
            self._run.end()
            if self._progress:
                self._progress.close(self.stats, *self._standing())

    def finish(self) -> None:
        try:
            for _ in self.solutions():
                pass
        except Interrupted:
            raise
        except KeyboardInterrupt:  # it came between two solutions
            raise Interrupted(self.result()) from None

    def _standing(self) -> tuple[float | None, float | None]:
        units = self._units[0] if self._units else Units()
        best = self._found[1] if self._optimising and self._found else None
        return units.value(best), units.bound(self._run.bound())

    def _tick(self) -> None:
        self._progress.update(self.stats, *self._standing())


class Solutions(Iterator[Result]):
    """A lazy iterator of solutions. When it ends, ``complete`` says whether a limit ended it."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._solutions = job.solutions()

    def __next__(self) -> Result:
        return next(self._solutions)

    def close(self) -> None:
        """Ends the search early. Dropping the iterator does the same."""
        self._solutions.close()

    @property
    def complete(self) -> bool:
        """Whether every solution has been given."""
        return self._job.complete

    @property
    def stats(self) -> Stats:
        """What the search has done so far."""
        return self._job.stats

    def __repr__(self) -> str:
        return f"Solutions({self.stats.solutions} so far, complete={self.complete})"
