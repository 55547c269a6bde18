"""What learning and the bounds on costs gain, beside the peers that are best at each."""

from __future__ import annotations

import dataclasses
from statistics import geometric_mean

from benchmarks.problems import HARD_COMPLETIONS
from benchmarks.runner import (
    NOT_INSTALLED,
    Run,
    Settings,
    best_of,
    compare,
    print_table,
    ratio,
    seconds_of,
    shown_time,
    three_figures,
)
from benchmarks.suites import AUTO, CP_SAT, Rows, is_maximised

#: Of several settings of one solver, the one with the best mean counts.
LEARNERS = {
    "default": [AUTO],
    "`learn=True`": ["bimodal:auto/auto/learn"],
    "`learn=False`": ["bimodal:auto/auto/plain"],
    "`learn=True`, forward checking alone": ["bimodal:forward/auto/learn"],
    "CP-SAT": ["cp-sat:0", "cp-sat:1"],
    "Chuffed": ["chuffed:value", "chuffed:domain"],
}


def learning(settings: Settings) -> None:
    short = dataclasses.replace(settings, limit=min(settings.limit, 10), rounds=1)
    contenders = [name for names in LEARNERS.values() for name in names]
    runs: dict[str, list[Run]] = {name: [] for name in contenders}
    for index in range(0, len(HARD_COMPLETIONS), 6 if settings.quick else 1):
        own = compare("hard-completion", index, contenders, short, default_search=True)
        for name in contenders:
            runs[name] += own[name]

    def mean(name: str) -> float:
        return geometric_mean(seconds_of([run]) or short.limit for run in runs[name])

    def rows() -> Rows:
        for label, names in LEARNERS.items():
            best = min(names, key=mean)
            if runs[best][0].note == NOT_INSTALLED:
                yield [label, best, NOT_INSTALLED, "-", "-"]
                continue
            solved = f"{sum(run.finished for run in runs[best])} of {len(runs[best])}"
            times = three_figures(mean(best) / mean(AUTO))
            yield [label, best, solved, three_figures(mean(best)), times]

    header = ["solver", "setting", "solved", "geometric mean, s", "times the default's"]
    print_table(f"Hard quasigroups and Sudokus, for up to {short.limit:g} s", header, rows())


def costs(settings: Settings) -> None:
    work = [
        ("costed-assignment", 300, ["scipy"]),
        ("side-assignment", 30, CP_SAT),
        ("reviewers", 60, CP_SAT),
        ("salesman", 40, CP_SAT),
        ("roster", 6, CP_SAT),
    ]
    if not settings.quick:
        work += [
            ("costed-assignment", 1000, ["scipy"]),
            ("sparse-costed-assignment", 20_000, ["scipy"]),
            ("side-assignment", 100, CP_SAT),
            ("reviewers", 300, CP_SAT),
            ("salesman", 100, CP_SAT),
            ("roster", 24, CP_SAT),
        ]
    short = dataclasses.replace(settings, limit=min(settings.limit, 10))

    def rows() -> Rows:
        for problem, size, peers in sorted(work):
            runs = compare(problem, size, [AUTO, *peers], short, default_search=True)
            ours = runs.pop(AUTO)
            best = best_of(runs, maximise=is_maximised(problem, size))
            times = ratio(runs[best], ours)
            if times and ours[-1].objective != runs[best][-1].objective:
                raise SystemExit(f"the optima differ on {problem} {size}")
            faster = three_figures(times) if times else "-"
            yield [f"{problem} {size:,}", shown_time(ours), best, shown_time(runs[best]), faster]

    header = ["work", "ours, s", "peer", "s", "times faster"]
    print_table(f"Proving the optimum, for up to {short.limit:g} s", header, rows())
