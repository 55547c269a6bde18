"""fzn-bimodal beside Gecode on a folder of MiniZinc models, and the cost of the reader."""

from __future__ import annotations

import dataclasses
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean, median

from benchmarks.minizinc_files import flatten, instances_in
from benchmarks.runner import (
    GRACE,
    Rows,
    Run,
    Settings,
    capped,
    compare,
    ratio,
    seconds_of,
    shown_time,
    three_figures,
)
from bimodal._cli.minizinc import FOLDER

HERE = Path(__file__).parent
COMMANDS = {"bimodal": str(FOLDER / "fzn-bimodal"), "gecode": "fzn-gecode"}
SOLVERS = {"bimodal": str(FOLDER / "bimodal.msc"), "gecode": str(HERE / "peers" / "gecode.msc")}
SAME_SEARCH = {"bimodal": ["--no-learn"], "gecode": []}
WORTH_TIMING = 0.1  # seconds for Gecode

QUEENS = """
include "all_different.mzn";
array [1..1000] of var 1..1000: q;
constraint forall (k in -1..1) (all_different([q[i] + k * i | i in 1..1000]));
solve :: int_search(q, first_fail, indomain_min) satisfy;
"""


def solve(solver: str, flat: Path, limit: float) -> tuple[Run, str]:
    """The time is the whole process's, so it includes reading the FlatZinc."""
    start = time.perf_counter()
    output = capped(
        [COMMANDS[solver], *SAME_SEARCH[solver], "-s", "-t", str(round(1000 * limit)), flat],
        limit + GRACE,
    ).stdout
    seconds = time.perf_counter() - start
    failures = re.findall(r"failures=(\d+)", output) or [0]
    return Run(seconds < limit and "ERROR" not in output, seconds, int(failures[-1])), output


def answer(files: list[Path], flat: Path, output: str) -> str:
    """The status and objective, once Gecode has accepted the solution as data."""
    command = ["minizinc", "--ozn-file", str(flat.with_suffix(".ozn"))]
    shown = subprocess.run(command, input=output, capture_output=True, text=True, check=True).stdout
    if "----------" not in shown:
        return "no solution" if "UNSATISFIABLE" in shown else "unknown"
    solution = flat.with_suffix(".dzn")
    solution.write_text(re.sub("_objective = .*", "", shown.split("----------")[-2]))
    check = [
        "minizinc",
        "--solver",
        SOLVERS["gecode"],
        "--output-objective",
        "--output-mode",
        "dzn",
    ]
    checked = capped([*check, *files, solution], 10 * GRACE).stdout
    objective = re.findall(r"_objective = (-?\d+)", shown)[-1:]
    if (
        "----------" not in checked
        or objective != re.findall(r"_objective = (-?\d+)", checked)[-1:]
    ):
        raise SystemExit(f"Gecode rejects the solution of {files}")
    return objective[0] if objective else "solved"


def minizinc(settings: Settings) -> Rows:
    listing = settings.instances or HERE / "minizinc_instances.csv"
    instances = instances_in(settings.minizinc_folder, listing, "--minizinc")
    yield ["instance", "ours, s", "Gecode, s", "failures, ours / Gecode", "times faster"]
    with tempfile.TemporaryDirectory() as scratch:
        ratios = []
        flats = {solver: Path(scratch, f"{solver}.fzn") for solver in SOLVERS}
        for files in instances[:: 6 if settings.quick else 1]:
            runs: dict[str, list[Run]] = {solver: [] for solver in SOLVERS}
            answers = {}
            for round_number in range(settings.rounds):
                for solver, flat in flats.items():
                    if round_number == 0:
                        flatten(SOLVERS[solver], files, flat)
                    run, output = solve(solver, flat, settings.limit)
                    runs[solver].append(run)
                    if round_number == 0 and run.finished:
                        answers[solver] = answer(files, flat, output)
            if len(set(answers.values())) > 1:
                raise SystemExit(f"the answers differ on {files}: {answers}")
            times = ratio(runs["gecode"], runs["bimodal"])
            if (seconds_of(runs["gecode"]) or settings.limit) > WORTH_TIMING:
                ratios += [times] if times else []
                name = " ".join(path.stem for path in files)
                failures = " / ".join(f"{own[0].failures:,}" for own in runs.values())
                yield [
                    name,
                    *map(shown_time, runs.values()),
                    failures,
                    three_figures(times) if times else "-",
                ]
        if ratios:
            yield ["geometric mean", "", "", "", three_figures(geometric_mean(ratios))]


def flatzinc(settings: Settings) -> Rows:
    def reported(name: str, flat: Path, *flags: str) -> float:
        output = capped([COMMANDS["bimodal"], "-s", *flags, flat], 10 * GRACE).stdout
        return sum(float(x) for x in re.findall(rf"(?:{name})=(\S+)", output))

    yield ["work", "s"]
    with tempfile.TemporaryDirectory() as scratch:
        flat, source = Path(scratch, "model.fzn"), Path(scratch, "queens.mzn")
        for megabytes in (1, 10) if settings.quick else (10, 100):
            count = megabytes * 10_000
            with flat.open("w") as file:
                file.writelines(f"var 0..9: X_INTRODUCED_{k}_;\n" for k in range(count))
                for k in range(count):
                    pair = f"X_INTRODUCED_{k}_,X_INTRODUCED_{k * 7919 % count}_"
                    file.write(f"constraint int_lin_le([1,-1],[{pair}],9);\n")
                file.write("constraint bool_eq(true, false); solve satisfy;")
            seconds = median(reported("initTime", flat) for _ in range(settings.rounds))
            yield [f"reading {os.path.getsize(flat) / 1e6:.0f} MB", three_figures(seconds)]
        source.write_text(QUEENS)
        flatten(SOLVERS["bimodal"], [source], flat)
        once = dataclasses.replace(settings, rounds=1)
        pairs = [
            (
                reported("solveTime", flat),
                reported("initTime", flat),
                compare("queens", 1000, ["bimodal"], once)["bimodal"][0].seconds,
            )
            for _ in range(5 * settings.rounds)
        ]
    labels = [
        "Queens 1000 in FlatZinc, solving",
        "Queens 1000 in FlatZinc, reading",
        "Queens 1000 in Python",
    ]
    yield from [
        [label, three_figures(median(column))]
        for label, column in zip(labels, zip(*pairs, strict=True), strict=True)
    ]
