"""Arithmetic in GF(2^m) on vectors of literals, lowest power of a first."""

from collections.abc import Sequence

from blockcoder.hdl.planning.logic.formula import all_of, xor
from blockcoder.hdl.planning.logic.linear import multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.model.algebra.field import Field
from blockcoder.model.algebra.gf2 import aligned_halves, ones, row_masks

Element = Sequence[int]


class Arithmetic:
    def __init__(self, network: Network, field: Field) -> None:
        self.network, self.field = network, field
        self._forms: dict[tuple[tuple[int, ...], int], int] = {}

    def form(self, x: Element, mask: int) -> int:
        """The XOR of some bits of x. Each further form of the same x takes about one cell."""
        key = (tuple(x), mask)
        if key not in self._forms:
            parts = [x[bit] for bit in ones(mask)]
            if len(parts) > self.network.target.arity:
                parts = [self.form(x, half) for half in aligned_halves(mask)]
            self._forms[key] = self.network.cell("form", xor(*parts))
        return self._forms[key]

    def scaled(self, x: Element, factor: int, squared_factor: int = 0) -> list[int]:
        """factor · x + squared_factor · x², which is linear in the bits of x."""
        mul = self.field.mul
        units = (1 << bit for bit in range(self.field.m))
        images = [mul(factor, unit) ^ mul(squared_factor, mul(unit, unit)) for unit in units]
        return [self.form(x, mask) for mask in row_masks(images, self.field.m)]

    def product(self, name: str, x: Element, y: Element, plus: Element = ()) -> list[int]:
        """x · y + plus: the product of the polynomials, then reduced."""
        network, m = self.network, self.field.m
        each = network.target.arity // 2
        coefficients = []
        for power in range(2 * m - 1):
            terms = [all_of(x[i], y[power - i]) for i in range(m) if 0 <= power - i < m]
            cells = [
                network.cell(name, xor(*terms[i : i + each])) for i in range(0, len(terms), each)
            ]
            coefficients.append(network.gather(name, "^", [*cells, *plus[power:][:1]], 1)[0])
        masks = row_masks([self.field.exp(power) for power in range(2 * m - 1)], m)
        return multiply(network, f"{name}_bit", coefficients, masks)

    def cube(self, name: str, x: Element, plus: Element) -> list[int]:
        """x³ + plus, where x³ is a quadratic form in the bits of x."""
        m, exp = self.field.m, self.field.exp
        pairs = [(i, j) for i in range(m) for j in range(i)]
        terms = [self.network.cell(name, all_of(x[i], x[j])) for i, j in pairs]
        images = [exp(2 * i + j) ^ exp(i + 2 * j) for i, j in pairs]
        images += [exp(3 * i) for i in range(m)] + [1 << i for i in range(m)]
        return multiply(self.network, f"{name}_bit", [*terms, *x, *plus], row_masks(images, m))
