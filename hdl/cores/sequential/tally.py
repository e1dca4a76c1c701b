"""The checks that the power sums do not cover, summed a beat at a time."""

from typing import Any

from amaranth.hdl import Cat, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.counter import Counter
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.algebra.gf2 import to_bits


class Tally(wiring.Component):
    """`total` holds each extra check of the beats so far. `clear` comes between words."""

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape, self._target = shape, target
        inputs = {"beat": In(shape.width), "step": In(1), "clear": In(1)}
        super().__init__({**inputs, "total": Out(len(shape.extras))})

    def elaborate(self, platform: Any) -> Module:
        m, shape = Module(), self._shape
        place = Counter(m, "place", shape.beats, self.step, binary=True)
        sums = []
        for number, row in enumerate(shape.extras):
            bits = list(map(int, to_bits(row, shape.code.n)))
            sums.append(
                (self.beat & place.beat_of(f"row{number}", bits, shape.width, self._target)).xor()
            )
        with m.If(self.clear):
            m.d.sync += self.total.eq(0)
        with m.Elif(self.step):
            m.d.sync += self.total.eq(self.total ^ Cat(sums))
        return m
