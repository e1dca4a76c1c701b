"""Recognising a cyclic code, and a BCH code among those, from its matrices alone.

A zero of a code is a field element that is a root of every codeword, read as a polynomial. It is
given by its exponent: e stands for a^e. A run is a series of zeros, each the one before times b.

`a` is the field's primitive element, b is some power of it, and `field.order` counts the non-zero
elements. A polynomial over GF(2), like a row of G, is an int whose bit i is the coefficient of x^i.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import gcd as integer_gcd
from typing import NamedTuple

from blockcoder.model.algebra.field import PRIMITIVE_POLYNOMIALS, Field, conjugates, default_field
from blockcoder.model.algebra.gf2 import Matrix, combine, low_bits, ones, parity
from blockcoder.model.algebra.polynomial import degree, gcd, multiply, power_remainders, remainder
from blockcoder.model.algebra.zeros import Zeros

# Trying every run costs the square of the number of zeros.
MOST_ZEROS_FOR_ANY_RUN = 200
# The most check bits that may follow a BCH code of full length.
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
    best_t = 0
    for form in _cyclic_forms(generator):
        zeros = cyclic_zeros(form.poly, form.length)
        if zeros is None or zeros.count // 2 <= best_t:
            continue
        locators = [zeros.field.exp(j) for j in reversed(range(form.length))]
        if form.parity_column is not None:
            locators.insert(form.parity_column, 0)
        best_t = zeros.count // 2
        best = BchStructure(zeros.field, best_t, tuple(locators))
    return best


def bch_bound(generator: Matrix) -> int:
    """One more than the longest run of zeros that all codewords share: a lower bound on d."""
    return max(cyclic_bound(form.poly, form.length) for form in _cyclic_forms(generator))


def cyclic_bound(poly: int, length: int) -> int:
    """The BCH bound on d, for the code of all multiples of `poly` that have `length` bits."""
    longest = 0
    for field, zeros in _zeros_by_field(poly, length):
        narrow_sense, _ = _longest_narrow_sense_run(field, zeros)
        longest = max(longest, narrow_sense)
        if len(zeros) <= MOST_ZEROS_FOR_ANY_RUN:
            longest = max(longest, _longest_run(field, zeros, length))
    return longest + 1


def cyclic_zeros(poly: int, length: int, start: int = 0) -> Zeros | None:
    """The longest run a, a², … a^2t among a polynomial's roots, in a field that fits the length.

    `start` is the column of the codeword at which the `length` bits of the cyclic word begin.
    """
    best = None
    best_count = 0
    for field, zeros in _zeros_by_field(poly, length):
        run, step = _longest_narrow_sense_run(field, zeros)
        even_count = run - run % 2
        if even_count > best_count:
            best_count = even_count
            # The same field, built on the run's first element, which so becomes a.
            best = Zeros(Field(field.minimal_polynomial(step)), even_count, length, start)
    return best


def find_zeros(generator: Matrix) -> Zeros | None:
    """The code as a BCH code, perhaps with a few more check bits before or after it.

    >>> from blockcoder.model.families.bch import bch
    >>> found = find_zeros(bch(7, 2, extended=True).G)
    >>> found.count, found.length, bin(found.field.poly)
    (4, 15, '0b10011')
    """
    n = generator.width
    # Where the BCH word may lie, as (first column, length): everywhere, or beside a parity bit.
    bodies = [(0, n), (0, n - 1), (1, n - 1)]
    full_length = (1 << (n.bit_length() - 1)) - 1
    if 1 < n - full_length <= LONGEST_TAIL:
        bodies.append((0, full_length))
    best = None
    for start, length in bodies:
        rows = [low_bits(row >> (n - start - length), length) for row in generator.rows]
        if length <= len(rows) or 0 in rows:
            continue
        zeros = cyclic_zeros(_common_factor(rows, length), length, start)
        if zeros is not None and (best is None or zeros.count > best.count):
            best = zeros
    return best


@lru_cache(maxsize=8)
def _cyclic_forms(generator: Matrix) -> tuple[_CyclicForm, ...]:
    """The code as multiples of a polynomial: whole, and without a parity bit at either end."""
    # A mirrored cyclic code is cyclic too, with the reciprocal polynomial: one direction will do.
    n = generator.width
    rows = generator.rows
    forms = [_CyclicForm(_common_factor(rows, n), n, None)]
    if all(parity(row) == 0 for row in rows):
        without_last = [row >> 1 for row in rows]
        without_first = [low_bits(row, n - 1) for row in rows]
        forms.append(_CyclicForm(_common_factor(without_last, n), n - 1, parity_column=n - 1))
        forms.append(_CyclicForm(_common_factor(without_first, n), n - 1, parity_column=0))
    return tuple(forms)


def _common_factor(rows: Sequence[int], length: int) -> int:
    """The greatest polynomial that divides every row of `length` bits and has a term 1."""
    poly = gcd(rows[0], rows[-1])
    lowest_power = next(ones(poly))
    poly >>= lowest_power
    remainders = power_remainders(poly, length)
    for row in rows:
        if poly == 1:
            break
        # The row's remainder, summed from those of its terms, which is quicker than dividing.
        rest = low_bits(row, degree(poly)) ^ combine(row >> degree(poly), remainders)
        if rest:
            poly = gcd(poly, rest)
            remainders = power_remainders(poly, length)
    return poly


def _zeros_by_field(poly: int, length: int) -> Iterator[tuple[Field, set[int]]]:
    """The exponents of the polynomial's roots, in each field with room for the length.

    A field is left out if all its roots lie in smaller fields.
    """
    x = 0b10
    # x^(2^m), modulo the polynomial.
    power_of_x = x
    # For each m, how many roots lie in GF(2^m) and in no smaller field.
    new_roots: dict[int, int] = {}
    for m in range(1, min(degree(poly), max(PRIMITIVE_POLYNOMIALS)) + 1):
        power_of_x = remainder(multiply(power_of_x, power_of_x), poly)
        # x^(2^m) + x is the product of x + e over all elements e of GF(2^m). So the factor that
        # it shares with the polynomial has just the roots that lie in that field.
        factor = gcd(poly, power_of_x ^ x)
        in_subfields = sum(count for smaller, count in new_roots.items() if m % smaller == 0)
        new_roots[m] = degree(factor) - in_subfields
        if m > 1 and new_roots[m] > 0 and length < 2**m:
            yield default_field(m), _roots(factor, m)


@lru_cache(maxsize=8)
def _roots(poly: int, m: int) -> set[int]:
    """The exponents of the roots of a polynomial that has them all in GF(2^m)."""
    field = default_field(m)
    roots: set[int] = set()
    tried: set[int] = set()
    for exponent in range(field.order):
        if len(roots) == degree(poly):
            break
        if exponent not in tried:
            # Conjugates are roots together or not at all.
            coset = conjugates(exponent, field.order)
            tried |= coset
            if remainder(poly, field.minimal_polynomial(exponent)) == 0:
                roots |= coset
    return roots


def _run_length(zeros: set[int], start: int, step: int, order: int) -> int:
    """How many of start, start + step, start + 2 · step, … in a row are zeros."""
    length = 0
    while length < len(zeros) and (start + length * step) % order in zeros:
        length += 1
    return length


def _longest_narrow_sense_run(field: Field, zeros: set[int]) -> tuple[int, int]:
    """The longest run b, b², b³ … of zeros with b primitive: its length, and log b."""
    longest = 0
    its_step = 0
    for step in sorted(zeros):
        is_primitive = integer_gcd(step, field.order) == 1
        if is_primitive:
            length = _run_length(zeros, step, step, field.order)
            if length > longest:
                longest = length
                its_step = step
    return longest, its_step


def _longest_run(field: Field, zeros: set[int], length: int) -> int:
    """The length of the longest run z, zb, zb² … whose b has a different power for each column."""
    longest = 0
    for start in zeros:
        for second in zeros:
            step = second - start
            order_of_b = field.order // integer_gcd(step, field.order)
            starts_earlier = (start - step) % field.order in zeros
            if order_of_b >= length and not starts_earlier:
                longest = max(longest, _run_length(zeros, start, step, field.order))
    return longest
