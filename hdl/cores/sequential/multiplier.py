"""One lane of the key equation's arithmetic."""

from typing import Any

from amaranth.hdl import Module, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.solver import plan_products, plan_reduction
from blockcoder.model.algebra.field import Field


class Multiplier(wiring.Component):
    """a · scale + b · discrepancy. The factors come a `digit` of bits a clock, highest first.

    `finishing` comes a clock after their last digit, and `result` holds from then to the next.
    """

    def __init__(self, field: Field, digit: int, target: Target) -> None:
        self._plan = (field, digit, target)
        words = {"a": In(field.m), "b": In(field.m), "scale": In(digit), "discrepancy": In(digit)}
        super().__init__({**words, "finishing": In(1), "result": Out(field.m)})

    def elaborate(self, platform: Any) -> Module:
        m, (field, digit, _) = Module(), self._plan
        products = Signal(field.m + digit - 1)
        held = Signal.like(products, name="held_products", reset_less=True)
        partial = Signal(field.m, reset_less=True)
        total = Signal(field.m)
        result = Signal(field.m, reset_less=True)
        factors = {name: getattr(self, name) for name in ("a", "b", "scale", "discrepancy")}
        wire_network(m, plan_products(*self._plan), {**factors, "products": products})
        wire_network(
            m, plan_reduction(*self._plan), {"products": held, "partial": partial, "total": total}
        )
        m.d.sync += held.eq(products)
        m.d.comb += self.result.eq(result)
        if digit == field.m:
            m.d.sync += result.eq(total)
            return m
        with m.If(self.finishing):
            m.d.sync += [result.eq(total), partial.eq(0)]
        with m.Else():
            m.d.sync += partial.eq(total)
        return m
