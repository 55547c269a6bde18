"""The tables of docs/performance.md, in its order, and how each is measured."""

from __future__ import annotations

import importlib
from dataclasses import dataclass

from benchmarks.runner import Rows, Settings


@dataclass(frozen=True)
class Table:
    module: str  # imported only on demand; its function of the table's name yields the rows
    rounds: int = 1
    limit: float = 10  # seconds for each run
    peers: tuple[str, ...] = ()  # with none of them, there is nothing to compare
    needs: tuple[str, ...] = ()


TABLES = {
    "peers": Table("suites", rounds=3, limit=90, peers=("choco", "gecode")),
    "floor": Table("suites", rounds=15),
    "forms": Table("forms", rounds=9, limit=90),
    "large_forms": Table("forms", rounds=9, limit=90),
    "thresholds": Table("forms", rounds=9, limit=90),
    "costs": Table("proofs", peers=("cp-sat",)),
    "default_search": Table("suites", peers=("cp-sat",)),
    "families": Table("breadth", limit=5, peers=("cp-sat",)),
    "spellings": Table("breadth"),
    "joined": Table("breadth", limit=30),
    "methods": Table("breadth", limit=5),
    "plans": Table("plans", peers=("cp-sat",)),
    "programs": Table("programs"),
    "simplex": Table("programs"),
    "learning": Table("proofs"),
    "challenge": Table("challenge", needs=("minizinc",)),
    "scale": Table("suites", limit=40),
    "models": Table("suites", limit=90, peers=("gecode",)),
    "minizinc": Table("minizinc", limit=90, peers=("fzn-gecode",), needs=("minizinc",)),
    "flatzinc": Table("minizinc", rounds=3, needs=("minizinc",)),
    "figure": Table("figure", limit=60),
    "algorithms": Table("suites"),
    "representations": Table("figure", limit=90),
    "graphs": Table("graphs", rounds=3),
    "parallel": Table("parallel", rounds=5, limit=90),
}


def rows_of(name: str, settings: Settings) -> Rows:
    """The header, and then each row as it is measured."""
    module = importlib.import_module(f"benchmarks.{TABLES[name].module}")
    rows: Rows = getattr(module, name)(settings)
    return rows
