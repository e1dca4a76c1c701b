"""Errors that are solved for, so that their power sums or their locator are of a given kind.

With b as in `Zeros`, the place p of a word has the location X = b^p. An error with the values Y
has the power sums S(j) = Σ Y · X^j, and the locator Π (1 + X · x). A polynomial is a list of its
coefficients, lowest power first.
"""

from collections.abc import Iterable, Sequence
from math import factorial, gcd
from random import Random
from typing import NamedTuple

import numpy

from blockcoder.model.algebra.field import Field
from blockcoder.model.algebra.field_arrays import FieldArrays
from blockcoder.model.algebra.zeros import Zeros

Error = dict[int, int]
"""The field element that is added at each wrong place."""


class Round(NamedTuple):
    """A round of Berlekamp and Massey's algorithm: its discrepancy, and the state after it."""

    discrepancy: int
    length: int
    locator: list[int]


def massey_rounds(field: Field, sums: Sequence[int]) -> list[Round]:
    """One round for each power sum. They serve to choose words, and never to judge a decoder."""
    locator, correction, length = [1], [1], 0
    rounds = []
    for number in range(len(sums)):
        discrepancy = 0
        for coefficient, power_sum in zip(locator, sums[number::-1], strict=False):
            discrepancy ^= field.mul(coefficient, power_sum)
        correction = [0, *correction]
        if discrepancy:
            before = locator
            locator = before + [0] * (len(correction) - len(before))
            for power, coefficient in enumerate(correction):
                locator[power] ^= field.mul(discrepancy, coefficient)
            if 2 * length <= number:
                length = number + 1 - length
                correction = field.product(before, [field.power(discrepancy, -1)])
        rounds.append(Round(discrepancy, length, locator))
    return rounds


