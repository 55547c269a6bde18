"""Whether the speed holds on other problems, in other spellings and in a model of two parts; and
what each method adds."""

from __future__ import annotations

from benchmarks.catalogue import PROBLEMS
from benchmarks.families import FAMILIES
from benchmarks.joined import PAIRS
from benchmarks.runner import (
    Rows,
    Run,
    Settings,
    compare,
    ratio,
    require_agreement,
    seconds_of,
    shown_time,
    three_figures,
    time_and_objective,
)
from benchmarks.spellings import SPELLINGS
from benchmarks.suites import AUTO, CP_SAT, race

#: A small size and a large one. The side constraint goes with the small one.
FAMILY_SIZES = {
    "bottleneck": (100, 500),
    "qap": (12, 36),
    "colouring": (50, 250),
    "flow-shop": (12, 50),
    "subgraph": (30, 100),
    "bin-packing": (60, 250),
    "round-robin": (10, 20),
    "factory": (25, 100),
    "project": (30, 120),
    "tour": (100, 600),
    "deliveries": (30, 100),
    "field-service": (40, 120),
}
SPELLED_SIZES = {
    "costed-assignment": 100,
    "queens": 100,
    "latin": 30,
    "salesman": 30,
    "job-shop": 10,
}
#: For each method, a problem on which it should matter. Not all have one among these problems.
HOME_GROUNDS = {
    "matching": ("tight-assignment", 100_000),
    "assignment": ("costed-assignment", 1000),
    "routing": ("salesman", 500),
    "scheduling": ("job-shop", 50),
    "packing": ("strip", 100),
    "depth_first": ("qap", 10),
    "cdcl": ("job-shop", 12),
    "tabu": ("colouring", 250),
    "lns": ("round-robin", 20),
    "lns_cdcl": ("round-robin", 20),
    "probing": ("bottleneck", 500),
    "one_tree": ("salesman", 1000),
    "cores": ("clashes", 140),
    "local_search": ("flow-shop", 50),
    "branch_and_cut": ("side-assignment", 100),
    "beliefs": ("quasigroup", 30),
}


def families(settings: Settings) -> Rows:
    yield [
        "work",
        "ours, s",
        "objective",
        "bound",
        "CP-SAT, s",
        "objective",
        "bound",
        "setting",
        "specialist",
        "s",
        "objective",
    ]
    for name, (small, large) in FAMILY_SIZES.items():
        work = [
            (name, small, ""),
            (f"{name}+side", small, f", with {FAMILIES[name].SIDE}"),
            (name, large, ""),
        ]
        for problem, size, remark in work[: 1 if settings.quick else None]:
            specialist = PROBLEMS[problem](size)[0].specialist
            runs = race(problem, size, [*CP_SAT, "specialist"] if specialist else CP_SAT, settings)
            ours, best, *_ = runs
            yield [
                f"{name} {size}{remark}",
                *time_and_objective(runs[ours]),
                shown_bound(runs[ours]),
                *time_and_objective(runs[best]),
                shown_bound(runs[best]),
                best.partition(":")[2],
                *(
                    [specialist.name, *time_and_objective(runs["specialist"])]
                    if specialist
                    else ["-"] * 3
                ),
            ]


def shown_bound(runs: list[Run]) -> object:
    return "-" if runs[-1].bound is None else runs[-1].bound


def our_runs(problem: str, size: int, settings: Settings) -> list[Run]:
    return compare(problem, size, [AUTO], settings, default_search=True)[AUTO]


def spellings(settings: Settings) -> Rows:
    yield ["work", "plain, s", "objective", "spelling", "s", "objective", "times the plain"]
    for problem, spelling in SPELLINGS:
        size = SPELLED_SIZES[problem] // (2 if settings.quick else 1)
        plain, other = (
            our_runs(name, size, settings) for name in (problem, f"{problem}/{spelling}")
        )
        require_agreement(f"{problem} {size}", {"plain": plain, spelling: other}, maximise=False)
        times = ratio(other, plain)
        yield [
            f"{problem} {size}",
            *time_and_objective(plain),
            spelling,
            *time_and_objective(other),
            three_figures(times) if times else "-",
        ]


def methods(settings: Settings) -> Rows:
    yield [
        "method",
        "work",
        "all, s",
        "objective",
        "bound",
        "left out, s",
        "objective",
        "bound",
        "alone, s",
        "objective",
        "bound",
    ]
    for method, (problem, size) in list(HOME_GROUNDS.items())[: 2 if settings.quick else None]:
        contenders = [AUTO, f"{AUTO}///-{method}", f"{AUTO}///{method}"]
        runs = compare(problem, size, contenders, settings, default_search=True)
        cells = [
            cell for own in runs.values() for cell in (*time_and_objective(own), shown_bound(own))
        ]
        yield [f"`{method}`", f"{problem} {size:,}", *cells]


def joined(settings: Settings) -> Rows:
    yield ["first", "alone, s", "second", "alone, s", "in one model, s", "times their sum"]
    for index, pair in enumerate(PAIRS[: 2 if settings.quick else None]):
        alone = [our_runs(problem, size, settings) for problem, size in pair]
        both = our_runs("joined", index, settings)
        first, second, together = map(seconds_of, [*alone, both])
        times = "-"
        if first and second and together:
            if (both[-1].objective or 0) != sum(own[-1].objective or 0 for own in alone):
                raise SystemExit(f"the optimum of {pair} is not the sum of the parts'")
            times = three_figures(together / (first + second))
        names = [f"{problem} {size:,}" for problem, size in pair]
        yield [
            names[0],
            shown_time(alone[0]),
            names[1],
            shown_time(alone[1]),
            shown_time(both),
            times,
        ]
