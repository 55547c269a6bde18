"""Starts the kind of run that the options call for."""

from __future__ import annotations

from bimodal import _core
from bimodal._solving.options import Options, Plan, Task
from bimodal._solving.runs import Run
from bimodal._solving.stopping import Allowance, StoppableRun


def start_run(
    builder: _core.Builder, plan: Plan, options: Options, allowance: Allowance | None = None
) -> Run:
    run: Run
    if (executor := options.get("executor")) is None:
        run = _core.Run(builder, plan)
    else:
        # Not at the top: it would slow every import of Bimodal.
        from bimodal._solving.distributed import DistributedRun

        run = DistributedRun(builder, plan, executor)
    stop, stall_limit = options.get("stop"), options.get("stall_limit")
    if stop is None and stall_limit is None and allowance is None:
        return run
    return StoppableRun(
        run,
        stop,
        stall_limit,
        allowance,
        is_hinted=plan.task == Task.SOLVE and len(plan.hints) > 0,
        has_queue=plan.task == Task.SOLVE and (plan.workers > 1 or executor is not None),
    )
