"""The comparisons with other solvers, and among our own algorithms."""

from __future__ import annotations

import dataclasses
from statistics import geometric_mean

from benchmarks.catalogue import PROBLEMS
from benchmarks.runner import (
    Rows,
    Run,
    Settings,
    best_of,
    compare,
    ratio,
    require_agreement,
    same_tree_ratio,
    shown_time,
    three_figures,
    time_and_objective,
)

AUTO = "bimodal:auto"
CHOCO = "choco:AC_TUNED"
CP_SAT = ["cp-sat:default", "cp-sat:full-lp", "cp-sat:8-workers"]
OTHER_GAC = ["tuned", "comp", "partial", "classic", "regin", "zhang"]


def peers(settings: Settings) -> Rows:
    work = [
        ("queens", 1000, AUTO, [CHOCO]),
        ("queens", 1500, AUTO, [CHOCO]),
        ("latin", 100, AUTO, [CHOCO]),
        ("queens-all", 12, AUTO, ["gecode"]),
        ("quasigroup", 30, AUTO, ["gecode"]),
        ("quasigroup", 60, AUTO, ["gecode", CHOCO]),
        ("sudoku", 25, AUTO, ["gecode", CHOCO]),
        ("hard-sudokus", 100, AUTO, ["gecode"]),
        ("cardinality", 1000, AUTO, ["gecode"]),
        ("queens", 1000, "bimodal:tuned", [CHOCO]),
        ("latin", 80, "bimodal:tuned", [CHOCO]),
    ]
    if settings.quick:
        work = work[::4]
    yield ["work", "failures", "ours", "s", "peer", "s", "times faster", "peak MB, ours / peer"]
    for problem, size, ours, others in work:
        runs = compare(problem, size, [ours, *others], settings)
        for other in others:
            yield [
                f"{problem} {size}",
                f"{runs[ours][0].failures:,}",
                ours.partition(":")[2],
                shown_time(runs[ours]),
                other,
                shown_time(runs[other]),
                same_tree_ratio(runs[other], runs[ours]),
                f"{runs[ours][0].peak_mb:.0f} / {runs[other][0].peak_mb:.0f}",
            ]


def algorithms(settings: Settings) -> Rows:
    work = [("queens-all", 12), ("hard-sudokus", 100)]
    if not settings.quick:
        work += [
            ("quasigroup", 30),
            ("sudoku", 25),
            ("assignment", 3000),
            ("tight-assignment", 3000),
        ]
    names = ["auto", *OTHER_GAC, "bounds", "forward"]

    yield ["work", *names]
    for problem, size in work:
        runs = compare(problem, size, [f"bimodal:{name}" for name in names], settings)
        for name in OTHER_GAC:
            if same_tree_ratio(runs[f"bimodal:{name}"], runs[AUTO]).startswith("refused"):
                raise SystemExit(f"{name} and auto give different trees on {problem} {size}")
        yield [f"{problem} {size}", *map(shown_time, runs.values())]


def floor(settings: Settings) -> Rows:
    yield ["work", "auto, s", "forward, s", "auto / forward"]
    runs = compare("queens", 1000, [AUTO, "bimodal:forward"], settings)
    times = three_figures(ratio(runs[AUTO], runs["bimodal:forward"]) or float("nan"))
    yield ["queens 1000", *map(shown_time, runs.values()), times]


def time_failures_and_memory(runs: list[Run]) -> list[str]:
    return [shown_time(runs), f"{runs[0].failures:,}", f"{runs[0].peak_mb:.0f}"]


def scale(settings: Settings) -> Rows:
    work = [("queens", 1000), ("queens", 10_000), ("assignment", 100_000)]
    if not settings.quick:
        work += [("assignment", 400_000), ("latin", 300), ("queens", 100_000)]

    yield ["work", "s", "failures", "peak MB"]
    for problem, size in work:
        runs = compare(problem, size, [AUTO], settings, default_search=True)[AUTO]
        yield [f"{problem} {size:,}", *time_failures_and_memory(runs)]
    both = compare("tight-assignment", 100_000, [AUTO, "scipy"], settings, default_search=True)
    for label, runs in zip(("", ", by SciPy's matching"), both.values(), strict=True):
        yield [f"tight-assignment 100,000{label}", *time_failures_and_memory(runs)]
    once = dataclasses.replace(settings, rounds=1)
    sizes = range(100, 3201, 500 if settings.quick else 100)
    runs = [compare("queens", n, [AUTO], once, default_search=True)[AUTO][0] for n in sizes]
    worst = max(runs, key=lambda run: (not run.finished, run.seconds))
    label = f"queens, the slowest of {len(sizes)} sizes up to {sizes[-1]}"
    yield [label, *time_failures_and_memory([worst])]


def models(settings: Settings) -> Rows:
    """Gecode runs with sums by bounds and by domain, and the faster of the two counts."""
    work = [("golomb", 10), ("costas", 14), ("langford", 10), ("cardinality-roster", 10)]
    if settings.quick:
        work = [("golomb", 8), ("costas", 12), ("langford", 9)]

    yield ["work", "ours, s", "Gecode, s", "failures, ours / Gecode", "times faster"]
    ratios = []
    for problem, size in work:
        runs = compare(problem, size, [AUTO, "gecode", "gecode:domain"], settings)
        known = {name: times for name in list(runs)[1:] if (times := ratio(runs[name], runs[AUTO]))}
        best = min(known, key=known.__getitem__, default="gecode")
        ratios.append(known.get(best, float("nan")))
        failures = f"{runs[AUTO][0].failures:,} / {runs[best][0].failures:,}"
        yield [
            f"{problem} {size}",
            shown_time(runs[AUTO]),
            shown_time(runs[best]),
            failures,
            three_figures(ratios[-1]),
        ]
    yield ["geometric mean", "", "", "", three_figures(geometric_mean(ratios))]


def is_maximised(problem: str, size: int) -> bool:
    objective = PROBLEMS[problem](size)[0].build("auto")[0]._builder.objective()
    return objective is not None and objective[1]


def race(problem: str, size: int, others: list[str], settings: Settings) -> dict[str, list[Run]]:
    """Each with its own search. Ours is first, and of CP-SAT's settings only the best stays."""
    runs = compare(problem, size, [AUTO, *others], settings, default_search=True)
    maximise = is_maximised(problem, size)
    require_agreement(f"{problem} {size}", runs, maximise=maximise)
    cp_sat = {name: own for name, own in runs.items() if name in CP_SAT}
    best = best_of(cp_sat, maximise=maximise) if cp_sat else None
    return {name: own for name, own in runs.items() if name == best or name not in cp_sat}


def default_search(settings: Settings) -> Rows:
    work = [("golomb", 9), ("costas", 15), ("magic-square", 7)]
    if not settings.quick:
        work += [
            ("langford", 10),
            ("exams", 20),
            ("job-shop", 10),
            ("job-shop", 15),
            ("job-shop", 30),
            ("ward", 20),
            ("ward", 200),
        ]

    yield ["work", "ours, s", "objective", "CP-SAT, s", "objective", "setting"]
    for problem, size in work:
        (_, ours), (best, theirs) = race(problem, size, CP_SAT, settings).items()
        cells = [*time_and_objective(ours), *time_and_objective(theirs)]
        yield [f"{problem} {size}", *cells, best.partition(":")[2]]
