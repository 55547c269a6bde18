"""Runs a Python program with Bimodal in the place of CP-SAT."""

from __future__ import annotations

import runpy
import sys
from pathlib import Path


def prepare(program: str) -> str | None:
    """Installs the solver, or says why the program cannot be run."""
    try:
        Path(program).open("rb").close()
    except OSError as error:
        return f"cannot read {program}: {error.strerror}"
    try:
        # Not at the top: OR-Tools is an extra.
        from bimodal.cpsat import install
    except ImportError as error:
        return str(error)
    install()
    return None


def run(program: str, arguments: list[str]) -> None:
    """As ``python PROGRAM ARGUMENTS`` does."""
    sys.argv = [program, *arguments]
    sys.path.insert(0, str(Path(program).resolve().parent))
    runpy.run_path(program, run_name="__main__")
