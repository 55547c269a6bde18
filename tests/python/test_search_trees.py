"""Any correct filter gives exactly the trees that Choco and Gecode give."""

import csv
from pathlib import Path

import pytest
from support import DOMAINS, GAC, latin, queens

import bimodal as bm

ROWS = list(
    csv.DictReader(Path(__file__).with_name("search_trees.csv").read_text().splitlines()[1:])
)


def cases():
    for row in ROWS:
        gac = row["filtering"] == "gac"
        small = int(row["n"]) <= (200 if row["problem"] == "queens" else 50)
        quick = small and int(row["failures"]) < 10_000
        for algorithm in GAC if gac else ["forward"]:
            for domains in DOMAINS[:2]:
                fast_path = algorithm in ("auto", "forward") and domains == "auto"
                name = "-".join([row["problem"], row["n"], algorithm, domains])
                marks = [] if quick or fast_path else [pytest.mark.slow]
                yield pytest.param(row, algorithm, domains, id=name, marks=marks)


@pytest.mark.parametrize(("row", "algorithm", "domains"), list(cases()))
def test_failures_match_the_reference(row, algorithm, domains):
    model, x = {"queens": queens, "latin": latin}[row["problem"]](int(row["n"]), algorithm)
    run = model.count if row["goal"] == "all" else model.solve
    stats = run(search=bm.Search(x), domains=domains).stats
    assert (stats.solutions, stats.failures) == (int(row["solutions"]), int(row["failures"]))
