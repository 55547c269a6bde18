"""Finds MiniZinc instances in the user's folder, and flattens them."""

from __future__ import annotations

import csv
from pathlib import Path

from benchmarks.runner import GRACE, MissingError, capped


def instances_in(folder: Path | None, listing: Path, option: str) -> list[list[Path]]:
    """For each row of a CSV file, its `model` and, if it has any, the `data` beside that."""
    if folder is None:
        raise MissingError(f"it needs {option} FOLDER")
    instances = []
    for row in csv.DictReader(listing.read_text(encoding="utf-8-sig").splitlines()):
        model = folder.resolve() / row["model"]
        instances.append([model, model.parent / row["data"]] if row["data"] else [model])
    if absent := [file for files in instances for file in files if not file.exists()]:
        raise MissingError(f"there is no {absent[0]}")
    return instances


def flatten(solver: str, files: list[Path], target: Path) -> None:
    """Also writes the output model, with the suffix .ozn."""
    flags = ["--compile", "--output-objective", "--output-mode", "dzn", "--fzn", target]
    command = ["minizinc", "--solver", solver, *flags, "--ozn", target.with_suffix(".ozn")]
    done = capped([*map(str, command), *files], 10 * GRACE)
    if done.returncode:
        raise SystemExit(f"MiniZinc cannot compile {files[0]}:\n{done.stderr}")
