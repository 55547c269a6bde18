"""Finds out, before a table starts, whether what it needs is installed."""

from __future__ import annotations

import importlib.util
import shutil
from collections.abc import Sequence

from benchmarks.peers.gecode import compile_peer
from benchmarks.runner import MissingError

PACKAGES = {"choco": "pychoco", "cp-sat": "ortools"}


def lack_of(name: str) -> str | None:
    """What to install, if this peer or program is missing."""
    if name in PACKAGES:
        return None if importlib.util.find_spec(PACKAGES[name]) else f"the package {PACKAGES[name]}"
    if name != "gecode":
        return None if shutil.which(name) else f"{name} on the PATH"
    try:
        compile_peer()
    except (ImportError, FileNotFoundError):
        return "Gecode's headers and a C++ compiler"
    return None


def require_any(names: Sequence[str]) -> None:
    lacks = [lack for name in names if (lack := lack_of(name))]
    if names and len(lacks) == len(names):
        raise MissingError(f"it needs {', or '.join(lacks)}")
