"""Arithmetic in GF(2^m) on vectors of literals.

An element is a polynomial in a, the field's generator. Its literals come lowest power first.

A literal is an int that names one signal of the `Network`, or its inverse; 0 and 1 are the
constants. A cell is one LUT or gate, with at most `arity` inputs. A constant of the field, such as
a `factor` or the argument of a `function`, is a plain number whose bit i is the coefficient of a^i.

A linear map is given by `images`, the value for each input bit alone. `row_masks` turns those into
a mask of inputs for each output bit, and `multiply` builds the XORs of those inputs.
"""

from collections.abc import Callable, Sequence
from functools import partial

from blockcoder.hdl.planning.logic.formula import all_of, xor
from blockcoder.hdl.planning.logic.linear import multiply, selected_sum
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.hdl.planning.logic.sets import Recogniser
from blockcoder.model.algebra.field import Field
from blockcoder.model.algebra.gf2 import Span, combine, low_bits, row_masks

Element = Sequence[int]


class Arithmetic:
    """Adds the logic for a field's operations to a network. `name` names the new cells."""

    def __init__(self, network: Network, field: Field) -> None:
        self.network = network
        self.field = field
        self._forms: dict[tuple[tuple[int, ...], int], int] = {}

    def form(self, x: Element, mask: int) -> int:
        """The linear form that XORs the bits of x which the mask selects."""
        key = (tuple(x), mask)
        if key not in self._forms:
            self.network.describe("form", "XORs of an element's bits, which multiply by constants.")
            self._forms[key] = selected_sum(self.network, "form", x, mask)
        return self._forms[key]

    def map_masks(self, function: Callable[[int], int]) -> list[int]:
        """For a linear function of an element: the bits that sum to each bit of its value."""
        return row_masks([function(1 << bit) for bit in range(self.field.m)], self.field.m)

    def linear(self, name: str, x: Element, function: Callable[[int], int]) -> list[int]:
        """A linear function of x, such as its square or a constant multiple."""
        return multiply(self.network, name, x, self.map_masks(function))

    def scaled(self, x: Element, factor: int, squared_factor: int = 0) -> list[int]:
        """factor · x + squared_factor · x², which is linear in the bits of x."""
        mul = self.field.mul
        masks = self.map_masks(lambda y: mul(factor, y) ^ mul(squared_factor, mul(y, y)))
        return [self.form(x, mask) for mask in masks]

    def unreduced(
        self, name: str, pairs: Sequence[tuple[Element, Element]], plus: Element = ()
    ) -> list[int]:
        """The sum of the products of these pairs of polynomials, and of `plus`.

        The result is its coefficients, lowest first, not yet taken modulo the field's polynomial.
        """
        network = self.network
        network.describe(name, "A product of polynomials, before it is reduced.")
        products_in_a_cell = network.target.arity // 2
        coefficients = []
        for power in range(max(len(x) + len(y) for x, y in pairs) - 1):
            products = [
                all_of(x[i], y[power - i])
                for x, y in pairs
                for i in range(len(x))
                if 0 <= power - i < len(y)
            ]
            terms = [
                network.cell(name, xor(*products[start : start + products_in_a_cell]))
                for start in range(0, len(products), products_in_a_cell)
            ]
            if power < len(plus):
                terms.append(plus[power])
            coefficients.append(network.gather(name, "^", terms, 1)[0])
        return coefficients

    def reduced(
        self, name: str, terms: Sequence[int], powers: Sequence[int], effort: float = 1
    ) -> list[int]:
        """The element that is the sum of each term times a to its power."""
        self.network.describe(
            name, "The bits of a sum of polynomials, modulo the field's polynomial."
        )
        masks = row_masks([self.field.exp(power) for power in powers], self.field.m)
        return multiply(self.network, name, terms, masks, effort=effort)

    def product(
        self, name: str, x: Element, y: Element, plus: Element = (), *, meaning: str = "A product"
    ) -> list[int]:
        """x · y + plus. `meaning` says what that is, for the comments."""
        self.network.describe(name, f"{meaning}, before it is reduced.")
        self.network.describe(f"{name}_bit", f"{meaning}, modulo the field's polynomial.")
        coefficients = self.unreduced(name, [(x, y)], plus)
        return self.reduced(f"{name}_bit", coefficients, range(len(coefficients)))

    def quotient(self, name: str, x: Element, y: Element) -> list[int]:
        """x / y."""
        if self.field.m % 2 == 0:
            return self._quotient_by_subfield(name, x, y)
        return self._quotient_by_powers(name, x, y)

    def _squared(self, name: str, x: Element, times: int) -> list[int]:
        """x, squared this many times. Squaring is linear in GF(2^m)."""
        return self.linear(name, x, partial(self.field.power, exponent=1 << times))

    def _quotient_by_subfield(self, name: str, x: Element, y: Element) -> list[int]:
        """For an even m: x · y' / (y · y'), where y' = y^(2^(m/2)) is the conjugate of y.

        The norm y · y' lies in the subfield GF(2^(m/2)), whose inverses fit in a small table.
        """
        network, field = self.network, self.field
        half = field.m // 2
        network.describe(f"{name}_conjugate", f"The conjugate: divisor^{1 << half}.")
        network.describe(
            f"{name}_norm", "The norm: the divisor times its conjugate, not yet reduced."
        )
        network.describe(f"{name}_norm_bit", f"The norm in {half} bits, since it is in a subfield.")
        network.describe(f"{name}_inverse", "A table of the inverse of the norm.")
        conjugate = self._squared(f"{name}_conjugate", y, half)
        terms = self.unreduced(f"{name}_norm", [(y, conjugate)])
        # In a basis that starts with the subfield's, only the norm's low coordinates can be 1.
        subfield_basis = [field.exp(i * ((1 << half) + 1)) for i in range(half)]
        basis = Span([*subfield_basis, *(1 << bit for bit in range(field.m))])
        images = [low_bits(basis.express(field.exp(i)) or 0, half) for i in range(len(terms))]
        norm = multiply(network, f"{name}_norm_bit", terms, row_masks(images, half))
        table = [field.power(combine(value, subfield_basis), -1) for value in range(1 << half)]
        inverse = Recogniser(network, f"{name}_inverse").functions(norm, table, field.m)
        top = self.product(f"{name}_top", x, conjugate, meaning="The dividend times the conjugate")
        return self.product(name, top, inverse, meaning="The quotient")

    def _quotient_by_powers(self, name: str, x: Element, y: Element) -> list[int]:
        """x · y^(2^m − 2), by Itoh and Tsujii's chain.

        `power` is y^(2^ones − 1), whose exponent is that many ones in binary. Each binary digit of
        m − 1 doubles their number, and a digit 1 then adds one more.
        """
        ones, power = 1, list(y)

        def times(shift: int, factor: Element) -> list[int]:
            """The next `power`: the present one, squared `shift` times, times `factor`."""
            step = f"{name}_step{ones + shift}"
            meaning = "In step N, the divisor to the power 2^N - 1"
            self.network.describe(f"{step}_squared", "The step before, squared once or more.")
            squared = self._squared(f"{step}_squared", power, shift)
            return self.product(f"{step}_product", squared, factor, meaning=meaning)

        for digit in f"{self.field.m - 1:b}"[1:]:
            power = times(ones, power)
            ones *= 2
            if digit == "1":
                power = times(1, y)
                ones += 1
        self.network.describe(f"{name}_inverse", "The divisor's inverse: the last step, squared.")
        inverse = self._squared(f"{name}_inverse", power, 1)
        return self.product(name, x, inverse, meaning="The quotient")

    def cube(self, name: str, x: Element, plus: Element) -> list[int]:
        """x³ + plus.

        x³ = x² · x is the sum of x_i · x_j · a^(2i + j). Where i = j, that product is just x_i.
        """
        m, exp = self.field.m, self.field.exp
        pairs = [(i, j) for i in range(m) for j in range(i)]
        products = [self.network.cell(name, all_of(x[i], x[j])) for i, j in pairs]
        images = [exp(2 * i + j) ^ exp(i + 2 * j) for i, j in pairs]
        images += [exp(3 * i) for i in range(m)]
        images += [1 << i for i in range(m)]
        return multiply(self.network, f"{name}_bit", [*products, *x, *plus], row_masks(images, m))
