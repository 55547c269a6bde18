"""Puts a proof by counting into the words of the model."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple


class CountingArgument(NamedTuple):
    """Weighted and added up, some constraints need more than the others allow."""

    uses: list[tuple[int, int, bool]]  # a constraint, its weight, and whether it is one that needs
    needed: int
    allowed: int

    @property
    def constraints(self) -> list[int]:
        return sorted({index for index, _, _ in self.uses})

    def in_words(self, name_of: Callable[[int], str | None]) -> str:
        needs, allows = (self._side(name_of, needs=side) for side in (True, False))
        return (
            f"By counting, {self.needed:,} are needed by {needs}, "
            f"and only {self.allowed:,} are allowed by {allows}"
        )

    def _side(self, name_of: Callable[[int], str | None], *, needs: bool) -> str:
        groups: dict[str, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
        for index, weight, side in self.uses:
            if side == needs:
                groups[name_of(index) or "unnamed"][index].add(weight)
        parts = []
        for name, weights in groups.items():
            every = sorted(set().union(*weights.values()))
            times = f"{every[0]:,}" if len(every) == 1 else f"{every[0]:,} to {every[-1]:,}"
            each = "" if every == [1] else f", counted {times} times"
            parts.append(f"{name} ({len(weights)} constraint{'s' * (len(weights) > 1)}{each})")
        return ", ".join(parts) or "the variables' own domains"
