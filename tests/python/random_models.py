"""Seeded models that mix all constraints, with two independent ways to solve them.

A model is a list of trees. One walk states them to Bimodal, one evaluates them on plain integers,
and one states them to CP-SAT.
"""

import functools
import itertools
import operator
import random

from ortools.sat.python import cp_model
from support import ALGORITHMS

import bimodal as bm

ARITHMETIC = ["add", "add", "sub", "sub", "mul", "floordiv", "mod", "min", "max"]
COMPARISONS = ["eq", "ne", "ne", "lt", "le", "gt", "ge"]


def is_circuit(successors):
    node, seen = 0, set()
    while node in range(len(successors)) and node not in seen:
        seen.add(node)
        node = successors[node]
    return node == 0 and len(seen) == len(successors)


def is_within_capacity(starts, durations, demands, capacity):
    tasks = list(zip(starts, durations, demands, strict=True))
    loads = [sum(h for s, d, h in tasks if s <= time < s + d) for time in starts]
    return min(*durations, *demands, capacity) >= 0 and max(loads) <= capacity


def has_counts(terms, values, counts):
    limits = [count if isinstance(count, list) else [count, count] for count in counts]
    return all(lo <= terms.count(v) <= hi for v, (lo, hi) in zip(values, limits, strict=True))


def are_different(terms, exceptions, _algorithm):
    competing = [term for term in terms if term not in exceptions]
    return len(set(competing)) == len(competing)


SHARED = {
    name: getattr(operator, name)
    for name in [*ARITHMETIC[:-2], *COMPARISONS, "abs", "and_", "or_", "xor"]
}
ON_INTEGERS = SHARED | {
    "min": min,
    "max": max,
    "not": operator.not_,
    "implies": operator.le,
    "element": lambda entries, index: dict(enumerate(entries))[index],
    "all_different": are_different,
    "global_cardinality": has_counts,
    "inverse": lambda f, g: all(j in range(len(g)) and g[j] == i for i, j in enumerate(f)),
    "circuit": is_circuit,
    "table": lambda terms, rows: terms in rows,
    "lex_less_equal": operator.le,
    "cumulative": is_within_capacity,
}
ON_BIMODAL = {name: getattr(bm, name, None) for name in ON_INTEGERS} | SHARED
ON_BIMODAL |= {
    "min": bm.minimum,
    "max": bm.maximum,
    "not": operator.invert,
    "implies": lambda a, b: a.implies(b),
    "all_different": lambda t, e, a: bm.all_different(t, except_values=e, algorithm=a),
}


def walk(tree, meanings, variables):
    if isinstance(tree, list):
        return [walk(item, meanings, variables) for item in tree]
    if not isinstance(tree, tuple):
        return tree
    if tree[0] == "var":
        return variables[tree[1]]
    return meanings[tree[0]](*walk(list(tree[1:]), meanings, variables))


