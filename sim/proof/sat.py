"""Asking a SAT solver for a setting that makes a value 1."""

import time
from functools import cache

from pysat.solvers import Cadical195

from blockcoder.model.algebra.gf2 import aligned_halves
from blockcoder.sim.proof.algebra import Algebra, Value
from blockcoder.sim.proof.exhaustion import OutOfTime

CONFLICTS_BETWEEN_LOOKS_AT_THE_CLOCK = 10_000


class _Encoding:
    """Solver variable i + 1 is the algebra's variable i, so 1 is the constant."""

    def __init__(self, algebra: Algebra, solver: Cadical195) -> None:
        self.add, self.count = solver.add_clause, algebra.variable_count + 1
        self.add([1])
        self.linear, self.equals = cache(self._linear), cache(self._equals)
        self.xor = cache(self._xor)

    def _fresh(self) -> int:
        self.count += 1
        return self.count

    def all(self, *literals: int) -> int:
        result = self._fresh()
        for literal in literals:
            self.add([-result, literal])
        self.add([result, *(-literal for literal in literals)])
        return result

    def _xor(self, a: int, b: int) -> int:
        if abs(a) == 1 or abs(b) == 1:
            return -a * b
        result = self._fresh()
        for x, y in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
            self.add([x * a, y * b, -x * y * result])
        return result

    def _linear(self, mask: int) -> int:
        if mask.bit_count() < 2:
            return mask.bit_length() or -1
        return self.xor(*map(self.linear, aligned_halves(mask)))

    def _equals(self, first: int, width: int, number: int) -> int:
        if width == 1:
            return first + 1 if number else -first - 1
        half = width // 2
        high, low = divmod(number, 1 << half)
        return self.all(
            self.equals(first, half, low), self.equals(first + half, width - half, high)
        )


def satisfy(algebra: Algebra, value: Value, deadline: float) -> int | None:
    with Cadical195() as solver:
        encoding, literals = _Encoding(algebra, solver), {0: -1}

        def literal(of: Value) -> int:
            plain = encoding.xor(encoding.linear(of[0] & ~1), literals[of[1]])
            return -plain if of[0] & 1 else plain

        for index in algebra.cone([value]):
            kind, left, right, support = algebra.nodes[index]
            if kind == "&":
                literals[index] = encoding.all(literal(left), literal(right))
            elif kind == "^":
                literals[index] = encoding.xor(literals[left], literals[right])
            else:
                matches = []
                for number in right:
                    matches.append(encoding.equals(left, support.bit_count(), int(number)))
                    if time.monotonic() > deadline:
                        raise OutOfTime
                literals[index] = -encoding.all(*(-match for match in matches))
            if time.monotonic() > deadline:
                raise OutOfTime
        solver.add_clause([literal(value)])
        while time.monotonic() < deadline:
            solver.conf_budget(CONFLICTS_BETWEEN_LOOKS_AT_THE_CLOCK)
            if (answer := solver.solve_limited()) is not None:
                model = solver.get_model()[1 : algebra.variable_count + 1] if answer else None
                return None if model is None else sum(1 << v - 1 for v in model if v > 0)
    raise OutOfTime
