"""Small random CP-SAT models that keep to the edges: empty lists, zero sizes, negative numbers."""

import random

from ortools.sat.python import cp_model


class RandomModel:
    """Each public method adds one constraint of the kind that it is named for."""

    def __init__(self, seed, model=None):
        self.rng = random.Random(seed)
        self.model = cp_model.CpModel() if model is None else model
        self.truths = [self.model.new_bool_var("") for _ in range(3)]
        self.numbers = [self._variable(-3, 4) for _ in range(3)]

    def add(self, kind):
        constraint = getattr(self, kind)()
        if constraint is not None and self.rng.random() < 0.4:
            constraint.only_enforce_if(self._some(self._literal, 1, 2))

    def bool_or(self):
        return self.model.add_bool_or(self._some(self._literal))

    def bool_and(self):
        return self.model.add_bool_and(self._some(self._literal))

    def bool_xor(self):
        return self.model.add_bool_xor(self._some(self._literal, 0, 5))

    def at_most_one(self):
        return self.model.add_at_most_one(self._some(self._literal))

    def exactly_one(self):
        return self.model.add_exactly_one(self._some(self._literal))

    def linear(self):
        total, limit = self._sum() + self.numbers[0], self.rng.randint(-4, 4)
        if self.rng.random() < 0.3:
            domain = cp_model.Domain.from_values(self.rng.sample(range(-5, 6), limit + 4))
            domain = domain.complement() if self.rng.random() < 0.3 else domain
            return self.model.add_linear_expression_in_domain(total, domain)
        relations = [total == limit, total != limit, total <= limit, total > limit]
        return self.model.add(self.rng.choice(relations))

    def lin_max(self):
        add = self.rng.choice([self.model.add_max_equality, self.model.add_min_equality])
        return add(self._sum(), self._some(self._sum, 1))

    def int_prod(self):
        return self.model.add_multiplication_equality(self._affine(), self._some(self._affine))

    def int_div(self):
        values = self.rng.sample([-3, -2, -1, 1, 2, 3], self.rng.randint(1, 3))
        divisor = self.rng.choice([self._listed(values), self._listed(values), self._affine()])
        return self.model.add_division_equality(self._affine(), self._affine(), divisor)

    def int_mod(self):
        return self.model.add_modulo_equality(self._affine(), self._affine(), self._variable(1, 4))

    def all_diff(self):
        return self.model.add_all_different(self._some(self._affine, 0, 4))

    def element(self):
        if self.rng.random() < 0.2:
            older = self.model.add_bool_or([])
            element = self.model.proto.constraints[older.index].element
            element.index, element.target, *entries = self._some(self._index, 3, 5)
            element.vars.extend(entries)
            return older
        index = self._affine(constant=False)
        return self.model.add_element(index, self._some(self._affine, 1, 4), self._affine())

    def inverse(self):
        size = self.rng.randint(1, 3)
        f = [self._variable(-1, size) for _ in range(size)]
        return self.model.add_inverse(f, self.rng.choices(self.numbers + f, k=size))

    def table(self):
        terms = self._some(self._affine, 1, 3)
        rows = self._some(lambda: [self.rng.randint(-2, 2) for _ in terms], 0, 12)
        adders = [self.model.add_allowed_assignments, self.model.add_forbidden_assignments]
        return self.rng.choice(adders)(terms, rows)

    def automaton(self):
        rng = self.rng
        steps = [(s, v, rng.randrange(3)) for s in range(3) for v in range(-2, 3)]
        word, accepting = self._some(self._affine, 1, 3), rng.sample(range(4), 2)
        return self.model.add_automaton(word, rng.randrange(4), accepting, rng.sample(steps, 11))

    def circuit(self):
        nodes = self.rng.sample(range(7), self.rng.randint(1, 4))
        return self.model.add_circuit(self._arcs(nodes, may_loop=nodes))

    def routes(self):
        nodes = list(range(self.rng.randint(2, 4)))
        return self.model.add_multiple_circuit(self._arcs(nodes, may_loop=nodes[1:]))

    def reservoir(self):
        times = self._some(self._affine, 0, 4)
        changes = [self.rng.randint(-3, 3) for _ in times]
        low, high = self.rng.randint(-3, 0), self.rng.randint(0, 3)
        if not times or self.rng.random() < 0.5:
            return self.model.add_reservoir_constraint(times, changes, low, high)
        active = self.rng.choices(self.truths, k=len(times))  # CP-SAT can abort on negated ones
        return self.model.add_reservoir_constraint_with_active(times, changes, active, low, high)

    def interval(self):
        self._interval()

    def no_overlap(self):
        return self.model.add_no_overlap(self._some(self._interval))

    def no_overlap_2d(self):
        across = self._some(self._interval)
        return self.model.add_no_overlap_2d(across, [self._interval() for _ in across])

    def cumulative(self):
        tasks = self._some(self._interval, 0, 4)
        demands = [self.rng.choice([0, 1, 2, 3, 2 * self.truths[0]]) for _ in tasks]
        return self.model.add_cumulative(tasks, demands, self._affine() + 2)

    def _some(self, make, fewest=0, most=3):
        return [make() for _ in range(self.rng.randint(fewest, most))]

    def _listed(self, values):
        return self.model.new_int_var_from_domain(cp_model.Domain.from_values(values), "")

    def _variable(self, low, high):
        values = range(low, high + 1)
        return self._listed(self.rng.sample(values, min(len(values), self.rng.randint(1, 5))))

    def _index(self):
        return self.rng.choice(self.numbers).index

    def _literal(self):
        truth = self.rng.choice(self.truths)
        return self.rng.choices([truth, ~truth, True, False], [5, 5, 1, 1])[0]

    def _affine(self, constant=True):
        rng = self.rng
        if constant and rng.random() < 0.2:
            return rng.randint(-2, 2)
        variable = rng.choice([*self.numbers, *self.numbers, self.truths[0], ~self.truths[1]])
        return rng.choice([1, 1, 1, -1, 2]) * variable + rng.choice([0, 0, 1, -1])

    def _sum(self):
        return sum(self._some(self._affine))

    def _interval(self):
        rng, start = self.rng, self._affine()
        present = rng.choice([True, self._literal()])
        if rng.random() < 0.6:
            size = rng.randint(0, 3)
            return self.model.new_optional_fixed_size_interval_var(start, size, present, "")
        size = rng.choice([self._variable(-1, 2), self._affine(constant=False)])
        end = self.model.new_int_var(-1, 2, "") if rng.random() < 0.7 else self._affine()
        return self.model.new_optional_interval_var(start, size, end, present, "")

    def _arcs(self, nodes, may_loop):
        rng = self.rng
        pairs = [(a, b) for a in nodes for b in nodes if a != b and rng.random() < 0.75]
        pairs += rng.sample(pairs, min(len(pairs), rng.choice([0, 0, 1])))
        pairs += [(a, a) for a in may_loop if rng.random() < 0.4]
        pairs = (pairs or [(nodes[-1], nodes[-1])])[-10:]
        return [
            (a, b, self._literal() if rng.random() < 0.25 else self.model.new_bool_var(""))
            for a, b in pairs
        ]


KINDS = [name for name in vars(RandomModel) if name != "add" and not name.startswith("_")]
