"""Judges a plan that was made elsewhere."""

from __future__ import annotations

import dataclasses

import numpy as np

from bimodal import _core
from bimodal._modelling.expr import Expr, ExprArray
from bimodal._modelling.pool import Pool, Term, Terms
from bimodal._plans.budget import Budget
from bimodal._plans.draft import Draft, Goal, check_defined, goals_of
from bimodal._plans.ranked import RankedRun
from bimodal._plans.values import GivenValues, joined, own_variables, read_parts
from bimodal._solving.changes import shown_value
from bimodal._solving.explain import Names, written
from bimodal._solving.options import Task, make_plan
from bimodal._solving.results import Result, Status, make_stats
from bimodal._solving.runs import Found
from bimodal._solving.units import units_of
from bimodal._support.checks import Values

NOTHING = Goal((0, 1, 0))


def check(pool: Pool, names: Names, values: GivenValues, time_limit: float | None) -> Result:
    judge = Judge(pool, *joined(read_parts(pool, values)), time_limit)
    found, indices = judge.verdict()
    own_count = pool._builder.constraint_count()
    broken = [
        f"{Expr(pool, term)} cannot be {shown_value(pool, term, value)!r}: it is outside its domain"
        for term, value in judge.outside
    ]
    for index in indices:
        if index < own_count:
            broken.append(written(pool, names, index))
        else:
            term, value = judge.claims[index - own_count]
            broken.append(f"{Expr(pool, term)} is not {value}, as the plan also says")
    if pool._goals and found[1] is None:
        broken.append("a goal is undefined: a divisor is 0, or an index is outside its array")
    status = Status.INFEASIBLE if broken else Status.FEASIBLE
    spent = judge.budget.spent
    stats = make_stats(*spent[:5], judge.budget.elapsed(), *spent[6:])
    count, units = len(pool._penalties), units_of(pool)
    result = Result(pool, status, stats, found, None, None, count, pool._goals, units)
    result._broken = tuple(broken)
    return result


class Judge:
    def __init__(self, pool: Pool, terms: Terms, values: Values, time_limit: float | None) -> None:
        self._plan = make_plan(pool, Task.SOLVE, {"time_limit": time_limit})
        self.budget = Budget(self._plan)
        self._goals = goals_of(pool)
        is_plain = np.isin(terms["var"], pool._builder.variables()["var"])
        is_plain &= (terms["scale"] == 1) & (terms["offset"] == 0)
        plain = np.flatnonzero(is_plain)
        _, firsts, repeats = np.unique(terms["var"][plain], return_index=True, return_inverse=True)
        self._given, self._values = terms[plain[firsts]], values[plain[firsts]]
        #: Values of variables that they cannot take. They are judged as if they were left out.
        self.outside: list[tuple[Term, int]] = []
        # A value for an expression, or a second one for a variable, is one more constraint.
        is_claim = ~is_plain
        is_claim[plain] = values[plain] != self._values[repeats]
        self._claimed, self._claimed_values = terms[is_claim], values[is_claim]
        self.claims = list(zip(self._claimed.tolist(), self._claimed_values.tolist(), strict=True))
        self._pool = pool
        if self.claims:
            check_defined(pool, self._claimed, "the plan")
            self._pool = Draft(pool)
            _fix(self._pool, self._claimed, self._claimed_values)

    def verdict(self) -> tuple[Found, list[int]]:
        """The whole plan, and the indices of the constraints that it breaks."""
        terms = np.concatenate([self._given, self._claimed], dtype=_core.TERM)
        judged = self._judged(terms, np.concatenate([self._values, self._claimed_values]))
        if judged is not None:
            return judged
        self._set_aside_what_is_outside()
        values = self._keeping_all()
        if values is None:
            values = self._breaking_fewest()
        if values is None:
            values = self._completed(self._unconstrained(), [])
        assert values is not None
        own, every = own_variables(self._pool), self._pool._builder.variables()
        judged = self._judged(own, self._pool._builder.evaluate(own, values))
        judged = judged or self._judged(every, values[1 : 1 + len(every)])
        assert judged is not None
        return judged

    def _judged(self, terms: Terms, values: Values) -> tuple[Found, list[int]] | None:
        plan = dataclasses.replace(self._plan, hinted=terms, hints=values)
        return _core.judge_hints(self._pool._builder, plan)

    def _unconstrained(self) -> Draft:
        draft = Draft(self._pool, [])
        draft.aim_at(NOTHING, [])
        return draft

    def _set_aside_what_is_outside(self) -> None:
        unlimited = dataclasses.replace(self._plan, time_limit=None)
        domains = _core.Fixpoint(self._unconstrained()._builder, unlimited)
        is_inside = np.ones(len(self._given), bool)
        for k, (term, value) in enumerate(
            zip(self._given.tolist(), self._values.tolist(), strict=True)
        ):
            ranges, scale, offset = domains.values_of(term)
            own, remainder = divmod(value - offset, scale)
            if remainder or not any(low <= own <= high for low, high in ranges):
                self.outside.append((term, value))
                is_inside[k] = False
        self._given, self._values = self._given[is_inside], self._values[is_inside]

    def _keeping_all(self) -> Values | None:
        return self._completed(Draft(self._pool), self._goals)

    def _breaking_fewest(self) -> Values | None:
        """None if every completion leaves some expression undefined."""
        builder, helpers = self._pool._builder, set(self._pool._helpers)
        packed = [builder.packed_constraint(k) for k in range(builder.constraint_count())]
        # These only say whether a soft constraint holds, so they can always be kept.
        definitions = [k for k, own in enumerate(packed) if own.condition[0] in helpers]
        draft = Draft(self._pool, definitions)
        truths = [draft._builder.reify(own) for own in packed if own.condition[0] not in helpers]
        kept = ExprArray(draft, np.array(truths, _core.TERM)).sum()
        return self._completed(draft, [Goal(kept._term, -1), *self._goals])

    def _completed(self, draft: Draft, goals: list[Goal]) -> Values | None:
        _fix(draft, self._given, self._values)
        run, best = RankedRun(draft, goals, self.budget.share(), {}), None
        while (found := run.next(None)) is not None:
            best = found[0]
        self.budget.charge(run.stats())
        if best is None and not run.complete():
            raise TimeoutError(f"the plan was not completed within {self._plan.time_limit} s")
        return best


def _fix(draft: Pool, terms: Terms, values: Values) -> None:
    draft._builder.require_all((ExprArray(draft, terms) == values)._terms)
