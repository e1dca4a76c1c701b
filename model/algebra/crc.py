"""A CRC apart from any length: all that a catalogue says of it, and the order of its bytes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

from blockcoder.model.algebra.gf2 import all_ones, reverse, to_bits
from blockcoder.model.algebra.polynomial import degree, power_remainders, remainder
from blockcoder.support.numbers import ceil_div

_MIRRORED_BYTES = bytes(reverse(byte, 8) for byte in range(256))


@dataclass(frozen=True)
class Crc:
    """A register of r bits starts at `start`, and divides the message by `poly`, top bit first.

    `poly` has its leading term. With `reflect_in` each byte enters from its lowest bit. The CRC's
    value is the register, mirrored if `reflect_out`, plus `final_xor`. The check bits are that
    value, top bit leftmost; with `wire_order` its bytes stand lowest first.

    >>> modbus = Crc(0x18005, 0xFFFF, reflect_in=True, reflect_out=True, wire_order=True)
    >>> hex(modbus.checks(0x1106002A0BB8) ^ modbus.offset(48))
    '0xadd0'
    """

    poly: int
    start: int = 0
    reflect_in: bool = False
    reflect_out: bool = False
    final_xor: int = 0
    wire_order: bool = False

    @property
    def r(self) -> int:
        """The number of check bits."""
        return degree(self.poly)

    @property
    def has_wire_order(self) -> bool:
        """Whether protocols send its bytes in another order than that of its value."""
        return self.reflect_in and self.reflect_out and self.r > 8

    def linear_part(self) -> Crc:
        """Without the start value and the final XOR, which only add an offset."""
        return replace(self, start=0, final_xor=0)

    def bit_by_bit(self) -> Crc:
        """The same CRC on a line, where message and check bits stand in the order of sending.

        A line that sends each byte from its lowest bit sends the CRC's value in that way too.
        """
        if not self.reflect_in:
            return self
        final_xor = reverse(self.final_xor, self.r)
        return Crc(self.poly, self.start, reflect_out=not self.reflect_out, final_xor=final_xor)

    def after_zeros(self, count: int) -> Crc:
        """The CRC that starts where this one stands after `count` message bits of zero."""
        return replace(self, start=self._remainder(self.start << count))

    @cached_property
    def _byte_remainders(self) -> list[int]:
        return [remainder(byte << self.r, self.poly) for byte in range(256)]

    def _remainder(self, dividend: int) -> int:
        """Long division, a byte at a time, so that the work grows only as the length does."""
        r = self.r
        mask = all_ones(r)
        table = self._byte_remainders
        rest = 0
        for byte in dividend.to_bytes(ceil_div(dividend.bit_length(), 8), "big"):
            rest = (rest << 8) | byte
            rest = (rest & mask) ^ table[rest >> r]
        return rest

    def _in_byte_order(self, value: int) -> int:
        """A CRC's value as check bits. In wire order, only the last byte can be a short one."""
        if not self.wire_order:
            return value
        bits = to_bits(value, self.r)
        lowest_first = [bits[max(end - 8, 0) : end] for end in range(self.r, 0, -8)]
        return int("".join(lowest_first), 2)

    def register_as_checks(self, register: int) -> int:
        """Where the register's bits go among the check bits, before the final XOR."""
        return self._in_byte_order(reverse(register, self.r) if self.reflect_out else register)

    def checks(self, message: int) -> int:
        """The check bits of a message, without the offset. Its bytes are counted from its end."""
        if self.reflect_in:
            data = message.to_bytes(ceil_div(message.bit_length(), 8), "big")
            message = int.from_bytes(data.translate(_MIRRORED_BYTES), "big")
        return self.register_as_checks(self._remainder(message << self.r))

    def offset(self, k: int) -> int:
        """What the start value and the final XOR add: the check bits of k zeros."""
        register = self.after_zeros(k).start
        return self.register_as_checks(register) ^ self._in_byte_order(self.final_xor)

    def parity_rows(self, k: int) -> list[int]:
        """The check bits of each of k message bits, first bit first, without the offset."""
        last_first = power_remainders(self.poly, 8 * ceil_div(k, 8) + self.r)
        rows = []
        for place in reversed(range(k)):
            # Inverting the three lowest bits of a place mirrors it within its byte.
            entering_place = place ^ 7 if self.reflect_in else place
            rows.append(self.register_as_checks(last_first[entering_place]))
        return rows
