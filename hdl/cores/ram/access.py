"""The shape of a RAM, and what its parts pass to each other."""

from dataclasses import dataclass

from amaranth.hdl import Cat, Mux, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import Out

from blockcoder.hdl.planning.logic.target import Target
from blockcoder.model.code import Code


@dataclass(frozen=True)
class Plan:
    """The arguments of `EccRam` that its parts need."""

    code: Code
    target: Target
    depth: int
    pipeline: int
    fill: bool
    scrub_every: int
    inject: bool
    ports: int
    read_latency: int

    @property
    def address_width(self) -> int:
        return (self.depth - 1).bit_length()

    @property
    def lanes(self) -> int:
        return -(-self.code.k // 8)

    @property
    def stages(self) -> int:
        """Between an access's read and the register of its result."""
        return self.read_latency + self.pipeline

    @property
    def merges_late(self) -> bool:
        """Whether the bytes read and those written are chosen after the result's register.

        The choice waits for `uncorrectable`, which ends the longest path unless the decoder is
        pipelined. Choosing later takes k flip-flops more, which only an FPGA has to spare.
        """
        return self.target.keeps and not self.pipeline

    @property
    def has_exclusive(self) -> bool:
        return self.inject or self.ports == 1

    @property
    def has_outside(self) -> bool:
        return self.depth.bit_count() > 1

    @property
    def has_stale(self) -> bool:
        return self.ports == 1 and self.scrub_every > 0

    @property
    def access(self) -> wiring.Signature:
        """A request or a sweep on its way. `answers`: it gets a response.

        `mask` marks the bytes that it writes. With `whole`, `data` holds all bytes, and the array's
        word is not needed. `outside`: the address is past the end. `exclusive`: nothing may follow
        it until it is stored. `stale`: its word has been written since it was read.
        """
        widths = {"valid": 1, "answers": 1, "address": self.address_width, "mask": self.lanes}
        widths |= {"data": self.code.k, "whole": 1, "outside": self.has_outside}
        widths |= {"exclusive": self.has_exclusive, "stale": self.has_stale}
        return wiring.Signature({name: Out(int(width)) for name, width in widths.items() if width})

    @property
    def write(self) -> wiring.Signature:
        """A message on its way into the array."""
        return wiring.Signature(
            {"valid": Out(1), "address": Out(self.address_width), "data": Out(self.code.k)}
        )


def by_byte(select: Value, chosen: Value, otherwise: Value) -> Value:
    lanes = (slice(8 * byte, 8 * byte + 8) for byte in range(len(select)))
    return Cat(
        Mux(bit, chosen[lane], otherwise[lane]) for bit, lane in zip(select, lanes, strict=True)
    )
