"""Arithmetic in GF(2^m) on vectors of literals.

An element is a polynomial in a, the field's generator. Its literals come lowest power first.

A literal is an int that names one signal of the `Network`, or its inverse; 0 and 1 are the
constants. A cell is one LUT or gate, with at most `arity` inputs. A constant of the field, such as
a `factor` or the argument of a `function`, is a plain number whose bit i is the coefficient of a^i.

A linear map is given by `images`, the value for each input bit alone. `row_masks` turns those into
a mask of inputs for each output bit, and `multiply` builds the XORs of those inputs.
"""

from collections.abc import Callable, Sequence

from blockcoder.hdl.planning.logic.formula import all_of, xor
from blockcoder.hdl.planning.logic.linear import multiply, selected_sum
from blockcoder.hdl.planning.logic.network import Network
from blockcoder.model.algebra.field import Field
from blockcoder.model.algebra.gf2 import row_masks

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
