"""Asking a SAT solver for a setting that makes a value 1.

A value is a Boolean function of the algebra's variables. A setting gives each variable a value, and
a mask selects some of them: both are ints with bit i for variable i. See `algebra.py`.
"""

import time
from functools import cache

from pysat.solvers import Cadical195

from blockcoder.model.algebra.gf2 import aligned_halves, low_bits
from blockcoder.sim.proof.algebra import Algebra, Node, Value
from blockcoder.sim.proof.cone import Cone
from blockcoder.sim.proof.exhaustion import OutOfTime

CONFLICTS_BETWEEN_LOOKS_AT_THE_CLOCK = 10_000
# A literal is the number of one of the solver's variables, or its negative for the inverse.
TRUE, FALSE = 1, -1


class _Encoding:
    """Tseitin's encoding: each method adds the clauses of a gate, and returns its literal.

    The algebra's variable i is the solver's variable i + 1, so the constant is 1.
    """

    def __init__(self, algebra: Algebra, solver: Cadical195, deadline: float) -> None:
        self._add_clause = solver.add_clause
        self._last_variable = algebra.variable_count + 1
        self._deadline = deadline
        self._add_clause([TRUE])
        # These gates recur, and each is encoded once.
        self.xor = cache(self._xor)
        self.sum = cache(self._sum)
        self.equals = cache(self._equals)

    def _new_variable(self) -> int:
        if time.monotonic() > self._deadline:
            raise OutOfTime
        self._last_variable += 1
        return self._last_variable

    def all(self, *literals: int) -> int:
        result = self._new_variable()
        for literal in literals:
            self._add_clause([-result, literal])
        self._add_clause([result, *(-literal for literal in literals)])
        return result

    def _xor(self, a: int, b: int) -> int:
        if a in (TRUE, FALSE):
            return -b if a == TRUE else b
        if b in (TRUE, FALSE):
            return -a if b == TRUE else a
        result = self._new_variable()
        self._add_clause([a, b, -result])
        self._add_clause([a, -b, result])
        self._add_clause([-a, b, result])
        self._add_clause([-a, -b, -result])
        return result

    def _sum(self, mask: int) -> int:
        """The XOR of the algebra's variables in a mask."""
        if mask == 0:
            return FALSE
        if mask.bit_count() == 1:
            return mask.bit_length()
        low, high = aligned_halves(mask)
        return self.xor(self.sum(low), self.sum(high))

    def add_linear(self, literal: int, mask: int) -> int:
        """The XOR of the literal, the variables in the mask, and 1 if the mask has bit 0."""
        result = self.xor(self.sum(mask & ~1), literal)
        return -result if mask & 1 else result

    def _equals(self, first: int, width: int, number: int) -> int:
        """Whether `width` of the algebra's variables, from `first` up, spell the number."""
        if width == 1:
            return first + 1 if number else -(first + 1)
        half = width // 2
        low = self.equals(first, half, low_bits(number, half))
        high = self.equals(first + half, width - half, number >> half)
        return self.all(low, high)

    def member(self, node: Node) -> int:
        """Whether the variables of a table's node spell one of its numbers."""
        _, first, numbers, support = node
        misses = [-self.equals(first, support.bit_count(), int(number)) for number in numbers]
        return -self.all(*misses)


def satisfy(algebra: Algebra, value: Value, deadline: float) -> int | None:
    """A setting that makes the value 1, or None if there is none. Raises `OutOfTime`."""
    with Cadical195() as solver:
        encoding = _Encoding(algebra, solver, deadline)
        (literal,) = Cone(algebra, [value]).compute(
            FALSE, encoding.add_linear, encoding.member, encoding.all, encoding.xor
        )
        solver.add_clause([literal])
        while time.monotonic() < deadline:
            solver.conf_budget(CONFLICTS_BETWEEN_LOOKS_AT_THE_CLOCK)
            is_satisfiable = solver.solve_limited()
            if is_satisfiable is None:
                continue
            if not is_satisfiable:
                return None
            literals = solver.get_model()[1 : algebra.variable_count + 1]
            return sum(1 << (literal - 1) for literal in literals if literal > 0)
    raise OutOfTime