class RandomModel:
    def __init__(self, seed, count=None, width=4):
        self.random = draw = random.Random(seed)
        self.domains = [
            sorted(
                draw.sample(range(-2, width + 1), draw.randint(2, width))
                if draw.random() < 0.6
                else range(width)
            )
            for _ in range(count or draw.randint(3, 5))
        ]
        self.constraints = [
            self.constraint() for _ in range(draw.randint(1, len(self.domains) - 1))
        ]
        self.objective = ("add", self.number(2), ("mul", self.variable(), draw.randint(-5, 5)))

    def variable(self):
        return ("var", self.random.randrange(len(self.domains)))

    def number(self, depth):
        """Always has a variable in it, and never a divisor that is 0 whatever the variables are."""
        draw = self.random
        kind = draw.random() if depth else 0
        if kind < 0.35:
            return self.variable()
        if kind < 0.45:
            return ("abs", self.number(depth - 1))
        if kind < 0.55:
            return ("element", [self.term(depth - 1) for _ in range(4)], self.variable())
        if kind < 0.62:
            return self.truth(depth - 1)
        name = draw.choice(ARITHMETIC)
        divisor = draw.choice([self.variable(), draw.choice([-3, 2, 3])])
        return (
            name,
            self.number(depth - 1),
            divisor if name in ("floordiv", "mod") else self.term(depth - 1),
        )

    def term(self, depth):
        return self.number(depth) if self.random.random() < 0.7 else self.random.randint(-2, 3)

    def terms(self, count):
        if count > len(self.domains) or self.random.random() < 0.4:
            return [self.term(1) for _ in range(count)]
        return [("var", k) for k in self.random.sample(range(len(self.domains)), count)]

    def truth(self, depth):
        draw = self.random
        kind = draw.random() if depth else 0
        if kind < 0.6:
            return (draw.choice(COMPARISONS), self.number(depth), self.term(depth))
        if kind < 0.7:
            return ("not", self.truth(depth - 1))
        return (
            draw.choice(["and_", "or_", "xor", "implies"]),
            self.truth(depth - 1),
            self.truth(depth - 1),
        )

    def constraint(self):
        draw = self.random
        size = draw.randint(2, 4)

        def small(count):
            return [draw.choice([0, 1, 1, 2, self.variable()]) for _ in range(count)]

        def counts():
            return [draw.choice([0, 1, [0, 1], [1, 3], self.variable()]) for _ in range(2)]

        def rows():
            return [[draw.randint(-1, 3) for _ in range(size)] for _ in range(4**size // 2)]

        makers = [
            lambda: (
                "all_different",
                self.terms(size),
                [0] * draw.randint(0, 1),
                draw.choice(ALGORITHMS),
            ),
            lambda: ("global_cardinality", self.terms(size), [draw.randint(0, 2), 1], counts()),
            lambda: ("inverse", self.terms(2), self.terms(2)),
            lambda: ("circuit", self.terms(size)),
            lambda: ("table", self.terms(size), rows()),
            lambda: ("lex_less_equal", self.terms(size), self.terms(size)),
            lambda: (
                "cumulative",
                self.terms(size),
                small(size),
                small(size),
                draw.choice([2, self.variable()]),
            ),
        ]
        return draw.choice(makers)() if draw.random() < 0.5 else self.truth(2)

    def build(self, *, optimise=False):
        model = bm.Model()
        variables = [model.int_var(values=values) for values in self.domains]
        model.add(walk(self.constraints, ON_BIMODAL, variables))
        if optimise:
            model.minimize(walk(self.objective, ON_BIMODAL, variables))
        return model, variables

    def holds(self, values, constraints=None):
        try:
            return all(
                walk(self.constraints if constraints is None else constraints, ON_INTEGERS, values)
            )
        except (ZeroDivisionError, KeyError):
            return False

    def brute_force(self):
        return [values for values in itertools.product(*self.domains) if self.holds(values)]

    def cp_sat_optimum(self):
        peer = CpSat()
        variables = [peer.variable(values) for values in self.domains]
        meanings = {name: functools.partial(peer.tabulate, name) for name in ON_INTEGERS}
        for truth in walk(self.constraints, meanings, variables):
            peer.model.add(truth == 1)
        peer.model.minimize(walk(self.objective, meanings, variables))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        status = solver.solve(peer.model)
        assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return round(solver.objective_value) if status == cp_model.OPTIMAL else None


class CpSat:
    """States each operation as the table of its meaning on integers."""

    def __init__(self):
        self.model = cp_model.CpModel()
        self.values = {}

    def variable(self, values):
        variable = self.model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")
        self.values[variable.index] = values
        return variable

    def tabulate(self, name, *arguments):
        inputs = {}

        def as_tree(item):
            if isinstance(item, list):
                return [as_tree(entry) for entry in item]
            if not isinstance(item, cp_model.IntVar):
                return item
            inputs[item.index] = item
            return ("var", list(inputs).index(item.index))

        tree = (name, *as_tree(list(arguments)))
        rows = []
        for values in itertools.product(*(self.values[index] for index in inputs)):
            try:
                rows.append([*values, int(walk(tree, ON_INTEGERS, values))])
            except (ZeroDivisionError, KeyError):
                continue
        result = self.variable(sorted({row[-1] for row in rows}) or [0])
        self.model.add_allowed_assignments([*inputs.values(), result], rows)
        return result
