"""Comparing two ORs of wide XORs, which a SAT solver cannot do in any useful time.

Such an OR is 0 exactly where a system of linear equations holds, so Gauss's elimination decides.
"""

from collections.abc import Sequence

from blockcoder.model.algebra.gf2 import Span, ones, row_masks
from blockcoder.sim.proof.algebra import ZERO, Algebra, Value, negate


def _terms(algebra: Algebra, value: Value) -> list[Value]:
    """Values whose OR is this one. The algebra writes an OR as an inverted AND."""
    mask, node = value
    if mask != 1 or algebra.nodes[node].kind != "&":
        return [value]
    _, left, right, _ = algebra.nodes[node]
    return _terms(algebra, negate(left)) + _terms(algebra, negate(right))


def _solution(zeros: Sequence[int], one: int) -> int | None:
    """A setting under which the sums `zeros` are 0 and the sum `one` is 1, if there is any."""
    equations = [*zeros, one ^ 1]
    constant, *columns = row_masks(equations, max(*equations, 1).bit_length())
    chosen = Span(columns).express(constant)
    return None if chosen is None else chosen << 1


def differs_from_any(algebra: Algebra, flag: Value, sums: Sequence[Value]) -> Value:
    """A condition that can be 1 if, and only if, the flag can differ from the OR of linear sums."""
    differs = algebra.xor(flag, algebra.any(sums))
    terms = _terms(algebra, flag)
    if any(node for _, node in terms):
        return differs
    ours, theirs = [mask for mask, _ in sums], [mask for mask, _ in terms]
    for zeros, others in ((ours, theirs), (theirs, ours)):
        implied = Span(zeros)
        for one in others:
            setting = _solution(zeros, one) if implied.express(one) is None else None
            if setting is not None:
                variables = ones(algebra.support(differs))
                return negate(algebra.any(((1 << i) | (setting >> i) & 1, 0) for i in variables))
    return ZERO
