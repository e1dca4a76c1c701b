"""Narrow-sense primitive BCH codes, shortened to fit and optionally extended.

`a` is the primitive element of GF(2^m), and the zeros of a code are the powers of a that are roots
of every codeword. A polynomial over GF(2) is an int whose bit i is the coefficient of x^i. A spare
bit is a check bit beyond the r that the zeros take. `Checks` defines the steps that add them.
"""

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
            # All that lie below this one are zeros already, so they make a code.
            if zeros:
                found.append(Design(m, len(zeros), exponent // 2))
            zeros |= conjugates(exponent, order)
    return tuple(found)


def generator_polynomial(field: Field, t: int) -> int:
    """The polynomial of least degree over GF(2) that has the roots a … a^2t."""
    return field.bch_polynomial(t)


def _degrees(field_poly: int | None) -> range:
    """The m of each field GF(2^m) that may be used: any, unless a polynomial fixes it."""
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
        # This refuses a polynomial that is not primitive.
        Field(field_poly)
    fitting = []
    for m in _degrees(field_poly):
        for design in designs(m):
            if design.t >= t and k + design.r < 2**m:
                fitting.append(design)
    if not fitting:
        way_out = "Lower k or t"
        if field_poly is not None:
            way_out += ", or choose a larger field"
        raise Refusal(f"No BCH code has room for k = {k} with t = {t}. {way_out}.")
    shortest = min(fitting, key=lambda design: design.r)
    n = k + shortest.r
    if extended:
        n += 1
    return _build(shortest, n, k, field_poly)


def _distance(design: Design, n: int, k: int) -> int:
    """The designed distance. A check bit to spare becomes an overall parity bit, and adds one."""
    if n - k > design.r:
        return 2 * design.t + 2
    return 2 * design.t + 1


def _best_design(n: int, k: int, field_poly: int | None) -> Design | None:
    """The design with the greatest distance among those that fit this size, if any does."""
    candidates: list[Design] = []
    for m in _degrees(field_poly):
        # Fields far larger than the word only cost check bits.
        if field_poly is None and m > n.bit_length():
            break
        most_check_bits = min(n, (1 << m) - 1) - k
        fitting_count = bisect_right(designs(m), most_check_bits, key=lambda design: design.r)
        if fitting_count == 0:
            continue
        design = designs(m)[fitting_count - 1]
        # A polynomial has no place for spare bits, but for one that makes every weight even.
        fits_polynomial = n - k - design.r <= 1 and n < 2**m
        if fits_matrices(n, k) or fits_polynomial:
            candidates.append(design)

    def merit(design: Design) -> tuple[int, bool]:
        # On a tie, a field with a place for every bit wins, since the algebra then covers them all.
        return _distance(design, n, k), n <= 2**design.m

    return max(candidates, key=merit, default=None)


def bch_distance(n: int, k: int, field_poly: int | None = None) -> int:
    """The designed distance of `bch_of_size`, or 0 where there is no such code."""
    design = _best_design(n, k, field_poly)
    return _distance(design, n, k) if design else 0


def bch_of_size(n: int, k: int, field_poly: int | None = None) -> Code:
    """The BCH code of the greatest designed distance that fits, with any spare bits as checks."""
    design = _best_design(n, k, field_poly)
    if design is None:
        raise Refusal(f"There is no ({n},{k}) BCH code.")
    return _build(design, n, k, field_poly)


def _build(design: Design, n: int, k: int, field_poly: int | None) -> Code:
    """The (n,k) code of a design: as matrices if they fit, and else as its polynomial."""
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
        poly = generator_polynomial(field, design.t)
        if spare:
            # The factor x + 1 makes every weight even.
            poly = multiply(poly, 0b11)
        return Code.of(BinaryCyclic(poly, n), label)
    return bch_checks(field, design, n, k).code(label)


def bch_checks(field: Field, design: Design, n: int, k: int) -> Checks:
    """The check bits of a design at size (n,k). Of any to spare, one is an overall parity bit."""
    poly = generator_polynomial(field, design.t)
    if n - k == design.r:
        return cyclic_checks(poly, k)
    # While the field has room, spare bits stay inside the BCH word, where its algebra covers them.
    inner_k = min(n - 1, field.order) - design.r
    return cyclic_checks(poly, inner_k).extended().subcode(k).padded(n - k)
