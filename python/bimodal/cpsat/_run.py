"""One solve, from a CP-SAT model to a CP-SAT response."""

from __future__ import annotations

import math
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model, cp_model_helper

import bimodal as bm
from bimodal.cpsat import _parameters
from bimodal.cpsat._callbacks import CallbackLink
from bimodal.cpsat._convert import Conversion, InvalidModel
from bimodal.cpsat._log import Log

_Status = cp_model_helper.CpSolverStatus


class _Ended(Exception):
    """Leaves the search early."""


class Run:
    """`update` and `close` make it the search's progress display, which is how it hears of bounds
    and gets a chance to stop between solutions."""

    def __init__(
        self,
        parameters: Any,
        log: Log,
        stop: threading.Event,
        link: CallbackLink | None,
        on_bound: Callable[[float], object] | None,
    ) -> None:
        self._start = time.monotonic()
        self._parameters, self._log, self._stop = parameters, log, stop
        self._link, self._on_bound = link, on_bound
        self._stats = bm.Stats()
        self._found: deque[bm.Result] = deque(maxlen=max(1, parameters.solution_pool_size))
        self._value = 0.0  # of the last solution
        self._own_bound: int | None = None

    def solve(self, model: Any) -> Any:
        parameters, log = self._parameters, self._log
        log.write(f"Bimodal {bm.__version__}, in place of CP-SAT")
        log.write(f"Parameters: {' '.join(str(parameters).split())}")
        try:
            _parameters.check(parameters)
            self._conversion = Conversion(
                model, parameters.mip_wanted_precision, parameters.enumerate_all_solutions
            )
        except InvalidModel as error:
            log.write(f"The model is invalid: {error}")
            response = cp_model_helper.CpSolverResponse()
            response.status, response.solution_info = _Status.MODEL_INVALID, str(error)
        else:
            response = self._solve_converted(model)
        log.write(f"{response.status.name} after {self._elapsed():.2f} s: {self._standing()}")
        response.solve_log = "".join(log.kept)
        return response

    def update(self, stats: bm.Stats, best: int | None, bound: int | None) -> None:
        self._stats = stats
        if self._raise_bound(bound):
            self._log.write(f"{self._elapsed():8.2f} s  {self._standing()}")
        if self._stop.is_set() or self._is_within_gap():
            raise _Ended

    def close(self, stats: bm.Stats, best: int | None, bound: int | None) -> None:
        self._stats = stats

    def _solve_converted(self, model: Any) -> Any:
        parameters, conversion = self._parameters, self._conversion
        self._log.write(f"{self._elapsed():8.2f} s  {conversion.model}")
        if parameters.fix_variables_to_their_hinted_value:
            conversion.model.add(conversion.hinted == conversion.hints)
        elif parameters.debug_crash_on_bad_hint and conversion.hinted.size:
            self._check_hint()
        enumerating = parameters.enumerate_all_solutions and conversion.objective is None
        is_complete, core = self._search(enumerating=enumerating)
        if not self._found:
            response = self._response(_Status.INFEASIBLE if is_complete else _Status.UNKNOWN)
            numbers = conversion.assumption_numbers[core].tolist()
            response.sufficient_assumptions_for_infeasibility.extend(numbers)
            return response
        # CP-SAT also calls it optimal if one solution was all that was asked for.
        wants_one = conversion.objective is None and not enumerating
        is_done = is_complete or wants_one or self._is_within_gap()
        response = self._response(_Status.OPTIMAL if is_done else _Status.FEASIBLE)
        if parameters.fill_additional_solutions_in_response:
            for result in reversed(self._found):
                values = result[conversion.variables].tolist()
                response.additional_solutions.add().values.extend(values)
        if parameters.fill_tightened_domains_in_response:
            self._add_domains(response, model)
        return response

    def _search(self, *, enumerating: bool) -> tuple[bool, list[int]]:
        """Whether it went to its end, and the places of the assumptions in a core."""
        model, progress = self._conversion.model, self
        options = _parameters.options_of(
            self._parameters, self._conversion, enumerating=enumerating
        )
        options["time_limit"], options["on_solution"] = self._time_left(), self._take
        options["progress"] = progress  # type: ignore[typeddict-item]
        try:
            if enumerating:
                count = model.count(**options)
                if count or not count.complete or "assume" not in options:
                    return count.complete, []
                # Only a solve gives a core; if its time runs out, all the assumptions are one.
                options["time_limit"] = self._time_left()
                core = model.solve(**options).core
                return True, [*range(self._conversion.assumptions.size)] if core is None else core
            result = model.solve(**options)
        except _Ended:
            return False, []
        except KeyboardInterrupt:
            if not self._parameters.catch_sigint_signal:
                raise
            return False, []
        self._stats = result.stats
        self._raise_bound(result.bound)
        return result.status in (bm.Status.OPTIMAL, bm.Status.INFEASIBLE), result.core or []

    def _take(self, result: bm.Result) -> None:
        self._found.append(result)
        self._stats = result.stats
        if (objective := self._conversion.objective) is not None:
            self._value = objective.value(result)
            self._raise_bound(result.bound)
            self._log.write(f"{self._elapsed():8.2f} s  {self._standing()}")
        if self._link is not None:
            self._link.report(self._response(_Status.FEASIBLE))
        if self._parameters.stop_after_first_solution or self._stop.is_set():
            raise _Ended

    def _raise_bound(self, own_bound: float | None) -> bool:
        """Whether it is news."""
        objective, known = self._conversion.objective, self._own_bound
        if objective is None or own_bound is None:
            return False
        if known is not None and (own_bound >= known if objective.maximise else own_bound <= known):
            return False
        self._own_bound = int(own_bound)  # a converted model has no decimals
        if self._on_bound is not None:
            self._on_bound(self._bound())
        return True

    def _bound(self) -> float:
        if (objective := self._conversion.objective) is None:
            return 0.0
        if self._is_proved_best() and not objective.error:
            return self._value  # to the last bit, in whatever order the floats were added
        return objective.bound(self._own_bound)

    def _is_proved_best(self) -> bool:
        return bool(self._found) and self._found[-1].objective == self._own_bound

    def _is_within_gap(self) -> bool:
        if self._conversion.objective is None or not self._found:
            return False
        absolute, relative = (
            self._parameters.absolute_gap_limit,
            self._parameters.relative_gap_limit,
        )
        allowed = max(absolute, relative * max(1.0, abs(self._value)))
        return self._is_proved_best() or bool(abs(self._value - self._bound()) <= allowed)

    def _response(self, status: Any) -> Any:
        response, stats = cp_model_helper.CpSolverResponse(), self._stats
        response.status = status
        if self._found:
            response.solution.extend(self._found[-1][self._conversion.variables].tolist())
            response.objective_value, response.solution_info = self._value, "bimodal"
        if status != _Status.INFEASIBLE:
            response.best_objective_bound = self._bound()
        response.num_booleans = self._conversion.boolean_count
        response.num_integers = self._conversion.variables.size - response.num_booleans
        response.num_branches, response.num_conflicts = stats.nodes, stats.failures
        response.num_restarts = stats.restarts
        response.num_integer_propagations = stats.propagations
        response.wall_time = response.user_time = response.deterministic_time = self._elapsed()
        return response

    def _check_hint(self) -> None:
        conversion = self._conversion
        hinted = conversion.hinted == conversion.hints
        found = conversion.model.solutions(assume=hinted, time_limit=self._time_left())
        if next(found, None) is None and found.complete:
            raise ValueError("no solution agrees with the hint, and debug_crash_on_bad_hint is set")

    def _add_domains(self, response: Any, model: Any) -> None:
        """As stated, within the bounds that propagation leaves."""
        tightened = self._conversion.model.propagate()[self._conversion.variables]
        for stated, left in zip(model.proto.variables, tightened, strict=True):
            domain = cp_model.Domain.from_flat_intervals(list(stated.domain))
            domain = domain.intersection_with(cp_model.Domain(left.min, left.max))
            response.tightened_variables.add().domain.extend(domain.flattened_intervals())

    def _standing(self) -> str:
        text = f"solutions {self._stats.solutions:,}  failures {self._stats.failures:,}"
        if self._own_bound is None:
            return text
        best = f"{self._value:.12g}" if self._found else "none"
        return f"best {best}  bound {self._bound():.12g}  {text}"

    def _elapsed(self) -> float:
        return time.monotonic() - self._start

    def _time_left(self) -> float | None:
        limit = _parameters.seconds(self._parameters)
        return None if math.isinf(limit) else max(0.0, limit - self._elapsed())
