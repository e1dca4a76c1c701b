"""Two normal forms of Boolean functions, for equations that a SAT solver finds too hard.

Each treats what it cannot take apart as a further, independent variable. So a function that it
finds to be 0 is 0, but not every function that is 0 need be found so.
"""

import math
import time
from collections.abc import Sequence
from functools import cache

from blockcoder.model.algebra.gf2 import ones
from blockcoder.sim.proof.algebra import ONE, Algebra, Value
from blockcoder.sim.proof.exhaustion import OutOfTime

# A product that is larger than this is not multiplied out.
HIGHEST_DEGREE = 8
MOST_PARTIAL_PRODUCTS = 50_000


class _Polynomials:
    """Functions as XORs of monomials, which are ANDs of variables. It suits field multipliers.

    A monomial is an int whose bit i selects `_factors[i]`. A polynomial is an int whose bit i
    selects `_monomials[i]`.
    """

    def __init__(self, algebra: Algebra) -> None:
        self._algebra = algebra
        self._factors: list[Value] = []
        self._monomials: list[int] = []
        self._of_nodes = {0: 0}
        self._of_factor = cache(self._new_factor)
        self._of_monomial = cache(self._new_monomial)

    def _new_monomial(self, monomial: int) -> int:
        self._monomials.append(monomial)
        return 1 << (len(self._monomials) - 1)

    def _new_factor(self, value: Value) -> int:
        self._factors.append(value)
        return self._of_monomial(1 << (len(self._factors) - 1))

    def _of_value(self, value: Value) -> int:
        mask, node = value
        polynomial = self._of_nodes[node]
        for variable in ones(mask):
            is_constant = variable == 0
            polynomial ^= (
                self._of_monomial(0) if is_constant else self._of_factor((1 << variable, 0))
            )
        return polynomial

    def _product(self, left: int, right: int) -> int | None:
        """None if it is too large."""
        if left.bit_count() * right.bit_count() > MOST_PARTIAL_PRODUCTS:
            return None
        right_monomials = [self._monomials[index] for index in ones(right)]
        monomials = set[int]()
        for index in ones(left):
            for other in right_monomials:
                monomials ^= {self._monomials[index] | other}
        if any(monomial.bit_count() > HIGHEST_DEGREE for monomial in monomials):
            return None
        return sum(map(self._of_monomial, monomials))

    def expand(self, values: Sequence[Value], deadline: float) -> list[int]:
        for index in self._algebra.cone(values):
            if time.monotonic() > deadline:
                raise OutOfTime
            node = self._algebra.nodes[index]
            polynomial = None
            if node.kind == "^":
                polynomial = self._of_nodes[node.left] ^ self._of_nodes[node.right]
            elif node.kind == "&":
                polynomial = self._product(self._of_value(node.left), self._of_value(node.right))
            self._of_nodes[index] = (
                self._of_factor((0, index)) if polynomial is None else polynomial
            )
        return [self._of_value(value) for value in values]

    def as_value(self, polynomial: int) -> Value:
        terms = []
        for index in ones(polynomial):
            term = ONE
            for factor in ones(self._monomials[index]):
                term = self._algebra.both(term, self._factors[factor])
            terms.append(term)
        return self._algebra.sum(terms)


def multiplied_out(algebra: Algebra, values: Sequence[Value], deadline: float) -> list[Value]:
    """The same functions, written as polynomials in which all that can cancel has cancelled."""
    polynomials = _Polynomials(algebra)
    return [polynomials.as_value(polynomial) for polynomial in polynomials.expand(values, deadline)]


class _Diagrams:
    """Functions as reduced, ordered binary decision diagrams. It suits trees of adders.

    Each XOR of variables is one decision, and so is each function that is `cut` off. A diagram is
    the number of its top node; 0 and 1 are the constants.
    """

    def __init__(self, algebra: Algebra, deadline: float) -> None:
        self._algebra = algebra
        self._deadline = deadline
        # The decisions, in their order.
        self._levels: dict[Value, int] = {}
        # For each node: the level of its decision, and the diagrams if that is 0 and if it is 1.
        self._nodes: list[tuple[float, int, int]] = [(math.inf, 0, 0), (math.inf, 1, 1)]
        self._cuts: dict[int, int] = {}
        self._of_nodes = {0: 0}
        self._node = cache(self._new_node)
        self._combined = cache(self._combine)

    def _new_node(self, level: float, low: int, high: int) -> int:
        if low == high:
            return low
        if time.monotonic() > self._deadline:
            raise OutOfTime
        self._nodes.append((level, low, high))
        return len(self._nodes) - 1

    def _decision(self, value: Value) -> int:
        level = self._levels.setdefault(value, len(self._levels))
        return self._node(level, 0, 1)

    def _branches(self, diagram: int, level: float) -> tuple[int, int]:
        own_level, low, high = self._nodes[diagram]
        return (low, high) if own_level == level else (diagram, diagram)

    def _combine(self, operator: str, a: int, b: int) -> int:
        """The AND (`&`) or the XOR (`^`) of two diagrams."""
        a, b = sorted((a, b))
        if operator == "&" and a in (0, 1, b):
            return 0 if a == 0 else b
        if operator == "^" and a in (0, b):
            return b if a == 0 else 0
        level = min(self._nodes[a][0], self._nodes[b][0])
        a_low, a_high = self._branches(a, level)
        b_low, b_high = self._branches(b, level)
        low = self._combined(operator, a_low, b_low)
        return self._node(level, low, self._combined(operator, a_high, b_high))

    def _of_value(self, value: Value) -> int:
        mask, node = value
        diagram = self._combined("^", self._of_nodes[node], mask & 1)
        if mask > 1:
            diagram = self._combined("^", diagram, self._decision((mask & ~1, 0)))
        return self._cuts.get(diagram, diagram)

    def of(self, values: Sequence[Value]) -> list[int]:
        for index in self._algebra.cone(values):
            if index in self._of_nodes:
                continue
            kind, left, right, _ = self._algebra.nodes[index]
            if kind == "&":
                diagram = self._combined("&", self._of_value(left), self._of_value(right))
            elif kind == "^":
                diagram = self._combined("^", self._of_value((0, left)), self._of_value((0, right)))
            else:
                diagram = self._decision((0, index))
            self._of_nodes[index] = diagram
        return [self._of_value(value) for value in values]

    def cut(self, value: Value) -> None:
        """From now on, whatever equals this function is a single decision."""
        (diagram,) = self.of([value])
        if diagram > 1:
            decision = self._decision(value)
            self._cuts[diagram] = decision
            self._cuts[self._combined("^", diagram, 1)] = self._combined("^", decision, 1)


def are_zero_as_diagrams(
    algebra: Algebra, values: Sequence[Value], addends: Sequence[Value], deadline: float
) -> bool:
    """For values that compare two ways to count the ones among the `addends`.

    It is far quicker if each addend counts as one variable. That fails only if no net of the logic
    has an addend by itself, and then they are taken apart.
    """
    for cuts_addends in (True, False):
        diagrams = _Diagrams(algebra, deadline)
        for addend in addends:
            if cuts_addends:
                diagrams.cut(addend)
            else:
                diagrams.of([addend])
        if not any(diagrams.of(values)):
            return True
    return False
