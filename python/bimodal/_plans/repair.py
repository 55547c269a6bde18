"""Mends a plan with the least change."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from bimodal._modelling.decimals import as_numbers, scaled, whole
from bimodal._modelling.expr import Expr, ExprArray
from bimodal._modelling.pool import Pool, constants
from bimodal._plans.draft import Draft, Goal, check_defined
from bimodal._plans.ranked import RankedJob
from bimodal._plans.values import GivenValues, Part, joined, part_for, read_parts
from bimodal._solving.options import Options
from bimodal._solving.results import Result


class RepairJob(RankedJob):
    def __init__(self, pool: Pool, values: GivenValues, weight: Any, options: Options) -> None:
        parts = read_parts(pool, values)
        self._old_plan = terms, old = joined(parts)
        check_defined(pool, terms, "the plan")
        if isinstance(values, Result) and not isinstance(weight, Mapping) and np.ndim(weight):
            raise TypeError("to weigh the entries of a Result, write weight={x: weights}")
        weights = _weights(pool, parts, weight)

        def change(draft: Draft) -> Goal:
            total = ((ExprArray(draft, terms) != old) * weights).sum()
            return Goal(whole(total)._term, scale=total._scale)

        if options.get("hint") is None:
            options = {**options, "hint": [(ExprArray(pool, terms), old)]}
        super().__init__(pool, options, prepare=change)

    def result(self) -> Result:
        result = super().result()
        result._old_plan = self._old_plan
        return result


def _weights(pool: Pool, parts: list[Part], weight: Any) -> ExprArray:
    """One for each entry of the plan."""
    if isinstance(weight, Mapping):
        weighed = read_parts(pool, weight, "weight")
    else:
        weighed = [part_for(part.array, weight, "weight") for part in parts]
    listed = [scaled(ExprArray(None, constants(part.numbers)), part.scale) for part in weighed]
    # The last is for the entries that a mapping leaves out.
    every = as_numbers([*listed, 1], "the weights", flat=True)
    planned = joined(parts)[0].tolist()
    if isinstance(weight, Mapping):
        places = {term: k for k, term in enumerate(joined(weighed)[0].tolist())}
        if strays := places.keys() - set(planned):
            raise ValueError(f"{Expr(pool, min(strays))} has a weight, but is not in the plan")
        weights: ExprArray = every[np.array([places.get(term, -1) for term in planned], np.intp)]
    else:
        weights = every[:-1]
    if (negative := np.flatnonzero(whole(weights)._terms["offset"] < 0)).size:
        cell, shown = Expr(pool, planned[negative[0]]), weights[negative[0]]
        raise ValueError(f"the weight of {cell} must not be negative: it is {shown}")
    return weights
