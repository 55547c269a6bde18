"""OR-Tools CP-SAT with one worker and its own search. The variant is its linearization level."""

from __future__ import annotations

import time
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.case import Case
from benchmarks.outcome import Outcome, Request
from benchmarks.peers.plain import Plain, Relation, Term, describe


class Translation:
    def __init__(self, plain: Plain) -> None:
        self.model = cp_model.CpModel()
        self.domains = plain.domains
        self.variables = {
            node: self.model.new_int_var_from_domain(cp_model.Domain.from_intervals(ranges), "")
            for node, ranges in plain.domains.items()
        }
        self.indicators: dict[tuple[Term, int], Any] = {}
        for relation in plain.relations:
            self.post(relation)
        if plain.objective:
            term, maximise = plain.objective
            (self.model.maximize if maximise else self.model.minimize)(self.term(term))

    def term(self, term: Term) -> Any:
        node, scale, offset = term
        return scale * self.variables[node] + offset if node else offset

    def literal(self, term: Term) -> Any:
        if not term[0]:
            return bool(term[2])
        return self.variables[term[0]] if term[1] > 0 else ~self.variables[term[0]]

    def equals(self, term: Term, value: int) -> Any:
        if (term, value) not in self.indicators:
            truth = self.indicators[term, value] = self.model.new_bool_var("")
            self.model.add(self.term(term) == value).only_enforce_if(truth)
            self.model.add(self.term(term) != value).only_enforce_if(~truth)
        return self.indicators[term, value]

    def post_runs(self, truths: list[Any], low: int, high: int) -> None:
        """With open ends."""
        for first in range(len(truths)):
            if first + high < len(truths):
                self.model.add_bool_or([~truth for truth in truths[first : first + high + 1]])
            for later in truths[first + 1 : first + low] if first else ():
                self.model.add_bool_or([truths[first - 1], ~truths[first], later])

    def post(self, relation: Relation) -> None:
        model, name, numbers = self.model, relation.name, relation.constants
        args, result = [self.term(arg) for arg in relation.args], self.term(relation.result)
        if name in ("is_zero", "at_most_zero"):
            total, (node, scale, offset) = sum(args), relation.result
            yes, no = (total == 0, total != 0) if name == "is_zero" else (total <= 0, total > 0)
            model.add(yes).only_enforce_if(self.literal(relation.result))
            model.add(no).only_enforce_if(self.literal((node, -scale, 1 - offset)))
        elif name in ("any", "maximum"):
            model.add_max_equality(result, args)
        elif name == "sum":
            model.add(sum(args) == result)
        elif name == "element":
            # Over the index's literals, as CP-SAT's own routing models are written.
            model.add(
                result == sum(v * self.equals(relation.args[0], k) for k, v in enumerate(numbers))
            )
        elif name == "all_different":
            model.add_all_different(args)
        elif name == "global_cardinality":
            for value, low, high in zip(numbers[::4], numbers[1::4], numbers[2::4], strict=True):
                model.add_linear_constraint(
                    sum(self.equals(arg, value) for arg in relation.args), low, high
                )
        elif name == "no_overlap":
            count = len(args) // 3
            tasks = zip(args[:count], args[count:], strict=False)
            model.add_no_overlap([model.new_fixed_size_interval_var(*task, "") for task in tasks])
        elif name == "run_lengths":
            self.post_runs([self.literal(arg) for arg in relation.args], *numbers[:2])
        elif name == "circuit":
            nodes = range(len(args))
            model.add_circuit(
                [(i, j, self.equals(relation.args[i], j)) for i in nodes for j in nodes if i != j]
            )
        else:
            raise NotImplementedError(f"{name} is not translated for CP-SAT")


def solve(case: Case, request: Request) -> Outcome:
    plain = describe(case)
    start = time.perf_counter()
    translation = Translation(plain)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False  # it would not give Python its handler back
    if request.variant:
        solver.parameters.linearization_level = int(request.variant)
    solver.parameters.max_time_in_seconds = request.time_limit
    status = solver.solve(translation.model)
    seconds = time.perf_counter() - start
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    values = [solver.value(translation.variables[node]) for node in plain.shown] if found else None
    objective = round(solver.objective_value) if found and plain.objective else None
    finished = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return Outcome(seconds, finished, solver.num_conflicts, int(found), values, objective)
