"""The paper's Figure 4 from our own runs: time to the first solution against size."""

from __future__ import annotations

import dataclasses
import json
from pathlib import Path

from matplotlib.figure import Figure

from benchmarks.runner import Rows, Settings, compare, seconds_of, shown_time

# First-fail with the least value is lost in the tree at some sizes of Queens, such as 600.
SIZES = {"queens": [100, 200, 400, 1000, 1500], "latin": [20, 30, 50, 70, 100]}
TABULATED = {"queens": [100, 1000, 1500], "latin": [50, 70, 100]}
TITLES = {"queens": "Queens", "latin": "Latin square"}
STYLES = {
    "bimodal:auto": ("auto", "#000000", "o-"),
    "bimodal:tuned": ("tuned", "#0072b2", "s-"),
    "bimodal:comp": ("comp", "#56b4e9", "D-"),
    "bimodal:partial": ("partial", "#009e73", "^-"),
    "bimodal:classic": ("classic", "#cc79a7", "v-"),
    "bimodal:regin": ("regin", "#e69f00", "P--"),
    "bimodal:zhang": ("zhang", "#8c6d31", "X--"),
    "bimodal:bounds": ("bounds", "#999999", "*:"),
    "choco:AC_TUNED": ("Choco AC_TUNED", "#d55e00", "o-"),
}
Times = dict[str, dict[str, list[float | None]]]  # by problem and contender, for each size


def figure(settings: Settings) -> Rows:
    yield ["work", *(style[0] for style in STYLES.values())]
    # Bounds reasoning either finishes soon or is lost in the tree.
    short = dataclasses.replace(settings, limit=min(settings.limit, 10))
    times: Times = {problem: {name: [] for name in STYLES} for problem in SIZES}
    for problem, sizes in SIZES.items():
        for size in sizes[:3] if settings.quick else sizes:
            runs = compare(problem, size, ["bimodal:bounds"], short)
            runs |= compare(problem, size, [name for name in STYLES if name not in runs], settings)
            for name, own in runs.items():
                times[problem][name].append(seconds_of(own))
            if size in TABULATED[problem]:
                yield [f"{problem} {size}", *(shown_time(runs[name]) for name in STYLES)]
    (settings.output / "figure4.json").write_text(json.dumps(times))
    draw(times, list(STYLES), settings.output / "figure4.png")
    draw(
        times, ["choco:AC_TUNED", "bimodal:tuned", "bimodal:auto"], settings.output / "headline.png"
    )


def representations(settings: Settings) -> Rows:
    names = ["auto", "tuned", "comp", "partial", "classic"]
    contenders = [f"bimodal:{name}/{kind}" for name in names for kind in ("bitset", "sparse_set")]
    yield ["work", *names]
    for problem, size in [("queens", 400), ("latin", 50)]:
        shown = [shown_time(runs) for runs in compare(problem, size, contenders, settings).values()]
        yield [f"{problem} {size}", *map(" / ".join, zip(shown[::2], shown[1::2], strict=True))]


def draw(times: Times, contenders: list[str], path: Path) -> None:
    picture = Figure(figsize=(10, 4), layout="constrained")
    for axes, (problem, sizes) in zip(
        picture.subplots(1, 2, sharey=True), SIZES.items(), strict=True
    ):
        for name in contenders:
            label, colour, style = STYLES[name]
            seconds = [float("nan") if t is None else t for t in times[problem][name]]
            axes.plot(
                sizes[: len(seconds)], seconds, style, color=colour, label=label, markersize=5
            )
        axes.set(title=TITLES[problem], xlabel="size", yscale="log")
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
    picture.axes[0].set_ylabel("seconds to the first solution")
    picture.legend(
        *picture.axes[0].get_legend_handles_labels(), loc="outside right center", frameon=False
    )
    picture.savefig(path, dpi=100)
