"""Orders go to one of three machines, with set-ups by family, for the least weighted delay."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.case import Case, Stated
from benchmarks.cp_sat_terms import Decoder, choices, integers, weighted
from benchmarks.instances import Grid

SIDE = "a break"
MACHINES, FAMILIES = 3, 5


def cases(n: int, *, side: bool = False) -> list[Case]:
    rng, orders = np.random.default_rng(n), np.arange(n)
    family = rng.integers(FAMILIES, size=n)
    # No set-up is twice another, so a detour through a third order never saves time.
    change = rng.integers(8, 16, (FAMILIES, FAMILIES)) * (1 - np.eye(FAMILIES, dtype=int))
    setup, hours = change[np.ix_(family, family)], rng.integers(5, 30, (n, MACHINES))
    due, weight, horizon = rng.integers(10, 5 * n + 11, n), rng.integers(1, 6, n), 45 * n + 10
    pause = (2 * n, 2 * n + 10) if side else (0, 0)

    def state(model: bm.Model) -> Stated:
        start, machine = model.int_vars(n, 0, horizon), model.int_vars(n, 0, MACHINES - 1)
        end = start + bm.element(hours, orders, machine)
        for k in range(MACHINES):
            model.add(bm.no_overlap(start, hours[:, k], present=machine == k, setup=setup))
        model.add((end <= pause[0]) | (start >= pause[1]))
        plan: Any = np.stack([start, machine])
        return plan, (weight * bm.maximum(0, end - due)).sum()

    def for_cp_sat(model: Any) -> Decoder:
        start, delay = integers(model, (2, n), 0, 2 * horizon)
        on = choices(model, n, MACHINES)
        for k, takes in enumerate(hours.T.tolist()):
            tasks = zip(start, takes, on[:, k], strict=True)
            busy = [model.new_optional_fixed_size_interval_var(*task, "") for task in tasks]
            rest = model.new_fixed_size_interval_var(pause[0], pause[1] - pause[0], "")
            model.add_no_overlap([*busy, *[rest] * side])
            for a, b in itertools.combinations(range(n), 2):
                if not setup[a, b]:
                    continue
                a_first = model.new_bool_var("")
                for one, other, truth in [(a, b, a_first), (b, a, ~a_first)]:
                    gap = takes[one] + int(setup[one, other])
                    model.add(start[one] + gap <= start[other]).only_enforce_if(
                        truth, on[a, k], on[b, k]
                    )
        for order in orders:
            end = start[order] + weighted(on[order], hours[order])
            model.add(delay[order] >= end - int(due[order]))
        model.minimize(weighted(delay, weight))
        return lambda read: np.stack([read(start), read(on).argmax(1)])

    def check(plan: Grid) -> bool:
        start, machine = plan
        end, order = start + hours[orders, machine], np.argsort(start)
        lines = [itertools.pairwise(order[machine[order] == k]) for k in range(MACHINES)]
        in_turn = all(end[a] + setup[a, b] <= start[b] for line in lines for a, b in line)
        return in_turn and bool(((end <= pause[0]) | (start >= pause[1])).all())

    def cost(plan: Grid) -> int:
        return int(weight @ np.maximum(0, plan[0] + hours[orders, plan[1]] - due))

    return [Case.of(state, check, objective=cost, for_cp_sat=for_cp_sat)]
