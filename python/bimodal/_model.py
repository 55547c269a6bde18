"""The model: variables, constraints and an objective."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import zip_longest
from typing import Any

import numpy as np

from bimodal import _core
from bimodal._modelling import labels, pairing
from bimodal._modelling.constraint import Constraint
from bimodal._modelling.decimals import aligned, as_number, scaled, whole
from bimodal._modelling.expr import Constraints, Expr, ExprArray, Expressions, Scalar, as_scalar
from bimodal._modelling.pool import Block, Pool, Term, Terms, shared_pool
from bimodal._modelling.preferences import HELPER_NAME, penalty_of
from bimodal._modelling.routes import Routes
from bimodal._modelling.shapes import read_shape
from bimodal._plans.alternatives import alternatives
from bimodal._plans.check import check
from bimodal._plans.listing import ListingJob
from bimodal._plans.ranked import RankedJob
from bimodal._plans.repair import RepairJob
from bimodal._plans.values import GivenValues
from bimodal._solving.description import Description
from bimodal._solving.domains import Domains
from bimodal._solving.explain import Conflict, explain
from bimodal._solving.job import Job, Solutions
from bimodal._solving.options import Options, Task, make_plan
from bimodal._solving.results import Count, Result
from bimodal._support import checks, pickling, scales
from bimodal._support.aliases import MatrixLike, Numbers, Shape, Unpack
from bimodal._support.matrices import SparseRows, frame_axes, is_frame, read_matrix
from bimodal._support.scales import Scale

ZERO = Expr(None, (0, 1, 0))
#: An expression without its model, which could not be freed at once if it held one.
Amount = tuple[Term, Scale | None]
#: Levels count from 0 without gaps, so a larger one is a weight in the wrong place.
MAX_LEVEL = 99


class Model(Pool):
    """A description of a problem.

    Solving does not change it: it can be solved again, extended, and solved from several threads
    at once. Copy or pickle it together with its variables: ``copy.deepcopy((model, x))``.
    """

    def __init__(self) -> None:
        super().__init__()
        # The first constraint, the one after the last, and the name of each named `add`.
        self._labels: list[tuple[int, int, str]] = []
        # The goals as they were stated, and the penalties of each level.
        self._aims: tuple[Amount, ...] = ()
        self._level_penalties: tuple[Amount, ...] = ()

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
        self._blocks.append(Block(term[0], (), self._name(name)))
        return Expr(self, term)

    def int_vars(
        self,
        shape: Shape | None = None,
        lo: Numbers | None = None,
        hi: Numbers | None = None,
        name: str | None = None,
        *,
        allowed: MatrixLike | None = None,
    ) -> ExprArray:
        """An array of variables; ``lo`` and ``hi`` broadcast to its shape.

        An entry of ``shape`` may be a pandas ``Index``, which labels that axis. With ``allowed``, a
        NumPy or SciPy matrix or a DataFrame, variable ``i`` may take ``j`` where ``allowed[i, j]``.
        """
        if checks.is_collection(name):
            raise TypeError("name must be one string: entries are shown as name[i]")
        if allowed is not None:
            if shape is not None or lo is not None or hi is not None:
                raise TypeError("give either shape, lo and hi, or allowed")
            rows, columns = (
                map(labels.Ticks.of, frame_axes(allowed)) if is_frame(allowed) else (None, None)
            )
            return self._array(
                self._allowed(allowed), name, () if rows is None else (rows,), columns
            )
        lengths, axes = read_shape(shape)
        labels.check_lined_up(axes, lo, "lo")
        labels.check_lined_up(axes, hi, "hi")
        pairing.check_operands(("lo", lo), ("hi", hi))
        bounds = checks.integers(lo, "lo"), checks.integers(hi, "hi")
        try:
            lows, highs = (checks.spread(bound, lengths) for bound in bounds)
        except ValueError as error:
            raise ValueError(f"lo and hi must broadcast to the shape {lengths}") from error
        if (empty := (lows > highs).nonzero()[0]).size:
            k = empty[0]
            entry = Block(0, lengths, self._name(name), axes).entry(k)
            raise ValueError(f"empty domain: lo is {lows[k]} but hi is {highs[k]}, for {entry}")
        return self._array(self._builder.add_variables(lows, highs).reshape(lengths), name, axes)

    def bool_var(self, name: str | None = None) -> Expr:
        """A variable that is 0 or 1."""
        return self.int_var(0, 1, name)

    def bool_vars(self, shape: Shape, name: str | None = None) -> ExprArray:
        """An array of variables that are 0 or 1."""
        return self.int_vars(shape, 0, 1, name)

    def routes(
        self,
        nodes: int | Iterable[Hashable],
        starts: Iterable[Hashable],
        ends: Iterable[Hashable] | None = None,
        optional: Numbers = False,
    ) -> Routes:
        """One route for each entry of ``starts``, to its entry of ``ends`` or back again.

        ``nodes`` is a count or a list of labels. Starts and ends may repeat. Each other node is
        visited once; or at most once if it is ``optional``, which is a truth or one for each node.
        """
        return Routes(self, nodes, starts, ends, optional)

    def add(self, *constraints: Constraints, name: str | None = None) -> None:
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
                    self._builder.post(part._lines)
        except BaseException:
            self._builder.drop_constraints_from(first)
            raise
        if name is not None:
            self._labels.append((first, self._builder.constraint_count(), str(name)))

    def prefer(
        self,
        *constraints: Constraints,
        weight: Numbers = 1,
        name: str | None = None,
        level: int = 0,
    ) -> None:
        """Adds soft constraints: each that is broken costs its ``weight``, which broadcasts.

        The total is added to a minimised objective, taken from a maximised one, or minimised if
        there is none. ``result.penalties`` has it by ``name``. Among several goals it joins the one
        at position ``level``.
        """
        level = checks.integer(level, "level")
        if not 0 <= level <= MAX_LEVEL:
            raise ValueError(f"level is the position of a goal, 0 to {MAX_LEVEL}, not {level}")
        totals = self._expressions(self._level_penalties)
        totals += [ZERO] * (level + 1 - len(totals))
        first = self._builder.constraint_count()
        try:
            cost = penalty_of(self, constraints, weight)
            totals[level] += cost
            self._aim_at(self._expressions(self._aims), self._maximise, totals)
        except BaseException:
            self._builder.drop_constraints_from(first)
            raise
        self._penalties.append((None if name is None else str(name), whole(cost)._term))
        self._penalty_scales.append(cost._scale)

    def minimize(self, expression: Scalar, *later: Scalar) -> None:
        """Sets the objective, in place of any earlier one. Each ``later`` goal breaks ties."""
        self._set_goals((expression, *later), maximise=False)

    def maximize(self, expression: Scalar, *later: Scalar) -> None:
        """Sets the objective, in place of any earlier one. Each ``later`` goal breaks ties."""
        self._set_goals((expression, *later), maximise=True)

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
            Called with a `Result` for each solution. It may raise StopIteration to end the run.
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
        methods
            The names, of `METHODS`, that may run. ``result.stats.methods`` shows what each did.
        stop
            A ``threading.Event``, or anything with ``is_set()``. Setting it ends the run.
        stall_limit
            Stop after this many seconds without a better solution, counted from the first.

        Several goals share the limits on time, nodes and failures. ``gap_limit`` and
        ``stall_limit`` end the work on one goal, and the next is taken up.
        """
        job = RankedJob(self, options) if len(self._goals) > 1 else Job(self, Task.SOLVE, options)
        job.finish()
        return job.with_core(job.result())

    def solutions(
        self, *, over: Expressions | None = None, optimal: bool = False, **options: Unpack[Options]
    ) -> Solutions:
        """Every solution, lazily and whatever the objective. The options are those of `solve`.

        With ``over``, any variables or expressions, there is one solution for each different
        value of them. With ``optimal``, there are only those that are best in every goal.
        """
        return Solutions(self._listing(Task.ENUMERATE, options, over, optimal))

    def count(
        self, *, over: Expressions | None = None, optimal: bool = False, **options: Unpack[Options]
    ) -> Count:
        """Counts what `solutions` lists."""
        task = Task.ENUMERATE if options.get("on_solution") else Task.COUNT
        job = self._listing(task, options, over, optimal)
        job.finish()
        return Count(job.stats.solutions, job.complete, job.stats)

    def check(self, values: GivenValues, *, time_limit: float | None = None) -> Result:
        """Judges a plan, given as ``hint`` takes it. A complete one takes no search.

        The result is truthy if every hard constraint holds, and ``.broken`` lists those that do
        not. Variables that the plan leaves out are completed to break the fewest constraints, and
        then at least cost. Raises TimeoutError if the time limit comes before any completion.
        """
        return check(self, self._labels, values, time_limit)

    def repair(
        self, values: GivenValues, weight: Numbers = 1, **options: Unpack[Options]
    ) -> Result:
        """The solution that changes the least ``weight`` of a plan; the model's goals break ties.

        ``values`` are given as ``hint`` takes them. ``weight`` broadcasts to each array among
        them, or is a mapping ``{x: weights}``. The options are those of `solve`, and
        ``result.changes`` lists what moved.
        """
        job = RepairJob(self, values, weight, options)
        job.finish()
        return job.with_core(job.result())

    def alternatives(
        self, k: int, over: Expressions | None = None, distance: int = 1, **options: Unpack[Options]
    ) -> list[Result]:
        """Up to ``k`` solutions, each the best that differs from all those before it.

        It differs from each in at least ``distance`` entries of ``over``, which by default is all
        the variables. The options are those of `solve`, and their limits cover the whole call.
        """
        return alternatives(self, k, over, distance, options)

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

    def describe(self) -> Description:
        """The model after presolve: its sizes, and each structure that was found."""
        return Description(*_core.describe(self._builder, make_plan(self, Task.SOLVE, {})))

    def explain(self, *, time_limit: float | None = None) -> Conflict:
        """A minimal set of this model's constraints that has no solution.

        Raises ValueError if the model has a solution, and TimeoutError if the time limit comes
        before it is known to have none.
        """
        return explain(self, self._labels, time_limit)

    def __repr__(self) -> str:
        builder = self._builder
        text = f"{builder.variable_count()} variables, {builder.constraint_count()} constraints"
        expressions = self._expressions(zip(self._goals, self._goal_scales, strict=True))
        if goals := ", then ".join(map(str, expressions)):
            text += f", {'maximize' if self._maximise else 'minimize'} {goals}"
        return f"Model({text})"

    def __getstate__(self) -> dict[str, Any]:
        data = pickling.pack(self._builder.store())
        return pickling.stamp(
            data=data,
            names=[tuple(block[:3]) for block in self._blocks],
            labels=self._labels,
            ticks={
                k: labels.pack((*b.labels, b.values))
                for k, b in enumerate(self._blocks)
                if b.labels
            },
            aims=tuple(term for term, _ in self._aims),
            maximise=self._maximise,
            goals=self._goals,
            helpers=self._helpers,
            penalties=self._penalties,
            level_penalties=tuple(term for term, _ in self._level_penalties),
            scales={
                "aims": scales.pack(scale for _, scale in self._aims),
                "goals": scales.pack(self._goal_scales),
                "penalties": scales.pack(self._penalty_scales),
                "level_penalties": scales.pack(scale for _, scale in self._level_penalties),
            },
        )

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._builder = _core.Builder(pickling.unpack(pickling.checked(state)["data"]))
        self._blocks, self._labels = [Block(*own) for own in state["names"]], list(state["labels"])
        # Format 1 has none of the rest.
        for k, packed in state.get("ticks", {}).items():
            *axes, values = labels.unpack(packed)
            self._blocks[k] = self._blocks[k]._replace(labels=tuple(axes), values=values)
        self._penalties = list(state.get("penalties", []))
        if state["format"] >= 3:
            aims, self._maximise = state["aims"], state["maximise"]
            self._goals, levels = state["goals"], state["level_penalties"]
            self._helpers = list(state["helpers"])
        else:
            self._helpers = [own.first for own in self._blocks if own[1:3] == ((), HELPER_NAME)]
            objective = self._builder.objective()
            aim = state.get("aim", objective)
            aims, self._maximise = ((aim[0],), aim[1]) if aim else ((), False)
            self._goals = (objective[0],) if objective else ()
            levels = (state["total_penalty"],) if self._penalties else ()

        def scales_of(name: str, count: int) -> tuple[Scale | None, ...]:
            return scales.unpack(state.get("scales", {}).get(name, [None] * count))

        self._goal_scales = scales_of("goals", len(self._goals))
        self._penalty_scales = list(scales_of("penalties", len(self._penalties)))
        self._aims = tuple(zip(aims, scales_of("aims", len(aims)), strict=True))
        level_scales = scales_of("level_penalties", len(levels))
        self._level_penalties = tuple(zip(levels, level_scales, strict=True))

    def _listing(self, task: Task, options: Options, over: Any, optimal: bool) -> Job:
        if over is None and optimal is False:
            return Job(self, task, options)
        return ListingJob(self, task, options, over, optimal)

    def _name(self, name: str | None) -> str:
        return f"x{len(self._blocks)}" if name is None else str(name)

    def _array(
        self,
        terms: Terms,
        name: str | None,
        axes: labels.Labels,
        values: labels.Ticks | None = None,
    ) -> ExprArray:
        if terms.size:
            self._blocks.append(
                Block(terms.item(0)[0], terms.shape, self._name(name), axes, values)
            )
        return ExprArray(self, terms, axes)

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

    def _set_goals(self, expressions: tuple[Any, ...], *, maximise: bool) -> None:
        aims = []
        for level, expression in enumerate(expressions):
            what = f"the goal at level {level}" if len(expressions) > 1 else "the objective"
            if isinstance(expression, ExprArray) and expression.ndim:
                raise TypeError(f"{what} must be one expression, not an array: use its .sum()")
            aim = as_number(expression, what)
            shared_pool(self, aim._pool)
            aims.append(aim)
        self._aim_at(aims, maximise, self._expressions(self._level_penalties))

    def _expressions(self, amounts: Iterable[Amount]) -> list[Expr]:
        return [scaled(Expr(self, term), scale) for term, scale in amounts]

    def _aim_at(self, aims: list[Expr], maximise: bool, penalties: list[Expr]) -> None:
        """The builder's objective is the first goal."""
        parts, *rest = zip_longest(aims, penalties, fillvalue=ZERO)
        (first, penalty), scale = aligned(parts, "the objective")
        if scale is not None:
            scale = scale._replace(error=sum(own._scale.error for own in parts if own._scale))
        sign = -1 if maximise else 1
        later = [aim + sign * own for aim, own in rest]
        for goal in later:
            # Times 0 it costs nothing, but its divisors and indices must be valid in every run.
            penalty += 0 * whole(goal)
        self._builder.aim_at(first._term, maximise, penalty._term)
        objective = self._builder.objective()
        assert objective is not None
        self._goals = (objective[0], *(whole(goal)._term for goal in later))
        self._goal_scales = (scale, *(goal._scale for goal in later))
        self._aims, self._level_penalties = (
            tuple((whole(own)._term, own._scale) for own in listed) for listed in (aims, penalties)
        )
        self._maximise = maximise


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
