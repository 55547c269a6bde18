"""The limits of one call, shared among the runs that it takes."""

from __future__ import annotations

import dataclasses
import math
import operator
import time
from typing import cast

from bimodal._solving.method_stats import MethodTable
from bimodal._solving.options import Plan
from bimodal._solving.runs import Counters

NO_WORK: Counters = (0, 0, 0, 0, 0, 0.0, 0, ())


def added(first: Counters, second: Counters) -> Counters:
    methods = MethodTable(first[-1] + second[-1])._rows()
    return cast(Counters, (*map(operator.add, first[:-1], second[:-1]), methods))


class Budget:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._start = time.monotonic()
        self.spent = NO_WORK  # by the runs that have ended

    def charge(self, counters: Counters) -> None:
        self.spent = added(self.spent, counters)

    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def share(self, fraction: float = 1.0, *, within: float = 1.0) -> Plan:
        """The plan, with a fraction of what is left `within` the first part of each limit."""

        def count(limit: int | None, used: int) -> int | None:
            if limit is None:
                return None
            left = max(0, limit - used)
            return min(left, math.ceil(fraction * max(0, within * limit - used)))

        plan, seconds = self._plan, self._plan.time_limit
        if seconds is not None:
            seconds = fraction * max(0.0, within * seconds - self.elapsed())
        return dataclasses.replace(
            plan,
            time_limit=seconds,
            node_limit=count(plan.node_limit, self.spent[0]),
            failure_limit=count(plan.failure_limit, self.spent[1]),
        )

    def is_spent(self, *, within: float = 1.0) -> bool:
        left = self.share(within=within)
        return 0 in (left.time_limit, left.node_limit, left.failure_limit)
