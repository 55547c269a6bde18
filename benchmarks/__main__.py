"""Measures the tables of docs/performance.md, and prints them as Markdown."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path

from benchmarks.requirements import require_any
from benchmarks.runner import ROOT, MissingError, Settings, print_table
from benchmarks.tables import TABLES, rows_of


def parse(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}; all by default")
    parser.add_argument("--quick", action="store_true", help="smaller sizes and one round")
    parser.add_argument("--rounds", type=int, help="by default, as the page says for each table")
    parser.add_argument("--limit", type=float, help="seconds for each run; the same default")
    parser.add_argument("--memory", type=int, default=8192, help="megabytes for each run")
    parser.add_argument("--output", type=Path, default=ROOT / "build" / "benchmarks")
    parser.add_argument("--minizinc", type=Path, metavar="FOLDER", help="minizinc-benchmarks")
    parser.add_argument("--challenge", type=Path, metavar="FOLDER", help="mzn-challenge")
    parser.add_argument("--instances", type=Path, metavar="CSV", help="other models of the folder")
    given = parser.parse_args(arguments)
    if unknown := set(given.tables) - set(TABLES):
        parser.error(f"unknown table {min(unknown)}")
    return given


def main(arguments: Sequence[str] | None = None) -> None:
    given = parse(arguments)
    given.output.mkdir(parents=True, exist_ok=True)
    for name in given.tables or TABLES:
        table = TABLES[name]
        settings = Settings(
            quick=given.quick,
            rounds=given.rounds or (1 if given.quick else table.rounds),
            limit=given.limit or table.limit,
            memory_mb=given.memory,
            output=given.output,
            minizinc_folder=given.minizinc,
            challenge_folder=given.challenge,
            instances=given.instances,
        )
        try:
            require_any(table.peers)
            for program in table.needs:
                require_any([program])
            print_table(name, rows_of(name, settings))
        except (MissingError, ModuleNotFoundError) as error:
            print(f"\nSkipped {name}: {error}.", flush=True)


if __name__ == "__main__":
    main()
