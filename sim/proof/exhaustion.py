"""Trying every setting of a few variables, many thousands at a time."""

import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy

from blockcoder.model.algebra.gf2 import ones, parity
from blockcoder.sim.proof.algebra import Algebra, Value

BITS_AT_ONCE = 18
BITS_A_SECOND = 5e10


class OutOfTime(Exception):
    pass


def evaluate(algebra: Algebra, values: Sequence[Value], setting: int) -> int:
    """The values, lowest first, as a number, where bit i of `setting` is variable i."""
    results = {0: 0}

    def read(value: Value) -> int:
        return parity(value[0] & (setting | 1)) ^ results[value[1]]

    for index in algebra.cone(values):
        kind, left, right, support = algebra.nodes[index]
        if kind == "in":
            results[index] = int((setting & support) >> left in right)
        else:
            results[index] = (
                read(left) & read(right) if kind == "&" else results[left] ^ results[right]
            )
    return sum(read(value) << place for place, value in enumerate(values))


def changes(algebra: Algebra, values: Sequence[Value], setting: int) -> list[int]:
    """For each value, the mask of the variables that flip it when they alone leave `setting`.

    Bit 0 is the value at `setting` itself. It works on all the variables at once, one a bit.
    """
    everything, results = (2 << algebra.variable_count) - 1, {0: 0}

    def read(value: Value) -> int:
        return value[0] & ~1 ^ everything * parity(value[0] & (setting | 1)) ^ results[value[1]]

    for index in algebra.cone(values):
        kind, left, right, _ = algebra.nodes[index]
        results[index] = read(left) & read(right) if kind == "&" else results[left] ^ results[right]
    return [lanes ^ (everything & ~1) * (lanes & 1) for lanes in map(read, values)]


def seconds_to_exhaust(algebra: Algebra, values: Sequence[Value], varied: int) -> float:
    work = len(algebra.cone(values)) + 1 << max(varied.bit_count(), BITS_AT_ONCE)
    return min(work, 1 << 200) / BITS_A_SECOND


class _Sweep:
    """One chunk of settings: the lowest varied variables count through it, the others are fixed."""

    def __init__(self, algebra: Algebra, values: Sequence[Value], counted: Sequence[int]) -> None:
        self.algebra, self.values, self.counted = algebra, values, counted
        self.size = max(1 << len(counted), 64)
        counts = numpy.arange(self.size)
        self.columns = {v: self._packed(counts >> place & 1) for place, v in enumerate(counted)}
        self.counted_mask = sum(1 << variable for variable in counted)
        self.sums = {0: self._packed(counts & 0)}
        self.cone = algebra.cone(values)
        last_use = {read: index for index in self.cone for read in algebra.reads(index)}
        self.done_after: dict[int, list[int]] = {}
        for read in last_use.keys() - {0, *(node for _, node in values)}:
            self.done_after.setdefault(last_use[read], []).append(read)

    @staticmethod
    def _packed(bits: Any) -> Any:
        return numpy.packbits(bits.astype(bool), bitorder="little").view(numpy.uint64)

    def _linear(self, mask: int) -> Any:
        if mask not in self.sums:
            lowest = mask & -mask
            self.sums[mask] = self._linear(mask ^ lowest) ^ self.columns[lowest.bit_length() - 1]
        return self.sums[mask]

    def _members(self, first: int, numbers: Any, support: int, fixed: int) -> Any:
        """The counted variables of a set are its lowest, and lie side by side in the count."""
        width = (support & self.counted_mask).bit_count()
        start = (fixed & support) >> first
        low, high = numpy.searchsorted(numbers, [start, start + (1 << width)])
        present = numpy.zeros(1 << width, bool)
        present[(numbers[low:high] - start).astype(numpy.int64)] = True
        below = (self.counted_mask & (1 << first) - 1).bit_count()
        return self._packed(numpy.tile(present.repeat(1 << below), self.size >> width + below))

    def run(self, fixed: int) -> list[int | None]:
        """For each value, a setting in this chunk that makes it 1."""
        results = {0: self.sums[0]}

        def read(value: Value) -> Any:
            mask, node = value
            counted = mask & self.counted_mask
            bits = results[node] ^ self._linear(counted) if counted else results[node]
            return ~bits if parity(mask & (fixed | 1)) else bits

        for index in self.cone:
            kind, left, right, support = self.algebra.nodes[index]
            if kind == "&":
                results[index] = read(left) & read(right)
            elif kind == "^":
                results[index] = results[left] ^ results[right]
            else:
                results[index] = self._members(left, right, support, fixed)
            for finished in self.done_after.get(index, ()):
                del results[finished]
        return [self._first_setting(read(value), fixed) for value in self.values]

    def _first_setting(self, bits: Any, fixed: int) -> int | None:
        if not bits.any():
            return None
        count = next(ones(int.from_bytes(bits.tobytes(), "little")))
        return fixed | _spread(count, self.counted)


def _spread(number: int, variables: Sequence[int]) -> int:
    return sum((number >> place & 1) << variable for place, variable in enumerate(variables))


def exhaust(
    algebra: Algebra, wanted: Mapping[str, Value], varied: int, others: int, deadline: float
) -> Iterator[tuple[str, int]]:
    """For each value that some setting of the `varied` variables makes 1, such a setting."""
    variables = list(ones(varied))
    counted, stepped = variables[:BITS_AT_ONCE], variables[BITS_AT_ONCE:]
    sweep, unseen = _Sweep(algebra, list(wanted.values()), counted), set(wanted)
    for step in range(1 << len(stepped)):
        if time.monotonic() > deadline:
            raise OutOfTime
        settings = sweep.run(others & ~varied | _spread(step, stepped))
        for name, setting in zip(wanted, settings, strict=True):
            if setting is not None and name in unseen:
                unseen.remove(name)
                yield name, setting
        if not unseen:
            break
