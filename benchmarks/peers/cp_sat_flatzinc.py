"""CP-SAT on FlatZinc made with cp_sat.msc, as OR-Tools' Python package has no reader.

Usage: ``python -m benchmarks.peers.cp_sat_flatzinc SETTING SECONDS FILE``. The limit is for the
search alone, so that this slow reader costs CP-SAT nothing. It prints the objective and the status.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.peers.cp_sat import CLOSED, FOUND, search
from benchmarks.peers.flat_items import items

Domain = cp_model.Domain
#: The values of the left side less the right, for which each comparison holds.
COMPARISONS = {
    "eq": Domain(0, 0),
    "ne": Domain(0, 0).complement(),
    "le": Domain(cp_model.INT_MIN, 0),
    "lt": Domain(cp_model.INT_MIN, -1),
}
SYNONYMS = {"bool2int": "int_eq", "bool_not": "int_ne", "bool_xor": "int_ne"}


class Reader:
    def __init__(self, lines: Iterable[str]) -> None:
        self.model = cp_model.CpModel()
        self.named: dict[str, Any] = {}
        self.objective: str | None = None
        for kind, name, content in items(lines):
            if kind == "variable":
                self.named[name] = self.model.new_int_var_from_domain(self.resolve(content), "")
            elif kind == "value":
                self.named[name] = self.resolve(content)
            elif kind == "constraint":
                self.post(SYNONYMS.get(name, name), self.resolve(content))
            else:
                self.objective = name
                (self.model.maximize if content else self.model.minimize)(self.named[name])

    def resolve(self, content: Any) -> Any:
        if isinstance(content, list):
            return [self.resolve(part) for part in content]
        if isinstance(content, dict):
            return Domain.from_intervals(content["ranges"])
        return self.named[content] if isinstance(content, str) else int(content)

    def variable(self, term: Any) -> Any:
        return self.model.new_constant(term) if isinstance(term, int) else term

    def within(self, term: Any, domain: Any, truth: Any = None) -> None:
        holds = self.model.add_linear_expression_in_domain(self.variable(term), domain)
        if truth is not None:
            holds.only_enforce_if(self.variable(truth))
            fails = self.model.add_linear_expression_in_domain(
                self.variable(term), domain.complement()
            )
            fails.only_enforce_if(~self.variable(truth))

    def clause(self, positive: list[Any], negative: list[Any], truth: Any = 1) -> None:
        literals = [*map(self.variable, positive), *(~self.variable(term) for term in negative)]
        truth = self.variable(truth)
        self.model.add_bool_or(literals).only_enforce_if(truth)
        self.model.add_bool_and([~literal for literal in literals]).only_enforce_if(~truth)

    def intervals(self, starts: list[Any], sizes: list[Any]) -> list[Any]:
        def interval(start: Any, size: Any) -> Any:
            if isinstance(size, int):
                return self.model.new_fixed_size_interval_var(start, size, "")
            low, high = (
                extreme(self.variable(start).proto.domain) + extreme(size.proto.domain)
                for extreme in (min, max)
            )
            return self.model.new_interval_var(
                start, size, self.model.new_int_var(low, high, ""), ""
            )

        return list(map(interval, starts, sizes))

    def circuit(self, successors: list[Any], first: int, may_skip: int) -> None:
        arcs = []
        for tail, successor in enumerate(successors):
            for head in range(len(successors)):
                if may_skip or head != tail:
                    arcs.append((tail, head, self.model.new_bool_var("")))
                    self.within(successor, Domain(head + first, head + first), arcs[-1][2])
        self.model.add_circuit(arcs)

    def shifted(self, terms: list[Any], first: int, count: int) -> list[Any]:
        places = [self.model.new_int_var(0, count - 1, "") for _ in terms]
        for place, term in zip(places, terms, strict=True):
            self.model.add(place == term - first)
        return places

    def post(self, name: str, args: list[Any]) -> None:
        model = self.model
        match name.removesuffix("_reif").split("_"), args:
            case ["int" | "bool", "lin", relation], [weights, terms, total, *truth]:
                total = cp_model.LinearExpr.weighted_sum(terms, weights) - total
                self.within(total, COMPARISONS[relation], *truth)
            case ["int" | "bool", relation], [a, b, *truth] if relation in COMPARISONS:
                self.within(a - b, COMPARISONS[relation], *truth)
            case ["set", "in"], _:
                self.within(*args)
            case ["bool", "clause"], _:
                self.clause(*args)
            case (["array", "bool", "or"], [terms, truth]) | (["bool", "or"], [*terms, truth]):
                self.clause(terms, [], truth)
            case (["array", "bool", "and"], [terms, truth]) | (["bool", "and"], [*terms, truth]):
                self.clause([], terms, ~self.variable(truth))
            case ["array", "bool", "xor"], [terms]:
                model.add_bool_xor(list(map(self.variable, terms)))
            case ["array", *_, "element"], [index, entries, result]:
                model.add_element(self.shifted([index], 1, len(entries))[0], entries, result)
            case (["array", "int", "maximum"], [most, terms]) | (["int", "max"], [*terms, most]):
                model.add_max_equality(most, terms)
            case (["array", "int", "minimum"], [least, terms]) | (["int", "min"], [*terms, least]):
                model.add_min_equality(least, terms)
            case ["int", "plus"], [a, b, result]:
                model.add(a + b == result)
            case ["int", "abs"], [a, result]:
                model.add_abs_equality(result, a)
            case ["int", "times"], [a, b, result]:
                model.add_multiplication_equality(result, [a, b])
            case ["int", "pow", *_], [a, int(power), result]:
                model.add_multiplication_equality(result, [a] * power)
            case ["int", "div"], [a, b, result]:
                model.add_division_equality(result, a, b)
            case ["int", "mod"], [a, b, result]:
                model.add_modulo_equality(result, a, b)
            case _:
                self.post_global(name, args)

    def post_global(self, name: str, args: list[Any]) -> None:
        model = self.model
        match name, args:
            case "sat_all_different", [terms]:
                model.add_all_different(terms)
            case "sat_circuit", _:
                self.circuit(*args)
            case "sat_inverse", [xs, first_x, ys, first_y]:
                model.add_inverse(
                    self.shifted(xs, first_y, len(ys)), self.shifted(ys, first_x, len(xs))
                )
            case "sat_table", [terms, entries]:
                rows = [entries[at : at + len(terms)] for at in range(0, len(entries), len(terms))]
                model.add_allowed_assignments(terms, rows)
            case "sat_automaton", [word, symbols, targets, start, accepting]:
                moves = [
                    (k // symbols + 1, k % symbols + 1, to) for k, to in enumerate(targets) if to
                ]
                final = [
                    state
                    for state in range(1, len(targets) // symbols + 1)
                    if accepting.contains(state)
                ]
                model.add_automaton(word, start, final, moves)
            case "sat_no_overlap", _:
                model.add_no_overlap(self.intervals(*args))
            case "sat_no_overlap_2d", _:
                model.add_no_overlap_2d(self.intervals(*args[:2]), self.intervals(*args[2:]))
            case "sat_cumulative", [starts, sizes, demands, capacity]:
                model.add_cumulative(self.intervals(starts, sizes), demands, capacity)
            case _:
                raise NotImplementedError(f"{name} is not translated for CP-SAT")


def main(setting: str, seconds: str, file: str) -> None:
    with Path(file).open() as lines:
        reader = Reader(lines)
    solver, status = search(reader.model, setting, float(seconds))
    if status not in FOUND:
        print("=====UNSATISFIABLE=====" if status in CLOSED else "=====UNKNOWN=====")
        return
    if reader.objective:
        print(f"{reader.objective} = {solver.value(reader.named[reader.objective])};")
    print("----------\n==========" if status in CLOSED else "----------")


if __name__ == "__main__":
    main(*sys.argv[1:])
