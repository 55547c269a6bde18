"""A single round robin with the fewest breaks: two games in a row at home, or two away."""

from __future__ import annotations

import itertools
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.case import Case, Specialist, Stated, distinct
from benchmarks.cp_sat_terms import (
    Decoder,
    booleans,
    choices,
    forbid,
    weighted,
)
from benchmarks.instances import Grid

SIDE = "forbidden games"


def circle_method(n: int) -> Grid:
    """De Werra's schedule, whose n - 2 breaks are the fewest: opponents, and who is at home."""
    last = n - 1
    team, week = np.indices((last, last))
    ahead = (team - week) % last
    opponent = np.where(ahead == 0, last, (2 * week - team) % last)
    at_home = np.where(ahead == 0, week % 2, ahead % 2)
    return np.array([[*opponent, week[0]], [*at_home, 1 - week[0] % 2]])


def cases(n: int, *, side: bool = False) -> list[Case]:
    rng, teams, weeks = np.random.default_rng(n), np.arange(n), np.arange(n - 1)
    # By team, week and opponent. The games of one schedule stay, so that there is a solution.
    barred = rng.random((n, n - 1, n)) < 0.1 * side
    barred[teams[:, None], rng.permutation(weeks), circle_method(n)[0]] = False
    barred[teams, :, teams] = True

    def state(model: bm.Model) -> Stated:
        opponent = model.int_vars(allowed=~barred.reshape(-1, n)).reshape(n, n - 1)
        at_home = model.bool_vars((n, n - 1))
        model.add(
            bm.all_different(opponent, axis=1), (bm.inverse(week, week) for week in opponent.T)
        )
        model.add(bm.element(at_home, opponent, weeks) != at_home)
        schedule: Any = np.stack([opponent, at_home])
        return schedule, (at_home[:, 1:] == at_home[:, :-1]).sum()

    def for_cp_sat(model: Any) -> Decoder:
        meets = np.full(barred.shape, model.new_constant(0))
        at_home, breaks = booleans(model, (n, n - 1)), booleans(model, (n, n - 2))
        for a, b in itertools.combinations(teams, 2):
            meets[a, :, b] = meets[b, :, a] = choices(model, n - 1)
            for game, host, guest in zip(meets[a, :, b], at_home[a], at_home[b], strict=True):
                model.add_bool_or([~game, host, guest])
                model.add_bool_or([~game, ~host, ~guest])
        forbid(model, meets[barred])
        for games in meets.reshape(-1, n):
            model.add_exactly_one(games)
        for team, week in np.ndindex(breaks.shape):
            model.add_bool_xor([*at_home[team, week : week + 2], breaks[team, week]])
        model.minimize(weighted(breaks))
        return lambda read: np.array([read(meets).argmax(-1), read(at_home)])

    def check(schedule: Grid) -> bool:
        opponent, at_home = schedule
        mutual = (opponent[opponent, weeks] == teams[:, None]).all()
        hosted = (at_home[opponent, weeks] + at_home == 1).all()
        return (
            distinct(opponent)
            and mutual
            and hosted
            and not barred[teams[:, None], weeks, opponent].any()
        )

    specialist = Specialist("de Werra's construction", lambda _: (circle_method(n), True))
    return [
        Case.of(
            state,
            check,
            objective=lambda schedule: (np.diff(schedule[1]) == 0).sum(),
            for_cp_sat=for_cp_sat,
            specialist=None if side else specialist,
        )
    ]
