"""Several good solutions that differ from one another."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, cast

from bimodal._modelling.expr import ExprArray
from bimodal._modelling.pool import Pool
from bimodal._plans.budget import Budget
from bimodal._plans.draft import Draft, read_terms
from bimodal._plans.ranked import RankedJob
from bimodal._plans.values import own_variables
from bimodal._solving.options import Options, Task, make_plan
from bimodal._solving.results import Interrupted, Result, SearchLost
from bimodal._support import checks


def alternatives(pool: Pool, k: int, over: Any, distance: int, options: Options) -> list[Result]:
    if (k := checks.integer(k, "k")) < 0:
        raise ValueError(f"k must not be negative, but is {k}")
    if (distance := checks.integer(distance, "distance")) < 1:
        raise ValueError(f"distance must be at least 1, not {distance}")
    terms = own_variables(pool) if over is None else read_terms(pool, over, "over")
    # An iterator could be read only for the first of them.
    listed = {
        name: list(own) if isinstance(own, Iterator) else own for name, own in options.items()
    }
    options = cast(Options, listed)
    budget, found = Budget(make_plan(pool, Task.SOLVE, options)), list[Result]()

    def keep_away(draft: Draft) -> None:
        for earlier in found:
            differing = ExprArray(draft, terms) != earlier[ExprArray(pool, terms)]
            draft.require(differing.sum() >= distance)

    while len(found) < k and not (found and budget.is_spent()):
        left = budget.share()
        options["time_limit"] = left.time_limit
        options["node_limit"], options["failure_limit"] = left.node_limit, left.failure_limit
        job = RankedJob(pool, options, keep_away, portion=1 / (k - len(found)))
        try:
            job.finish()
        except (Interrupted, SearchLost) as error:
            if found:
                error.result = found[0]  # it is documented to be the best so far
            raise
        if not (result := job.result()):
            break
        found.append(result)
        if job.is_called_off:
            break
        budget.charge(job.counters)
        options["hint"] = result
    return found
