"""Bimodal as a CPMpy solver. After `register`, ``model.solve(solver="bimodal")`` works."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

try:
    from cpmpy import Model as CPMpyModel
    from cpmpy.exceptions import NotSupportedError
    from cpmpy.expressions.core import Expression
    from cpmpy.expressions.utils import flatlist
    from cpmpy.expressions.variables import NegBoolView, _NumVarImpl
    from cpmpy.solvers.solver_interface import ExitStatus, SolverInterface, SolverStatus
    from cpmpy.solvers.utils import SolverLookup
    from cpmpy.transformations.decompose_global import decompose_in_tree, decompose_objective
    from cpmpy.transformations.get_variables import get_variables
    from cpmpy.transformations.negation import push_down_negation
    from cpmpy.transformations.normalize import toplevel_list
    from cpmpy.transformations.safening import no_partial_functions, safen_objective
except ImportError as error:
    raise ImportError("bimodal.cpmpy needs CPMpy: install Bimodal's extra 'cpmpy'") from error

import bimodal as bm
from bimodal._modelling.expr import ExprOrArray, as_array
from bimodal.cpmpy._terms import NESTED, TOP_LEVEL, IndexOutside, Translator

__all__ = ["CPM_bimodal", "register"]

#: A CPMpy expression or a number, or any nesting of them.
CPMpyExpressions: TypeAlias = Expression | int | Iterable[object]
#: Expressions whose values are printed, or a function that is called.
Display: TypeAlias = CPMpyExpressions | Callable[[], object]

_EXIT_STATUS = {
    bm.Status.OPTIMAL: ExitStatus.OPTIMAL,
    bm.Status.FEASIBLE: ExitStatus.FEASIBLE,
    bm.Status.INFEASIBLE: ExitStatus.UNSATISFIABLE,
    bm.Status.UNKNOWN: ExitStatus.UNKNOWN,
}


class CPM_bimodal(SolverInterface):  # type: ignore[misc]
    """Other keyword arguments of `solve` and `solveAll` are options of `bimodal.Model.solve`."""

    supported_global_constraints = NESTED | TOP_LEVEL
    supported_reified_global_constraints = NESTED

    @staticmethod
    def supported() -> bool:
        """Always true: Bimodal is installed if this class is."""
        return True

    @classmethod
    def version(cls) -> str:
        """Bimodal's version."""
        return bm.__version__

    def __init__(self, cpm_model: CPMpyModel | None = None, subsolver: None = None) -> None:
        if subsolver is not None:
            raise ValueError(f"Bimodal has no subsolver {subsolver!r}")
        self._model = bm.Model()
        self._translator = Translator(self.solver_var, self._model.add)
        self._objective: bm.Expr | None = None
        self._hint: list[tuple[bm.Expr, int]] = []
        self._core: list[Any] | None = None
        self.objective_value_: float | None = None
        super().__init__(name="bimodal", cpm_model=cpm_model)

    @property
    def native_model(self) -> bm.Model:
        """The Bimodal model that the constraints have gone into."""
        return self._model

    def solver_var(self, cpm_var: Expression | int) -> ExprOrArray:
        """The Bimodal expression for a CPMpy variable or constant. A new variable is made once."""
        if isinstance(cpm_var, NegBoolView):
            return ~self.solver_var(cpm_var._bv)
        if not isinstance(cpm_var, _NumVarImpl):
            return self._translator.term(cpm_var)
        if cpm_var.name not in self._varmap:
            self._varmap[cpm_var.name] = self._model.int_var(cpm_var.lb, cpm_var.ub, cpm_var.name)
        return self._varmap[cpm_var.name]

    def transform(self, cpm_expr: CPMpyExpressions) -> list[Expression]:
        """The constraints, with those that Bimodal lacks decomposed."""
        constraints = push_down_negation(no_partial_functions(toplevel_list(cpm_expr)))
        decomposed: list[Expression] = decompose_in_tree(
            constraints,
            supported=self.supported_global_constraints,
            supported_reified=self.supported_reified_global_constraints,
            csemap=self._csemap,
        )
        return decomposed

    def add(self, cpm_expr: CPMpyExpressions) -> CPM_bimodal:
        """Posts constraints, and returns the solver."""
        get_variables(cpm_expr, collect=self.user_vars)
        self._post(cpm_expr)
        return self

    __add__ = add

    def objective(self, expr: Expression, minimize: bool) -> None:
        """Sets the objective, in place of any earlier one."""
        if type(expr).__name__ == "FloatSum":
            raise NotSupportedError("Bimodal takes integer objectives only")
        get_variables(expr, collect=self.user_vars)
        safe, conditions = safen_objective(expr)
        native, definitions = decompose_objective(
            safe,
            supported=self.supported_global_constraints,
            supported_reified=self.supported_reified_global_constraints,
            csemap=self._csemap,
        )
        self._post(conditions + definitions)
        self._objective = self._translator.term(native)
        (self._model.minimize if minimize else self._model.maximize)(self._objective)

    def has_objective(self) -> bool:
        """Whether an objective has been set."""
        return self._objective is not None

    def solution_hint(self, cpm_vars: CPMpyExpressions, vals: int | Iterable[object]) -> None:
        """Sets the values to try first, in place of any earlier ones."""
        pairs = zip(flatlist([cpm_vars]), flatlist([vals]), strict=True)
        self._hint = [(self.solver_var(variable), int(value)) for variable, value in pairs]

    def solve(
        self,
        time_limit: float | None = None,
        display: Display | None = None,
        assumptions: Iterable[Expression] | None = None,
        **options: object,
    ) -> bool:
        """``display`` is shown for each improving solution.

        ``assumptions`` are Boolean variables, or their negations, that hold for this call only.
        """
        assumed = _listed(assumptions)
        prepared = self._prepare(time_limit, assumed, options)
        if display is not None:
            prepared["on_solution"] = lambda found: self._show(found, display)
        result = self._model.solve(**prepared)
        self._read(result)
        self._set_status(_EXIT_STATUS[result.status], result.stats.seconds)
        self._core = None if result.core is None else [assumed[k] for k in result.core if assumed]
        return bool(result)

    def get_core(self) -> list[Expression]:
        """Assumptions of the last `solve` or `solveAll` that cannot all hold."""
        if self._core is None:
            raise ValueError("there is a core only after a solve that was unsatisfiable")
        return list(self._core)

    def solveAll(
        self,
        display: Display | None = None,
        time_limit: float | None = None,
        solution_limit: int | None = None,
        call_from_model: bool = False,
        assumptions: Iterable[Expression] | None = None,
        **options: object,
    ) -> int:
        """Counts the solutions; with an objective, the optimal ones. The solver stays usable."""
        start = time.monotonic()
        assumed = _listed(assumptions)
        if self.has_objective():
            self.solve(time_limit, None, assumed, **options)
            if self.cpm_status.exitstatus == ExitStatus.FEASIBLE:  # none is known to be optimal
                self._read(None)
                self._set_status(ExitStatus.UNKNOWN, time.monotonic() - start)
            if self.cpm_status.exitstatus != ExitStatus.OPTIMAL:
                return 0
        prepared = self._prepare(time_limit, assumed, options)
        if time_limit is not None:
            prepared["time_limit"] = max(0.0, start + time_limit - time.monotonic())
        builder = self._model._builder
        constraint_count = builder.constraint_count()
        if self.has_objective():
            self._model.add(self._objective == self.objective_value_)
        solutions = self._model.solutions(**prepared)  # it keeps the model as it is now
        if self.has_objective():
            builder.drop_constraints_from(constraint_count)

        count, last = 0, None
        for count, last in enumerate(solutions, 1):
            if display is not None:
                self._show(last, display)
            if count == solution_limit:
                break
        self._read(last)
        if solutions.complete:
            status = ExitStatus.OPTIMAL if count else ExitStatus.UNSATISFIABLE
        else:
            status = ExitStatus.FEASIBLE if count else ExitStatus.UNKNOWN
        self._set_status(status, time.monotonic() - start)
        # An enumeration does not tell which assumptions it needed.
        self._core = assumed if status == ExitStatus.UNSATISFIABLE else None
        return count

    def _post(self, cpm_expr: Any) -> None:
        try:
            self._model.add(self._translator.constraints(item) for item in self.transform(cpm_expr))
        except (ZeroDivisionError, IndexOutside):
            # CPMpy has guarded the nested functions, so this one had to be defined, and never is.
            self._model.add(False)

    def _prepare(
        self, time_limit: float | None, assumed: list[Any], options: dict[str, Any]
    ) -> dict[str, Any]:
        if time_limit is not None and time_limit <= 0:
            raise ValueError("Time limit must be positive")
        get_variables(assumed, collect=self.user_vars)
        if assumed:
            options = {**options, "assume": [self.solver_var(literal) for literal in assumed]}
        # In a fixed order, so that a run does not depend on how Python hashes names.
        self._variables = sorted(self.user_vars, key=lambda variable: variable.name)
        self._terms = as_array([self.solver_var(v) for v in self._variables], "variables")
        # The variables that decompositions made must not multiply the solutions.
        self._model._builder.distinguish_only(self._terms._terms)
        return {"time_limit": time_limit, "hint": self._hint, **options}

    def _read(self, result: bm.Result | None) -> None:
        values = result[self._terms].tolist() if result else [None] * len(self._variables)
        for variable, value in zip(self._variables, values, strict=True):
            variable._value = bool(value) if value is not None and variable.is_bool() else value
        self.objective_value_ = result.objective if result else None

    def _show(self, result: bm.Result, display: Any) -> None:
        self._read(result)
        self.print_display(display)

    def _set_status(self, status: Any, seconds: float) -> None:
        self.cpm_status = SolverStatus(self.name)
        self.cpm_status.exitstatus = status
        self.cpm_status.runtime = self.cpm_status.solve_time = seconds


def _listed(assumptions: Any) -> list[Any]:
    return [] if assumptions is None else list(flatlist(list(assumptions)))


def register() -> None:
    """Adds "bimodal" to CPMpy's solvers, after the others. Calling it again does nothing."""
    listed = SolverLookup.base_solvers
    if all(name != "bimodal" for name, _ in listed()):
        SolverLookup.base_solvers = classmethod(lambda _: [*listed(), ("bimodal", CPM_bimodal)])
