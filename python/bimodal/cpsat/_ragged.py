"""Lists of different lengths, in one flat array."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Integers = NDArray[np.int64]


def running_totals(lengths: NDArray[Any]) -> Integers:
    """From 0, so there is one more than there are lengths."""
    totals = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=totals[1:])
    return totals


def ranges(firsts: Integers, lengths: Integers) -> Integers:
    """The numbers from each first on, one range after another."""
    totals = running_totals(lengths)
    return np.repeat(firsts - totals[:-1], lengths) + np.arange(totals[-1])


@dataclass(frozen=True)
class Ragged:
    """Row ``k`` is ``flat[starts[k]:starts[k + 1]]``."""

    flat: NDArray[Any]
    starts: Integers

    @staticmethod
    def singles(entries: NDArray[Any]) -> Ragged:
        return Ragged(entries, np.arange(len(entries) + 1))

    @staticmethod
    def grouped(entries: NDArray[Any], rows: Integers, count: int) -> Ragged:
        """Each entry goes to its row, of which there are `count`."""
        starts = running_totals(np.bincount(rows, minlength=count))
        return Ragged(entries.take(np.argsort(rows, kind="stable")), starts)

    @property
    def lengths(self) -> Integers:
        return self.starts[1:] - self.starts[:-1]

    @property
    def owners(self) -> Integers:
        """The row of each entry."""
        return np.repeat(np.arange(len(self)), self.lengths)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __iter__(self) -> Iterator[NDArray[Any]]:
        return (self.flat[first:last] for first, last in pairwise(self.starts.tolist()))

    def row(self, k: int) -> NDArray[Any]:
        return self.flat[self.starts[k] : self.starts[k + 1]]

    def holding(self, flat: NDArray[Any]) -> Ragged:
        return Ragged(flat, self.starts)

    def take(self, rows: Integers) -> Ragged:
        lengths = self.starts[rows + 1] - self.starts[rows]
        places = ranges(self.starts[rows], lengths)
        return Ragged(self.flat.take(places), running_totals(lengths))

    def followed_by(self, other: Ragged) -> Ragged:
        """Each row, and then the other's row."""
        if not len(self.flat) or not len(other.flat):
            return self if len(self.flat) else other
        starts = self.starts + other.starts
        places = np.empty(starts[-1], np.int64)
        own = len(self.flat)
        places[ranges(starts[:-1], self.lengths)] = np.arange(own)
        places[ranges(starts[:-1] + self.lengths, other.lengths)] = np.arange(own, len(places))
        both = np.concatenate([self.flat, other.flat], dtype=self.flat.dtype)
        return Ragged(both.take(places), starts)

    def by_length(self) -> Iterator[tuple[Integers, NDArray[Any]]]:
        """For each length, the numbers of its rows, and those rows as a matrix."""
        lengths = self.lengths
        if not len(self):
            return
        if (lengths == lengths[0]).all():
            yield np.arange(len(self)), self.flat.reshape(len(self), lengths[0])
            return
        order = np.argsort(lengths, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(lengths[order])) + 1):
            yield rows, self.flat.take(self.starts[rows, None] + np.arange(lengths[rows[0]]))

    def alike(self) -> Ragged:
        """For each different row of integers, the numbers of the rows like it."""
        raw, places = self.flat.tobytes(), (self.starts * self.flat.itemsize).tolist()
        known: dict[bytes, int] = {}
        kinds = [known.setdefault(raw[first:last], len(known)) for first, last in pairwise(places)]
        return Ragged.grouped(np.arange(len(self)), np.array(kinds, np.int64), len(known))