class ErrorAlgebra:
    """Draws most of an error at random, and solves for the rest.

    A method gives None if the draw has no solution, and can then be called again.
    """

    def __init__(self, zeros: Zeros, random: Random) -> None:
        self.zeros = zeros
        self.field = zeros.field
        self.random = random
        self._arrays = FieldArrays(zeros.field)
        self.is_binary = zeros.symbol_bits == 1
        # The locations repeat after this many places. Those past the word are its shortened part.
        self.full_length = self.field.order // gcd(zeros.step, self.field.order)

    def _quotient(self, dividend: int, divisor: int) -> int:
        return self.field.mul(dividend, self.field.power(divisor, -1))

    def element(self) -> int:
        """A random element other than zero."""
        return self.random.randint(1, self.field.order)

    def error_at(self, places: Iterable[int]) -> Error:
        return {place: 1 if self.is_binary else self.element() for place in places}

    def random_error(self, weight: int) -> Error:
        return self.error_at(self.random.sample(range(self.zeros.length), weight))

    def power_sum(self, error: Error, exponent: int) -> int:
        total = 0
        for place, value in error.items():
            total ^= self.field.mul(value, self.zeros.power(place * exponent))
        return total

    def sums(self, error: Error) -> list[int]:
        return [self.power_sum(error, exponent) for exponent in self.zeros.exponents]

    def locator(self, places: Iterable[int]) -> list[int]:
        return self.zeros.locator(places)

    def expected_draws(self, places: int) -> float:
        """About how many polynomials it takes to meet one with so many roots in the word."""
        return float(factorial(places) * (self.field.order / self.zeros.length) ** places)

    def _with_roots_of(self, error: Error, polynomial: Sequence[int], count: int) -> Error | None:
        """The error with `count` more places, which are roots of this locator."""
        logs_of_points = numpy.arange(self.zeros.length) * -self.zeros.step
        (values,) = self._arrays.evaluate(numpy.array([polynomial]), logs_of_points)
        places = [int(place) for place in numpy.flatnonzero(values == 0) if place not in error]
        if len(places) < count:
            return None
        return error | self.error_at(self.random.sample(places, count))

    def with_zero_sum(self, weight: int, exponent: int) -> Error | None:
        """An error with S(exponent) = 0: its last term, Y · X^exponent, equals all the others."""
        error = self.random_error(weight - 1)
        others = self.power_sum(error, exponent)
        if self.is_binary:
            return self._with_roots_of(error, [1, *[0] * (exponent - 1), others], 1)
        place = self.random.randrange(self.zeros.length)
        if place in error or others == 0:
            return None
        return error | {place: self._quotient(others, self.zeros.power(place * exponent))}

    def with_zero_coefficient(self, weight: int, power: int) -> Error | None:
        """An error whose locator lacks x^power. In Λ · (1 + X · x) that is one equation for X."""
        error = self.random_error(weight - 1)
        locator = self.locator(error)
        if locator[power] == 0:
            return None
        return self._with_roots_of(error, [locator[power - 1], locator[power]], 1)

    def with_jump(self, weight: int, length: int, jump: int) -> Error | None:
        """An error whose locator grows by `jump` in one round, from `length`.

        Before that round, jump − 1 discrepancies are zero. In a binary code the jump is odd.
        """
        if self.is_binary:
            # Some errors have, for a while, the sums of a locator of degree length + added. Errors
            # at `added` of its roots cancel those, which leaves the sums of one of degree `length`.
            added = jump // 2
            error = self.random_error(weight - added)
            early_sums = self.sums(error)[: 2 * (length + added)]
            solved = self._with_roots_of(
                error, massey_rounds(self.field, early_sums)[-1].locator, added
            )
        else:
            error = self._with_first_sums_zero(weight, length + jump - 1)
            solved = self._divided(error, [*self._elements(length), 1])
        if solved is None:
            return None
        rounds = massey_rounds(self.field, self.sums(solved)[: 2 * length + jump])
        has_jump = (rounds[-2].length, rounds[-1].length) == (length, length + jump)
        return solved if has_jump else None

    def with_zero_after_growth(self, weight: int, length: int) -> Error | None:
        """A Reed-Solomon error with no discrepancy in the round after its locator reaches `length`.

        `length` is 2 or more. The locator before, of degree length − 1, must have its own
        coefficient of x as the ratio of its next two discrepancies.
        """
        error = self._with_first_sums_zero(weight, length - 1)
        exponent = self.zeros.first + length
        ratio = self._quotient(self.power_sum(error, exponent), self.power_sum(error, exponent - 1))
        divided = self._divided(error, [*self._elements(length - 2), ratio, 1])
        if divided is None:
            return None
        last = massey_rounds(self.field, self.sums(divided)[: 2 * length])[-1]
        return divided if (last.discrepancy, last.length) == (0, length) else None

    def with_zero_in_round_1(self, weight: int, origin: int) -> Error | None:
        """A Reed-Solomon error whose second power sum is the square of its first.

        Of all rounds, only this one depends on `origin`, the place that has the location 1.
        """
        error = self.random_error(weight)
        moved = {place - origin: value for place, value in error.items()}
        first, second = self.sums(moved)[:2]
        if first == 0 or second == 0:
            return None
        factor = self._quotient(second, self.field.mul(first, first))
        return {place: self.field.mul(value, factor) for place, value in error.items()}

    def _elements(self, count: int) -> list[int]:
        return [self.random.randint(0, self.field.order) for _ in range(count)]

    def _with_first_sums_zero(self, weight: int, count: int) -> Error:
        """By Lagrange: Σ f(X) / Π (X + the other X) = 0 for each f of degree below weight − 1."""
        field, zeros = self.field, self.zeros
        places = list(self.random_error(weight))
        numerator = [*self._elements(weight - 1 - count), self.element()]
        error = {}
        for place in places:
            location = zeros.power(place)
            denominator = zeros.power(place * zeros.first)
            for other in places:
                if other != place:
                    denominator = field.mul(denominator, location ^ zeros.power(other))
            error[place] = self._quotient(field.evaluate(numerator, location), denominator)
        return error

    def _divided(self, error: Error, polynomial: Sequence[int]) -> Error | None:
        """Each value divided by the polynomial at its location.

        Reversed, the polynomial is then a locator whose discrepancies are the sums of `error`.
        """
        divided = {
            place: self._quotient(value, self.field.evaluate(polynomial, self.zeros.power(place)))
            for place, value in error.items()
        }
        return divided if all(divided.values()) else None

    def sums_of_locator(self, locator: Sequence[int], length: int) -> list[int]:
        """Power sums for which a decoder finds this locator, with this length: the series Ω / Λ.

        Ω is random, but for a binary code, where Newton's identities make it Λ's derivative.
        """
        if self.is_binary:
            evaluator = [locator[power] if power % 2 else 0 for power in range(1, len(locator))]
        else:
            evaluator = [*self._elements(length - 1), self.element()]
        sums = evaluator + [0] * (self.zeros.count - len(evaluator))
        for number in range(len(sums)):
            for power in range(1, min(number + 1, len(locator))):
                sums[number] ^= self.field.mul(locator[power], sums[number - power])
        return sums

    def rootless_locator(self) -> list[int]:
        """1 + x + c · x², which has no root in the field if the trace of c is 1."""
        while True:
            coefficient = self.element()
            if self.field.trace(coefficient):
                return [1, 1, coefficient]

    def with_sum_changed(self, sums: Sequence[int], exponent: int, value: int) -> list[int]:
        """The sums with S(exponent) = value. In a binary code S(2j) = S(j)², so others follow."""
        changed = {exponent % self.full_length: value}
        if self.is_binary:
            for _ in range(self.field.m - 1):
                exponent, value = 2 * exponent, self.field.mul(value, value)
                changed[exponent % self.full_length] = value
        pairs = zip(self.zeros.exponents, sums, strict=True)
        return [changed.get(j % self.full_length, old) for j, old in pairs]
