"""Runs contenders in turn, each run in a capped process, and tabulates what they took."""

from __future__ import annotations

import json
import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import TypeVar

ROOT = Path(__file__).parents[1]
GRACE = 30  # seconds past its limit, for start-up and checking, before a run is killed
NOT_INSTALLED = "not installed"

Rows = Iterator[Sequence[object]]  # the header first
Answer = TypeVar("Answer")


class MissingError(Exception):
    """A table lacks a peer, a program or a folder, and is skipped."""


@dataclass(frozen=True)
class Settings:
    quick: bool
    rounds: int
    limit: float
    memory_mb: int
    output: Path
    minizinc_folder: Path | None = None
    challenge_folder: Path | None = None
    instances: Path | None = None


@dataclass(frozen=True)
class Run:
    finished: bool
    seconds: float = 0
    failures: int = 0
    objective: int | None = None
    peak_mb: float = 0
    note: str = "time limit"
    bound: int | None = None


def capped(command: Sequence[str | Path], seconds: float) -> subprocess.CompletedProcess[str]:
    """Kills the process, and any that it started, once the time is up."""
    pipe = subprocess.PIPE
    with subprocess.Popen(
        command, stdout=pipe, stderr=pipe, text=True, cwd=ROOT, start_new_session=True
    ) as process:
        try:
            output, errors = process.communicate(timeout=seconds)
        except BaseException:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    return subprocess.CompletedProcess(command, process.returncode, output, errors)


def run_once(
    problem: str, size: int, contender: str, default_search: bool, settings: Settings
) -> Run:
    command = [sys.executable, "-m", "benchmarks.worker", problem, str(size), contender]
    command += [f"--limit={settings.limit}", f"--memory={settings.memory_mb}"]
    try:
        done = capped(command + ["--default-search"] * default_search, settings.limit + GRACE)
    except subprocess.TimeoutExpired:
        return Run(finished=False)
    if done.returncode == 0:
        return Run(**json.loads(done.stdout.splitlines()[-1]))
    if "AssertionError" in done.stderr:
        raise SystemExit(f"{contender} is wrong on {problem} {size}:\n{done.stderr}")
    missing = "ImportError" in done.stderr or "ModuleNotFoundError" in done.stderr
    print(done.stderr.splitlines()[-1] if missing else done.stderr[-500:], file=sys.stderr)
    return Run(finished=False, note=NOT_INSTALLED if missing else "failed")


def compare(
    problem: str,
    size: int,
    contenders: Sequence[str],
    settings: Settings,
    *,
    default_search: bool = False,
) -> dict[str, list[Run]]:
    """Each round runs every contender once. One that does not finish sits out the rest."""
    runs: dict[str, list[Run]] = {contender: [] for contender in contenders}
    for _ in range(settings.rounds):
        for contender, own in runs.items():
            if not own or own[-1].finished:
                own.append(run_once(problem, size, contender, default_search, settings))
    with (settings.output / "runs.jsonl").open("a") as log:
        for contender, own in runs.items():
            key = {"problem": problem, "size": size, "contender": contender}
            for run in own:
                print(json.dumps(key | {"default_search": default_search} | vars(run)), file=log)
    return runs


def seconds_of(runs: list[Run]) -> float | None:
    return median(run.seconds for run in runs) if runs[-1].finished else None


def best_of(runs: dict[str, list[Run]], *, maximise: bool) -> str:
    """The contender with a proof; then that with the better objective; then the faster."""

    def rank(contender: str) -> tuple[bool, float, float]:
        last = runs[contender][-1]
        cost = cost_of(last, maximise=maximise)
        return not last.finished, cost, seconds_of(runs[contender]) or math.inf

    return min(runs, key=rank)


def cost_of(run: Run, *, maximise: bool) -> float:
    return math.inf if run.objective is None else run.objective * (-1 if maximise else 1)


def require_agreement(work: str, runs: dict[str, list[Run]], *, maximise: bool) -> None:
    """The contenders have models of their own, so a proof that another one beats is a bug."""
    least = min(cost_of(own[-1], maximise=maximise) for own in runs.values())
    for contender, own in runs.items():
        if own[-1].finished and cost_of(own[-1], maximise=maximise) > least:
            raise SystemExit(f"the optimum that {contender} proves on {work} is beaten")


def ratio(theirs: list[Run], ours: list[Run]) -> float | None:
    """The median over the rounds, which cancels slow spells of the machine."""
    if not (theirs[-1].finished and ours[-1].finished):
        return None
    return median(a.seconds / b.seconds for a, b in zip(theirs, ours, strict=True))


def same_tree_ratio(theirs: list[Run], ours: list[Run]) -> str:
    if (times := ratio(theirs, ours)) is None:
        return "-"
    return (
        three_figures(times)
        if theirs[0].failures == ours[0].failures
        else "refused: the trees differ"
    )


def timed(call: Callable[[], Answer]) -> tuple[float, Answer]:
    began = time.perf_counter()
    answer = call()
    return time.perf_counter() - began, answer


def three_figures(number: float) -> str:
    return f"{float(f'{number:.3g}'):,g}"


def shown_time(runs: list[Run]) -> str:
    seconds = seconds_of(runs)
    return runs[-1].note if seconds is None else three_figures(seconds)


def time_and_objective(runs: list[Run]) -> list[object]:
    return [shown_time(runs), "-" if runs[-1].objective is None else runs[-1].objective]


def markdown_row(cells: Sequence[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |"


def print_table(name: str, rows: Rows) -> None:
    """A row at a time, as each is measured."""
    header = next(rows)
    print(f"\nTable `{name}`:\n\n{markdown_row(header)}\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(markdown_row(row), flush=True)
