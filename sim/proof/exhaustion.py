"""Evaluating values: for one setting of the variables, or for all settings of a few of them.

A setting gives each variable a value, and a mask selects some of them: both are ints with bit i for
variable i. Bit 0 of a mask is the constant 1. A table, or `in` node, is 1 where the variables in
its `support`, which start at `left`, spell a number in the array `right`. See `algebra.py` for
values and nodes, and `Cone.compute` for `add_linear` and `member`.
"""

import hashlib
import time
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy

from blockcoder.model.algebra.gf2 import all_ones, low_bits, ones, parity
from blockcoder.sim.proof.algebra import Algebra, Node, Value
from blockcoder.sim.proof.cone import Cone

# All settings of this many variables are tried at once, one in each bit of an array.
VARIABLES_AT_ONCE = 18
GATES_A_SECOND = 5e10


class OutOfTime(Exception):
    pass


def evaluate(algebra: Algebra, values: Sequence[Value], setting: int) -> int:
    """The number that the values spell, lowest first, where bit i of `setting` is variable i."""

    def add_linear(bit: int, mask: int) -> int:
        return bit ^ parity(mask & (setting | 1))

    def member(node: Node) -> int:
        number = (setting & node.support) >> node.left
        return int(number in node.right)

    bits = Cone(algebra, values).compute(0, add_linear, member)
    return sum(bit << place for place, bit in enumerate(bits))


def changes(algebra: Algebra, values: Sequence[Value], setting: int) -> list[int]:
    """For each value, the mask of the variables that flip it when they alone leave `setting`.

    Bit 0 of the mask is the value at `setting` itself. The values must hold no table.
    """
    # Bit i of a result is the value when variable i alone is flipped, and bit 0 when none is.
    everywhere = all_ones(algebra.variable_count + 1)

    def add_linear(result: int, mask: int) -> int:
        result ^= mask & ~1
        if parity(mask & (setting | 1)):
            result ^= everywhere
        return result

    def member(node: Node) -> int:
        raise ValueError("A table's changes are not computed.")

    masks = []
    for result in Cone(algebra, values).compute(0, add_linear, member):
        is_one_at_setting = result & 1
        masks.append(result ^ (everywhere & ~1) if is_one_at_setting else result)
    return masks


def seconds_to_exhaust(algebra: Algebra, values: Sequence[Value], varied: int) -> float:
    """An estimate of the time that `exhaust` takes, for the variables in the mask `varied`."""
    gates = len(algebra.cone(values)) + 1
    # Past 200 variables the answer is "for ever", and would not fit a float.
    variables = min(max(varied.bit_count(), VARIABLES_AT_ONCE), 200)
    return gates * 2.0**variables / GATES_A_SECOND


def _packed(bits: Any) -> Any:
    """An array of single bits as 64-bit words, lowest bit first."""
    return numpy.packbits(bits.astype(bool), bitorder="little").view(numpy.uint64)


def _setting_of(number: int, variables: Sequence[int]) -> int:
    """The setting in which these variables, lowest first, spell the number. The others are 0."""
    return sum(1 << variables[place] for place in ones(number))


