"""What solving gives."""

from __future__ import annotations

import enum
import numbers
from collections.abc import Hashable
from dataclasses import astuple, dataclass
from fractions import Fraction
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from bimodal._core import TERM
from bimodal._modelling import labels
from bimodal._modelling.decimals import as_numbers, scaled, whole
from bimodal._modelling.expr import Expr, ExprArray, Expressions
from bimodal._modelling.pool import Pool, Term, Terms, shared_pool
from bimodal._modelling.routes import Routes
from bimodal._solving.changes import Change, changes_between
from bimodal._solving.method_stats import MethodTable
from bimodal._solving.units import Units
from bimodal._support import pickling, scales
from bimodal._support.aliases import SeriesOrFrame

#: An ``int``, a ``float`` or a NumPy array of either, by the shape and the data of the key.
NumberOrArray: TypeAlias = Any


class Status(enum.Enum):
    """How a solve ended. A limit never gives OPTIMAL or INFEASIBLE."""

    OPTIMAL = "OPTIMAL"  #: the solution is proved best
    FEASIBLE = "FEASIBLE"  #: there is a solution; with an objective, it is not proved best
    INFEASIBLE = "INFEASIBLE"  #: it is proved that there is none
    UNKNOWN = "UNKNOWN"  #: a limit came before either


@dataclass(frozen=True)
class Stats:
    """What a run did. A failure is a search node, the root too, at which propagation failed."""

    nodes: int = 0
    failures: int = 0
    solutions: int = 0
    restarts: int = 0
    propagations: int = 0
    seconds: float = 0.0
    learned: int = 0  #: clauses

    @property
    def methods(self) -> MethodTable:
        """For each method that ran: ``work``, ``seconds``, ``solutions`` and ``bounds``."""
        return MethodTable(vars(self).get("_methods", ()))


def make_stats(*counters: Any) -> Stats:
    """The last are the methods' rows. They are no field, so `astuple` gives only numbers."""
    stats = Stats(*counters[:-1])
    vars(stats)["_methods"] = counters[-1]
    return stats


@dataclass(frozen=True)
class Count:
    """A number of solutions; falsy if 0. Unless it is ``complete``, a limit cut it short."""

    solutions: int
    complete: bool
    stats: Stats

    def __bool__(self) -> bool:
        return self.solutions > 0

    def __eq__(self, other: object) -> bool:
        if isinstance(other, numbers.Number):
            raise TypeError("a Count is not a number: compare .solutions, and check .complete")
        return isinstance(other, Count) and astuple(self) == astuple(other)

    def __hash__(self) -> int:
        return hash(astuple(self))


