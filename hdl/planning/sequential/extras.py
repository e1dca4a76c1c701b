"""The checks of a code that its roots do not cover, such as an overall parity bit.

The body of a word is the part that the roots speak of. Any bits after it are its tail.
"""

from functools import lru_cache

from blockcoder.model.algebra.field import conjugates
from blockcoder.model.algebra.gf2 import Span, all_ones, combine, low_bits, parity, row_masks
from blockcoder.model.algebra.zeros import Zeros
from blockcoder.model.forms import BinaryCyclic, Form, ReedSolomon


@lru_cache(maxsize=8)
def extra_checks(form: Form) -> tuple[int, ...] | None:
    """The rows of H that the roots leave out, or None if they would be too long to look up.

    Row i holds bit i of the tail, counted from the word's end, and no other bit of the tail. Any
    rows after those hold no bit of the tail.
    """
    zeros = form.zeros
    if isinstance(form, ReedSolomon) or zeros is None:
        return ()
    roots = set[int]()
    for exponent in zeros.exponents:
        roots |= conjugates(exponent, zeros.field.order)
    missing = form.n - form.k - len(roots)
    if missing == 0:
        return ()
    if isinstance(form, BinaryCyclic):
        # A polynomial with an even number of terms has the factor x + 1: an overall parity.
        has_overall_parity = missing == 1 and parity(form.poly) == 0
        return (all_ones(form.n),) if has_overall_parity else None
    return _one_row_for_each_tail_bit(_uncovered_rows(form, zeros), form.n - zeros.length)


def _uncovered_rows(form: Form, zeros: Zeros) -> list[int]:
    """Checks that, with those of the roots, span all of H."""
    field = zeros.field
    tail = form.n - zeros.length
    covered = Span()
    for exponent in zeros.exponents[::2]:
        powers = [field.exp(exponent * place) for place in range(zeros.length)]
        for row in row_masks(powers, field.m):
            covered.add(row << tail)
    # The sum of all bits but the last few is the cheapest check to look up, so it is tried first.
    candidates = []
    for left_out in reversed(range(tail + 1)):
        row = all_ones(form.n) - all_ones(left_out)
        if not any(parity(row & codeword) for codeword in form.G.rows):
            candidates.append(row)
    uncovered = []
    for row in (*candidates, *form.H.rows):
        if covered.add(row):
            uncovered.append(row)
    return uncovered


def _one_row_for_each_tail_bit(rows: list[int], tail: int) -> tuple[int, ...]:
    """The same checks, combined so that their last `tail` columns start with a unit matrix."""
    tails = Span(low_bits(row, tail) for row in rows)
    tail_rows = [combine(tails.express(1 << bit) or 0, rows) for bit in range(tail)]
    result = list(tail_rows)
    taken = Span(tail_rows)
    for row in rows:
        without_tail = row ^ combine(low_bits(row, tail), tail_rows)
        if taken.add(without_tail):
            result.append(without_tail)
    return tuple(result)
