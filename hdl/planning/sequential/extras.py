"""The checks of a code that its roots do not cover, such as an overall parity bit."""

from functools import lru_cache

from blockcoder.model.algebra.field import conjugates
from blockcoder.model.algebra.gf2 import Span, combine, parity, row_masks
from blockcoder.model.forms import BinaryCyclic, Form, ReedSolomon


@lru_cache(maxsize=8)
def extra_checks(form: Form) -> tuple[int, ...] | None:
    """Rows of H, or None where they would be too long to look up.

    The first ones each hold just one of the bits after the body, the last bit's first.
    """
    zeros = form.zeros
    if isinstance(form, ReedSolomon) or zeros is None:
        return ()
    n, field, tail = form.n, zeros.field, form.n - zeros.length
    covered = set().union(*(conjugates(exponent, field.order) for exponent in zeros.exponents))
    count = n - form.k - len(covered)
    if not count:
        return ()
    if isinstance(form, BinaryCyclic):
        return ((1 << n) - 1,) if count == 1 and not parity(form.poly) else None
    span = Span(
        mask << tail
        for exponent in zeros.exponents[::2]
        for mask in row_masks([field.exp(exponent * p) for p in range(zeros.length)], field.m)
    )
    # Sums of all the first bits are the cheapest to look up.
    plain = [(1 << n) - (1 << cut) for cut in range(tail + 1)]
    plain = [row for row in plain if not any(parity(row & word) for word in form.G.rows)]
    rows = [row for row in (*plain[::-1], *form.H.rows) if span.add(row)]
    ends = Span(row % (1 << tail) for row in rows)
    own = [combine(ends.express(1 << bit) or 0, rows) for bit in range(tail)]
    others, taken = (row ^ combine(row % (1 << tail), own) for row in rows), Span(own)
    return (*own, *filter(taken.add, others))
