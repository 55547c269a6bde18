"""The solver class, and putting it in the place of CP-SAT's."""

from __future__ import annotations

import functools
import sys
import threading
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from bimodal.cpsat._callbacks import CallbackLink
from bimodal.cpsat._log import Log
from bimodal.cpsat._run import Run


def _needing_a_solution(read: Callable[..., Any]) -> Callable[..., Any]:
    """OR-Tools' own method gives arbitrary numbers when there is none."""

    @functools.wraps(read)
    def checked(solver: CpSolver, *args: Any, **named: Any) -> Any:
        if not solver._has_solution:
            status = solver.status_name()
            raise RuntimeError(f"there is no solution to read: the status is {status}")
        return read(solver, *args, **named)

    return checked


class CpSolver(cp_model.CpSolver):  # type: ignore[misc]
    """OR-Tools' ``CpSolver``, with Bimodal doing the solving.

    What it inherits, the old names too, only calls `solve` or looks at the response.
    """

    value = _needing_a_solution(cp_model.CpSolver.value)
    values = _needing_a_solution(cp_model.CpSolver.values)
    float_value = _needing_a_solution(cp_model.CpSolver.float_value)
    float_values = _needing_a_solution(cp_model.CpSolver.float_values)
    boolean_value = _needing_a_solution(cp_model.CpSolver.boolean_value)
    boolean_values = _needing_a_solution(cp_model.CpSolver.boolean_values)

    def __init__(self) -> None:
        super().__init__()
        self._bimodal_response: Any = None
        self._has_solution = False
        self._bimodal_stop = threading.Event()

    def solve(
        self,
        model: cp_model.CpModel,
        solution_callback: cp_model.CpSolverSolutionCallback | None = None,
    ) -> cp_model.CpSolverStatus:
        """Solves a ``CpModel``, and returns one of CP-SAT's statuses."""
        self._bimodal_response, self._has_solution = None, False
        self._bimodal_stop = stop = threading.Event()
        link = None if solution_callback is None else CallbackLink(solution_callback, stop.set)
        log = Log(self.parameters, self.log_callback)
        run = Run(self.parameters, log, stop, link, self.best_bound_callback)
        self._bimodal_response = run.solve(model)
        status = self._bimodal_response.status
        self._has_solution = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return status

    def stop_search(self) -> None:
        """Ends the solve that is running, from a callback or from any thread."""
        self._bimodal_stop.set()

    def status_name(self, status: cp_model.CpSolverStatus | None = None) -> str:
        """Of the last solve, by default."""
        return str((self._checked_response.status if status is None else status).name)

    @property
    def _checked_response(self) -> Any:
        if self._bimodal_response is None:
            raise RuntimeError("there is no response to read: call solve() first")
        return self._bimodal_response


def install() -> None:
    """Makes ``cp_model.CpSolver`` Bimodal's, also in modules that have imported it by name."""
    (original,) = CpSolver.__bases__
    for module in list(sys.modules.values()):
        names = getattr(module, "__dict__", {})
        if names.get("CpSolver") is original:
            names["CpSolver"] = CpSolver
