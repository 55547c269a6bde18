"""Reads Protocol Buffers' binary format, one field of many messages at a time.

A visit to each constraint from Python would take several times as long as it took to state it.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bimodal.cpsat._ragged import Integers, Ragged, ranges, running_totals

#: The low bits of a field's tag, if a length and that many bytes follow. Else a number follows:
#: the messages that are read here have no floats.
_SIZED = 2
#: With fewer messages than this, a plain loop beats a round of NumPy calls.
_FEW = 64


def _numbers_at(data: NDArray[np.uint8], places: Integers) -> tuple[Integers, Integers]:
    """The numbers that start there, seven bits to a byte, and the place after each."""
    byte = data[places]
    values, after = (byte & 127).astype(np.int64), places + 1
    longer, shift = np.flatnonzero(byte > 127), 7
    while longer.size:
        byte = data[after[longer]]
        values[longer] |= (byte & 127).astype(np.int64) << shift
        after[longer] += 1
        longer, shift = longer[byte > 127], shift + 7
    return values, after


def _tag_places(raw: bytes, place: int, end: int) -> list[int]:
    """Where each field of one message starts."""
    places = []
    while place < end:
        places.append(place)
        is_sized = raw[place] & 7 == _SIZED
        while raw[place] > 127:
            place += 1
        value = raw[place + 1]
        place += 2
        if value > 127:
            value, shift = value & 127, 7
            while raw[place - 1] > 127:
                value |= (raw[place] & 127) << shift
                place, shift = place + 1, shift + 7
        if is_sized:
            place += value
    return places


class Messages:
    """Messages of one type, each a stretch of the same bytes. Fields go by their names."""

    def __init__(self, raw: bytes, descriptor: Any, firsts: Integers, ends: Integers) -> None:
        self._raw, self._data = raw, np.frombuffer(raw, np.uint8)
        self._descriptor, self._count = descriptor, len(firsts)
        rounds = []
        owners = np.flatnonzero(firsts < ends)
        places = firsts[owners]
        while len(owners) >= _FEW:
            rounds.append(self._fields_at(owners, places))
            unfinished = rounds[-1][-1] < ends[owners]
            owners, places = owners[unfinished], rounds[-1][-1][unfinished]
        rest = [
            np.array(_tag_places(raw, place, end), np.int64)
            for place, end in zip(places.tolist(), ends[owners].tolist(), strict=True)
        ]
        owners = np.repeat(owners, np.array([len(own) for own in rest], np.int64))
        rounds.append(self._fields_at(owners, np.concatenate([places[:0], *rest])))
        # For each field: its message, its number, its value or size, and where it ends.
        self._owners, self._numbers, self._values, self._ends = (
            np.concatenate(column) for column in zip(*rounds, strict=True)
        )
        self._in_use = set(np.flatnonzero(np.bincount(self._numbers)).tolist())

    @staticmethod
    def one(raw: bytes, descriptor: Any) -> Messages:
        return Messages(raw, descriptor, np.array([0]), np.array([len(raw)]))

    def __len__(self) -> int:
        return self._count

    def names_in_use(self) -> list[str]:
        return [self._descriptor.fields_by_number[k].name for k in sorted(self._in_use)]

    def number(self, name: str) -> Integers:
        """Of each message; 0 where it is not set."""
        fields, values = self._find(name), np.zeros(self._count, np.int64)
        values[self._owners[fields]] = self._values[fields]
        return values

    def numbers(self, name: str) -> Ragged:
        """A row for each message."""
        fields = self._find(name)
        sizes = self._values[fields]
        places = ranges(self._ends[fields] - sizes, sizes)
        is_last = self._data[places] < 128
        values, _ = _numbers_at(self._data, places[np.roll(is_last, 1)])
        return Ragged(values, running_totals(is_last)[running_totals(self.number(name))])

    def message(self, name: str) -> Messages:
        """Of each message; an empty one where it is not set."""
        fields, ends = self._find(name), np.zeros(self._count, np.int64)
        ends[self._owners[fields]] = self._ends[fields]
        return Messages(self._raw, self._type_of(name), ends - self.number(name), ends)

    def messages(self, name: str) -> tuple[Messages, Integers]:
        """All that there are, and the message that each is part of."""
        fields = self._find(name)
        ends = self._ends[fields]
        parts = Messages(self._raw, self._type_of(name), ends - self._values[fields], ends)
        return parts, self._owners[fields]

    def _fields_at(self, owners: Integers, places: Integers) -> tuple[Integers, ...]:
        tags, places = _numbers_at(self._data, places)
        values, places = _numbers_at(self._data, places)
        return owners, tags >> 3, values, places + values * (tags & 7 == _SIZED)

    def _find(self, name: str) -> Integers:
        """The fields of that name, by message."""
        fields = np.flatnonzero(self._numbers == self._descriptor.fields_by_name[name].number)
        return fields[np.argsort(self._owners[fields], kind="stable")]

    def _type_of(self, name: str) -> Any:
        return self._descriptor.fields_by_name[name].message_type
