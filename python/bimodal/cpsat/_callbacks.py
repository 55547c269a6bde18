"""Lets an OR-Tools solution callback read our solutions."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model_helper

_Reader = cp_model_helper.ResponseHelper

#: The callback's methods that only give a field of the response.
_FIELDS = {
    "BestObjectiveBound": "best_objective_bound",
    "DeterministicTime": "deterministic_time",
    "NumBinaryPropagations": "num_binary_propagations",
    "NumBooleans": "num_booleans",
    "NumBranches": "num_branches",
    "NumConflicts": "num_conflicts",
    "NumIntegerPropagations": "num_integer_propagations",
    "ObjectiveValue": "objective_value",
    "UserTime": "user_time",
    "WallTime": "wall_time",
}


class CallbackLink:
    """The callback's native methods see only CP-SAT's own search, and every other method of it goes
    through them. So attributes of the object hide them, and stay for questions after the solve."""

    def __init__(self, callback: Any, stop: Callable[[], None]) -> None:
        if not isinstance(callback, cp_model_helper.SolutionCallback):
            kind = type(callback).__name__
            raise TypeError(f"the callback must be a CpSolverSolutionCallback, not {kind}")
        self._callback = callback
        self._response = cp_model_helper.CpSolverResponse()
        self._has_response = False
        methods: dict[str, Callable[..., Any]] = {
            "HasResponse": lambda: self._has_response,
            "Response": lambda: self._response,
            "StopSearch": stop,
            "Value": lambda terms: _Reader.value(self._response, terms),
            "FloatValue": lambda terms: _Reader.float_value(self._response, terms),
            "BooleanValue": lambda literal: _Reader.boolean_value(self._response, literal),
            "SolutionIntegerValue": self._integer,
            "SolutionBooleanValue": lambda k: bool(self._integer(k)) == (k >= 0),
        }
        for method, field in _FIELDS.items():
            methods[method] = lambda field=field: getattr(self._response, field)
        # Only CP-SAT calls this one, if the callback is later given to it.
        methods["OnSolutionCallback"] = self._hand_back
        self._hidden = list(methods)
        vars(callback).update(methods)

    def report(self, response: Any) -> None:
        self._response, self._has_response = response, True
        type(self._callback).OnSolutionCallback(self._callback)

    def _integer(self, reference: int) -> int:
        solution = self._response.solution
        return int(solution[reference] if reference >= 0 else -solution[~reference])

    def _hand_back(self) -> None:
        for name in self._hidden:
            del vars(self._callback)[name]
        self._callback.OnSolutionCallback()
