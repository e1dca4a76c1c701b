"""The lengths of frames, as a coder that moves W bits a clock counts them."""

from dataclasses import dataclass
from functools import cached_property
from math import lcm
from typing import NamedTuple

from blockcoder.model.code import Code
from blockcoder.model.frames import Frames, longest_at_strength
from blockcoder.support.numbers import ceil_div


def unit_bits(code: Code, width: int) -> int:
    """The bits that one bit of `keep` stands for: a symbol, a byte, or else the whole beat."""
    if code.symbol_bits > 1:
        return code.symbol_bits
    return 8 if width % 8 == 0 else width


@dataclass(frozen=True)
class Framing:
    """A frame that has j units fewer than the longest is in the code shortened by j units.

    So where k or n is no whole number of units, the last unit of every frame is filled up alike.

    >>> from blockcoder import named
    >>> framing = Framing(named("dvb_rs_204_188"), 32)
    >>> framing.units_a_beat, framing.message_units, framing.word_units
    (4, range(1, 189), range(17, 205))
    """

    code: Code
    width: int

    @property
    def unit_bits(self) -> int:
        return unit_bits(self.code, self.width)

    @property
    def units_a_beat(self) -> int:
        return self.width // self.unit_bits

    @cached_property
    def message_units(self) -> range:
        """The numbers of units that a message can have."""
        lengths = Frames(self.code).message_lengths
        longest = ceil_div(self.code.k, self.unit_bits)
        step_bits = lcm(lengths.step, self.unit_bits)
        steps = (self.code.k - lengths.start) // step_bits
        step = step_bits // self.unit_bits
        return range(longest - steps * step, longest + 1, step)

    @property
    def check_units(self) -> int:
        """How many more units a word has than its message."""
        return ceil_div(self.code.n, self.unit_bits) - ceil_div(self.code.k, self.unit_bits)

    @property
    def word_units(self) -> range:
        """The numbers of units that a word can have."""
        units = self.message_units
        return range(units.start + self.check_units, units.stop + self.check_units, units.step)

    @property
    def has_one_length(self) -> bool:
        return len(self.message_units) == 1

    def at_strength(self, t: int) -> "Framing":
        """That of the frames with this t. A message's last unit is filled alike at every t."""
        return Framing(longest_at_strength(self.code, t, self.unit_bits), self.width)


class Units(NamedTuple):
    """How a coder cuts up its beats. Without frames, a unit is a whole beat."""

    bits: int
    in_a_beat: int
    # How many more a word has than its message.
    of_checks: int
    # How many bits of a message's last unit belong to it.
    last_bits: int

    @classmethod
    def of(cls, code: Code, width: int, has_frames: bool) -> "Units":
        bits = unit_bits(code, width) if has_frames else width
        of_checks = ceil_div(code.n, bits) - ceil_div(code.k, bits)
        return cls(bits, width // bits, of_checks, (code.k - 1) % bits + 1)
