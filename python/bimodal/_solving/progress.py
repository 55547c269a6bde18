"""The live line of a long solve."""

from __future__ import annotations

import sys
import time

from bimodal._solving.results import Stats, gap_between


class ProgressLine:
    """Rewrites one line in a terminal or a notebook.

    A log gets a new line for each better objective, and one now and then.
    """

    def __init__(self, *, transient: bool = False) -> None:
        """A `transient` line shows only once a run is long, and is wiped at its end."""
        self._transient = transient
        in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
        self._live = in_notebook or sys.stderr.isatty()
        self._interval = 0.1 if self._live else 2.0
        self._start = time.monotonic()
        self._due = self._start + (0.5 if transient else self._interval)
        self._width = 0
        self._best: float | None = None

    def update(self, stats: Stats, best: float | None, bound: float | None) -> None:
        improved, self._best = best != self._best, best
        if (now := time.monotonic()) >= self._due or (improved and not self._live):
            self._due = now + self._interval
            self._write(self._text(stats, best, bound), "" if self._live else "\n")

    def close(self, stats: Stats, best: float | None, bound: float | None) -> None:
        if not self._transient:
            self._write(self._text(stats, best, bound), "\n")
        elif self._width:
            self._write("", "\r")

    def _text(self, stats: Stats, best: float | None, bound: float | None) -> str:
        found = f"solutions {stats.solutions:,}" if best is None else f"best {best}"
        if bound is not None:
            gap = gap_between(best, bound)
            found += f"  bound {bound}" + ("" if gap is None else f"  gap {gap:.2%}")
        elapsed = time.monotonic() - self._start
        return f"{elapsed:.1f} s  nodes {stats.nodes:,}  failures {stats.failures:,}  {found}"

    def _write(self, text: str, end: str) -> None:
        line = "\r" + text.ljust(self._width) if self._live else text
        self._width = len(text)
        print(line, end=end, file=sys.stderr, flush=True)
