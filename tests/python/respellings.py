"""Small problems in seeded random spellings, each with its solutions by brute force."""

import functools
import itertools
import operator
import random

import numpy as np

import bimodal as bm


class Speller:
    """States counts of Booleans and implications in one of many ways, and in any order."""

    def __init__(self, seed):
        self.draw = random.Random(seed)
        self.numbers = np.random.default_rng(seed)
        self.model = bm.Model()
        self._constraints = []

    def booleans(self, allowed):
        """An object array with a Boolean where it is allowed, and None elsewhere."""
        cells = [tuple(cell) for cell in np.argwhere(allowed).tolist()]
        order = self.draw.choice(["rows", "columns", "any"])
        if order == "columns":
            cells.sort(key=lambda cell: cell[::-1])
        if order == "any":
            self.draw.shuffle(cells)
        share_negated = self.draw.choice([0, 0, 0.5, 1])
        array = np.full(allowed.shape, None, object)
        for cell in cells:
            boolean = self.model.bool_var()
            array[cell] = ~boolean if self.draw.random() < share_negated else boolean
        return array

    def add(self, *constraints):
        self._constraints += constraints

    def count(self, booleans, low, high):
        own = [boolean for boolean in booleans if boolean is not None]
        self.draw.shuffle(own)
        if low == high and self.draw.random() < 0.5:
            scale = self.draw.choice([1, -1, 3])
            self.add(sum(scale * boolean for boolean in own) == scale * low)
            return
        if low > 0:
            self._at_most([~boolean for boolean in own], len(own) - low)
        self._at_most(own, high)

    def _at_most(self, own, most):
        way = self.draw.choice(["sum", "scaled", "opposites", "logic"])
        if most >= len(own):
            return
        if way == "logic" and most == len(own) - 1 and own:
            self.add(~functools.reduce(operator.and_, own))
        elif way == "logic" and most == 1:
            self.add(*(a.implies(~b) for a, b in itertools.combinations(own, 2)))
        elif way == "opposites":
            self.add(sum(~boolean for boolean in own) >= len(own) - most)
        else:
            scale = 1 if way == "sum" else 4
            self.add(sum(scale * boolean for boolean in own) < scale * most + scale)

    def implies(self, boolean, lesser, greater, big):
        if self.draw.random() < 0.5:
            self.add(boolean.implies(lesser <= greater))
        else:
            scale = self.draw.choice([1, 2])
            self.add(scale * lesser <= scale * (greater + big * (1 - boolean)))

    def cost(self, array, prices):
        return sum(
            int(prices[cell]) * own for cell, own in np.ndenumerate(array) if own is not None
        )

    def finish(self):
        self.draw.shuffle(self._constraints)
        self.model.add(self._constraints)
        return self.model


def assignment(speller, n, missing=0.2, side=True):
    """Returns the cost of each solution, lazily."""
    width = n + speller.draw.choice([0, 0, 1])
    allowed = speller.numbers.random((n, width)) >= missing
    allowed[np.arange(n), np.arange(n)] = True
    prices, hours = speller.numbers.integers(-5, 30, (2, n, width))
    x = speller.booleans(allowed)
    for row in x:
        speller.count(row, 1, 1)
    for column in x.T:
        speller.count(column, int(width == n and speller.draw.random() < 0.5), 1)
    budget = 14 * n if side and speller.draw.random() < 0.5 else 30 * n
    speller.add(speller.cost(x, hours) <= budget)
    speller.model.minimize(speller.cost(x, prices))
    rows = np.arange(n)
    return (
        prices[rows, own].sum()
        for own in map(list, itertools.permutations(range(width), n))
        if allowed[rows, own].all() and hours[rows, own].sum() <= budget
    )


def transport(speller, n, bins=3):
    least = speller.draw.choice([0, 1])  # whether an item must go anywhere
    prices = speller.numbers.integers(-9, 20, (n, bins + 1))
    prices[:, bins] = 0
    low, high = n // bins - 1, n // bins + 1
    x = speller.booleans(np.ones((n, bins), bool))
    for row in x:
        speller.count(row, least, 1)
    for column in x.T:
        speller.count(column, low, high)
    speller.model.minimize(speller.cost(x, prices))
    return (
        prices[np.arange(n), own].sum()
        for own in itertools.product(range(bins + 1 - least), repeat=n)
        if all(low <= own.count(k) <= high for k in range(bins))
    )


