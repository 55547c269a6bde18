"""What learning and the bounds on costs gain, beside the peers that are best at each."""

from __future__ import annotations

from statistics import geometric_mean

from benchmarks.problems import HARD_COMPLETIONS
from benchmarks.runner import (
    NOT_INSTALLED,
    Rows,
    Run,
    Settings,
    compare,
    ratio,
    seconds_of,
    shown_time,
    three_figures,
)
from benchmarks.suites import AUTO, CP_SAT, race

#: Of several settings of one solver, the one with the best mean counts.
LEARNERS = [
    {AUTO: "default"},
    {"bimodal:auto/auto/plain": "`learn=False`"},
    {"bimodal:auto/auto/learn": "`learn=True`"},
    {"bimodal:forward/auto/learn": "`learn=True`, forward checking alone"},
    {name: name.replace("cp-sat:", "CP-SAT, ") for name in ["cp-sat:no-lp", *CP_SAT]},
    {"chuffed:value": "Chuffed, by value", "chuffed:domain": "Chuffed, by domain"},
]


def learning(settings: Settings) -> Rows:
    indices = range(0, len(HARD_COMPLETIONS), 6 if settings.quick else 1)
    yield ["solver", f"solved, of {len(indices)}", "geometric mean, s", "times the default's"]
    runs: dict[str, list[list[Run]]] = {name: [] for labels in LEARNERS for name in labels}
    for index in indices:
        own = compare("hard-completion", index, list(runs), settings, default_search=True)
        for name, rounds in own.items():
            runs[name].append(rounds)

    def mean(name: str) -> float:
        return geometric_mean(seconds_of(rounds) or settings.limit for rounds in runs[name])

    for labels in LEARNERS:
        best = min(labels, key=mean)
        if runs[best][0][0].note == NOT_INSTALLED:
            yield [labels[best], NOT_INSTALLED, "-", "-"]
            continue
        solved = sum(rounds[-1].finished for rounds in runs[best])
        times = three_figures(mean(best) / mean(AUTO))
        yield [labels[best], solved, three_figures(mean(best)), times]


def costs(settings: Settings) -> Rows:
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

    yield ["work", "ours, s", "peer", "s", "times faster"]
    for problem, size, peers in sorted(work):
        (_, ours), (best, theirs) = race(problem, size, peers, settings).items()
        times = ratio(theirs, ours)
        faster = three_figures(times) if times else "-"
        yield [f"{problem} {size:,}", shown_time(ours), best, shown_time(theirs), faster]
