"""Tells MiniZinc where the solver is."""

from __future__ import annotations

import json
from pathlib import Path

from bimodal import _core

FOLDER = Path(_core.__file__).resolve().with_name("minizinc")


def install() -> Path:
    """Writes a configuration that points here into the user's own folder of solvers."""
    configuration = json.loads((FOLDER / "bimodal.msc").read_text(encoding="utf-8"))
    for key in ("mznlib", "executable"):
        configuration[key] = str(FOLDER / configuration[key])
    target = Path.home() / ".minizinc" / "solvers" / "bimodal.msc"
    target.parent.mkdir(parents=True, exist_ok=True)
    text = json.dumps(configuration, indent=2, ensure_ascii=False)
    target.write_text(text + "\n", encoding="utf-8")
    return target