class _Sweep:
    """Evaluates values for all settings of the `counted` variables, while the others are fixed.

    A result is an array of bits. Its bit i is for the setting in which those variables spell i.
    """

    def __init__(self, algebra: Algebra, values: Sequence[Value], counted: Sequence[int]) -> None:
        self._cone = Cone(algebra, values)
        self._counted = counted
        self._counted_mask = sum(1 << variable for variable in counted)
        self._size = max(1 << len(counted), 64)
        counts = numpy.arange(self._size)
        # The XOR of the counted variables in each mask that has been asked for.
        self._sums = {0: _packed(numpy.zeros(self._size))}
        for place, variable in enumerate(counted):
            self._sums[1 << variable] = _packed((counts >> place) & 1)

    def _sum(self, mask: int) -> Any:
        if mask not in self._sums:
            lowest = mask & -mask
            self._sums[mask] = self._sum(mask ^ lowest) ^ self._sums[lowest]
        return self._sums[mask]

    def _members(self, node: Node, fixed: int) -> Any:
        """The result of an `in` node. Those of its variables that are counted are its lowest."""
        _, first, numbers, support = node
        width = (support & self._counted_mask).bit_count()
        start = (fixed & support) >> first
        low, high = numpy.searchsorted(numbers, [start, start + (1 << width)])
        present = numpy.zeros(1 << width, bool)
        present[(numbers[low:high] - start).astype(numpy.int64)] = True
        # It depends on no counted variable below its own, or above them.
        below = low_bits(self._counted_mask, first).bit_count()
        one_period = present.repeat(1 << below)
        return _packed(numpy.tile(one_period, self._size // len(one_period)))

    def results(self, fixed: int) -> list[Any]:
        """The result for each value. `fixed` sets the variables that are not counted."""

        def add_linear(bits: Any, mask: int) -> Any:
            counted = mask & self._counted_mask
            if counted:
                bits = bits ^ self._sum(counted)
            return ~bits if parity(mask & (fixed | 1)) else bits

        return self._cone.compute(
            self._sums[0], add_linear, lambda node: self._members(node, fixed)
        )

    def run(self, fixed: int) -> list[int | None]:
        """For each value, a setting that makes it 1, if there is one. `fixed` sets the others."""
        return [self._first_setting(bits, fixed) for bits in self.results(fixed)]

    def _first_setting(self, bits: Any, fixed: int) -> int | None:
        """The setting that the lowest 1 of a result stands for, or None if it has no 1."""
        if not bits.any():
            return None
        count = next(ones(int.from_bytes(bits.tobytes(), "little")))
        return fixed | _setting_of(count, self._counted)


def exhaust(
    algebra: Algebra, wanted: Mapping[str, Value], varied: int, others: int, deadline: float
) -> Iterator[tuple[str, int]]:
    """For each value that some setting of the `varied` variables makes 1: its name and the setting.

    `varied` is a mask, and the setting `others` fixes the remaining variables.
    """
    variables = list(ones(varied))
    counted = variables[:VARIABLES_AT_ONCE]
    stepped = variables[VARIABLES_AT_ONCE:]
    sweep = _Sweep(algebra, list(wanted.values()), counted)
    never_one = set(wanted)
    for step in range(1 << len(stepped)):
        if time.monotonic() > deadline:
            raise OutOfTime
        settings = sweep.run((others & ~varied) | _setting_of(step, stepped))
        for name, setting in zip(wanted, settings, strict=True):
            if setting is not None and name in never_one:
                never_one.remove(name)
                yield name, setting
        if not never_one:
            return


def truth_tables(
    algebra: Algebra, values: Sequence[Value], varied: int, deadline: float
) -> list[tuple[bytes, bool]]:
    """For values that depend only on the `varied` variables: a digest of each one's truth table.

    A table whose first entry is 1 is inverted first, and comes with True. Raises `OutOfTime`.
    """
    variables = list(ones(varied))
    stepped = variables[VARIABLES_AT_ONCE:]
    sweep = _Sweep(algebra, values, variables[:VARIABLES_AT_ONCE])
    digests = [hashlib.sha256() for _ in values]
    signs: list[bool] = []
    for step in range(1 << len(stepped)):
        if time.monotonic() > deadline:
            raise OutOfTime
        results = sweep.results(_setting_of(step, stepped))
        signs = signs or [bool(int(bits[0]) & 1) for bits in results]
        for digest, bits, is_inverted in zip(digests, results, signs, strict=True):
            table = ~bits if is_inverted else bits
            # Most tables are all zeros, and hashing those would take most of the time.
            if table.any():
                digest.update(step.to_bytes(8) + table.tobytes())
    return [(digest.digest(), sign) for digest, sign in zip(digests, signs, strict=True)]
