"""Recognising a cyclic code, and a BCH code among those, from its matrices alone."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import gcd as integer_gcd
from typing import NamedTuple

from blockcoder.model.algebra.field import PRIMITIVE_POLYNOMIALS, Field, conjugates, default_field
from blockcoder.model.algebra.gf2 import Matrix, combine, ones, parity
from blockcoder.model.algebra.polynomial import degree, gcd, multiply, power_remainders, remainder
from blockcoder.model.algebra.zeros import Zeros

MOST_ZEROS_FOR_ANY_RUN = 200
LONGEST_TAIL = 10


@dataclass(frozen=True)
class BchStructure:
    """Every codeword c has Σ c[j] · locators[j]^i = 0 for i = 1 … 2t, so d > 2t.

    `locators` has one field element for each column, leftmost first: distinct powers of a, and 0
    for an overall parity bit. The code may have further checks, so a word that passes these need
    not be a codeword.
    """

    field: Field
    t: int
    locators: tuple[int, ...]


class _CyclicForm(NamedTuple):
    """Without the overall parity bit at `parity_column`, each codeword is a multiple of `poly`."""

    poly: int
    length: int
    parity_column: int | None


@lru_cache(maxsize=8)
def bch_structure(generator: Matrix) -> BchStructure | None:
    """The code as a shortened, perhaps extended, cyclic code with zeros a … a^2t, if it is one.

    Subcodes and either column direction are recognised. The greatest t wins, then the least m.

    >>> from blockcoder.model.families.cyclic import cyclic
    >>> found = bch_structure(cyclic(0b111010001, 15).G)
    >>> found.t, bin(found.field.poly), found.locators[-3:]
    (2, '0b10011', (4, 2, 1))
    """
    best = None
    for form in _cyclic_forms(generator):
        zeros = cyclic_zeros(form.poly, form.length)
        if zeros and zeros.count // 2 > (best.t if best else 0):
            locators = [zeros.field.exp(j) for j in reversed(range(form.length))]
            if form.parity_column is not None:
                locators.insert(form.parity_column, 0)
            best = BchStructure(zeros.field, zeros.count // 2, tuple(locators))
    return best


def bch_bound(generator: Matrix) -> int:
    """One more than the longest run of zeros that all codewords share: a lower bound on d."""
    return max(cyclic_bound(form.poly, form.length) for form in _cyclic_forms(generator))


def cyclic_bound(poly: int, length: int) -> int:
    """The same, for the multiples of a polynomial."""
    longest = 0
    for field, zeros in _zeros(_CyclicForm(poly, length, None)):
        longest = max(longest, _narrow_sense_run(field, zeros)[0])
        if len(zeros) <= MOST_ZEROS_FOR_ANY_RUN:
            longest = max(longest, _any_run(field, zeros, length))
    return longest + 1


def cyclic_zeros(poly: int, length: int, start: int = 0) -> Zeros | None:
    """The longest run a, a², … among a polynomial's roots, in a field with room for the length."""
    best = None
    for field, zeros in _zeros(_CyclicForm(poly, length, None)):
        run, step = _narrow_sense_run(field, zeros)
        if run // 2 * 2 > (best.count if best else 0):
            best = Zeros(Field(field.minimal_polynomial(step)), run // 2 * 2, length, start)
    return best


def find_zeros(generator: Matrix) -> Zeros | None:
    """The code as a BCH code, perhaps with a few more check bits before or after it.

    >>> from blockcoder.model.families.bch import bch
    >>> found = find_zeros(bch(7, 2, extended=True).G)
    >>> found.count, found.length, bin(found.field.poly)
    (4, 15, '0b10011')
    """
    n = generator.width
    full_length = (1 << n.bit_length() - 1) - 1
    bodies = [
        (0, n),
        (0, n - 1),
        (1, n - 1),
        *[(0, full_length)] * (n - full_length <= LONGEST_TAIL),
    ]
    found = []
    for start, length in dict.fromkeys(bodies):
        rows = [row >> n - start - length & (1 << length) - 1 for row in generator.rows]
        if length > len(rows) and all(rows):
            found.append(cyclic_zeros(_common_factor(rows, length), length, start))
    return max(filter(None, found), key=lambda zeros: zeros.count, default=None)


@lru_cache(maxsize=8)
def _cyclic_forms(generator: Matrix) -> tuple[_CyclicForm, ...]:
    # A mirrored cyclic code is cyclic too, with the reciprocal polynomial: one direction will do.
    n, rows = generator.width, generator.rows
    forms = [_CyclicForm(_common_factor(rows, n), n, None)]
    if not any(map(parity, rows)):
        forms.append(_CyclicForm(_common_factor([row >> 1 for row in rows], n), n - 1, n - 1))
        forms.append(
            _CyclicForm(_common_factor([row & ~(1 << n - 1) for row in rows], n), n - 1, 0)
        )
    return tuple(forms)


def _common_factor(rows: Sequence[int], length: int) -> int:
    """The greatest polynomial that divides every row and has a term 1."""
    poly = gcd(rows[0], rows[-1])
    poly >>= next(ones(poly))
    remainders = power_remainders(poly, length)
    for row in rows:
        if poly == 1:
            break
        high, low = row >> degree(poly), row & (1 << degree(poly)) - 1
        if rest := low ^ combine(high, remainders):
            poly = gcd(poly, rest)
            remainders = power_remainders(poly, length)
    return poly


def _zeros(form: _CyclicForm) -> Iterator[tuple[Field, set[int]]]:
    """For each field with room for the length, the exponents of the polynomial's roots in it."""
    frobenius = 0b10
    new_roots: dict[int, int] = {}
    for m in range(1, min(degree(form.poly), max(PRIMITIVE_POLYNOMIALS)) + 1):
        # x^(2^m) + x is the product of x + e over all elements e of GF(2^m).
        frobenius = remainder(multiply(frobenius, frobenius), form.poly)
        splitting = gcd(form.poly, frobenius ^ 0b10)
        in_subfields = sum(count for sub, count in new_roots.items() if m % sub == 0)
        new_roots[m] = degree(splitting) - in_subfields
        if m > 1 and new_roots[m] and form.length < 1 << m:
            yield default_field(m), _roots(splitting, m)


@lru_cache(maxsize=8)
def _roots(splitting: int, m: int) -> set[int]:
    field = default_field(m)
    roots: set[int] = set()
    tried: set[int] = set()
    for exponent in range(field.order):
        if len(roots) == degree(splitting):
            break
        if exponent not in tried:
            coset = conjugates(exponent, field.order)
            tried |= coset
            if not remainder(splitting, field.minimal_polynomial(exponent)):
                roots |= coset
    return roots


def _run(zeros: set[int], start: int, step: int, order: int) -> int:
    length = 0
    while length < len(zeros) and (start + length * step) % order in zeros:
        length += 1
    return length


def _narrow_sense_run(field: Field, zeros: set[int]) -> tuple[int, int]:
    """The longest run b, b², b³ … of zeros with b primitive: its length, and log b."""
    steps = [step for step in sorted(zeros) if integer_gcd(step, field.order) == 1]
    runs = ((_run(zeros, step, step, field.order), step) for step in steps)
    return max(runs, key=lambda run: run[0], default=(0, 0))


def _any_run(field: Field, zeros: set[int], length: int) -> int:
    """The longest run z, zb, zb² … of zeros where the powers of b tell all positions apart."""
    order = field.order
    return max(
        (
            _run(zeros, start, second - start, order)
            for start in zeros
            for second in zeros
            if order // integer_gcd(second - start, order) >= length
            and (2 * start - second) % order not in zeros
        ),
        default=0,
    )