def gap_between(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    return abs(objective - bound) / max(1, abs(objective))


class Result:
    """The outcome of a solve. It is truthy if it holds a solution, which ``result[x]`` reads."""

    _later_bounds: tuple[float | None, ...] = ()  # of the goals after the first
    _broken: tuple[str, ...] = ()
    _old_plan: tuple[Terms, NDArray[np.int64]] | None = None  # that it repairs

    def __init__(
        self,
        pool: Pool,
        status: Status,
        stats: Stats,
        found: tuple[NDArray[np.int64], int | None] | None,
        bound: int | None = None,
        core: list[int] | None = None,
        penalty_count: int = 0,
        goals: tuple[Term, ...] = (),
        units: tuple[Units, ...] = (),
    ) -> None:
        first = units[0] if units else Units()
        self.status = status
        self.stats = stats
        #: The objective's value, if the model has one and there is a solution.
        self.objective = first.value(found[1]) if found else None
        #: No solution has a better objective. None without an objective, or if infeasible.
        self.bound = first.bound(bound)
        #: If infeasible: the positions of assumptions that cannot all hold. Else None.
        self.core = core
        self._pool = pool
        self._values = found[0] if found else None
        self._penalty_count = penalty_count  # the model may get more after the solve
        self._goals = goals
        self._scales = tuple(own.scale for own in units)

    @property
    def objectives(self) -> tuple[float | None, ...]:
        """The value of each goal, in order of priority. Each is None if there is no solution."""
        if self.objective is None:
            return (None,) * len(self._goals)
        later = zip(self._goals[1:], self._scales[1:], strict=True)
        return self.objective, *(self[scaled(Expr(self._pool, term), own)] for term, own in later)

    @property
    def bounds(self) -> tuple[float | None, ...]:
        """A bound for each goal, on the solutions that are no worse in the goals before it."""
        later = self._later_bounds or (None,) * (len(self._goals) - 1)
        return (self.bound, *later) if self._goals else ()

    @property
    def gap(self) -> float | None:
        """How far from the best the objective may be, as a share of it."""
        return gap_between(self.objective, self.bound)

    @property
    def penalties(self) -> dict[str | None, float]:
        """What the broken soft constraints of each name cost. Empty if there is no solution."""
        totals: dict[str | None, int | Fraction] = {}
        if self._values is not None and (listed := self._pool._penalties[: self._penalty_count]):
            costs = self[ExprArray(self._pool, np.array([term for _, term in listed], TERM))]
            known = zip(listed, costs.tolist(), self._pool._penalty_scales, strict=False)
            for (name, _), cost, scale in known:
                exact = cost if scale is None else Fraction(cost, scale.denominator)
                totals[name] = totals.get(name, 0) + exact
        return {name: own if isinstance(own, int) else float(own) for name, own in totals.items()}

    @property
    def broken(self) -> list[str]:
        """The hard constraints that a plan given to `Model.check` breaks. Otherwise empty."""
        return list(self._broken)

    @property
    def changes(self) -> list[Change]:
        """What `Model.repair` moved, each with ``name``, ``labels``, ``old`` and ``new``."""
        if self._old_plan is None or self._values is None:
            return []
        terms, old = self._old_plan
        return changes_between(self._pool, terms, old, self[ExprArray(self._pool, terms)])

    def to_pandas(self, terms: Expressions) -> SeriesOrFrame:
        """The values of an array as a Series or a DataFrame, with its labels.

        Variables that were made with ``allowed=`` a DataFrame give the label of their column.
        """
        array = as_numbers(terms, "the argument of to_pandas")
        if not array.ndim:
            raise TypeError("to_pandas takes an array: read one expression with result[x]")
        values = self[array]
        names = None if array._scale else self._pool._value_labels(array._terms)
        return labels.to_pandas(values if names is None else names.entries[values], array._labels)

    def __bool__(self) -> bool:
        return self._values is not None and not self._broken

    @overload
    def __getitem__(self, terms: Expr) -> int: ...
    @overload
    def __getitem__(self, terms: ExprArray) -> NDArray[np.int64]: ...
    @overload
    def __getitem__(self, terms: Routes) -> list[list[Hashable]]: ...
    @overload
    def __getitem__(self, terms: Expressions) -> NumberOrArray: ...
    def __getitem__(self, terms: Expressions | Routes) -> NumberOrArray:
        """The value of any expression, or the values of an array or list of them.

        They are floats if the expression has decimals, and otherwise integers.
        """
        if self._values is None:
            raise ValueError(f"there is no solution to read: the status is {self.status.name}")
        if isinstance(terms, Routes):
            return terms._lists(self[terms._following])
        array = as_numbers(terms, "the key of a result")
        shared_pool(self._pool, array._pool)
        values = self._pool._builder.evaluate(whole(array)._terms.ravel(), self._values)
        if not array.ndim:
            return scales.value_of(int(values[0]), array._scale)
        return (values / array._scale.denominator if array._scale else values).reshape(array.shape)

    # Integers are keys too, so Python would otherwise iterate for ever.
    __iter__ = None

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f", objective={self.objective}"
        bound = f", bound={self.bound}"
        if len(self._goals) > 1:
            objective = objective and f", objectives={self.objectives}"
            bound = f", bounds={self.bounds}"
        if self.status is not Status.OPTIMAL and self.bound is not None:
            objective += bound
        if self._broken:
            objective += f", {len(self._broken)} broken"
        stats = self.stats
        return (
            f"Result({self.status.name}{objective}, nodes={stats.nodes}, "
            f"failures={stats.failures}, seconds={stats.seconds:.3g})"
        )

    def __getstate__(self) -> dict[str, Any]:
        old = self._old_plan
        return pickling.stamp(
            model=self._pool,
            status=self.status.name,
            stats=astuple(self.stats),
            methods=self.stats.methods._rows(),
            objective=self.objective,
            bound=self.bound,
            core=self.core,
            penalty_count=self._penalty_count,
            goals=self._goals,
            scales=scales.pack(self._scales),
            later_bounds=self._later_bounds,
            broken=self._broken,
            old_plan=old and (pickling.pack_terms(old[0]), pickling.pack(old[1])),
            values=None if self._values is None else pickling.pack(self._values),
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        values = pickling.checked(state)["values"]
        self.status = Status[state["status"]]
        self.stats = make_stats(*state["stats"], state.get("methods", ()))
        self.objective, self._pool = state["objective"], state["model"]
        self._values = None if values is None else pickling.unpack(values)
        self._penalty_count = state.get("penalty_count", 0)
        # Format 1 has neither of these, but its status may say what they are.
        self.bound = state.get("bound", self.objective if self.status is Status.OPTIMAL else None)
        self.core = state.get("core", [] if self.status is Status.INFEASIBLE else None)
        # Formats 1 and 2 have one goal at most, and the first goal's term is never read.
        has_goal = self.objective is not None or self.bound is not None
        self._goals = state.get("goals", ((0, 1, 0),) * has_goal)
        self._scales = scales.unpack(state.get("scales", [None] * len(self._goals)))
        self._later_bounds = state.get("later_bounds", ())
        self._broken = state.get("broken", ())
        if old := state.get("old_plan"):
            self._old_plan = pickling.unpack_terms(old[0]), pickling.unpack(old[1])


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a solve. ``result`` holds the best solution so far, if there is one."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result


class SearchLost(RuntimeError):
    """An executor lost part of the search. ``result`` holds the best solution so far, if any."""

    result: Result
