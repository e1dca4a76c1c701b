"""The checks that the syndromes do not cover, summed a beat at a time."""

from typing import Any

from amaranth.hdl import Cat, Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.sequential.explanations import explain_extra_checks
from blockcoder.hdl.cores.sequential.registers import Count
from blockcoder.hdl.cores.signals import documented
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.model.algebra.gf2 import to_bits


class ExtraCheckRegisters:
    def __init__(self, shape: Shape) -> None:
        doc = "The beat of the word that is added next."
        self.place = Count("place", shape.beats, doc, binary=True)
        doc = "Bit i is extra check i, summed over the beats of the word so far."
        self.sums = documented(len(shape.extra_checks), "sums", doc)


class ExtraChecks(wiring.Component):
    """Sums each of `shape.extra_checks` over the beats of a word."""

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape = shape
        self._target = target
        self.explanation = explain_extra_checks(shape)
        inputs = {"beat": In(shape.width), "add": In(1), "clear": In(1)}
        super().__init__({**inputs, "checks": Out(len(shape.extra_checks))})
        self.beat.attrs["doc"] = "A beat of a word."
        self.add.attrs["doc"] = "Add the beat to the checks."
        self.clear.attrs["doc"] = "Start again from zero, between two words."
        self.checks.attrs["doc"] = "Bit i is check i of the beats so far."

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        shape = self._shape
        registers = ExtraCheckRegisters(shape)
        place = registers.place.build(m, self.add)
        parities = []
        for number, row in enumerate(shape.extra_checks):
            bits = [int(digit) for digit in to_bits(row, shape.code.n)]
            row_here = place.beat_of(f"row{number}", bits, shape.width, self._target)
            parities.append((self.beat & row_here).xor())
        with m.If(self.clear):
            m.d.sync += registers.sums.eq(0)
        with m.Elif(self.add):
            m.d.sync += registers.sums.eq(registers.sums ^ Cat(parities))
        m.d.comb += self.checks.eq(registers.sums)
        return m
