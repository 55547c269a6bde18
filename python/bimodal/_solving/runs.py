"""What every kind of run offers, and the choice among those that search one model."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from bimodal import _core
from bimodal._solving.method_stats import MethodRow
from bimodal._solving.options import Options, Plan, Task
from bimodal._solving.stopping import StoppableRun
from bimodal._support.checks import Values

Found = tuple[Values, int | None]
Counters = tuple[int, int, int, int, int, float, int, tuple[MethodRow, ...]]
Tick = Callable[[], None] | None


class Run(Protocol):
    """The interface of `_core.Run`."""

    def next(self, tick: Tick, /) -> Found | None: ...
    def end(self) -> None: ...
    def complete(self) -> bool: ...
    def bound(self) -> int | None: ...
    def stats(self) -> Counters: ...


def start_run(
    builder: _core.Builder, plan: Plan, options: Options, settle_after: float | None = None
) -> Run:
    """After `settle_after` seconds, the run ends as soon as it has a solution."""
    run: Run
    if (executor := options.get("executor")) is None:
        run = _core.Run(builder, plan)
    else:
        # Not at the top: it would slow every import of Bimodal.
        from bimodal._solving.distributed import DistributedRun

        run = DistributedRun(builder, plan, executor)
    stop, stall_limit = options.get("stop"), options.get("stall_limit")
    if stop is None and stall_limit is None and settle_after is None:
        return run
    return StoppableRun(
        run,
        stop,
        stall_limit,
        settle_after,
        is_hinted=plan.task == Task.SOLVE and len(plan.hints) > 0,
        has_queue=plan.task == Task.SOLVE and (plan.workers > 1 or executor is not None),
    )
