"""Runs benchmark suites, and prints their tables as Markdown."""

from __future__ import annotations

import argparse
import importlib
from pathlib import Path

from benchmarks.runner import ROOT, Settings

#: Each suite is a function of that name in this module, which is imported only if it is run.
SUITES = {
    "peers": "suites",
    "floor": "suites",
    "forms": "forms",
    "algorithms": "suites",
    "figure": "figure",
    "representations": "figure",
    "scale": "suites",
    "models": "suites",
    "default_search": "suites",
    "learning": "proofs",
    "costs": "proofs",
    "flatzinc": "minizinc",
    "minizinc": "minizinc",
    "graphs": "graphs",
    "parallel": "parallel",
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)}; all by default")
    parser.add_argument("--quick", action="store_true", help="smaller sizes and one round")
    parser.add_argument("--rounds", type=int, help="3 by default")
    parser.add_argument("--limit", type=float, default=90, help="seconds for each run")
    parser.add_argument("--memory", type=int, default=8192, help="megabytes for each run")
    parser.add_argument("--output", type=Path, default=ROOT / "build" / "benchmarks")
    parser.add_argument("--minizinc", type=Path, metavar="FOLDER", help="of models and data")
    parser.add_argument("--instances", type=Path, metavar="CSV", help="which of them to run")
    given = parser.parse_args()
    if unknown := set(given.suites) - set(SUITES):
        parser.error(f"unknown suite {min(unknown)}")
    if "minizinc" in given.suites and given.minizinc is None:
        parser.error("the minizinc suite needs --minizinc FOLDER")
    rounds = given.rounds or (1 if given.quick else 3)
    settings = Settings(
        given.quick,
        rounds,
        given.limit,
        given.memory,
        given.output,
        given.minizinc,
        given.instances,
    )
    settings.output.mkdir(parents=True, exist_ok=True)
    for suite in given.suites or SUITES:
        try:
            getattr(importlib.import_module(f"benchmarks.{SUITES[suite]}"), suite)(settings)
        except (ModuleNotFoundError, FileNotFoundError) as error:
            print(f"\nSkipped {suite}: {error}")


if __name__ == "__main__":
    main()