def queens(speller, n):
    x, i = speller.booleans(np.ones((n, n), bool)), np.arange(n)
    for line in x:
        speller.count(line, 1, 1)
    for line in x.T:
        speller.count(line, speller.draw.choice([0, 1]), 1)
    for lines in (i[:, None] + i, i[:, None] - i + n - 1):
        for k in range(2 * n - 1):
            speller.count(x[lines == k], 0, 1)
    return (
        None
        for own in itertools.permutations(i)
        if len(set(own + i)) == n and len(set(own - i)) == n
    )


def latin(speller, n):
    x = speller.booleans(np.ones((n, n, n), bool))
    for axis in range(3):
        for line in np.moveaxis(x, axis, 2).reshape(-1, n):
            speller.count(line, 1, 1)
    speller.add(*(x[0, k, k] for k in range(n)))
    rows = list(itertools.permutations(range(n))) if n < 6 else []
    return (
        None
        for rest in itertools.product(rows, repeat=n - 1)
        if all(len(set(column)) == n for column in zip(range(n), *rest, strict=True))
    )


def tours_of(prices):
    for rest in itertools.permutations(range(1, len(prices))):
        order = np.array([0, *rest])
        yield order, prices[order, np.roll(order, -1)].sum()


def ranked_tour(speller, n, side=True):
    """The ranks are just 1 to n - 1, so a tour is one solution."""
    prices = speller.numbers.integers(1, 50, (n, n))
    x = speller.booleans(~np.eye(n, dtype=bool))
    rank = [0, *speller.model.int_vars(n - 1, 1, n - 1)]
    for line in (*x, *x.T):
        speller.count(line, 1, 1)
    for i, j in itertools.permutations(range(1, n), 2):
        speller.implies(x[i, j], rank[i] + 1, rank[j], n)
    is_ordered = side and speller.draw.random() < 0.4
    if is_ordered:
        speller.add(rank[1] + 2 <= rank[2])
    speller.model.minimize(speller.cost(x, prices))
    return (
        cost
        for order, cost in tours_of(prices)
        if not is_ordered or order.argsort()[1] + 2 <= order.argsort()[2]
    )


def tour_by_positions(speller, n, side=True):
    prices = speller.numbers.integers(1, 50, (n, n))
    first = speller.draw.choice([0, 1])
    stop = speller.model.int_vars(n, first, first + n - 1) - first
    starts = speller.draw.choice([range(n), [0]])
    banned = 2 if side and speller.draw.random() < 0.4 else -1
    speller.add(bm.all_different(stop), stop[0].isin(starts), stop[1] != banned)
    speller.model.minimize(2 * bm.element(prices, stop, np.roll(stop, -1)).sum())
    return (
        2 * cost
        for order, cost in tours_of(prices)
        for turn in range(n)
        if order[turn] in starts and order[(turn + 1) % n] != banned
    )


def machine(speller, n, horizon=7):
    gaps = np.repeat(speller.numbers.integers(1, 3, (n, 1)), n, axis=1)
    gaps += speller.numbers.integers(0, 2, (n, n)) * speller.draw.choice([0, 1])  # set-up times
    start, pairs = speller.model.int_vars(n, 0, horizon), list(itertools.combinations(range(n), 2))
    big = horizon + speller.draw.choice([0, 3])  # the first is too small, and so cuts solutions off
    loose = []
    for i, j in pairs:
        way = speller.draw.choice(["either", "big", "implied", "two"])
        first, second = start[i] + gaps[i, j] <= start[j], start[j] + gaps[j, i] <= start[i]
        if way == "either":
            speller.add(first | second)
            continue
        a = speller.model.bool_var()
        b = speller.model.bool_var() if way == "two" else ~a
        speller.count([a, b] if way == "two" else [], int(way == "two"), 2)
        if way == "big":
            speller.add(start[i] + gaps[i, j] <= start[j] + big * (1 - a))
            speller.add(start[j] + gaps[j, i] <= start[i] + big * a)
            loose += [(i, j), (j, i)]
        else:
            speller.add(a.implies(first), b.implies(second))
    weights = speller.numbers.integers(-2, 5, n)
    speller.model.minimize((weights * start).sum())
    return (
        weights @ own
        for own in itertools.product(range(horizon + 1), repeat=n)
        if all(own[i] + gaps[i, j] <= own[j] or own[j] + gaps[j, i] <= own[i] for i, j in pairs)
        and all(own[i] + gaps[i, j] <= own[j] + big for i, j in loose)
    )
