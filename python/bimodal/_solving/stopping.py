"""Ends a run when another thread asks, or when it has ceased to improve."""

from __future__ import annotations

import contextlib
import math
import time
from typing import NamedTuple

from bimodal._solving.options import Flag
from bimodal._solving.runs import Counters, Found, Run, Tick

#: Seconds for which solutions that workers have already found are still taken after a stop.
LAST_CALL = 0.03


class Allowance(NamedTuple):
    """A run that has a solution ends after `seconds`; or by `at_most`, while it keeps improving."""

    seconds: float
    at_most: float

    def after_gain(self, elapsed: float) -> float:
        """When to end, if nothing more is gained."""
        return max(self.seconds, min(self.at_most, 1.5 * elapsed))


class _Halt(Exception):
    """Raised from a tick, which is the only way out of a search that finds nothing."""


class StoppableRun:
    """Acts as the run that it wraps."""

    def __init__(
        self,
        run: Run,
        stop: Flag | None,
        stall_limit: float | None,
        allowance: Allowance | None,
        *,
        is_hinted: bool,
        has_queue: bool,
    ) -> None:
        """With `has_queue`, better solutions may be waiting to be fetched from the run."""
        self._run = run
        self._stop = stop
        self._stall_limit = math.inf if stall_limit is None else float(stall_limit)
        self._allowance = allowance or Allowance(math.inf, math.inf)
        self._start = time.monotonic()
        self._deadline = math.inf  # there is none before the first solution
        self._has_hint_to_try = is_hinted
        self._has_queue = has_queue

    def next(self, tick: Tick) -> Found | None:
        # A hint that is a solution costs no search, so even a stopped run gives it.
        if not self._has_hint_to_try and self._is_due():
            return self._end_with_best_waiting()
        self._has_hint_to_try = False
        may_halt = not self._has_queue

        def watch() -> None:
            nonlocal may_halt
            if tick is not None:
                tick()
            if may_halt and self._is_due():
                raise _Halt
            may_halt = True  # the first tick can come before the run has looked in its queue

        try:
            found = self._run.next(watch)
        except _Halt:
            self._run.end()
            return None
        if found is not None:
            elapsed = time.monotonic() - self._start
            due = min(elapsed + self._stall_limit, self._allowance.after_gain(elapsed))
            self._deadline = self._start + due
        return found

    def end(self) -> None:
        self._run.end()

    def complete(self) -> bool:
        return self._run.complete()

    def bound(self) -> int | None:
        return self._run.bound()

    def stats(self) -> Counters:
        return self._run.stats()

    def _is_due(self) -> bool:
        is_asked = self._stop is not None and self._stop.is_set()
        return is_asked or time.monotonic() >= self._deadline

    def _end_with_best_waiting(self) -> Found | None:
        best, deadline = None, time.monotonic() + LAST_CALL

        def watch() -> None:
            if time.monotonic() > deadline:
                raise _Halt

        # Only a run that has begun, and so has given a solution, can have more in its queue.
        if self._has_queue and self._run.stats()[2]:
            with contextlib.suppress(_Halt):
                while (found := self._run.next(watch)) is not None:
                    best = found
                    watch()
        self._run.end()
        return best
