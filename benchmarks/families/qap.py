"""Quadratic assignment: facilities go to sites on a grid, and each flow pays its distance."""

from __future__ import annotations

import time
from typing import Any

import numpy as np

import bimodal as bm
from benchmarks.case import Answer, Case, Specialist, Stated, is_permutation
from benchmarks.cp_sat_terms import (
    Decoder,
    chosen_indices,
    forbid,
    integers,
    permutation,
    weighted,
)
from benchmarks.instances import Grid

SIDE = "forbidden pairs"


def restarted_faq(flow: Grid, distance: Grid, seconds: float) -> Answer:
    from scipy.optimize import quadratic_assignment

    deadline, options = (
        time.perf_counter() + seconds,
        {"P0": "randomized", "rng": np.random.default_rng(0)},
    )
    best = quadratic_assignment(flow, distance, options=options)
    while time.perf_counter() < deadline:
        best = min(
            best, quadratic_assignment(flow, distance, options=options), key=lambda run: run.fun
        )
    return best.col_ind, False


def cases(n: int, *, side: bool = False) -> list[Case]:
    rng, rows = np.random.default_rng(n), np.arange(n)
    flow = np.triu(rng.integers(1, 10, (n, n)) * (rng.random((n, n)) < 0.6), 1)
    flow += flow.T
    sites = np.column_stack(np.divmod(rows, round(n**0.5)))
    distance = abs(sites[:, None] - sites).sum(-1)
    allowed = rng.random((n, n)) >= 0.3 * side
    allowed[rows, rng.permutation(n)] = True

    def state(model: bm.Model) -> Stated:
        site = model.int_vars(allowed=allowed)
        model.add(bm.all_different(site))
        return site, (flow * bm.element(distance, site[:, None], site)).sum()

    def for_cp_sat(model: Any) -> Decoder:
        """Kaufman and Broeckx's linearisation, with Gilmore and Lawler's bound on each share."""
        at = permutation(model, n)
        forbid(model, at[~allowed])
        away = integers(model, (n, n), 0, distance.max())  # of a facility, from a site
        share = integers(model, n, 0, flow.sum(1) * distance.max())
        # The first of each sorted row is a 0, as on the diagonal.
        least = np.sort(flow)[:, :0:-1] @ np.sort(distance)[:, 1:].T
        for facility, site in np.ndindex(n, n):
            model.add(away[facility, site] == weighted(at[facility], distance[site]))
            paid = weighted(away[:, site], flow[facility])
            model.add(share[facility] == paid).only_enforce_if(at[facility, site])
        for facility in rows:
            model.add(share[facility] >= weighted(at[facility], least[facility]))
        model.minimize(weighted(share))
        return chosen_indices(at)

    specialist = Specialist(
        "SciPy's FAQ, restarted",
        lambda seconds: restarted_faq(flow, distance, seconds),
        "scipy.optimize",
    )
    return [
        Case.of(
            state,
            lambda site: is_permutation(site) and allowed[rows, site].all(),
            objective=lambda site: (flow * distance[site][:, site]).sum(),
            for_cp_sat=for_cp_sat,
            specialist=None if side else specialist,
        )
    ]
