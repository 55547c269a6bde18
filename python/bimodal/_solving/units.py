"""Turns the solver's integer objectives and bounds into the numbers that the user wrote."""

from __future__ import annotations

from typing import NamedTuple

from bimodal._modelling.pool import Pool
from bimodal._support import scales
from bimodal._support.scales import Scale


class Units(NamedTuple):
    """Of one goal."""

    scale: Scale | None = None
    is_maximised: bool = False

    def value(self, number: int | None) -> float | None:
        return None if number is None else scales.value_of(number, self.scale)

    def bound(self, number: int | None) -> float | None:
        if number is None:
            return None
        return scales.bound_of(number, self.scale, upper=self.is_maximised)


def units_of(pool: Pool) -> tuple[Units, ...]:
    """For each goal that the model has now."""
    return tuple(Units(scale, pool._maximise) for scale in pool._goal_scales)
