"""Mends a plan with the least change."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from bimodal._modelling.expr import Expr, ExprArray
from bimodal._modelling.pool import Pool
from bimodal._plans.draft import Draft, Goal, check_defined
from bimodal._plans.ranked import RankedJob
from bimodal._plans.values import GivenValues, Part, joined, numbers_for, read_parts
from bimodal._solving.options import Options
from bimodal._solving.results import Result
from bimodal._support.checks import Values


class RepairJob(RankedJob):
    def __init__(self, pool: Pool, values: GivenValues, weight: Any, options: Options) -> None:
        parts = read_parts(pool, values)
        self._old_plan = terms, old = joined(parts)
        check_defined(pool, terms, "the plan")
        if isinstance(values, Result) and not isinstance(weight, Mapping) and np.ndim(weight):
            raise TypeError("to weigh the entries of a Result, write weight={x: weights}")
        weights = _weights(pool, parts, weight)

        def change(draft: Draft) -> Goal:
            return Goal(((ExprArray(draft, terms) != old) * weights).sum()._term)

        if options.get("hint") is None:
            options = {**options, "hint": [(ExprArray(pool, terms), old)]}
        super().__init__(pool, options, prepare=change)

    def result(self) -> Result:
        result = super().result()
        result._old_plan = self._old_plan
        return result


def _weights(pool: Pool, parts: list[Part], weight: Any) -> Values:
    """One for each entry of the plan."""
    if isinstance(weight, Mapping):
        terms, weights = joined(read_parts(pool, weight, "weight"))
        planned = joined(parts)[0].tolist()
        stated = dict(zip(terms.tolist(), weights.tolist(), strict=True))
        if strays := stated.keys() - set(planned):
            raise ValueError(f"{Expr(pool, min(strays))} has a weight, but is not in the plan")
        weights = np.array([stated.get(term, 1) for term in planned], np.int64)
    else:
        weighed = [Part(array, numbers_for(array, weight, "weight")) for array, _ in parts]
        weights = joined(weighed)[1]
    if (negative := np.flatnonzero(weights < 0)).size:
        cell = Expr(pool, joined(parts)[0].item(negative[0]))
        raise ValueError(f"the weight of {cell} must not be negative: it is {weights[negative[0]]}")
    return weights
