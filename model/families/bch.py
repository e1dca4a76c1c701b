"""Narrow-sense primitive BCH codes, shortened to fit and optionally extended."""

from bisect import bisect_right
from functools import cache
from typing import NamedTuple

from blockcoder.model.algebra.field import Field, conjugates, default_field
from blockcoder.model.algebra.polynomial import format_polynomial, multiply
from blockcoder.model.code import Code
from blockcoder.model.families.checks import Checks, qualified
from blockcoder.model.families.cyclic import cyclic_checks
from blockcoder.model.forms import BinaryCyclic
from blockcoder.model.limits import MAX_CYCLIC_LENGTH, check_size, fits_matrices
from blockcoder.support.errors import Refusal
from blockcoder.support.wording import plural

FIELD_DEGREES = range(2, MAX_CYCLIC_LENGTH.bit_length() + 1)


class Design(NamedTuple):
    """The zeros a … a^2t of GF(2^m), which take r check bits."""

    m: int
    r: int
    t: int


@cache
def designs(m: int) -> tuple[Design, ...]:
    """Every BCH code over GF(2^m), by rising r, each with the greatest t that its zeros give."""
    order = (1 << m) - 1
    zeros: set[int] = set()
    found = []
    for exponent in range(1, order + 1, 2):
        if exponent not in zeros:
            if zeros:
                found.append(Design(m, len(zeros), exponent // 2))
            zeros |= conjugates(exponent, order)
    return tuple(found)


def generator_polynomial(field: Field, t: int) -> int:
    poly = 1
    for factor in {field.minimal_polynomial(exponent) for exponent in range(1, 2 * t, 2)}:
        poly = multiply(poly, factor)
    return poly


def _degrees(field_poly: int | None) -> range:
    if field_poly is None:
        return FIELD_DEGREES
    m = field_poly.bit_length() - 1
    return range(m, m + 1)


def bch(k: int, t: int, extended: bool = False, *, field_poly: int | None = None) -> Code:
    """The shortest BCH code for k message bits that corrects t errors.

    `field_poly` is a primitive polynomial, and so also fixes m.

    >>> bch(7, 2).G.strings()[-1]
    '000000111010001'
    """
    if t < 1:
        raise Refusal(f"t = {t}: a BCH code corrects at least one error.")
    check_size(k + 2 * t, k, cyclic=True)
    if field_poly is not None:
        Field(field_poly)
    fitting = (
        design
        for m in _degrees(field_poly)
        for design in designs(m)
        if design.t >= t and k + design.r < 1 << m
    )
    design = min(fitting, key=lambda design: design.r, default=None)
    if design is None:
        way_out = "Lower k or t" + ", or choose a larger field" * (field_poly is not None)
        raise Refusal(f"No BCH code has room for k = {k} with t = {t}. {way_out}.")
    return _build(design, k + design.r + extended, k, field_poly)


def _distance(design: Design, n: int, k: int) -> int:
    return 2 * design.t + 1 + (n - k > design.r)


def _best_design(n: int, k: int, field_poly: int | None) -> Design | None:
    candidates: list[Design] = []
    for m in _degrees(field_poly):
        # Fields far larger than the word only cost check bits.
        if field_poly is None and m > n.bit_length():
            break
        room = min(n, (1 << m) - 1) - k
        last = bisect_right(designs(m), room, key=lambda design: design.r)
        candidates += designs(m)[max(last - 1, 0) : last]
    if not fits_matrices(n, k):
        # A polynomial has no place for spare bits, but for one that makes every weight even.
        candidates = [c for c in candidates if n - k - c.r <= 1 and n < 1 << c.m]
    # On a tie, a field with a place for every bit wins, since the algebra then covers them all.
    return max(candidates, key=lambda c: (_distance(c, n, k), n <= 1 << c.m), default=None)


def bch_distance(n: int, k: int, field_poly: int | None = None) -> int:
    """The designed distance of `bch_of_size`, or 0 where there is no such code."""
    design = _best_design(n, k, field_poly)
    return _distance(design, n, k) if design else 0


def bch_of_size(n: int, k: int, field_poly: int | None = None) -> Code:
    """The BCH code of the greatest designed distance that fits, with any spare bits as checks."""
    design = _best_design(n, k, field_poly)
    assert design is not None
    return _build(design, n, k, field_poly)


def _build(design: Design, n: int, k: int, field_poly: int | None) -> Code:
    check_size(n, k, cyclic=True)
    field = default_field(design.m) if field_poly is None else Field(field_poly)
    spare = n - k - design.r
    is_long = not fits_matrices(n, k)
    name = "even-weight BCH" if is_long and spare else "BCH"
    label = qualified(
        name, shortened=k + design.r < field.order, extended=spare > 0 and not is_long
    )
    label += f", field {format_polynomial(field.poly)}"
    if spare > 1:
        label += f", {plural(spare - 1, 'spare check bit')}"
    if is_long:
        poly = multiply(generator_polynomial(field, design.t), 0b11 if spare else 1)
        return Code.of(BinaryCyclic(poly, n), label)
    return bch_checks(field, design, n, k).code(label)


def bch_checks(field: Field, design: Design, n: int, k: int) -> Checks:
    poly = generator_polynomial(field, design.t)
    if n - k == design.r:
        return cyclic_checks(poly, k)
    # While the field has room, spare bits stay inside the BCH word, where its algebra covers them.
    inner_k = min(n - 1, field.order) - design.r
    return cyclic_checks(poly, inner_k).extended().subcode(k).padded(n - k)
