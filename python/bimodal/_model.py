"""The model: variables, constraints and an objective."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from bimodal import _core
from bimodal._modelling.constraints import Constraint
from bimodal._modelling.expr import Expr, ExprArray, as_scalar
from bimodal._modelling.pool import Pool, Terms, shared_pool
from bimodal._solving.domains import Domains
from bimodal._solving.explain import Conflict, explain
from bimodal._solving.job import Job, Solutions
from bimodal._solving.options import Options, Task, make_plan
from bimodal._solving.results import Count, Result
from bimodal._support import checks, pickling
from bimodal._support.matrices import SparseRows, is_frame, read_matrix

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Model(Pool):
    """A description of a problem.

    Solving does not change it: it can be solved again, extended, and solved from several threads
    at once. Copy or pickle it together with its variables: ``copy.deepcopy((model, x))``.
    """

    def __init__(self) -> None:
        super().__init__()
        # The first constraint, the one after the last, and the name of each named `add`.
        self._labels: list[tuple[int, int, str]] = []

    def int_var(
        self,
        lo: int | None = None,
        hi: int | None = None,
        name: str | None = None,
        *,
        values: Iterable[int] | None = None,
    ) -> Expr:
        """A variable over ``lo`` to ``hi``, both included, or over any iterable of ``values``."""
        if values is not None and (lo is not None or hi is not None):
            raise TypeError("give either lo and hi, or values")
        if isinstance(values, range) and values and abs(values.step) == 1:
            (lo, hi), values = sorted((values[0], values[-1])), None
        if values is None:
            term = self._builder.add_variable(checks.integer(lo, "lo"), checks.integer(hi, "hi"))
        else:
            listed = _listed_values(values)
            term = self._builder.add_listed(np.array([0, len(listed)]), listed).item()
        self._name(term[0], (), name)
        return Expr(self, term)

    def int_vars(
        self,
        shape: int | Iterable[int] | None = None,
        lo: Any = None,
        hi: Any = None,
        name: str | None = None,
        *,
        allowed: Any = None,
    ) -> ExprArray:
        """An array of variables; ``lo`` and ``hi`` broadcast to its shape.

        With ``allowed``, a NumPy or SciPy matrix, variable ``i`` may take ``j`` where
        ``allowed[i, j]``.
        """
        if checks.is_collection(name):
            raise TypeError("name must be one string: entries are shown as name[i]")
        if allowed is not None:
            if shape is not None or lo is not None or hi is not None:
                raise TypeError("give either shape, lo and hi, or allowed")
            return self._array(self._allowed(allowed), name)
        lengths = _shape(shape)
        bounds = checks.integers(lo, "lo"), checks.integers(hi, "hi")
        try:
            lows, highs = (np.broadcast_to(bound, lengths).ravel() for bound in bounds)
        except ValueError as error:
            raise ValueError(f"lo and hi must broadcast to the shape {lengths}") from error
        if (empty := np.flatnonzero(lows > highs)).size:
            raise ValueError(f"empty domain: lo is {lows[empty[0]]} but hi is {highs[empty[0]]}")
        return self._array(self._builder.add_variables(lows, highs).reshape(lengths), name)

    def bool_var(self, name: str | None = None) -> Expr:
        """A variable that is 0 or 1."""
        return self.int_var(0, 1, name)

    def bool_vars(self, shape: int | Iterable[int], name: str | None = None) -> ExprArray:
        """An array of variables that are 0 or 1."""
        return self.int_vars(shape, 0, 1, name)

    def add(self, *constraints: Any, name: str | None = None) -> None:
        """Adds constraints, and arrays, lists or generators of them: all, or on an error none.

        `explain` shows the ``name``.
        """
        parts: list[Constraint | Expr | ExprArray] = []
        self._gather(constraints, parts)
        first = self._builder.constraint_count()
        try:
            for part in parts:
                if isinstance(part, Expr):
                    self._builder.require(part._term)
                elif isinstance(part, ExprArray):
                    self._builder.require_all(part._terms.ravel())
                else:
                    self._builder.post(part._core)
        except BaseException:
            self._builder.drop_constraints_from(first)
            raise
        if name is not None:
            self._labels.append((first, self._builder.constraint_count(), str(name)))

    def minimize(self, expression: Any) -> None:
        """Sets the objective, in place of any earlier one."""
        self._set_objective(expression, maximise=False)

    def maximize(self, expression: Any) -> None:
        """Sets the objective, in place of any earlier one."""
        self._set_objective(expression, maximise=True)

    def solve(self, **options: Unpack[Options]) -> Result:
        """Finds a solution, or with an objective the best one.

        search
            A `Search`, or a list of them. Without it the solver chooses.
        time_limit, node_limit, failure_limit
            Stop early, with the best solution so far. Time is in seconds, set-up included.
        seed
            The same seed gives the same run on one worker.
        hint
            Values to try first: ``{x: 3, array: values}``, or an earlier `Result`.
        on_solution
            Called with a `Result` for each solution.
        progress
            Show a live line on standard error.
        workers, executor
            A number of threads; or a ``concurrent.futures.Executor`` or Dask ``Client``.
        domains
            ``"auto"``, ``"sparse_set"`` or ``"bitset"``.
        rewrite
            False keeps equalities and cliques of ``!=`` as they were written.
        learn
            Whether to learn clauses. By default the solver decides, but never under a ``search``.
        assume
            Truths that hold for this call only. If they cannot, see ``result.core``.
        gap_limit
            Stop once ``result.gap`` is at most this.
        """
        job = Job(self, Task.SOLVE, options)
        job.finish()
        return job.with_core(job.result())

    def solutions(self, **options: Unpack[Options]) -> Solutions:
        """Every solution, lazily and whatever the objective. The options are those of `solve`."""
        return Solutions(Job(self, Task.ENUMERATE, options))

    def count(self, **options: Unpack[Options]) -> Count:
        """Counts the solutions, whatever the objective. The options are those of `solve`."""
        job = Job(self, Task.ENUMERATE if options.get("on_solution") else Task.COUNT, options)
        job.finish()
        return Count(job.stats.solutions, job.complete, job.stats)

    def propagate(
        self, *, domains: str = "auto", rewrite: bool = True, time_limit: float | None = None
    ) -> Domains:
        """The fixpoint before any search. Raises TimeoutError if the time limit comes first."""
        options: Options = {"domains": domains, "rewrite": rewrite, "time_limit": time_limit}
        try:
            return Domains(
                self, _core.Fixpoint(self._builder, make_plan(self, Task.SOLVE, options))
            )
        except _core.Stopped:
            raise TimeoutError(f"propagation did not end within {time_limit} s") from None

    def explain(self, *, time_limit: float | None = None) -> Conflict:
        """A minimal set of this model's constraints that has no solution.

        Raises ValueError if the model has a solution, and TimeoutError if the time limit comes
        before it is known to have none.
        """
        return explain(self, self._labels, time_limit)

    def __repr__(self) -> str:
        builder = self._builder
        text = f"{builder.variable_count()} variables, {builder.constraint_count()} constraints"
        if objective := builder.objective():
            text += f", {'maximize' if objective[1] else 'minimize'} {Expr(self, objective[0])}"
        return f"Model({text})"

    def __getstate__(self) -> dict[str, Any]:
        data = pickling.pack(self._builder.store())
        return pickling.stamp(data=data, names=self._names, labels=self._labels)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._builder = _core.Builder(pickling.unpack(pickling.checked(state)["data"]))
        self._names, self._labels = list(state["names"]), list(state["labels"])

    def _name(self, first: int, shape: tuple[int, ...], name: str | None) -> None:
        self._names.append((first, shape, f"x{len(self._names)}" if name is None else str(name)))

    def _array(self, terms: Terms, name: str | None) -> ExprArray:
        if terms.size:
            self._name(terms.item(0)[0], terms.shape, name)
        return ExprArray(self, terms)

    def _allowed(self, allowed: Any) -> Terms:
        matrix = read_matrix(allowed, "allowed")
        checks.array_size(matrix.shape[:1])
        first = self._builder.constraint_count()
        if isinstance(matrix, SparseRows):
            terms = self._builder.add_listed(matrix.starts, matrix.heads)
            empty_rows = np.flatnonzero(np.diff(matrix.starts) == 0)
        else:
            terms = self._builder.add_masked(matrix)
            empty_rows = np.flatnonzero(~matrix.any(axis=1))
        # Each of them has added a constraint that cannot hold.
        for k, row in enumerate(empty_rows.tolist(), first):
            label = allowed.index[row] if is_frame(allowed) else row
            self._labels.append((k, k + 1, f"row {label} of allowed has a true entry"))
        return terms

    def _gather(self, items: Iterable[Any], parts: list[Constraint | Expr | ExprArray]) -> None:
        for item in items:
            if isinstance(item, Expr | ExprArray | Constraint):
                shared_pool(self, item._pool)
                parts.append(item)
            elif isinstance(item, bool | np.bool_):
                parts.append(as_scalar(item, "a constraint"))
            elif checks.is_collection(item):
                self._gather(item, parts)
            else:
                raise TypeError(f"expected a constraint, not {checks.kind_of(item)}")

    def _set_objective(self, expression: Any, *, maximise: bool) -> None:
        objective = as_scalar(expression, "the objective")
        shared_pool(self, objective._pool)
        self._builder.set_objective(objective._term, maximise)


def _shape(shape: Any) -> tuple[int, ...]:
    lengths = tuple(shape) if checks.is_collection(shape) else (shape,)
    lengths = tuple(checks.integer(length, "shape") for length in lengths)
    if any(length < 0 for length in lengths):
        raise ValueError(f"shape must not be negative: {lengths}")
    checks.array_size(lengths)
    return lengths


def _listed_values(values: Any) -> checks.Values:
    if not checks.is_collection(values):
        raise TypeError(f"values must be an iterable of integers, not {checks.kind_of(values)}")
    if isinstance(values, range) and values[_core.MAX_NODES :]:
        raise ValueError(
            f"too many separate values: the limit is {_core.MAX_NODES}; "
            "write step * model.int_var(lo, hi) + start"
        )
    listed = checks.integers(values, "values").ravel()
    if not listed.size:
        raise ValueError("empty domain: values is empty")
    return listed
