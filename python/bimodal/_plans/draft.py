"""A private copy of a model, which takes the constraints that one question needs."""

from __future__ import annotations

from typing import Any, NamedTuple

from bimodal import _core
from bimodal._modelling.decimals import as_numbers, check_exact, whole
from bimodal._modelling.expr import Expr, ExprArray
from bimodal._modelling.pool import Pool, Term, Terms, shared_pool
from bimodal._solving.options import Search, Task, make_plan
from bimodal._support.scales import Scale


class Goal(NamedTuple):
    term: Term
    sign: int = 1  # times the term, a cost: -1 if it is maximised
    scale: Scale | None = None


def goals_of(pool: Pool) -> list[Goal]:
    sign = -1 if pool._maximise else 1
    return [Goal(term, sign, own) for term, own in zip(pool._goals, pool._goal_scales, strict=True)]


def read_terms(pool: Pool, value: Any, what: str) -> Terms:
    """To tell solutions apart by, for which the numerators of decimals serve."""
    numbers = as_numbers(value, what, flat=True)
    check_exact(numbers._scale, what)
    array = whole(numbers)
    shared_pool(pool, array._pool)
    check_defined(pool, array._terms, what)
    return array._terms


def check_defined(pool: Pool, terms: Terms, what: str) -> None:
    """A constraint on a term that some solutions leave undefined would rule those out."""
    plan = make_plan(pool, Task.SOLVE, {"search": Search(ExprArray(pool, terms))})
    try:
        _core.check_plan(pool._builder, plan)  # it asks the same of the terms of a search
    except ValueError:
        raise ValueError(
            f"{what} has an expression whose divisor may be 0, or whose index may leave its "
            "array, and which no constraint or goal uses"
        ) from None


class Draft(Pool):
    """Every term that the original had when it was copied means the same here."""

    def __init__(self, original: Pool, constraints: list[int] | None = None) -> None:
        """It keeps only these `constraints`, if they are given."""
        builder = original._builder
        kept = list(range(builder.constraint_count())) if constraints is None else constraints
        self._builder = builder.with_constraints(kept)
        self._blocks, self._helpers = original._blocks, original._helpers

    def require(self, truth: Expr) -> None:
        self._builder.require(truth._term)

    def cost(self, goal: Goal) -> Expr:
        cost: Expr = goal.sign * Expr(self, goal.term)
        return cost

    def aim_at(self, goal: Goal, others: list[Goal]) -> None:
        """Times 0, the others cost nothing, but their divisors and indices must still be valid."""
        nothing = sum((0 * Expr(self, other.term) for other in others), Expr(self, (0, 1, 0)))
        self._builder.aim_at(goal.term, goal.sign < 0, nothing._term)
