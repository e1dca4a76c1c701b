"""Arithmetic in GF(2^m) on vectors of literals, lowest power of a first."""

from collections.abc import Callable, Sequence
from functools import partial

from blockcoder.hdl.planning.logic.formula import all_of, xor
from blockcoder.hdl.planning.logic.linear import form, multiply
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import Recogniser
from blockcoder.model.algebra.field import Field
from blockcoder.model.algebra.gf2 import Span, combine, row_masks

Element = Sequence[int]


class Arithmetic:
    def __init__(self, network: Network, field: Field) -> None:
        self.network, self.field = network, field
        self._forms: dict[tuple[tuple[int, ...], int], int] = {}

    def form(self, x: Element, mask: int) -> int:
        key = (tuple(x), mask)
        if key not in self._forms:
            self._forms[key] = form(self.network, "form", x, mask)
        return self._forms[key]

    def scaled(self, x: Element, factor: int, squared_factor: int = 0) -> list[int]:
        """factor · x + squared_factor · x², which is linear in the bits of x."""
        mul = self.field.mul
        units = (1 << bit for bit in range(self.field.m))
        images = [mul(factor, unit) ^ mul(squared_factor, mul(unit, unit)) for unit in units]
        return [self.form(x, mask) for mask in row_masks(images, self.field.m)]

    def unreduced(
        self, name: str, pairs: Sequence[tuple[Element, Element]], plus: Element = ()
    ) -> list[int]:
        """The sum of the products of these pairs of polynomials, and of `plus`."""
        network, each, coefficients = self.network, self.network.target.arity // 2, []
        for power in range(max(len(x) + len(y) for x, y in pairs) - 1):
            terms = [
                all_of(bit, y[power - i])
                for x, y in pairs
                for i, bit in enumerate(x)
                if 0 <= power - i < len(y)
            ]
            cells = [
                network.cell(name, xor(*terms[i : i + each])) for i in range(0, len(terms), each)
            ]
            coefficients.append(network.gather(name, "^", [*cells, *plus[power:][:1]], 1)[0])
        return coefficients

    def reduced(
        self, name: str, terms: Sequence[int], powers: Sequence[int], effort: float = 1
    ) -> list[int]:
        """The sum of each term times a to its power."""
        masks = row_masks([self.field.exp(power) for power in powers], self.field.m)
        return multiply(self.network, name, terms, masks, effort=effort)

    def product(self, name: str, x: Element, y: Element, plus: Element = ()) -> list[int]:
        """x · y + plus."""
        coefficients = self.unreduced(name, [(x, y)], plus)
        return self.reduced(f"{name}_bit", coefficients, range(len(coefficients)))

    def map_masks(self, function: Callable[[int], int]) -> list[int]:
        """For a linear function of an element: the bits that sum to each bit of its value."""
        return row_masks([function(1 << bit) for bit in range(self.field.m)], self.field.m)

    def linear(self, name: str, x: Element, function: Callable[[int], int]) -> list[int]:
        return multiply(self.network, name, x, self.map_masks(function))

    def quotient(self, name: str, x: Element, y: Element) -> list[int]:
        """x / y, as x · y^(2^m − 2) by Itoh and Tsujii's chain.

        Where m is even, y times its conjugate lies in a subfield, whose inverses fit a table.
        """
        field, m = self.field, self.field.m

        def raised(value: Element, doublings: int) -> list[int]:
            return self.linear(
                f"{name}_power", value, partial(field.power, exponent=1 << doublings)
            )

        if m % 2 == 0:
            conjugate = raised(y, m // 2)
            subfield = [field.exp(i * ((1 << m // 2) + 1)) for i in range(m // 2)]
            span = Span([*subfield, *(1 << bit for bit in range(m))])
            terms = self.unreduced(f"{name}_norm", [(y, conjugate)])
            images = [(span.express(field.exp(p)) or 0) % (1 << m // 2) for p in range(len(terms))]
            norm = multiply(self.network, f"{name}_norm_bit", terms, row_masks(images, m // 2))
            table = [field.power(combine(value, subfield), -1) for value in range(1 << m // 2)]
            inverse = Recogniser(self.network, f"{name}_inverse").functions(norm, table, m)
            return self.product(name, self.product(f"{name}_top", x, conjugate), inverse)
        ones_in_exponent, power = 1, list(y)
        for digit in f"{m - 1:b}"[1:]:
            power = self.product(f"{name}_chain", raised(power, ones_in_exponent), power)
            ones_in_exponent *= 2
            if digit == "1":
                power = self.product(f"{name}_chain", raised(power, 1), y)
                ones_in_exponent += 1
        return self.product(name, x, raised(power, 1))

    def cube(self, name: str, x: Element, plus: Element) -> list[int]:
        """x³ + plus, where x³ is a quadratic form in the bits of x."""
        m, exp = self.field.m, self.field.exp
        pairs = [(i, j) for i in range(m) for j in range(i)]
        terms = [self.network.cell(name, all_of(x[i], x[j])) for i, j in pairs]
        images = [exp(2 * i + j) ^ exp(i + 2 * j) for i, j in pairs]
        images += [exp(3 * i) for i in range(m)] + [1 << i for i in range(m)]
        return multiply(self.network, f"{name}_bit", [*terms, *x, *plus], row_masks(images, m))
