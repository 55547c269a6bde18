"""Integer programs and their linear relaxations, beside HiGHS as SciPy has it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, sparse

import bimodal as bm
from benchmarks.runner import MissingError, Rows, Settings, three_figures, timed
from bimodal import _core


@dataclass(frozen=True)
class Program:
    """The least cost of Booleans whose rows lie between `low` and `high`."""

    cost: Any
    rows: Any
    low: Any
    high: Any

    def by_highs(self, seconds: float, *, whole: bool) -> Any:
        return optimize.milp(
            self.cost,
            integrality=int(whole),
            bounds=(0, 1),
            constraints=(self.rows, self.low, self.high),
            options={"mip_rel_gap": 0, "time_limit": seconds},
        )

    def by_bimodal(self, seconds: float) -> bm.Result:
        model = bm.Model()
        x = model.bool_vars(len(self.cost))
        sums = self.rows @ x
        model.add(sums >= self.low, sums <= self.high)
        model.minimize(self.cost @ x)
        return model.solve(time_limit=seconds)

    def loaded_simplex(self) -> Any:
        if not (kind := getattr(_core, "DualSimplex", None)):
            raise MissingError("it needs an editable install, which has the simplex's binding")
        simplex, rows = kind(), sparse.csr_array(self.rows)
        for cost in self.cost.tolist():
            simplex.add_column(cost, 0, 1)
        sides = np.broadcast_arrays(self.low, self.high, np.empty(rows.shape[0]))
        for first, end, low, high in zip(rows.indptr, rows.indptr[1:], *sides[:2], strict=False):
            simplex.add_row(rows.indices[first:end], rows.data[first:end], low, high)
        return simplex


def covering(rng: np.random.Generator, size: int) -> Program:
    rows = rng.random((size, 8 * size)) < 6 / size
    return Program(rng.integers(1, 101, 8 * size), sparse.csr_array(rows * 1), 1, 8 * size)


def partitioning(rng: np.random.Generator, size: int) -> Program:
    """Each column is a few rows near each other, as a crew's trips are; or one row, at a price."""
    count = 12 * size
    members = (rng.integers(size, size=(count, 1)) + rng.integers(12, size=(count, 4))) % size
    rows = np.zeros((size, count), int)
    rows[members, np.arange(count)[:, None]] = 1
    cost = np.r_[rng.integers(40, 100, count), [100] * size]
    return Program(cost, sparse.csr_array(np.hstack([rows, np.eye(size, dtype=int)])), 1, 1)


def facilities(rng: np.random.Generator, size: int) -> Program:
    """So many sites with a capacity, and three times as many clients."""
    clients, pairs = 3 * size, 3 * size * size
    far = np.linalg.norm(rng.random((size, 1, 2)) - rng.random((clients, 2)), axis=2)
    each_site, demand = sparse.identity(size), rng.integers(5, 36, (1, clients))
    rows = sparse.bmat(
        [
            [sparse.kron(np.ones((1, size)), sparse.identity(clients)), None],
            [sparse.kron(each_site, demand), -300 * each_site],
            [sparse.identity(pairs), -sparse.kron(each_site, np.ones((clients, 1)))],
        ]
    )
    cost = np.r_[(1000 * far).ravel().astype(int), rng.integers(800, 1600, size)]
    is_served = np.arange(rows.shape[0]) < clients
    whole = sparse.csr_array(rows, dtype=int)
    whole.eliminate_zeros()
    return Program(cost, whole, np.where(is_served, 1, -300), is_served * 1)


def rostering(rng: np.random.Generator, size: int) -> Program:
    """So many nurses work or rest on 28 days, in runs of 2 to 5; a shift left open has a price."""

    def windows(*pattern: int) -> Any:
        return sparse.diags(pattern, range(len(pattern)), (29 - len(pattern), 28), dtype=int)

    rules = [(windows(*[1] * 6), 0, 5), (windows(1, -1, 1), 0, 1), (windows(*[1] * 28), 14, 17)]
    own = sparse.kron(sparse.identity(size), sparse.vstack([rule for rule, _, _ in rules]))
    gaps = sparse.kron(sparse.identity(28), np.ones((1, size)))
    rows = sparse.bmat([[own, None], [sparse.kron(np.ones((1, size)), sparse.identity(28)), gaps]])
    sides = np.vstack([np.tile(ends, (rule.shape[0], 1)) for rule, *ends in rules] * size)
    low, high = np.vstack([sides, np.c_[rng.binomial(size, 0.6, 28), [2 * size] * 28]]).T
    cost = np.r_[rng.integers(0, 4, 28 * size), [100] * 28 * size]
    whole = sparse.csr_array(rows, dtype=int)
    whole.eliminate_zeros()
    return Program(cost, whole, low, high)


Work = list[tuple[Callable[[np.random.Generator, int], Program], int]]
INTEGER: Work = [
    (covering, 100),
    (covering, 250),
    (partitioning, 60),
    (partitioning, 120),
    (facilities, 15),
    (facilities, 30),
]
RELAXED: Work = [
    (covering, 500),
    (partitioning, 1000),
    (facilities, 90),
    (rostering, 30),
    (rostering, 300),
]


def programs(settings: Settings) -> Rows:
    yield ["work", "ours, s", "objective", "bound", "HiGHS, s", "objective", "bound"]
    for make, size in INTEGER[:: 2 if settings.quick else 1]:
        program = make(np.random.default_rng(size), size)
        our_seconds, ours = timed(partial(program.by_bimodal, settings.limit))
        seconds, theirs = timed(partial(program.by_highs, settings.limit, whole=True))
        cost, bound = round(theirs.fun), int(np.ceil(theirs.mip_dual_bound - 1e-6))
        if max(bound, ours.bound or 0) > min(cost, ours.objective or cost):
            raise SystemExit(f"a bound is above a solution on {make.__name__} {size}")
        our_cells = [three_figures(our_seconds), ours.objective, ours.bound]
        yield [f"{make.__name__} {size}", *our_cells, three_figures(seconds), cost, bound]


def simplex(settings: Settings) -> Rows:
    yield ["relaxation", "rows", "columns", "ours, s", "HiGHS, s", "times HiGHS's"]
    work_a_second = 500_000_000
    for make, size in RELAXED[:: 3 if settings.quick else 1]:
        program = make(np.random.default_rng(size), size)
        solve = partial(program.loaded_simplex().solve, int(settings.limit * work_a_second), np.inf)
        our_seconds, (status, objective, *_) = timed(solve)
        seconds, theirs = timed(partial(program.by_highs, settings.limit, whole=False))
        ended = [status == 0, theirs.status == 0]
        if all(ended) and not np.isclose(objective, theirs.fun, rtol=1e-6):
            raise SystemExit(f"the relaxations of {make.__name__} {size} differ")
        times = zip([our_seconds, seconds], ended, strict=True)
        yield [
            f"{make.__name__} {size}",
            *(f"{count:,}" for count in program.rows.shape),
            *(three_figures(own) if has_ended else "time limit" for own, has_ended in times),
            three_figures(our_seconds / seconds) if all(ended) else "-",
        ]
