"""A multiplier of the solver, which gives the new value of one cell of delta."""

from typing import Any

from amaranth.hdl import Module
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from blockcoder.hdl.cores.networks import wire_network
from blockcoder.hdl.cores.sequential.explanations import explain_multiplier
from blockcoder.hdl.cores.sequential.registers import data_register
from blockcoder.hdl.cores.signals import documented
from blockcoder.hdl.planning.logic.target import Target
from blockcoder.hdl.planning.sequential.shape import Shape
from blockcoder.hdl.planning.sequential.solver import plan_products, plan_reduction

PORT_DOCS = {
    "delta": "The cell delta[i+1].",
    "theta": "The cell theta[i].",
    "gamma_digit": "This clock's bits of gamma.",
    "discrepancy_digit": "This clock's bits of the discrepancy.",
    "finishing": "The last digits came on the clock before this.",
    "result": "The new value of delta[i].",
}


class Multiplier(wiring.Component):
    """delta · gamma + theta · discrepancy, where gamma and the discrepancy come a digit a clock.

    `result` is there two clocks after their last digit, and stays until the next result.
    """

    def __init__(self, shape: Shape, target: Target) -> None:
        self._shape = shape
        self._target = target
        self.explanation = explain_multiplier(shape.digit_bits, shape.folding.digits)
        members = {
            "delta": In(shape.m),
            "theta": In(shape.m),
            "gamma_digit": In(shape.digit_bits),
            "discrepancy_digit": In(shape.digit_bits),
            "result": Out(shape.m),
        }
        if shape.folding.digits > 1:
            members["finishing"] = In(1)
        super().__init__(members)
        for name in members:
            getattr(self, name).attrs["doc"] = PORT_DOCS[name]

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        field = self._shape.zeros.field
        digit_bits = self._shape.digit_bits

        doc = "The sum of this clock's two products, as a polynomial in a."
        products = documented(field.m + digit_bits - 1, "products", doc)
        ports = {name: getattr(self, name) for name in self.signature.members}
        plan = plan_products(field, digit_bits, self._target)
        wire_network(m, plan, {**ports, "products": products})
        doc = "The sum of the last clock's two products, not yet reduced."
        held_products = data_register(len(products), "held_products", doc)
        m.d.sync += held_products.eq(products)

        doc = "The result for the digits before the one in held_products."
        partial_sum = data_register(field.m, "partial_sum", doc)
        doc = "The result for all digits up to the one in held_products, as a field element."
        total = documented(field.m, "total", doc)
        plan = plan_reduction(field, digit_bits, self._target)
        ports = {"products": held_products, "partial_sum": partial_sum, "total": total}
        wire_network(m, plan, ports)

        held_result = data_register(field.m, "held_result", "The last result that was finished.")
        m.d.comb += self.result.eq(held_result)
        if self._shape.folding.digits == 1:
            m.d.sync += held_result.eq(total)
            return m
        with m.If(self.finishing):
            m.d.sync += [held_result.eq(total), partial_sum.eq(0)]
        with m.Else():
            m.d.sync += partial_sum.eq(total)
        return m
